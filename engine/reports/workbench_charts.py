"""The workbench's plots as data, which the window and the report each draw."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from engine.model.case import SAMPLER_NAMES, VARIABLES
from engine.model.chart import Chart, Series
from engine.model.units import Quantity, UnitSystem
from engine.reports._colours import BLUE, ORANGE, RED

if TYPE_CHECKING:
    from engine.reliability.samplers import YearEstimate
    from engine.reliability.sensitivity import Factors, Sobol
    from engine.studies.workbench import Findings
    from engine.studies.workbench_sweeps import Sweep

_STYLES = (
    ("#2b7bd6", "o"), ("#17becf", "s"), ("#8a9199", "x"), ("#d62728", "d"), ("#2e9e6b", "t1"),
    ("#b84fc4", "t"), ("#f07f13", "+"), ("#a0764b", "p"), ("#a6a61c", "star"),
)  # fmt: skip
"""A colour and a marker, as pyqtgraph names it, for each sampler."""
_PROBABILITY = "Probability of failure"


def sampler_name(sampler: str) -> str:
    return SAMPLER_NAMES.get(sampler, "Fast path")


def variable_names(keys: Sequence[str]) -> str:
    return " and ".join(VARIABLES[key].label.lower() for key in keys).capitalize()


def _line(label: str, sampler: str, points: Sequence[Sequence[float]]) -> Series:
    """Each point is x, the probability, and its interval."""
    colour, symbol = _STYLES[list(SAMPLER_NAMES).index(sampler) if sampler in SAMPLER_NAMES else 0]
    x, y, low, high = np.array(points, float).reshape(-1, 4).T
    return Series(label, x, y, colour, "solid", symbol, low, high)


def _chart(title: str, across: str, series: Iterable[Series], caption: str) -> Chart:
    return Chart(title, across, _PROBABILITY, tuple(series), log_y=True, caption=caption)


def _series(label: str, sampler: str, x: Sequence[float], rows: Sequence["YearEstimate"]) -> Series:
    """An upper bound is no estimate, and is left out."""
    kept = [
        (at, row.pof, row.low or row.pof, row.high or row.pof)
        for at, row in zip(x, rows, strict=True)
        if not row.upper_bound and row.pof > 0
    ]
    return _line(label, sampler, kept)


def by_year_chart(found: "Findings") -> Chart:
    runs = [(sampler_name(run.sampler), run.sampler, run) for run in [found.by_year] if run]
    if found.level3:
        runs.append(("Level 3", "", found.level3.by_year))
    series = (_series(name, k, [row.year for row in run.years], run.years) for name, k, run in runs)
    caption = "Bars are 95 % intervals. A year with only an upper bound is left out."
    return _chart("By year", "Years from the inspection", series, caption)


def convergence_chart(found: "Findings") -> Chart:
    series = []
    for sampler, run in found.compared.items():
        row = run.years[0]
        stages = [(s.calls, s.pof, s.low, s.high) for s in row.history if s.pof > 0]
        stages = stages or [(run.calls, row.pof, row.pof, row.pof)]
        if not row.upper_bound:
            series.append(_line(sampler_name(sampler), sampler, stages))
    caption = "Each sampler's estimate as its calls grow, with its 95 % interval."
    return replace(_chart("Convergence", "Calls", series, caption), log_x=True)


def sweep_axis(sweep: "Sweep", units: UnitSystem) -> tuple[str, tuple[float, ...]]:
    x = sweep.values
    if sweep.name == "pressure":
        x = tuple(units.convert(value, Quantity.PRESSURE) for value in x)
    label = {
        "pressure": units.header("Mean pressure", Quantity.PRESSURE),
        "depth": "Mean depth (% of the wall)",
        "grade": "Grade (X…), with its minimum strengths as the means",
    }[sweep.name]
    return label, x


def sweep_chart(sweep: "Sweep", units: UnitSystem) -> Chart:
    (label, x), series = sweep_axis(sweep, units), []
    for sampler, rows in sweep.found.items():
        points = zip(x, rows, strict=True)
        close = [(at, row) for at, row in points if row.trusted]
        if close:
            series.append(_series(sampler_name(sampler), sampler, *zip(*close, strict=True)))
    caption = "A sampler has at most 200,000 calls, and is left out where it cannot be trusted."
    return _chart(f"Sweep over {sweep.name}", label, series, caption)


def sensitivity_chart(title: str, indices: Sequence["Sobol"], factors: "Factors | None") -> Chart:
    rows, series = np.arange(len(indices)), []
    if factors and factors.variables:
        shares = np.array([sum(factors.variables[key] for key in each.names) for each in indices])
        series.append(Series("FORM's importance", rows - 0.27, shares, RED, "bars", width=0.25))
    for label, colour, offset, values in (
        ("Sobol, first-order", BLUE, 0.0, [each.first for each in indices]),
        ("Sobol, total", ORANGE, 0.27, [each.total for each in indices]),
    ):
        share, low, high = np.array([(v.value, v.low, v.high) for v in values]).T
        series.append(
            Series(label, rows + offset, share, colour, "bars", low=low, high=high, width=0.25)
        )
    names = tuple(variable_names(each.names) for each in indices)
    caption = "With 95 % intervals."
    return Chart(title, "", "Share", tuple(series), from_zero=True, names=names, caption=caption)
