"""The drift between two odometers, and the unity plot of a tool against digs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from engine.model.arrays import Bools, Floats
from engine.model.units import Quantity, UnitSystem
from widgets.plot import Legend, Plot
from widgets.style import BLUE, GREY, ORANGE, RED, Marker, choice_box, lay_out, plain_label
from widgets.tool_row import action_button

_PINNED = Marker("pinned weld", ORANGE, "d", 11)
_WITHIN, _OUTSIDE = Marker("within tolerance", BLUE, "o", 7), Marker("outside", RED, "x", 9)


@dataclass(frozen=True, eq=False)
class Drift:
    at_m: Floats
    drift_m: Floats
    same_pipe: Bools
    pins_m: Floats
    clock_minutes: Floats
    """The clock offset at the same places."""
    summary: str


@dataclass(frozen=True, eq=False)
class Unity:
    name: str
    field_pct: Floats
    reported_pct: Floats
    band_pct: float
    within: Bools
    summary: str


def _dots(marker: Marker) -> pg.ScatterPlotItem:
    return pg.ScatterPlotItem(symbol=marker.symbol, size=marker.size, brush=marker.colour, pen=None)


class DriftPlot(QWidget):
    clicked = Signal(float)
    """A distance on the newer run's odometer."""

    def __init__(self, actions: list[QAction]) -> None:
        super().__init__()
        self.plot, self.legend, self.summary = Plot(), Legend(), plain_label()
        self.which = choice_box("What drifts", ["Odometer", "Clock"])
        self._data: Drift | None = None
        self._units = UnitSystem.SI
        self._pens = pg.mkPen(BLUE, width=2), pg.mkPen(RED, width=2, style=Qt.PenStyle.DashLine)
        self._same, self._replaced = (pg.PlotCurveItem(pen=pen) for pen in self._pens)
        self._pins, self._here = _dots(_PINNED), pg.InfiniteLine(pen=pg.mkPen(GREY))
        for item in (self._here, self._same, self._replaced, self._pins):
            self.plot.addItem(item)
        self.which.currentIndexChanged.connect(lambda: self.show_data(self._data, self._units))
        self.plot.scene().sigMouseClicked.connect(self._clicked)
        tools: list[QWidget | None] = [self.which, self.summary, None, *map(action_button, actions)]
        lay_out(self, tools, self.plot, self.legend)

    def show_data(self, data: Drift | None, units: UnitSystem) -> None:
        self._data, self._units, is_clock = data, units, self.which.currentIndex() == 1
        left = "Offset (min)" if is_clock else units.header("New less old", Quantity.DISTANCE)
        self.plot.name_axes(units.header("Distance in the newer run", Quantity.DISTANCE), left)
        self.summary.setText(data.summary if data else "")
        for item in (self._here, self._same, self._replaced, self._pins):
            item.setVisible(data is not None)
        if data is None:
            self.legend.show_entries([])
            return
        x, y, pins = (
            units.convert(v, Quantity.DISTANCE) for v in (data.at_m, data.drift_m, data.pins_m)
        )
        y = data.clock_minutes if is_clock else y
        self._same.setData(x, y, connect=np.append(data.same_pipe, False))
        self._replaced.setData(x, y, connect=np.append(~data.same_pipe, False))
        self._pins.setData(pins, np.interp(pins, x, y))
        self.plot.setRange(xRange=(x[0], x[-1]), yRange=(y.min() - 0.5, y.max() + 0.5))
        entries: list[tuple[Any, str]] = [(self._pens[0], "the same pipe")]
        entries += [(self._pens[1], "replaced or rerouted")] * (not data.same_pipe.all())
        self.legend.show_entries(entries + [(_PINNED, _PINNED.label)] * bool(len(pins)))

    def mark(self, shown_distance: float) -> None:
        self._here.setValue(shown_distance)

    def _clicked(self, event: Any) -> None:
        x = self.plot.getViewBox().mapSceneToView(event.scenePos()).x()
        self.clicked.emit(x / self._units.convert(1.0, Quantity.DISTANCE))


class UnityPlot(QWidget):
    def __init__(self, actions: list[QAction]) -> None:
        super().__init__()
        self.plot, self.legend, self.summary = Plot(), Legend(), plain_label(wrap=True)
        self.which = choice_box("Run")
        self._data: tuple[Unity, ...] = ()
        self._pens = pg.mkPen(GREY, width=1.5), pg.mkPen(GREY, style=Qt.PenStyle.DashLine)
        self._band = pg.PlotCurveItem(pen=self._pens[1])
        self._within, self._outside = _dots(_WITHIN), _dots(_OUTSIDE)
        self.plot.addItem(pg.PlotCurveItem([0, 100], [0, 100], pen=self._pens[0]))
        for item in (self._band, self._within, self._outside):
            self.plot.addItem(item)
        self.plot.name_axes("Field depth (% of the wall)", "Reported (%)")
        self.which.activated.connect(self._draw)
        self.summary.setContentsMargins(6, 0, 4, 0)
        tools: list[QWidget | None] = [self.which, None, *map(action_button, actions)]
        lay_out(self, tools, self.summary, self.plot, self.legend)

    def show_data(self, data: tuple[Unity, ...]) -> None:
        self._data, names, before = data, [each.name for each in data], self.which.currentText()
        self.which.clear()
        self.which.addItems(names)
        self.which.setCurrentText(before if before in names else "".join(names[-1:]))
        self.which.setVisible(bool(data))
        self._draw()

    def _draw(self) -> None:
        hint = "Import depths from digs or a pull test, to check the tool by API 1163."
        none = Unity("", np.empty(0), np.empty(0), np.nan, np.empty(0, bool), hint)
        data = self._data[self.which.currentIndex()] if self._data else none
        x, y, band = data.field_pct, data.reported_pct, np.nan_to_num(data.band_pct)
        self.summary.setText(data.summary)
        self._within.setData(x[data.within], y[data.within])
        self._outside.setData(x[~data.within], y[~data.within])
        ends = np.array([0.0, 100.0, 0.0, 100.0])
        self._band.setData(ends, ends + band * np.array([1, 1, -1, -1]), connect="pairs")
        top = np.append(x, y).max(initial=50) + 5
        self.plot.setRange(xRange=(0, top), yRange=(0, top), padding=0)
        entries: list[tuple[Any, str]] = [(m, m.label) for m in (_WITHIN, _OUTSIDE)]
        self.legend.show_entries([*entries, (self._pens[1], "usual band")] if self._data else [])
