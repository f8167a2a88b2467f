"""What the runs showed of growth, and what was done where they did not, in sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.growth import lstm
from engine.growth.evidence import ENOUGH
from engine.growth.hamiltonian import CONVERGED
from engine.growth.models import TWO_POINT, Doubt
from engine.model.growth import SEVERAL_RUNS
from engine.model.settings import DECLARED
from engine.model.timeline import DAYS_PER_YEAR
from engine.model.units import Quantity, UnitSystem
from engine.planning.coalescence import action_of, coalescence
from engine.reports.words import count, rows
from engine.strength.acceptance import Verdict


def model_name(model: str) -> str:
    others = {"no-growth": "No growth", "constant": "One depth for all"}
    return others.get(model) or DECLARED["growth"].text(model)


def step_sentence(assessment: Assessment) -> str:
    evidence = assessment.growth.evidence
    if evidence is None or evidence.step.pairs < 2:
        return ""
    step = evidence.step
    return (
        f"{step.pairs:,} matched depths changed by {step.seen_pct:+.1f} % of the wall in "
        f"{step.years:.1f} years on average, of which the tools may explain "
        f"{step.tools_pct:+.1f} ± {2 * step.sd_pct:.1f} %."
    )


def doubt_sentence(assessment: Assessment) -> str:
    growth = assessment.growth
    if growth.doubt is None:
        return ""
    why = {
        Doubt.NO_COMPARISON: "The runs lack dates or could not be aligned, and give no rate.",
        Doubt.FEW_MATCHES: f"Fewer than {ENOUGH} defects match between runs: too few for a rate.",
        Doubt.TOOL_BIAS: f"Growth cannot be told from tool bias: {step_sentence(assessment)}",
        Doubt.NOT_CONVERGED: "The sampler's chains did not agree on the rates.",
    }[growth.doubt]
    if growth.model in TWO_POINT and growth.rates:
        return f"{why} The two-point rates that you chose may be far too low."
    return (
        f"{why} To be safe, no defect grows more slowly than by its size over half the line's age."
    )


def allowance_sentence(assessment: Assessment, units: UnitSystem) -> str:
    growth = assessment.growth
    allowance = growth.allowance
    if growth.model in TWO_POINT or allowance is None or allowance.depth_pct < 0.05:
        return ""
    usual = units.text(float(np.median(allowance.rate_mm_yr)), Quantity.RATE)
    return (
        f"The scheduled rates allow for a newest tool that calls {allowance.depth_pct:.1f} % of "
        f"the wall too shallow, which adds {usual} to the median defect's."
    )


def under_call_caution(assessment: Assessment, units: UnitSystem) -> str:
    """Empty where digs or mill anomalies clear the newest tool, and its depths keep to trend."""
    growth = assessment.growth
    if growth.allowance is None or growth.evidence is None:
        return ""
    if shallower := growth.allowance.shallower_pct:
        why = (
            f"The newest tool calls about {shallower:.1f} % of the wall shallower than the "
            "earlier ones. If they were right, today's pressures are too high."
        )
    elif shortfall := growth.allowance.shortfall_pct:
        why = (
            f"The newest depths are {shortfall:.1f} % of the wall below the trend of the earlier "
            "runs. Either corrosion has slowed, or that tool calls too shallow, and then today's "
            "pressures are too high as well."
        )
    elif not (growth.doubt or growth.evidence.step.is_checked):
        why = (
            "No digs or mill anomalies check the newest tool against the earlier ones. If it calls "
            "too shallow, every learned rate is too low."
        )
    else:
        return ""
    done = allowance_sentence(assessment, units)
    if growth.model in TWO_POINT:
        done = "The two-point rates that you chose do not allow for that."
    cure = "" if assessment.project.comparison.digs else "Digs would settle it."
    return " ".join(filter(None, (why, done, cure)))


def growth_summary(assessment: Assessment, units: UnitSystem = UnitSystem.SI) -> str:
    growth, line = assessment.growth, assessment.line
    rates = assessment.own_condition.depth_rate_mm_yr[
        line.assessable & ~line.repaired & ~line.is_crack
    ]
    if not len(rates := rates[rates > 0]):
        return "Growth: no unrepaired defect grows."
    usual, most = (units.text(float(v), Quantity.RATE) for v in (np.median(rates), rates.max()))
    name = model_name(growth.model) + ", on the safe side" * bool(
        growth.doubt and growth.by_age.any()
    )
    return f"Growth: {name}. The median depth rate is {usual}, and the highest {most}."


def years_ahead(assessment: Assessment) -> float:
    """To the forecast's date, or else to the next inspection."""
    settings, timeline = assessment.project.settings, assessment.line.timeline
    if settings.forecast_date:
        return (settings.forecast_date - timeline.inspected).days / DAYS_PER_YEAR
    return float(assessment.plan.verdicts.until_years)


