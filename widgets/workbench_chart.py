"""A panel that draws the workbench's charts, one at a time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from widgets.plot import DecadeAxis, Legend, PlainAxis, Plot
from widgets.style import Marker, choice_box, lay_out, plain_label

if TYPE_CHECKING:
    from engine.reports.workbench_charts import Chart, Series


class _CountAxis(DecadeAxis):
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{float(f'{10**value:.1g}'):,.0f}" for value in values]


class ChartPanel(QWidget):
    def __init__(self, empty: str, log_x: bool = False, shares: bool = False) -> None:
        super().__init__()
        self._charts: Sequence[Chart] = ()
        self.chooser, self.legend = choice_box("Chart"), Legend()
        bottom = (_CountAxis if log_x else PlainAxis)("bottom")
        self.plot = Plot(bottom, (PlainAxis if shares else DecadeAxis)("left"))
        self.plot.showGrid(x=True, y=not shares, alpha=0.15)
        self.plot.invertY(shares)
        self.empty = plain_label(empty, wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        lay_out(self, [self.chooser, None], self.plot, self.legend, self.empty)
        self.chooser.activated.connect(self._draw)
        self.show_charts(())

    def show_charts(self, charts: Sequence["Chart"]) -> None:
        chosen, self._charts = self.chooser.currentIndex(), charts
        self.chooser.clear()
        self.chooser.addItems([chart.title for chart in charts])
        self.chooser.setCurrentIndex(chosen if 0 <= chosen < len(charts) else 0)
        self.chooser.setVisible(len(charts) > 1)
        self.empty.setVisible(not charts)
        for widget in (self.plot, self.legend):
            widget.setVisible(bool(charts))
        self._draw()

    def _draw(self) -> None:
        self.plot.clear()
        if not self._charts:
            return
        from engine.reports.workbench_charts import STYLES

        chart, entries = self._charts[self.chooser.currentIndex()], []
        drawn = [series for series in chart.series if series.y]
        for series in drawn:
            marker = Marker(series.label, *STYLES[series.style], 7)
            (self._bars if chart.names else self._line)(chart, series, marker)
            entries.append((marker, series.label))
        self.legend.show_entries(entries)
        self.plot.name_axes(chart.x_label, chart.y_label)
        self.plot.setToolTip(chart.caption)
        if chart.names:
            self.plot.getAxis("left").setTicks([list(enumerate(chart.names))])
            widest = max(map(self.fontMetrics().horizontalAdvance, chart.names))
            self.plot.getAxis("left").setWidth(widest + 12)
            most = max((y for series in drawn for y in series.high or series.y), default=1.0)
            self.plot.setRange(xRange=(0, most), yRange=(-0.5, len(chart.names) - 0.5))
        else:
            x = np.array([x for series in drawn for x in series.x] or [1.0])
            x = np.log10(x) if chart.log_x else x
            self.plot.setRange(xRange=(x.min(), max(x.max(), x.min() + 1)), yRange=chart.y_range)

    def _line(self, chart: "Chart", series: "Series", marker: Marker) -> None:
        x = np.log10(series.x) if chart.log_x else np.array(series.x, float)
        y, low, high = np.log10(np.maximum([series.y, series.low, series.high], 1e-300))
        faint = pg.mkColor(marker.colour)
        faint.setAlphaF(0.4)
        self.plot.addItem(pg.ErrorBarItem(x=x, y=y, top=high - y, bottom=y - low, pen=faint))
        self.plot.plot(x, y, pen=pg.mkPen(marker.colour), **_dots(marker))

    def _bars(self, chart: "Chart", series: "Series", marker: Marker) -> None:
        at, share = np.array(series.x), np.array(series.y)
        bars = pg.BarGraphItem(x0=0, y=at, width=share, height=0.25, brush=marker.colour)
        bars.setOpts(pen=pg.mkPen(None))
        bars.setOpacity(0.55)
        self.plot.addItem(bars)
        if series.low:
            reach = {"left": share - series.low, "right": series.high - share}
            self.plot.addItem(pg.ErrorBarItem(x=share, y=at, pen=self.plot.ink(), **reach))
        self.plot.plot(share, at, pen=None, **_dots(marker))


def _dots(marker: Marker) -> dict[str, object]:
    look = {"symbol": marker.symbol, "symbolSize": marker.size, "symbolBrush": marker.colour}
    return look | {"symbolPen": None}
