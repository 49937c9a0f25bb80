"""Run by the peers' Python: OpenQuake's own reading and evaluation of a fragility model.

Standard input gives the model's path and cases of [curve, median, sigma]. The output file gets each
case's exceedance at the median, and its mean and standard error over draws of the shaking.
"""

import json
import sys
from pathlib import Path

import numpy as np
from openquake.hazardlib import nrml
from openquake.risklib import read_nrml

read_nrml.update_validators()
request = json.load(sys.stdin)
model = nrml.to_python(request["model"])
curves = {name: (imt, functions.build(model.limitStates)) for (imt, name), functions in model.items()}
random = np.random.default_rng(0)
answers = []
for name, median, sigma in request["cases"]:
    imt, functions = curves[name]
    answer = {"imt": imt, "exact": [float(function(np.array([median]))[0]) for function in functions]}
    if request["draws"]:
        shaking = median * np.exp(sigma * random.standard_normal(request["draws"]))
        values = np.array([function(shaking) for function in functions])
        answer["mean"] = values.mean(axis=1).tolist()
        answer["error"] = (values.std(axis=1) / np.sqrt(request["draws"])).tolist()
    answers.append(answer)
Path(sys.argv[1]).write_text(json.dumps(answers))
