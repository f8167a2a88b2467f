"""Probability of failure against time, on a log scale, with the target and the warning levels."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QColor, QPen, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QToolButton, QWidget

from engine.model.arrays import Floats
from engine.model.units import Quantity, UnitSystem
from widgets.plot import DecadeAxis, Legend, Plot
from widgets.style import BLUE, GREY, LEVEL_MARKERS, RED, Marker, choice_box, lay_out

if TYPE_CHECKING:
    from engine.reports.pof_chart import PofChart
    from engine.studies.check import Check
    from engine.studies.sweep import SweepPoint

LINE, SEGMENT, SELECTION = range(3)
FAILURE, MODES, RATE, PRESSURES = range(4)
_FLOOR = 1e-8
_SOLID, _DASHED, _DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
# For each view: the measures, their words and their line styles.
_VIEWS = {
    FAILURE: (("pof", "to date", _SOLID), ("annual", "per year", _DASHED)),
    MODES: (("rupture", "rupture", _SOLID), ("leak", "leak", _DASHED)),
    RATE: (("rate", "", _SOLID),),
}


class ProbabilityPlot(QWidget):
    sweep_wanted = Signal()

    def __init__(self, check: QAction) -> None:
        super().__init__()
        self.plot, self.legend = Plot(left=DecadeAxis("left")), Legend()
        self.scope = choice_box("Of what", ["Whole line", "Segment", "Selection"])
        self.view = choice_box("What is plotted")
        self.view.addItems(
            ["Any failure", "Leak and rupture", "Failure rate", "At other pressures"]
        )
        button = QToolButton()
        button.setDefaultAction(check)
        lay_out(self, [self.scope, self.view, None, button], self.plot, self.legend)
        self.plot.getViewBox().setMouseEnabled(False, False)

        self.curves: dict[str, Floats] = {}
        """What is drawn, by the legend's words."""
        self.charts: Mapping[int, PofChart] = {}
        self._checks: dict[int, Check] = {}
        self._sweep: Sequence[SweepPoint] = ()
        self._units = UnitSystem.SI
        self._items = _Items(self.plot)
        self._entries: list[tuple[Marker | QPen, str]] = []
        self.scope.currentIndexChanged.connect(self._draw)
        self.view.currentIndexChanged.connect(self._draw)

    def show_charts(
        self, charts: Mapping[int, "PofChart"], scope: int | None, units: UnitSystem
    ) -> None:
        """With no scope given, the present one stays if there is still a chart for it."""
        self.charts, self._units = charts, units
        self._checks = {key: check for key, check in self._checks.items() if key == LINE}
        scope = self.scope.currentIndex() if scope is None else scope
        with QSignalBlocker(self.scope):
            for key, absent in ((SEGMENT, "Segment"), (SELECTION, "Selection")):
                self.scope.setItemText(key, charts[key].title if key in charts else absent)
                _enable(self.scope, key, key in charts)
            self.scope.setCurrentIndex(scope if scope in charts else LINE)
        self._draw()

    def forget_studies(self) -> None:
        self._checks, self._sweep = {}, ()

    def show_check(self, scope: int, check: "Check") -> None:
        self._checks[scope] = check
        self.scope.setCurrentIndex(scope)
        self.view.setCurrentIndex(FAILURE)
        self._draw()

    def show_sweep(self, points: Sequence["SweepPoint"]) -> None:
        self._sweep = points
        self._draw()

    def _draw(self) -> None:
        scope = self.scope.currentIndex()
        chart = self.charts.get(scope)
        if chart is None:
            return
        possible = {RATE: "rate" in chart.pairs, PRESSURES: scope == LINE}
        for number, is_possible in possible.items():
            _enable(self.view, number, is_possible)
        if not possible.get(self.view.currentIndex(), True):
            self.view.setCurrentIndex(FAILURE)
            return
        view = self.view.currentIndex()
        self.curves, self._entries = {}, []
        if view == PRESSURES:
            self._draw_sweep(chart)
        else:
            for side, (words, colour) in enumerate(
                (("no repairs", self.plot.ink()), ("repaired", BLUE))
            ):
                for key, measure, style in _VIEWS[view]:
                    name = ", ".join(filter(None, [measure, words]))
                    self._add(
                        name, chart, chart.pairs[key][side], pg.mkPen(colour, width=2, style=style)
                    )
        self._items.keep_curves(len(self.curves))

        check = self._checks.get(scope) if view == FAILURE else None
        self._items.show_check(chart, check)
        if check:
            self._entries.append((Marker("", RED, "o", 6), "Monte Carlo, 95 %"))
        self._items.frame(chart, list(self.curves.values()), RATE if view == PRESSURES else view)
        per = self._units.unit(Quantity.PER_DISTANCE)
        names = {RATE: f"Yearly, {per}", PRESSURES: "Failures to date"}
        self.plot.name_axes("", names.get(view, "Probability"))
        self.legend.show_entries(self._entries)

    def _add(self, name: str, chart: "PofChart", values: Floats, pen: QPen) -> None:
        self._items.curve(len(self.curves)).setData(chart.years, _log(values), pen=pen)
        self.curves[name] = values
        if not (values >= _FLOOR).any():
            name += ": under 1e-8" if (values > 0).any() else ": nil"
        self._entries.append((pen, name))

    def _draw_sweep(self, chart: "PofChart") -> None:
        if not self._sweep:
            self.sweep_wanted.emit()
        for number, point in enumerate(self._sweep):
            share = number / max(len(self._sweep) - 1, 1)
            colour = QColor.fromHsvF(0.6 + 0.4 * share - 1e-6, 0.85, 0.8)
            pen = pg.mkPen(colour, width=2, style=(_SOLID, _DASHED, _DOTTED)[number % 3])
            name = self._units.text(point.inlet_mpa, Quantity.PRESSURE)
            self._add(
                name + ", no repairs" * (point is self._sweep[-1]),
                chart,
                point.unrepaired.expected,
                pen,
            )


