"""From the demo city's result to its summary, its report and a comparison, in the real desktop."""

import time

from driving import (
    FOLDER,
    assess,
    click,
    iface,
    install,
    legend,
    menu,
    pause,
    plugin,
    project,
    screenshot,
    seen,
    travel,
    wait_for,
    wait_for_matches,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QScrollArea


def finish(button):
    """Press it, and return the outcome with how often the window had its turn meanwhile."""
    runs, ticks = plugin().map_dock.runs, [time.monotonic()]
    timer = QTimer(interval=20, timeout=lambda: ticks.append(time.monotonic()))
    timer.start()
    click(button)
    wait_for(lambda: not runs.runner.is_busy, "the run")
    timer.stop()
    return runs.outcome.toPlainText(), len(ticks)


def assess_the_demo():
    menu("Open demo city")
    wait_for(lambda: plugin().assets_dock.buildings.layer() is not None, "the demo")
    wait_for_matches(plugin().assets_dock.buildings)
    assess()
    dock = plugin().map_dock
    dock.tabs.setCurrentIndex(2)
    seen["zones"] = dock.report.zones.currentText()
    dock.mode.setCurrentIndex(dock.mode.findData("doubt"))
    seen["doubt_legend"] = legend(project.mapLayer(dock.results.currentData()))
    screenshot("uncertainty")
    dock.mode.setCurrentIndex(0)


def cancel_a_report():
    dock = plugin().map_dock
    click(dock.report_button)
    wait_for(lambda: dock.runs.progress.value() > 45, "the export")
    click(dock.runs.cancel_button)
    wait_for(lambda: not dock.runs.runner.is_busy, "the cancel")
    seen["cancelled"] = dock.runs.outcome.toPlainText()
    seen["left_by_cancel"] = [
        path.name for path in FOLDER.rglob("*report*") if "shakewise_results" in path.parts
    ]
    seen["left_by_cancel"] += project.layoutManager().layouts()


def print_a_report():
    dock = plugin().map_dock
    dock.report.with_background.setChecked(True)
    seen["report"], seen["turns_while_printing"] = finish(dock.report_button)
    [layout], [designer] = project.layoutManager().layouts(), iface.openLayoutDesigners()
    seen["pages"] = layout.pageCollection().pageCount()
    seen["mapped"] = [layer.name() for layer in layout.itemById("map").layers()]
    pause(1.5)
    designer.window().grab().save(str(FOLDER / "designer.png"))
    designer.close()
    pause(0.3)


def summarize():
    dock = plugin().map_dock
    seen["summary"], _ = finish(dock.report.summary_button)
    screenshot("summary")
    seen["tab_scrolls"] = any(
        area.horizontalScrollBar().isVisible() or area.verticalScrollBar().isVisible()
        for area in dock.findChildren(QScrollArea)
    )
    project.removeMapLayer(project.layerTreeRoot().children()[0].layerId())
    seen["consequences"], _ = finish(dock.report.consequences_button)
    seen["consequence_style"] = dock.mode.currentText()
    dock.report.exposure.setCollapsed(False)
    screenshot("consequences")


def compare():
    assets, dock = plugin().assets_dock, plugin().map_dock
    for panel in (assets.bridges, assets.levees):
        panel.layer_box.setLayer(None)
    assets.options.code_years.setText("1990,2000,2010")
    wait_for_matches(assets.buildings)
    assess()
    click(dock.compare_button)
    left, right = dock.comparison.sides
    wait_for(
        lambda: not any(each.runner.is_busy or each.canvas.isDrawing() for each in (left, right)),
        "the totals",
    )
    pause(1)
    dock.comparison.grab().save(str(FOLDER / "comparison.png"))
    left.canvas.zoomIn()
    seen["compared"] = [
        [each.totals.toPlainText(), round(each.canvas.scale(), -2), legend(each.copy)]
        for each in (left, right)
    ]


def reopen():
    project.write(str(FOLDER / "city.qgz"))
    project.clear()
    seen["comparison_closes_with_the_project"] = not plugin().map_dock.comparison.isVisible()
    project.read(str(FOLDER / "city.qgz"))
    [layout] = project.layoutManager().layouts()
    seen["reopened"] = [
        plugin().map_dock.report.zones.currentText(),
        [each.name() for each in layout.itemById("map").layers()],
    ]


travel(install, assess_the_demo, cancel_a_report, print_a_report, summarize, compare, reopen)
