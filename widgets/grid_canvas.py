"""The colour map of a scan with both of its profiles, on which cells are picked."""

import math
from collections.abc import Iterator

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QPixmap,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from engine.model.arrays import Floats, Ints
from engine.model.grid import Region
from engine.model.units import Quantity
from widgets.grid_colours import STEPS, colour_table
from widgets.grid_picture import Picture, Span
from widgets.style import BLUE, ORANGE, RED, Marker

THINNEST = Marker("thinnest", RED, "o", 7)
SPIKE = Marker("spike", ORANGE, "t1", 10)
GAP = Marker("no reading", "#bebebe", "s", 9)
DOUBTED_GAP = Marker("measure here", RED, "+", 9)
CORRECTED = Marker("corrected", BLUE, "d", 11)
EXCLUDED = Marker("excluded", "#b84fc4", "x", 10)
PATH_PEN = QPen(QColor(RED), 1.4)
GOVERNING_PEN = QPen(QColor(ORANGE), 1.6, Qt.PenStyle.DashLine)
_MOST_MARKS = 400
_Align = Qt.AlignmentFlag
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}  # fmt: skip


def _ticks(low: float, high: float, most: float) -> Iterator[float]:
    rough = (high - low) / max(most, 1.5)
    decade = 10 ** math.floor(math.log10(rough))
    step = next(decade * m for m in (1, 2, 5, 10) if decade * m >= rough)
    return (n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1))


def _scaled(values: Floats | float, span: Span, start: float, length: float) -> Floats:
    return np.asarray(start + (values - span[0]) * length / (span[1] - span[0]))


def _line(x: Floats, y: Floats) -> QPainterPath:
    return pg.arrayToQPath(np.asarray(x, float), np.asarray(y, float), connect="finite")


