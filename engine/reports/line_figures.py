"""The figures of the line report."""

from typing import Any

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.model.arrays import Floats, Ints
from engine.model.route import GEOGRAPHIC, PROJECTED, Route
from engine.model.sections import Figure
from engine.model.units import Quantity, UnitSystem
from engine.reports._colours import BLUE, GREY, INK, ORANGE, RED, VERDICT_INKS
from engine.reports.pof_chart import line_chart
from engine.reports.words import count
from engine.strength.acceptance import DEPTH_LIMIT, Verdict
from engine.studies.acceptance_chart import acceptance_chart

_MARKERS = {
    Verdict.IMMEDIATE: ("*", 11),
    Verdict.REPAIR: ("^", 6),
    Verdict.NOT_ASSESSED: ("X", 5),
    Verdict.SCHEDULED: ("D", 2.8),
    Verdict.REVIEW: ("s", 2.2),
    Verdict.ACCEPT: ("o", 2),
    Verdict.REPAIRED: ("P", 4),
}
_MOST_CHARTS, _MOST_VECTOR_MARKERS, _CELLS = 3, 300, (500, 160)
_NO_CLOCK = 13.0


def _scatter(axes: Any, x: Floats, y: Floats, verdict: Ints) -> None:
    """Of markers that would print on top of each other, one is drawn."""
    shown = np.isfinite(x) & np.isfinite(y)
    if not shown.any():
        return
    x, y, verdict = x[shown], y[shown], verdict[shown]
    across = np.log(x) if axes.get_xscale() == "log" else x
    column, row = (
        ((v - v.min()) / (np.ptp(v) or 1) * cells).astype(int)
        for v, cells in zip((across, y), _CELLS, strict=True)
    )
    for kind, (marker, size) in _MARKERS.items():
        here = np.flatnonzero(verdict == kind)
        here = here[np.unique(column[here] * (_CELLS[1] + 1) + row[here], return_index=True)[1]]
        if len(here):
            size = max(size, 4) if len(x) < _MOST_VECTOR_MARKERS else size
            style = {"ms": size, "mew": 0, "color": VERDICT_INKS[kind], "zorder": 3 - kind / 10}
            dense = len(here) > _MOST_VECTOR_MARKERS
            axes.plot(x[here], y[here], marker, label=kind.word, rasterized=dense, **style)


def _legend(figure: Any) -> None:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        tight = {"handletextpad": 0.3, "columnspacing": 1.0, "ncols": 9}
        figure.legend(entries.values(), entries, loc="outside lower center", **tight)


def line_map(assessment: Assessment, defects: pd.DataFrame, units: UnitSystem) -> list[Figure]:
    line, verdict = assessment.line, assessment.plan.verdicts.verdict
    if not np.isfinite(line.distance_m).any():
        return []
    along, clock = units.convert(line.distance_m, Quantity.DISTANCE), line.table["clock_h"]

    def draw(figure: Any) -> None:
        has_clock, lane = clock.notna().any(), bool(clock.isna().any())
        *above, depth = figure.subplots(1 + has_clock, sharex=True, squeeze=False)[:, 0]
        for axes in above:
            _scatter(axes, along, clock.fillna(_NO_CLOCK).to_numpy(), verdict)
            ticks = {hour: f"{hour or 12}:00" for hour in range(0, 13, 3)}
            axes.set_yticks([*ticks, *[_NO_CLOCK] * lane], [*ticks.values(), *["none"] * lane])
            axes.set(ylim=(12.5 + lane, -0.5), ylabel="Clock, looking downstream")
            axes.grid()
        _scatter(depth, along, defects["depth_now_pct"].to_numpy(), verdict)
        depth.axhline(100 * DEPTH_LIMIT, color=RED, linestyle="--", linewidth=0.7)
        depth.set(ylim=(0, 104), ylabel="Depth (% of wall)")
        depth.set_xlabel(units.header("Distance", Quantity.DISTANCE))
        if line.length_m > 0:
            ends = np.array([line.start_m, line.end_m]) + np.array([-0.01, 0.01]) * line.length_m
            depth.set_xlim(units.convert(ends, Quantity.DISTANCE))
        depth.grid()
        _legend(figure)

    caption = "The pipe unrolled, and each defect's depth on the assessment date."
    if missing := int(np.isnan(along).sum()):
        caption += f" Not shown, for want of a distance: {count(missing, 'defect')}."
    return [Figure("Along the line", draw, 105, caption)]


