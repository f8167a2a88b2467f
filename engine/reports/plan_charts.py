"""The charts of a plan by risk."""

import numpy as np

from engine.model.arrays import Floats, Ints, chunks, distinct
from engine.model.chart import Chart, HeatMap, Mark, Series, Style
from engine.model.units import Quantity, UnitSystem
from engine.planning.risk.programme import Programme
from engine.reports._colours import BLUE, GREEN, GREY, ORANGE, RED
from engine.reports.plan import CostedPlan
from engine.reports.plan_tables import consequence_table
from engine.reports.plan_words import Scale, crossing_sentence, judged_per_km
from engine.reports.words import rows
from engine.studies.plan import RiskPlan

PARTS = ("Inspection", "Repair", "Lost production", "Failure")
_INKS = (GREY, BLUE, "#9467bd", ORANGE)
_UNREPAIRED, _PLANNED = "Left alone", "This plan"
_MOST_COLUMNS, _MOST_POINTS, _HEAT_DECADES = 300, 400, 5
_LEAST_PROBABILITY = 1e-8


def _years(plan: RiskPlan) -> Floats:
    """The calendar year of the anniversary on which each starts."""
    return plan.assessment.line.timeline.inspected.year + plan.seasons.years.astype(float)


def _next_inspection(costed: CostedPlan) -> Mark:
    return Mark("Next inspection", GREY, x=_years(costed.plan)[0] + costed.is_planned.sum() - 0.5)


def _stacked(x: Floats, parts: Floats) -> list[Series]:
    tops = parts.cumsum(axis=0)
    return [
        Series(label, x, top, ink, "bars", base=top - own)
        for label, ink, top, own in zip(PARTS, _INKS, tops, parts, strict=True)
    ]


def interval_chart(costed: CostedPlan) -> Chart:
    plan = costed.plan
    years = np.array([each.interval_years for each in plan.intervals], float)
    parts = np.array([each.costs for each in plan.intervals]).T
    scale = Scale.of(parts.sum(axis=0), costed.currency)
    total = parts.sum(axis=0) / scale.size
    step = 0.06 * total.max()
    fails = np.array([not each.is_feasible for each in plan.intervals])
    shown = years == costed.programme.interval_years
    marks = (
        Series("Not feasible", years[fails], total[fails] + step, RED, "points", "x"),
        Series(
            _PLANNED, years[shown], (total + step * (1 + 1.5 * fails))[shown], GREEN, "points", "t"
        ),
    )
    return Chart(
        "Cost by interval",
        "Years between inspections",
        scale.label,
        (*_stacked(years, parts / scale.size), *marks),
        from_zero=True,
        caption=f"Expected over {len(plan.seasons.years)} years and discounted, each interval with "
        "its own cheapest repairs.",
    )


def budget_chart(costed: CostedPlan) -> Chart:
    yearly = costed.programme.yearly
    scale = Scale.of(yearly.total, costed.currency)
    return Chart(
        "Cost by year",
        "Year",
        scale.label,
        tuple(_stacked(_years(costed.plan), np.array(yearly) / scale.size)),
        from_zero=True,
        marks=(_next_inspection(costed),),
        caption="As it is paid, and not discounted. After the next inspection it is provisional.",
    )


def probability_chart(costed: CostedPlan) -> Chart:
    plan, years = costed.plan, _years(costed.plan)
    by_segment = plan.planning.settings.target_scope == "segment"

    def curve(label: str, programme: Programme, ink: str, style: Style) -> Series:
        values = np.maximum(judged_per_km(plan, programme), _LEAST_PROBABILITY)
        if year := plan.crossing_year(programme):
            label += f", above the target in {year}"
        return Series(label, years, values, ink, style)

    unseen = np.maximum(costed.programme.unseen_per_km, _LEAST_PROBABILITY)
    series = (
        curve(_UNREPAIRED, plan.unrepaired, RED, "dashed"),
        curve("Deterministic", plan.deterministic, ORANGE, "dotted"),
        curve(_PLANNED, costed.programme, BLUE, "solid"),
        *[Series("Its unseen defects", years, unseen, BLUE, "dotted")] * (not by_segment),
    )
    return Chart(
        f"Annual probability per km{', in the worst segment' * by_segment}",
        "Year",
        "Per km and year",
        series,
        log_y=True,
        marks=(
            Mark("Target", GREEN, y=plan.planning.settings.target_per_km),
            _next_inspection(costed),
        ),
        caption=crossing_sentence(costed),
    )


