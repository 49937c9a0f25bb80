"""A campaign: every building under every scenario. It holds all that it needs, so it can run anywhere."""

from __future__ import annotations

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..feedback import Progress, no_progress, progress_between
from ..shaking.records import Record
from ..shaking.rupture import Rupture
from .greens import TIME_STEP, Crust, motion_seconds
from .motions import SiteResponse, SurfaceMotions, neighbourhoods
from .response import ShearBuildings, blocks_of, peak_drifts, work_of
from .source import Source, draw_source

# Those of Tang et al.
DEFAULT_MAGNITUDES = tuple(round(6.3 + 0.1 * step, 1) for step in range(13))
DEFAULT_PHASES = 5
MAGNITUDE_LIMITS = (4.0, 8.5)
_FREE_SECONDS = 3.0
# For progress: what making one place's motion and one node's costs, in storeys.
_PLACE_WORK, _NODE_WORK = 3, 80


class Outcome(NamedTuple):
    """One scenario's PGA in g and peak storey drift ratio at every building, shapes (n,)."""

    pga: Floats
    drift: Floats


@dataclass(frozen=True)
class Campaign(ABC):
    buildings: ShearBuildings

    @property
    @abstractmethod
    def names(self) -> list[str]:
        """The scenarios' distinct names."""

    @abstractmethod
    def run(self, scenario: int, progress: Progress = no_progress) -> Outcome:
        """Run one scenario. Its outcome does not depend on the others, or on their order."""

    @abstractmethod
    def facts(self, scenario: int) -> dict[str, Any]:
        """Return what defines a scenario, as plain JSON values."""

    @abstractmethod
    def size(self, scenario: int) -> float:
        """Return a number to which the scenario's running time is roughly proportional."""

    @abstractmethod
    def keys(self) -> list[str]:
        """Return for each scenario a digest of everything that its outcome depends on."""

    def run_with_code(self, scenario: int, code: str) -> Outcome:
        """Run one scenario on another machine, if that has the code of this `code_digest`."""
        if code != code_digest():
            raise InputError("A worker has another version of ShakeWise. Install this one on every worker.")
        return self.run(scenario)


