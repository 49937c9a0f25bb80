"""The styles that each kind of result offers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import (
    QgsExpression,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ...core.bridges.performance import REPORTED_DAYS
from ...core.record import BRIDGES, DamageRecord
from ..compat import plain, tr
from .renderers import (
    EXCEEDANCE,
    LIKELIEST,
    MEAN,
    PROBABILITY_BREAKS,
    DamageStyle,
    classes_between,
    default_style,
    draw_classes,
    graded_symbol,
    ramp_colors,
    style_damage,
)

CLOSURE, DAYS, HIGH_DAYS, FUNCTIONALITY = "closure", "days", "high_days", "functionality"
LANES, SPEED, GOVERNING = "lanes", "speed", "governing"
_DAY_BREAKS = (1, 3, 7, 30, 90, 180)
_PER_CENT_BREAKS = tuple(round(100 * share) for share in PROBABILITY_BREAKS)
_UNKNOWN = "#bdbdbd"
# Okabe and Ito's colours, which colour-blind readers tell apart.
_CATEGORIES = ("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#0072b2", "#d55e00", "#cc79a7", "#000000")


class Choices(NamedTuple):
    """What a style's `state` chooses among. `usual` counts from 1."""

    label: str
    names: Sequence[str]
    usual: int
    is_used: bool


class DamageStyles:
    def __init__(self, record: DamageRecord) -> None:
        self._record = record

    def modes(self) -> dict[str, str]:
        return {
            EXCEEDANCE: tr("Chance of a state or worse"),
            LIKELIEST: tr("Likeliest state"),
            MEAN: tr("Mean damage"),
        }

    def choices(self, mode: str) -> Choices:
        states = self._record.states
        return Choices(tr("State"), states, default_style(states).state, mode == EXCEEDANCE)

    def first(self, layer: QgsVectorLayer) -> DamageStyle:
        return default_style(self._record.states)

    def apply(self, layer: QgsVectorLayer, style: DamageStyle) -> None:
        style_damage(layer, self._record.states, style)


class BridgeStyles(DamageStyles):
    def modes(self) -> dict[str, str]:
        of_components = {
            LANES: tr("Expected lanes closed"),
            SPEED: tr("Expected speed cut"),
            GOVERNING: tr("Governing component"),
        }
        return {
            CLOSURE: tr("Chance of closure"),
            DAYS: tr("Expected repair days"),
            HIGH_DAYS: tr("Repair days, 90th percentile"),
            FUNCTIONALITY: tr("Functionality on a day"),
            **(of_components if self._record.models else {}),
            **super().modes(),
        }

    def choices(self, mode: str) -> Choices:
        if mode == FUNCTIONALITY:
            return Choices(tr("Day"), list(map(str, REPORTED_DAYS)), 3, True)
        return super().choices(mode)

    def first(self, layer: QgsVectorLayer) -> DamageStyle:
        usual = super().first(layer)
        has_closure = plain(layer.maximumValue(layer.fields().lookupField("p_closed"))) is not None
        return DamageStyle(CLOSURE, usual.state) if has_closure else usual

    def apply(self, layer: QgsVectorLayer, style: DamageStyle) -> None:
        if style.mode in super().modes():
            style_damage(layer, self._record.states, style, bridge_symbol)
            return
        title = self.modes()[style.mode]
        if style.mode == GOVERNING:
            field, index = "governing", layer.fields().lookupField("governing")
            names = sorted(name for name in map(plain, layer.uniqueValues(index)) if name)
            classes = [(name, f'"governing" = {QgsExpression.quotedString(name)}') for name in names]
            colors = [QColor(_CATEGORIES[k % 8]).lighter(100 + 30 * (k // 8)) for k in range(len(names))]
        else:
            field, classes = _graded(style)
            colors = ramp_colors(len(classes))
        if style.mode == FUNCTIONALITY:
            title = tr("Functionality on day {}").format(REPORTED_DAYS[style.state - 1])
        is_unknown = f'"{field}" IS NULL AND "mean_ds" IS NOT NULL'
        if next(layer.getFeatures(is_unknown), None) is not None:
            classes, colors = (
                [(tr("Unknown: no components"), is_unknown), *classes],
                [QColor(_UNKNOWN), *colors],
            )
        draw_classes(layer, style, title, classes, bridge_symbol, colors)


def styles_for(record: DamageRecord) -> DamageStyles:
    return BridgeStyles(record) if record.kind == BRIDGES else DamageStyles(record)


def bridge_symbol(geometry_type: object, color: QColor) -> QgsSymbol:
    """A large diamond, on a line's middle too, so that a bridge stands out among buildings at any scale."""
    if geometry_type == QgsWkbTypes.GeometryType.PolygonGeometry:
        return graded_symbol(geometry_type, color)
    diamond = QgsMarkerSymbol.createSimple(
        {
            "name": "diamond",
            "color": color.name(),
            "outline_color": "#222222",
            "outline_width": "0.35",
            "size": "4.4",
        }
    )
    if geometry_type != QgsWkbTypes.GeometryType.LineGeometry:
        return diamond
    line = QgsLineSymbol.createSimple({"color": "#222222", "width": "0.8", "capstyle": "flat"})
    middle = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint", "rotate": "0"})
    middle.setSubSymbol(diamond)
    line.appendSymbolLayer(middle)
    return line


def _graded(style: DamageStyle) -> tuple[str, list[tuple[str, str]]]:
    """Return a mode's field, and its classes from the mildest."""
    per_cents = [f"{value}%" for value in _PER_CENT_BREAKS]
    if style.mode == CLOSURE:
        return "p_closed", classes_between("p_closed", PROBABILITY_BREAKS, per_cents)
    if style.mode == FUNCTIONALITY:
        field, breaks = (
            f"func_d{REPORTED_DAYS[style.state - 1]}",
            [100 - value for value in _PER_CENT_BREAKS[::-1]],
        )
        return field, classes_between(field, breaks, [f"{value}%" for value in breaks])[::-1]
    field = {DAYS: "days_mean", HIGH_DAYS: "days_p90", LANES: "lanes_mean", SPEED: "speed_mean"}[style.mode]
    if style.mode in (LANES, SPEED):
        return field, classes_between(field, _PER_CENT_BREAKS, per_cents)
    return field, classes_between(field, _DAY_BREAKS, list(map(str, _DAY_BREAKS)))
