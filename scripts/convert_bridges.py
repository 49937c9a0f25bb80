"""Write resources/bridges' published tables from simcenter-dlml. Run it with .peers/bin/python."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator
from importlib.metadata import distribution
from pathlib import Path

SOURCE = "dlml/data/seismic/transportation_network"
TARGET = Path(__file__).parents[1] / "resources" / "bridges"
STATES = ("slight", "moderate", "extensive", "complete")
# The library's code: our name, and the kind that the illustrative losses go by.
COMPONENTS = {
    "Column": ("column", "support"),
    "Unseating": ("seat", "support"),
    "Bearing": ("bearing", "joint"),
    "Seal": ("joint seal", "joint"),
    "Key": ("shear key", "joint"),
    "DeckMax": ("deck", "joint"),
    "AbAct": ("abutment active", "abutment"),
    "AbPass": ("abutment passive", "abutment"),
    "AbTran": ("abutment transverse", "abutment"),
    "FndTran": ("foundation shift", "abutment"),
    "FndRot": ("foundation rotation", "abutment"),
}
STUDIES = {
    "M17": "Mangalathu 2017",
    "MCP18": "Mangalathu et al. 2018",
    "JML19": "Jeon et al. 2019",
    "CPR22": "Cavalcante et al. 2022",
}
# Attributes that are true of every multi-span type, or that belong to one component rather than to a bridge.
UNTELLING = {"BoxGirder", "Disc", "Lng"}


def read(name: str) -> list[dict[str, str]]:
    path = Path(str(distribution("simcenter-dlml").locate_file(f"{SOURCE}/{name}/fragility.csv")))
    with path.open(newline="") as lines:
        return list(csv.DictReader(lines))


def curves(row: dict[str, str]) -> list[tuple[int, str, str]]:
    found = [(state, row[f"LS{state}-Theta_0"], row[f"LS{state}-Theta_1"]) for state in range(1, 5)]
    return [curve for curve in found if curve[1]]


def hazus() -> Iterator[list[object]]:
    yield ["class", "imt", "unit", "state", "state_name", "median", "beta"]
    for row in read("portfolio/Hazus v5.1"):
        if row["ID"].startswith("HWB.GS."):
            for state, median, beta in curves(row):
                yield [row["ID"].replace(".GS.", ""), "SA(1.0)", "g", state, STATES[state - 1], median, beta]


def california() -> Iterator[list[object]]:
    """A type is one study's model of one bridge, so it has one curve for each component."""
    types: dict[str, dict[str, tuple[str, dict[str, str]]]] = {}
    for row in read("component/California RC Bridges 2025"):
        _, era, spans, bents, abutments, component, *attributes, study = row["ID"].split(".")
        # Approaches come from a study of embankments. A bearing's two directions are alternatives.
        if component != "Approach" and "Trn" not in attributes:
            name = ".".join([era, spans, bents, abutments, *(a for a in attributes if a not in UNTELLING)])
            if types.setdefault(name, {}).setdefault(component, (study, row))[1] is not row:
                raise SystemExit(f"{name} would have two curves for {component}.")
    yield ["type", "component", "kind", "state", "median", "beta", "imt", "source"]
    for name, rows in types.items():
        # Without their columns' curves, two types would seem unable to collapse.
        if "Column" in rows or ".C0." in name:
            for code in sorted(rows, key=list(COMPONENTS).index):
                study, row = rows[code]
                for curve in curves(row):
                    yield [name, *COMPONENTS[code], *curve, "SA(1.0)", STUDIES[study]]


def write(name: str, rows: Iterable[list[object]]) -> None:
    with (TARGET / name).open("w", newline="") as target:
        csv.writer(target, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    write("hazus_bridges.csv", hazus())
    write("california_components.csv", california())
