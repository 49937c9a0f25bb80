"""A recorded ground motion."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Record:
    """One component: accelerations in g, shape (samples,), `time_step` seconds apart."""

    name: str
    time_step: float
    accelerations: Floats
    is_vertical: bool = False

    @property
    def pga(self) -> float:
        return float(np.abs(self.accelerations).max())
