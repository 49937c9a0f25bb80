"""Writing batches of features to one new file."""

from __future__ import annotations

import csv
import json
import sqlite3
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from ...core.arrays import nullable
from ...core.feedback import Notes
from ...core.formats.table import spreadsheet_safe
from ...core.names import SHAPEFILE_NAME_LENGTH, listed, unused_name
from ...core.roles import coordinate_fields
from ..compat import DOUBLE_TYPE_ID, INTEGER_TYPE_IDS, PLAIN_TYPE_IDS, STRING_TYPE_ID, gdal_errors, type_id
from .features import Batch
from .locations import geometry_of

_SHAPEFILE_TEXT_BYTES = 254


@dataclass(frozen=True)
class Schema:
    """The shape of an output. `key_field`, if any, holds unique rising integers to keep as feature ids."""

    fields: QgsFields
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    context: QgsCoordinateTransformContext
    key_field: str | None = None


class Writer(Protocol):
    def write(self, batch: Batch) -> None:
        """Append a batch whose columns are in the schema's order."""

    def finish(self) -> None:
        """Complete and close the file."""

    def close(self) -> None:
        """Let go of the file, complete or not."""


def open_writer(path: Path, layer_name: str, schema: Schema, notes: Notes) -> Writer:
    """Return the writer for the path's extension."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        return _CsvWriter(path, schema, notes)
    is_plain = all(type_id(field) in PLAIN_TYPE_IDS for field in schema.fields)
    is_flat = schema.wkb_type == QgsWkbTypes.flatType(schema.wkb_type)
    is_simple = schema.wkb_type != QgsWkbTypes.Type.Unknown and not QgsWkbTypes.isCurvedType(schema.wkb_type)
    if suffix == ".gpkg" and is_plain and is_flat and is_simple:
        return _BulkGeoPackageWriter(path, layer_name, schema, notes)
    return _QgisWriter(path, layer_name, schema, notes)


def as_features(batch: Batch) -> list[QgsFeature]:
    features = []
    for wkb, values in zip(batch.wkbs, zip(*batch.columns.values())):
        feature = QgsFeature()
        feature.setAttributes(list(values))
        if wkb is not None:
            feature.setGeometry(geometry_of(wkb))
        features.append(feature)
    return features


def quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def geopackage_columns(schema: Schema) -> tuple[str, str]:
    """Return names for the id and geometry columns that no ordinary field has."""
    names = schema.fields.names()
    return schema.key_field or unused_name("fid", names), unused_name("geom", names)


class _QgisWriter:
    """Any format and field type, through QGIS."""

    def __init__(self, path: Path, layer_name: str, schema: Schema, notes: Notes, *, indexed: bool = True):
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix.lower())
        options.layerName, options.fileEncoding = layer_name, "UTF-8"
        self._notes, self._is_shapefile = notes, options.driverName == "ESRI Shapefile"
        if options.driverName == "GPKG":
            key, geometry = geopackage_columns(schema)
            index = "YES" if indexed else "NO"
            options.layerOptions = [f"FID={key}", f"GEOMETRY_NAME={geometry}", f"SPATIAL_INDEX={index}"]
        elif options.driverName == "GeoJSON" and not schema.crs.authid().startswith("EPSG:"):
            # GeoJSON can name only an EPSG code, so any other CRS is transformed to WGS 84.
            options.layerOptions = ["RFC7946=YES", "COORDINATE_PRECISION=12"]
        long_names = [name for name in schema.fields.names() if len(name.encode()) > SHAPEFILE_NAME_LENGTH]
        if self._is_shapefile and long_names:
            notes.warn(f"A shapefile cuts field names to 10 characters: {listed(long_names)}.")
        self._writer = QgsVectorFileWriter.create(
            str(path), schema.fields, schema.wkb_type, schema.crs, schema.context, options
        )
        self._check(True)

    def write(self, batch: Batch) -> None:
        if self._is_shapefile:
            for name, values in batch.columns.items():
                if any(
                    isinstance(text, str) and len(text.encode()) > _SHAPEFILE_TEXT_BYTES for text in values
                ):
                    self._notes.warn(f"A shapefile cuts '{name}' at 254 bytes. A GeoPackage keeps it whole.")
        self._check(self._writer.addFeatures(as_features(batch)))

    def finish(self) -> None:
        self._check(self._writer.flushBuffer())
        self.close()

    def close(self) -> None:
        # The writer closes its file when it is destroyed.
        self._writer = None

    def _check(self, succeeded: bool) -> None:
        if not succeeded or self._writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            message = self._writer.errorMessage()
            self.close()
            raise OSError(message)


class _BulkGeoPackageWriter:
    """Plain fields and 2D shapes, several times faster than feature by feature.

    QGIS makes the empty layer and GDAL indexes it; only the rows go straight into SQLite.
    """

    def __init__(self, path: Path, layer_name: str, schema: Schema, notes: Notes) -> None:
        _QgisWriter(path, layer_name, schema, notes, indexed=False).finish()
        self._path, self._layer_name = path, layer_name
        self._connection = sqlite3.connect(path)
        # The file is private until it is complete, so it needs no journal.
        self._connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;")
        self._geometry = self._connection.execute(
            "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?", (layer_name,)
        ).fetchone()
        names = schema.fields.names()
        if self._geometry:
            names.append(self._geometry[0])
            # GeoPackage binary: magic, version 0, little-endian with no envelope, the CRS; then the WKB.
            self._header = struct.pack("<2sBBi", b"GP", 0, 1, self._geometry[1])
        columns, slots = ", ".join(map(quoted, names)), ", ".join("?" * len(names))
        # Names are quoted, and values are bound.
        self._insert = f"INSERT INTO {quoted(layer_name)} ({columns}) VALUES ({slots})"  # nosec B608

    def write(self, batch: Batch) -> None:
        columns = list(batch.columns.values())
        if self._geometry:
            columns.append([wkb and bytearray(self._header + wkb) for wkb in batch.wkbs])
        self._connection.executemany(self._insert, zip(*columns))

    def finish(self) -> None:
        self._connection.commit()
        self.close()
        if self._geometry:
            with gdal_errors():
                dataset = gdal.OpenEx(
                    str(self._path), gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR
                )
                names = f"{literal(self._layer_name)}, {literal(self._geometry[0])}"
                dataset.ReleaseResultSet(dataset.ExecuteSQL(f"SELECT CreateSpatialIndex({names})"))
                dataset.ExecuteSQL(f"RECOMPUTE EXTENT ON {self._layer_name}")
                del dataset

    def close(self) -> None:
        self._connection.close()


class _CsvWriter:
    """UTF-8 with commas. Geometry becomes each feature's WGS 84 place, unless the fields already hold it."""

    def __init__(self, path: Path, schema: Schema, notes: Notes) -> None:
        names = schema.fields.names()
        self._type_ids = [type_id(field) for field in schema.fields]
        types = [
            "Integer64" if i in INTEGER_TYPE_IDS else "Real" if i == DOUBLE_TYPE_ID else "String"
            for i in self._type_ids
        ]
        self._adds_place = schema.wkb_type != QgsWkbTypes.Type.NoGeometry and not coordinate_fields(names)
        if self._adds_place:
            names += [unused_name("longitude", names), unused_name("latitude", names)]
            types += ["Real", "Real"]
        self._notes = notes
        # Tells QGIS the column types.
        path.with_suffix(".csvt").write_text(",".join(types) + "\n", encoding="utf-8")
        self._file = path.open("w", encoding="utf-8", newline="")
        self._rows = csv.writer(self._file)
        self._rows.writerow(map(spreadsheet_safe, names))

    def write(self, batch: Batch) -> None:
        columns = [self._cells(*column) for column in zip(batch.columns.items(), self._type_ids)]
        if self._adds_place and batch.places:
            columns += [nullable(batch.places.lon), nullable(batch.places.lat)]
        self._rows.writerows(zip(*columns))

    def finish(self) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def _cells(self, column: tuple[str, list[Any]], kind: int) -> list[Any]:
        name, values = column
        if kind in PLAIN_TYPE_IDS and kind != STRING_TYPE_ID:
            return values
        texts = values if set(map(type, values)) <= {str, type(None)} else list(map(_as_text, values))
        guarded = {text: safe for text in set(texts) if text and (safe := spreadsheet_safe(text)) != text}
        if guarded:
            self._notes.warn(f"In '{name}', text that a spreadsheet would run as a formula has a leading '.")
        return [guarded.get(text, text) for text in texts]


def _as_text(value: Any) -> str | None:
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    if isinstance(value, QByteArray):
        return bytes(value).hex()
    if isinstance(value, (list, dict)):
        return json.dumps(value, ensure_ascii=False, default=_as_text)
    return None if value is None else str(value)
