"""Painting in a plot's own coordinates, passed on to another painter in plain pixels.

Qt's SVG keeps six digits of each coordinate, too few far along a line, and gives a plot's pens a
width that only browsers understand.
"""

from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QImage,
    QPaintDevice,
    QPaintEngine,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPolygonF,
    QTransform,
)


class FlatDevice(QPaintDevice):
    def __init__(self, target: QPainter, like: QPaintDevice) -> None:
        super().__init__()
        self._engine, self._like = _Engine(target), like

    def paintEngine(self) -> QPaintEngine:
        return self._engine

    def metric(self, metric: QPaintDevice.PaintDeviceMetric) -> int:
        return self._like.metric(metric)


class _Engine(QPaintEngine):
    def __init__(self, target: QPainter) -> None:
        super().__init__(QPaintEngine.PaintEngineFeature.AllFeatures)
        self._target, self._base = target, target.transform()
        self._clip: QRectF | None = None

    def begin(self, device: QPaintDevice) -> bool:
        return True

    def end(self) -> bool:
        self._target.setTransform(self._base)
        self._target.setClipping(False)
        return True

    def type(self) -> QPaintEngine.Type:
        return QPaintEngine.Type.User

    def updateState(self, state: Any) -> None:
        flags, source = QPaintEngine.DirtyFlag, self.painter()
        if state.state() & (flags.DirtyClipPath | flags.DirtyClipRegion | flags.DirtyClipEnabled):
            clip = source.transform().mapRect(source.clipBoundingRect())
            self._clip = clip if source.hasClipping() else None

    def _prepared(self, transform: QTransform) -> QPainter:
        target = self._target
        target.setTransform(self._base)
        if self._clip is None:
            target.setClipping(False)
        else:
            target.setClipRect(self._clip)
        target.setTransform(transform, combine=True)
        target.setOpacity(self.painter().opacity())
        return target

    def _draw(self, path: QPainterPath, is_filled: bool) -> None:
        source = self.painter()
        pen, transform, target = (
            QPen(source.pen()),
            source.transform(),
            self._prepared(QTransform()),
        )
        scale = 1.0 if pen.isCosmetic() else abs(transform.determinant()) ** 0.5
        pen.setWidthF(scale * pen.widthF() or 1.0)
        pen.setCosmetic(False)
        target.setPen(pen)
        target.setBrush(source.brush() if is_filled else Qt.BrushStyle.NoBrush)
        target.drawPath(transform.map(path))

    def drawPath(self, path: QPainterPath) -> None:
        self._draw(path, True)

    def drawPolygon(self, points: Any, *more: Any) -> None:
        path, is_line = QPainterPath(), more[-1] == QPaintEngine.PolygonDrawMode.PolylineMode
        path.addPolygon(QPolygonF([QPointF(point) for point in points]))
        if not is_line:
            path.closeSubpath()
        self._draw(path, not is_line)

    def drawTextItem(self, at: Any, item: Any) -> None:
        target = self._prepared(self.painter().transform())
        target.setPen(self.painter().pen().color())
        target.setFont(item.font())
        target.drawText(at, item.text())

    def drawPixmap(self, area: Any, pixmap: QPixmap | QImage, part: Any) -> None:
        image = pixmap.toImage() if isinstance(pixmap, QPixmap) else pixmap
        self._prepared(self.painter().transform()).drawImage(area, image, part)