class _Items:
    """The plot's items, made once: making them anew for each selection is slow."""

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._curves: list[Any] = []
        self.bands = [
            pg.LinearRegionItem(
                orientation="horizontal", movable=False, brush=f"{m.colour}24", pen=pg.mkPen(None)
            )
            for m in LEVEL_MARKERS
        ]
        self._band_names = [pg.TextItem(m.label, anchor=(1, 0.5)) for m in LEVEL_MARKERS]
        self.target = pg.InfiniteLine(angle=0, pen=pg.mkPen(RED, style=Qt.PenStyle.DashDotLine))
        self._target_name = pg.TextItem(color=RED, anchor=(1, 0.9))
        self._inspection = pg.InfiniteLine(pen=pg.mkPen(GREY, style=_DASHED))
        self._inspection_name = pg.TextItem("next inspection; then an outlook", anchor=(0, 1))
        self._bars = pg.ErrorBarItem(x=np.empty(0), y=np.empty(0), pen=RED, beam=0.3)
        self.sampled = pg.ScatterPlotItem(size=5, brush=RED, pen=None)
        self.sampled.setZValue(5)
        lines = self.target, self._target_name, self._inspection, self._inspection_name
        for item in (*self.bands, *self._band_names, *lines, self._bars, self.sampled):
            plot.addItem(item, ignoreBounds=True)

    def curve(self, number: int) -> Any:
        if number == len(self._curves):
            self._curves.append(pg.PlotCurveItem(antialias=True, connect="finite"))
            self._plot.addItem(self._curves[-1])
        return self._curves[number]

    def keep_curves(self, count: int) -> None:
        for number, curve in enumerate(self._curves):
            curve.setVisible(number < count)

    def show_check(self, chart: "PofChart", check: "Check | None") -> None:
        self._bars.setVisible(check is not None)
        self.sampled.setVisible(check is not None)
        if check:
            low, sampled, high = (
                _log(v) for v in (check.pof.low, check.pof.sampled, check.pof.high)
            )
            self._bars.setData(x=chart.years, y=low, top=high - low, bottom=np.zeros(len(low)))
            self.sampled.setData(x=chart.years, y=sampled)

    def frame(self, chart: "PofChart", curves: Sequence[Floats], view: int) -> None:
        """Set the ranges, and place the bands, the target and their words."""
        values = np.concatenate([[], *curves])
        if view != RATE or not (values >= _FLOOR).any():
            values = np.append(values, [chart.thresholds[0] / 5, chart.target / 5, 1.0])
        logs = np.log10(values[values >= _FLOOR])
        bottom = max(np.floor(logs.min() - 1e-6), np.log10(_FLOOR))
        top = max(np.ceil(logs.max() - 1e-6), bottom + 1)
        top += 0.02 * (top - bottom)
        left, right = chart.years[0] - 0.3, chart.years[-1] + 3.6 * (view != RATE)
        self._plot.setRange(xRange=(left, right), yRange=(bottom, top), padding=0)

        edges = np.log10([10**bottom, *chart.thresholds, 1.0]).clip(bottom)
        for band, name, (low, high) in zip(
            self.bands, self._band_names, pairwise(edges), strict=True
        ):
            band.setRegion((low, high))
            name.setPos(right, (low + high) / 2)
            name.setColor(self._plot.ink())
            band.setVisible(view != RATE)
            name.setVisible(view != RATE)
        self.target.setPos(np.log10(chart.target))
        basis = "per year" if chart.target_is_annual else "to date"
        self._target_name.setText(f"target for one defect, {basis}")
        self._target_name.setPos(chart.years[-1] - 0.5, np.log10(chart.target))
        self.target.setVisible(view == FAILURE)
        self._target_name.setVisible(view == FAILURE)
        self._inspection.setPos(chart.next_inspection)
        self._inspection_name.setPos(chart.next_inspection, bottom)
        self._inspection_name.setColor(self._plot.ink())


def _log(values: Floats) -> Floats:
    """Zero runs off the bottom of the plot."""
    return np.log10(np.maximum(values, _FLOOR / 100))


def _enable(box: QComboBox, index: int, enabled: bool) -> None:
    model = box.model()
    assert isinstance(model, QStandardItemModel)
    model.item(index).setEnabled(enabled)
