"""ShakeWise: earthquake damage probabilities for a city, inside QGIS."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """Make the plugin object. The import waits until now so that `core` works without QGIS."""
    from .plugin.main import ShakeWisePlugin

    return ShakeWisePlugin(iface)
