"""Optional packages: asking for one in terms that fit this QGIS."""

from __future__ import annotations

import importlib.util
import sys
import sysconfig
from pathlib import Path

from ..core.errors import InputError


def require_package(name: str, purpose: str) -> None:
    """Refuse if a package is absent. It must be one whose installation leaves numpy and scipy alone."""
    if importlib.util.find_spec(name) is None:
        raise InputError(
            f"{purpose} needs the Python package '{name}'. Install it, then restart QGIS:\n{_command(name)}"
        )


def _command(name: str) -> str:
    is_venv = sys.prefix != sys.base_prefix
    if not is_venv and Path("/etc/debian_version").exists() and sysconfig.get_config_var("prefix") == "/usr":
        return f"sudo apt install python3-{name}"
    # sys.executable can be QGIS itself.
    places = (Path(sys.prefix) / each for each in ("python.exe", "Scripts/python.exe", "bin/python3"))
    python = next((str(place) for place in places if place.exists()), "python3")
    return f'"{python}" -m pip install {"" if is_venv else "--user "}{name}'
