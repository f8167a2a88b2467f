"""A plot as a PNG or SVG file, as it stands in the window and with its legend."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QPoint, QRect, QRectF, QSettings, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QFileDialog, QMessageBox

from engine.model.errors import InputError
from engine.storage.atomic import replacing
from widgets._flat_paint import FlatDevice

_SHARPNESS = 2
_KINDS = {"PNG picture (*.png)": "png", "SVG drawing (*.svg)": "svg"}


def _size(plot: Any) -> QSize:
    legend = plot.legend_beside()
    below = legend.heightForWidth(plot.width()) + 2 if legend else 0
    return QSize(plot.width(), plot.height() + below)


def _paint(plot: Any, painter: QPainter) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.fillRect(QRect(QPoint(), _size(plot)), plot.palette().base())
    items = [item for item in plot.scene().items() if hasattr(item, "setExportMode")]
    device = FlatDevice(painter, QImage(_size(plot), QImage.Format.Format_RGB32))
    with QPainter(device) as flat:
        try:
            for item in items:  # Markers are then shapes, and not cached pixels.
                item.setExportMode(True, {"antialias": True, "painter": flat})
            plot.scene().prepareForPaint()
            in_view = plot.mapToScene(plot.rect()).boundingRect()
            plot.scene().render(flat, QRectF(plot.rect()), in_view)
        finally:
            for item in items:
                item.setExportMode(False)
        if legend := plot.legend_beside():
            flat.setClipping(False)
            flat.translate(0, plot.height())
            flat.setFont(legend.font())
            legend.paint_on(flat, plot.width())


def plot_image(plot: Any) -> QImage:
    image = QImage(_size(plot) * _SHARPNESS, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SHARPNESS)
    with QPainter(image) as painter:
        _paint(plot, painter)
    return image


def plot_bytes(plot: Any, kind: str) -> bytes:
    from PySide6.QtSvg import QSvgGenerator

    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if kind == "svg":
        drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        drawing.setOutputDevice(buffer)
        drawing.setSize(_size(plot))
        drawing.setViewBox(QRect(QPoint(), _size(plot)))
        drawing.setResolution(plot.logicalDpiX())
        drawing.setTitle("wallwise")
        with QPainter(drawing) as painter:
            _paint(plot, painter)
        return re.sub(rb'(font-family="[^"]*)', rb"\1, sans-serif", bytes(buffer.data().data()))
    plot_image(plot).save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def ask_to_save(plot: Any) -> None:
    folder = str(QSettings().value("folder", ""))
    dialog = QFileDialog(plot.window(), "Save the plot", folder, ";;".join(_KINDS))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix("png")
    dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(_KINDS[name]))

    def save() -> None:
        path = Path(dialog.selectedFiles()[0])
        try:
            if (kind := path.suffix.lower()[1:]) not in _KINDS.values():
                raise InputError(f"{path.name} was not saved. End its name in .png or .svg.")
            with replacing(path) as file:
                file.write(plot_bytes(plot, kind))
        except InputError as error:
            box = QMessageBox(
                QMessageBox.Icon.Warning, "wallwise", str(error), parent=plot.window()
            )
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.finished.connect(box.deleteLater)
            box.open()

    dialog.accepted.connect(save)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
