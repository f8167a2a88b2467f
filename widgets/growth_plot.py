"""Draws one of some charts of growth, and lets the user choose which."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QWidget

from engine.model.growth_chart import Chart, Series
from widgets.plot import Legend, Plot
from widgets.style import Marker, lay_out, narrow_box, plain_label


class ChartPanel(QWidget):
    def __init__(self, empty: str = "") -> None:
        super().__init__()
        self.plot, self.legend, self.title = Plot(), Legend(), plain_label(empty)
        self.which = narrow_box("Chart")
        self.charts: Sequence[Chart] = ()
        self._empty = empty
        self.which.hide()
        self.which.activated.connect(self._draw)
        lay_out(self, [self.title, self.which], self.plot, self.legend)

    def show_charts(self, charts: Sequence[Chart]) -> None:
        chosen = self.which.currentIndex() if len(charts) == len(self.charts) else 0
        self.charts = charts
        self.which.clear()
        self.which.addItems([chart.title for chart in charts])
        self.which.setCurrentIndex(chosen)
        self.which.setVisible(len(charts) > 1)
        self.title.setVisible(len(charts) < 2)
        self.title.setText(charts[0].title if charts else self._empty)
        self._draw()

    def _draw(self) -> None:
        self.plot.clear()
        if not self.charts:
            self.plot.name_axes("", "")
            self.legend.show_entries(())
            return
        chart = self.charts[self.which.currentIndex()]
        self.legend.show_entries([(self._add(each), each.label) for each in chart.series])
        self.plot.name_axes(chart.across, chart.up)
        x = np.concatenate([each.x for each in chart.series])
        y = np.concatenate([v for s in chart.series for v in (s.y, s.upper) if v is not None])
        if np.isfinite(x).any() and np.isfinite(y).any():
            least = 0.0 if chart.from_zero else np.nanmin(y)
            self.plot.setRange(xRange=(np.nanmin(x), np.nanmax(x)), yRange=(least, np.nanmax(y)))

    def _add(self, series: Series) -> Marker | QPen:
        x, y, colour = series.x, series.y, QColor(series.colour)
        if series.style == "band":
            colour.setAlphaF(0.25)
            edges = (pg.PlotCurveItem(x, each) for each in (y, series.upper))
            self.plot.addItem(pg.FillBetweenItem(*edges, brush=colour))
            return QPen(colour, 8)
        if series.style in ("line", "dashes"):
            dashes = Qt.PenStyle.DashLine if series.style == "dashes" else Qt.PenStyle.SolidLine
            pen: QPen = pg.mkPen(colour, width=1 if len(x) > 150 else 2, style=dashes)
            self.plot.addItem(pg.PlotCurveItem(x, y, pen=pen, connect="finite"))
            return pen
        symbol, size = "x" if series.style == "crosses" else "o", 4 if len(x) > 50 else 8
        if series.upper is not None:
            bars = pg.ErrorBarItem(x=x, y=y, height=2 * (series.upper - y), pen=pg.mkPen(colour))
            self.plot.addItem(bars)
        self.plot.addItem(
            pg.ScatterPlotItem(x, y, symbol=symbol, size=size, brush=colour, pen=None)
        )
        return Marker(series.label, series.colour, symbol, size)
