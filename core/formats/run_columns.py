"""The columns that tables of analyses and ensembles share: ids, shaking and collapse flags."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Flags, Floats, Ints, factorize
from ..errors import InputError
from ..names import id_of, listed
from ..shaking.measures import find_factor, parse_label, parse_measure, unit_factor, working_unit
from .numbers import parse_number
from .table import MISSING_WORDS, Table

_WORDS = {"yes": 1.0, "y": 1.0, "true": 1.0, "no": 0.0, "n": 0.0, "false": 0.0}


def ids_of(table: Table, column: str, *, required: bool = True) -> list[str]:
    cells, which = factorize(table.text(column, required=required))
    return np.array(list(map(id_of, cells)), object)[which].tolist()


def per_group(table: Table, column: str, values: Any, group: Ints) -> Any:
    """Return each group's one value of a column, given each record's group, shape (records,)."""
    _, first = np.unique(group, return_index=True)
    differing = np.flatnonzero(values != values[first][group])
    if len(differing):
        row = differing[0]
        raise InputError(
            f"{table.where(row)}: '{column}' differs from that in {table.where(first[group[row]])}, which "
            "has the same id or class. Give each one value."
        )
    return values[first]


def shaking_column(
    table: Table, column: str, measure: str, unit: str, usual_measure: str = ""
) -> tuple[Floats, str]:
    """Return a column in its working unit, NaN where empty, and its measure, which may be blank.

    The column's name, or `imt` and `unit` columns, state them. What is assumed instead draws a warning.
    """
    label, owner = parse_label(column), f"{table.name}, '{column}'"
    stated = label.measure if label else _one_value(table, "imt")
    stated, given = (
        parse_measure(text, f"{owner}, the measure") if text else "" for text in (stated, measure)
    )
    if stated and given and stated != given:
        raise InputError(f"{owner} is {stated}, not {given}. Leave the measure (--imt) out.")
    measure = stated or given or usual_measure
    if not (stated or given):
        outcome = (
            f"It is taken as {measure}" if measure else "The curves name none, and assess will ask for it"
        )
        table.notes.warn(f"{owner} does not say which measure it is (--imt). {outcome}.")
    stated = (label.unit if label else None) or _one_value(table, "unit")
    if not (stated or unit) and measure != "MMI":
        table.notes.warn(f"{owner} states no unit (--unit), and is taken to be in {working_unit(measure)}.")
    factor = unit_factor(measure, stated or unit or working_unit(measure), owner)
    if stated and unit and find_factor(measure, unit) != factor:
        raise InputError(f"{owner} is stated to be in {stated}, not {unit}. Leave the unit (--unit) out.")
    return table.numbers(column) * factor, measure


def collapse_flags(table: Table, column: str) -> Flags:
    """Read a flag. Any code but 0 is a collapse, except the −1 of a column of 1 and −1."""
    cells, which = factorize(table.text(column))
    codes = np.array([_WORDS.get(cell.casefold(), parse_number(cell.replace(",", "."))) for cell in cells])
    for index in np.flatnonzero(np.isnan(codes)):
        if cells[index].casefold() not in MISSING_WORDS:
            raise InputError(
                f"{table.where(int(np.argmax(which == index)))}: '{column}' holds '{cells[index]}'. "
                "Give 1 for a collapse and 0 for none."
            )
    if {-1, 0, 1} <= set(codes):
        table.notes.warn(
            f"{table.name}: '{column}' mixes 1, 0 and −1, and both 1 and −1 count as collapses. If −1 means "
            "none, write it as 0."
        )
    return (~np.isnan(codes) & (codes != (0 if 0 in codes else -1)))[which]


def _one_value(table: Table, name: str) -> str:
    column = table.find(name)
    values = sorted(set(table.text(column)) - {""}) if column else []
    if len({value.casefold() for value in values}) > 1:
        raise InputError(f"{table.name}: '{column}' holds {listed(values)}. Give one throughout.")
    return values[0] if values else ""
