"""The charts of growth: a defect's fan, rates along the line, their distribution, and traces."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from engine.assessment import Assessment
from engine.growth.bayes import Posterior
from engine.growth.evidence import STATIC
from engine.growth.neighbours import SEGMENT_M, segment_of
from engine.growth.population import LOG_RATES, RATES
from engine.growth.rates import two_point_rates
from engine.model.arrays import Floats
from engine.model.growth_chart import Chart, Series
from engine.model.sections import Figure
from engine.model.timeline import DAYS_PER_YEAR
from engine.model.units import Quantity, UnitSystem
from engine.reports._colours import BLUE, GREEN, GREY, ORANGE, RED
from engine.studies.growth_point import PointForecast

_MOST_DOTS, _FAN_YEARS = 4000, 15


def _calendar(day: Any) -> float:
    return float(day.year + (day.timetuple().tm_yday - 1) / DAYS_PER_YEAR)


def fan_chart(assessment: Assessment, position: int) -> Chart:
    growth, line, index = assessment.growth, assessment.line, np.array([position])
    now, wall = _calendar(line.timeline.inspected), line.wall_mm[position]
    years = np.linspace(0, _FAN_YEARS, 6)
    bands = [growth.band(year, index, reported=False) for year in years]
    low, median, high = np.array([(b.low, b.median, b.high) for b in bands])[..., 0].T
    fine = np.linspace(0, _FAN_YEARS, 31)
    used = np.minimum(100 * growth.forecast.mean(index, fine).depth_mm[0] / wall, 100)
    read, depth = line.sized_years[index], 100 * line.depth_mm[index] / wall
    sd = 100 * line.depth_sd_mm[index] / wall
    series = [
        Series("best estimate, 90 %", "band", BLUE, now + years, low, high),
        Series("median", "line", BLUE, now + years, median),
        Series("as scheduled", "dashes", ORANGE, now + fine, used),
    ]
    if (evidence := growth.evidence) is not None:
        past = evidence.rows.depth_pct[position, :-1]
        known = np.isfinite(past)
        missed = ~known & evidence.rows.covered[position, :-1]
        read, depth = np.append(evidence.years[:-1][known], read), np.append(past[known], depth)
        sd = np.append(evidence.stated_sd_pct[:-1][known], sd)
        if missed.any():
            place = now + evidence.years[:-1][missed], evidence.threshold_pct[:-1][missed]
            series.append(Series("not listed; its threshold", "crosses", GREY, *place))
    series.append(
        Series("readings, 90 %", "dots", RED, now + read, depth, depth + ndtri(0.95) * sd)
    )
    return Chart(f"Row {line.table['row'][position]}", "Year", "Depth [%]", tuple(series))


def _growing(assessment: Assessment) -> np.ndarray:
    line = assessment.line
    return (
        line.assessable
        & ~line.repaired
        & ~line.is_crack
        & (assessment.own_condition.depth_rate_mm_yr > 0)
    )


def along_chart(assessment: Assessment, units: UnitSystem) -> Chart:
    line, shown = assessment.line, _growing(assessment) & np.isfinite(assessment.line.distance_m)
    at = line.distance_m[shown]
    rate = units.convert(assessment.own_condition.depth_rate_mm_yr[shown], Quantity.RATE)
    means = pd.Series(rate).groupby(segment_of(at)).mean()
    ends = ((means.index.to_numpy()[:, None] + [0, 1, np.nan]) * SEGMENT_M).ravel()
    some = np.argsort(-rate)[:: len(at) // _MOST_DOTS + 1]
    along, ends = (units.convert(each, Quantity.DISTANCE) for each in (at[some], ends))
    series = (
        Series("defect", "dots", BLUE, along, rate[some]),
        Series("segment's mean", "line", ORANGE, ends, means.to_numpy().repeat(3)),
    )
    axes = units.header("Distance", Quantity.DISTANCE), units.header("Depth rate", Quantity.RATE)
    return Chart("Rates along the line", *axes, series)


def distribution_chart(assessment: Assessment, units: UnitSystem) -> Chart:
    growth, shown = assessment.growth, _growing(assessment)
    used, series = assessment.own_condition.depth_rate_mm_yr[shown], []
    shown = shown[: len(growth.line)]
    raw = two_point_rates(growth.evidence)[shown] if growth.evidence else np.empty(0)
    raw = raw[np.isfinite(raw)]
    ends = np.quantile(np.concatenate([used, raw, [0.0]]), [0.005, 0.995])
    edges = np.linspace(min(ends[0], 0.0), 1.2 * max(ends[1], 0.01), 41)

    def add(label: str, style: Any, colour: str, shares: Floats) -> None:
        x = units.convert(edges.repeat(2)[1:-1], Quantity.RATE)
        series.append(Series(label, style, colour, x, 100 * shares.repeat(2)))

    if len(raw):
        add("two-point", "dashes", GREY, np.histogram(raw, edges)[0] / len(raw))
    if (
        growth.posterior
        and (shown := shown & (growth.posterior.evidence.rows.kind != STATIC)).any()
    ):
        rates = np.log(RATES * np.median(growth.line.wall_mm[shown]) / 100)
        score = (np.log(edges.clip(1e-9))[:, None] - rates) / (np.diff(LOG_RATES)[0] / 2)
        add("posterior", "line", BLUE, np.diff(ndtr(score) @ growth.posterior.rates[shown].mean(0)))
    add("mean, as scheduled", "line", ORANGE, np.histogram(used, edges)[0] / max(len(used), 1))
    across = units.header("Depth rate", Quantity.RATE)
    return Chart("Distribution of rates", across, "Defects [%]", tuple(series))


def trace_charts(posterior: Posterior) -> list[Chart]:
    """Each in standard deviations of its prior, and the worst mixed first."""
    names = [
        name + f", run {k + 1}" * (name in ("offset", "gain", "sd", "detection"))
        + (", internal", ", mill")[k % 2] * (name == "depth by kind")
        for name, where in posterior.population.at.items()
        for k in range(where.stop - where.start)
    ]  # fmt: skip
    second = ["rate, second level", "spread of segments", *(c.name for c in posterior.covariates)]
    found = []
    for titles, chains in ((names, posterior.chains), (second, posterior.neighbours.chains)):
        draw = np.arange(1.0, chains.draws.shape[1] + 1)
        for k, (r_hat, size) in enumerate(zip(chains.r_hat, chains.effective_size, strict=True)):
            series = tuple(
                Series(f"chain {number + 1}", "line", colour, draw, chains.draws[number, :, k])
                for number, colour in enumerate((BLUE, ORANGE, GREEN, GREY))
            )
            title = f"{titles[k]}: R-hat {r_hat:.3f}, effective size {size:.0f}"
            found.append(
                (-r_hat, Chart(title, "Draw", "Prior's standard deviations", series, False))
            )
    return [chart for _, chart in sorted(found, key=lambda each: each[0])]


def point_charts(found: PointForecast, units: UnitSystem) -> list[Chart]:
    now, point = _calendar(found.point.dates[-1]), found.point
    years, read = now + found.years, np.array(point.depths_mm)

    def mm(values: Floats) -> Floats:
        return units.convert(values, Quantity.WALL)

    bars = mm(read + ndtri(0.95) * point.sizes.noise_mm)
    depth = (
        Series("true depth, 90 %", "band", BLUE, years, mm(found.low_mm), mm(found.high_mm)),
        Series("forecast", "line", BLUE, years, mm(found.depth_mm)),
        Series("readings, 90 %", "dots", RED, now + found.read_years, mm(read), bars),
    )
    *_, coupled = found.variants.values()
    burst, low, coupled = (
        units.convert(each, Quantity.PRESSURE)
        for each in (found.burst_mpa, found.low_burst_mpa, coupled)
    )
    pressure = (
        Series("to the depth's upper bound", "band", BLUE, years, low, burst),
        Series("recomputed", "line", BLUE, years, burst),
        Series("the paper's coupling (unsafe)", "dashes", RED, years, coupled),
    )
    up = units.header("Burst pressure", Quantity.PRESSURE)
    return [
        Chart(f"{point.name}: depth", "Year", units.header("Depth", Quantity.WALL), depth),
        Chart(f"{point.name}: failure pressure", "Year", up, pressure, False),
    ]


def figure_of(chart: Chart, caption: str = "") -> Figure:
    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for each in chart.series:
            style = {"color": each.colour, "label": each.label}
            if each.style == "band":
                axes.fill_between(each.x, each.y, each.upper, alpha=0.2, lw=0, **style)
            elif each.upper is not None:
                axes.errorbar(
                    each.x, each.y, each.upper - each.y, fmt="o", ms=4, capsize=2, **style
                )
            else:
                form = {"line": "-", "dashes": "--", "dots": ".", "crosses": "x"}[each.style]
                size, dense = 2 if each.style == "dots" else 5, len(each.x) > 1000
                axes.plot(each.x, each.y, form, ms=size, lw=1.1, rasterized=dense, **style)
        axes.set(xlabel=chart.across, ylabel=chart.up)
        axes.ticklabel_format(style="plain", useOffset=False)
        if chart.from_zero:
            axes.set_ylim(bottom=0)
        figure.legend(loc="outside lower center", ncols=5)

    return Figure(chart.title, draw, 58.0, caption)
