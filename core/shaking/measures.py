"""Intensity measures, their units, and the ways in which files spell both.

A measure is its canonical name: `PGA`, `PGV`, `MMI` or `SA(T)` with T in seconds. Inside ShakeWise,
accelerations are in g and PGV is in cm/s.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

from ..errors import InputError

STANDARD_GRAVITY = 9.80665  # m/s²
# Lopez-Caballero and Khalil's T_V/A is this × PGV / PGA.
HARMONIC_FACTOR = 4.89
# An isolator's demand, which takes the place of shaking.
STRAIN, DISPLACEMENT = "shear strain", "displacement"

# spelling: (the working unit, how many of it)
_UNITS = {
    spelling: (working, factor)
    for working, factor, spellings in (
        ("g", 1.0, "g"),
        ("g", 0.01, "%g pctg percentg percentofg"),
        ("g", 1 / STANDARD_GRAVITY, "m/s2 mps2 m/s/s ms-2"),
        ("g", 0.01 / STANDARD_GRAVITY, "cm/s2 cmps2 cm/s/s cms2 cms-2 gal"),
        ("g", 0.0254 / STANDARD_GRAVITY, "in/s2 inch/s2 inps2 inchps2"),
        ("g", 0.3048 / STANDARD_GRAVITY, "ft/s2 ftps2"),
        ("cm/s", 1.0, "cm/s cms cmps"),
        ("cm/s", 100.0, "m/s mps"),
        ("cm/s", 0.1, "mm/s mmps"),
        ("cm/s", 2.54, "in/s inch/s inps inchps"),
        ("intensity", 1.0, "intensity mmi"),
    )
    for spelling in spellings.split()
}
UNIT_CHOICES = {
    "g": ("g", "%g", "m/s2", "cm/s2", "in/s2"),
    "cm/s": ("cm/s", "m/s", "in/s"),
    "intensity": ("intensity",),
}

# SA03 and PSA10 are ShakeMap's tenths of a second. Other bare digits (SA1, SA100) could mean anything.
_SPECTRAL = (
    r"p?sa(?:[ _]?\( ?(?P<bracketed>\d*\.?\d+) ?s? ?\)|[ _|]?(?P<decimal>\d+[.p_]\d+)s?|(?P<tenths>\d\d))"
)
_MEASURE = rf"(?:(?P<peak>pga|pgv|mmi)|{_SPECTRAL})"
_SIGMA = r"(?:sigma|stddev|std|sd)"
_LABEL = re.compile(
    rf"(?:(?P<before>{_SIGMA})[ _]*|median[ _]*)?{_MEASURE}"
    rf"(?:[ _]*(?P<after>{_SIGMA})|[ _]*median)?(?:[ _]*[(\[](?P<enclosed>.+)[)\]]|[ _]+(?P<suffix>.+))?"
)


@dataclass(frozen=True)
class Label:
    """What the name of a column or band says of its content."""

    measure: str
    is_sigma: bool
    unit: str | None


def parse_label(name: str) -> Label | None:
    """Read a name such as `PSA03`, `pga_g`, `PGV (cm/s)` or `SA(1.0)_sigma`."""
    match = _LABEL.fullmatch(name.strip().casefold())
    if match is None:
        return None
    is_sigma = bool(match["before"] or match["after"])
    unit = match["enclosed"] or match["suffix"]
    if unit and not is_sigma and _unit_key(unit) not in _UNITS:
        return None
    if match["peak"]:
        return Label(match["peak"].upper(), is_sigma, unit)
    if match["tenths"]:
        period = int(match["tenths"]) / 10
    else:
        period = float(re.sub("[p_]", ".", match["bracketed"] or match["decimal"]))
    return Label(f"SA({period})", is_sigma, unit) if period > 0 else None


def find_measure(text: str) -> str | None:
    """Return the canonical name of a measure, or None if the text is not one."""
    label = parse_label(text.replace(",", "."))
    return label.measure if label and not label.is_sigma and not label.unit else None


def parse_measure(text: str, where: str = "The measure") -> str:
    """Return the canonical name of a measure. `where` begins the error message."""
    measure = find_measure(text)
    if measure is None:
        raise InputError(f"{where}: '{text}' is not known. Use PGA, PGV, MMI or SA(T), such as SA(0.3).")
    return measure


def working_unit(measure: str) -> str:
    return {"PGV": "cm/s", "MMI": "intensity", STRAIN: "%", DISPLACEMENT: "mm"}.get(measure, "g")


def harmonic_period(pga_g: Any, pgv_cm_s: Any) -> Any:
    """Return T_V/A in s."""
    return HARMONIC_FACTOR * pgv_cm_s / (100 * STANDARD_GRAVITY * pga_g)


def period_of(measure: str) -> float | None:
    """Return T in seconds of SA(T), and None for any other measure."""
    return float(measure[3:-1]) if measure.startswith("SA(") else None


def is_logarithmic(measure: str) -> bool:
    """Tell whether a measure's σ is that of its natural logarithm. MMI's is in intensity units."""
    return measure != "MMI"


def shifted(measure: str, median: float, deviation: float) -> float:
    """Return the shaking that lies `deviation`, in the units of σ, above the median."""
    return median * math.exp(deviation) if is_logarithmic(measure) else median + deviation


def find_factor(measure: str, unit: str) -> float | None:
    """Return what a value in `unit` is multiplied by to be in the working unit, or None if it cannot be."""
    working, factor = _UNITS.get(_unit_key(unit), (None, None))
    return factor if working == working_unit(measure) else None


def unit_factor(measure: str, unit: str, where: str = "The unit") -> float:
    """Return what a value in `unit` is multiplied by to be in the working unit. MMI needs no unit."""
    factor = 1.0 if measure == "MMI" and unit.strip() in ("", "-") else find_factor(measure, unit)
    if factor is None:
        problem = f"'{unit}' is not a unit of {measure}" if unit.strip() else f"{measure} has no unit"
        raise InputError(f"{where}: {problem}. Use {', '.join(UNIT_CHOICES[working_unit(measure)])}.")
    return factor


def is_unit(text: str) -> bool:
    return _unit_key(text) in _UNITS


def _unit_key(unit: str) -> str:
    return re.sub(r"[\s^*_]", "", unit.casefold()).replace("²", "2").replace("sec", "s")
