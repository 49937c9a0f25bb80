#!/usr/bin/env bash
# Makes .peers: the programs that results are checked against, apart from QGIS because they need numpy 2.
set -euo pipefail
cd "$(dirname "$0")/.."

/usr/bin/python3 -m venv .peers
.peers/bin/pip install --quiet --no-compile --no-deps openquake-engine==3.26.2 simcenter-dlml==3.2
# OpenQuake's requirements less gdal, which needs a compiler and is not used by damage calculations.
.peers/bin/python - >.peers/requirements.txt <<'PYTHON'
from importlib.metadata import requires
print("\n".join(line for line in requires("openquake.engine") if not line.startswith("gdal")))
PYTHON
.peers/bin/pip install --quiet --no-compile --no-warn-conflicts --requirement .peers/requirements.txt \
    openseespy==3.7.1.2 pygmm==0.8.0 python-sensors==0.4.3 'numpyro>=0.19' 'statsmodels>=0.14' 'pgmpy>=1.1' eqsig==1.2.17
