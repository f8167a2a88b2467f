"""A plan by risk, in sentences."""

from collections.abc import Sized
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.model.planning import CONSEQUENCE_CLASSES, Planning
from engine.model.units import Quantity, UnitSystem, probability_text, two_digits
from engine.planning.risk.programme import Programme, Unmet
from engine.reports.plan import BUDGET_YEARS, CostedPlan
from engine.reports.words import count, listing
from engine.studies.plan import RiskPlan
from engine.studies.plan_what_ifs import Alternative

_SCALES = ((1e9, "billion"), (1e6, "million"), (1e3, "thousand"))
_UNMET = {
    Unmet.PASSED: "date is over",
    Unmet.CODE_INTERVAL: "code's interval",
    Unmet.BEYOND_HORIZON: "beyond the horizon",
    Unmet.LINE_TARGET: "target per km",
    Unmet.DEFECT_TARGET: "defect's target",
    Unmet.YEARLY_LIMIT: "yearly limit",
    Unmet.PINNED_LATE: "pinned too late",
}


def amount(value: float, currency: str) -> str:
    """To three digits.

    >>> amount(45_234_000, "USD"), amount(115_400, "EUR"), amount(0.0, "EUR")
    ('45.2 million USD', '115,000 EUR', '0 EUR')
    """
    value = float(f"{value:.3g}")
    for size, word in _SCALES[:2]:
        if abs(value) >= size:
            return f"{value / size:,.10g} {word} {currency}"
    return f"{value:,.0f} {currency}"


@dataclass(frozen=True)
class Scale:
    """The unit in which a table or a chart gives its amounts.

    >>> scale = Scale.of([2.5e6, 40e3], "USD")
    >>> scale.unit, scale.text(40e3)
    ('million USD', '0.04')
    """

    size: float
    unit: str

    @classmethod
    def of(cls, values: ArrayLike, currency: str) -> "Scale":
        most = np.max(np.asarray(values), initial=0.0)
        size, word = next((each for each in _SCALES[1:] if most >= each[0]), (1.0, ""))
        return cls(size, f"{word} {currency}".strip())

    @property
    def label(self) -> str:
        return self.unit if self.size == 1 else self.unit[0].upper() + self.unit[1:]

    def text(self, value: float) -> str:
        return f"{value / self.size:,.2f}"


@dataclass(frozen=True)
class PlanHeadline:
    answer: str
    why_not: str
    """What it leaves unmet; empty if it is feasible."""
    cost: str
    standing: str
    assumed: str


def plan_headline(costed: CostedPlan) -> PlanHeadline:
    plan, programme, work = costed.plan, costed.programme, costed.work
    digs = f"{count(work.repairs, 'repair')} in {count(work.digs, 'dig')}"
    answer = (
        f"nspect again by {plan.next_inspection(programme)}, after "
        f"{count(programme.interval_years, 'year')}, with {digs if work.repairs else 'no repairs'} "
        "until then."
    )
    if programme.is_feasible:
        answer = f"I{answer}"
    elif plan.best.is_feasible:
        answer = f"This plan is not feasible: i{answer}"
    else:
        answer = (
            f"No plan is feasible. {'The nearest' if costed.is_best else 'This one'}: i{answer}"
        )
    return PlanHeadline(
        answer, why_not(plan, programme), _cost(costed), _standing(costed), _assumed(costed)
    )


def target_text(plan: RiskPlan) -> str:
    settings = plan.planning.settings
    target = np.format_float_scientific(settings.target_per_km, trim="-", exp_digits=1)
    return f"{target} per km and year{' in every segment' * (settings.target_scope == 'segment')}"


def unmet_text(programme: Programme) -> str:
    """For a table's cell."""
    return (
        f"no: {', '.join(_UNMET[kind] for kind in programme.unmet)}" if programme.unmet else "yes"
    )


