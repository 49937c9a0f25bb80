"""Small widgets that the docks share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QFrame,
    QLabel,
    QLineEdit,
    QScrollArea,
    QSizePolicy,
    QWidget,
)


class PlainLabel(QLabel):
    """Wrapped text that is never read as HTML, and takes no room while empty."""

    def __init__(self, text: str = "", *, bold: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        # A long word, such as a path, must not widen the dock.
        policy = self.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        self.setSizePolicy(policy)
        font = self.font()
        font.setBold(bold)
        self.setFont(font)
        self.setText(text)
        if not text:
            self.hide()

    def show_text(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


class LayerBox(QgsMapLayerComboBox):
    """Empties when its layer is removed, where QGIS's own would move silently to another layer."""

    def __init__(self, filters: Any) -> None:
        super().__init__()
        self.setFilters(filters)
        self.setAllowEmptyLayer(True)
        self.setLayer(None)
        narrow(self)

    def release(self, layer_ids: Iterable[str]) -> None:
        layer = self.currentLayer()
        if layer is not None and layer.id() in layer_ids:
            self.setLayer(None)

    def set_layer_id(self, layer_id: str) -> None:
        self.setLayer(QgsProject.instance().mapLayer(layer_id))


class Form(QFormLayout):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.setContentsMargins(6, 6, 6, 6)
        self.setVerticalSpacing(3)


def narrow(box: QComboBox) -> QComboBox:
    """Keep a long entry from widening the dock."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(2)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return box


def option_box(options: Iterable[tuple[str, str]]) -> QComboBox:
    """Return a list of (key, label) choices."""
    box = narrow(QComboBox())
    for key, label in options:
        box.addItem(label, key)
    return box


def suggestion_box(suggestions: Iterable[str], placeholder: str) -> QComboBox:
    """Return a box to type in or choose from, empty at first."""
    box = narrow(QComboBox())
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.addItems(["", *suggestions])
    box.lineEdit().setPlaceholderText(placeholder)
    return box


def text_box(placeholder: str) -> QLineEdit:
    box = QLineEdit()
    box.setPlaceholderText(placeholder)
    return box


def file_box(placeholder: str, name_filter: str = "") -> QgsFileWidget:
    """Return a chooser of a file, or without a filter of a folder."""
    box = QgsFileWidget()
    box.lineEdit().setPlaceholderText(placeholder)
    if name_filter:
        box.setFilter(name_filter)
    else:
        box.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
    return box


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area
