"""Run by .peers: a random forest's score on the buildings that each sample leaves out."""

import json
import sys
from pathlib import Path

import numpy as np
from sklearn.ensemble import RandomForestClassifier

request, scores = json.load(sys.stdin), []
with np.load(request["arrays"]) as arrays:
    features, states = arrays["features"], arrays["states"]
for rows in request["samples"]:
    forest = RandomForestClassifier(200, min_samples_leaf=5, random_state=0).fit(features[rows], states[rows])
    reached = forest.predict_proba(features) @ (forest.classes_[:, None] > np.arange(5))
    scores.append(float(np.delete((reached - (states[:, None] > np.arange(5))) ** 2, rows, axis=0).mean()))
Path(sys.argv[1]).write_text(json.dumps(scores))
