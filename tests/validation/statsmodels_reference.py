"""Runs under .peers: statsmodels' fits on ln(shaking), as parameters and their covariance."""

import json
import sys
from pathlib import Path

import numpy as np
import statsmodels.api as sm
from statsmodels.miscmodels.ordinal_model import OrderedModel


def fit(kind, im, y, trials=None):
    x, y = np.log(im), np.array(y)
    if kind == "ordered":
        model = OrderedModel(y, x[:, None], distr="probit")
        found = model.fit(method="newton", disp=False)
        return {
            "slope": found.params[0],
            "slope_error": found.bse[0],
            "cuts": model.transform_threshold_params(found.params)[1:-1].tolist(),
        }
    if kind == "ols":
        found = sm.OLS(np.log(y), sm.add_constant(x)).fit()
        return {
            "line": found.params.tolist(),
            "covariance": found.cov_params().tolist(),
            "sigma": found.scale**0.5,
        }
    family = sm.families.Binomial(sm.families.links.Probit())
    found = sm.GLM(np.column_stack([y, np.array(trials or 1) - y]), sm.add_constant(x), family).fit(tol=1e-13)
    band = found.get_prediction(sm.add_constant(x)).conf_int(alpha=0.1)
    return {"line": found.params.tolist(), "covariance": found.cov_params().tolist(), "band": band.T.tolist()}


Path(sys.argv[1]).write_text(json.dumps([fit(**case) for case in json.load(sys.stdin)]))
