"""The styles that each kind of result offers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import (
    QgsExpression,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...core.bridges.performance import REPORTED_DAYS
from ...core.levees.levels import LEVELS, THRESHOLDS
from ...core.record import BRIDGES, ISOLATORS, LEVEES, DamageRecord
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
    ramp_colors,
    style_damage,
)
from .symbols import bridge_symbol, isolator_symbol, levee_symbol

CLOSURE, DAYS, HIGH_DAYS, FUNCTIONALITY = "closure", "days", "high_days", "functionality"
LANES, SPEED, GOVERNING = "lanes", "speed", "governing"
FAILURE, BUCKLING, SETTLEMENT = "failure", "buckling", "settlement"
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


class IsolatorStyles(DamageStyles):
    def modes(self) -> dict[str, str]:
        return {FAILURE: tr("Chance of failure"), BUCKLING: tr("Chance that a failure is by buckling")}

    def first(self, layer: QgsVectorLayer) -> DamageStyle:
        return DamageStyle(FAILURE)

    def apply(self, layer: QgsVectorLayer, style: DamageStyle) -> None:
        if style.mode == BUCKLING:
            style_buckling(layer)
        else:
            draw_classes(layer, style, self.modes()[FAILURE], _chances("pe_ds1"), isolator_symbol)


class LeveeStyles(DamageStyles):
    def modes(self) -> dict[str, str]:
        # A result from a surrogate keeps no curves.
        return {
            **super().modes(),
            **({} if self._record.curves else {SETTLEMENT: tr("Median settlement, % of height")}),
        }

    def first(self, layer: QgsVectorLayer) -> DamageStyle:
        states = self._record.states
        return (
            DamageStyle(EXCEEDANCE, states.index(LEVELS[1]) + 1)
            if LEVELS[1] in states
            else super().first(layer)
        )

    def apply(self, layer: QgsVectorLayer, style: DamageStyle) -> None:
        if style.mode == SETTLEMENT:
            classes = classes_between("pred", THRESHOLDS, [f"{value:g}%" for value in THRESHOLDS])
            draw_classes(layer, style, self.modes()[SETTLEMENT], classes, levee_symbol)
        else:
            style_damage(layer, self._record.states, style, levee_symbol)


def styles_for(record: DamageRecord) -> DamageStyles:
    return {BRIDGES: BridgeStyles, ISOLATORS: IsolatorStyles, LEVEES: LeveeStyles}.get(
        record.kind, DamageStyles
    )(record)


def style_buckling(layer: QgsVectorLayer) -> None:
    title = tr("Chance that a failure is by buckling")
    draw_classes(
        layer, DamageStyle(BUCKLING), title, _chances("p_buckle"), isolator_symbol, assessed_field="p_buckle"
    )


def _chances(field: str) -> list[tuple[str, str]]:
    return classes_between(field, PROBABILITY_BREAKS, [f"{value}%" for value in _PER_CENT_BREAKS])


def _graded(style: DamageStyle) -> tuple[str, list[tuple[str, str]]]:
    """Return a mode's field, and its classes from the mildest."""
    per_cents = [f"{value}%" for value in _PER_CENT_BREAKS]
    if style.mode == CLOSURE:
        return "p_closed", _chances("p_closed")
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
