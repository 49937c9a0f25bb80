"""Assesses bridges from the Assets dock and looks into them in the Map dock, as a user would."""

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
)
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest


def choose(box, key):
    assert box.findData(key) >= 0
    box.setCurrentIndex(box.findData(key))


def chart():
    """Return the chart's message, or True for a picture."""
    view = plugin().map_dock.feature
    wait_for(lambda: not view.bridge.runner.is_busy, "the chart")
    pause(0.5)
    return view.chart.text() or not view.chart.pixmap().isNull()


def assess_the_demo():
    menu("Open demo city")
    dock = plugin().assets_dock
    wait_for(lambda: dock.bridges.layer() is not None, "the demo city")
    dock.tabs.setCurrentWidget(dock.bridges)
    seen["fields"] = {role: box.currentData() for role, box in dock.bridges.field_boxes.items()}
    screenshot("bridges_tab")
    dock.bridges.more.setCollapsed(False)
    dock.bridges.scenario_count.setText("x")
    seen["bad_count"] = [dock.run_button.isEnabled(), dock.hint.text()]
    dock.bridges.scenario_count.setText("20")
    screenshot("bridges_options")
    seen["outcome"] = assess()
    seen["scenario_lines"] = len(next(FOLDER.rglob("bridge_scenarios.csv")).read_text().splitlines())


def look_into_them():
    dock = plugin().map_dock
    layer = next(each for each in project.mapLayers().values() if each.name().startswith("Damage of Bridges"))
    iface.setActiveLayer(layer)
    dock.unfold_legend()
    seen["count"], seen["legends"] = layer.featureCount(), [legend(layer)]
    for mode in ("functionality", "governing", "exceedance", "closure"):
        choose(dock.mode, mode)
        seen["legends"].append(legend(layer))
        screenshot(f"bridges_{mode}")
    layer.selectByExpression("id = 'BR1'")
    view, seen["charts"] = dock.feature.bridge, []
    for key in ("curves", "joint", "retrofit", "damage", "diagnosis"):
        choose(view.view, key)
        seen["charts"].append(chart())
        screenshot("bridges" if key == "curves" else f"bridges_{key}")
    seen["details"] = dock.feature.details.text()
    QTest.keyClicks(view.inspected, "column=0, seat=0")
    QTest.keyClick(view.inspected, Qt.Key.Key_Return)
    seen["impossible"] = chart()
    click(view.closed)
    view.days.clear()
    QTest.keyClick(view.days, Qt.Key.Key_Return)
    seen["possible"] = chart()
    layer.selectByExpression("id = 'BR4'")
    seen["hazus"] = [chart(), view.isVisible(), dock.feature.details.text(), view.inspected.text()]
    screenshot("bridges_hazus")


def open_the_national_inventory():
    dock = plugin().assets_dock
    menu("Assess damage")
    dock.open_file(dock.bridges, FOLDER / "nbi.txt")
    wait_for(lambda: dock.bridges.layer().name() == "nbi", "the import")
    dock.buildings.layer_box.setLayer(None)
    dock.bridges.scenario_count.clear()
    choose(dock.bridges.options["METHOD"], "california")
    assert project.write(str(FOLDER / "bridges.qgz"))
    project.clear()
    assert project.read(str(FOLDER / "bridges.qgz"))
    pause(0.3)
    seen["reopened"] = {name: dock.bridges.parameters()[name] for name in ("METHOD", "DESIGN_FIELD")}
    seen["nbi_place"] = next(dock.bridges.layer().getFeatures()).geometry().asWkt(2)


QTimer.singleShot(500, lambda: travel(install, assess_the_demo, look_into_them, open_the_national_inventory))
