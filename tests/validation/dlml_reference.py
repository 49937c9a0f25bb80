"""simcenter-dlml's Hazus bridge rules and its tables. It runs in .peers."""

import csv
import json
import runpy
import sys
from importlib.metadata import distribution
from pathlib import Path
from unittest.mock import MagicMock

import numpy as np

FOLDER = Path(
    distribution("simcenter-dlml").locate_file("dlml/data/seismic/transportation_network/portfolio")
)
# The rules import pelicun only to read demands, which are given here instead.
sys.modules["pelicun"] = sys.modules["pelicun.assessment"] = pelicun = MagicMock()
rules = runpy.run_path(str(FOLDER / "Hazus v5.1" / "pelicun_config.py"))


def table(name):
    with (FOLDER / name / "fragility.csv").open() as lines:
        return {row["ID"]: row for row in csv.DictReader(lines)}


def medians_of(bridge, sa10, sa03):
    demands = rules["pd"].DataFrame(
        [[sa03, sa10]], columns=rules["pd"].Index(["SA_0.3", "SA_1.0"], name="type")
    )
    pelicun.DLCalculationAssessment().demand.save_sample.return_value = demands, None
    information, model, components = rules["auto_populate"](
        {
            "GeneralInformation": {**bridge, "assetSubtype": "HwyBridge", "units": {"length": "m"}},
            "Applications": {"DL": {"ApplicationData": {"ground_failure": False, "coupled_EDP": True}}},
            "DL": {"Demands": {"DemandFilePath": ".", "SampleSize": 1}},
        }
    )
    (scaling,) = model["Damage"]["ScalingSpecification"].values()
    factors = [float(np.ravel(scaling.get(f"LS{k}", "*1"))[0][1:]) for k in range(1, 5)]
    row = HAZUS[components.index[0]]
    return [
        information["BridgeHazusClass"],
        [float(row[f"LS{k}-Theta_0"]) * factors[k - 1] for k in range(1, 5)],
    ]


HAZUS = table("Hazus v5.1")
answer = {
    "bridges": [medians_of(*each) for each in json.load(sys.stdin)],
    "systems": table("California RC Bridges 2025"),
}
Path(sys.argv[1]).write_text(json.dumps(answer))
