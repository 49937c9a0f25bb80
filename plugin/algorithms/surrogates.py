"""`train-surrogate` and `predict-surrogate`, and reading a job's surrogate."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ...core.arrays import Floats, nullable
from ...core.damage import ResultField, Status, explain
from ...core.errors import InputError
from ...core.feedback import progress_between
from ...core.formats.files import replacing
from ...core.formats.surrogate_file import read_surrogate, write_surrogate
from ...core.names import counted, find_name, listed, unused_name
from ...core.surrogates.kernels import BEST, KERNELS
from ...core.surrogates.layers import Recipe
from ...core.surrogates.preparing import AUTOMATIC, LOGARITHMS, Columns, Prepared, prepare
from ...core.surrogates.process import CONSTANT, LINEAR
from ...core.surrogates.surrogate import Surrogate
from ...core.surrogates.training import train
from ..layers.batch import Batch
from ..layers.features import Features
from ..layers.results import ResultLayout, set_field_aliases
from ..packages import require_package
from ..translation import tr
from . import inventory
from . import parameters as declare
from .base import Algorithm
from .inventory import open_layer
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


class TrainSurrogate(Algorithm):
    NAME = "train-surrogate"

    def displayName(self) -> str:
        return tr("Train a surrogate")

    def shortHelpString(self) -> str:
        return tr(
            "Learns a Gaussian-process model of one result from a table of expensive analyses, and writes "
            "a validation page beside it. With a mode field, it first learns the failure mode, and then "
            "the result within each mode. It needs scikit-learn."
        )

    def parameters(self) -> Iterator[declare.Parameter]:
        yield declare.features("TABLE", tr("Analyses"), tr("A row for each."))
        yield declare.text("INPUTS", tr("Inputs"), tr("Their columns, with commas."), optional=False)
        yield declare.text("TARGET", tr("Target"), tr("The column to predict."), optional=False)
        yield declare.field("MODE_FIELD", tr("Mode field"), tr("Such as buckling or shear."), "TABLE")
        yield declare.choice(
            "KERNEL",
            tr("Kernel"),
            tr("Of the regression; best is by cross-validation."),
            (BEST, *KERNELS),
            BEST,
        )
        yield from map(
            declare.advanced,
            (
                declare.choice(
                    "TREND",
                    tr("Trend"),
                    tr("What predictions follow far from the data."),
                    (LINEAR, CONSTANT),
                    LINEAR,
                ),
                declare.number(
                    "NOISE",
                    tr("Noise"),
                    tr(
                        "A fixed σ of ln(target), or of the target; 0 for exact analyses. By default it is "
                        "estimated."
                    ),
                    minValue=0,
                ),
                declare.choice(
                    "LOGARITHMS",
                    tr("Logarithms"),
                    tr(
                        "Of the target and of the positive inputs that they suit, of one of those, or of "
                        "none."
                    ),
                    LOGARITHMS,
                    AUTOMATIC,
                ),
                declare.number("FLOOR", tr("Floor"), tr("Smaller targets, such as 0, are raised to it.")),
                declare.features(
                    "CANDIDATES",
                    tr("Candidates"),
                    tr("Analyses that could be run next, to choose among."),
                    optional=True,
                ),
                declare.number("SEED", tr("Seed"), tr("Of the folds."), 0, minValue=0),
            ),
        )
        yield inventory.encoding_parameter()
        yield declare.file_output("OUTPUT", tr("Surrogate"), tr("An .npz."), tr("Surrogate (*.npz)"))
        yield declare.file_output(
            "PAGE",
            tr("Validation page"),
            tr("By default, beside the surrogate."),
            "HTML (*.html)",
            optional=True,
        )
        yield declare.further_sink("NEXT", tr("Next analyses"), tr("A table of those most worth running."))

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        for name, label in (
            ("Q2", "Q²"),
            ("RMSE", "RMSE"),
            ("COVERAGE", tr("Coverage")),
            ("ACCURACY", tr("Accuracy")),
        ):
            self.addOutput(QgsProcessingOutputNumber(name, label))
        self.addOutput(QgsProcessingOutputString("REPORT", tr("What the surrogate rests on")))

    def execute(self, job: Job) -> dict[str, Any]:
        path = job.main_file((".npz",))
        page = job.file_output("PAGE", (".html", ".htm")) or job.checked(
            path.with_name(f"{path.stem}_validation.html")
        )
        following = job.output("NEXT") if job.value("NEXT") is not None else None
        require_package("sklearn", "A surrogate")
        require_package("matplotlib", "The validation page")
        from ..reports.validation_page import validation_page

        columns = Columns(
            job.texts("INPUTS"),
            job.text("TARGET"),
            job.text("MODE_FIELD"),
            job.text("LOGARITHMS"),
            job.number("FLOOR"),
        )
        table = job.table("TABLE", [*columns.inputs, columns.target])
        prepared = prepare(table, columns, job.whole_number("SEED") or 0)
        job.tell(prepared.notes)
        recipe = Recipe(job.text("KERNEL"), job.text("TREND"), job.number("NOISE"))
        training = train(
            prepared, recipe, _candidates(job, prepared), progress_between(job.progress, 0, 0.95)
        )
        surrogate, scores, text = training.surrogate, training.scores, validation_page(training)
        surrogate.provenance = job.provenance()
        job.progress(0.98)
        job.tell(surrogate.notes)
        with replacing(page) as staged:
            staged.write_text(text, encoding="utf-8")
            write_surrogate(surrogate, path)
        results = {"OUTPUT": str(path), "PAGE": str(page), "REPORT": job.report}
        if following is not None:
            rows = np.column_stack([training.suggested, training.doubts]).tolist()
            kinds = dict.fromkeys(
                [*surrogate.input_names, unused_name("doubt", surrogate.input_names)], float
            )
            results["NEXT"] = following.write_table(kinds, rows, job.metadata(tr("Next analyses"), ""))
        return {
            **results,
            "Q2": scores.q2,
            "RMSE": scores.rmse,
            "COVERAGE": scores.coverage,
            "ACCURACY": scores.accuracy,
        }


def _candidates(job: Job, prepared: Prepared) -> Floats | None:
    if "CANDIDATES" not in job.inputs:
        return None
    table = job.table("CANDIDATES", [each.name for each in prepared.inputs])
    rows = np.column_stack(
        [table.numbers(table.require(each.name), required=True) for each in prepared.inputs]
    )
    for row, column in np.argwhere((rows <= 0) & [each.is_log for each in prepared.inputs])[:1].tolist():
        raise InputError(
            f"{table.where(row)}: '{prepared.inputs[column].name}' has no logarithm. Give a value above 0."
        )
    return rows


class PredictSurrogate(Algorithm):
    NAME = "predict-surrogate"
    OWN_FILES = {"MODEL": is_surrogate_path}  # noqa: RUF012

    def displayName(self) -> str:
        return tr("Predict with a surrogate")

    def shortHelpString(self) -> str:
        return tr(
            "Gives every row its predicted median, its σ and 90% interval, its likeliest mode, and a flag "
            "where it lies outside the training range. It needs scikit-learn."
        )

    def parameters(self) -> Iterator[declare.Parameter]:
        yield model_parameter(tr("The .npz that train-surrogate wrote."))
        yield declare.features(
            "TABLE", tr("Table"), tr("A table or layer with a field named like each input, in its unit.")
        )
        yield from inventory.reading_parameters()
        yield declare.sink(tr("Predictions"), tr("The table, with the predictions added."))

    def execute(self, job: Job) -> dict[str, Any]:
        output, surrogate = job.output("OUTPUT"), open_surrogate(job)
        table = open_layer(job, "TABLE", tuple(surrogate.input_names))
        fields, added = input_fields(table, surrogate, surrogate.input_names), _predicted_fields(surrogate)
        layout = ResultLayout(table, added, job.notes)
        statuses: Counter[str] = Counter()
        outside_count = 0

        def dress(layer: Any) -> None:
            set_field_aliases(layer, added)
            layer.setMetadata(job.metadata(tr("Predicted {}").format(surrogate.target), surrogate.nature))

        with output.writing(layout.schema, dress) as writer:
            for batch in table.batches(job.progress):
                rows = np.column_stack([batch.numbers(field) for field in fields.values()])
                found = surrogate.predict(rows, lambda _: job.check_cancelled())
                is_ok, mixture = found.status == Status.OK, found.mixture
                outside = found.outside | (is_ok & differs_from_constants(batch, surrogate))
                low, high = surrogate.interval(mixture)
                columns = [
                    *map(nullable, (surrogate.in_units(mixture.mean), mixture.deviation, low, high)),
                    np.where(
                        is_ok,
                        np.array([name or None for name in surrogate.modes], object)[
                            mixture.chances.argmax(axis=0)
                        ],
                        None,
                    ).tolist(),
                    nullable(
                        mixture.chances.max(axis=0)
                        if len(surrogate.modes) > 1
                        else np.full(len(rows), np.nan)
                    ),
                    np.where(is_ok, outside.astype(int), None).tolist(),
                    found.status.tolist(),
                    *[[surrogate.nature] * len(rows)] * bool(surrogate.nature),
                ]
                writer.write(layout.join(batch, columns))
                statuses.update(found.status.tolist())
                outside_count += int(outside.sum())
            reasons = [
                f"{counted(count, 'row')} [{status}] with {explain(status)}."
                for status, count in statuses.items()
                if status != Status.OK
            ]
            if not statuses[Status.OK]:
                raise InputError(f"Nothing in {table.name} can be predicted. {' '.join(reasons)}")
            job.notes.extend(table.notes)
            job.notes.say(f"Predicted {statuses[Status.OK]:,} of {counted(sum(statuses.values()), 'row')}.")
            for reason in reasons:
                job.notes.warn(f"Not predicted: {reason}")
            warn_of_outside(job, surrogate, outside_count)
            if surrogate.nature:
                job.notes.warn(f"The predictions rest on {surrogate.nature} analyses.")
        job.tell()
        return {"OUTPUT": output.result}


def _predicted_fields(surrogate: Surrogate) -> list[ResultField]:
    return [
        ResultField("pred", float, f"Median {surrogate.target}"),
        ResultField("pred_sd", float, "σ (ln)" if surrogate.is_log else "σ (in the target's unit)"),
        ResultField("pred_lo", float, "90% interval from"),
        ResultField("pred_hi", float, "90% interval to"),
        ResultField("mode", str, "Likeliest mode"),
        ResultField("p_mode", float, "P(that mode)"),
        OUTSIDE_FIELD,
        ResultField("status", str, "Status"),
        *[ResultField("pred_basis", str, "Nature of the analyses")] * bool(surrogate.nature),
    ]
