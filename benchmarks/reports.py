"""The summary with its ranges, and the situation sheet, as whole commands beside `assess`."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from shakewise.benchmarks.assess import ROOT, Cost, measure, measure_in_turn, verdict
from shakewise.benchmarks.workload import CITY_CLASSES, CITY_DEGREES, make_inventory, write_shaking

COUNT, LARGER, SUMMARY_SECONDS, SHEET_SECONDS = 32_334, (129_336, 517_344), 10, 15
COMMAND = str(ROOT / ".venv/bin/shakewise")
ASSESS = [COMMAND, "assess", "--assets", "assets.csv", "--shaking", "grid.xml", "--output", "damage.gpkg"]
INPUTS = ["--damage", "damage.gpkg", "--zones", "zones.geojson"]
SUMMARY = [COMMAND, "summarize", *INPUTS, "--output", "summary.gpkg"]
SHEET = [COMMAND, "report", *INPUTS, "--pages", "sheet", "--output", "sheet.pdf"]


def write_city(folder: Path, count: int) -> None:
    """It has values and occupants, and twenty zones."""
    city = make_inventory(count, CITY_CLASSES.split(), CITY_DEGREES)
    with (folder / "assets.csv").open("w") as file:
        file.write("id,lon,lat,class,occupancy,replacement_cost,occupants\n")
        for index, (lon, lat, name) in enumerate(zip(city.lon, city.lat, city.classes)):
            file.write(
                f"a{index},{lon:.6f},{lat:.6f},{name},RES{index % 3 + 1},{100_000 + index},{index % 7}\n"
            )
    write_shaking(folder)
    features = []
    for index in range(20):
        corners = ((index % 5 + x, index // 5 + y) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0)))
        ring = [[20.45 + CITY_DEGREES * x / 5, 43.45 + CITY_DEGREES * y / 4] for x, y in corners]
        shape = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": {"name": f"Zone {index}"}, "geometry": shape})
    (folder / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def costs_of(count: int, commands: dict[str, list[str]], repeats: int) -> dict[str, Cost]:
    with tempfile.TemporaryDirectory() as name:
        # Written by a child, whose memory would otherwise count in that of every process started here.
        subprocess.run([sys.executable, __file__, name, str(count)], check=True)
        measure(ASSESS, Path(name))
        return measure_in_turn(commands, Path(name), repeats)


def main() -> bool:
    costs = costs_of(COUNT, {"assess": ASSESS, "summary": SUMMARY, "sheet": SHEET}, 3)
    outcomes = []
    for label, target in (("summary", SUMMARY_SECONDS), ("sheet", SHEET_SECONDS)):
        seconds, megabytes = costs[label]
        outcomes.append(seconds < target)
        print(
            f"{COUNT:,} buildings, {label}: {seconds:.1f} s, {seconds / costs['assess'].seconds:.1f} times "
            f"assess; {megabytes:.0f} MB  {verdict(outcomes[-1])}"
        )
    sizes = {COUNT: costs["summary"], **{count: costs_of(count, {"": SUMMARY}, 1)[""] for count in LARGER}}
    for count in LARGER:
        print(f"{count:,} buildings, summary: {sizes[count].seconds:.1f} s, {sizes[count].megabytes:.0f} MB")
    outcomes.append(all(sizes[count].megabytes / count <= sizes[COUNT].megabytes / COUNT for count in LARGER))
    print(f"Memory grows no faster than the buildings  {verdict(outcomes[-1])}")
    return all(outcomes)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        write_city(Path(sys.argv[1]), int(sys.argv[2]))
    else:
        sys.exit(not main())