def heat_charts(costed: CostedPlan, units: UnitSystem) -> list[Chart]:
    """With and without the plan, on one scale. A long line shows the worst of each few segments."""
    plan = costed.plan
    edges = units.convert(plan.assessment.plan.outlook.segment_edges_m, Quantity.DISTANCE)
    if len(edges) < 2 or not edges[-1] > edges[0]:
        return []
    starts = np.arange(0, len(edges) - 1, -(-(len(edges) - 1) // _MOST_COLUMNS))
    width = np.append(edges[starts], edges[-1])[1] - edges[0]
    x = edges[0] + width * (np.arange(2 * len(starts)) + 0.5) / 2
    kinds = (
        ("Risk", "segment_risk", f"{costed.currency} a year", "The expected cost of failures"),
        ("Probability", "segment_per_km", "Per km and year", "The probability of failure"),
    )
    charts = []
    for name, field, label, about in kinds:
        top = float(getattr(plan.unrepaired, field)[:-1].max()) or 1.0
        for words, each in (("with the plan", costed.programme), ("unrepaired", plan.unrepaired)):
            values = np.maximum.reduceat(getattr(each, field)[:-1], starts).repeat(2, axis=0).T
            limits = top / 10**_HEAT_DECADES, top
            charts.append(
                Chart(
                    f"{name} along the line, {words}",
                    units.header("Distance", Quantity.DISTANCE),
                    "Year",
                    x_range=(edges[0], edges[-1]),
                    heat=HeatMap(label, x, _years(plan), values, log=True, limits=limits),
                    caption=f"{about} in each segment and year, with the unseen defects.",
                )
            )
    return charts


def _risk_chart(costed: CostedPlan, title: str, before: Floats, after: Floats) -> Chart:
    years = _years(costed.plan)
    series = (
        Series(_UNREPAIRED, years[before > 0], before[before > 0], RED, "dashed"),
        Series(_PLANNED, years[after > 0], after[after > 0], BLUE, "solid", "o"),
    )
    title += ": none with this plan" * (not after.any())
    return Chart(
        title,
        "Year",
        f"{costed.currency} a year",
        series,
        log_y=True,
        marks=(_next_inspection(costed),),
        caption="The expected cost of failures in each year, not discounted. A defect fails only "
        "once, so its risk falls again when it has probably failed.",
    )


def risk_charts(costed: CostedPlan, selection: Ints) -> list[Chart]:
    """Of the line; and of the selected defects and their segment, if they have a risk."""
    plan, programme, found = costed.plan, costed.programme, costed.plan.assessment
    both = plan.unrepaired, programme
    charts = [_risk_chart(costed, "Risk of the line", *(each.yearly.failure for each in both))]
    segments = distinct(found.plan.outlook.segment_of[selection])
    if len(segments) == 1 and (one := int(segments[0])) < len(programme.segment_risk) - 1:
        risks = (each.segment_risk[one] for each in both)
        charts.insert(0, _risk_chart(costed, f"Risk of segment {one + 1}", *risks))
    heads = distinct(found.clusters.standing_for[selection])
    index = heads[np.isin(heads, found.plan.at_risk, kind="table")]
    if len(index):
        sums = np.zeros((2, len(plan.seasons.years)))
        for part in chunks(index, 65_536):
            risk, ends = plan.defect_risk(part), programme.ends[plan.basis.joints.of[part]]
            sums += risk.sum(axis=0), (risk * plan.seasons.exposure(ends)).sum(axis=0)
        named = rows(found.line.table["row"].to_numpy()[index].tolist(), 3)
        charts.insert(0, _risk_chart(costed, f"Risk of {named}", *sums))
    return charts


def ranking_charts(costed: CostedPlan) -> list[Chart]:
    ranking = costed.ranking
    if not ranking.defect_risk.sum() > 0:
        return []

    def curve(title: str, label: str, x: Floats, risk: Floats) -> Chart:
        kept = np.unique(np.geomspace(1, len(x), _MOST_POINTS).round().astype(int)) - 1
        share = 100 * risk.cumsum() / risk.sum()
        return Chart(
            title,
            label,
            "Risk removed (%)",
            (Series("", x[kept], share[kept], BLUE, symbol="o" * (len(x) < 20)),),
            y_range=(0.0, 104.0),
            log_x=bool(x[0] > 0),
            caption="Of the listed defects' risk until the next inspection, by repairing now.",
        )

    spent = ranking.joint_cost.cumsum()
    scale, counts = Scale.of(spent, costed.currency), np.arange(len(ranking.defects)) + 1.0
    return [
        curve("Risk removed, by cost", f"Cost of the digs, the best value first ({scale.unit})",
              spent / scale.size, ranking.joint_risk),
        curve("Risk removed, by defect", "Defects repaired, the greatest risk first", counts,
              ranking.defect_risk),
    ]  # fmt: skip


def consequence_charts(plan: RiskPlan, units: UnitSystem) -> list[Chart]:
    if not plan.assessment.line.length_m > 0:
        return []
    pieces = consequence_table(plan)
    x = units.convert(pieces[["from_m", "to_m"]].to_numpy().ravel(), Quantity.DISTANCE)
    rupture, leak = (pieces[f"{kind}_cost"].to_numpy().repeat(2) for kind in ("rupture", "leak"))
    scale = Scale.of([rupture, leak], plan.planning.settings.currency)
    series: tuple[Series, ...] = (Series("Rupture or leak", x, rupture / scale.size, RED),)
    if (leak != rupture).any():
        leaks = Series("Leak", x, leak / scale.size, BLUE, "dashed")
        series = Series("Rupture", x, rupture / scale.size, RED), leaks
    labels = units.header("Distance", Quantity.DISTANCE), scale.label
    return [Chart("Consequence along the line", *labels, series, from_zero=True)]
