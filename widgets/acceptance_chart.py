"""Depth against length, under the curves at which a defect needs repair."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSignalBlocker, Qt
from PySide6.QtWidgets import QWidget

from engine.model.arrays import Floats, Ints
from engine.model.units import Quantity, UnitSystem
from widgets.background import when_made
from widgets.defect_scatter import DefectScatter, describe
from widgets.plot import DecadeAxis, Legend
from widgets.style import ORANGE, RED, VERDICT_MARKERS, choice_box, lay_out, plain_label
from widgets.table_data import TableData

if TYPE_CHECKING:
    from engine.studies.acceptance_chart import AcceptanceChart


class AcceptancePanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self.legend = DefectScatter(DecadeAxis("bottom")), Legend()
        self.pipe, self.note = choice_box("Kind of pipe"), plain_label()
        lay_out(self, [self.pipe, None, self.note], self.plot, self.legend)
        self.repair = pg.PlotCurveItem(pen=pg.mkPen(ORANGE, width=2), antialias=True)
        dashed = pg.mkPen(RED, width=2, style=Qt.PenStyle.DashLine)
        self.immediate = pg.PlotCurveItem(pen=dashed, antialias=True)
        for curve in (self.repair, self.immediate):
            curve.setZValue(60)  # Above the markers, which can crowd it out.
            self.plot.addItem(curve)
        self._chart: AcceptanceChart | None = None
        self._table, self._units, self._method = TableData(), UnitSystem.SI, ""
        self.pipe.currentIndexChanged.connect(self._draw)

    def show_chart(
        self, table: TableData, chart: "AcceptanceChart", method: str, units: UnitSystem
    ) -> None:
        self._table, self._chart, self._method, self._units = table, chart, method, units
        with QSignalBlocker(self.pipe):
            chosen = self.pipe.currentIndex()
            self.pipe.clear()
            self.pipe.addItems(
                [
                    f"Wall {units.text(pipe.wall_mm, Quantity.WALL)}, "
                    f"SMYS {units.text(pipe.smys_mpa, Quantity.STRESS)}: {pipe.defects:,} defects"
                    for pipe in chart.pipes.itertuples()
                ]
            )
            self.pipe.setCurrentIndex(chosen if 0 <= chosen < len(chart.pipes) else 0)
        self.plot.name_axes(units.header("Length", Quantity.LENGTH), "Depth (% of wall)")
        self.plot.describe = partial(describe, table, units=units)
        shortest = np.fmin.reduce(table.values["length_now_mm"], initial=10.0) / 1.3
        left, right = _across(np.array([shortest, chart.length_mm[-1]]), units)
        if (home := QRectF(left, 0, right - left, 102)) != self.plot.home:
            self.plot.home = home
            self.plot.setLimits(xMin=left, xMax=right, yMin=0, yMax=102)
            self.plot.show_all()
        self._draw()

    def select(self, positions: Ints) -> None:
        """Turns to the kind of pipe that the selection is in."""
        pipes = self._chart.pipe_of[positions] if self._chart else positions[:0]
        if (pipes >= 0).any() and self.pipe.currentIndex() not in pipes:
            self.pipe.setCurrentIndex(int(pipes[pipes >= 0][0]))
        self.plot.select(positions)

    def _draw(self) -> None:
        chart, values, pipe = self._chart, self._table.values, self.pipe.currentIndex()
        if chart is None:
            return
        units = self._units

        def work() -> tuple[Floats, Ints, Ints, bool]:
            here, kind = (chart.pipe_of == pipe) & (pipe >= 0), values["verdict"].astype(np.int8)
            x = _across(np.where(here, values["length_now_mm"], np.nan), units)
            varies = bool(here.any() and np.ptp(values["pressure_mpa"][here]) > 1e-6)
            return x, kind, np.flatnonzero(np.bincount(kind[here])), varies

        if not when_made(self, len(self._table), work, lambda made: self._show(chart, pipe, *made)):
            self.plot.hold_points(len(self._table))

    def _show(
        self,
        chart: "AcceptanceChart",
        pipe: int,
        x: Floats,
        kind: Ints,
        present: Ints,
        varies: bool,
    ) -> None:
        self.plot.show_points(x, self._table.values["depth_now_pct"], kind, VERDICT_MARKERS)
        if pipe < 0:
            self.note.setText("No defect could be assessed")
            self.repair.clear()
            self.immediate.clear()
            self.legend.show_entries([])
            return
        self.repair.setData(_across(chart.length_mm, self._units), chart.repair_pct[pipe])
        self.immediate.setData(_across(chart.length_mm, self._units), chart.immediate_pct[pipe])
        pressure = self._units.text(chart.pipes["pressure_mpa"][pipe], Quantity.PRESSURE)
        self.note.setText(f"{self._method} at {pressure}{', the highest' * varies}")
        markers = [VERDICT_MARKERS[k] for k in present]
        curves = [(self.repair.opts["pen"], "ERF 1"), (self.immediate.opts["pen"], "burst 1.1 × P")]
        self.legend.show_entries([*curves, *((marker, marker.label) for marker in markers)])


def _across(length_mm: Floats, units: UnitSystem) -> Floats:
    return np.log10(units.convert(length_mm, Quantity.LENGTH))
