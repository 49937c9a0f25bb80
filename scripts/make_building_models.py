"""Write resources/buildings/hazus_models.csv. Run it with .peers/bin/python.

The figures below are those of the Hazus capacity curves; resources/buildings/NOTICE.txt credits them.
"""

from __future__ import annotations

import csv
from importlib.metadata import distribution
from pathlib import Path

RESOURCES = Path(__file__).parents[1] / "resources"
DRIFT_SOURCE = "dlml/data/seismic/building/subassembly/Hazus v5.1/fragility.csv"
METRES_PER_FOOT = 0.3048
# Our own: the models do not degrade, so they mean nothing far beyond complete damage.
COLLAPSE_OVER_COMPLETE = 1.5

# Storeys and roof height in feet of the typical low, mid and high building.
STEEL, CONCRETE = ((2, 24), (5, 60), (13, 156)), ((2, 20), (5, 50), (12, 120))
# Type: sizes, periods in s, yield accelerations in g at its best design level, ultimate over yield
# strength, and our own damping ratio.
TYPES = {
    "W1": (((1, 14),), (0.35,), (0.4,), 3.0, 0.10),
    "W2": (((2, 24),), (0.4,), (0.4,), 2.5, 0.10),
    "S1": (STEEL, (0.5, 1.08, 2.21), (0.25, 0.156, 0.098), 3.0, 0.05),
    "S2": (STEEL, (0.4, 0.86, 1.77), (0.4, 0.333, 0.254), 2.0, 0.05),
    "S3": (((1, 15),), (0.4,), (0.4,), 2.0, 0.05),
    "S4": (STEEL, (0.35, 0.65, 1.32), (0.32, 0.267, 0.203), 2.25, 0.05),
    "S5": (STEEL, (0.35, 0.65, 1.32), (0.1, 0.083, 0.063), 2.0, 0.07),
    "C1": (CONCRETE, (0.4, 0.75, 1.45), (0.25, 0.208, 0.098), 3.0, 0.07),
    "C2": (CONCRETE, (0.35, 0.56, 1.09), (0.4, 0.333, 0.254), 2.5, 0.07),
    "C3": (CONCRETE, (0.35, 0.56, 1.09), (0.1, 0.083, 0.063), 2.25, 0.07),
    "PC1": (((1, 15),), (0.35,), (0.6,), 2.0, 0.07),
    "PC2": (CONCRETE, (0.35, 0.56, 1.09), (0.4, 0.333, 0.254), 2.0, 0.07),
    "RM1": (CONCRETE[:2], (0.35, 0.56), (0.533, 0.444), 2.0, 0.07),
    "RM2": (CONCRETE, (0.35, 0.56, 1.09), (0.533, 0.444, 0.338), 2.0, 0.07),
    "URM": (((1, 15), (3, 35)), (0.35, 0.5), (0.2, 0.111), 2.0, 0.07),
    "MH": (((1, 10),), (0.35,), (0.15,), 2.0, 0.05),
}
LEVELS = ("HC", "MC", "LC", "PC")
LOW_CODE_AT_BEST = ("S5", "C3", "URM")
# By design level: the share of the best level's strength, and the ductility of a low building.
STRENGTHS = {"W1": (1, 0.75, 0.5, 0.5), "MH": (1, 1, 1, 0.5), **dict.fromkeys(LOW_CODE_AT_BEST, (1, 1, 1, 1))}
DUCTILITIES = {"W1": (8, 6, 6, 6), "W2": (8, 6, 6, 6), "MH": (6, 6, 6, 4)}
USUAL_STRENGTHS, USUAL_DUCTILITIES = (1, 0.5, 0.25, 0.25), (8, 6, 5, 5)
DUCTILITY_BY_HEIGHT = (1, 2 / 3, 1 / 2)


def main() -> None:
    with Path(str(distribution("simcenter-dlml").locate_file(DRIFT_SOURCE))).open(newline="") as lines:
        drifts = {row["ID"]: row for row in csv.DictReader(lines)}
    with (RESOURCES / "buildings" / "hazus_models.csv").open("w", newline="") as target:
        writer = csv.writer(target, lineterminator="\n")
        properties = ["storeys", "storey_height_m", "period_s", "yield_g", "hardening", "damping"]
        writer.writerow(["class", *properties, "collapse_drift", *(f"drift_ds{k}" for k in range(1, 5))])
        for name, (sizes, periods, yields, overstrength, damping) in TYPES.items():
            for height, (storeys, feet) in enumerate(sizes):
                for index, level in enumerate(LEVELS):
                    if name in LOW_CODE_AT_BEST and level in ("HC", "MC"):
                        continue
                    limits = [float(drifts[f"STR.{name}.{level}"][f"LS{k}-Theta_0"]) for k in range(1, 5)]
                    ductility = DUCTILITIES.get(name, USUAL_DUCTILITIES)[index] * DUCTILITY_BY_HEIGHT[height]
                    values = (
                        storeys,
                        feet * METRES_PER_FOOT / storeys,
                        periods[height],
                        yields[height] * STRENGTHS.get(name, USUAL_STRENGTHS)[index],
                        # The slope from the yield point to the ultimate point, over the elastic slope.
                        (overstrength - 1) / (overstrength * ductility - 1),
                        damping,
                        COLLAPSE_OVER_COMPLETE * limits[-1],
                        *limits,
                    )
                    code = f"{name}.{'LMH'[height]}.{level}" if len(sizes) > 1 else f"{name}.{level}"
                    writer.writerow([code, *(f"{value:.4g}" for value in values)])


if __name__ == "__main__":
    main()
