"""Run by .peers: PySensors' placement and reconstruction, from the arrays of an .npz."""

import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pysensors

warnings.filterwarnings("ignore", "noise is None")
request, answers = json.load(sys.stdin), []
with np.load(request["arrays"]) as arrays:
    learnt, held = arrays["learnt"].T, arrays["held"].T
mean = learnt.mean(axis=0)
for count in request["counts"]:
    start = time.perf_counter()
    model = pysensors.SSPOR(pysensors.basis.SVD(count, random_state=0), n_sensors=count)
    sensors = model.fit(learnt - mean, quiet=True, seed=0).get_selected_sensors()
    answer = {"seconds": time.perf_counter() - start}
    for name, method in (("default", None), ("unregularized", "unregularized")):
        estimate = mean + model.predict((held - mean)[:, sensors], method=method)
        answer[name] = float(np.sqrt(np.mean((estimate - held) ** 2)))
    answers.append(answer)
Path(sys.argv[1]).write_text(json.dumps(answers))