def why_not(plan: RiskPlan, programme: Programme) -> str:
    settings, timeline = plan.planning.settings, plan.assessment.line.timeline
    limits = [count(most, "joint") for most in [settings.yearly_digs] if most is not None]
    limits += [amount(b, settings.currency) for b in [settings.yearly_budget] if b is not None]

    def sentence(kind: Unmet, year: int) -> str:
        match kind:
            case Unmet.PASSED:
                return f"{timeline.anniversary(programme.interval_years)} is already over."
            case Unmet.CODE_INTERVAL:
                longest = f"{plan.basis.longest_interval_years:g} years"
                return f"The code allows at most {longest} between inspections."
            case Unmet.BEYOND_HORIZON:
                end = timeline.anniversary(plan.seasons.horizon)
                return f"Nothing is worked out after {end}. Compare costs over more years."
            case Unmet.LINE_TARGET:
                return (
                    f"The target of {target_text(plan)} is exceeded in {year}, and at worst "
                    f"{two_digits(programme.worst)} times over."
                )
            case Unmet.DEFECT_TARGET:
                return f"From {year}, a repair waits past the target probability for one defect."
            case Unmet.YEARLY_LIMIT:
                return f"In {year}, digs that cannot wait exceed the limit of {listing(limits)}."
        return f"A repair that must be done in {year} is pinned to a later year."

    found = [
        sentence(kind, int(timeline.calendar_year(year))) for kind, year in programme.unmet.items()
    ]
    missed = [programme.unmet.get(kind) for kind in (Unmet.LINE_TARGET, Unmet.DEFECT_TARGET)]
    if Unmet.YEARLY_LIMIT not in programme.unmet and any(
        year is not None and _is_full(plan, programme, year) for year in missed
    ):
        found.append(f"The yearly limit of {listing(limits)} allows no more digs.")
    if Unmet.LINE_TARGET in programme.unmet and (first := _by_unseen(plan, programme)):
        found.append(f"In {first}, the unseen defects alone exceed the target: no dig mends them.")
    return " ".join(found)


def _is_full(plan: RiskPlan, programme: Programme, year: int) -> bool:
    """Whether every season up to that year, or else the first, has no room for another dig."""
    settings, seasons = plan.planning.settings, plan.seasons
    until = seasons.year_of[: max(int((seasons.times < year + 1).sum()), 1)]
    most, budget = (
        np.inf if limit is None else limit
        for limit in (settings.yearly_digs, settings.yearly_budget)
    )
    with_one_more = np.maximum(programme.budgeted, settings.mobilisation_cost) + settings.dig_cost
    return bool(((programme.joints_dug >= most) | (with_one_more > budget))[until].all())


def _by_unseen(plan: RiskPlan, programme: Programme) -> int | None:
    """The first calendar year in which they alone exceed the target."""
    basis = plan.basis
    unseen = basis.grouped(basis.unseen_hazard(programme.interval_years, judged=True))
    over = plan.seasons.year_of[(unseen > basis.allowed[:, None]).any(axis=0)]
    return int(plan.calendar_years[over[0]]) if len(over) else None


def _cost(costed: CostedPlan) -> str:
    plan, programme, currency = costed.plan, costed.programme, costed.currency
    years, yearly = len(plan.seasons.years), programme.yearly
    since = (
        "From the first digs until" if plan.seasons.times[0] > plan.seasons.now + 1e-9 else "Until"
    )
    text = f"{since} then it meets the target of {target_text(plan)}. " * programme.is_feasible
    text += f"Discounted cost: {amount(float(programme.costs.total), currency)} over {years} years"
    if plan.best.is_feasible and costed.is_best:
        text += ", the least of the feasible intervals"
    elif plan.best.is_feasible:
        least = amount(float(plan.best.costs.total), currency)
        text += f"; the best plan, at {count(plan.best.interval_years, 'year')}, costs {least}"
    spent = float((yearly.total - yearly.failure)[:BUDGET_YEARS].sum())
    return f"{text}. Budget for {min(BUDGET_YEARS, years)} years: {amount(spent, currency)}."


def _standing(costed: CostedPlan) -> str:
    if costed.is_schedule:
        return "This plan is the schedule."
    found = costed.plan.assessment
    adopted, until = found.project.planning.adopted, found.plan.verdicts.until_years
    follows = "due dates"
    if adopted and adopted.inspected == found.line.timeline.inspected:
        follows = f"another plan, adopted on {adopted.recorded}"
    return (
        f"This plan is not the schedule, which follows {follows}: "
        f"{count(found.plan.planned_digs, 'dig')} before {found.line.timeline.anniversary(until)}."
    )


