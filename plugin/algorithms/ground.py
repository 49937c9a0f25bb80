"""The parameters that describe the ground's Vs30, and reading them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...core.errors import InputError
from ...core.feedback import Progress
from ...core.names import find_name, listed, require_name
from ...core.shaking.coverage import OwnValues
from ...core.shaking.field import Channel
from ...core.shaking.points import DEFAULT_MAX_DISTANCE_KM
from ...core.shaking.vs30 import ROCK_VS30, VS30_NAMES, Vs30Map
from ..layers.coverages import layer_coverage, require_points_or_polygons
from ..layers.features import Features
from ..layers.raster import Raster
from ..translation import tr
from . import parameters as declare
from .inventory import open_placed
from .job import Job


def vs30_parameters() -> Iterator[declare.Parameter]:
    yield declare.any_layer(
        "VS30", tr("Vs30"), tr("In m/s: a raster, a point or polygon layer, or one number.")
    )
    yield declare.number(
        "DEFAULT_VS30",
        tr("Vs30 elsewhere (m/s)"),
        tr("For the gaps of the Vs30 map, or everywhere if there is none; 30 to 5000."),
        minValue=30,
        maxValue=5000,
    )
    yield declare.advanced(
        declare.text("VS30_FIELD", tr("Vs30 field or band"), tr("Where its name does not tell."))
    )
    yield declare.advanced(declare.crs("VS30_CRS", tr("CRS of the Vs30 map"), tr("For one that has none.")))


def read_vs30(job: Job, progress: Progress, assets: Features | None = None) -> Vs30Map:
    """Return the map given, or else the assets' own field, or else one value."""
    source, value, default = job.inputs.get("VS30"), job.literal_number("VS30"), job.number("DEFAULT_VS30")
    wanted = job.text("VS30_FIELD")
    if value is not None:
        return Vs30Map.uniform(value)
    if isinstance(source, Raster):
        bands = list(source.units)
        column = (
            bands[0]
            if len(bands) == 1 and not wanted
            else _column(source.name, bands, source.band_name(wanted))
        )
        name, channel = source.name, Channel(source.grid(job.crs("VS30_CRS"), "--vs30-crs"), column)
    elif source is not None:
        features = open_placed(job, "VS30", "VS30_CRS")
        require_points_or_polygons(features, "Vs30")
        column = _column(features.name, features.fields.names(), wanted)
        coverage = layer_coverage(features, [column], DEFAULT_MAX_DISTANCE_KM, "--vs30-crs", progress)
        name, channel = f"'{column}' of {features.name}", Channel(coverage, column)
        job.notes.extend(features.notes)
    elif assets is not None and (wanted or find_name(assets.fields.names(), VS30_NAMES)):
        column = _column(assets.name, assets.fields.names(), wanted)
        name, channel = f"'{column}' of {assets.name}", Channel(OwnValues(), column)
    elif wanted:
        raise InputError("A Vs30 field (--vs30-field) needs its layer (--vs30).")
    else:
        if default is None:
            job.notes.warn(
                f"No Vs30 was given (--vs30), so all the ground is rock of {ROCK_VS30:g} m/s. Soil can "
                "shake twice as hard."
            )
        return Vs30Map.uniform(default or ROCK_VS30)
    return Vs30Map(f"{name}, and {default:g} m/s in its gaps" if default else name, channel, default)


def _column(owner: str, names: Sequence[str], wanted: str) -> str:
    found = require_name(names, wanted, owner, "field or band") if wanted else find_name(names, VS30_NAMES)
    if found is None:
        raise InputError(
            f"Nothing in {owner} is named vs30. Choose its field or band (--vs30-field) from: "
            f"{listed(names, 30)}."
        )
    return found
