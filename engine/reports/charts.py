"""Draws a chart for documents."""

from functools import partial
from typing import Any

import numpy as np

from engine.model.chart import Chart, Series
from engine.model.sections import Figure

_DASHES = {"solid": "-", "dashed": "--", "dotted": ":"}
_SYMBOLS = {"d": "D", "t1": "^", "t": "v", "+": "P", "x": "X", "star": "*"}


def figure_of(chart: Chart, caption: str = "", height_mm: float = 60.0) -> Figure:
    return Figure(chart.title, partial(_draw, chart), height_mm, caption or chart.caption)


def _draw(chart: Chart, canvas: Any) -> None:
    axes, sideways = canvas.subplots(), bool(chart.names)
    x, y = "yx" if sideways else "xy"
    for side, label, log in ((x, chart.x_label, chart.log_x), (y, chart.y_label, chart.log_y)):
        axes.set(**{f"{side}label": label, f"{side}scale": "log" if log else "linear"})
        if not log:
            axes.ticklabel_format(axis=side, style="plain", useOffset=False)
    if not (sideways or chart.log_x):
        _no_half_years(axes.xaxis, [each.x for each in chart.drawn])
    if chart.heat:
        _heat(chart, axes, canvas)
    else:
        axes.grid(alpha=0.5, axis="x" if sideways else "both")
        axes.set_axisbelow(True)
    for each in chart.drawn:
        _series(each, axes, sideways)
    for mark in chart.marks:
        rule = axes.axvline if (mark.x is not None) != sideways else axes.axhline
        at = mark.y if mark.x is None else mark.x
        rule(at, color=mark.colour, label=mark.label, ls="--", lw=1.0)
    axes.set(**{f"{x}lim": chart.x_limits, f"{y}lim": chart.y_limits})
    if sideways:
        axes.set_yticks(range(len(chart.names)), chart.names, parse_math=False)
        axes.invert_yaxis()
    elif chart.log_x and chart.x_limits[0] > 1e-3:
        axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.xaxis.set_minor_formatter("")
    found = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    order = [each.label for each in chart.drawn] + [mark.label for mark in chart.marks]
    if labels := [label for label in order if label in found]:
        _legend(canvas, [found[label] for label in labels], labels)


def _legend(canvas: Any, signs: list[Any], labels: list[str]) -> None:
    """In as many columns as the page has room for."""
    for columns in range(min(5 if len(labels) > 6 else 4, len(labels)), 0, -1):
        place = {"loc": "outside lower center", "ncols": columns}
        legend = canvas.legend(signs, labels, frameon=False, **place)
        for text in legend.get_texts():
            text.set_parse_math(False)
        if columns == 1 or legend.get_window_extent().width <= canvas.bbox.width:
            return
        legend.remove()


def _no_half_years(axis: Any, values: list[Any]) -> None:
    """Whole numbers get whole ticks."""
    if values and all(np.array_equal(each, np.round(each)) for each in values):
        axis.get_major_locator().set_params(integer=True, steps=[1, 2, 5, 10])


def _heat(chart: Chart, axes: Any, canvas: Any) -> None:
    assert chart.heat
    low, high = chart.heat.scale
    look = {"norm": "log" if chart.heat.log else "linear", "cmap": "viridis", "rasterized": True}
    values = np.clip(chart.heat.values, low, high)
    cells = axes.pcolormesh(*chart.cell_edges, values, vmin=low, vmax=high, **look)
    if not chart.log_y:
        _no_half_years(axes.yaxis, [chart.heat.y])
    canvas.colorbar(cells, label=chart.heat.label)


def _series(series: Series, axes: Any, sideways: bool) -> None:
    x, y, colour = series.x, series.y, series.colour
    place = (y, x) if sideways else (x, y)
    if series.style == "band":
        fill = axes.fill_betweenx if sideways else axes.fill_between
        fill(x, y, series.high, alpha=0.2, lw=0, color=colour, label=series.label)
        return
    if series.style == "bars":
        look = {"color": colour, "label": series.label, "alpha": 0.7}
        (axes.barh if sideways else axes.bar)(x, y - series.base, series.width, series.base, **look)
    else:
        symbol = series.symbol or "o" * (series.style == "points")
        axes.plot(
            *place, color=colour, label=series.label, ls=_DASHES.get(series.style, ""), lw=1.1,
            marker=_SYMBOLS.get(symbol, symbol), mew=0,
            ms=1.5 if len(x) > 50 else 4.5 if len(x) > 1 else 7, rasterized=len(x) > 1000,
        )  # fmt: skip
    if series.low is not None and series.high is not None:
        ink = "0.2" if series.style == "bars" else colour
        (axes.hlines if sideways else axes.vlines)(x, series.low, series.high, ink, lw=0.8)
