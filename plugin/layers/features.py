"""Features in batches of columns, from a QGIS layer or from a table, safe to read on a worker thread."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QVariant

from ...core.arrays import Flags, Floats
from ...core.damage import Status
from ...core.errors import InputError
from ...core.feedback import Notes, Progress, no_progress
from ...core.formats.numbers import as_numbers
from ...core.formats.table import BLOCK_ROWS, MISSING_WORDS, Table
from ...core.names import label_of, listed
from ...core.roles import coordinate_fields, wkt_field
from ..compat import make_field, plain
from .locations import Locator, Places, point_wkbs, wgs84
from .provenance import nature_of

_DATE = re.compile(r"([0-9]{4})[-/][0-9]{2}[-/][0-9]{2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.]([0-9]{4})")


@dataclass
class Batch:
    """Consecutive features: a list of values for each field, None where NULL, and each one's geometry."""

    columns: dict[str, list[Any]]
    wkbs: list[bytes | None]
    # The text that the values came from knows its decimal mark.
    table: Table | None = None
    found_places: Places | None = None
    # For each field, the first value met that was wanted as a number and is none.
    unreadable: dict[str, str] = field(default_factory=dict)

    @property
    def places(self) -> Places:
        """A table without geometry is nowhere, which is no fault if its shaking does not depend on place."""
        if self.found_places is not None:
            return self.found_places
        lon, lat = np.full((2, len(self)), np.nan)
        return Places(lon, lat, np.full(len(self), Status.OK, object))

    def __len__(self) -> int:
        return len(self.wkbs)

    def numbers(self, name: str) -> Floats:
        """Return a field as floats, NaN where it holds no number."""
        return self._noting_unreadable(name, self._parsed(name))

    def years(self, name: str) -> Floats:
        """Like `numbers`, but a date gives its year."""
        years = self._parsed(name)
        for row in np.flatnonzero(np.isnan(years)).tolist():
            years[row] = _year_of(self.columns[name][row])
        return self._noting_unreadable(name, years)

    def _parsed(self, name: str) -> Floats:
        return self.table.lenient_numbers(name) if self.table else as_numbers(self.columns[name])

    def _noting_unreadable(self, name: str, numbers: Floats) -> Floats:
        texts = (label_of(self.columns[name][row]) for row in np.flatnonzero(np.isnan(numbers)))
        first = next((text for text in texts if text.casefold() not in MISSING_WORDS), None)
        if first is not None:
            self.unreadable.setdefault(name, first)
        return numbers


class Features(ABC):
    """An inventory or any other layer. One without geometry takes it from coordinate or WKT fields."""

    name: str
    # Where it came from, without passwords.
    source: str
    fields: QgsFields
    crs: QgsCoordinateReferenceSystem
    wkb_type: Any
    # Negative if the provider cannot tell.
    count: int
    # A field whose values can stay the feature ids of a GeoPackage.
    key_field: str | None = None
    nature = ""
    # Whether fewer features than `count` mean a fault, rather than a filter or an estimate.
    promises_count = False

    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self.notes = Notes()
        self.context = context
        self._coordinates: tuple[str, str] | None = None
        self._wkt: str | None = None

    @abstractmethod
    def _read(self) -> Iterator[Batch]: ...

    @property
    def is_spatial(self) -> bool:
        return self.wkb_type != QgsWkbTypes.Type.NoGeometry

    @property
    def geometry_type(self) -> Any:
        return QgsWkbTypes.geometryType(self.wkb_type)

    def settle_geometry(self, crs: QgsCoordinateReferenceSystem, crs_flag: str) -> None:
        """Find the geometry and its CRS. `crs`, if valid, is the user's word on the latter."""
        if not self.is_spatial:
            self._find_geometry_fields()
            self.crs = crs if crs.isValid() else wgs84()
            columns = self._coordinates or ([self._wkt] if self._wkt else [])
            if columns:
                self.notes.say(f"{self.name} is placed by {' and '.join(columns)}, in {_crs_name(self.crs)}.")
        elif crs.isValid():
            if self.crs.isValid() and self.crs != crs:
                self.notes.warn(f"{self.name} is in {_crs_name(self.crs)}, but is read as {_crs_name(crs)}.")
            self.crs = crs
        elif not self.crs.isValid():
            raise InputError(f"{self.name} has no CRS. Set it in QGIS, or give it ({crs_flag} EPSG:4326).")

    def require_geometry(self) -> None:
        if not self.is_spatial:
            raise InputError(
                f"{self.name} has no geometry, and no coordinates among {listed(self.fields.names(), 20)}. "
                "Name its coordinate columns longitude and latitude."
            )

    def batches(self, progress: Progress = no_progress, *, located: bool = True) -> Iterator[Batch]:
        """Yield every feature in order. With `located`, each batch of a spatial source has its places."""
        locator = Locator(self.crs, self.context, self.name) if located and self.is_spatial else None
        done = 0
        unreadable: dict[str, str] = {}
        for batch in self._read():
            batch.unreadable = unreadable
            if locator:
                self._locate(batch, locator)
            yield batch
            done += len(batch)
            progress(min(done / self.count, 1.0) if self.count > 0 else 0.0)
        for name, text in unreadable.items():
            self.notes.warn(
                f"{self.name}: '{name}' holds values such as '{text}' that are no sure number, and count as "
                "missing. Write them as plain numbers, without thousands separators."
            )
        if self.promises_count and done < self.count:
            self.notes.warn(
                f"{self.name} should hold {self.count:,} features, but only {done:,} could be read. "
                "The file may be cut off; obtain it again."
            )

    def as_table(self) -> Table:
        """Return the attributes as a table, numbering the features from 1."""
        rows = (row for batch in self._read() for row in zip(*batch.columns.values()))
        cells = ([label_of(value).replace("\0", "") for value in row] for row in rows)
        return Table.from_rows(self.name, self.fields.names(), enumerate(cells, 1))

    def _find_geometry_fields(self) -> None:
        self._coordinates = coordinate_fields(self.fields.names())
        self._wkt = wkt_field(self.fields.names())
        if self._wkt:
            texts = (text for batch in islice(self._read(), 1) for text in batch.columns[self._wkt] if text)
            shapes = (QgsGeometry.fromWkt(str(text)) for text in islice(texts, 100))
            first = next((shape for shape in shapes if not shape.isNull()), None)
            if first is not None:
                self.wkb_type, self._coordinates = QgsWkbTypes.multiType(first.wkbType()), None
                return
        self._wkt = None
        if self._coordinates:
            self.wkb_type = QgsWkbTypes.Type.Point

    def _locate(self, batch: Batch, locator: Locator) -> None:
        if self._coordinates:
            x, y = map(batch.numbers, self._coordinates)
            batch.found_places = locator.of_points(
                x, y, _is_filled(batch, self._coordinates, np.isnan(x + y))
            )
            # A point that is not on Earth would stretch the layer's extent; its coordinates stay as fields.
            batch.wkbs = point_wkbs(x, y, batch.places.status == Status.OK)
            return
        if self._wkt:
            batch.wkbs = [_multipart_wkb(text) for text in batch.columns[self._wkt]]
        batch.found_places = locator.of_wkbs(batch.wkbs)


