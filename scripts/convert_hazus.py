"""Write resources/curves/hazus_buildings.csv from simcenter-dlml. Run it with .peers/bin/python."""

from __future__ import annotations

import csv
from importlib.metadata import distribution
from pathlib import Path

SOURCE = "dlml/data/seismic/building/portfolio/Hazus v6.1/fragility.csv"
TARGET = Path(__file__).parents[1] / "resources" / "curves" / "hazus_buildings.csv"
STATES = ("slight", "moderate", "extensive", "complete")


def main() -> None:
    source = Path(str(distribution("simcenter-dlml").locate_file(SOURCE)))
    with source.open(newline="") as lines, TARGET.open("w", newline="") as target:
        writer = csv.writer(target, lineterminator="\n")
        writer.writerow(["class", "imt", "unit", "state", "state_name", "median", "beta"])
        for row in csv.DictReader(lines):
            if row["ID"].startswith("LF."):
                for state, name in enumerate(STATES, 1):
                    median, beta = row[f"LS{state}-Theta_0"], row[f"LS{state}-Theta_1"]
                    writer.writerow([row["ID"][3:], "PGA", row["Demand-Unit"], state, name, median, beta])


if __name__ == "__main__":
    main()
