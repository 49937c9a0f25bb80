"""Numbers written as text, with a decimal point or a decimal comma."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats

# 1.234 and 1,234 are a thousand and more in one country, and one and a bit in the next.
GROUPED = r"[-+]?[1-9][0-9]{0,2}%s[0-9]{3}"
_GROUPED = {mark: re.compile(GROUPED % re.escape(mark)) for mark in ".,"}
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_WITH_THOUSANDS = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<separator>[ '.,])[0-9]{3}(?:(?P=separator)[0-9]{3})*"
    r"(?:(?!(?P=separator))[.,][0-9]+)?"
)


def is_ambiguous(cell: str, decimal_mark: str) -> bool:
    """Tell whether a cell's mark could be a thousands separator, given the decimal mark in use."""
    return _GROUPED["," if decimal_mark == "." else "."].fullmatch(cell) is not None


def parse_number(cell: str, decimal_mark: str = ".") -> float:
    """Return the finite number in a cell, or NaN if there is none or it is ambiguous."""
    cell = cell.strip()
    if not cell.isascii():
        # Wide digits, no-break spaces and the typographic minus.
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if _NUMBER.fullmatch(cell) is None:
        # Whatever has thousands and is no plain number, such as 1 200 or 1.200,5, can be read one way only.
        grouped = _WITH_THOUSANDS.fullmatch(cell)
        if grouped is None:
            return math.nan
        cell = cell.replace(grouped["separator"], "")
    elif is_ambiguous(cell, decimal_mark):
        return math.nan
    value = float(cell.replace(",", "."))
    return value if math.isfinite(value) else math.nan


def as_numbers(values: Sequence[Any], decimal_mark: str = ".") -> Floats:
    """Return attribute values of any type as floats, shape (n,), with NaN where there is no number."""
    if set(map(type, values)) <= {int, float, type(None)}:
        numbers = np.array(values, dtype=float)
        return np.where(np.isfinite(numbers), numbers, np.nan)
    return np.array([parse_number(str(value), decimal_mark) for value in values], dtype=float)
