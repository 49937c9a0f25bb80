"""Where the plugin is, and the versions that a result records."""

from __future__ import annotations

import configparser
import platform
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
import scipy
from osgeo import gdal
from qgis.core import Qgis

ROOT = Path(__file__).parents[1]
ICON_PATH = ROOT / "resources" / "icons" / "shakewise.svg"


def plugin_version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def now() -> str:
    return datetime.now(timezone.utc).isoformat(timespec="seconds")


def versions() -> dict[str, str]:
    return {
        "ShakeWise": plugin_version(),
        "QGIS": Qgis.QGIS_VERSION,
        "GDAL": gdal.__version__,
        "Python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
    }
