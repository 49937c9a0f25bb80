"""Reading a job's surrogate, and finding its inputs among a layer's fields."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...core.damage import ResultField
from ...core.errors import InputError
from ...core.formats.surrogate_file import read_surrogate
from ...core.names import counted, find_name, listed
from ...core.surrogates.surrogate import Surrogate
from ..layers.batch import Batch
from ..layers.features import Features
from ..packages import require_package
from ..translation import tr
from . import parameters as declare
from .job import Job

OUTSIDE_FIELD = ResultField("outside", int, "Outside the training range")


def is_surrogate_path(path: Path) -> bool:
    return path.suffix.lower() == ".npz"


def model_parameter(help_text: str, *, optional: bool = False) -> declare.Parameter:
    return declare.file("MODEL", tr("Surrogate"), help_text, optional=optional)


def open_surrogate(job: Job) -> Surrogate:
    require_package("sklearn", "A surrogate")
    if not isinstance(path := job.inputs.get("MODEL"), Path) or not is_surrogate_path(path):
        raise InputError(
            "The surrogate (--model) is the .npz that train-surrogate makes of a table of analyses. Give "
            "that."
        )
    surrogate = read_surrogate(path)
    job.notes.extend(surrogate.cautions())
    return surrogate


def input_fields(features: Features, surrogate: Surrogate, wanted: Sequence[str]) -> dict[str, str]:
    """Return the field of each of these inputs, which is named like it."""
    fields = {name: find_name(features.fields.names(), [name]) or "" for name in wanted}
    if lacking := [name for name, field in fields.items() if not field]:
        raise InputError(
            f"{features.name} has no field for {listed(lacking)}, which {surrogate.name} takes. Its fields "
            f"are {listed(features.fields.names(), 30)}. Add or rename them."
        )
    return fields


def differs_from_constants(batch: Batch, surrogate: Surrogate) -> Any:
    """Tell the rows in which an input that never varied in training has another value."""
    differs = np.zeros(len(batch), bool)
    for name, value in surrogate.constants.items():
        if field := find_name(list(batch.columns), [name]):
            differs |= np.abs(batch.numbers(field) - value) > 1e-9 * abs(value)
    return differs


def warn_of_outside(job: Job, surrogate: Surrogate, count: int) -> None:
    if count:
        ranges = [f"{each.name} {each.lowest:.3g} to {each.highest:.3g}" for each in surrogate.inputs]
        ranges += [f"{name} = {value:g}" for name, value in surrogate.constants.items()]
        job.notes.warn(
            f"Extrapolated beyond the analyses at {counted(count)} (outside = 1). They cover "
            f"{listed(ranges, 12)}. Check the units."
        )
