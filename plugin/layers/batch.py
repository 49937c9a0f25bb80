"""A run of consecutive features, as columns."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QDate, QDateTime

from ...core.arrays import Floats
from ...core.damage import Status
from ...core.formats.numbers import as_numbers
from ...core.formats.table import MISSING_WORDS, Table
from ...core.names import id_of, label_of
from .locations import Places

_DATE = re.compile(r"([0-9]{4})[-/][0-9]{2}[-/][0-9]{2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.]([0-9]{4})")


@dataclass
class Batch:
    """Consecutive features: a list of values for each field, None where NULL, and each one's geometry."""

    columns: dict[str, list[Any]]
    wkbs: list[bytes | None]
    # The text that the values came from knows its decimal mark.
    table: Table | None = None
    found_places: Places | None = None
    # For each field, the first value met that was wanted as a number and is none.
    unreadable: dict[str, str] = field(default_factory=dict)
    # The first feature's number in its source, from 1.
    first_row: int = 1

    @property
    def places(self) -> Places:
        """A table without geometry is nowhere, which is no fault if its shaking does not depend on place."""
        if self.found_places is not None:
            return self.found_places
        lon, lat = np.full((2, len(self)), np.nan)
        return Places(lon, lat, np.full(len(self), Status.OK, object))

    def __len__(self) -> int:
        return len(self.wkbs)

    def labels(self, name: str) -> list[Any]:
        """Return a field of codes: as typed, if it came from text."""
        return self.table.text(name) if self.table else self.columns[name]

    def ids(self, name: str | None) -> list[str]:
        """Return a field of ids as text, or without one the features' numbers."""
        values = self.labels(name) if name else range(self.first_row, self.first_row + len(self))
        return [id_of(value) for value in values]

    def numbers(self, name: str) -> Floats:
        """Return a field as floats, NaN where it holds no number."""
        return self._noting_unreadable(name, self._parsed(name))

    def years(self, name: str) -> Floats:
        """Like `numbers`, but a date gives its year."""
        years = self._parsed(name)
        for row in np.flatnonzero(np.isnan(years)).tolist():
            years[row] = _year_of(self.columns[name][row])
        return self._noting_unreadable(name, years)

    def _parsed(self, name: str) -> Floats:
        return self.table.lenient_numbers(name) if self.table else as_numbers(self.columns[name])

    def _noting_unreadable(self, name: str, numbers: Floats) -> Floats:
        texts = (label_of(self.columns[name][row]) for row in np.flatnonzero(np.isnan(numbers)))
        first = next((text for text in texts if text.casefold() not in MISSING_WORDS), None)
        if first is not None:
            self.unreadable.setdefault(name, first)
        return numbers


def _year_of(value: Any) -> float:
    if isinstance(value, QDateTime):
        value = value.date()
    if isinstance(value, QDate):
        return value.year() if value.isValid() else np.nan
    date = _DATE.match(label_of(value))
    return int(date[1] or date[2]) if date else np.nan
