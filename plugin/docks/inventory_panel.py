"""One inventory: its layer, its fields, its curves, and how many of its features match one."""

from __future__ import annotations

import json
from collections import Counter
from typing import Any, Callable

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from ...core.damage import Status
from ...core.roles import suggest_fields
from ..algorithms.inventory import field_parameter, role_labels
from ..compat import tr
from .choices import OPTIONS_UNKNOWN, change_signal
from .mapping_table import MappingTable
from .runner import Runner
from .widgets import Form, LayerBox, PlainLabel, file_box, option_box, refill

_MATCH_DELAY_MS = 300


class InventoryPanel(QWidget):
    """`shared_parameters` gives the algorithm parameters that other parts of the dock hold."""

    openRequested = pyqtSignal()
    changed = pyqtSignal()

    def __init__(
        self,
        roles: tuple[str, ...],
        has_built_in_curves: bool,
        shared_parameters: Callable[[], dict[str, Any]],
    ) -> None:
        super().__init__()
        self._has_built_in_curves, self._shared_parameters = has_built_in_curves, shared_parameters
        self.layer_box = LayerBox(lambda layer: isinstance(layer, QgsVectorLayer))
        self.open_button = QToolButton(text=tr("Open…"), toolTip=tr("Add a layer or a table to the project"))
        self.selected_only = QCheckBox(tr("Selected features only"))
        self.field_boxes = {role: option_box([("", "")]) for role in roles}
        tables = tr("Tables and NRML (*.csv *.tsv *.txt *.xlsx *.ods *.xml);;All files (*)")
        self.curves = file_box(tr("Built-in Hazus") if has_built_in_curves else tr("Choose a file"), tables)
        self.mapping = file_box(tr("None"), tables)
        self.match_label = PlainLabel()
        self.table = MappingTable()
        self.matcher = Runner(self)
        self._timer = QTimer(self, singleShot=True, interval=_MATCH_DELAY_MS)
        self._watched: QgsVectorLayer | None = None
        self._mappings: dict[str, list[list[str]]] = {}
        self._lay_out()

        self.layer_box.layerChanged.connect(self._take_layer)
        self.open_button.clicked.connect(self.openRequested)
        self._timer.timeout.connect(self._match)
        self.matcher.failed.connect(self.match_label.show_text)
        for widget in self.widgets().values():
            change_signal(widget).connect(self.refresh)
        self.refresh()

    def _lay_out(self) -> None:
        layer_row = QHBoxLayout()
        layer_row.addWidget(self.layer_box)
        layer_row.addWidget(self.open_button)
        form = Form()
        form.setContentsMargins(0, 0, 0, 0)
        labels, short_row = role_labels(), QHBoxLayout()
        short_row.setSpacing(6)
        for role, box in self.field_boxes.items():
            box.setToolTip(tr("Suggested from the field names; change it if it is wrong"))
            if role == "id":
                short_row.addWidget(box)
                form.addRow(labels[role], short_row)
            elif role == "count":
                short_row.addWidget(QLabel(labels[role]))
                short_row.addWidget(box)
            else:
                form.addRow(labels[role], box)
        form.addRow(tr("Curves"), self.curves)
        form.addRow(tr("Mapping"), self.mapping)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.setSpacing(4)
        layout.addLayout(layer_row)
        layout.addWidget(self.selected_only)
        layout.addLayout(form)
        layout.addWidget(self.match_label)
        layout.addWidget(self.table)
        layout.addStretch()

    def widgets(self) -> dict[str, QWidget]:
        """Return what the project keeps. The layer comes first, since choosing it suggests the fields."""
        return {
            "layer": self.layer_box,
            "selected_only": self.selected_only,
            **{f"{role}_field": box for role, box in self.field_boxes.items()},
            "curves": self.curves,
            "mapping": self.mapping,
            "mapping_rows": self.table,
        }

    def layer(self) -> QgsVectorLayer | None:
        return self.layer_box.currentLayer()

    def obstacle(self) -> str:
        """Return what the user must still choose for this layer, or a blank."""
        if not self.field_boxes["class"].currentData():
            return tr("Choose the field that holds the class.")
        if not self._has_built_in_curves and not self.curves.filePath():
            return tr("Choose a file of curves; the built-in ones are for buildings.")
        return ""

    def parameters(self) -> dict[str, Any]:
        layer_id = self.layer_box.currentLayer().id()
        return {
            "ASSETS": QgsProcessingFeatureSourceDefinition(layer_id, self.selected_only.isChecked()),
            "SUGGEST_FIELDS": False,
            **{field_parameter(role): box.currentData() for role, box in self.field_boxes.items()},
            "FRAGILITY": self.curves.filePath(),
            "MAPPING": self.mapping.filePath(),
            "MAPPING_ROWS": [cell for row in self.table.choice() for cell in row] or None,
            **self._shared_parameters(),
        }

    def refresh(self, *_details: object) -> None:
        """Count the matches again, once the user has stopped changing things."""
        self.matcher.abandon()
        self._timer.stop()
        if self.layer() is None:
            self.match_label.show_text(tr("Choose a layer, or open one."))
        elif self.obstacle():
            self.match_label.show_text(self.obstacle())
        else:
            self.match_label.show_text(tr("Matching classes to curves…"))
            self._timer.start()
        self.changed.emit()

    def shut_down(self) -> None:
        self._timer.stop()
        self._watch(None)
        self.matcher.shut_down()

    def _take_layer(self) -> None:
        # The same code can mean something else in another inventory, so each layer has its own rows.
        if self._watched is not None and not sip.isdeleted(self._watched):
            self._mappings[self._watched.id()] = self.table.choice()
        layer = self.layer()
        self._watch(layer)
        self._list_fields()
        suggested = suggest_fields(layer.fields().names()) if layer is not None else {}
        for role, box in self.field_boxes.items():
            box.setProperty(OPTIONS_UNKNOWN, layer is not None and not layer.isValid())
            box.setCurrentIndex(box.findData(suggested.get(role, "")))
        self.table.set_choice(self._mappings.get(layer.id(), []) if layer is not None else [])

    def _list_fields(self) -> None:
        names = self._watched.fields().names() if self._watched is not None else []
        for box in self.field_boxes.values():
            refill(box, zip(names, names))

    def _watch(self, layer: QgsVectorLayer | None) -> None:
        for each, action in ((self._watched, "disconnect"), (layer, "connect")):
            if each is not None and not sip.isdeleted(each):
                getattr(each.updatedFields, action)(self._list_fields)
                getattr(each.selectionChanged, action)(self._selection_changed)
                getattr(each.afterCommitChanges, action)(self.refresh)
                getattr(each.subsetStringChanged, action)(self.refresh)
        self._watched = layer

    def _selection_changed(self, *_details: object) -> None:
        if self.selected_only.isChecked():
            self.refresh()

    def _match(self) -> None:
        self.matcher.start("match-classes", {**self.parameters(), "OUTPUT": "memory:"}, self._show_matches)

    def _show_matches(self, results: dict[str, Any]) -> None:
        report = json.loads(results["CLASSES"])
        counts: Counter[str] = Counter()
        for row in report["rows"]:
            counts[row["status"]] += row["features"]
        problems = {
            Status.UNKNOWN_CLASS: tr("{:,} need a curve from the table below."),
            Status.UNUSABLE_CURVE: tr("{:,} have a curve that cannot be used."),
            Status.NO_OWN_CURVE: tr("{:,} have no curve under their id."),
            Status.NO_CLASS: tr("{:,} have no class."),
            Status.NO_STOREYS: tr("{:,} have no storeys."),
            Status.NO_YEAR: tr("{:,} have no year; see the options."),
            Status.UNKNOWN_LEVEL: tr("{:,} have an unknown design level."),
        }
        sentences = [
            tr("{:,} of {:,} features match a curve.").format(counts[Status.OK], sum(counts.values()))
        ]
        sentences += [text.format(counts[status]) for status, text in problems.items() if counts[status]]
        self.match_label.show_text(" ".join(sentences))
        self.table.show_classes(report["rows"], report["targets"])
