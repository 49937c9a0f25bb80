"""Charts as pictures, since matplotlib's Qt canvas must match the Qt version."""

from __future__ import annotations

import io
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QDialog, QLabel, QVBoxLayout, QWidget

from .widgets import scrolling

_FRAME_PIXELS = 50


def pixmap_of(figure: Any, dots_per_inch: float) -> QPixmap:
    image, pixmap = io.BytesIO(), QPixmap()
    figure.savefig(image, format="png", dpi=dots_per_inch)
    pixmap.loadFromData(image.getvalue())
    return pixmap


def show_picture(parent: QWidget, title: str, pixmap: QPixmap) -> None:
    """Open a window that is no larger than the screen."""
    viewer, picture = QDialog(parent), QLabel()
    viewer.setWindowTitle(title)
    viewer.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    room = parent.screen().availableSize() * 0.9
    if pixmap.width() > room.width() - _FRAME_PIXELS:
        pixmap = pixmap.scaledToWidth(
            room.width() - _FRAME_PIXELS, Qt.TransformationMode.SmoothTransformation
        )
    picture.setPixmap(pixmap)
    QVBoxLayout(viewer).addWidget(scrolling(picture))
    viewer.resize(pixmap.width() + _FRAME_PIXELS, min(pixmap.height() + _FRAME_PIXELS, room.height()))
    viewer.show()
