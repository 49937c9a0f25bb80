"""The demo city as files, and as layers of a project."""

from __future__ import annotations

import csv
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFields,
    QgsFillSymbol,
    QgsGeometry,
    QgsGradientColorRamp,
    QgsLayerTreeGroup,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProject,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor, QFont

from ...core.demo import earthquake
from ...core.demo.city import City, Feature, generate_city
from ...core.feedback import Notes, Progress, progress_between
from ...core.shaking.field import GEOMETRIC_MEAN, SURFACE
from ...core.shaking.measures import working_unit
from ..compat import gdal_errors, make_field
from .batch import Batch
from .output import FileTarget, write_file
from .provenance import describe
from .writers import Schema

GROUP_NAME = "Demo city (synthetic)"
# In the open Atlantic, where it cannot be taken for a real place.
_CRS = "EPSG:32626"
_EASTING, _NORTHING = 500_000.0, 3_700_000.0

# Name: title and symbol, from the top of the map down.
_LAYERS = {
    "districts": ("Districts", {"style": "no", "outline_style": "no"}),
    "fault": ("Fault", {"color": "#5b2a86", "width": "0.8", "line_style": "dash dot"}),
    "bridges": ("Bridges", {"color": "#3d3d3d", "width": "1.2", "capstyle": "flat"}),
    "buildings": ("Buildings", {"color": "#a8a29b", "outline_color": "#8a847d", "outline_width": "0.1"}),
    "levees": ("Levees", {"color": "#5f7d4f", "width": "0.5"}),
    "streets": ("Streets", {"color": "#c4c4c4"}),
    "river": ("River", {"color": "#a6cee3", "outline_style": "no"}),
    "parks": ("Parks", {"color": "#cfe6c3", "outline_style": "no"}),
    "soft_soil": ("Soft soil", {"color": "#e6ebf0", "outline_style": "no"}),
}
_STREET_WIDTHS_M = {"street": 8, "avenue": 17}


@dataclass(frozen=True)
class DemoFiles:
    folder: Path

    @property
    def city(self) -> Path:
        return self.folder / "synthetic_city.gpkg"

    @property
    def shaking(self) -> Path:
        return self.folder / "illustrative_shaking.tif"

    @property
    def bridge_curves(self) -> Path:
        return self.folder / "illustrative_bridge_curves.csv"

    @property
    def paths(self) -> tuple[Path, ...]:
        return self.bridge_curves, self.shaking, self.city

    def layer_source(self, name: str) -> str:
        return f"{self.city}|layername={name}"


def write_demo(files: DemoFiles, seed: int, progress: Progress) -> None:
    """Write the city, its shaking and its bridge curves; nothing appears until all are complete."""
    city = generate_city(seed, progress_between(progress, 0, 0.6))
    with tempfile.TemporaryDirectory(prefix=".shakewise-", dir=files.folder) as folder:
        staged = DemoFiles(Path(folder))
        for done, name in enumerate(_LAYERS):
            progress(0.6 + 0.3 * done / len(_LAYERS))
            _write_layer(staged.city, name, getattr(city, name), seed)
        _write_shaking(staged.shaking, city, seed)
        with staged.bridge_curves.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(earthquake.illustrative_bridge_curves())
        progress(1)
        for written, final in zip(staged.paths, files.paths):
            written.replace(final)


def add_demo_layers(project: QgsProject, files: DemoFiles) -> dict[str, QgsVectorLayer | QgsRasterLayer]:
    """Add the city as a group at the top of a project, and return its layers by name."""
    group: QgsLayerTreeGroup = project.layerTreeRoot().insertGroup(0, GROUP_NAME)
    layers = {
        name: QgsVectorLayer(files.layer_source(name), f"{title} (synthetic)")
        for name, (title, _) in _LAYERS.items()
    }
    layers["shaking"] = QgsRasterLayer(
        str(files.shaking), "Shaking (illustrative)", "gdal", QgsRasterLayer.LayerOptions(False)
    )
    layers["shaking"].setRenderer(_shaking_renderer(layers["shaking"]))
    for name, layer in layers.items():
        project.addMapLayer(layer, False)
        node = group.addLayer(layer)
        node.setExpanded(False)
        node.setItemVisibilityChecked(name != "shaking")
    return layers


