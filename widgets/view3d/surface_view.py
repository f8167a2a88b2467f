"""A coloured surface that can be turned, moved, zoomed, read under the pointer and saved."""

import math
from concurrent.futures import Future
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QEvent, QPointF, QRect, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import (
    QAction,
    QColor,
    QImage,
    QImageWriter,
    QKeyEvent,
    QMouseEvent,
    QPaintDevice,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QFileDialog, QMessageBox, QSizePolicy, QWidget

from engine.model.arrays import Floats
from widgets.view3d._camera import Camera, Hit, Size, pick
from widgets.view3d._legend import colour_table, draw_scale, scale_width
from widgets.view3d._mesh import Scene, sheet
from widgets.view3d._renderer import Frame, renderer

_HELP = (
    "Drag or press the arrow keys to turn it; with Shift, to move it.\n"
    "The wheel or + and − zoom. Home resets the view."
)
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}  # fmt: skip
_ZOOMS = {Qt.Key.Key_Plus: 1.25, Qt.Key.Key_Equal: 1.25, Qt.Key.Key_Minus: 0.8}
_DEGREES_PER_PIXEL = 0.4
_AT_REST_MS = 120
_WRAPPED = Qt.TextFlag.TextWordWrap


class SurfaceView(QWidget):
    def __init__(self, empty: str = "") -> None:
        super().__init__(mouseTracking=True, focusPolicy=Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("3D view")
        self.setAccessibleDescription(_HELP)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(200, 110)
        self.label, self.note, self.readout = "", "", ""
        """The scale's title, the remarks above the picture, and the line below it."""
        self.decimals = 0
        self.frame: Frame | None = None
        self._empty = empty
        self._scene: Scene | None = None
        self._camera = self._home = Camera(np.zeros(3), (1, 1), 0, 0)
        self._pending: Future[Frame] | None = None
        self._dragged_from: QPointF | None = None
        self._poll = QTimer(self, interval=4)
        self._poll.timeout.connect(self._collect)
        self._rest = QTimer(self, singleShot=True, interval=_AT_REST_MS)
        self._rest.timeout.connect(self._request)
        self.reset_action = QAction("Reset view", self, iconText="Reset", toolTip=_HELP)
        self.save_action = QAction("Save picture…", self, iconText="Save…")
        self.reset_action.triggered.connect(self.reset_view)
        self.save_action.triggered.connect(self._ask_where_to_save)
        self.addActions([self.reset_action, self.save_action])
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.clear(empty)

    def show_surface(
        self,
        points: Floats,
        values: Floats,
        label: str,
        limits: tuple[float, float] | None = None,
        keep_camera: bool = False,
    ) -> None:
        """points[n, m, 3], with z up, coloured by values[n, m]; NaN is grey.

        `label` names the values with their unit. High values have the colour of danger.
        """
        mesh, finite = sheet(points, values), values[np.isfinite(values)]
        if not len(mesh.faces):
            self.clear("There is no surface to draw.")
            return
        low, high = limits or ((finite.min(), finite.max()) if len(finite) else (0.0, 1.0))
        scene = Scene(mesh, (low, high if high > low else low + 1), colour_table())
        self.decimals = max(0, 2 - math.floor(math.log10(np.ptp(scene.limits))))
        self._show(scene, label, Camera.facing(mesh.points, -20, 45), keep_camera)

    def clear(self, text: str = "") -> None:
        self._scene, self.frame, self._empty, self.readout = None, None, text, ""
        for action in self.actions():
            action.setEnabled(False)
        self.update()

    def reset_view(self) -> None:
        self._look(self._home)

    @property
    def is_drawn(self) -> bool:
        """Whether the picture is up to date, and at its best."""
        return self._scene is None or bool(self._is_current and self.frame and self.frame.is_fine)

    def pixel_of(self, point: Floats) -> QPointF:
        x, y, _ = self._camera.project(np.array([point]), self._size)[:, 0]
        return QPointF(x, y) + self._stage.topLeft()

    def value_at(self, pixel: QPointF) -> float:
        hit = self._hit(pixel)
        return hit.value if hit else math.nan

    def save(self, path: Path) -> None:
        """As PNG at twice the size on screen, or as SVG with the surface as a picture within it."""
        if self._scene and not self.is_drawn:
            self.frame = renderer().request(self._scene, self._camera, self._size, 1, True).result()
        file = QBuffer()
        file.open(QBuffer.OpenModeFlag.WriteOnly)
        if path.suffix.lower() == ".svg":
            from PySide6.QtSvg import QSvgGenerator

            drawing = QSvgGenerator()
            drawing.setOutputDevice(file)
            drawing.setResolution(self.logicalDpiX())
            drawing.setSize(self.size())
            drawing.setViewBox(self.rect())
            self._paint(drawing)
        else:
            image = QImage(self.size() * 2, QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(2)
            self._paint(image)
            QImageWriter(file, b"png").write(image)
        path.write_bytes(file.data().data())

    def _ask_where_to_save(self) -> None:
        dialog = QFileDialog(self, "Save picture", "3d-view", "PNG (*.png);;SVG (*.svg)")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setDefaultSuffix("png")
        dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(name[:3].lower()))
        dialog.fileSelected.connect(self._save_or_tell)
        dialog.open()

    def _save_or_tell(self, name: str) -> None:
        try:
            self.save(Path(name))
        except OSError as error:
            text = f"{name} could not be written: {error.strerror}. Choose another name or folder."
            box = QMessageBox(QMessageBox.Icon.Warning, "wallwise", text, parent=self)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.open()

    def _show(self, scene: Scene, label: str, home: Camera, keep_camera: bool) -> None:
        """A camera that the user has not moved goes on fitting the surface."""
        is_kept = keep_camera and self._scene is not None and self._camera is not self._home
        self._scene, self.label, self._home, self.readout = scene, label, home, ""
        for action in self.actions():
            action.setEnabled(True)
        self._look(self._camera if is_kept else home)

    def _look(self, camera: Camera) -> None:
        self._camera = camera
        self.update()

    @property
    def _is_current(self) -> bool:
        frame, wanted = self.frame, (self._scene, self._camera, self._size)
        return frame is not None and (frame.scene, frame.camera, frame.size) == wanted

    def _request(self) -> None:
        """One picture at a time: a draft of the newest state, and a fine one once that rests."""
        if self._scene and not (self._pending or self.is_drawn):
            self._rest.stop()
            self._pending = renderer().request(
                self._scene, self._camera, self._size, self.devicePixelRatioF(), self._is_current
            )
            self._poll.start()

    def _collect(self) -> None:
        if self._pending and self._pending.done():
            done, self._pending = self._pending, None
            self._poll.stop()
            if done.exception():
                self.clear("This surface could not be drawn.")
            frame = done.result()
            if self._scene:
                self.frame = frame
                self._rest.start()
                self.update()

    @property
    def _header(self) -> QRect:
        room = QRect(6, 2, self.width() - 12, self.height())
        if not self.note:
            return QRect(6, 2, room.width(), 0)
        room.setHeight(self.fontMetrics().boundingRect(room, _WRAPPED, self.note).height())
        return room

    @property
    def _footer_height(self) -> int:
        return self.fontMetrics().height() + 3

    @property
    def _stage(self) -> QRectF:
        top = self._header.bottom() + 1
        width = self.width() - scale_width(self.fontMetrics())
        return QRectF(0, top, max(width, 1), max(self.height() - top - self._footer_height, 1))

    @property
    def _size(self) -> Size:
        stage = self._stage
        return stage.width(), stage.height()

    def _hit(self, pixel: QPointF) -> Hit | None:
        stage = self._stage
        if self._scene is None or not stage.contains(pixel):
            return None
        at = pixel - stage.topLeft()
        return pick(self._scene.mesh, self._camera, self._size, at.x(), at.y())

    def _describe(self, hit: Hit | None) -> str:
        if hit is None or math.isnan(hit.value):
            return ""
        return f"{self.label}: {hit.value:.{self.decimals}f}"

    def _annotate(self, painter: QPainter, frame: Frame) -> None:
        """Marks on the surface, in the frame's own pixels."""

    def _paint_footer(self, painter: QPainter, area: QRect) -> None:
        painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, self.readout)

    def _paint(self, device: QPaintDevice) -> None:
        palette, frame, stage = self.palette(), self.frame, self._stage
        with QPainter(device) as painter:
            painter.setFont(self.font())
            painter.fillRect(self.rect(), palette.base())
            painter.setPen(palette.text().color())
            if frame is None:
                painter.setPen(palette.placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter | _WRAPPED
                text = "" if self._scene else self._empty
                painter.drawText(self.rect().adjusted(12, 0, -12, 0), flags, text)
                return
            painter.drawText(self._header, _WRAPPED, self.note)
            scale = QRectF(stage.topRight(), QPointF(self.width(), stage.bottom()))
            draw_scale(painter, scale, self._scene or frame.scene, self.label, self.decimals)
            hints = QPainter.RenderHint
            painter.setRenderHints(hints.Antialiasing | hints.SmoothPixmapTransform)
            painter.save()
            painter.setClipRect(stage)
            painter.translate(stage.topLeft())
            height, width, _ = frame.pixels.shape
            layout = QImage.Format.Format_RGBA8888_Premultiplied
            image = QImage(frame.pixels.data, width, height, layout)
            painter.drawImage(QRectF(0, 0, *frame.size), image)
            self._annotate(painter, frame)
            painter.restore()
            top = int(stage.bottom())
            self._paint_footer(painter, QRect(6, top, self.width() - 12, self.height() - top))
            if not self.isEnabled():  # Out of date.
                veil = QColor(palette.window().color())
                veil.setAlphaF(0.75)
                painter.fillRect(self.rect(), veil)

    def sizeHint(self) -> QSize:
        return QSize(420, 230)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._is_current:
            self._request()
        self._paint(self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_menu = event.button() == Qt.MouseButton.RightButton
        self._dragged_from = None if is_menu else event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._dragged_from = None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged_from is None or not event.buttons():
            self.readout = self._describe(self._hit(event.position()))
            self.update()
            return
        step, self._dragged_from = event.position() - self._dragged_from, event.position()
        pans = event.buttons() & Qt.MouseButton.MiddleButton
        self._drag(step.x(), step.y(), bool(pans or event.modifiers()))

    def _drag(self, right: float, down: float, pans: bool) -> None:
        self.readout = ""
        if pans:
            self._look(self._camera.panned(right, down, self._size))
        else:
            self._look(self._camera.turned(right * _DEGREES_PER_PIXEL, down * _DEGREES_PER_PIXEL))

    def leaveEvent(self, event: QEvent) -> None:
        self.readout = ""
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        at, factor = event.position() - self._stage.topLeft(), 1.002 ** event.angleDelta().y()
        self._look(self._camera.zoomed(factor, at.x(), at.y(), self._size))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, size = Qt.Key(event.key()), self._size
        if key in _ARROWS:
            right, down = _ARROWS[key]
            pans = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._drag(25 * right, 25 * down, bool(pans))
        elif key in _ZOOMS:
            self._look(self._camera.zoomed(_ZOOMS[key], size[0] / 2, size[1] / 2, size))
        elif key == Qt.Key.Key_Home:
            self.reset_view()
        else:
            super().keyPressEvent(event)
