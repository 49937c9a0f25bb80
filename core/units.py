"""The units of sizes, loads and strains, as fields' names state them."""

from __future__ import annotations

import re

from .errors import InputError
from .names import listed

# Each quantity's units, as multiples of its working one, which comes first.
LENGTH = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "inch": 25.4, "inches": 25.4, "ft": 304.8}
FORCE = {"kn": 1.0, "n": 0.001, "mn": 1000.0, "kip": 4.448222, "kips": 4.448222, "tf": 9.80665}
PRESSURE = {"mpa": 1.0, "n/mm2": 1.0, "kpa": 0.001, "psi": 0.006894757, "ksi": 6.894757}
PER_CENT = {"%": 1.0, "pct": 1.0, "percent": 1.0, "ratio": 100.0}
_OTHER_SPELLINGS = {
    spelling: unit
    for unit, spellings in (
        ("mm", "millimetre millimetres millimeter millimeters"),
        ("cm", "centimetre centimetres centimeter centimeters"),
        ("m", "metre metres meter meters"),
        ("ft", "foot feet"),
        ("kpa", "kn/m2 kn/m²"),
    )
    for spelling in spellings.split()
}
_ENDING = re.compile(r"(?:[(\[]([^)\]]+)[)\]]|[_ ]([a-z%]+))\s*$")


def unit_in_name(name: str) -> str:
    """Return `cm` for `sway (cm)` or `sway_cm`, and a blank if the name ends in no known unit."""
    match = _ENDING.search(name.casefold())
    unit = (match[1] or match[2]).strip() if match else ""
    unit = _OTHER_SPELLINGS.get(unit, unit)
    return unit if any(unit in units for units in (LENGTH, FORCE, PRESSURE, PER_CENT)) else ""


def unit_of(field: str, units: dict[str, float], given: str = "") -> str:
    """Return a field's unit: the one in its name, or the one given, or else the working one."""
    stated, given = unit_in_name(field), given.casefold()
    if not (stated or given) and (match := _ENDING.search(field.casefold())) and match[1]:
        raise InputError(
            f"'{field}' names the unit '{match[1]}', which is not known. Convert it, and name one of: "
            f"{listed(list(units))}."
        )
    for unit in filter(None, (stated, given)):
        if unit not in units:
            raise InputError(
                f"'{field}' cannot be in {unit}. Choose a field in one of: {listed(list(units))}."
            )
    if stated and given and units[stated] != units[given]:
        raise InputError(f"'{field}' is named as in {stated}, not {given}. Leave the unit (--unit) out.")
    return stated or given or next(iter(units))
