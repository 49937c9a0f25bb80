"""Which column of a table of readings holds the values, and in what unit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, factorize
from ..errors import InputError
from ..feedback import Notes
from ..names import find_name, listed, name_key, require_name
from ..sensors.options import DRIFT
from ..sensors.snapshots import Snapshots
from ..shaking.measures import find_measure, is_unit, parse_label, unit_factor

READING_COLUMNS = ("id", "station", "event", "im", "edp", "pga", "drift", "value", "sigma", "lon", "lat")
_DRIFT_NAMES = ("edp", "drift")
_DRIFT_UNITS = {"ratio": 1.0, "rad": 1.0, "%": 0.01, "percent": 0.01, "pct": 0.01}


def value_column(owner: str, names: Sequence[str], chosen: str, snapshots: Snapshots) -> str:
    """Return the column of the ensemble's measure. One that is named as another is refused."""
    measure = snapshots.measure
    if chosen:
        column = require_name(names, chosen, owner)
        if (named := _named_measure(column)) not in (None, measure) and (
            named != "shaking" or measure == DRIFT
        ):
            raise InputError(
                f"{owner}: '{column}' is {named}, but {measure} is wanted. Check --measure and --imt."
            )
        return column
    found = [name for name in names if _named_measure(name) == measure]
    if len(found) > 1:
        raise InputError(f"{owner} has {measure} in {listed(found)}. Choose one (--value-field).")
    plain = find_name(names, ("im", "value", "reading") if snapshots.is_shaking else ("value", "reading"))
    if not (found or plain):
        wanted = "im" if snapshots.is_shaking else "edp"
        raise InputError(
            f"{owner} has no column '{wanted}' or '{measure}'. Choose the readings (--value-field) from: "
            f"{listed(names, 20)}; or choose another quantity (--measure)."
        )
    return found[0] if found else str(plain)


def require_measure(owner: str, column: str, stated: Sequence[str], snapshots: Snapshots) -> None:
    """Check a column of measures. Beside a column that names its own, it describes another one."""
    if _named_measure(column) != snapshots.measure:
        others = {
            text
            for text in set(stated) - {""}
            if (find_measure(text) or text.casefold()) != snapshots.measure
        }
        if others - {"im" if snapshots.is_shaking else "edp"}:
            raise InputError(
                f"{owner} holds {listed(sorted(others))}, but {snapshots.name} gives {snapshots.measure}. "
                "Give readings of that alone, or choose another (--measure, --imt)."
            )


def in_working_unit(
    owner: str,
    column: str,
    values: Floats,
    stated: Sequence[str],
    given: str,
    ensemble_unit: str,
    snapshots: Snapshots,
    notes: Notes,
) -> Floats:
    """Convert readings by the unit in the column's name, in each row of `stated`, or `given`.

    With none of those they share `ensemble_unit`, if the user had to give that, or else the working unit.
    """
    where, (units, which) = f"{owner}, '{column}'", factorize(stated)
    if not snapshots.is_shaking:
        # A unit of shaking there belongs to the table's other column.
        units = ["" if is_unit(unit) else unit for unit in units]
    if named := _named_unit(column):
        units = [named] * len(units)
    if given and any(
        unit and _factor(unit, snapshots, where) != _factor(given, snapshots, where) for unit in units
    ):
        raise InputError(f"{where} states a unit other than {given}. Leave that out (--readings-unit).")
    assumed = (ensemble_unit if snapshots.is_shaking else "") or snapshots.unit
    is_assumed = np.array([not (unit or given) for unit in units], bool)[which] & (values > 0)
    converted = (
        values * np.array([_factor(unit or given or assumed, snapshots, where) for unit in units])[which]
    )
    if is_assumed.any():
        usual = snapshots.logs.mean()
        taken, plain = (abs(np.median(np.log(each[is_assumed])) - usual) for each in (converted, values))
        if plain < taken or any(units):
            raise InputError(f"{where}: the unit of some readings is not clear. Give it (--readings-unit).")
        notes.say(
            f"{where} states no unit (--readings-unit), and is taken as {snapshots.measure} in {assumed}."
        )
    return converted


def _named_measure(column: str) -> str | None:
    label = parse_label(column)
    if label is not None:
        return "a σ" if label.is_sigma else label.measure
    key = name_key(column)
    if any(key == name + name_key(unit) for name in _DRIFT_NAMES for unit in _DRIFT_UNITS):
        return DRIFT
    return "shaking" if key == "im" else None


def _named_unit(column: str) -> str:
    if label := parse_label(column):
        return label.unit or ""
    is_drift = _named_measure(column) == DRIFT
    return next((unit for unit in _DRIFT_UNITS if is_drift and unit in column.casefold()), "")


def _factor(unit: str, snapshots: Snapshots, where: str) -> float:
    if snapshots.is_shaking:
        return unit_factor(snapshots.measure, unit, where)
    if unit.casefold() not in _DRIFT_UNITS:
        raise InputError(f"{where}: '{unit}' is not a unit of drift. Use ratio or %.")
    return _DRIFT_UNITS[unit.casefold()]
