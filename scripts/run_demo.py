"""Run the main job on the demo city, and leave a GeoPackage, a QGIS project and a PNG map in a folder."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from qgis.core import (
    QgsLayerTree,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QFont

from shakewise.plugin import cli
from shakewise.plugin.layers.demo import DemoFiles, add_demo_layers


def place(layout: QgsPrintLayout, item: QgsLayoutItem, x: float, y: float, *size: float) -> None:
    """Add an item at a position and size in millimetres."""
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(x, y))
    if size:
        item.attemptResize(QgsLayoutSize(*size))


def map_layout(project: QgsProject, damage: QgsVectorLayer, context: list[QgsMapLayer]) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("Damage map")
    for text, points, top in (
        ("Demo city: building damage after an earthquake on the north-east fault", 17, 8),
        (
            "Synthetic city and simulated shaking, with Hazus curves. This is no real place or event.",
            10,
            17,
        ),
    ):
        label = QgsLayoutItemLabel(layout)
        label.setText(text)
        label.setFont(QFont("DejaVu Sans", points))
        place(layout, label, 10, top, 277, 9)
    view = QgsLayoutItemMap(layout)
    view.setFrameEnabled(True)
    # A map with no size or extent yet cannot be resized.
    view.setRect(0, 0, 216, 175)
    view.setExtent(damage.extent())
    place(layout, view, 10, 25, 216, 175)
    view.zoomToExtent(damage.extent().buffered(220))

    legend = QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    entries: QgsLayerTree = legend.model().rootGroup()
    entries.clear()
    QgsLegendRenderer.setNodeLegendStyle(entries.addLayer(damage), QgsLegendStyle.Style.Hidden)
    for layer in context:
        entries.addLayer(layer)
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, QFont("DejaVu Sans", 8))
    place(layout, legend, 228, 23)

    scale = QgsLayoutItemScaleBar(layout)
    scale.setLinkedMap(view)
    scale.setStyle("Line Ticks Up")
    scale.applyDefaultSize()
    scale.setNumberOfSegments(2)
    scale.setNumberOfSegmentsLeft(0)
    scale.setUnitsPerSegment(250)
    place(layout, scale, 230, 188)
    return layout


def main(folder: Path) -> int:
    files = DemoFiles(folder)
    result, project_path, image = (folder / name for name in ("damage.gpkg", "demo.qgz", "damage.png"))
    inputs = ["--assets", files.layer_source("buildings"), "--shaking", str(files.shaking)]
    status = cli.run(["demo-city", "--output", str(folder)]) or cli.run(
        ["assess", *inputs, "--output", str(result)]
    )
    if status:
        return status

    project = QgsProject.instance()
    layers = add_demo_layers(project, files)
    damage = QgsVectorLayer(str(result))
    damage.setName(damage.metadata().title())
    project.addMapLayer(damage, False)
    buildings = project.layerTreeRoot().findLayer(layers["buildings"])
    buildings.parent().insertLayer(buildings.parent().children().index(buildings), damage)
    buildings.setItemVisibilityChecked(False)
    project.setCrs(damage.crs())
    project.setTitle("ShakeWise demo city (synthetic)")
    project.viewSettings().setDefaultViewExtent(
        QgsReferencedRectangle(damage.extent().buffered(220), damage.crs())
    )
    layout = map_layout(
        project, damage, [layers[name] for name in ("bridges", "levees", "fault", "river", "soft_soil")]
    )
    project.layoutManager().addLayout(layout)
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 150
    exported = QgsLayoutExporter(layout).exportToImage(str(image), settings)
    is_written = exported == QgsLayoutExporter.ExportResult.Success and project.write(str(project_path))
    project.clear()
    if not is_written:
        print(f"The map or the project could not be written to {folder}.", file=sys.stderr)
        return 1
    print(f"\nGeoPackage:   {result}\nQGIS project: {project_path}\nPNG map:      {image}", flush=True)
    return 0


if __name__ == "__main__":
    # As in the command line: QGIS can crash while Python takes its objects apart.
    os._exit(main(Path(sys.argv[1]).absolute()))
