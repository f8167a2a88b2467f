"""A joint unrolled, with the boxes of all runs overlaid and their matches linked."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from engine.model.arrays import Floats, Ints
from engine.model.clock import short_way
from engine.model.units import Quantity, UnitSystem, clock_text
from widgets.plot import Legend, Plot
from widgets.style import BLUE, GREY, ORANGE, lay_out, plain_label
from widgets.tool_row import action_button

_MOST_BOXES, _MARGIN_M, _USUAL_JOINT_M, _REACH_PX = 3000, 0.25, 12.5, 8
_CLOSE_M = 1.0
_GREEN = "#2e9e6b"
_Style = Qt.PenStyle


@dataclass(frozen=True, eq=False)
class Layer:
    """One run's metal loss, by position, on the newer run's odometer and clock."""

    name: str
    middle_m: Floats
    clock_h: Floats
    length_m: Floats
    width_h: Floats
    row: Ints
    depth_pct: Floats

    def within(self, low_m: float, high_m: float) -> Ints:
        reach = self.length_m / 2
        found = np.flatnonzero((self.middle_m + reach >= low_m) & (self.middle_m - reach <= high_m))
        return found[np.argsort(-np.nan_to_num(self.depth_pct[found]))[:_MOST_BOXES]]


@dataclass(frozen=True, eq=False)
class Unrolled:
    old: Layer
    new: Layer
    others: tuple[Layer, ...]
    links: Ints
    """A row a link: the old position, the new one, and 1 if it is confident."""
    welds_m: Floats
    places_m: Floats
    """Of the defects of both runs, rising."""


class JointOverlay(QWidget):
    picked = Signal(int, int)
    """A click has changed the chosen old and new box: their positions, or -1."""

    def __init__(self, actions: list[QAction]) -> None:
        super().__init__()
        self.plot, self.legend, self.chosen = Plot(), Legend(), plain_label(wrap=True)
        self.pick = (-1, -1)
        self.joint_m = (0.0, _USUAL_JOINT_M)
        self._data: Unrolled | None = None
        self._units = UnitSystem.SI
        self._pens = {
            "others": pg.mkPen(GREY, style=_Style.DotLine),
            "old": pg.mkPen(BLUE, width=1.5, style=_Style.DashLine),
            "new": pg.mkPen(ORANGE, width=1.5),
            "unsure": pg.mkPen("#b84fc4", style=_Style.DashDotLine),
            "sure": pg.mkPen(_GREEN, width=2),
            "welds": pg.mkPen(GREY, width=2),
        }
        self._curves = {name: pg.PlotCurveItem(pen=pen) for name, pen in self._pens.items()}
        self._chosen = pg.PlotCurveItem()
        for curve in (self._chosen, *self._curves.values()):
            self.plot.addItem(curve)
        self.plot.invertY(True)
        self.plot.setLimits(yMin=-0.2, yMax=12.2)
        self.plot.getAxis("left").setTicks([[(h, clock_text(h)) for h in range(0, 13, 3)]])
        self.plot.getViewBox().sigXRangeChanged.connect(self._draw)
        self.plot.scene().sigMouseClicked.connect(self._clicked)
        self.steps = [QToolButton(), QToolButton()]
        for button, way in zip(self.steps, (-1, 1), strict=True):
            button.setArrowType(Qt.ArrowType.LeftArrow if way < 0 else Qt.ArrowType.RightArrow)
            button.setToolTip(f"The {'next' if way > 0 else 'previous'} joint with metal loss")
            button.setAccessibleName(button.toolTip())
            button.clicked.connect(lambda _=False, way=way: self.step(way))
        self.whole = QToolButton()
        self.whole.setText("Whole joint")
        self.whole.clicked.connect(lambda: self.go_to(sum(self.joint_m) / 2))
        self.chosen.setContentsMargins(6, 0, 4, 0)
        tools: list[QWidget | None] = [*self.steps, self.whole, None, *map(action_button, actions)]
        lay_out(self, tools, self.chosen, self.plot, self.legend)

    def show_data(self, data: Unrolled | None, units: UnitSystem) -> None:
        """The view stays where it is, unless the units have changed."""
        self._data, changed, self._units = data, units is not self._units, units
        self.plot.name_axes(units.header("Distance", Quantity.DISTANCE), "Clock")
        entries = []
        if data:
            entries = [("old", data.old.name), ("new", data.new.name)]
            entries += [("others", "other runs")] * bool(data.others)
            entries += [("sure", "matched"), ("unsure", "uncertain")]
        self.legend.show_entries([(self._pens[name], words) for name, words in entries])
        if changed:
            self.go_to(sum(self.joint_m) / 2)
        self.choose(*(self.pick if data else (-1, -1)))

    def choose(self, old: int, new: int) -> None:
        self.pick, words = (old, new), []
        if self._data:
            for layer, at in zip((self._data.old, self._data.new), self.pick, strict=True):
                if at >= 0:
                    depth = self._units.text(layer.depth_pct[at], Quantity.PERCENT)
                    words.append(f"{layer.name}: row {layer.row[at]}, {depth}.")
                else:
                    words.append(f"Click a box of {layer.name}.")
        self.chosen.setText("  ".join(words) or "Add an inspection to compare it with this one.")
        self._draw()

    def go_to(self, at_m: float, closely: bool = False) -> None:
        """The joint that holds this place; or the place alone, with any chosen box."""
        if self._data is None or not np.isfinite(at_m):
            return
        welds = np.concatenate([[-np.inf], self._data.welds_m, [np.inf]])
        after = np.searchsorted(welds, at_m, "right")
        start, end = welds[after - 1], welds[after]
        if end - start > 2 * _USUAL_JOINT_M:
            start = start if at_m - start < _USUAL_JOINT_M else at_m - _USUAL_JOINT_M / 2
            end = start + _USUAL_JOINT_M
        self.joint_m = (float(start), float(end))
        if closely:
            chosen = zip((self._data.old, self._data.new), self.pick, strict=True)
            length = max((layer.length_m[at] for layer, at in chosen if at >= 0), default=0.0)
            start, end = at_m - _CLOSE_M, at_m + length + _CLOSE_M
        shown = self._shown(np.array([start - _MARGIN_M, end + _MARGIN_M]))
        self.plot.setRange(xRange=shown.tolist(), yRange=(-0.2, 12.2), padding=0)

    def step(self, way: int) -> None:
        if self._data:
            places = self._data.places_m
            at = np.searchsorted(places, self.joint_m[way > 0]) - (way < 0)
            if 0 <= at < len(places):
                self.go_to(float(places[at]))

    def _shown(self, metres: Any) -> Any:
        return self._units.convert(metres, Quantity.DISTANCE)

    def _range_m(self) -> tuple[float, float]:
        low, high = self.plot.getViewBox().viewRange()[0]
        return low / self._shown(1.0), high / self._shown(1.0)

    def _draw(self) -> None:
        lines: dict[str, list[Floats]] = {name: [] for name in self._curves}
        chosen = []
        if data := self._data:
            low, high = self._range_m()
            layers = [("old", data.old), ("new", data.new), *(("others", o) for o in data.others)]
            for name, layer in layers:
                lines[name].append(_outlines(layer, layer.within(low, high)))
            chosen = [
                _outlines(layer, np.array([at]))
                for layer, at in zip((data.old, data.new), self.pick, strict=True)
                if at >= 0
            ]
            near = data.new.middle_m[data.links[:, 1]]
            links = data.links[(near > low - 2) & (near < high + 2)][:_MOST_BOXES]
            for name, sure in (("unsure", 0), ("sure", 1)):
                old, new, _ = links[links[:, 2] == sure].T
                start, end = data.old.clock_h[old], data.new.clock_h[new]
                start = start + 12 * np.round((end - start) / 12)
                along = [data.old.middle_m[old], data.new.middle_m[new]]
                lines[name].append(_strokes(along, [start, end]))
            welds = data.welds_m[(data.welds_m > low) & (data.welds_m < high)][:100]
            lines["welds"].append(_strokes([welds, welds], [0 * welds, 0 * welds + 12]))
        halo = self.plot.ink()
        halo.setAlphaF(0.35)
        self._chosen.setPen(pg.mkPen(halo, width=7))
        for curve, parts in [
            (self._chosen, chosen),
            *((self._curves[n], p) for n, p in lines.items()),
        ]:
            x, y = np.hstack([np.empty((2, 0)), *parts])
            curve.setData(self._shown(x), y, connect="finite")

    def _clicked(self, event: Any) -> None:
        """The box whose outline is nearest, so that a pit inside a cluster can be picked."""
        if not self._data or event.button() != Qt.MouseButton.LeftButton:
            return
        view = self.plot.getViewBox()
        point, (per_x, per_y) = view.mapSceneToView(event.scenePos()), view.viewPixelSize()
        best, pick = np.inf, (-1, -1)
        for side, layer in enumerate((self._data.old, self._data.new)):
            index = layer.within(*self._range_m())
            along = np.abs(self._shown(layer.middle_m[index]) - point.x())
            along = (along - self._shown(layer.length_m[index]) / 2) / per_x
            across = np.abs(short_way(layer.clock_h[index] - point.y()))
            outside = np.maximum(along, (across - layer.width_h[index] / 2) / per_y)
            # A second click on the same spot passes on to the other run's box.
            away = np.where(outside > _REACH_PX, np.inf, np.abs(outside))
            away += 2 * _REACH_PX * (index == self.pick[side])
            if len(index) and away.min() < best:
                best, found = away.min(), int(index[away.argmin()])
                pick = (self.pick[0], found) if side else (found, self.pick[1])
        self.choose(*pick)
        self.picked.emit(*pick)


def _strokes(x: list[Floats], y: list[Floats]) -> Floats:
    """Many short lines as one, with a gap after each."""
    gap = np.full(len(x[0]), np.nan)
    return np.array([np.column_stack([*each, gap]).ravel() for each in (x, y)])


def _outlines(layer: Layer, index: Ints) -> Floats:
    """A box that spans the top of the pipe shows at both edges."""
    clock, half = layer.clock_h[index], layer.width_h[index] / 2
    wraps = np.abs(clock - 6) + half > 6
    clock = np.append(clock, clock[wraps] - 12 * np.sign(clock[wraps] - 6))
    index, half = np.append(index, index[wraps]), np.append(half, half[wraps])
    left, right = (layer.middle_m[index] + way * layer.length_m[index] / 2 for way in (-1, 1))
    top, bottom = clock - half, clock + half
    return _strokes([left, right, right, left, left], [top, top, bottom, bottom, top])
