"""Runs under .peers: pygmm's medians and sigmas of PGA, PGV, SA(0.3) and SA(1.0)."""

import json
import logging
import sys
import warnings
from pathlib import Path

import numpy as np
import pygmm

MODELS = {"boore2014": pygmm.BooreStewartSeyhanAtkinson2014, "akkar2014": pygmm.AkkarSandikkayaBommer2014}


def predict(model, **scenario):
    found = MODELS[model](pygmm.Scenario(**scenario))
    rows = [int(np.flatnonzero(np.isclose(found.periods, period))[0]) for period in (0.3, 1.0)]
    return [
        [found.pga, found.pgv, *found.spec_accels[rows]],
        [found.ln_std_pga, found.ln_std_pgv, *found.ln_stds[rows]],
    ]


# Some cases are outside the models' ranges on purpose.
warnings.simplefilter("ignore")
logging.disable()
Path(sys.argv[1]).write_text(json.dumps([predict(**case) for case in json.load(sys.stdin)]))
