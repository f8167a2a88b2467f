"""An inspection policy as a sentence, tables, cost curves and a cost map."""

import math
from typing import Any

import numpy as np

from engine.model.chart import Chart, Series, Style
from engine.model.manual import ManualAssessment
from engine.model.sections import Figure, Section, Table, Text
from engine.model.setting import Input, Origin
from engine.model.units import Quantity, UnitSystem, two_digits
from engine.planning.policy import PARTS, Policy
from engine.reports._colours import BLUE, GREY, ORANGE, RED
from engine.reports.charts import figure_of
from engine.reports.crack_inputs import inputs_table, stated
from engine.studies import policy as study

_LOOKS: tuple[tuple[str, Style], ...] = ((GREY, "dotted"), (ORANGE, "dashed"), (RED, "dashed"))
_MODEL = (
    "A repair or a failure puts back the same defect as it first was, and the interval counts "
    "from then. Costs are present values over the service life, without construction. The "
    "cheapest policy may not meet a code's limits on pressure, depth or interval."
)
_CORROSION = (
    "rate_mm_yr", "length_rate_mm_yr", "growth_cov", "depth_tolerance", "length_tolerance_mm",
    "capacity", "model_median", "model_log_sd", "wall_cov", "strength_bias", "strength_cov",
    "pressure_bias", "pressure_cov",
)  # fmt: skip
_OF_EXAMPLE = {
    "od_mm": ("Diameter", Quantity.LENGTH),
    "wall_mm": ("Wall", Quantity.WALL),
    "smys_mpa": ("Yield strength", Quantity.STRESS),
    "smts_mpa": ("Tensile strength", Quantity.STRESS),
    "toughness": ("Toughness", Quantity.TOUGHNESS),
    "pressure": ("Pressure", Quantity.PRESSURE),
    "scale": ("Weibull scale of the stress ranges", Quantity.STRESS),
}


def cost_text(cost: float) -> str:
    return f"{float(f'{cost:.3g}'):,.0f}" if cost >= 100 else f"{cost:#.3g}" if cost else "0"


def _choice(policy: Policy, row: int, column: int) -> str:
    interval, threshold = policy.intervals_years[row], policy.thresholds_pct[column]
    repair = f"from {threshold:.3g} % of the wall" if threshold else "whatever is found"
    return f"inspect every {interval} year{'s' * int(interval > 1)}, and repair {repair}"


def policy_answer(policy: Policy) -> str:
    whose, cost = "The paper's case. " * bool(policy.settings.example), policy.total[policy.best]
    error = cost_text(policy.error) if policy.error >= 100 else f"{policy.error:.2g}"
    return (
        f"{whose}Cheapest: {_choice(policy, *policy.best)}. "
        f"Expected cost {cost_text(cost)} ± {error}."
    )


def _beyond_acceptable(policy: Policy) -> list[str]:
    thresholds, acceptable = policy.thresholds_pct, policy.acceptable_pct
    if acceptable <= 0:
        return ["No crack of this length is acceptable at the MAOP, whatever the policy costs."]
    if thresholds[policy.best[1]] <= acceptable + 1e-9:
        return []
    within = policy.total[:, thresholds <= acceptable + 1e-9]
    row, column = divmod(int(within.argmin()), within.shape[1])
    return [
        f"This threshold is above the crack's largest acceptable depth, {math.floor(acceptable)} % "
        "of the wall at today's length, so it would leave an unacceptable crack in the pipe. "
        f"Cheapest with a threshold within that depth: {_choice(policy, row, column)}, at a cost "
        f"of {cost_text(within[row, column])}."
    ]


def policy_doubts(policy: Policy) -> list[str]:
    (row, column), settings, doubts = policy.best, policy.settings, _beyond_acceptable(policy)
    last = len(policy.intervals_years) - 1
    if policy.unattended < policy.total[row, column]:
        doubts.append(f"No inspection at all would cost less: {cost_text(policy.unattended)}.")
    elif last and row in (0, last) and policy.intervals_years[row] > 1:
        doubts.append(f"It is the {'longest' if row else 'shortest'} interval that was tried.")
    if column == len(policy.thresholds_pct) - 1:
        doubts.append("It is the highest threshold that was tried.")
    if policy.counts[2] > 0.01:
        doubts.append(f"It still expects {two_digits(policy.counts[2])} failures.")
    if "failure_cost" not in settings.given and not settings.example:
        doubts.append("The costs are assumed: the paper's, in costs of construction.")
    if settings.example:
        doubts.append("The paper's own result, with its costs, is 8 years and 19 %.")
    return doubts


def policy_curves(policy: Policy) -> list[Chart]:
    """Through the cheapest policy, along each of its two choices."""
    row, column = policy.best

    def chart(title: str, label: str, x: Any, costs: Any, best: int, caption: str) -> Chart:
        total = costs.sum(axis=0)
        series = [Series("total", x, total, BLUE)]
        series += [Series(n, x, y, *look) for n, y, look in zip(PARTS, costs, _LOOKS, strict=True)]
        series.append(Series("cheapest", x[[best]], total[[best]], BLUE, "points"))
        top, pad = 1.05 * min(total.max(), 4 * total[best]) or 1.0, 0.02 * np.ptp(x) or 1.0
        span = (x[0] - pad, x[-1] + pad)
        return Chart(title, label, "Expected cost", tuple(series), span, (0, top), caption=caption)

    intervals, thresholds = policy.intervals_years.astype(float), policy.thresholds_pct
    return [
        chart("By interval", "Inspection interval (years)", intervals, policy.costs[:, :, column],
              row, f"With repairs from {thresholds[column]:.3g} % of the wall."),
        chart("By threshold", "Repair threshold (% of wall)", thresholds, policy.costs[:, row],
              column, f"At an interval of {intervals[row]:.0f} years."),
    ]  # fmt: skip


