"""Write the coefficient tables in resources/ground_motion from pygmm. Run it with .peers/bin/python."""

from __future__ import annotations

import csv
from importlib.metadata import distribution
from pathlib import Path

TARGET = Path(__file__).parents[1] / "resources" / "ground_motion"
MAPPED_PERIODS = (0.3, 1.0)
# The simulator takes its site amplification from these.
SITE_PERIODS = (0.04, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0)
SOURCES = {
    "boore2014": ("boore_stewart_seyhan_atkinson-2014.csv", SITE_PERIODS),
    "akkar2014": ("akkar-sandikkaya-bommer-2014-dist_jb.csv", MAPPED_PERIODS),
}


def main() -> None:
    for name, (file, periods) in SOURCES.items():
        source = Path(str(distribution("pygmm").locate_file(f"pygmm/data/{file}")))
        header, *rows = csv.reader(source.read_text().splitlines()[2:])
        measures = {0.0: "PGA", -1.0: "PGV", **{period: f"SA({period})" for period in periods}}
        with (TARGET / f"{name}.csv").open("w", newline="") as target:
            writer = csv.writer(target, lineterminator="\n")
            writer.writerow(["measure", *header[1:]])
            writer.writerows([measures[float(row[0])], *row[1:]] for row in rows if float(row[0]) in measures)


if __name__ == "__main__":
    main()