def _assumed(costed: CostedPlan) -> str:
    """The assumed values that bear most on the answer. The inputs list them all."""
    plan, settings = costed.plan, costed.plan.planning.settings
    used = [CONSEQUENCE_CLASSES[each].lower() for each in np.unique(plan.consequence.classes)]
    costs = {
        "a failure": [f"rupture_cost_{letter}" for letter in used],
        "a joint dug": ["dig_cost"],
        "an inspection": ["inspection_cost"],
        "a day's production": ["production_per_day"],
    }
    found = ["natural gas"] * ("service" not in settings.given)
    currency = costed.currency
    for words, keys in costs.items():
        if values := [getattr(settings, key) for key in keys if key not in settings.given]:
            ends = [amount(value, currency).strip() for value in sorted({min(values), max(values)})]
            currency = ""  # Once is enough.
            found.append(f"{words} {' to '.join(ends)}")
    found += ["no yearly limit"] * (settings.yearly_budget is settings.yearly_digs is None)
    return f"Assumed: {'; '.join(found)}." if found else ""


def crossing_sentence(costed: CostedPlan) -> str:
    plan, programme = costed.plan, costed.programme
    never = f"is not exceeded within {len(plan.seasons.years)} years"
    before, after = (plan.crossing_year(each) for each in (plan.unrepaired, programme))
    text = f"With no repair and no inspection, the target of {target_text(plan)} "
    text += f"is exceeded in {before}." if before else f"{never}."
    text += f" With the plan it {f'is exceeded in {after}' if after else never}"
    if after and Unmet.LINE_TARGET not in programme.unmet:
        if after >= plan.next_inspection(programme).year:
            text += (
                ", with defects that are not listed yet: the next inspection must plan for those"
            )
        else:
            text += ", before the first digs can take place"
    return f"{text}."


def judged_per_km(plan: RiskPlan, programme: Programme) -> np.ndarray:
    """For each year, the probability that is set against the target."""
    by_segment = plan.planning.settings.target_scope == "segment"
    return programme.segment_per_km.max(axis=0) if by_segment else programme.per_km


def highest_text(plan: RiskPlan, programme: Programme, years: int | None = None) -> str:
    return probability_text(float(judged_per_km(plan, programme)[:years].max()))


def radius_sentence(plan: RiskPlan, units: UnitSystem) -> str:
    if (radius := plan.consequence.impact_radius_m) is None:
        return ""
    length = f"{units.convert(radius, Quantity.DISTANCE):,.0f} {units.unit(Quantity.DISTANCE)}"
    return f"The potential impact radius is {length}, at the greatest diameter and pressure."


def ranking_sentence(costed: CostedPlan) -> str:
    risk = costed.ranking.defect_risk
    if not risk.sum() > 0:
        return "No listed defect has any risk before the next inspection."
    most = int(np.searchsorted(risk.cumsum(), 0.9 * risk.sum())) + 1
    return (
        f"Unrepaired, the listed defects' risk until the next inspection is "
        f"{amount(float(risk.sum()), costed.currency)}. Nine tenths of it lies in "
        f"{count(most, 'defect')}."
    )


def imported_sentence(file_name: str, stretches: Sized, places: Sized, old: Planning) -> str:
    kinds = (stretches, old.stretches, "stretch", "stretches"), (places, old.places, "place", "")
    found = [
        count(len(new), *names) + f" in place of the {len(held):,} before" * bool(held)
        for new, held, *names in kinds
        if len(new)
    ]
    return f"{file_name} gives {listing(found) or 'no stretch and no place'}."


def alternative_name(alternative: Alternative, units: UnitSystem) -> str:
    if new := alternative.replacement:
        start, end = (f"{units.convert(m, Quantity.DISTANCE):.0f}" for m in (new.from_m, new.to_m))
        return f"Replace {start} to {end} {units.unit(Quantity.DISTANCE)} in {new.year}"
    assert alternative.scenario
    inlet = f" ({units.text(alternative.inlet_mpa, Quantity.PRESSURE)})"
    return alternative.scenario.name + inlet * (alternative.scenario.pressure_pct != 100)
