"""`assess`: damage probabilities for every asset, from library curves and one shaking."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ...core.damage import curve_fields, result_fields
from ...core.errors import InputError
from ...core.feedback import progress_between
from ...core.formats.study_file import is_study
from ...core.fragility.assessment import assess
from ...core.fragility.matching import Matcher
from ...core.fragility.tally import Tally
from ...core.names import counted
from ...core.record import DamageRecord
from ...core.shaking.coverage import Sites
from ...core.shaking.field import ShakingField
from ..about import now, versions
from ..compat import tr
from ..layers.features import Features
from ..layers.locations import LONG_FEATURE_KM
from ..layers.results import ResultLayout, dress_damage
from ..layers.shaking import own_columns
from . import inventory
from . import parameters as declare
from .base import Algorithm
from .job import Job
from .shaking import read_shaking, shaking_parameters


class Assess(Algorithm):
    NAME = "assess"
    OWN_FILES = {"FRAGILITY": is_study}  # noqa: RUF012

    def displayName(self) -> str:
        return tr("Assess damage")

    def shortHelpString(self) -> str:
        return tr(
            "Gives every asset its probability of each damage state under one earthquake's shaking, with the "
            "shaking's uncertainty carried through.\n\n"
            "Only the assets and the shaking are needed. Fields are suggested from their names, and the "
            "built-in Hazus curves serve Hazus building types. A feature that cannot be assessed keeps NULL "
            "results, and its status says why."
        )

    def parameters(self) -> Iterator[declare.Parameter]:
        yield inventory.assets_parameter()
        yield from shaking_parameters()
        yield from inventory.curve_parameters()
        yield from inventory.reading_parameters()
        yield declare.sink(tr("Damage"), tr("A .gpkg, which opens styled, or a .csv, .geojson or .shp."))

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputNumber("ASSESSED", tr("Features assessed")))
        self.addOutput(QgsProcessingOutputNumber("NOT_ASSESSED", tr("Features not assessed")))
        self.addOutput(QgsProcessingOutputString("REPORT", tr("What the result rests on")))

    def execute(self, job: Job) -> dict[str, Any]:
        output = job.output("OUTPUT")
        matcher = inventory.open_matcher(job)
        assets = inventory.open_assets(job, progress_between(job.progress, 0, 0.1))
        assets.settle_geometry(job.crs("CRS"), "--crs")
        job.tell(assets.notes)
        fields = inventory.chosen_fields(job, assets, matcher.library)
        shaking = read_shaking(job, assets, progress_between(job.progress, 0.1, 0.15))
        if job.text("EVENT") not in ("", shaking.event):
            raise InputError(f"{shaking.name} does not hold several events. Leave the event (--event) out.")
        if shaking.coverage.extent is not None:
            assets.require_geometry()
        states, learnt = matcher.library.states, matcher.library.learnt
        further = curve_fields(states) if learnt else []
        layout = ResultLayout(assets, [*result_fields(states, matcher.most_measures), *further], job.notes)
        job.tell()

        tally, long_count = Tally(matcher, shaking), 0
        # The writer styles its layer after the block, by when the record exists.
        with output.writing(layout.schema, lambda layer: dress_damage(layer, record, further)) as writer:
            for batch in assets.batches(progress_between(job.progress, 0.15, 0.85)):
                places = batch.places
                sites = Sites(
                    places.lon, places.lat, {name: batch.numbers(name) for name in own_columns(shaking)}
                )
                part = assess(sites, inventory.describe(batch, fields), matcher, shaking, places.status)
                rows = range(tally.total + 1, tally.total + len(batch) + 1)
                ids = batch.columns[fields["id"]] if "id" in fields else rows
                tally.add(part, sites, ids, batch.numbers(fields["count"]) if "count" in fields else None)
                long_count += places.long_count
                curves = (
                    (learnt.get(name, [None] * len(further)) for name in part.damage.frag_id)
                    if learnt
                    else ()
                )
                writer.write(layout.join(batch, [*part.damage.columns(), *map(list, zip(*curves))]))
            job.tell(assets.notes)
            tally.require_some_result(assets.name)
            if long_count and shaking.coverage.extent is not None:
                job.notes.warn(
                    f"{counted(long_count)} longer than {LONG_FEATURE_KM:g} km took the shaking at the "
                    "middle alone. Split long lines to see how it varies along them."
                )
            record = _record(job, assets, fields, matcher, shaking, tally)
            job.progress(0.85)
        job.tell()
        return {
            "OUTPUT": output.result,
            "ASSESSED": tally.assessed,
            "NOT_ASSESSED": tally.total - tally.assessed,
            "REPORT": job.report,
        }


def _record(
    job: Job, assets: Features, fields: dict[str, str], matcher: Matcher, shaking: ShakingField, tally: Tally
) -> DamageRecord:
    library = matcher.library
    kinds = {"assets": assets.nature, "shaking": shaking.nature, "curves": library.nature}
    natures = [f"{nature} {kind}" for kind, nature in kinds.items() if nature]
    if assets.nature or shaking.nature:
        job.notes.warn(f"This is not a real earthquake's damage: it rests on {', '.join(natures)}.")
    elif natures:
        job.notes.warn(f"This result rests on {natures[0]}.")
    job.notes.extend([*tally.assumptions(), *tally.outcome()])
    sources = job.sources
    return DamageRecord(
        states=list(library.states),
        curves={curve.name: curve for match in tally.used for curve, _ in match.parts},
        mixtures={
            match.frag_id: [(curve.name, weight) for curve, weight in match.parts] for match in tally.used
        },
        shaking=shaking.describe(tally.measures),
        inputs={
            "assets": {"name": assets.name, "source": assets.source, "nature": assets.nature},
            "shaking": {"name": shaking.name, "files": shaking.files},
            "curves": {
                "name": library.name,
                "source": sources.get("FRAGILITY"),
                "component": library.component,
            },
            "mapping": sources.get("MAPPING"),
        },
        fields=fields,
        parameters=job.settings(),
        versions=versions(),
        created=now(),
        counts=dict(tally.statuses),
        natures=natures,
        notes=list(job.notes),
    )
