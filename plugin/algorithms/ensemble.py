"""The parameters that describe an ensemble, and reading it."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...core.feedback import Progress
from ...core.formats.delimited import TEXT_SUFFIXES
from ...core.formats.ensemble_tables import ENSEMBLE_COLUMNS
from ...core.formats.ensembles import read_ensemble
from ...core.simulation.ensemble import Ensemble
from ..layers.inputs import open_table
from ..translation import tr
from . import parameters as declare
from .job import Job


def is_ensemble_path(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".npz"


def ensemble_parameters(*, optional: bool = False) -> Iterator[declare.Parameter]:
    yield declare.file(
        "ENSEMBLE",
        tr("Ensemble"),
        tr(
            "The .npz of simulate, a long table, an R2D EventGrid.csv or its folder, or OpenQuake's gmf-data."
        ),
        optional=optional,
    )
    yield declare.text(
        "IMT", tr("Measure"), tr("PGA, PGV or SA(T): which to take, or what a field holds that does not say.")
    )
    yield declare.text(
        "UNIT", tr("Unit"), tr("For shaking that states none: g, %g, m/s2, cm/s2, in/s2, cm/s…")
    )
    yield declare.advanced(
        declare.file("SITE_MESH", tr("Site mesh"), tr("OpenQuake's, if it is not beside its gmf-data."))
    )


def open_ensemble(job: Job, progress: Progress, name: str = "ENSEMBLE") -> Ensemble:
    source, mesh, encoding = job.inputs.get(name), job.inputs.get("SITE_MESH"), job.text("ENCODING")
    if source is None:
        raise job.refusal(name)
    is_ours = isinstance(source, Path) and (
        is_ensemble_path(source) or (source.suffix.lower() in TEXT_SUFFIXES and not encoding)
    )
    return read_ensemble(
        source
        if isinstance(source, Path) and is_ours
        else open_table(source, ENSEMBLE_COLUMNS, encoding, progress),
        job.text("IMT"),
        job.text("UNIT"),
        open_table(mesh, ENSEMBLE_COLUMNS, encoding) if mesh else None,
        progress,
    )
