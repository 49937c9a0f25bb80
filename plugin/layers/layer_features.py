"""A QGIS vector layer as features that are safe to read on a worker thread."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsFields,
    QgsLayerMetadata,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt.QtCore import QVariant

from ...core.errors import InputError
from ...core.formats.table import BLOCK_ROWS
from ..compat import NESTED_TYPE_IDS, as_text, gdal_errors, make_field, plain, type_id
from .batch import Batch
from .features import Features
from .locations import wkb_of
from .provenance import nature_of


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
        self.crs, self.wkb_type = layer.crs(), layer.wkbType()
        # Few formats hold lists and objects, so these become JSON text.
        self._nested = [
            field.name()
            for field in layer.fields()
            if type_id(field) in NESTED_TYPE_IDS or field.typeName() == "JSON"
        ]
        self.fields = QgsFields()
        for field in layer.fields():
            self.fields.append(make_field(field.name(), str) if field.name() in self._nested else field)
        self._ogr_source = layer.source() if layer.providerType() == "ogr" else ""
        self.count = len(self._request.filterFids()) or layer.featureCount()
        self.nature, self.metadata = nature_of(layer), QgsLayerMetadata(layer.metadata())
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
        names, scalars = self.fields.names(), self._json_scalars()
        features = self._snapshot.getFeatures(self._request)
        try:
            while chunk := list(islice(features, BLOCK_ROWS)):
                values = zip(*[feature.attributes() for feature in chunk])
                columns = dict(zip(names, map(_without_variants, values)))
                for name in self._nested:
                    columns[name] = [
                        scalars.get((name, feature.id())) if value is None else as_text(value)
                        for feature, value in zip(chunk, columns[name])
                    ]
                yield Batch(columns, [wkb_of(feature.geometry()) for feature in chunk])
        finally:
            features.close()

    def _json_scalars(self) -> dict[tuple[str, int], str]:
        """GDAL types a GeoJSON field that mixes numbers and text as JSON, whose values QGIS then loses."""
        if not (self._nested and self._ogr_source):
            return {}
        parts = QgsProviderRegistry.instance().decodeUri("ogr", self._ogr_source)
        path = (parts.get("vsiPrefix") or "") + parts["path"] + (parts.get("vsiSuffix") or "")
        try:
            with gdal_errors():
                dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
                return {
                    (name, feature.GetFID()): feature.GetFieldAsString(name)
                    for feature in dataset.GetLayer(parts.get("layerName") or parts.get("layerId") or 0)
                    for name in self._nested
                    if feature.GetFieldIndex(name) >= 0 and feature.IsFieldSetAndNotNull(name)
                }
        except RuntimeError as error:
            raise InputError(f"{self.name} cannot be read ({error}). Save it as a GeoPackage.") from None


def _without_variants(values: tuple[Any, ...]) -> list[Any]:
    return list(map(plain, values)) if QVariant in set(map(type, values)) else list(values)
