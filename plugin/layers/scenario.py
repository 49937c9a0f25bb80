"""A scenario as a styled GeoTIFF that describes itself."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsColorRampShader, QgsRasterLayer, QgsRasterShader, QgsSingleBandPseudoColorRenderer
from qgis.PyQt.QtGui import QColor

from ...core.errors import InputError
from ...core.feedback import Notes, Progress, no_progress
from ...core.shaking.field import GEOMETRIC_MEAN, SURFACE
from ...core.shaking.scenario_map import ScenarioMap
from ..compat import gdal_errors
from .locations import wgs84
from .output import publish, save_sidecars
from .provenance import describe, notes_text

RASTER_SUFFIXES = (".tif", ".tiff")
# Fixed, so that two scenarios can be compared by eye; and blue to purple, so as not to be taken for damage.
_PGA_BREAKS_G = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7)
_COLORS = (
    "#f7fcfd",
    "#e0ecf4",
    "#c6dbef",
    "#a9c4de",
    "#92a8d1",
    "#8c88c0",
    "#8b65ae",
    "#88419d",
    "#781a80",
    "#4d004b",
)
_OPACITY = 0.8


def write_scenario(
    shaking: ScenarioMap,
    path: Path,
    provenance: Mapping[str, Any],
    notes: Notes,
    inputs: Collection[str] = (),
    progress: Progress = no_progress,
) -> None:
    """Write the raster and its style; nothing appears unless both are complete."""
    try:
        with tempfile.TemporaryDirectory(prefix=".shakewise-", dir=path.parent) as folder:
            staged = Path(folder) / path.name
            _write_bands(shaking, staged, provenance, progress)
            layer = QgsRasterLayer(str(staged), "", "gdal", QgsRasterLayer.LayerOptions(False))
            dress_scenario(layer, shaking)
            outcomes = save_sidecars(layer, staged)
            del layer
            for message, succeeded in outcomes:
                if not succeeded:
                    raise OSError(message)
            # GDAL would read an earlier raster's band names and overviews from these.
            for stale in (f"{staged}.aux.xml", f"{path}.aux.xml", f"{path}.ovr"):
                Path(stale).unlink(missing_ok=True)
            publish(staged, path, inputs, notes)
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"{path} could not be written ({error}). Check permissions and free space, and that no program "
            "has the file open."
        ) from None


def scenario_title(shaking: ScenarioMap) -> str:
    return f"PGA, {shaking.title}" + (f" [{shaking.nature}]" if shaking.nature else "")


def dress_scenario(layer: QgsRasterLayer, shaking: ScenarioMap) -> None:
    layer.setMetadata(describe(scenario_title(shaking), notes_text(shaking.notes), shaking.nature))
    labels = [
        f"under {_PGA_BREAKS_G[0]:g} g",
        *(f"{low:g} to {high:g} g" for low, high in zip(_PGA_BREAKS_G, _PGA_BREAKS_G[1:])),
        f"over {_PGA_BREAKS_G[-1]:g} g",
    ]
    ramp = QgsColorRampShader(0, _PGA_BREAKS_G[-1], None, QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(upper, QColor(color), label)
            for upper, color, label in zip((*_PGA_BREAKS_G, float("inf")), _COLORS, labels)
        ]
    )
    shader = QgsRasterShader(0, _PGA_BREAKS_G[-1])
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(0)
    renderer.setClassificationMax(_PGA_BREAKS_G[-1])
    renderer.setOpacity(_OPACITY)
    layer.setRenderer(renderer)


def _write_bands(shaking: ScenarioMap, path: Path, provenance: Mapping[str, Any], progress: Progress) -> None:
    cells = shaking.cells
    west, east, south, north = cells.extent
    tags = {
        "NATURE": shaking.nature,
        "EVENT": shaking.title,
        "COMPONENT": GEOMETRIC_MEAN,
        "SITE": SURFACE,
        "NOTES": "\n".join(note.text for note in shaking.notes if not note.is_warning),
        "WARNINGS": "\n".join(shaking.notes.warnings),
        "PROVENANCE": json.dumps(provenance, ensure_ascii=False),
    }
    options = ["COMPRESS=DEFLATE", "PREDICTOR=3", "INTERLEAVE=BAND", "TILED=YES"]
    with gdal_errors():
        dataset = gdal.GetDriverByName("GTiff").Create(
            str(path), cells.columns, cells.rows, len(shaking.bands), gdal.GDT_Float32, options
        )
        try:
            dataset.SetGeoTransform(
                (west, (east - west) / cells.columns, 0, north, 0, (south - north) / cells.rows)
            )
            dataset.SetProjection(wgs84().toWkt())
            dataset.SetMetadata({f"SHAKEWISE_{key}": value for key, value in tags.items() if value})
            for number, each in enumerate(shaking.bands, 1):
                progress(number / len(shaking.bands))
                band = dataset.GetRasterBand(number)
                band.SetDescription(each.name)
                band.SetUnitType(each.unit)
                band.SetNoDataValue(np.nan)
                band.WriteRaster(0, 0, cells.columns, cells.rows, each.values.astype("f4").tobytes())
        finally:
            # Closes the file, which must be done before its folder can go.
            band = dataset = None