def joining(assessment: Assessment, years: float | None = None) -> pd.DataFrame:
    """With the verdict of each group's deepest pit, and the year in which its joint is dug."""
    line, plan, live = assessment.line, assessment.plan, assessment.clusters.live
    years = years_ahead(assessment) if years is None else years
    if plan.joined and years == plan.verdicts.until_years:
        found = plan.joined.groups
    else:
        found = coalescence(line, assessment.forecast, assessment.project.settings, years, live)
    year = plan.schedule.year[found.index]
    return found.assign(
        verdict=[Verdict(each).word for each in plan.verdicts.verdict[found.index]],
        repair_year=np.where(
            year < plan.verdicts.until_years, line.timeline.calendar_year(year), np.nan
        ),
    )


def joining_outcome(assessment: Assessment) -> str:
    """What becomes of a group that would pass an ERF of 1 before the next inspection."""
    return {
        "review": "its deepest pit is marked for review, unless it is to be repaired anyway",
        "schedule": "its deepest pit is scheduled for the last year in which the group passes",
        "list": "it is only listed, and sets no verdict and no repair year",
    }[action_of(assessment.project)]


def _joining_caution(assessment: Assessment) -> Iterator[str]:
    found = joining(assessment, until := assessment.plan.verdicts.until_years)
    found = found[(found["erf_joined"] > 1) & found["repair_year"].isna()]
    if len(heads := found["row"].unique().tolist()):
        yield (
            f"{count(len(heads), 'group')} of pits, outside the planned digs, would pass an ERF of "
            f"1 within {count(until, 'year')} if joined: at {rows(heads, 5)}. See coalescence.csv; "
            "the setting 'Pits that fail if joined' (--coalescence) can schedule them."
        )


def growth_cautions(assessment: Assessment, units: UnitSystem) -> Iterator[str]:
    growth, project = assessment.growth, assessment.project
    if project.growth.covariates and growth.posterior is None:
        yield f"{project.growth.source} is not used: covariates need the Bayesian model."
    if len(project.runs) > 1 or action_of(project) != "list":
        yield from _joining_caution(assessment)
    if growth.model not in SEVERAL_RUNS:
        return
    live = assessment.clusters.live[: len(growth.line)]
    if growth.doubt:
        yield doubt_sentence(assessment)
    elif number := int((growth.by_age & live).sum()):
        yield (
            f"The runs say too little of {count(number, 'defect')}, in pipe or on a surface with "
            "few matches, or deep and read only once. To be safe, these grow by size over half the "
            "line's age."
        )
    if caution := under_call_caution(assessment, units):
        yield caution
    if growth.outruns is not None and (fast := growth.outruns & live).any():
        done = "and so scheduled at no less than their own readings show"
        if growth.model in TWO_POINT and growth.rates:
            done = "so the rates that you chose may be far too low for them"
        yield (
            "Growing faster than the model expects, or new and deep, beyond tool error, "
            f"{done}: "
            f"{rows(growth.line.table['row'][fast].tolist(), 5)}."
        )
    if growth.posterior:
        if growth.posterior.r_hat >= CONVERGED:
            yield f"The growth sampler's R-hat is {growth.posterior.r_hat:.3f}, not below 1.01."
        at = assessment.line.distance_m
        for each in growth.posterior.covariates:
            if beyond := int(((at < each.distance_m[0]) | (at > each.distance_m[-1])).sum()):
                defects = count(beyond, "defect")
                yield f"{each.name}: the nearest value is taken for {defects} beyond its table."
    if growth.histories:
        most = units.text(lstm.TRAINED_RATES_MM_YR[1], Quantity.RATE)
        yield f"The LSTM learned from simulated rates up to {most}, and knows nothing of tool bias."
