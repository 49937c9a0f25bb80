import configparser
import subprocess
import sys
import zipfile

import tomllib
from samples import ROOT

from shakewise.scripts.build_zip import build_zip

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def test_core_needs_neither_qgis_nor_qt_nor_matplotlib():
    program = """
import importlib, pkgutil, sys
import shakewise.core
for module in pkgutil.walk_packages(shakewise.core.__path__, "shakewise.core."):
    importlib.import_module(module.name)
print(*{name.split(".")[0] for name in sys.modules})
"""
    loaded = set(
        subprocess.run(
            [sys.executable, "-c", program], capture_output=True, text=True, check=True
        ).stdout.split()
    )
    assert "scipy" in loaded
    assert not loaded & {"qgis", "PyQt5", "PyQt6", "osgeo", "matplotlib"}


def test_the_zip_is_one_clean_plugin_folder(tmp_path):
    with zipfile.ZipFile(build_zip(tmp_path)) as archive:
        names = archive.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("shakewise/metadata.txt").decode())
    general = dict(metadata["general"])
    assert {name.split("/")[0] for name in names} == {"shakewise"}
    assert {
        "shakewise/LICENSE",
        "shakewise/resources/curves/NOTICE.txt",
        f"shakewise/{general['icon']}",
    } <= set(names)
    assert not [name for name in names if "tests" in name or "pycache" in name]
    assert (general["qgisminimumversion"], general["qgismaximumversion"]) == ("3.22", "4.99")
    assert general["version"] == PROJECT["project"]["version"]


def test_every_package_is_declared():
    folders = [
        path.parent.relative_to(ROOT)
        for top in ("core", "plugin")
        for path in (ROOT / top).rglob("__init__.py")
    ]
    found = {"shakewise", *(".".join(["shakewise", *folder.parts]) for folder in folders)}
    assert found == set(PROJECT["tool"]["setuptools"]["packages"])
