"""The charts of growth: a defect's fan, rates along the line, their distribution, and traces."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from engine.assessment import Assessment
from engine.growth.bayes import Posterior
from engine.growth.defects import LOG_RATES, RATES
from engine.growth.evidence import STATIC
from engine.growth.neighbours import SEGMENT_M, segment_of
from engine.growth.rates import two_point_rates
from engine.model.arrays import Floats
from engine.model.chart import Chart, Series, Style
from engine.model.timeline import DAYS_PER_YEAR
from engine.model.units import Quantity, UnitSystem
from engine.reports._colours import BLUE, GREEN, GREY, ORANGE, RED
from engine.studies.growth_point import PointForecast

_MOST_DOTS, _FAN_YEARS = 4000, 15


def _calendar(day: Any) -> float:
    return float(day.year + (day.timetuple().tm_yday - 1) / DAYS_PER_YEAR)


def _readings(years: Floats, depth: Floats, sd: Floats | float) -> Series:
    reach = ndtri(0.95) * sd
    return Series("readings, 90 %", years, depth, RED, "points", "o", depth - reach, depth + reach)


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
        Series("best estimate, 90 %", now + years, low, BLUE, "band", high=high),
        Series("median", now + years, median, BLUE),
        Series("as scheduled", now + fine, used, ORANGE, "dashed"),
    ]
    if (evidence := growth.evidence) is not None:
        past = evidence.rows.depth_pct[position, :-1]
        known = np.isfinite(past)
        missed = ~known & evidence.rows.covered[position, :-1]
        read, depth = np.append(evidence.years[:-1][known], read), np.append(past[known], depth)
        sd = np.append(evidence.stated_sd_pct[:-1][known], sd)
        if missed.any():
            place = now + evidence.years[:-1][missed], evidence.threshold_pct[:-1][missed]
            series.append(Series("not listed; its threshold", *place, GREY, "points", "x"))
    series.append(_readings(now + read, depth, sd))
    title = f"Row {line.table['row'][position]}"
    return Chart(title, "Year", "Depth [%]", tuple(series), from_zero=True)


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
        Series("defect", along, rate[some], BLUE, "points"),
        Series("segment's mean", ends, means.to_numpy().repeat(3), ORANGE),
    )
    axes = units.header("Distance", Quantity.DISTANCE), units.header("Depth rate", Quantity.RATE)
    return Chart("Rates along the line", *axes, series, from_zero=True)


def distribution_chart(assessment: Assessment, units: UnitSystem) -> Chart:
    growth, shown = assessment.growth, _growing(assessment)
    used, series = assessment.own_condition.depth_rate_mm_yr[shown], []
    shown = shown[: len(growth.line)]
    raw = two_point_rates(growth.evidence)[shown] if growth.evidence else np.empty(0)
    raw = raw[np.isfinite(raw)]
    ends = np.quantile(np.concatenate([used, raw, [0.0]]), [0.005, 0.995])
    edges = np.linspace(min(ends[0], 0.0), 1.2 * max(ends[1], 0.01), 41)

    def add(label: str, style: Style, colour: str, shares: Floats) -> None:
        x = units.convert(edges.repeat(2)[1:-1], Quantity.RATE)
        series.append(Series(label, x, 100 * shares.repeat(2), colour, style))

    if len(raw):
        add("two-point", "dashed", GREY, np.histogram(raw, edges)[0] / len(raw))
    if (
        growth.posterior
        and (shown := shown & (growth.posterior.evidence.rows.kind != STATIC)).any()
    ):
        rates = np.log(RATES * np.median(growth.line.wall_mm[shown]) / 100)
        score = (np.log(edges.clip(1e-9))[:, None] - rates) / (np.diff(LOG_RATES)[0] / 2)
        add(
            "posterior", "solid", BLUE, np.diff(ndtr(score) @ growth.posterior.rates[shown].mean(0))
        )
    add("mean, as scheduled", "solid", ORANGE, np.histogram(used, edges)[0] / max(len(used), 1))
    across = units.header("Depth rate", Quantity.RATE)
    return Chart("Distribution of rates", across, "Defects [%]", tuple(series), from_zero=True)


def trace_charts(posterior: Posterior) -> list[Chart]:
    """Each in standard deviations of its prior, and the worst mixed first."""
    names = [
        name + f", run {k + 1}" * (name in ("offset", "gain", "sd", "detection"))
        for name, where in posterior.population.at.items()
        for k in range(where.stop - where.start)
    ]  # fmt: skip
    second = ["rate, second level", "spread of segments", *(c.name for c in posterior.covariates)]
    found = []
    for titles, chains in ((names, posterior.chains), (second, posterior.neighbours.chains)):
        draw = np.arange(1.0, chains.draws.shape[1] + 1)
        for k, (r_hat, size) in enumerate(zip(chains.r_hat, chains.effective_size, strict=True)):
            series = tuple(
                Series(f"chain {number + 1}", draw, chains.draws[number, :, k], colour)
                for number, colour in enumerate((BLUE, ORANGE, GREEN, GREY))
            )
            title = f"{titles[k]}: R-hat {r_hat:.3f}, effective size {size:.0f}"
            found.append((-r_hat, Chart(title, "Draw", "Prior's standard deviations", series)))
    return [chart for _, chart in sorted(found, key=lambda each: each[0])]


def point_charts(found: PointForecast, units: UnitSystem) -> list[Chart]:
    now, point = _calendar(found.point.dates[-1]), found.point
    years, read = now + found.years, np.array(point.depths_mm)

    def mm(values: Floats) -> Floats:
        return units.convert(values, Quantity.WALL)

    depth = (
        Series("true depth, 90 %", years, mm(found.low_mm), BLUE, "band", high=mm(found.high_mm)),
        Series("forecast", years, mm(found.depth_mm), BLUE),
        _readings(now + found.read_years, mm(read), mm(np.asarray(point.sizes.noise_mm))),
    )
    *_, coupled = found.variants.values()
    burst, low, coupled = (
        units.convert(each, Quantity.PRESSURE)
        for each in (found.burst_mpa, found.low_burst_mpa, coupled)
    )
    pressure = (
        Series("to the depth's upper bound", years, low, BLUE, "band", high=burst),
        Series("recomputed", years, burst, BLUE),
        Series("the paper's coupling (unsafe)", years, coupled, RED, "dashed"),
    )
    deep = units.header("Depth", Quantity.WALL)
    up = units.header("Burst pressure", Quantity.PRESSURE)
    return [
        Chart(f"{point.name}: depth", "Year", deep, depth, from_zero=True),
        Chart(f"{point.name}: failure pressure", "Year", up, pressure),
    ]
