"""The choices that placing sensors and reconstructing leave to the user."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

SHAKING, RESPONSE = "im", "edp"
DRIFT, DRIFT_UNIT = "drift", "ratio"
POSTERIOR, PSEUDO_INVERSE = ESTIMATORS = ("posterior", "pseudo-inverse")
AUTOMATIC, LEAST_ERROR, D_OPTIMAL = CRITERIA = ("auto", "error", "d-optimal")
GREEDY, GENETIC = SEARCHES = ("greedy", "genetic")
SPREAD, LAST = SPLITS = ("spread", "last")
EXISTING, PINNED, NEW = "existing", "pinned", "new"
MOST_SENSORS = MOST_MODES = 200


@dataclass(frozen=True)
class Method:
    """How readings become a city. What is None is chosen by cross-validation.

    `noise` is the standard deviation of ln(reading / truth).
    """

    estimator: str = POSTERIOR
    noise: float = 0.02
    modes: int | None = None
    spatial_share: float | None = None


@dataclass(frozen=True)
class Options:
    """How sensors are placed. `holdout` is the share of the scenarios that errors are measured on."""

    criterion: str = AUTOMATIC
    search: str = GREEDY
    seed: int = 0
    holdout: float = 0.2
    split: str = SPREAD


class Subject(NamedTuple):
    """What readings must be of, for the ensemble or study `name`. `usual` is its mean logarithm."""

    name: str
    measure: str
    unit: str
    usual: float = 0.0

    @property
    def is_shaking(self) -> bool:
        return self.measure != DRIFT


class Mark(NamedTuple):
    """A sensor of a layout being edited, in WGS 84. `name` tells apart candidates at one place."""

    name: str
    lon: float
    lat: float
    is_pinned: bool
