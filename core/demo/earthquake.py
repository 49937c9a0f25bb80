"""Illustrative shaking and bridge curves for the demo city. They show the tool, and predict nothing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter
from shapely.geometry import Point
from shapely.prepared import prep

from ..arrays import Floats
from ..fragility.library import HAZUS_STATES
from .city import City

EVENT = "an earthquake on the north-east fault"
CELL = 50.0
WEST, NORTH, COLUMNS, ROWS = -3200.0, 2500.0, 128, 100

# Measure: median at the fault on firm ground (g, or cm/s), factor on soft soil, σ.
_LEVELS = {
    "PGA": (0.3, 1.45, 0.5),
    "PGV": (28.0, 1.8, 0.5),
    "SA(0.3)": (0.65, 1.5, 0.55),
    "SA(1.0)": (0.3, 2.0, 0.6),
}
_SATURATION_DISTANCE = 1500.0
_PATCHINESS = 0.08
_BRIDGE_MEDIANS_G = {"older bridge": (0.25, 0.35, 0.45, 0.7), "modern bridge": (0.5, 0.8, 1.1, 1.7)}


@dataclass(frozen=True)
class Band:
    """Values of shape (ROWS, COLUMNS), from the north-west corner at WEST, NORTH, in cells of CELL metres."""

    measure: str
    median: Floats
    sigma: Floats


def illustrative_shaking(city: City, seed: int) -> list[Band]:
    """Fall as 1 / √(1 + (distance / 1.5 km)²) from the fault, rise on soft soil, and add smooth noise."""
    fault, soft_soil = city.fault[0].geometry, prep(city.soft_soil[0].geometry)
    cells = [
        Point(WEST + CELL * (i + 0.5), NORTH - CELL * (j + 0.5)) for j in range(ROWS) for i in range(COLUMNS)
    ]
    distance = np.reshape([fault.distance(cell) for cell in cells], (ROWS, COLUMNS))
    softness = gaussian_filter(
        np.reshape([float(soft_soil.contains(cell)) for cell in cells], (ROWS, COLUMNS)), 1
    )
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(ROWS, COLUMNS)), 5)
    decay = np.exp(_PATCHINESS * noise / noise.std()) / np.hypot(1, distance / _SATURATION_DISTANCE)
    return [
        Band(measure, level * decay * soil_factor**softness, np.full(decay.shape, sigma))
        for measure, (level, soil_factor, sigma) in _LEVELS.items()
    ]


def illustrative_bridge_curves() -> list[list[object]]:
    """Return a fragility table, with its header, for the demo's two kinds of bridge."""
    rows: list[list[object]] = [["class", "imt", "unit", "state", "state_name", "median", "beta", "nature"]]
    for name, medians in _BRIDGE_MEDIANS_G.items():
        for state, (state_name, median) in enumerate(zip(HAZUS_STATES, medians), 1):
            rows.append([name, "SA(1.0)", "g", state, state_name, median, 0.6, "illustrative"])
    return rows