def route_map(assessment: Assessment) -> list[Figure]:
    routes = (Route.of(assessment.project.run, names) for names in (GEOGRAPHIC, PROJECTED))
    if (route := next((r for r in routes if len(r.points) > 1), None)) is None:
        return []
    verdict, is_geographic = assessment.plan.verdicts.verdict, route.names == GEOGRAPHIC
    x, y = route.place(assessment.line.table)[list(route.names)].to_numpy().T

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        axes.plot(*route.points[:: 1 + len(route.points) // 3000].T, color=INK, lw=0.8, zorder=1)
        _scatter(axes, np.where(verdict <= Verdict.SCHEDULED, x, np.nan), y, verdict)
        for point, name in zip(route.points[[0, -1]], ("start", "end"), strict=True):
            axes.annotate(name, point, (4, 4), textcoords="offset points")
        squeeze = max(np.cos(np.radians(route.points[:, 1].mean())), 0.01) if is_geographic else 1
        axes.set_aspect(1 / squeeze, adjustable="datalim")
        labels = (
            ("Longitude (°)", "Latitude (°)") if is_geographic else ("Easting (m)", "Northing (m)")
        )
        axes.set(xlabel=labels[0], ylabel=labels[1])
        axes.grid()
        _legend(figure)

    return [Figure("Route", draw, 90, "In the listing's coordinates, with the defects to act on.")]


def acceptance_figures(
    assessment: Assessment, defects: pd.DataFrame, units: UnitSystem
) -> list[Figure]:
    """One for each kind of pipe: those with the most repairs, and then the most defects."""
    chart, verdict = acceptance_chart(assessment), assessment.plan.verdicts.verdict
    needed = chart.pipe_of[(chart.pipe_of >= 0) & (verdict <= Verdict.REPAIR)]
    order = np.argsort(-np.bincount(needed, minlength=len(chart.pipes)), kind="stable")
    lengths = units.convert(chart.length_mm, Quantity.LENGTH)
    x = units.convert(defects["length_now_mm"].to_numpy(), Quantity.LENGTH)

    def one(number: int) -> Figure:
        pipe, here = chart.pipes.iloc[number], chart.pipe_of == number

        def draw(figure: Any) -> None:
            axes = figure.subplots()
            axes.set_xscale("log")
            axes.plot(lengths, chart.repair_pct[number], color=ORANGE, label="ERF 1", zorder=4)
            limit = chart.immediate_pct[number]
            axes.plot(lengths, limit, "--", color=RED, label="burst 1.1 × P", zorder=4)
            _scatter(axes, np.where(here, x, np.nan), defects["depth_now_pct"].to_numpy(), verdict)
            axes.set(xlim=(x[here].min() / 1.3, lengths[-1]), ylim=(0, 104))
            axes.set(xlabel=units.header("Length", Quantity.LENGTH), ylabel="Depth (% of wall)")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.minorticks_off()
            axes.grid()
            _legend(figure)

        title = (
            f"Wall {units.text(pipe.wall_mm, Quantity.WALL)}, SMYS "
            f"{units.text(pipe.smys_mpa, Quantity.STRESS)}: {count(int(pipe.defects), 'defect')}"
        )
        caption = f"{assessment.condition.method.name} at "
        caption += units.text(pipe.pressure_mpa, Quantity.PRESSURE)
        if np.ptp(assessment.line.pressure_mpa[here]) > 1e-6:
            caption += ", the highest pressure in this pipe, so a defect above a curve may pass"
        caption += ". Both curves end at 80 % of the wall."
        if (assessment.clusters.of[here] >= 0).any():
            caption += " A cluster's member has its own size, and its cluster's verdict."
        if number == order[:_MOST_CHARTS][-1] and (more := len(order[_MOST_CHARTS:])):
            caption += f" Not charted: {count(more, 'more kind')} of pipe."
        return Figure(title, draw, 66, caption)

    return [one(number) for number in order[:_MOST_CHARTS]]


def probability_figure(assessment: Assessment, units: UnitSystem) -> list[Figure]:
    if not len(assessment.plan.at_risk):
        return []
    chart = line_chart(assessment, units)
    per = f"Expected failures {units.unit(Quantity.PER_DISTANCE)} and year"
    key, name = ("rate", per) if "rate" in chart.pairs else ("annual", "Annual probability")

    def draw(figure: Any) -> None:
        titles = {key: name, "pof": "Probability of any failure to date"}
        for axes, (measure, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
            before, after = (np.maximum(values, 1e-8) for values in chart.pairs[measure])
            axes.semilogy(chart.years, before, color=RED, label="without repairs")
            axes.semilogy(chart.years, after, "--", color=BLUE, label="with the schedule")
            axes.axvline(chart.next_inspection, color=GREY, ls=":", label="next inspection")
            both = np.log10(np.r_[before, after])
            low, high = np.floor(np.nanmin(both) - 0.01), np.ceil(np.nanmax(both))
            axes.set(title=title, xlabel="Year", ylim=(10**low, 1.3 * 10**high))
            axes.yaxis.set_major_formatter(
                lambda p, _: f"{p:g}" if p >= 1e-3 else f"{p:.0e}".replace("e-0", "e-")
            )
            axes.minorticks_off()
            axes.grid()
        _legend(figure)

    caption = (
        "The whole line. Its probability is an upper bound, and past the next inspection an "
        "outlook. Values below 1e-8 are drawn at 1e-8."
    )
    return [Figure("", draw, 68, caption)]
