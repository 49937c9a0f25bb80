"""The parameters that say what assets are worth and who is in them, and reading a job's damage layers."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...core.consequences.model import (
    EXPOSURE_SPELLINGS,
    TIMES_OF_DAY,
    WITH_NONSTRUCTURAL,
    ConsequenceModel,
    key_column,
    usual_unusable_state,
)
from ...core.consequences.rates import (
    BY_CLASS,
    BY_CURVE,
    BY_OCCUPANCY,
    DAYS,
    FATALITIES,
    HOMELESS,
    INJURED,
    LOSSES,
    STRUCTURAL,
    Rates,
)
from ...core.errors import InputError
from ...core.formats.consequence_table import CONSEQUENCE_COLUMNS, hazus_rates, rates_from
from ...core.names import find_name, listed, name_key, require_name
from ...core.roles import fields_spelt, suggest_fields
from ..layers.inputs import open_table
from ..layers.provenance import metadata_beside
from ..layers.result_reader import ResultReader
from ..translation import tr
from . import inventory
from . import parameters as declare
from .inventory import open_layer
from .job import Job, flag_of


def exposure_roles() -> dict[str, tuple[str, str]]:
    """Return each role's label and help."""
    return {
        "value": (tr("Value"), tr("The cost of replacing the building.")),
        "occupancy": (
            tr("Occupancy"),
            tr("A Hazus class such as RES1 or COM4, which gives repair costs and days."),
        ),
        "occupants": (
            tr("Occupants"),
            tr("The people inside. By default also the mean of day, night and transit."),
        ),
        "residents": (tr("Residents"), tr("Those who can be displaced. By default, the occupants.")),
    }


def result_parameter() -> declare.Parameter:
    return declare.features("DAMAGE", tr("Damage"), tr("A result of assess, update or their kin."))


def exposure_parameters() -> Iterator[declare.Parameter]:
    for role, (label, help_text) in exposure_roles().items():
        yield declare.field(
            inventory.field_parameter(role), tr("{} field").format(label), help_text, "DAMAGE"
        )
    yield declare.text(
        "CONSEQUENCES",
        tr("Consequence tables"),
        tr("Files in OpenQuake's form, with commas. Costs and days are otherwise Hazus's."),
    )
    yield from map(
        declare.advanced,
        (
            declare.text("CURRENCY", tr("Currency"), tr("Of the values, to print after sums.")),
            declare.text("DEFAULT_OCCUPANCY", tr("Occupancy where blank"), tr("Such as RES1.")),
            declare.text(
                "UNUSABLE_FROM",
                tr("Unusable from"),
                tr("A state's name or number. By default extensive, or the first of the severer half."),
            ),
            declare.field(
                "COUNT_FIELD",
                tr("Count field"),
                tr("The buildings that a feature stands for. By default, the assessment's."),
                "DAMAGE",
            ),
            declare.switch(
                "PER_BUILDING",
                tr("Per building"),
                tr("Values and people are of one building, not of a whole feature."),
            ),
            inventory.suggesting_parameter(),
        ),
    )
    yield from inventory.reading_parameters()


def open_result(job: Job, name: str) -> ResultReader:
    features = open_layer(job, name, ("pe_ds1", "frag_id"))
    if isinstance(path := job.inputs[name], Path):
        features.metadata = metadata_beside(path)
    elif (file := Path(features.source)).suffix and os.path.isfile(file):  # noqa: PTH113
        # A result's name in the project is a whole sentence.
        features.name = file.name
    reader = ResultReader(features, job.notes)
    if name in ("DAMAGE", "BEFORE"):
        if job.text("COUNT_FIELD"):
            reader.numbers["count"] = require_name(reader.names, job.text("COUNT_FIELD"), features.name)
        elif not reader.record.created and (count := suggest_fields(reader.names).get("count")):
            reader.numbers["count"] = count
    if "count" in reader.numbers:
        job.notes.say(
            f"Each feature of {features.name} stands for as many as its '{reader.numbers['count']}' says."
        )
    return reader


def chosen_state(job: Job, name: str, states: list[str]) -> int | None:
    """Return the state, from 1, that a parameter gives by its name or number."""
    if not (text := job.text(name)):
        return None
    if found := find_name(states, [text]):
        return states.index(found) + 1
    if text not in map(str, range(1, len(states) + 1)):
        raise InputError(
            f"'{text}' ({flag_of(name)}) is no state of the result. Give 1 to {len(states)}, or one of: "
            f"{listed(states, 12)}."
        )
    return int(text)


