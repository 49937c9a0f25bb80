"""What one selected feature's numbers rest on."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeature
from qgis.PyQt.QtCore import QEvent, QTimer
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy, QVBoxLayout, QWidget

from ...core.damage import Status, explain
from ...core.names import label_of
from ...core.record import DamageRecord
from ...core.shaking.measures import working_unit
from ..compat import plain, tr
from ..layers.renderers import ramp_colors
from .pictures import pixmap_of, png_of
from .widgets import PlainLabel

_DOTS_PER_INCH = 96


class FeatureView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heading, self.details = PlainLabel(bold=True), PlainLabel()
        self.chart = QLabel()
        self.chart.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.chart.setMinimumHeight(250)
        self._shown: tuple[DamageRecord, dict[str, Any]] | None = None
        self._timer = QTimer(self, singleShot=True, interval=60)
        self._timer.timeout.connect(self._draw)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.setSpacing(2)
        layout.addWidget(self.heading)
        layout.addWidget(self.details)
        layout.addWidget(self.chart, 1)
        self.chart.installEventFilter(self)

    def show_message(self, text: str, heading: str = "") -> None:
        self._shown = None
        self.heading.show_text(heading)
        self.details.show_text(text)
        self.chart.clear()

    def show_feature(self, record: DamageRecord, feature: QgsFeature, selected_count: int) -> None:
        values = dict(zip(feature.fields().names(), map(plain, feature.attributes())))
        name = label_of(values.get(record.fields.get("id", ""))) or str(feature.id())
        kind = label_of(values.get(record.fields.get("class", "")))
        heading = f"{name} ({kind})" if kind else name
        if selected_count > 1:
            heading += " – " + tr("first of {:,} selected").format(selected_count)
        if values.get("seen"):
            heading += " – " + tr("seen: {}").format(values["seen"])
        needed = ["imt", "im", "im_sigma", "frag_id", *(f"p_ds{k}" for k in range(len(record.states) + 1))]
        if values.get("status") not in (Status.OK, None):
            self.show_message(tr("Not assessed: it has {}.").format(explain(values["status"])), heading)
        elif values.get("seen") and values.get("frag_id") is None:
            self.show_message(tr("It has no curve or no shaking, and shows only what was seen."), heading)
        elif any(values.get(field) is None for field in needed):
            self.show_message(tr("Some of its result fields were removed. Assess the layer again."), heading)
        else:
            sigma = f"σ {values['im_sigma']:.2f}" if values["im_sigma"] else tr("taken as exact")
            shaking = f"{values['imt']} {values['im']:.3g} {working_unit(values['imt'])}, {sigma}"
            note = f" ({values['frag_note']})" if values.get("frag_note") else ""
            self.show_message(tr("Curve {}{}. {}.").format(values["frag_id"], note, shaking), heading)
            self._shown = record, values
            self._timer.start()

    def eventFilter(self, watched: QWidget, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._timer.start()
        return False

    def _draw(self) -> None:
        if self._shown is None:
            return
        try:
            from ..reports.feature_chart import feature_figure
        except ImportError:
            self.chart.setText(tr("Charts need matplotlib, which this QGIS lacks."))
            return
        record, values = self._shown
        colors = [color.name() for color in ramp_colors(len(record.states) + 1)]
        figure = feature_figure(
            record, values, colors, self.chart.palette().color(QPalette.ColorRole.WindowText).name()
        )
        figure.set_size_inches(
            max(self.chart.width(), 200) / _DOTS_PER_INCH, self.chart.height() / _DOTS_PER_INCH
        )
        pixmap = pixmap_of(png_of(figure, _DOTS_PER_INCH * self.devicePixelRatioF()))
        pixmap.setDevicePixelRatio(self.devicePixelRatioF())
        self.chart.setPixmap(pixmap)
