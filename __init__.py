"""ShakeWise: earthquake damage probabilities for a city, inside QGIS."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """Make the plugin object. The import waits until now so that `core` works without QGIS."""
    from .plugin.launch import WaitingPlugin
    from .plugin.packages import lacking_essentials

    if problem := lacking_essentials():
        return WaitingPlugin(iface, problem)
    from .plugin.main import ShakeWisePlugin

    return ShakeWisePlugin(iface)
