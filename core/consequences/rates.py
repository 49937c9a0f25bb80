"""What each damage state entails, as a table by class or occupancy."""

from __future__ import annotations

from dataclasses import dataclass

LOSSES, DAYS, INJURED, FATALITIES, HOMELESS = "losses", "repair_days", "injured", "fatalities", "homeless"
COLLAPSED, NON_OPERATIONAL = "collapsed", "non_operational"
KINDS = (LOSSES, DAYS, INJURED, FATALITIES, HOMELESS, COLLAPSED, NON_OPERATIONAL)
# A table's key is one of these, or the name of a field.
BY_CURVE, BY_CLASS, BY_OCCUPANCY = "risk_id", "taxonomy", "occupancy"
STRUCTURAL = "structural"


@dataclass(frozen=True)
class Rates:
    """One consequence in states 1…N, for each value of `key`: a share of what is exposed, or days.

    `loss_type` names the value that losses are a share of; blank is the building's whole value.
    """

    source: str
    kind: str
    key: str
    by_key: dict[str, list[float]]
    loss_type: str = ""
