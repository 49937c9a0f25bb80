"""Illustrative bridge curves for the demo city. They show the tool, and predict nothing."""

from __future__ import annotations

from ..fragility.library import HAZUS_STATES

_BRIDGE_MEDIANS_G = {"older bridge": (0.25, 0.35, 0.45, 0.7), "modern bridge": (0.5, 0.8, 1.1, 1.7)}


def illustrative_bridge_curves() -> list[list[object]]:
    """Return a fragility table, with its header, for the demo's two kinds of bridge."""
    rows: list[list[object]] = [["class", "imt", "unit", "state", "state_name", "median", "beta", "nature"]]
    for name, medians in _BRIDGE_MEDIANS_G.items():
        for state, (state_name, median) in enumerate(zip(HAZUS_STATES, medians), 1):
            rows.append([name, "SA(1.0)", "g", state, state_name, median, 0.6, "illustrative"])
    return rows
