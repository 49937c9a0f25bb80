"""Write the Hazus building curves and repair ratios from simcenter-dlml. Run it with .peers/bin/python."""

from __future__ import annotations

import csv
from importlib.metadata import distribution
from pathlib import Path

SOURCE = Path(
    str(distribution("simcenter-dlml").locate_file("dlml/data/seismic/building/portfolio/Hazus v6.1"))
)
RESOURCES = Path(__file__).parents[1] / "resources"
STATES = ("slight", "moderate", "extensive", "complete")


def write_repairs() -> None:
    source, path = SOURCE / "consequence_repair.csv", RESOURCES / "consequences" / "hazus_repair.csv"
    with source.open(newline="") as lines, path.open("w", newline="") as target:
        writer = csv.writer(target, lineterminator="\n")
        writer.writerow(["occupancy", "consequence", *STATES])
        for row in csv.DictReader(lines):
            if row["ID"].startswith("LF."):
                occupancy, kind = row["ID"][3:].split("-")
                values = (row[f"DS{state}-Theta_0"] for state in range(1, len(STATES) + 1))
                writer.writerow([occupancy, {"Cost": "losses", "Time": "repair_days"}[kind], *values])


def write_curves() -> None:
    source, path = SOURCE / "fragility.csv", RESOURCES / "curves" / "hazus_buildings.csv"
    with source.open(newline="") as lines, path.open("w", newline="") as target:
        writer = csv.writer(target, lineterminator="\n")
        writer.writerow(["class", "imt", "unit", "state", "state_name", "median", "beta"])
        for row in csv.DictReader(lines):
            if row["ID"].startswith("LF."):
                for state, name in enumerate(STATES, 1):
                    median, beta = row[f"LS{state}-Theta_0"], row[f"LS{state}-Theta_1"]
                    writer.writerow([row["ID"][3:], "PGA", row["Demand-Unit"], state, name, median, beta])


if __name__ == "__main__":
    write_curves()
    write_repairs()