@dataclass(frozen=True)
class FaultCampaign(Campaign):
    """Synthetic earthquakes. `places`, shape (n, 2), are in km in the rupture's frame; `vs30` is in m/s."""

    places: Floats
    vs30: Floats
    rupture: Rupture
    magnitudes: Sequence[float] = DEFAULT_MAGNITUDES
    phases: int = DEFAULT_PHASES
    seed: int = 0
    crust: Crust = field(default_factory=Crust)
    site: SiteResponse = field(default_factory=SiteResponse.published)

    def __post_init__(self) -> None:
        low, high = MAGNITUDE_LIMITS
        for magnitude in self.magnitudes:
            if not low <= magnitude <= high:
                raise InputError(
                    f"The magnitudes (--magnitudes) include {magnitude:g}. Give {low:g} to {high:g}."
                )
        if len({round(magnitude, 3) for magnitude in self.magnitudes}) < len(self.magnitudes):
            raise InputError("A magnitude is given twice (--magnitudes). For more of each, raise --phases.")

    @property
    def names(self) -> list[str]:
        return [f"M{each:g}-{phase + 1}" for each in self.magnitudes for phase in range(self.phases)]

    def source(self, scenario: int) -> tuple[Source, int]:
        """Return a scenario's earthquake, and the seed of its random phases."""
        magnitude, phase = self.magnitudes[scenario // self.phases], scenario % self.phases
        rng = np.random.default_rng([self.seed, round(1000 * magnitude), phase])
        stress = self.crust.stress_bars * math.exp(self.crust.stress_sigma * rng.standard_normal())
        return draw_source(self.rupture, magnitude, stress, rng), int(rng.integers(2**62))

    def run(self, scenario: int, progress: Progress = no_progress) -> Outcome:
        outcome, done = Outcome(*np.empty((2, len(self.places)), np.float32)), 0
        source, noise_seed = self.source(scenario)
        for rows in neighbourhoods(self.places):
            part = progress_between(progress, done / len(self.places), (done + len(rows)) / len(self.places))
            outcome.pga[rows], outcome.drift[rows] = self._run_neighbourhood(source, noise_seed, rows, part)
            done += len(rows)
        return outcome

    def _run_neighbourhood(self, source: Source, noise_seed: int, rows: Any, progress: Progress) -> Outcome:
        places, buildings = self.places[rows], self.buildings.take(rows)
        blocks = list(blocks_of(buildings, TIME_STEP, math.ceil(self._seconds(source, places) / TIME_STEP)))
        works = [0, _NODE_WORK * len(np.unique(np.floor(places), axis=0))]
        for block in blocks:
            works += [_PLACE_WORK * len(block), work_of(buildings.take(block), TIME_STEP)]
        marks = np.cumsum(works) / sum(works)
        stages = (progress_between(progress, start, end) for start, end in zip(marks, marks[1:]))

        motions = SurfaceMotions(
            source, self.crust, self.site, places, self.vs30[rows], noise_seed, next(stages)
        )
        outcome = Outcome(*np.empty((2, len(rows))))
        for block in blocks:
            ground, outcome.pga[block] = motions.accelerations(block, next(stages))
            outcome.drift[block] = peak_drifts(buildings.take(block), ground, TIME_STEP, next(stages))
            del ground
        return outcome

    def facts(self, scenario: int) -> dict[str, Any]:
        source, _ = self.source(scenario)
        lon, lat = self.rupture.frame.to_degrees(source.hypocentre[None])
        return {
            "magnitude": source.magnitude,
            "phase": scenario % self.phases + 1,
            "stress_bars": round(source.stress_bars, 1),
            "hypocentre": [round(float(each), 4) for each in (lon[0], lat[0], source.hypocentre[2])],
            "subfaults": len(source.weights),
        }

    def size(self, scenario: int) -> float:
        return self._seconds(self.source(scenario)[0], self.places)

    def keys(self) -> list[str]:
        # The rupture's name and stated magnitude change nothing.
        rupture = self.rupture
        fault = (rupture.strands, rupture.depth_km, rupture.strike, rupture.dip)
        shared = digest(
            code_digest(), self.buildings, self.places, self.vs30, fault, self.seed, self.crust, self.site
        )
        return [digest(shared, name) for name in self.names]

    @staticmethod
    def _seconds(source: Source, places: Floats) -> float:
        return motion_seconds(source, places[:: max(len(places) // 50, 1)])


@dataclass(frozen=True)
class RecordCampaign(Campaign):
    """Recorded motions, each at each scale, applied as they are to every building."""

    records: Sequence[Record]
    scales: Sequence[float] = (1.0,)

    def __post_init__(self) -> None:
        if not all(scale > 0 for scale in self.scales) or len(set(self.names)) < len(self.names):
            raise InputError("Give each record once, and each scale (--scales) once and above 0.")

    @property
    def names(self) -> list[str]:
        return [
            record.name + ("" if scale == 1 else f" x{scale:g}")
            for record in self.records
            for scale in self.scales
        ]

    def run(self, scenario: int, progress: Progress = no_progress) -> Outcome:
        record, scale = self._record(scenario)
        free = np.zeros(math.ceil(_FREE_SECONDS / record.time_step))
        ground = np.append(scale * record.accelerations, free).astype(np.float32)[:, None]
        # Under one motion, equal buildings respond equally.
        _, first, kind = np.unique(
            np.array(astuple(self.buildings)), axis=1, return_index=True, return_inverse=True
        )
        distinct, drift = self.buildings.take(first), np.empty(len(first), np.float32)
        blocks = list(blocks_of(distinct, record.time_step, 1))
        for done, block in enumerate(blocks):
            stage = progress_between(progress, done / len(blocks), (done + 1) / len(blocks))
            drift[block] = peak_drifts(distinct.take(block), ground, record.time_step, stage)
        return Outcome(np.full(len(self.buildings), np.abs(ground).max()), drift[kind.ravel()])

    def facts(self, scenario: int) -> dict[str, Any]:
        record, scale = self._record(scenario)
        return {"record": record.name, "scale": scale}

    def size(self, scenario: int) -> float:
        record, _ = self._record(scenario)
        return len(record.accelerations) * max(record.time_step / TIME_STEP, 1)

    def keys(self) -> list[str]:
        shared = digest(code_digest(), self.buildings)
        return [digest(shared, self._record(scenario)) for scenario in range(len(self.names))]

    def _record(self, scenario: int) -> tuple[Record, float]:
        return self.records[scenario // len(self.scales)], self.scales[scenario % len(self.scales)]


def code_digest() -> str:
    """Return a digest of the code that computes an outcome, so that no ensemble mixes two versions."""
    core = Path(__file__).parents[1]
    names = ("campaign", "greens", "motions", "response", "source")
    files = [
        *(core / "simulation" / f"{name}.py" for name in names),
        core / "shaking" / "ground_motion.py",
        core / "shaking" / "rupture.py",
    ]
    return digest([file.read_text(encoding="utf-8") for file in files])


def digest(*values: Any) -> str:
    """Return a short hash of arrays, dataclasses, mappings, sequences and plain values."""
    state = hashlib.sha256()
    for value in values:
        if isinstance(value, np.ndarray):
            state.update(np.ascontiguousarray(value, "<f8").tobytes())
        elif is_dataclass(value):
            state.update(digest(*(getattr(value, each.name) for each in fields(value))).encode())
        elif isinstance(value, (Mapping, list, tuple)):
            state.update(digest(*(value.items() if isinstance(value, Mapping) else value)).encode())
        else:
            state.update(f"{value}\0".encode())
    return state.hexdigest()[:24]
