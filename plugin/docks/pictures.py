"""Charts as pictures, since matplotlib's Qt canvas must match the Qt version.

Pillow, which comes with matplotlib, decodes and scales them. Qt would do that on its thread pool while
holding Python's lock, and so wait for ever if our tasks fill that pool.
"""

from __future__ import annotations

import io
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage, QPixmap
from qgis.PyQt.QtWidgets import QDialog, QLabel, QVBoxLayout, QWidget

from ..compat import tr
from .widgets import scrolling

_FRAME_PIXELS = 50


def png_of(figure: Any, dots_per_inch: float) -> io.BytesIO:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dots_per_inch)
    return image


def pixmap_of(png: io.BytesIO | str, most_pixels_wide: int = 100_000) -> QPixmap:
    from PIL import Image

    with Image.open(png) as opened:
        picture = opened.convert("RGBA")
    picture.thumbnail((most_pixels_wide, picture.height))
    pixels = picture.tobytes("raw", "BGRa")
    image = QImage(pixels, *picture.size, QImage.Format.Format_ARGB32_Premultiplied).copy()
    return QPixmap.fromImage(image, Qt.ImageConversionFlag.NoFormatConversion)


def show_picture(parent: QWidget, title: str, png: io.BytesIO | str) -> None:
    """Open a window that is no larger than the screen."""
    viewer, picture = QDialog(parent), QLabel()
    viewer.setWindowTitle(title)
    viewer.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    room = parent.screen().availableSize() * 0.9
    try:
        picture.setPixmap(pixmap_of(png, room.width() - _FRAME_PIXELS))
    except OSError:
        picture.setText(tr("The picture's file is gone or damaged."))
    QVBoxLayout(viewer).addWidget(scrolling(picture))
    size = picture.sizeHint()
    viewer.resize(size.width() + _FRAME_PIXELS, min(size.height() + _FRAME_PIXELS, room.height()))
    viewer.show()
