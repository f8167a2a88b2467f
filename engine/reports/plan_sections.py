"""A plan by risk as sections, which the window, the terminal and the documents each render."""

from collections.abc import Callable, Sequence
from typing import Any

from engine.model.planning import Money, Place, PlanSettings
from engine.model.sections import Section, Table, Text
from engine.model.units import Quantity, UnitSystem, two_digits
from engine.planning.risk.programme import Programme
from engine.reports._client import all_for_client
from engine.reports._frames import table_of
from engine.reports.plan import BUDGET_YEARS, CostedPlan
from engine.reports.plan_charts import PARTS
from engine.reports.plan_tables import consequence_table, year_table
from engine.reports.plan_words import (
    Scale,
    alternative_name,
    highest_text,
    radius_sentence,
    unmet_text,
)
from engine.reports.words import count
from engine.studies.plan import RiskPlan, Work
from engine.studies.plan_cautions import cautions_of
from engine.studies.plan_what_ifs import Alternative

_BUDGET = {
    "budget": "Budget",
    "dig_cost": "Digging",
    "other_repair_cost": "Other",
    "inspection_cost": "Inspection",
    "production_cost": "Production",
    "risk_repaired": "Risk",
}
_MOST_PIECES = 200


def budget_table(costed: CostedPlan, is_short: bool = False) -> Table:
    years = year_table(costed)
    scale = Scale.of(years["budget"], costed.currency)
    names = [
        f"{y}" if now else f"({y})" for y, now in zip(years["year"], costed.is_planned, strict=True)
    ]
    if years["year"].duplicated().any():
        names[0] += f", to {years['starts'][1]:%m-%d}"

    def line(name: str, first: int, last: int) -> tuple[str, ...]:
        sums = years[first:last].sum(numeric_only=True)
        counts = (f"{sums[key]:,.0f}" for key in ("digs", "joints"))
        return name, *counts, *(scale.text(sums[key]) for key in _BUDGET)

    lines = [line(name, number, number + 1) for number, name in enumerate(names)]
    if len(years) > BUDGET_YEARS:
        lines.insert(BUDGET_YEARS, line(f"First {BUDGET_YEARS}", 0, BUDGET_YEARS))
    lines.append(line(f"All {len(years)}", 0, len(years)))
    lines = lines[: BUDGET_YEARS + 1] if is_short else lines
    header = ("Year", "Digs", "Joints", *_BUDGET.values())
    return Table(f"Yearly budget, in {scale.unit}", header, tuple(lines))


def budget_sections(costed: CostedPlan) -> list[Section]:
    about = (
        "The budget is the sum of the next four columns, and is not discounted. Digging includes "
        "mobilisation. Other is new pipe, and digs for defects that later inspections find. "
        "Production is what shutdowns and a lower pressure lose. Risk is the expected cost of "
        "failures. A year in brackets comes after the next inspection, and is provisional."
        + " The repairs on replaced pipe count among the digs, but not among the joints."
        * bool(costed.plan.basis.replaced)
    )
    return [budget_table(costed), Text("", (about,))]


def interval_table(plan: RiskPlan) -> Table:
    scale = Scale.of([each.costs.total for each in plan.intervals], plan.planning.settings.currency)
    best = ", the cheapest" if plan.best.is_feasible else "; the nearest"
    lines = tuple(
        (
            str(each.interval_years),
            f"{work.repairs:,}",
            f"{work.digs:,}",
            *(scale.text(float(cost)) for cost in (*each.costs, each.costs.total)),
            unmet_text(each) + best * (each is plan.best),
        )
        for each, work in zip(plan.intervals, plan.work, strict=True)
    )
    header = ("Years", "Repairs", "Digs", *PARTS, "Total", "Feasible")
    return Table(
        f"Each interval: work until the next inspection, and cost in {scale.unit}", header, lines
    )


def comparison_sections(costed: CostedPlan) -> list[Section]:
    """Over the same years for each: until the sooner next inspection, and then further."""
    plan, horizon = costed.plan, len(costed.plan.seasons.years)
    plans = {
        "This plan": costed.programme,
        "By due dates": plan.by_due_dates,
        "Deterministic": plan.deterministic,
    }
    scale = Scale.of([each.costs.total for each in plans.values()], costed.currency)
    usual = int((plan.seasons.years < plan.basis.until(plan.deterministic.interval_years)).sum())
    firm = min(usual, int(costed.is_planned.sum()))

    def line(name: str, measure: Callable[[Programme], object] = lambda _: "") -> tuple[str, ...]:
        return name, *(str(measure(each)) for each in plans.values())

    def money(name: str, measure: Callable[[Programme], Any]) -> tuple[str, ...]:
        return line(name, lambda each: scale.text(float(measure(each))))

    def within(years: int) -> list[tuple[str, ...]]:
        return [
            line(f"Over {count(years, 'year')}{', provisionally' * (years > firm)}:"),
            line("Joints dug", lambda each: f"{each.joints_dug[:years].sum():,}"),
            money("Budget", lambda each: (each.yearly.total - each.yearly.failure)[:years].sum()),
            money("Risk", lambda each: each.yearly.failure[:years].sum()),
            line("Highest probability per km", lambda each: highest_text(plan, each, years)),
            line("Expected failures", lambda each: two_digits(each.failures[years - 1])),
        ]

    lines = (
        line("Years between inspections", lambda each: each.interval_years),
        line("Feasible", lambda each: "yes" if each.is_feasible else "no"),
        line("First year over the target", lambda each: plan.crossing_year(each) or "–"),
        *(each for years in sorted({firm, usual, horizon}) for each in within(years)),
        money("Discounted cost", lambda each: each.costs.total),
    )
    about = (
        "The deterministic plan digs a joint when it reaches the code's deadline, ERF 1 or 80 % of "
        "the wall. By due dates, it is dug at the target probability for one defect too. The later "
        "years take no credit for what inspections will tell of the listed defects, which is hard "
        "on the deterministic plan."
    )
    title = f"Beside the deterministic plan, in {scale.unit}"
    return [Table(title, ("", *plans), lines), Text("", (about,))]


