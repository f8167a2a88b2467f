"""A plain chart of lines and points, which the window and the documents each draw."""

from dataclasses import dataclass
from typing import Any

from engine.model.arrays import Floats
from engine.model.sections import Figure

_DASHES = {"solid": "-", "dashed": "--", "dotted": ":"}


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    x: Floats
    y: Floats
    colour: str
    style: str = "solid"
    """solid, dashed or dotted for a line; o or x for points."""

    @property
    def is_line(self) -> bool:
        return self.style in _DASHES


@dataclass(frozen=True, eq=False)
class Chart:
    """Its values are already in the units of its labels."""

    title: str
    x_label: str
    y_label: str
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    series: tuple[Series, ...]
    log_x: bool = False
    log_y: bool = False
    caption: str = ""

    def figure(self) -> Figure:
        return Figure(self.title, self._draw, 58.0, self.caption)

    def _draw(self, canvas: Any) -> None:
        axes = canvas.subplots()
        for each in self.series:
            style = _DASHES.get(each.style, each.style)
            axes.plot(each.x, each.y, style, color=each.colour, label=each.label)
        axes.set(xscale="log" if self.log_x else "linear", yscale="log" if self.log_y else "linear")
        axes.set(xlabel=self.x_label, ylabel=self.y_label, xlim=self.x_range, ylim=self.y_range)
        if self.log_x:
            axes.xaxis.set_major_formatter("{x:g}")
        axes.grid()
        canvas.legend(loc="outside right upper")
