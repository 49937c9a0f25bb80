"""eqsig's measures of the accelerations in an .npz. It runs in .peers."""

import json
import sys
from pathlib import Path

import eqsig
import numpy as np

request, answers = json.load(sys.stdin), []
with np.load(request["file"]) as stored:
    for index, step in enumerate(request["steps"]):
        signal = eqsig.AccSignal(9.80665 * stored[f"arr_{index}"], step)
        spectrum, hz = eqsig.calc_fa_spectrum(signal, p2_plus=4)
        power = np.abs(spectrum) ** 2
        band = (hz >= 0.25) & (hz <= 20)
        answers.append(
            {
                "pga": signal.pga / 9.80665,
                "pgv": 100 * signal.pgv,
                "arias": eqsig.im.calc_arias_intensity(signal)[-1],
                "d5_95": eqsig.im.calc_sig_dur(signal),
                "tm": (power[band] / hz[band]).sum() / power[band].sum(),
            }
        )
Path(sys.argv[1]).write_text(json.dumps(answers))
