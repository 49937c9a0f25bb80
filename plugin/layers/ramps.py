"""The colours of values at sites. None is the damage maps' yellow to red."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.PyQt.QtGui import QColor

from ...core.arrays import Floats, Ints

# After ColorBrewer's BuPu, YlGnBu and BrBG (Brewer and Harrower), without their near-whites.
VALUES = ("#cfdeec", "#9ebcda", "#8c96c6", "#8c6bb1", "#88419d", "#6e016b")
DOUBT = ("#e5f5ae", "#a1dab4", "#41b6c4", "#1d91c0", "#225ea8", "#0c2c84")
SIGNED = ("#01665e", "#5ab4ac", "#e4e4e0", "#d8b365", "#8c510a")
_SIGMA_STEP = 0.02


@dataclass(frozen=True)
class Scale:
    """Colours from `low` to `high`, evenly in the value or in its logarithm."""

    colors: Sequence[str]
    low: float
    high: float
    is_logarithmic: bool = False

    @classmethod
    def of_values(cls, values: Floats) -> Scale:
        low, high = np.quantile(values, [0.005, 0.995]).tolist()
        return cls(VALUES, low, max(high, 1.01 * low), True)

    @classmethod
    def of_sigmas(cls, sigmas: Floats) -> Scale:
        """It leaves out the sensors' own sites, and ends on round numbers, to stay put through edits."""
        low, high = (
            np.quantile(sigmas[sigmas >= np.median(sigmas) / 3], [0.002, 0.98]) // _SIGMA_STEP
        ).tolist()
        return cls(DOUBT, _SIGMA_STEP * low, _SIGMA_STEP * (high + 1))

    @classmethod
    def of_signed(cls, values: Floats) -> Scale:
        reach = float(f"{np.quantile(np.abs(values), 0.99):.1g}") or 1.0
        return cls(SIGNED, -reach, reach)

    def value_at(self, fraction: float) -> float:
        if self.is_logarithmic:
            return float(self.low * (self.high / self.low) ** fraction)
        return self.low + (self.high - self.low) * fraction

    def fractions(self, values: Floats) -> Floats:
        if self.is_logarithmic:
            return np.log(values / self.low) / np.log(self.high / self.low)
        return (values - self.low) / (self.high - self.low)

    def rgba(self, fractions: Floats) -> Ints:
        """Return bytes of shape (n, 4). What lies beyond either end takes that end's colour."""
        stops = np.array([QColor(name).getRgb() for name in self.colors])
        where = np.linspace(0, 1, len(stops))
        return np.column_stack([np.interp(fractions, where, channel) for channel in stops.T]).astype(np.uint8)