def _write_layer(path: Path, name: str, features: list[Feature], seed: int) -> None:
    columns = {key: [feature.attributes[key] for feature in features] for key in features[0].attributes}
    columns["nature"] = ["synthetic"] * len(features)
    fields = QgsFields()
    for key, values in columns.items():
        fields.append(
            make_field(
                key, next(kind for kind in (str, float, int) if any(isinstance(v, kind) for v in values))
            )
        )
    geometries = [QgsGeometry.fromWkt(feature.geometry.wkt) for feature in features]
    for geometry in geometries:
        geometry.translate(_EASTING, _NORTHING)
        geometry.convertToMultiType()
    schema = Schema(
        fields, geometries[0].wkbType(), QgsCoordinateReferenceSystem(_CRS), QgsCoordinateTransformContext()
    )
    with write_file(
        FileTarget(path, name, shares_file=True), schema, partial(_dress, name, seed), Notes()
    ) as writer:
        writer.write(Batch(columns, [geometry.asWkb().data() for geometry in geometries]))


def _dress(name: str, seed: int, layer: QgsVectorLayer) -> None:
    title, properties = _LAYERS[name]
    abstract = f"Synthetic: generated by ShakeWise from seed {seed}. It is no real place."
    layer.setMetadata(describe(f"{title} (synthetic)", abstract, "synthetic"))
    is_line = layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    symbol = (QgsLineSymbol if is_line else QgsFillSymbol).createSimple(properties)
    if name == "streets":
        categories = []
        for kind, width in _STREET_WIDTHS_M.items():
            street = symbol.clone()
            street.setWidth(width)
            street.setWidthUnit(QgsUnitTypes.RenderUnit.RenderMetersInMapUnits)
            categories.append(QgsRendererCategory(kind, street, kind))
        layer.setRenderer(QgsCategorizedSymbolRenderer("kind", categories))
    else:
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    if name == "districts":
        _label(layer)


def _label(layer: QgsVectorLayer) -> None:
    text = QgsTextFormat()
    font = QFont()
    font.setBold(True)
    text.setFont(font)
    text.setSize(9)
    text.setColor(QColor("#222222"))
    text.buffer().setEnabled(True)
    text.buffer().setSize(1.2)
    settings = QgsPalLayerSettings()
    settings.fieldName = "name"
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _shaking_renderer(layer: QgsRasterLayer) -> QgsSingleBandPseudoColorRenderer:
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
    renderer.setClassificationMin(0.0)
    renderer.setClassificationMax(0.5)
    renderer.createShader(QgsGradientColorRamp(QColor("#ffffff"), QColor("#54278f")), classes=6)
    return renderer


def _write_shaking(path: Path, city: City, seed: int) -> None:
    bands = [
        band
        for each in earthquake.illustrative_shaking(city, seed)
        for band in (
            (each.measure, working_unit(each.measure), each.median),
            (f"{each.measure}_sigma", "", each.sigma),
        )
    ]
    with gdal_errors():
        dataset = gdal.GetDriverByName("GTiff").Create(
            str(path), earthquake.COLUMNS, earthquake.ROWS, len(bands), gdal.GDT_Float32, ["COMPRESS=DEFLATE"]
        )
        cell = earthquake.CELL
        dataset.SetGeoTransform((_EASTING + earthquake.WEST, cell, 0, _NORTHING + earthquake.NORTH, 0, -cell))
        dataset.SetProjection(QgsCoordinateReferenceSystem(_CRS).toWkt())
        tags = {
            "NATURE": "illustrative",
            "EVENT": earthquake.EVENT,
            "COMPONENT": GEOMETRIC_MEAN,
            "SITE": SURFACE,
        }
        dataset.SetMetadata({f"SHAKEWISE_{key}": value for key, value in tags.items()})
        for number, (name, unit, values) in enumerate(bands, 1):
            band = dataset.GetRasterBand(number)
            band.SetDescription(name)
            band.SetUnitType(unit)
            band.WriteRaster(0, 0, earthquake.COLUMNS, earthquake.ROWS, values.astype("f4").tobytes())
        del band, dataset
