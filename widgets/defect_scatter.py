"""Defects as markers on a plot: thinned to what can be seen, and selected by click or by box."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QToolTip

from engine.model.arrays import Floats, Ints
from engine.model.units import UnitSystem
from engine.reports.columns import COLUMNS
from widgets.plot import Plot
from widgets.style import Marker
from widgets.table_data import TableData

HINT = "Click a defect, or drag a box with Shift. The wheel zooms; a double click shows all."
_REACH_PIXELS, _CELL_PIXELS, _THIN_ABOVE = 9, 3, 1500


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
        self._x: Floats = np.empty(0)
        self._y: Floats = np.empty(0)
        self._kind: Ints = np.empty(0, np.int64)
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
        view.boxed.connect(lambda box: self.selected.emit(self._within(box)))
        view.double_clicked.connect(self.show_all)

    def show_points(self, x: Floats, y: Floats, kind: Ints, markers: Sequence[Marker]) -> None:
        """A kind is an index into the markers, the first of which is drawn on top."""
        self._x, self._y, self._kind = x, y, kind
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

    def show_all(self) -> None:
        self.getViewBox().setRange(self.home, padding=0)

    def select(self, positions: Ints) -> None:
        """Ring them, and bring one that is out of view into it."""
        self._selection = positions
        if len(positions) == 1 and (i := positions[0]) < len(self._x):
            view = self.getViewBox().viewRect()
            if np.isfinite(self._x[i]) and not view.left() <= self._x[i] <= view.right():
                self.getViewBox().translateBy(x=self._x[i] - view.center().x())
        self._redraw_soon()

    def in_view(self) -> Ints:
        return self._within(self.getViewBox().viewRect())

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

    def _within(self, box: QRectF) -> Ints:
        across = (self._x >= box.left()) & (self._x <= box.right())
        return np.flatnonzero(across & (self._y >= box.top()) & (self._y <= box.bottom()))

    def _pixel_size(self) -> tuple[float, float]:
        view = self.getViewBox()
        box = view.viewRect()
        return box.width() / max(view.width(), 1), box.height() / max(view.height(), 1)

    def _thinned(self, index: Ints, cell_pixels: int) -> Ints:
        """One marker for each small cell of the view."""
        if len(index) <= _THIN_ABOVE:
            return index
        box, (dx, dy) = self.getViewBox().viewRect(), self._pixel_size()
        column = ((self._x[index] - box.left()) / (dx * cell_pixels)).astype(np.intp)
        row = ((self._y[index] - box.top()) / (dy * cell_pixels)).astype(np.intp)
        cells = np.full((column.max() + 1, row.max() + 1), -1)
        cells[column, row] = index
        return cells[cells >= 0]

    def _redraw(self) -> None:
        if not self.isVisible():
            return
        seen = self.in_view()
        for number, layer in enumerate(self._layers):
            index = self._thinned(seen[self._kind[seen] == number], _CELL_PIXELS)
            edge = pg.mkPen(self.ink() if number == 0 else None)
            layer.setData(x=self._x[index], y=self._y[index], pen=edge)
        ringed = self._thinned(seen[np.isin(seen, self._selection)], 3 * _CELL_PIXELS)
        few = len(ringed) < 30
        self.rings.setPen(pg.mkPen(self.ink(), width=2 if few else 1))
        self.rings.setSize(19 if few else 10)
        self.rings.setData(x=self._x[ringed], y=self._y[ringed])
        self.redrawn.emit()

    def _nearest(self, point: QPointF) -> int | None:
        """Where markers overlap, the one that is drawn on top."""
        seen, (dx, dy) = self.in_view(), self._pixel_size()
        pixels = np.hypot((self._x[seen] - point.x()) / dx, (self._y[seen] - point.y()) / dy)
        if not (pixels <= _REACH_PIXELS).any():
            return None
        score = np.where(pixels <= _REACH_PIXELS, pixels + self._kind[seen], np.inf)
        return int(seen[score.argmin()])

    def _clicked(self, point: QPointF, adds: bool) -> None:
        near = self._nearest(point)
        picked = np.array([] if near is None else [near], np.int64)
        self.selected.emit(np.setxor1d(self._selection, picked) if adds else picked)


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
