"""The workbench's plots as data, which the window and the report each draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.model.case import SAMPLER_NAMES, VARIABLES
from engine.model.sections import Figure
from engine.model.units import Quantity, UnitSystem

if TYPE_CHECKING:
    from engine.reliability.samplers import YearEstimate
    from engine.reliability.sensitivity import Factors, Sobol
    from engine.studies.workbench import Findings
    from engine.studies.workbench_sweeps import Sweep

STYLES = (
    ("#2b7bd6", "o"), ("#17becf", "s"), ("#8a9199", "x"), ("#d62728", "d"), ("#2e9e6b", "t1"),
    ("#b84fc4", "t"), ("#f07f13", "+"), ("#a0764b", "p"), ("#a6a61c", "star"),
)  # fmt: skip
"""A colour and a marker, as pyqtgraph names it, for each sampler."""
_MATPLOTLIB = {"d": "D", "t1": "^", "t": "v", "+": "P", "x": "X", "star": "*"}
_PROBABILITY = "Probability of failure"


@dataclass(frozen=True)
class Series:
    label: str
    style: int
    x: tuple[float, ...]
    y: tuple[float, ...]
    low: tuple[float, ...] = ()
    high: tuple[float, ...] = ()


@dataclass(frozen=True)
class Chart:
    """Probabilities on a log scale; or, given names, a row of shares for each name."""

    title: str
    x_label: str
    series: tuple[Series, ...]
    y_label: str = _PROBABILITY
    log_x: bool = False
    names: tuple[str, ...] = ()
    caption: str = ""

    @property
    def y_range(self) -> tuple[float, float]:
        """In decades. Far tails are left off, so that what matters stays readable."""
        logs = np.log10([y for series in self.series for y in series.y] or [1.0])
        low, high = max(logs.min(), logs.max() - 14), logs.max()
        room = max(0.12, (0.8 - high + low) / 2)  # So that the axis has two ticks.
        return low - room, high + room


def sampler_name(sampler: str) -> str:
    return SAMPLER_NAMES.get(sampler, "Fast path")


def variable_names(keys: Sequence[str]) -> str:
    return " and ".join(VARIABLES[key].label.lower() for key in keys).capitalize()


def _style(sampler: str) -> int:
    return list(SAMPLER_NAMES).index(sampler) if sampler in SAMPLER_NAMES else 0


def _series(label: str, style: int, x: Sequence[float], rows: Sequence["YearEstimate"]) -> Series:
    """An upper bound is no estimate, and is left out."""
    kept = [
        (at, row.pof, row.low or row.pof, row.high or row.pof)
        for at, row in zip(x, rows, strict=True)
        if not row.upper_bound and row.pof > 0
    ]
    return Series(label, style, *(zip(*kept, strict=True) if kept else ((), ())))


def by_year_chart(found: "Findings") -> Chart:
    runs = [(sampler_name(run.sampler), _style(run.sampler), run) for run in [found.by_year] if run]
    if found.level3:
        runs.append(("Level 3", 0, found.level3.by_year))
    series = (_series(name, k, [row.year for row in run.years], run.years) for name, k, run in runs)
    caption = "Bars are 95 % intervals. A year with only an upper bound is left out."
    return Chart("By year", "Years from the inspection", tuple(series), caption=caption)


def convergence_chart(found: "Findings") -> Chart:
    series = []
    for sampler, run in found.compared.items():
        row = run.years[0]
        stages = [(s.calls, s.pof, s.low, s.high) for s in row.history if s.pof > 0]
        stages = stages or [(run.calls, row.pof, row.pof, row.pof)]
        if not row.upper_bound:
            series.append(
                Series(sampler_name(sampler), _style(sampler), *zip(*stages, strict=True))
            )
    caption = "Each sampler's estimate as its calls grow, with its 95 % interval."
    return Chart("Convergence", "Calls", tuple(series), log_x=True, caption=caption)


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
        close = [(at, row) for at, row in points if row.trusted and (row.cov or 0.0) < 0.3]
        if close:
            series.append(
                _series(sampler_name(sampler), _style(sampler), *zip(*close, strict=True))
            )
    caption = (
        "A sampler is left out where it cannot be trusted, or where 200,000 calls do not bring it "
        "to a CoV of 30 %."
    )
    return Chart(f"Sweep over {sweep.name}", label, tuple(series), caption=caption)


def sensitivity_chart(title: str, indices: Sequence["Sobol"], factors: "Factors | None") -> Chart:
    rows, series = np.arange(len(indices)), []
    for label, style, offset, values in (
        ("Sobol, first-order", 0, 0.0, [each.first for each in indices]),
        ("Sobol, total", 6, 0.27, [each.total for each in indices]),
    ):
        columns = (tuple(getattr(v, key) for v in values) for key in ("value", "low", "high"))
        series.append(Series(label, style, tuple(rows + offset), *columns))
    if factors and factors.variables:
        shares = tuple(sum(factors.variables[key] for key in each.names) for each in indices)
        series.insert(0, Series("FORM's importance", 3, tuple(rows - 0.27), shares))
    names = tuple(variable_names(each.names) for each in indices)
    return Chart(title, "Share", tuple(series), "", names=names, caption="With 95 % intervals.")


def figure_of(chart: Chart) -> Figure:
    def draw(figure: Any) -> None:
        axes = figure.add_subplot()
        for series in chart.series:
            (colour, symbol), y = STYLES[series.style], np.array(series.y)
            reach = np.abs([y - series.low, series.high - y]) if series.low else None
            look = {"color": colour, "label": series.label, "lw": 0.8, "ms": 3.5}
            look["marker"] = _MATPLOTLIB.get(symbol, symbol)
            if chart.names:
                axes.barh(series.x, y, 0.25, color=colour, alpha=0.5)
                axes.errorbar(y, series.x, xerr=reach, ls="", **look)
            elif len(y):
                axes.errorbar(series.x, y, reach, **look)
        if chart.names:
            axes.set_yticks(range(len(chart.names)), chart.names)
            axes.invert_yaxis()
        else:
            axes.set(yscale="log", xscale="log" if chart.log_x else "linear")
            axes.set_ylim(*10 ** np.array(chart.y_range))
        axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
        axes.grid(alpha=0.3)
        if any(series.y for series in chart.series):
            axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False)

    return Figure(chart.title, draw, 62.0, chart.caption)
