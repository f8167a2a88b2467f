"""The pipe unrolled: distance against clock position, with welds and existing repairs."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QPushButton, QWidget

from engine.model.arrays import Floats, Ints
from engine.model.clock import hours_of
from engine.model.units import Quantity, UnitSystem
from widgets.background import when_made
from widgets.defect_scatter import DefectScatter, describe
from widgets.plot import Legend
from widgets.style import DEPTH_MARKERS, GREY, VERDICT_MARKERS, choice_box, lay_out, plain_label
from widgets.table_data import TableData

_MOST_WELDS, _MOST_OUTLINES = 130, 400
_NO_CLOCK = 14.0
"""The lane, below the pipe, of defects that have no clock position."""


@dataclass(frozen=True, eq=False)
class MapData:
    clock_h: Floats
    welds_m: Floats
    sleeves_m: Floats
    """Start and end of each sleeve, wrap or cut-out."""
    ends_m: tuple[float, float]


class LineMap(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self.legend, self.note = DefectScatter(), Legend(), plain_label()
        self.colour_by = choice_box("Colour", ["By verdict", "By depth"])
        self.zoom, whole = QPushButton("Zoom to selection"), QPushButton("Whole line")
        lay_out(self, [self.colour_by, self.zoom, whole, None, self.note], self.plot, self.legend)

        self._table, self._units = TableData(), UnitSystem.SI
        self._map = MapData(np.empty(0), np.empty(0), np.empty((0, 2)), (0.0, 1.0))
        self._selection: Ints = np.empty(0, np.int64)
        self.welds = pg.PlotCurveItem(pen=pg.mkPen("#8a919999"), connect="pairs")
        self._outlines = pg.PlotCurveItem(pen=pg.mkPen(GREY), connect="finite")
        self._sleeves = pg.PlotCurveItem(pen=pg.mkPen(VERDICT_MARKERS[-1].colour), connect="finite")
        for item in (self.welds, self._outlines, self._sleeves):
            self.plot.addItem(item)
        self.plot.getViewBox().invertY(True)
        self.plot.getViewBox().setMouseEnabled(y=False)
        self.plot.redrawn.connect(self._draw_detail)
        self.colour_by.currentIndexChanged.connect(self._draw_points)
        self.zoom.clicked.connect(self._zoom_to_selection)
        whole.clicked.connect(self.plot.show_all)

    def show_line(self, table: TableData, data: MapData, units: UnitSystem) -> None:
        self._table, self._map, self._units = table, data, units
        start, end = self._along(np.nan_to_num(data.ends_m))
        margin, has_lane = max(0.015 * (end - start), 1.0), np.isnan(data.clock_h).any()
        home = QRectF(start - margin, -0.5, end - start + 2 * margin, 15.5 if has_lane else 13)
        ticks = [(hour, f"{hour or 12}:00") for hour in range(0, 13, 3)]
        self.plot.getAxis("left").setTicks([ticks + [(_NO_CLOCK, "none")] * bool(has_lane)])
        self.plot.name_axes(units.header("Distance", Quantity.DISTANCE), "Clock")
        self.plot.describe = partial(describe, table, units=units)
        if home != self.plot.home:
            self.plot.home = home
            self.plot.setLimits(xMin=home.left(), xMax=home.right(), minXRange=0.2)
            self.plot.show_all()
        self._draw_points()

    def select(self, positions: Ints) -> None:
        self._selection = positions
        self.zoom.setEnabled(bool(len(positions)))
        self.plot.select(positions)

    def _along(self, metres: Floats) -> Floats:
        return self._units.convert(np.asarray(metres), Quantity.DISTANCE)

    def _draw_points(self) -> None:
        values = self._table.values
        if not values:
            return
        by_depth, units, clock_h = self.colour_by.currentIndex(), self._units, self._map.clock_h
        markers = DEPTH_MARKERS if by_depth else VERDICT_MARKERS

        def work() -> tuple[Floats, Floats, Ints, Ints]:
            kind: np.ndarray = values["verdict"]
            if by_depth:
                depth = values["depth_now_pct"].round(6)
                kind = np.digitize(depth, [80, 60, 40, 20, 0])
                kind[np.isnan(depth)] = len(markers) - 1
            along, kind = (
                units.convert(values["distance_m"], Quantity.DISTANCE),
                kind.astype(np.int8),
            )
            present = np.flatnonzero(np.bincount(kind))
            return along, np.nan_to_num(clock_h, nan=_NO_CLOCK), kind, present

        def show(made: tuple[Floats, Floats, Ints, Ints]) -> None:
            self.plot.show_points(*made[:3], markers)
            self.legend.show_entries([(markers[k], markers[k].label) for k in made[3]])

        if not when_made(self, len(clock_h), work, show):
            self.plot.hold_points(len(clock_h))

    def _draw_detail(self) -> None:
        """Welds, sleeves and the defects' own outlines, once there is room to tell them apart."""
        if not self._table.values:
            return
        view, values = self.plot.getViewBox().viewRect(), self._table.values
        welds = self._along(self._map.welds_m)
        welds = welds[(welds >= view.left()) & (welds <= view.right())]
        is_close = len(welds) <= _MOST_WELDS
        shown = welds if is_close else welds[:0]
        self.welds.setData(np.repeat(shown, 2), np.tile([0.0, 12.0], len(shown)))

        start, end = self._along(self._map.sleeves_m).T
        near = (end >= view.left()) & (start <= view.right()) & is_close
        self._sleeves.setData(*_boxes(start[near], end[near], np.zeros(near.sum()), 12.0))

        seen = self.plot.seen
        seen = (
            seen
            if len(seen) <= _MOST_OUTLINES and view.width() < self._along(np.array(80.0))
            else seen[:0]
        )
        start_m = values["distance_m"][seen]
        hours = hours_of(np.nan_to_num(values["width_mm"][seen]), values["od_mm"][seen])
        ends = self._along(start_m), self._along(start_m + values["length_mm"][seen] / 1e3)
        self._outlines.setData(*_boxes(*ends, self._map.clock_h[seen] - hours / 2, hours))

        off_map = int(np.isnan(values["distance_m"]).sum())
        if off_map:
            self.note.setText(f"{off_map:,} without a distance are not shown")
        elif not len(self._map.welds_m):
            self.note.setText("The listing has no welds")
        else:
            self.note.setText(
                "Grey lines are girth welds" if is_close else "Zoom in to see the welds"
            )

    def _zoom_to_selection(self) -> None:
        distance = self._table.values["distance_m"][self._selection]
        if np.isfinite(distance).any():
            reach = np.array([np.nanmin(distance) - 13, np.nanmax(distance) + 13])
            self.plot.setXRange(*self._along(reach), padding=0)


def _boxes(
    start: Floats, end: Floats, top: Floats, height: Floats | float
) -> tuple[Floats, Floats]:
    gap, bottom = np.full(len(start), np.nan), top + height
    x, y = [start, end, end, start, start, gap], [top, top, bottom, bottom, top, gap]
    return np.column_stack(x).ravel(), np.column_stack(y).ravel()