def open_consequences(
    job: Job, reader: ResultReader, like: ConsequenceModel | None = None
) -> ConsequenceModel:
    """Return the model, and have the reader read its fields. `like`, or the result's own, fills the gaps."""
    states, owner = reader.record.states, reader.features.name
    own = reader.record.consequences
    stored = like or (ConsequenceModel.from_json(own) if own else None)
    model = stored or ConsequenceModel({}, [], usual_unusable_state(states))
    fields = _exposure_fields(job, reader, stored)
    model = replace(
        model,
        fields=fields,
        unusable_from=chosen_state(job, "UNUSABLE_FROM", states) or model.unusable_from,
        per_building=job.is_set("PER_BUILDING") or model.per_building,
        default_occupancy=job.text("DEFAULT_OCCUPANCY") or model.default_occupancy,
        currency=job.text("CURRENCY") or model.currency,
    )
    rates = _given_rates(job, states) or list(model.rates)
    if ("occupancy" in fields or model.default_occupancy) and (
        lacking := {LOSSES, DAYS} - {each.kind for each in rates}
    ):
        # They serve only four states like Hazus's own.
        with contextlib.suppress(InputError):
            rates += [each for each in hazus_rates(states, job.notes) if each.kind in lacking]
    losses = [each for each in rates if each.kind == LOSSES]
    fields.pop(WITH_NONSTRUCTURAL, None)
    is_part = name_key(fields.get("value", "")) == STRUCTURAL and not job.text("VALUE_FIELD")
    if is_part and any(not each.loss_type for each in losses) and (rest := reader.find("nonstructural")):
        fields[WITH_NONSTRUCTURAL] = rest
    for each in losses:
        is_whole = each.loss_type in ("", STRUCTURAL) and "value" in fields
        if each.loss_type and not is_whole and (field := reader.find(each.loss_type)):
            fields[f"value {each.loss_type}"] = field
        elif not is_whole and (len(losses) > 1 or each.loss_type not in ("", STRUCTURAL)):
            raise InputError(
                f"{each.source} gives losses of '{each.loss_type}', and {owner} has no such field. Add it, "
                "or remove those rows."
            )
    for each in rates:
        if each.key not in (BY_CURVE, BY_CLASS, BY_OCCUPANCY):
            reader.texts[key_column(each)] = reader.find(each.key) or require_name(
                reader.names, each.key, owner
            )
    for role, field in fields.items():
        (reader.texts if role == "occupancy" else reader.numbers)[role] = field
    model = replace(model, rates=rates)
    _tell_of(job, model, owner)
    return model


def _exposure_fields(job: Job, reader: ResultReader, stored: ConsequenceModel | None) -> dict[str, str]:
    names, owner = reader.names, reader.features.name
    given = {
        role: require_name(names, text, owner)
        for role in EXPOSURE_SPELLINGS
        if (text := job.text(inventory.field_parameter(role)))
    }
    fields: dict[str, str] = {}
    if job.is_set("SUGGEST_FIELDS"):
        fields = fields_spelt([name for name in names if name not in given.values()], EXPOSURE_SPELLINGS)
    if stored:
        fields = {role: field for role, name in stored.fields.items() if (field := reader.find(name))}
    fields |= given
    times = {time: field for time in TIMES_OF_DAY if (field := find_name(names, [time, f"occupants_{time}"]))}
    fields = {role: field for role, field in fields.items() if role not in TIMES_OF_DAY}
    if "occupants" not in fields and ("night" in times or len(times) > 1):
        fields |= times
    if "count" in reader.numbers:
        fields["count"] = reader.numbers["count"]
    return fields


def _given_rates(job: Job, states: list[str]) -> list[Rates]:
    whole = job.text("CONSEQUENCES")
    rates: dict[tuple[str, str], Rates] = {}
    for name in [whole] if os.path.isfile(whole) else job.texts("CONSEQUENCES"):  # noqa: PTH113
        job.read_files.append(name)
        for each in rates_from(
            open_table(Path(name), CONSEQUENCE_COLUMNS, job.text("ENCODING")), states, job.notes
        ):
            if (first := rates.setdefault((each.kind, each.loss_type), each)) is not each:
                raise InputError(
                    f"Both {first.source} and {each.source} give {each.kind}. Put its rows in one table."
                )
    return list(rates.values())


def _tell_of(job: Job, model: ConsequenceModel, owner: str) -> None:
    roles, kinds, notes = model.fields.keys(), {each.kind for each in model.rates}, job.notes
    if shown := [f"{role} = {field}" for role, field in model.fields.items() if role != "count"]:
        notes.say(f"Fields of {owner}: {', '.join(shown)}.")
    if roles & {*TIMES_OF_DAY}:
        notes.say(
            "Occupants are the mean over those times of day. For one time, choose its field "
            "(--occupants-field)."
        )
    has_people = bool(roles & {"occupants", *TIMES_OF_DAY})
    if not any(role.startswith("value") for role in roles):
        (notes.warn if job.text("CONSEQUENCES") and LOSSES in kinds else notes.say)(
            "No values are given (--value-field), so there is no cost."
        )
    elif LOSSES not in kinds:
        notes.warn(
            "There is no cost: Hazus's ratios need an occupancy (--occupancy-field or --default-occupancy) "
            "and four states like its own. Otherwise give a table of losses (--consequences)."
        )
    if not has_people:
        (notes.warn if kinds & {INJURED, FATALITIES, HOMELESS} else notes.say)(
            "No occupants are given (--occupants-field), so they are not counted."
        )
    elif HOMELESS in kinds and "residents" not in roles:
        notes.say("With no residents given (--residents-field), the displaced are a share of the occupants.")
