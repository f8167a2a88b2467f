"""What the engineer should know before relying on a plan by risk."""

from collections.abc import Iterator

import numpy as np

from engine.model.planning import Money, PlanSettings, Stretch, Why
from engine.model.units import probability_text
from engine.planning.coalescence import action_of
from engine.planning.risk.survival import MOST_CREDITED
from engine.planning.schedule import WHYS
from engine.reliability.measures import hazard, series
from engine.strength.acceptance import Verdict
from engine.studies.plan import ASSUMED_LENGTH_KM, RiskPlan

_COSTS = [
    key
    for key, setting in PlanSettings.declared.items()
    if isinstance(setting, Money) and setting.default is not None
]


def cautions_of(plan: RiskPlan) -> list[str]:
    """Those of the assessment hold too."""
    return [
        *_about_money(plan.planning.settings),
        *_about_the_best(plan),
        *_about_places(plan),
        *_about_defects(plan),
        *_about_time(plan),
        *_about_seasons(plan),
    ]


def _about_money(settings: PlanSettings) -> Iterator[str]:
    assumed = [key for key in _COSTS if key not in settings.given]
    if assumed and settings.currency.upper() not in ("USD", "$", "US$"):
        labels = "; ".join(PlanSettings.declared[key].label.lower() for key in assumed)
        yield (
            f"These defaults are US dollars, but count as {settings.currency}, since nothing is "
            f"converted: {labels}. Give your own."
        )
    elif assumed == _COSTS:
        yield "Every cost is assumed, from one published offshore line. Give your own."


def _about_the_best(plan: RiskPlan) -> Iterator[str]:
    """Which assumptions its interval and its early digs hang on."""
    best, basis, settings = plan.best, plan.basis, plan.planning.settings
    longer = min(best.interval_years + best.is_feasible, len(plan.intervals))
    unseen = basis.grouped(basis.unseen_hazard(longer, judged=True))
    if (unseen > basis.allowed[:, None]).any():
        yield (
            f"Missed and new defects alone would exceed the target within {longer} "
            f"year{'s' * (longer > 1)}, and so limit the interval. They are assumed, and take the "
            "rates of the listed ones: a few fast defects, one match or another growth model can "
            "move the interval by years."
        )
    early = best.is_dug & (best.ends < basis.until(best.interval_years))
    if shared := int((early & (best.why == WHYS.index(Why.CAMPAIGN))).sum()):
        campaign = settings.mobilisation_cost + settings.repair_days * settings.production_per_day
        yield (
            f"Of the {int(early.sum()):,} joints that the best plan digs before its next "
            f"inspection, {shared:,} come early only to spare a mobilisation and shutdown, at "
            f"{campaign:,.0f} {settings.currency}. If you repair in service, set the days shut "
            "down to repair to zero."
        )


def _about_places(plan: RiskPlan) -> Iterator[str]:
    line = plan.assessment.line
    if not line.length_m > 0:
        yield (
            f"The listing gives no length of line, so {ASSUMED_LENGTH_KM:g} km is assumed for the "
            "probability per km."
        )
    if idle := plan.consequence.out_of_reach:
        names = ", ".join(
            each.name or f"the stretch of class {each.consequence_class}" for each in idle[:5]
        )
        yield (
            f"Out of reach of the line, and so without effect: {names}{', …' * (len(idle) > 5)}. "
            "Check the distances and their units."
        )
    unplaced = int(np.isnan(line.distance_m[plan.assessment.plan.at_risk]).sum())
    if unplaced and len(plan.consequence.classes) > 1:
        yield f"Defects with no distance take the dearest class on the line: {unplaced:,}."
    stretches = plan.planning.stretches
    if _overlap(sorted(stretches, key=lambda each: each.from_m)):
        yield "Some stretches overlap. There, the dearer class and the dearer dig hold."


def _overlap(stretches: list[Stretch]) -> bool:
    ends = np.maximum.accumulate([each.to_m for each in stretches])
    return bool((np.array([each.from_m for each in stretches])[1:] < ends[:-1]).any())


def _about_defects(plan: RiskPlan) -> Iterator[str]:
    assessment, settings = plan.assessment, plan.planning.settings
    at_risk = assessment.plan.at_risk
    is_open = assessment.plan.verdicts.verdict != Verdict.REPAIRED
    if left_out := int((is_open & assessment.clusters.counted).sum()) - len(at_risk):
        yield (
            f"Rows that are not assessed have no probability, so their risk is missing from "
            f"every figure: {left_out:,}."
        )
    if assessment.line.is_crack[at_risk].any():
        yield (
            "Listed cracks count. Missed and new cracks do not, and no what-if changes a crack's "
            "growth or tolerance."
        )
    if action_of(assessment.project) == "schedule":
        yield (
            "Pits that may join are costed as far as the schedule's own next inspection. A plan "
            "with another interval may gain or lose some once you adopt it: then plan again."
        )
    if settings.credit != "none":
        most = f", for the {MOST_CREDITED:,} likeliest to fail" * (len(at_risk) > MOST_CREDITED)
        yield (
            f"The risk takes credit for the pressure survived on {settings.survived_on}{most}. "
            "Clusters, cracks, verdicts and due dates take none."
        )


def _about_time(plan: RiskPlan) -> Iterator[str]:
    years, settings = plan.calendar_years, plan.planning.settings
    if len(years) < settings.horizon_years:
        yield (
            f"Costs are compared over {len(years)} years, not {settings.horizon_years}: the "
            f"forecast ends in {years[-1]}."
        )
    for each in plan.planning.replacements:
        if each.year > years[-1]:
            yield f"The replacement in {each.year} lies past the horizon, and has no effect."
        elif each.year < years[0]:
            yield (
                f"The replacement of {each.year} is taken as still to be done, in {years[0]}. If "
                "it is done, delete it and mark its repairs as done."
            )


def _about_seasons(plan: RiskPlan) -> Iterator[str]:
    basis, seasons, timeline = plan.basis, plan.seasons, plan.assessment.line.timeline
    days, names = timeline.dates(seasons.times).tolist(), plan.calendar_years[seasons.year_of]
    if later := [(name, day) for name, day in zip(names, days, strict=True) if day.year != name]:
        yield (
            "A year of the plan runs from an anniversary of the inspection, so the digs of "
            f"{later[0][0]} start on {later[0][1]}. Mind that in a budget by calendar years."
        )
    if plan.calendar_years[0] in plan.calendar_years[1:]:
        yield (
            f"Two of the plan's years are named {plan.calendar_years[0]}: until "
            f"{timeline.anniversary(timeline.this_year + 1)}, and from then. Each has a whole "
            "yearly limit."
        )
    waiting = (basis.joints.settled[:, None] > seasons.starts) * basis.joints.hazard
    waiting = basis.by_segment(waiting) + seasons.by_year(basis.unseen(seasons.horizon).failures)
    over = (basis.grouped(waiting) / basis.allowed[:, None])[:, seasons.starts < seasons.times[0]]
    if (worst := over.max(initial=0.0)) > 1:
        per_km = series(worst * hazard(np.array(basis.settings.target_per_km)))
        yield (
            f"Until the first digs on {days[0]}, the probability is over the target: up to "
            f"{probability_text(float(per_km))} per km and year. No plan is judged for that time. "
            "Dig sooner, or lower the pressure."
        )
