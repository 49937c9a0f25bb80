"""Comparing names as people type them."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

from .errors import InputError

SHAPEFILE_NAME_LENGTH = 10


def name_key(name: str) -> str:
    """Reduce a column name to its letters and digits in lower case: `YEAR_BUILT` gives `yearbuilt`."""
    return re.sub(r"[\W_]+", "", name).casefold()


def find_name(names: Sequence[str], spellings: Iterable[str]) -> str | None:
    """Return the name that is the earliest of `spellings`, ignoring case, spaces and punctuation."""
    for spelling in spellings:
        if spelling in names:
            return spelling
        key = name_key(spelling)
        for name in names:
            if name_key(name) == key:
                return name
    return None


def require_name(names: Sequence[str], wanted: str, owner: str, kind: str = "field") -> str:
    """Return the name that the user means by `wanted`, or raise an error that lists the choices."""
    found = find_name(names, [wanted])
    if found is None:
        raise InputError(f"{owner} has no {kind} '{wanted}'. Choose one of: {listed(names, 40)}.")
    return found


def event_key(name: str) -> str:
    """Reduce an event's name to what tells it apart: not case, spacing, Unicode form or a full stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def unified(events: Sequence[str]) -> list[str]:
    """Give each event the first of its spellings."""
    first: dict[str, str] = {}
    spellings = {name: first.setdefault(event_key(name), name) for name in dict.fromkeys(events)}
    return [spellings[name] for name in events]


def nearest_names(name: str, known: Iterable[str], count: int = 3) -> list[str]:
    """Return the known names most like `name`, best first."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    return [by_folded[hit] for hit in difflib.get_close_matches(name.casefold(), by_folded, count, 0.4)]


def unused_name(name: str, taken: Iterable[str]) -> str:
    """Return `name`, numbered if need be so that it differs from all of `taken` in any letter case."""
    folded = {other.casefold() for other in taken}
    candidate, number = name, 1
    while candidate.casefold() in folded:
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def listed(items: Collection[str], most: int = 8) -> str:
    """Join items for a message, counting those beyond `most`."""
    shown = ", ".join(list(items)[:most])
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown


def counted(count: int, noun: str = "feature") -> str:
    """Return `1 feature` or `14,166 features`."""
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")


def label_of(value: object) -> str:
    """Return an attribute as a class name or id: blank for none, and `12` for the number 12.0."""
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()


def id_of(value: object) -> str:
    """Like `label_of`, but also for the text 12.0 that a spreadsheet makes of an id."""
    label = label_of(value)
    return label[:-2] if label.endswith((".0", ",0")) and label[:-2].isdecimal() else label
