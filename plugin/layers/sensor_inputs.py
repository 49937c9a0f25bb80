"""Layers of stations, candidates, readings and excluded areas, as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np
from qgis.core import QgsExpression, QgsExpressionContext, QgsGeometry, QgsWkbTypes

from ...core.arrays import Flags, Floats, Texts
from ...core.damage import Status
from ...core.errors import InputError
from ...core.feedback import Progress, no_progress
from ...core.names import counted, id_of, listed
from ...core.sensors.site_list import Points
from ...core.shaking.coverage import Sites
from .batch import Batch
from .features import Features
from .locations import geometry_of
from .writers import as_features
from .zones import PolygonCoverage

Filter = Callable[[Batch], Flags]


@dataclass(frozen=True)
class PointTable:
    """Features' ids and places, with some of their fields, all of shape (m,)."""

    points: Points
    numbers: dict[str, Floats]
    texts: dict[str, Texts]
    passes: Flags


def read_points(
    features: Features,
    id_field: str | None,
    numbers: Sequence[str] = (),
    texts: Sequence[str] = (),
    test: Filter | None = None,
    progress: Progress = no_progress,
) -> PointTable:
    if not (id_field or features.is_spatial):
        raise InputError(
            f"{features.name} has neither ids nor places among {listed(features.fields.names(), 20)}. Name a "
            "column id, or two longitude and latitude."
        )
    number_parts, text_parts = [], []
    for batch in features.batches(progress):
        passes = test(batch) if test else np.ones(len(batch))
        number_parts.append([batch.places.lon, batch.places.lat, passes, *map(batch.numbers, numbers)])
        ids = batch.ids(id_field) if id_field else [""] * len(batch)
        text_parts.append(
            np.array([ids, *([id_of(each) for each in batch.labels(name)] for name in texts)], object)
        )
    if not number_parts:
        raise InputError(f"{features.name} has no features. Check its filter or selection.")
    (lon, lat, passes, *values), (ids, *labels) = np.hstack(number_parts), np.hstack(text_parts)
    points = Points(features.name, ids, lon, lat)
    return PointTable(points, dict(zip(numbers, values)), dict(zip(texts, labels)), passes > 0)


def expression_filter(text: str, features: Features, context: QgsExpressionContext, flag: str) -> Filter:
    """Return a test of which features a QGIS expression is true for."""
    expression, context = QgsExpression(text), QgsExpressionContext(context)
    context.setFields(features.fields)

    def refusal(problem: str) -> InputError:
        return InputError(
            f"The expression {text} ({flag}) fails on {features.name}: {problem.strip().rstrip('.')}. Put "
            f"text in single quotes. Its fields are {listed(features.fields.names(), 20)}."
        )

    if expression.hasParserError():
        raise refusal(expression.parserErrorString().splitlines()[0])
    if not expression.prepare(context) and expression.hasEvalError():
        raise refusal(expression.evalErrorString())

    def test(batch: Batch) -> Flags:
        passes = []
        for feature in as_features(batch):
            feature.setFields(features.fields, False)
            context.setFeature(feature)
            passes.append(bool(expression.evaluate(context)))
            if expression.hasEvalError():
                raise refusal(expression.evalErrorString())
        return np.array(passes, bool)

    return test


def excluded_areas(features: Features, progress: Progress = no_progress) -> Callable[[Floats, Floats], Flags]:
    """Return a test of whether longitudes and latitudes lie in any polygon, or on its edge."""
    polygon = QgsWkbTypes.GeometryType.PolygonGeometry
    if features.geometry_type != polygon:
        raise InputError(
            f"{features.name} (--exclude) holds no polygons. Buffer points or lines into areas first."
        )
    parts: list[QgsGeometry] = []
    shapeless = 0
    for batch in features.batches(progress):
        if (batch.places.status == Status.BAD_COORDINATES).any():
            raise InputError(
                f"An area of {features.name} (--exclude) is not on Earth. Check its CRS (--crs)."
            )
        # Where the parts of one invalid shape overlap, a test of the whole would call a place outside.
        shapes = [geometry_of(wkb) for wkb in batch.wkbs if wkb]
        parts += [QgsGeometry(part.segmentize()) for shape in shapes for part in shape.constParts()]
        shapeless += len(batch) - len(shapes)
    if shapeless or any(part.type() != polygon for part in parts):
        others = shapeless + sum(part.type() != polygon for part in parts)
        features.notes.warn(
            f"{features.name}: {counted(others, 'shape')} with no area, which exclude nothing."
        )
    coverage = PolygonCoverage(parts, {"any": np.ones(len(parts))}, features)
    return lambda lon, lat: coverage.locate(Sites(lon, lat)).inside
