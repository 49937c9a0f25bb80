"""What stations recorded in one earthquake."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..arrays import Floats, Texts
from ..feedback import Notes
from .columns import ColumnChoices, plan_columns
from .measures import find_measure

# The layout of BayesFrag's station tables: natural logarithms of g, as in geoM_logSAT0_300.
_LOGARITHM = re.compile(r"(?P<component>geoM|rotD50)_log(?:PGA|SAT(?P<period>\d+_\d+))", re.IGNORECASE)


@dataclass
class Stations:
    """n stations. `readings` are geometric means in the working units; all shapes are (n,), NaN if absent."""

    name: str
    ids: Texts
    lon: Floats
    lat: Floats
    vs30: Floats
    readings: Mapping[str, Floats]
    nature: str = ""
    notes: Notes = field(default_factory=Notes)


class ReadingColumn(NamedTuple):
    """`factor` brings a value, after its exponential if `is_logarithm`, to the working unit."""

    name: str
    factor: float
    is_logarithm: bool = False


def reading_columns(
    owner: str, names: Sequence[str], choices: ColumnChoices, notes: Notes
) -> dict[str, ReadingColumn]:
    """Return the column of each measure in a table of stations."""
    matches = [match for match in map(_LOGARITHM.fullmatch, names) if match]
    if choices.value_column:
        matches = [match for match in matches if match[0].casefold() == choices.value_column.casefold()]
    if matches:
        # The geometric mean comes last, and so wins.
        matches.sort(key=lambda match: match["component"].lower() == "geom")
        measures = (find_measure(f"SA_{match['period']}" if match["period"] else "PGA") for match in matches)
        found = {m: ReadingColumn(match[0], 1.0, True) for m, match in zip(measures, matches) if m}
        notes.say(f"{owner}: {', '.join(each.name for each in found.values())} are read as ln of g.")
        return found
    plan = plan_columns(owner, dict.fromkeys(names, ""), choices)
    for measure, reason in plan.unusable.items():
        notes.warn(f"{measure} is not read: {reason}")
    for measure, each in plan.measures.items():
        notes.say(f"{owner}: {measure} is from '{each.value}', in {each.unit}.")
    return {measure: ReadingColumn(each.value, each.factor) for measure, each in plan.measures.items()}
