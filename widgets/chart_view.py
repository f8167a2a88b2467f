"""Draws charts in the window: one alone, one of several that is chosen, or one a tab."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from engine.model.arrays import Floats
from engine.model.chart import Chart, Series
from widgets.plot import DecadeAxis, Legend, PlainAxis, Plot
from widgets.style import Marker, lay_out, narrow_box, plain_label

_DASHES = {
    "solid": Qt.PenStyle.SolidLine,
    "dashed": Qt.PenStyle.DashLine,
    "dotted": Qt.PenStyle.DotLine,
}
_HEAT_PIXELS = 900


class _Axis(DecadeAxis):
    """In decades or plain, as the chart at hand asks."""

    in_decades = False

    def tickValues(self, low: float, high: float, size: float) -> Any:
        return (DecadeAxis if self.in_decades else pg.AxisItem).tickValues(self, low, high, size)

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if not self.in_decades:
            return PlainAxis.tickStrings(self, values, scale, spacing)
        texts = super().tickStrings(values, scale, spacing)
        return [f"{float(text):,.0f}" if 1e3 <= float(text) < 1e9 else text for text in texts]


def _scaled(values: Any, log: bool) -> Floats:
    values = np.asarray(values, float)
    return np.log10(np.maximum(values, 1e-300)) if log else values


class ChartView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self.legend = Plot(_Axis("bottom"), _Axis("left")), Legend()
        self.chart: Chart | None = None
        self._scale: Any = None
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.plot, stretch=1)
        column.addWidget(self.legend)

    def show_chart(self, chart: Chart | None) -> None:
        self.chart = chart
        self.plot.clear()
        self._remove_scale()
        chart = chart or Chart("", "", "")
        if chart.heat:
            self._add_heat(chart)
        entries = [(self._add(chart, each), each.label) for each in chart.drawn]
        for mark in chart.marks:
            pen, at_x = pg.mkPen(mark.colour, style=_DASHES["dashed"]), mark.x is not None
            at = _scaled(mark.x, chart.log_x) if at_x else _scaled(mark.y, chart.log_y)
            self.plot.addItem(pg.InfiniteLine(float(at), 90 * (at_x != bool(chart.names)), pen))
            entries.append((pen, mark.label))
        self.legend.show_entries([entry for entry in entries if entry[1]])
        self.plot.setToolTip(f"<p>{escape(chart.caption)}</p>" * bool(chart.caption))
        self._set_axes(chart)

    def _set_axes(self, chart: Chart) -> None:
        order = slice(None, None, -1 if chart.names else 1)
        bottom, left = self.plot.getAxis("bottom"), self.plot.getAxis("left")
        bottom.in_decades, left.in_decades = [chart.log_x, chart.log_y][order]
        self.plot.name_axes(*(chart.x_label, chart.y_label)[order])
        self.plot.invertY(bool(chart.names))
        self.plot.showGrid(x=not chart.heat, y=not (chart.heat or chart.names), alpha=0.12)
        left.setTicks([list(enumerate(chart.names))] if chart.names else None)
        widths = [self.fontMetrics().horizontalAdvance(name) + 12 for name in chart.names]
        left.setWidth(max(widths, default=None))
        limits = _scaled(chart.x_limits, chart.log_x), _scaled(chart.y_limits, chart.log_y)
        across, up = limits[order]
        self.plot.setRange(xRange=across, yRange=up, padding=0)

    def _add(self, chart: Chart, series: Series) -> Marker | QPen:
        x, y = _scaled(series.x, chart.log_x), _scaled(series.y, chart.log_y)
        order, colour = slice(None, None, -1 if chart.names else 1), QColor(series.colour)
        across, up = (x, y)[order]
        if series.style == "band":
            colour.setAlphaF(0.25)
            sides = (y, _scaled(series.high, chart.log_y))
            edges = (pg.PlotCurveItem(*(x, side)[order]) for side in sides)
            self.plot.addItem(pg.FillBetweenItem(*edges, brush=colour))
            return QPen(colour, 8)
        sign: Marker | QPen = Marker(series.label, series.colour, "s", 9)
        if series.style == "bars":
            colour.setAlphaF(0.75)
            base = _scaled(series.base + 0 * y, chart.log_y)
            at = {"y": x, "height": series.width, "x0": base, "x1": y}
            at = at if chart.names else {"x": x, "width": series.width, "y0": base, "y1": y}
            self.plot.addItem(pg.BarGraphItem(brush=colour, pen=pg.mkPen(None), **at))
        elif series.is_line:
            width = 1 if len(x) > 250 or series.symbol else 2
            sign = pg.mkPen(colour, width=width, style=_DASHES[series.style])
            curve = pg.PlotCurveItem(across, up, pen=sign, connect="finite", antialias=True)
            self.plot.addItem(curve)
        if series.low is not None and series.high is not None:
            low, high = (_scaled(end, chart.log_y) for end in (series.low, series.high))
            ends = ("left", "right") if chart.names else ("bottom", "top")
            reach = dict(zip(ends, (y - low, high - y), strict=True))
            pen = pg.mkPen(self.plot.ink() if series.style == "bars" else colour)
            self.plot.addItem(pg.ErrorBarItem(x=across, y=up, pen=pen, **reach))
        if series.symbol or series.style == "points":
            symbol, size = series.symbol or "o", 4 if len(x) > 50 else 7 if len(x) > 1 else 11
            look = {"symbol": symbol, "size": size, "brush": series.colour, "pen": None}
            self.plot.addItem(pg.ScatterPlotItem(across, up, **look))
            sign = Marker(series.label, series.colour, symbol, min(size, 9))
        return sign

    def _add_heat(self, chart: Chart) -> None:
        """As an image of even pixels, since the cells need not be even."""
        heat = chart.heat
        assert heat
        xs, ys = map(_scaled, chart.cell_edges, (chart.log_x, chart.log_y))
        shares = (np.arange(_HEAT_PIXELS) + 0.5) / _HEAT_PIXELS
        columns, rows = (np.searchsorted(e, e[0] + shares * np.ptp(e)) - 1 for e in (xs, ys))
        limits = tuple(_scaled(heat.scale, heat.log))
        values = np.clip(_scaled(heat.values, heat.log), *limits)[np.ix_(rows, columns)]
        image = pg.ImageItem(values, axisOrder="row-major", levels=limits)
        image.setRect(QRectF(xs[0], ys[0], xs[-1] - xs[0], ys[-1] - ys[0]))
        self.plot.addItem(image)
        self._scale = pg.ColorBarItem(
            limits, 12, "viridis", interactive=False, colorMapMenu=False, pen=self.plot.ink()
        )
        axis = _Axis("right", textPen=self.plot.ink())
        axis.in_decades = heat.log
        axis.enableAutoSIPrefix(False)
        self._scale.setAxisItems({"right": axis})
        self._scale.axis = axis
        axis.unlinkFromView()
        axis.setLabel(escape(heat.label))
        self._scale.setImageItem(image, insert_in=self.plot.getPlotItem())

    def _remove_scale(self) -> None:
        if self._scale is not None:
            self.plot.getPlotItem().layout.removeItem(self._scale)
            self.plot.scene().removeItem(self._scale)
            self._scale = None


class ChartPanel(QWidget):
    """One of some charts, under its title or a box to choose it. Without any, it says why."""

    def __init__(self, empty: str = "", titled: bool = True) -> None:
        super().__init__()
        self.view, self.title, self.which = ChartView(), plain_label(), narrow_box("Chart")
        self.plot, self.legend = self.view.plot, self.view.legend
        self.empty = plain_label(empty, wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.charts: Sequence[Chart] = ()
        self._titled = titled
        self.which.activated.connect(self._draw)
        lay_out(self, [self.title, self.which], self.view, self.empty)
        self.show_charts(())

    def show_charts(self, charts: Sequence[Chart]) -> None:
        titles, chosen = [chart.title for chart in charts], self.which.currentText()
        same_place = self.which.currentIndex() if len(charts) == len(self.charts) else 0
        self.charts = charts
        self.which.clear()
        self.which.addItems(titles)
        self.which.setCurrentIndex(titles.index(chosen) if chosen in titles else same_place)
        self.which.setVisible(len(charts) > 1)
        self.title.setVisible(self._titled and len(charts) == 1)
        self.title.setText(titles[0] if titles else "")
        self.view.setVisible(bool(charts))
        self.empty.setVisible(not charts)
        self._draw()

    def _draw(self) -> None:
        self.view.show_chart(self.charts[self.which.currentIndex()] if self.charts else None)


class ChartTabs(QTabWidget):
    """A chart's tab is made when it is first shown, and stays."""

    def __init__(self) -> None:
        super().__init__(documentMode=True)
        self.views: dict[str, ChartView] = {}

    def show_charts(self, charts: Sequence[Chart]) -> None:
        for chart in charts:
            if chart.title not in self.views:
                self.views[chart.title] = ChartView()
                self.views[chart.title].plot.setMouseEnabled(False, False)
                self.addTab(self.views[chart.title], chart.title)
            self.views[chart.title].show_chart(chart)
        self.setEnabled(True)