def _map(policy: Policy) -> Figure:
    def draw(canvas: Any) -> None:
        axes, (row, column) = canvas.subplots(), policy.best
        x, y, total = policy.thresholds_pct, policy.intervals_years, policy.total
        mesh = axes.pcolormesh(x, y, total, cmap="viridis_r", norm="log" if total.min() else None)
        axes.plot(x[column], y[row], "*", color=RED, markersize=11, label="cheapest")
        axes.set(xlabel="Repair threshold (% of wall)", ylabel="Inspection interval (years)")
        bar = canvas.colorbar(mesh, label="Expected cost")
        ticks = np.geomspace(max(total.min(), 1e-12), max(total.max(), 1e-12), 5)
        bar.minorticks_off()
        bar.set_ticks(ticks, labels=list(map(cost_text, ticks)))

    return Figure("Cost map", draw, 62.0, "The star is the cheapest policy.")


def _inputs(policy: Policy, manual: ManualAssessment, units: UnitSystem) -> list[Input]:
    settings = policy.settings
    is_corrosion = manual.flaw.shape != "crack" and not settings.example
    of_corrosion = stated(manual.pipe, _CORROSION, units) if is_corrosion else []
    found = stated(settings, settings.declared, units)
    if not settings.highest_pct:
        label, highest = settings.declared["highest_pct"].label, policy.thresholds_pct[-1]
        found.append(Input("highest_pct", label, f"{highest:g} %", Origin.ASSUMED))
    return found + of_corrosion


def _example_table(example: str, units: UnitSystem) -> Table:
    rows = [
        (label, *(units.exact(value, quantity) for value in (variable.mean, variable.sd)))
        for key, (label, quantity) in _OF_EXAMPLE.items()
        for variable in [study.PAPER_VARIABLES[key]]
    ]
    rows += [
        ("Crack depth", units.exact(study.PAPER_DEPTH_MM, Quantity.WALL), "–"),
        ("Crack length", units.exact(study.PAPER_LENGTH_MM, Quantity.LENGTH), "–"),
        ("Cycles a year", f"{study.PAPER_CYCLES_A_YEAR[example]:,.0f}", "–"),
    ]
    return Table("The paper's pipe and crack", ("", "Mean", "Standard deviation"), tuple(rows))


def policy_tables(policy: Policy, manual: ManualAssessment, units: UnitSystem) -> list[Section]:
    row, column = policy.best
    split = tuple(
        (name.capitalize(), cost_text(cost), two_digits(number))
        for name, cost, number in zip(
            PARTS, policy.costs[:, row, column], policy.counts, strict=True
        )
    )
    cheapest = policy.total.argmin(axis=1)
    by_interval = tuple(
        (str(years), f"{policy.thresholds_pct[best]:.3g}", *map(cost_text, [*costs, costs.sum()]))
        for n, (years, best) in enumerate(zip(policy.intervals_years, cheapest, strict=True))
        for costs in [policy.costs[:, n, best]]
    )
    inputs, example = _inputs(policy, manual, units), policy.settings.example
    header = ("Years", "Threshold (%)", *(name.capitalize() for name in PARTS), "Total")
    return [
        Table("The cheapest policy", ("", "Expected cost", "Expected number"), split),
        Table("The cheapest threshold at each interval", header, by_interval),
        inputs_table(inputs, "Inputs of the policy"),
        *([_example_table(example, units)] if example else []),
        Text("Basis of the policy", (_MODEL,)),
    ]


def policy_sections(policy: Policy, manual: ManualAssessment, units: UnitSystem) -> list[Section]:
    answer = Text("Inspection policy", (policy_answer(policy), *policy_doubts(policy)))
    figures = [_map(policy), *map(figure_of, policy_curves(policy))]
    return [answer, *figures, *policy_tables(policy, manual, units)]


def policy_json(policy: Policy, manual: ManualAssessment) -> dict[str, Any]:
    (row, column), inputs = policy.best, _inputs(policy, manual, UnitSystem.SI)
    return {
        "best": {
            "interval_years": policy.intervals_years[row],
            "threshold_pct": policy.thresholds_pct[column],
            "cost": policy.total[row, column],
            "standard_error": policy.error,
            **dict(zip(PARTS, policy.costs[:, row, column], strict=True)),
            **{f"{name}s": number for name, number in zip(PARTS, policy.counts, strict=True)},
        },
        "intervals_years": policy.intervals_years,
        "thresholds_pct": policy.thresholds_pct,
        "cost": policy.total,
        **dict(zip(PARTS, policy.costs, strict=True)),
        "cost_without_inspection": policy.unattended,
        "pof_without_inspection": policy.failed_by_year,
        "seed": policy.seed,
        "assumptions": [f"{i.label}: {i.text}" for i in inputs if i.origin is Origin.ASSUMED],
        "warnings": policy_doubts(policy),
    }