class LayerFeatures(Features):
    """A snapshot of a vector layer, with its filter and uncommitted edits. Make it on the main thread."""

    def __init__(
        self,
        layer: QgsVectorLayer,
        context: QgsCoordinateTransformContext,
        request: QgsFeatureRequest | None = None,
    ) -> None:
        super().__init__(context)
        self._snapshot = QgsVectorLayerFeatureSource(layer)
        self._request = request or QgsFeatureRequest()
        self.name, self.source = layer.name(), layer.publicSource()
        self.fields, self.crs, self.wkb_type = layer.fields(), layer.crs(), layer.wkbType()
        self.count = len(self._request.filterFids()) or layer.featureCount()
        self.nature = nature_of(layer)
        self.promises_count = request is None and layer.providerType() == "ogr" and not layer.subsetString()
        if request is not None:
            self.notes.say(f"Only a selection of {self.name} is used.")
        keys = layer.primaryKeyAttributes()
        if layer.storageType() == "GPKG" and len(keys) == 1 and not layer.isModified():
            self.key_field = self.fields[keys[0]].name()
        if layer.isModified():
            self.notes.say(f"{self.name} has unsaved edits, which are included.")
        if layer.subsetString():
            self.notes.say(f"{self.name} is filtered: {layer.subsetString()}")

    def _read(self) -> Iterator[Batch]:
        features = self._snapshot.getFeatures(self._request)
        names = self.fields.names()
        try:
            while chunk := list(islice(features, BLOCK_ROWS)):
                columns = zip(*[feature.attributes() for feature in chunk])
                wkbs = [_wkb(feature.geometry()) for feature in chunk]
                yield Batch(dict(zip(names, map(_without_variants, columns))), wkbs)
        finally:
            features.close()


class TableFeatures(Features):
    """The rows of a table, each column in the type that holds it without loss."""

    def __init__(self, table: Table, source: str, context: QgsCoordinateTransformContext) -> None:
        super().__init__(context)
        self._table = table
        self.name, self.source, self.count = table.name, source, len(table)
        self.crs, self.wkb_type = QgsCoordinateReferenceSystem(), QgsWkbTypes.Type.NoGeometry
        self.fields = QgsFields()
        for column in table.columns:
            self.fields.append(make_field(column, table.type_of(column)))
        self.notes.extend(table.notes)

    def as_table(self) -> Table:
        return self._table

    def _read(self) -> Iterator[Batch]:
        for part in self._table.parts():
            yield Batch({column: part.values(column) for column in part.columns}, [None] * len(part), part)


def _year_of(value: Any) -> float:
    if isinstance(value, QDateTime):
        value = value.date()
    if isinstance(value, QDate):
        return value.year() if value.isValid() else np.nan
    date = _DATE.match(label_of(value))
    return int(date[1] or date[2]) if date else np.nan


def _crs_name(crs: QgsCoordinateReferenceSystem) -> str:
    return f"{crs.description()} ({crs.authid()})" if crs.authid() else "a custom CRS"


def _is_filled(batch: Batch, names: tuple[str, str], is_doubtful: Flags) -> Flags:
    """Tell coordinates that are absent from those that are present and may be unreadable."""
    is_filled = ~is_doubtful
    for row in np.flatnonzero(is_doubtful).tolist():
        is_filled[row] = any(
            label_of(batch.columns[name][row]).casefold() not in MISSING_WORDS for name in names
        )
    return is_filled


def _without_variants(values: tuple[Any, ...]) -> list[Any]:
    return list(map(plain, values)) if QVariant in set(map(type, values)) else list(values)


def _wkb(geometry: QgsGeometry) -> bytes | None:
    return None if geometry.isEmpty() else geometry.asWkb().data()


def _multipart_wkb(text: Any) -> bytes | None:
    geometry = QgsGeometry.fromWkt(str(text or ""))
    geometry.convertToMultiType()
    return _wkb(geometry)