class GridCanvas(QWidget):
    """Click picks a cell and dragging a box. The wheel zooms, and the middle button pans."""

    pointed = Signal(object)
    picked = Signal()
    activated = Signal()
    zoomed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.picture: Picture | None = None
        self.selection: Region | None = None
        self.is_placed = True
        self.view: tuple[Span, Span] = ((0, 1), (0, 1))
        self._drawn: QPixmap | None = None
        self._anchor: tuple[int, int] | None = None
        self._held: QPointF | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(280, 150)
        self.setAccessibleName("Colour map of the wall thickness")

    def show_picture(self, picture: Picture | None) -> None:
        before, self.picture = self.picture, picture
        is_same = before and picture and before.spans == picture.spans
        if not (is_same and before and picture and len(before.x) == len(picture.x)):
            self.selection = None
            self.fit()
        self._redraw()

    def fit(self) -> None:
        if self.picture:
            self._look_at(*self.picture.spans)

    def select(self, region: Region | None) -> None:
        self.selection = region
        self.picked.emit()
        self.update()

    def point_of(self, axial: int, around: int) -> QPointF:
        assert self.picture
        grid = self.picture.grid
        x, y = self._x(grid.axial_mm[axial]), self._y(grid.circumferential_mm[around])
        return QPointF(float(x), float(y))

    @property
    def map_rect(self) -> QRect:
        line, digit = self.fontMetrics().height(), self.fontMetrics().horizontalAdvance("0")
        left, right = line + 5 * digit + 4, self._side + 6 * digit + 24
        below = self._below + 2 * line + 6
        return QRect(
            left, line // 2, self.width() - left - right, self.height() - below - line // 2
        )

    @property
    def _side(self) -> int:
        return int(np.clip(self.width() / 8, 40, 110))

    @property
    def _below(self) -> int:
        return int(np.clip(self.height() / 4.6, 34, 110))

    def _x(self, mm: Floats | float) -> Floats:
        return _scaled(mm, self.view[0], self.map_rect.left(), self.map_rect.width())

    def _y(self, mm: Floats | float) -> Floats:
        return _scaled(mm, self.view[1], self.map_rect.top(), self.map_rect.height())

    def _mm(self, point: QPointF) -> tuple[float, float]:
        rect, (along, around) = QRectF(self.map_rect), self.view
        x = _scaled(point.x(), (rect.left(), rect.right()), along[0], along[1] - along[0])
        y = _scaled(point.y(), (rect.top(), rect.bottom()), around[0], around[1] - around[0])
        return float(x), float(y)

    def _rects(self, region: Region) -> list[QRectF]:
        assert self.picture
        corners = [
            (self._x(np.array(a)), self._y(np.array(c))) for a, c in self.picture.boxes_mm(region)
        ]
        return [QRectF(x[0], y[0], x[1] - x[0], y[1] - y[0]) for x, y in corners]

    def _look_at(self, along: Span, around: Span) -> None:
        assert self.picture
        view = []
        for (low, high), borders in ((along, self.picture.x), (around, self.picture.y)):
            whole = borders[-1] - borders[0]
            size = min(max(high - low, 4 * whole / len(borders)), whole)
            start = float(np.clip(low, borders[0], borders[-1] - size))
            view.append((borders[0], borders[-1]) if size >= whole else (start, start + size))
        self.view = (view[0], view[1])
        self._redraw()
        self.zoomed.emit()

    def _redraw(self) -> None:
        self._drawn = None
        self.update()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        self._redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        if self._drawn is None or self._drawn.size() != self.size() * ratio:
            self._drawn = QPixmap(self.size() * ratio)
            self._drawn.setDevicePixelRatio(ratio)
            self._drawn.fill(self.palette().base().color())
            if self.picture:
                with QPainter(self._drawn) as painter:
                    painter.setFont(self.font())
                    self._draw(painter, self.picture, ratio)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._drawn)
            painter.setClipRect(self.map_rect)
            for rect in self._rects(self.selection) if self.picture and self.selection else ():
                for colour, width in (("black", 3), ("white", 1)):
                    painter.setPen(QPen(QColor(colour), width))
                    painter.drawRect(rect.adjusted(-1, -1, 1, 1))

    def _draw(self, painter: QPainter, picture: Picture, ratio: float) -> None:
        rect = self.map_rect
        size = rect.size() * ratio
        painter.drawImage(rect, picture.image(*self.view, size.width(), size.height()))
        below = QRect(rect.left(), rect.bottom() + 5, rect.width(), self._below)
        side = QRect(rect.right() + 5, rect.top(), self._side, rect.height())
        self._draw_axes(painter, picture, below, side)
        self._draw_scale(painter, picture, QRect(side.right() + 8, rect.top(), 9, rect.height()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw_profiles(painter, picture, below, side)
        painter.setClipRect(rect)
        self._draw_overlays(painter, picture)
        if picture.governing_mm:
            painter.setClipRect(rect.united(below))
            start, end = self._x(np.array(picture.governing_mm))
            band = QRectF(start, below.top(), end - start, below.height())
            painter.fillRect(band, QColor(240, 127, 19, 50))
            painter.setPen(GOVERNING_PEN)
            for x in (start, end):
                painter.drawLine(QPointF(x, rect.top()), QPointF(x, below.bottom()))

    def _text(self, painter: QPainter, x: float, y: float, align: _Align, text: str) -> None:
        """Centred on y, and against x as the alignment says."""
        shift = {_Align.AlignLeft: 0, _Align.AlignRight: 400}.get(align, 200)
        painter.drawText(QRectF(x - shift, y - 20, 400, 40), align | _Align.AlignVCenter, text)

    def _draw_axes(self, painter: QPainter, picture: Picture, below: QRect, side: QRect) -> None:
        rect, units, line = self.map_rect, picture.units, self.fontMetrics().height()
        painter.setPen(self.palette().placeholderText().color())
        painter.drawRects([below.adjusted(0, 0, -1, -1), side.adjusted(0, 0, -1, -1)])
        painter.setPen(self.palette().text().color())
        mm = 1 / units.convert(1.0, Quantity.LENGTH)
        (x0, x1), (y0, y1) = self.view
        for tick in _ticks(x0 / mm, x1 / mm, rect.width() / 48) if self.is_placed else ():
            x = float(self._x(tick * mm))
            painter.drawLine(QPointF(x, below.bottom()), QPointF(x, below.bottom() + 2))
            self._text(
                painter, x, below.bottom() + line / 2 + 2, _Align.AlignHCenter, f"{tick:.8g}"
            )
        for tick in _ticks(y0 / mm, y1 / mm, rect.height() / line / 1.4) if self.is_placed else ():
            y = float(self._y(tick * mm))
            painter.drawLine(QPointF(rect.left() - 3, y), QPointF(rect.left() - 1, y))
            self._text(painter, rect.left() - 5, y, _Align.AlignRight, f"{tick:.8g}")
        unit = f" ({units.unit(Quantity.LENGTH)})" if self.is_placed else ""
        title = f"Axial: along the pipe{unit} →"
        self._text(
            painter, rect.center().x(), self.height() - line / 2 - 1, _Align.AlignHCenter, title
        )
        painter.save()
        painter.translate(line / 2 + 1, rect.center().y())
        painter.rotate(-90)
        title = f"Round the pipe{unit}"
        fits = self.fontMetrics().horizontalAdvance(title) <= rect.height() + line
        self._text(painter, 0, 0, _Align.AlignHCenter, title if fits else f"Round{unit}")
        painter.restore()

    def _draw_scale(self, painter: QPainter, picture: Picture, bar: QRect) -> None:
        rgb = np.ascontiguousarray(colour_table()[STEPS - 1 :: -1])
        painter.drawImage(bar, QImage(rgb.data, 1, STEPS, 3, QImage.Format.Format_RGB888))
        low, high = picture.range_mm
        line = self.fontMetrics().height()
        for share in np.linspace(0, 1, int(np.clip(bar.height() / line / 2, 2, 5))):
            text = picture.units.number(low + share * (high - low), Quantity.WALL)
            y = bar.bottom() - share * bar.height()
            self._text(painter, bar.right() + 4, y, _Align.AlignLeft, text)
        title = picture.units.header("Wall", Quantity.WALL)
        self._text(painter, self.width() - 3, bar.bottom() + 1.6 * line, _Align.AlignRight, title)

    def _draw_profiles(
        self, painter: QPainter, picture: Picture, below: QRect, side: QRect
    ) -> None:
        """The least wall at each station, over the same range as the colours."""
        used, ink = picture.used, self.palette().text().color()
        low, high = picture.range_mm
        profiles = np.r_[picture.axial_profile, picture.circumferential_profile]
        top = min(np.fmax.reduce(profiles, initial=high), 1.3 * high)
        span = (low - 0.1 * (top - low), top + 0.1 * (top - low))

        def up(mm: Floats | float) -> Floats:
            return _scaled(mm, span, below.bottom(), -below.height())

        def out(mm: Floats | float) -> Floats:
            return _scaled(mm, span, side.left(), side.width())

        for mm in (low, high):
            text = picture.units.number(mm, Quantity.WALL)
            y = max(float(up(mm)), below.top() + self.fontMetrics().height() / 2 + 2)
            self._text(painter, below.left() - 5, y, _Align.AlignRight, text)
        painter.setPen(self.palette().placeholderText().color())
        corner = QRect(side.left(), below.top(), side.width(), below.height())
        painter.drawText(corner, _Align.AlignLeft | Qt.TextFlag.TextWordWrap, "Least wall")
        painter.setPen(QPen(self.palette().placeholderText().color(), 1, Qt.PenStyle.DotLine))
        if low < picture.wall_mm <= top:
            y, x = float(up(picture.wall_mm)), float(out(picture.wall_mm))
            painter.drawLine(QPointF(below.left(), y), QPointF(below.right(), y))
            painter.drawLine(QPointF(x, side.top()), QPointF(x, side.bottom()))
        for rect, line in (
            (below, _line(self._x(used.axial_mm), up(picture.axial_profile))),
            (side, _line(out(picture.circumferential_profile), self._y(used.circumferential_mm))),
        ):
            painter.setClipRect(rect)
            painter.strokePath(line, QPen(ink, 1))
        painter.setClipping(False)

    def _draw_overlays(self, painter: QPainter, picture: Picture) -> None:
        if picture.scan.crop:
            outside, veil = QPainterPath(), self.palette().base().color()
            for rect in (
                QRectF(self.map_rect).adjusted(-1e5, -1e5, 1e5, 1e5),
                *self._rects(picture.crop),
            ):
                outside.addRect(rect)
            veil.setAlphaF(0.65)
            painter.fillPath(outside, veil)
        # Over sound wall the least reading is only noise, and its path would hide the map.
        low, high = picture.range_mm
        is_lost = picture.axial_profile < high - 0.25 * (high - low)
        y = self._y(np.where(is_lost, picture.path_mm, np.nan))
        path = _line(self._x(picture.used.axial_mm), y)
        is_sparse = len(is_lost) < self.map_rect.width() / 5
        if is_sparse:
            painter.strokePath(path, QPen(QColor(255, 255, 255, 170), 3))
        painter.strokePath(path, PATH_PEN if is_sparse else QPen(PATH_PEN.color(), 1))
        for number, area in enumerate(picture.areas if len(picture.areas) > 1 else (), 1):
            for rect in self._rects(picture.area_region(area)):
                painter.setPen(QPen(QColor("white"), 1, Qt.PenStyle.DotLine))
                painter.drawRect(rect)
                width = self.fontMetrics().horizontalAdvance(str(number)) + 6
                tag = QRectF(rect.left(), rect.top(), width, self.fontMetrics().height())
                painter.fillRect(tag, QColor("white"))
                painter.setPen(QColor("black"))
                painter.drawText(tag, _Align.AlignCenter, str(number))
        for marker, cells in self.marks():
            self._draw_marks(painter, marker, cells)

    def marks(self) -> list[tuple[Marker, Ints]]:
        if (picture := self.picture) is None:
            return []
        every = (
            (SPIKE, picture.spikes),
            (DOUBTED_GAP, picture.doubted_gaps),
            (CORRECTED, picture.corrected),
            (EXCLUDED, picture.excluded),
            (THINNEST, picture.thinnest[None][: int(picture.has_readings)]),
        )
        return [(marker, cells) for marker, cells in every if len(cells)]

    def _draw_marks(self, painter: QPainter, marker: Marker, cells: Ints) -> None:
        assert self.picture
        grid, rect = self.picture.grid, self.map_rect
        x, y = self._x(grid.axial_mm[cells[:, 0]]), self._y(grid.circumferential_mm[cells[:, 1]])
        seen = (rect.left() <= x) & (x <= rect.right()) & (rect.top() <= y) & (y <= rect.bottom())
        shape = QTransform.fromScale(marker.size, marker.size).map(Symbols[marker.symbol])
        painter.setPen(QPen(QColor("white"), 1))
        painter.setBrush(QColor(marker.colour))
        for index in np.flatnonzero(seen)[:_MOST_MARKS]:
            painter.drawPath(shape.translated(x[index], y[index]))
        painter.setBrush(Qt.BrushStyle.NoBrush)

    def _cell(self, point: QPointF) -> tuple[int, int] | None:
        is_on = self.picture and self.map_rect.contains(point.toPoint())
        return self.picture.cell_at(*self._mm(point)) if self.picture and is_on else None

    def _snapped(self, point: QPointF) -> tuple[int, int] | None:
        """On a fine scan, a click on a mark means the marked cell."""
        for _, cells in self.marks():
            for axial, around in cells[:_MOST_MARKS].tolist():
                if (self.point_of(axial, around) - point).manhattanLength() <= 5:
                    return axial, around
        return self._cell(point)

    def _select_to(self, cell: tuple[int, int]) -> None:
        along, around = (sorted(pair) for pair in zip(self._anchor or cell, cell, strict=True))
        self.select(Region(along[0], along[1] + 1, around[0], around[1] + 1))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held = event.position()
        if event.button() == Qt.MouseButton.MiddleButton or not self.picture:
            return
        picked = self._rects(self.selection) if self.selection else ()
        is_inside = any(rect.contains(event.position()) for rect in picked)
        if is_inside and event.button() == Qt.MouseButton.RightButton:
            return
        self._anchor = self._snapped(event.position())
        if self._anchor:
            self._select_to(self._anchor)
        else:
            self.select(None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self.picture and self._held is not None:
            if event.buttons() & Qt.MouseButton.MiddleButton:
                dx, dy = np.subtract(self._mm(self._held), self._mm(point))
                (x0, x1), (y0, y1) = self.view
                self._held = point
                self._look_at((x0 + dx, x1 + dx), (y0 + dy, y1 + dy))
            elif event.buttons() & Qt.MouseButton.LeftButton and self._anchor:
                is_dragged = (point - self._held).manhattanLength() > 4
                self._select_to(
                    self.picture.cell_at(*self._mm(point)) if is_dragged else self._anchor
                )
        self.pointed.emit(self._cell(point))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._cell(event.position()) and event.button() == Qt.MouseButton.LeftButton:
            self.activated.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.picture:
            factor = 0.8 ** (event.angleDelta().y() / 120)
            along, around = (
                (at + (low - at) * factor, at + (high - at) * factor)
                for at, (low, high) in zip(self._mm(event.position()), self.view, strict=True)
            )
            self._look_at(along, around)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = _ARROWS.get(Qt.Key(event.key()))
        if not self.picture or not step:
            super().keyPressEvent(event)
            return
        cell, region = self.picture.thinnest, self.selection
        if region:
            cell = np.add((region.axial_start, region.circumferential_start), step)
        axial, around = np.clip(cell, 0, np.subtract(self.picture.grid.thickness_mm.shape, 1))
        self._anchor = (int(axial), int(around))
        self._select_to(self._anchor)
