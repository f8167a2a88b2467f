"""Pressure against displacement, as the analysis finds it, with the pressures that matter."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from engine.model.units import Quantity, UnitSystem
from widgets.plot import Legend, Plot
from widgets.style import BLUE, GREY, ORANGE, RED

Points = Sequence[tuple[float, float]]
"""Displacement and pressure."""

_LINES = {
    "Burst": (RED, Qt.PenStyle.DashLine),
    "Safe": (ORANGE, Qt.PenStyle.DashDotLine),
    "MAOP": (GREY, Qt.PenStyle.DotLine),
}


class LoadCurve(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self.legend = Plot(), Legend()
        self.plot.setAccessibleName("Pressure against displacement")
        self.plot.setMouseEnabled(False, False)
        self.other = self.plot.plot(pen=pg.mkPen(GREY, width=2))
        self.path = self.plot.plot(
            pen=pg.mkPen(BLUE, width=2), symbol="o", symbolSize=5, symbolBrush=BLUE, symbolPen=None
        )
        self._mark = pg.ScatterPlotItem(size=13, pen=pg.mkPen(RED, width=2), brush=None)
        self._lines = {
            name: pg.InfiniteLine(angle=0, pen=pg.mkPen(colour, width=1.5, style=style))
            for name, (colour, style) in _LINES.items()
        }
        for item in (self._mark, *self._lines.values()):
            self.plot.addItem(item)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.plot, stretch=1)
        column.addWidget(self.legend)

    def show_path(
        self, path: Points, other: Points, levels: Mapping[str, float], units: UnitSystem
    ) -> None:
        """`other` is the path on another mesh. The levels are named Burst, Safe or MAOP."""
        entries, reach, top = [], 0.0, 0.0
        for item, points, name in (
            (self.path, path, "Load path"),
            (self.other, other, "Other mesh"),
        ):
            x, y = np.array(points, float).reshape(-1, 2).T
            x, y = units.convert(x, Quantity.WALL), units.convert(y, Quantity.PRESSURE)
            item.setData(x, y)
            reach, top = np.abs(x).max(initial=reach), y.max(initial=top)
            entries += [(item.opts["pen"], name)] * bool(len(x))
        for name, line in self._lines.items():
            level = units.convert(levels.get(name, np.nan), Quantity.PRESSURE)
            line.setVisible(bool(level > 0))
            if level > 0:
                line.setValue(level)
                top = max(top, level)
                entries.append((line.pen, name))
        least = units.convert(min((x for x, _ in (*path, *other)), default=0.0), Quantity.WALL)
        self.plot.setRange(xRange=(min(least, 0), reach or 1), yRange=(0, top or 1), padding=0.04)
        self.plot.name_axes(
            units.header("Bulge at the flaw", Quantity.WALL),
            units.header("Pressure", Quantity.PRESSURE),
        )
        self.legend.show_entries(entries)
        self._mark.clear()

    def mark(self, step: int) -> None:
        x, y = self.path.getOriginalDataset()
        self._mark.setData(x[step : step + 1], y[step : step + 1])
