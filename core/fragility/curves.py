"""Fragility curves: the probability of reaching each damage state, given the shaking."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any, Union


@dataclass(frozen=True)
class LognormalCurve:
    """P(state ≥ k | im) = Φ(ln(im / medians[k-1]) / betas[k-1]), in the measure's working unit.

    As in OpenQuake, im is first clamped to [`lowest`, `highest`], and the probability is then zero
    where the clamped value is at or below `no_damage_below`.
    """

    name: str
    measure: str
    medians: tuple[float, ...]
    betas: tuple[float, ...]
    no_damage_below: float = 0.0
    lowest: float = 0.0
    highest: float = math.inf

    @property
    def state_count(self) -> int:
        return len(self.medians)


@dataclass(frozen=True)
class TabulatedCurve:
    """P(state ≥ k | im), linear between rising `levels` and flat beyond them.

    `probabilities` has one row per state and one value per level. The curve is zero strictly below
    `no_damage_below`.
    """

    name: str
    measure: str
    levels: tuple[float, ...]
    probabilities: tuple[tuple[float, ...], ...]
    no_damage_below: float = 0.0

    @property
    def state_count(self) -> int:
        return len(self.probabilities)


Curve = Union[LognormalCurve, TabulatedCurve]


def median_and_beta(mean: float, stddev: float) -> tuple[float, float]:
    """Return the median and β of the lognormal with this arithmetic mean and standard deviation."""
    spread = (stddev / mean) ** 2
    return mean / math.sqrt(1 + spread), math.sqrt(math.log1p(spread))


def curve_to_json(curve: Curve) -> dict[str, Any]:
    """Return a curve as plain values. JSON has no infinity, so an absent upper clamp is left out."""
    return {key: value for key, value in asdict(curve).items() if value != math.inf}


def curve_from_json(values: dict[str, Any]) -> Curve:
    if "levels" in values:
        rows = tuple(map(tuple, values["probabilities"]))
        return TabulatedCurve(**{**values, "levels": tuple(values["levels"]), "probabilities": rows})
    return LognormalCurve(**{**values, "medians": tuple(values["medians"]), "betas": tuple(values["betas"])})
