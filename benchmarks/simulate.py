"""`simulate` beside OpenSeesPy, per building and record, and a whole city's campaign, in one run."""

from __future__ import annotations

import argparse
import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from shakewise.benchmarks.assess import ROOT, measure, verdict
from shakewise.core.shaking.rupture import Rupture
from shakewise.core.simulation.fault_campaign import FaultCampaign
from shakewise.core.simulation.greens import TIME_STEP
from shakewise.core.simulation.motions import SurfaceMotions
from shakewise.core.simulation.response import ShearBuildings, blocks_of, peak_drifts

CITY_BUILDINGS, CITY_SECONDS, CITY_MEGABYTES = 32_334, 600, 2000
SPEED_TARGET = 200
# Storeys: the period in s.
PERIODS = {1: 0.35, 3: 0.5, 10: 1.4}
_BLOCK_BUILDINGS, _PEER_BUILDINGS = 8000, 20
_STOREY_SHARES = {1: 0.3, 2: 0.4, 3: 0.15, 4: 0.06, 6: 0.04, 9: 0.03, 14: 0.015, 22: 0.005}


def synthetic_record() -> np.ndarray:
    """Return one magnitude 7 motion 10 km from its epicentre, in g."""
    place, vs30 = np.array([[10.0, 0]]), np.array([400.0])
    campaign = FaultCampaign(ShearBuildings(*np.ones((6, 1))), place, vs30, Rupture.at_point(0, 0), [7.0], 1)
    source, seed = campaign.source(0)
    return SurfaceMotions(source, campaign.crust, campaign.site, place, vs30, seed).accelerations(
        np.arange(1)
    )[0]


def beside_opensees(storeys: int, record: np.ndarray, folder: Path, repeats: int) -> bool:
    """Every building differs, and is given its own copy of the motion, as in a campaign.

    OpenSees takes one implicit step a sample, its fastest, and only its `analyze` call is timed. Drifts are
    compared with a second, untimed run of it at five steps a sample.
    """
    spread = np.random.default_rng(storeys).uniform(0.8, 1.2, (2, _BLOCK_BUILDINGS))
    ones = np.ones(_BLOCK_BUILDINGS)
    buildings = ShearBuildings(
        np.full(_BLOCK_BUILDINGS, storeys),
        3 * ones,
        PERIODS[storeys] * spread[0],
        0.12 * spread[1],
        0.1 * ones,
        0.05 * ones,
    )
    request = {
        "buildings": [
            {key: each[row].item() for key, each in vars(buildings).items()} for row in range(_PEER_BUILDINGS)
        ],
        "records": [
            {"time_step": TIME_STEP, "values": record.ravel().tolist(), "substeps": count} for count in (1, 5)
        ],
    }
    peer = [ROOT / ".peers/bin/python", ROOT / "tests/validation/opensees_reference.py", folder / "peer.json"]
    ours, theirs, drifts = [], [], np.empty(_BLOCK_BUILDINGS)
    for _ in range(repeats):
        subprocess.run(peer, input=json.dumps(request), text=True, check=True, capture_output=True)
        answers, converged = json.loads((folder / "peer.json").read_text())
        theirs.append(statistics.fmean(answer["seconds"] for answer in answers))
        start = time.perf_counter()
        for block in blocks_of(buildings, TIME_STEP, len(record)):
            drifts[block] = peak_drifts(buildings.take(block), np.tile(record, len(block)), TIME_STEP)
        ours.append((time.perf_counter() - start) / _BLOCK_BUILDINGS)
    peer_seconds, seconds = statistics.median(theirs), statistics.median(ours)
    difference = np.abs(drifts[:_PEER_BUILDINGS] / [answer["drift"] for answer in converged] - 1).max()
    is_met = peer_seconds / seconds >= SPEED_TARGET
    print(
        f"  {storeys:2} storeys: OpenSeesPy {1e3 * peer_seconds:5.1f} ms, ShakeWise {1e3 * seconds:.3f} ms, "
        f"{peer_seconds / seconds:4.0f}× {verdict(is_met)}; drifts within {difference:.1%}"
    )
    return is_met


def write_city(path: Path) -> None:
    """Write synthetic buildings of 1 to 22 storeys over 10 km by 10 km."""
    rng = np.random.default_rng(0)
    storeys = rng.choice(list(_STOREY_SHARES), CITY_BUILDINGS, p=list(_STOREY_SHARES.values()))
    low, tall = (
        rng.choice(types, CITY_BUILDINGS)
        for types in (["W1", "W1", "W2", "URM", "RM1", "C2"], ["C1", "C2", "S1", "S2"])
    )
    lon, lat, vs30 = rng.uniform([[0.05], [0], [180]], [[0.14], [0.09], [700]], (3, CITY_BUILDINGS))
    years = rng.integers(1900, 2020, CITY_BUILDINGS)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["id", "lon", "lat", "type", "storeys", "year", "vs30"])
        writer.writerows(
            zip(range(CITY_BUILDINGS), lon, lat, np.where(storeys < 4, low, tall), storeys, years, vs30)
        )


def whole_city(folder: Path) -> bool:
    write_city(folder / "city.csv")
    shakewise, fault = str(ROOT / ".venv/bin/shakewise"), "--trace=LINESTRING(0 -0.6, 0 0.7)"
    simulate = [shakewise, "simulate", "--assets=city.csv", fault, "--output=city.npz"]
    measure([*simulate, "--estimate"], folder)
    print(f"\n{CITY_BUILDINGS:,} buildings in 65 scenarios (targets: {CITY_SECONDS} s, {CITY_MEGABYTES} MB)")
    print("  " + next(line for line in (folder / "log.txt").read_text().splitlines() if "would take" in line))
    cost = measure(simulate, folder)
    is_met = cost.seconds < CITY_SECONDS and cost.megabytes < CITY_MEGABYTES
    print(f"  {'simulate':16}{cost.seconds:6.1f} s {cost.megabytes:6.0f} MB  {verdict(is_met)}")
    shaking = ["--shaking=0.3", "--imt=PGA", "--unit=g"]
    for command in (
        ["fit-fragility", "--ensemble=city.npz", "--output=curves.csv"],
        ["assess", "--assets=city.csv", *shaking, "--fragility=curves.csv", "--output=damage.gpkg"],
    ):
        cost = measure([shakewise, *command], folder)
        print(f"  {command[0]:16}{cost.seconds:6.1f} s {cost.megabytes:6.0f} MB")
    return is_met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="turns beside OpenSeesPy; the median is shown")
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as name:
        # First, since a child's peak memory would include what this process holds later.
        outcomes, record = [whole_city(Path(name))], synthetic_record()
        print(f"\nOne building under a record of {len(record):,} samples (target: {SPEED_TARGET}×)")
        outcomes += [beside_opensees(storeys, record, Path(name), repeats) for storeys in PERIODS]
    sys.exit(0 if all(outcomes) else "A target was missed.")


if __name__ == "__main__":
    main()
