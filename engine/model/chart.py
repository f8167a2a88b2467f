"""A chart as plain data. `widgets.chart_view` draws it, and so does `engine.reports.charts`."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.model.arrays import Floats

Style = Literal["solid", "dashed", "dotted", "points", "band", "bars"]
Range = tuple[float, float]
_MOST_DECADES, _FEWEST_DECADES = 14, 0.8


@dataclass(frozen=True, eq=False)
class Series:
    """NaN breaks a line. A series without a label stays out of the legend."""

    label: str
    x: Floats
    y: Floats
    colour: str
    style: Style = "solid"
    symbol: str = ""
    """On each point: o, s, d, t, t1, p, x, + or star, as pyqtgraph names them."""
    low: Floats | None = None
    high: Floats | None = None
    """The ends of error bars. A band lies between y and high."""
    base: Floats | float = 0.0
    """Bars reach from here to y, so that they can be stacked."""
    width: float = 0.8
    """Of a bar, in x."""

    @property
    def is_line(self) -> bool:
        return self.style in ("solid", "dashed", "dotted")


@dataclass(frozen=True)
class Mark:
    """A dashed rule across the whole chart, at an x or at a y."""

    label: str
    colour: str
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True, eq=False)
class HeatMap:
    """values[row, column] fills the cell around (x[column], y[row]). NaN leaves it empty."""

    label: str
    x: Floats
    y: Floats
    """Both ascend."""
    values: Floats
    log: bool = False
    limits: Range | None = None
    """Of the colour scale. Values beyond them take the colour of its end."""

    @property
    def scale(self) -> Range:
        if self.limits:
            return self.limits
        low, high = _extent([self.values], self.log)
        return (low, high) if high > low else (low, 10 * low if self.log else low + 1)


@dataclass(frozen=True, eq=False)
class Chart:
    """Its values are already in the units of its labels. A range left out fits the data."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...] = ()
    x_range: Range | None = None
    y_range: Range | None = None
    log_x: bool = False
    log_y: bool = False
    from_zero: bool = False
    names: tuple[str, ...] = ()
    """What x = 0, 1, 2... stand for. The chart then lies on its side, with a row for each."""
    marks: tuple[Mark, ...] = ()
    heat: HeatMap | None = None
    caption: str = ""

    @property
    def drawn(self) -> list[Series]:
        return [each for each in self.series if len(each.x)]

    @property
    def cell_edges(self) -> tuple[Floats, Floats]:
        assert self.heat
        return _edges(self.heat.x, self.log_x), _edges(self.heat.y, self.log_y)

    @property
    def x_limits(self) -> Range:
        if self.x_range:
            return self.x_range
        if self.names:
            return -0.5, len(self.names) - 0.5
        if self.heat:
            return _extent([self.cell_edges[0]], self.log_x)
        values = [each.x for each in self.series]
        values += [s.x + k * s.width for s in self.series if s.style == "bars" for k in (-0.5, 0.5)]
        values.append(np.array([mark.x for mark in self.marks if mark.x is not None]))
        return _with_room(*_extent(values, self.log_x), self.log_x)

    @property
    def y_limits(self) -> Range:
        if self.y_range:
            return self.y_range
        if self.heat:
            return _extent([self.cell_edges[1]], self.log_y)
        values = [each.y for each in self.series]
        # On a log axis, one wide error bar would flatten everything else.
        wide = [each for each in self.series if each.style == "band" or not self.log_y]
        values += [end for each in wide for end in (each.low, each.high) if end is not None]
        values.append(np.array([mark.y for mark in self.marks if mark.y is not None]))
        low, high = _extent(values, self.log_y)
        if self.from_zero and not self.log_y:
            return 0.0, 1.04 * high if high > 0 else 1.0
        return _with_room(low, high, self.log_y)


def _extent(arrays: list[Floats], log: bool) -> Range:
    values = np.concatenate([np.empty(0), *map(np.ravel, arrays)])
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not len(values):
        return 1.0, 1.0
    low, high = float(values.min()), float(values.max())
    return max(low, high / 10**_MOST_DECADES) if log else low, high


def _with_room(low: float, high: float, log: bool) -> Range:
    if log:
        decades = np.log10(high / low)
        factor = 10 ** max(0.12, 0.03 * decades, (_FEWEST_DECADES - decades) / 2)
        return low / factor, high * factor
    room = 0.03 * (high - low) or 0.5
    return low - room, high + room


def _edges(centres: Floats, log: bool) -> Floats:
    at = np.log(centres) if log else np.asarray(centres, float)
    halves = np.diff(at) / 2 if len(at) > 1 else np.array([0.5])
    edges = np.concatenate([[at[0] - halves[0]], at[:-1] + np.diff(at) / 2, [at[-1] + halves[-1]]])
    return np.exp(edges) if log else edges
