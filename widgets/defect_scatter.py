"""Defects as markers on a plot: thinned to what can be seen, and selected by click or by box."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QToolTip

from engine.model.arrays import Floats, Ints
from engine.model.units import UnitSystem
from engine.reports.columns import COLUMNS
from widgets.background import when_made
from widgets.plot import Plot
from widgets.style import Marker
from widgets.table_data import TableData

HINT = "Click a defect, or drag a box with Shift. The wheel zooms; a double click shows all."
_REACH_PIXELS, _CELL_PIXELS, _THIN_ABOVE = 9, 3, 1500
_MOST_MARKERS = 8000


class _Points(NamedTuple):
    x: Floats
    y: Floats
    kind: Ints

    def within(self, box: QRectF) -> Ints:
        across = (self.x >= box.left()) & (self.x <= box.right())
        return np.flatnonzero(across & (self.y >= box.top()) & (self.y <= box.bottom()))


_NO_POINTS = _Points(np.empty(0), np.empty(0), np.empty(0, np.int64))


class _Sight(NamedTuple):
    seen: Ints
    layers: list[Ints]
    ringed: Ints


class _Markers(pg.ScatterPlotItem):
    def mouseClickEvent(self, event: Any) -> None:
        """Leaves the click to the view, which knows the defects that thinning has hidden."""


class _SelectingView(pg.ViewBox):
    clicked = Signal(object, bool)
    boxed = Signal(object)
    double_clicked = Signal()

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            if event.double():
                self.double_clicked.emit()
            else:
                adds = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
                self.clicked.emit(self.mapSceneToView(event.scenePos()), adds)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.rbScaleBox.hide()
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        self.updateScaleBox(event.buttonDownPos(), event.pos())
        if event.isFinish():
            self.rbScaleBox.hide()
            corners = self.mapToView(event.buttonDownPos()), self.mapToView(event.pos())
            self.boxed.emit(QRectF(*corners).normalized())


class DefectScatter(Plot):
    selected = Signal(object)
    redrawn = Signal()

    def __init__(self, bottom: Any = None, left: Any = None) -> None:
        view = _SelectingView(enableMenu=False)
        super().__init__(bottom, left, view)
        self.describe: Callable[[int], str] = str
        self.home = QRectF(0, 0, 1, 1)
        self._points = _NO_POINTS
        self.seen: Ints = np.empty(0, np.int64)
        """What was in view at the last redrawing, with or without a marker."""
        self._selection: Ints = np.empty(0, np.int64)
        self._layers: list[Any] = []
        self._markers: Sequence[Marker] = ()
        self.rings = _Markers(size=19, brush=None)
        self.rings.setZValue(100)
        self.addItem(self.rings)
        self._later = QTimer(self, singleShot=True, interval=0)
        self._later.timeout.connect(self._redraw)
        view.sigRangeChanged.connect(self._redraw_soon)
        view.sigResized.connect(self._redraw_soon)
        view.clicked.connect(self._clicked)
        view.boxed.connect(lambda box: self.selected.emit(self._points.within(box)))
        view.double_clicked.connect(self.show_all)

    def show_points(self, x: Floats, y: Floats, kind: Ints, markers: Sequence[Marker]) -> None:
        """A kind is an index into the markers, the first of which is drawn on top."""
        self._points = _Points(x, y, kind)
        if markers is not self._markers:
            for layer in self._layers:
                self.removeItem(layer)
            self._markers = markers
            self._layers = [
                _Markers(symbol=m.symbol, size=m.size, brush=m.colour, pen=None) for m in markers
            ]
            for number, layer in enumerate(self._layers):
                layer.setZValue(50 - number)
                self.addItem(layer)
        self._redraw_soon()

    def hold_points(self, count: int) -> None:
        """New points are being made. Those of another line must not be picked meanwhile."""
        if count != len(self._points.x):
            self._points = _NO_POINTS
            self._redraw_soon()

    def show_all(self) -> None:
        self.getViewBox().setRange(self.home, padding=0)

    def select(self, positions: Ints) -> None:
        """Ring them, and bring one that is out of view into it."""
        self._selection = positions
        if len(positions) == 1 and positions[0] < len(self._points.x):
            view, x = self.getViewBox().viewRect(), self._points.x[positions[0]]
            if np.isfinite(x) and not view.left() <= x <= view.right():
                self.getViewBox().translateBy(x=x - view.center().x())
        self._redraw_soon()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._redraw_soon()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            near = self._nearest(self.getViewBox().mapSceneToView(self.mapToScene(event.pos())))
            QToolTip.showText(
                event.globalPos(), HINT if near is None else self.describe(near), self
            )
            return True
        return bool(super().viewportEvent(event))

    def _redraw_soon(self) -> None:
        self._later.start()

    def _pixel_size(self) -> tuple[float, float]:
        view = self.getViewBox()
        box = view.viewRect()
        return box.width() / max(view.width(), 1), box.height() / max(view.height(), 1)

    def _redraw(self) -> None:
        if self.isVisible():
            points, view = self._points, (self.getViewBox().viewRect(), self._pixel_size())
            work = partial(_sight, points, len(self._layers), self._selection, *view)
            when_made(self, len(points.x), work, partial(self._draw, points))

    def _draw(self, points: _Points, sight: _Sight) -> None:
        if points is not self._points:
            return
        for number, (layer, index) in enumerate(zip(self._layers, sight.layers, strict=True)):
            edge = pg.mkPen(self.ink() if number == 0 else None)
            layer.setData(x=points.x[index], y=points.y[index], pen=edge)
        few = len(sight.ringed) < 30
        self.rings.setPen(pg.mkPen(self.ink(), width=2 if few else 1))
        self.rings.setSize(19 if few else 10)
        self.rings.setData(x=points.x[sight.ringed], y=points.y[sight.ringed])
        self.seen = sight.seen
        self.redrawn.emit()

    def _nearest(self, point: QPointF) -> int | None:
        """Where markers overlap, the one that is drawn on top."""
        (x, y, kind), (dx, dy) = self._points, self._pixel_size()
        reach = QPointF(dx, dy) * _REACH_PIXELS
        box = QRectF(point - reach, point + reach) & self.getViewBox().viewRect()
        near = self._points.within(box)
        pixels = np.hypot((x[near] - point.x()) / dx, (y[near] - point.y()) / dy)
        if not (pixels <= _REACH_PIXELS).any():
            return None
        return int(near[np.where(pixels <= _REACH_PIXELS, pixels + kind[near], np.inf).argmin()])

    def _clicked(self, point: QPointF, adds: bool) -> None:
        near = self._nearest(point)
        picked: Ints = np.array([] if near is None else [near], np.int64)
        if adds:
            others = self._selection[~np.isin(self._selection, picked)]
            picked = others if len(others) < len(self._selection) else np.append(others, picked)
        self.selected.emit(picked)


def _sight(
    points: _Points, kinds: int, selection: Ints, box: QRectF, pixel: tuple[float, float]
) -> _Sight:
    """A crowd gets one marker for each small cell of the view that no higher kind has taken."""

    def thinned(layers: list[Ints], cell_pixels: float) -> list[Ints]:
        dx, dy = pixel[0] * cell_pixels, pixel[1] * cell_pixels
        rows, found = int(box.height() / dy) + 2, []
        is_free = np.ones((int(box.width() / dx) + 2) * rows, bool)
        for index in layers:
            if len(index) > _THIN_ABOVE:
                column = ((points.x[index] - box.left()) / dx).astype(np.intp)
                cells = np.full(len(is_free), -1)
                cells[column * rows + ((points.y[index] - box.top()) / dy).astype(np.intp)] = index
                index = cells[is_free & (cells >= 0)]
                is_free &= cells < 0
            found.append(index)
        return found

    seen, cell_pixels = points.within(box), _CELL_PIXELS
    kind = points.kind[seen]
    layers = thinned([seen[kind == number] for number in range(kinds)], cell_pixels)
    while sum(map(len, layers)) > _MOST_MARKERS and cell_pixels < 3 * _CELL_PIXELS:
        layers = thinned(layers, cell_pixels := cell_pixels + 1)
    return _Sight(seen, layers, *thinned([seen[np.isin(seen, selection)]], 3 * _CELL_PIXELS))


def describe(table: TableData, position: int, units: UnitSystem) -> str:
    """A defect in one line, from the defect table."""

    def shown(name: str) -> str:
        column = COLUMNS[name]
        unit = units.unit(column.quantity) if column.quantity else ""
        return f"{column.text(float(table.values[name][position]), units)} {unit}".strip()

    verdict = table.labels["verdict"][int(table.values["verdict"][position])]
    return (
        f"Row {shown('row')}: {verdict}. {shown('depth_pct')} deep, {shown('length_mm')} long, "
        f"ERF {shown('erf')}"
    )
