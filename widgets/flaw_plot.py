"""A typed flaw, drawn: its section through the wall, and the plan of several defects."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QVBoxLayout, QWidget

from engine.model.flaw import Flaw, Pit, Readings, RiverBottom
from engine.model.units import Quantity, UnitSystem
from engine.strength.acceptance import DEPTH_LIMIT
from engine.strength.pits import profile_of
from widgets.plot import Legend, Plot
from widgets.style import BLUE, GREY, ORANGE, RED

_MOST_MARKED = 60


def _tint(colour: str, alpha: int) -> QColor:
    tinted = QColor(colour)
    tinted.setAlpha(alpha)
    return tinted


class FlawPlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plan, self.section, self.legend = Plot(), Plot(), Legend()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for plot in (self.plan, self.section):
            plot.setMinimumHeight(80)
            plot.getAxis("left").setWidth(50)
            plot.setMouseEnabled(False, False)
            layout.addWidget(plot, stretch=1)
        layout.addWidget(self.legend)

    def show_flaw(
        self, flaw: Flaw, stretch_mm: tuple[float, float] | None, units: UnitSystem
    ) -> None:
        shape, wall, plot = flaw.shape, flaw.wall_mm, self.section
        scale, has_plan = (
            units.convert(1.0, Quantity.WALL),
            isinstance(shape, tuple) and len(shape) > 1,
        )
        for each in (self.plan, plot):
            each.clear()
        self.plan.setVisible(has_plan)
        surface, limit = pg.mkPen(BLUE, width=2), pg.mkPen(RED, style=Qt.PenStyle.DashLine)
        entries = [(surface, "wall"), (limit, "80 % deep")]
        bottom = units.header("Along the pipe", Quantity.LENGTH)
        if isinstance(shape, Readings):
            x, left, bottom = (
                np.arange(1.0, len(shape.thickness_mm) + 1),
                shape.thickness_mm,
                "Reading",
            )
            plot.plot(x, left * scale, pen=None, symbol="o", symbolSize=6, symbolBrush=BLUE)
            plot.addLine(y=left.mean() * scale, pen=surface)
            entries[0], ends = (surface, "mean"), (0.0, len(x) + 1.0)
        else:
            assert isinstance(shape, tuple | RiverBottom)
            x, depth = (
                profile_of(shape)
                if isinstance(shape, tuple)
                else (shape.position_mm, shape.depth_mm)
            )
            margin = (x[-1] - x[0]) * (0.15 if isinstance(shape, tuple) else 0.0)
            if margin:
                x, depth = np.concatenate([[x[0] - margin], x, [x[-1] + margin]]), np.pad(depth, 1)
            left, ends = np.maximum(wall - depth, 0.0), (x[0] * scale, x[-1] * scale)
            marks = "o" if not margin and len(x) <= _MOST_MARKED else None
            plot.plot(
                x * scale, left * scale, pen=surface, fillLevel=0, brush=_tint(GREY, 90),
                symbol=marks, symbolSize=4, symbolBrush=BLUE, symbolPen=None,
            )  # fmt: skip
        if stretch_mm:
            span = [end * scale for end in stretch_mm]
            plot.addItem(
                pg.LinearRegionItem(span, brush=_tint(ORANGE, 45), pen=ORANGE, movable=False)
            )
            entries.append((pg.mkPen(_tint(ORANGE, 120), width=8), "governing stretch"))
        plot.addLine(y=(1 - DEPTH_LIMIT) * (wall + max(flaw.loss_mm, 0)) * scale, pen=limit)
        plot.setRange(xRange=ends, yRange=(0, 1.08 * max(wall, left.max()) * scale), padding=0.02)
        plot.name_axes(bottom, units.header("Wall", Quantity.WALL))
        self.legend.show_entries(entries)
        if has_plan and isinstance(shape, tuple):
            self._show_plan(shape, scale, ends)
            self.plan.name_axes("", units.header("Round", Quantity.LENGTH))

    def _show_plan(self, pits: tuple[Pit, ...], scale: float, ends: tuple[float, float]) -> None:
        """A width that is not known is drawn as the length."""
        start, length, centre = (
            np.array([getattr(p, key) for p in pits]) * scale
            for key in ("start_mm", "length_mm", "centre_mm")
        )
        width = (
            np.array([p.length_mm if math.isnan(p.width_mm) else p.width_mm for p in pits]) * scale
        )
        low = centre - width / 2
        self.plan.addItem(
            pg.BarGraphItem(
                x0=start, y0=low, width=length, height=width, brush=_tint(BLUE, 60), pen=BLUE
            )
        )
        for number in range(min(len(pits), _MOST_MARKED)):
            label = pg.TextItem(str(number + 1), self.plan.ink(), anchor=(0.5, 0.5))
            label.setPos(start[number] + length[number] / 2, centre[number])
            self.plan.addItem(label)
        self.plan.setXRange(*ends, padding=0.02)
        self.plan.setYRange(low.min(), (low + width).max(), padding=0.15)
