"""Neutral charts, one a tab."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from widgets.plot import DecadeAxis, Legend, Plot
from widgets.style import Marker

if TYPE_CHECKING:
    from engine.reports.charts import Chart

_STYLES = {
    "solid": Qt.PenStyle.SolidLine,
    "dashed": Qt.PenStyle.DashLine,
    "dotted": Qt.PenStyle.DotLine,
}


class ChartView(QWidget):
    def __init__(self, log_x: bool, log_y: bool) -> None:
        super().__init__()
        axes = (DecadeAxis("bottom") if log_x else None, DecadeAxis("left") if log_y else None)
        self.plot, self.legend = Plot(*axes), Legend()
        self.plot.setMouseEnabled(False, False)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.plot, stretch=1)
        column.addWidget(self.legend)

    def show_chart(self, chart: "Chart") -> None:
        across, up = (np.log10 if log else np.asarray for log in (chart.log_x, chart.log_y))
        entries: list[tuple[Marker | QPen, str]] = []
        self.plot.clear()
        for each in chart.series:
            x, y = across(each.x), up(each.y)
            if each.is_line:
                pen = pg.mkPen(each.colour, width=2, style=_STYLES[each.style])
                self.plot.addItem(pg.PlotCurveItem(x, y, pen=pen, antialias=True))
                entries.append((pen, each.label))
            else:
                look = {"symbol": each.style, "size": 11, "brush": each.colour, "pen": None}
                self.plot.addItem(pg.ScatterPlotItem(x, y, **look))
                entries.append((Marker(each.label, each.colour, each.style, 9), each.label))
        self.plot.name_axes(chart.x_label, chart.y_label)
        self.plot.setRange(xRange=across(chart.x_range), yRange=up(chart.y_range), padding=0)
        self.plot.setToolTip(chart.caption)
        self.legend.show_entries(entries)


class ChartTabs(QTabWidget):
    """A chart's tab is made when it is first shown, and stays."""

    def __init__(self) -> None:
        super().__init__(documentMode=True)
        self.views: dict[str, ChartView] = {}

    def show_charts(self, charts: Sequence["Chart"]) -> None:
        for chart in charts:
            if chart.title not in self.views:
                self.views[chart.title] = ChartView(chart.log_x, chart.log_y)
                self.addTab(self.views[chart.title], chart.title)
            self.views[chart.title].show_chart(chart)
        self.setEnabled(True)
