"""A layer of points or polygons as values at places."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...core.arrays import Flags
from ...core.errors import InputError
from ...core.feedback import Progress
from ...core.names import counted
from ...core.shaking.coverage import Coverage
from ...core.shaking.points import PointCoverage
from .features import Features
from .locations import geometry_of
from .zones import PolygonCoverage


def require_points_or_polygons(features: Features, content: str) -> None:
    features.require_geometry()
    kinds = QgsWkbTypes.GeometryType
    if features.geometry_type not in (kinds.PointGeometry, kinds.PolygonGeometry):
        raise InputError(
            f"{features.name} holds neither points nor polygons. Give the {content} as one of them."
        )


def layer_coverage(
    features: Features,
    names: Sequence[str],
    max_distance_km: float,
    crs_flag: str,
    progress: Progress,
    wanted: Flags | None = None,
) -> Coverage:
    """Return these fields of the features. `wanted` chooses among them; those with no place are noted."""
    is_points = features.geometry_type == QgsWkbTypes.GeometryType.PointGeometry
    parts = []
    polygons: list[QgsGeometry] = []
    for batch in features.batches(progress):
        parts.append(np.array([batch.places.lon, batch.places.lat, *map(batch.numbers, names)]))
        if not is_points:
            polygons += map(geometry_of, batch.wkbs)
    lon, lat, *values = np.hstack([np.empty((2 + len(names), 0)), *parts])
    wanted = np.ones(len(lon), bool) if wanted is None else wanted
    is_placed = wanted & ~np.isnan(lon)
    if not is_placed.any():
        raise InputError(f"No feature of {features.name} has a place on Earth. Check its CRS ({crs_flag}).")
    if nowhere := int((wanted & ~is_placed).sum()):
        features.notes.warn(f"{features.name}: {counted(nowhere)} with no place, left out.")
    columns = {name: column[is_placed] for name, column in zip(names, values)}
    if not is_points:
        return PolygonCoverage(
            [polygon for polygon, kept in zip(polygons, is_placed) if kept], columns, features
        )
    points = PointCoverage(lon[is_placed], lat[is_placed], columns, max_distance_km)
    if points.duplicate_count:
        features.notes.warn(
            f"{features.name}: {counted(points.duplicate_count, 'point')} at the same place as another. "
            "The highest value at each place is used."
        )
    return points