def alternative_sections(
    plan: RiskPlan, title: str, others: Sequence[Alternative], units: UnitSystem
) -> list[Section]:
    """Each one's best programme, under that of the project."""
    if not others:
        return []
    least = float(plan.best.costs.total)
    scale = Scale.of(
        [least, *(float(e.best.costs.total) for e in others)], plan.planning.settings.currency
    )

    def line(name: str, best: Programme, work: Work) -> tuple[str, ...]:
        cost = float(best.costs.total)
        change = f"{100 * (cost / least - 1):+.0f}" if least and best is not plan.best else "–"
        counts = f"{best.interval_years}", f"{work.repairs:,}", f"{work.digs:,}"
        return name, *counts, scale.text(cost), change, unmet_text(best)

    lines = [line("As the project is", plan.best, plan.work_of(plan.best))]
    lines += [line(alternative_name(each, units), each.best, each.work) for each in others]
    header = ("Case", "Years", "Repairs", "Digs", "Cost", "Change (%)", "Feasible")
    table = Table(f"{title}: the best plan of each, in {scale.unit}", header, tuple(lines))
    notes = {
        "A lower pressure is taken to lose production in proportion, in every year.": any(
            each.scenario and each.scenario.pressure_pct < 100 for each in others
        ),
        "Defects in a replaced stretch count as repairs and digs, but cost only its new pipe.": any(
            each.replacement for each in others
        ),
    }
    said = tuple(note for note, holds in notes.items() if holds)
    return [table, Text("", said)] if said else [table]


def consequence_sections(plan: RiskPlan, units: UnitSystem) -> list[Section]:
    pieces, currency = consequence_table(plan), plan.planning.settings.currency
    table = table_of(f"Consequence, in {currency}", pieces[:_MOST_PIECES], list(pieces), units)
    more = f"These are {_MOST_PIECES} of {len(pieces):,} pieces." * (len(pieces) > _MOST_PIECES)
    return [table, Text("", tuple(filter(None, [more, radius_sentence(plan, units)])))]


def caution_sections(plan: RiskPlan) -> list[Section]:
    found = all_for_client(cautions_of(plan))
    return [Text("Cautions", found)] if found else []


def input_sections(plan: RiskPlan, units: UnitSystem) -> list[Section]:
    planning, settings = plan.planning, plan.planning.settings

    def held(key: str) -> tuple[str, str]:
        setting, value = PlanSettings.declared[key], getattr(settings, key)
        if value is None:
            return setting.label, setting.default_text(units)
        unit = f" {settings.currency}" * isinstance(setting, Money)
        return setting.label, setting.text(value, units) + unit

    def distance(metres: float) -> str:
        return units.text(metres, Quantity.DISTANCE)

    def where(place: Place) -> str:
        at = f"{place.latitude_deg}°, {place.longitude_deg}°"
        if place.distance_m is not None:
            at = f"{distance(place.distance_m)}, {distance(abs(place.offset_m))} from the line"
        reach = distance(place.radius_m) if place.radius_m else "the potential impact radius"
        return f"Class {place.consequence_class} within {reach} of {at}"

    keys = [key for key in PlanSettings.declared if settings.matters(key)]
    given = [held(key) for key in keys if key in settings.given]
    for each in planning.stretches[:_MOST_PIECES]:
        text = f"Class {each.consequence_class}, {distance(each.from_m)} to {distance(each.to_m)}"
        if each.dig_cost is not None:
            text += f"; a dig {PlanSettings.dig_cost.text(each.dig_cost)} {settings.currency}"
        given.append((f"Stretch {each.name}".strip(), text))
    given += [(f"Place {place.name}", where(place)) for place in planning.places[:_MOST_PIECES]]
    if more := sum(len(items[_MOST_PIECES:]) for items in (planning.stretches, planning.places)):
        given.append(("Other stretches and places", f"{more:,}, in plan.json"))
    given += [
        ("Replacement", f"{distance(new.from_m)} to {distance(new.to_m)}, in {new.year}")
        for new in planning.replacements
    ]
    given += [
        (
            f"Scenario {s.name}",
            f"Rate {s.rate_pct:g} %, consequence {s.consequence_pct:g} %, tolerance "
            f"{s.tolerance_pct:g} %, pressure {s.pressure_pct:g} %",
        )
        for s in planning.scenarios
    ]
    assumed = tuple(held(key) for key in keys if key not in settings.given)
    tables = (
        Table("Given for the plan", (), tuple(given)),
        Table("Assumed for the plan", (), assumed),
    )
    return [table for table in tables if table.rows]
