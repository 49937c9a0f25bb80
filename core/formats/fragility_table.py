"""Our fragility table: one row per class and state, or one row per class with a median per state."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..fragility.curves import Curve, LognormalCurve
from ..fragility.library import HAZUS_STATES, Library, numbered_states
from ..names import label_of, listed
from ..shaking.measures import parse_measure, unit_factor
from .numbers import parse_number
from .table import Table

_CLASS = ("class", "building_class", "taxonomy")
FRAGILITY_COLUMNS = (*_CLASS, "imt", "unit", "state", "median", "beta")
_WIDE_MEDIAN = re.compile(r"median[ _]*ds[ _]*(\d+)(?:[ _]+(.+))?", re.IGNORECASE)


class _Row(NamedTuple):
    """One state of one class, in the measure's working unit. `index` is the table's record."""

    record: int
    name: str
    measure: str
    state: int
    median: float
    beta: float
    no_damage_below: float


def library_from_table(table: Table, measure: str = "") -> Library:
    """Read lognormal curves. `measure` serves a table that has no `imt` column."""
    by_class: dict[str, dict[int, _Row]] = {}
    for row in _rows(table, measure):
        for quantity, value in (("median", row.median), ("beta", row.beta)):
            if not value > 0:
                raise InputError(f"{table.where(row.record)}: the {quantity} must be above 0. Correct it.")
        if row.no_damage_below < 0:
            raise InputError(f"{table.where(row.record)}: no_damage_below is negative. Correct it.")
        if by_class.setdefault(row.name, {}).setdefault(row.state, row) is not row:
            raise InputError(
                f"{table.where(row.record)}: class '{row.name}' has state {row.state} twice. Remove one."
            )
    state_count = max(max(rows) for rows in by_class.values())
    curves: dict[str, Curve] = {name: _curve(table, rows, state_count) for name, rows in by_class.items()}
    library = Library(table.name, _state_names(table, state_count), curves, notes=table.notes)
    nature = table.find("nature")
    if nature:
        library.nature = listed(sorted(set(filter(None, table.text(nature)))))
    return library


def _rows(table: Table, given_measure: str) -> Iterator[_Row]:
    names = table.text(table.require(*_CLASS), required=True)
    wide = {column: match for column in table.columns if (match := _WIDE_MEDIAN.fullmatch(column))}
    if not wide:
        table.require("median")
    measures = _measures(table, given_measure)
    betas = table.numbers(table.require("beta"), required=True).tolist()
    limit_column = table.find("no_damage_below")
    limits = (table.numbers(limit_column) if limit_column else np.full(len(table), np.nan)).tolist()
    if wide:
        layout = [(column, [int(match[1])] * len(table), match[2]) for column, match in wide.items()]
    else:
        layout = [(table.require("median"), _states(table), None)]
    for column, states, unit in layout:
        units = [unit] * len(table) if unit else table.text(table.require("unit", "units"))
        medians = table.numbers(column, required=True).tolist()
        factors: dict[tuple[str, str], float] = {}
        for record, kind in enumerate(zip(measures, units)):
            if kind not in factors:
                factors[kind] = unit_factor(*kind, table.where(record))
            median, limit = medians[record] * factors[kind], limits[record] * factors[kind]
            yield _Row(record, names[record], kind[0], states[record], median, betas[record], limit)


def _measures(table: Table, given: str) -> list[str]:
    column = table.find("imt", "measure")
    if column is None:
        if not given:
            raise InputError(
                f"{table.name} does not say which measure its curves take. "
                "Add an 'imt' column, or give the measure (--imt)."
            )
        measure = parse_measure(given)
        table.notes.warn(
            f"{table.name} has no 'imt' column; its curves are taken to be on {measure}, as given."
        )
        return [measure] * len(table)
    cells = table.text(column, required=True)
    measures = {cell: parse_measure(cell, table.where(cells.index(cell))) for cell in dict.fromkeys(cells)}
    return [measures[cell] for cell in cells]


def _states(table: Table) -> list[int]:
    cells = table.text(table.require("state", "damage_state", "ds"), required=True)
    states = {}
    for cell in dict.fromkeys(cells):
        text = cell.casefold()
        number = label_of(parse_number(re.sub(r"^[dl]s[ _]*", "", text)))
        if text in HAZUS_STATES:
            states[cell] = HAZUS_STATES.index(text) + 1
        elif number.isdigit() and 1 <= int(number) <= 20:
            states[cell] = int(number)
        else:
            raise InputError(
                f"{table.where(cells.index(cell))}: the state is '{cell}'. "
                "Number the states from 1, the mildest, up to at most 20."
            )
    return [states[cell] for cell in cells]


def _state_names(table: Table, state_count: int) -> tuple[str, ...]:
    names = list(numbered_states(state_count))
    state_column = table.find("state", "damage_state", "ds")
    if state_column:
        name_column = table.find("state_name")
        for state, name in dict.fromkeys(zip(_states(table), table.text(name_column or state_column))):
            if name and (name_column or name.casefold() in HAZUS_STATES):
                names[state - 1] = name
    return tuple(names)


def _curve(table: Table, by_state: dict[int, _Row], state_count: int) -> LognormalCurve:
    first = next(iter(by_state.values()))
    where = f"{table.where(first.record)}: class '{first.name}'"
    if set(by_state) != set(range(1, state_count + 1)):
        raise InputError(
            f"{where} has states {listed([str(state) for state in sorted(by_state)], 20)}. "
            f"Give every class each state from 1 to {state_count}."
        )
    rows = [by_state[state] for state in sorted(by_state)]
    if len({row.measure for row in rows}) > 1:
        raise InputError(f"{where} is on several measures. Give all its states the same one.")
    limits = {row.no_damage_below for row in rows if not math.isnan(row.no_damage_below)}
    if len(limits) > 1:
        raise InputError(f"{where} has several values of no_damage_below. Give it one.")
    medians, betas = tuple(row.median for row in rows), tuple(row.beta for row in rows)
    return LognormalCurve(first.name, first.measure, medians, betas, max(limits, default=0.0))
