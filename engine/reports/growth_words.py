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
from engine.reports.words import count, rows
from engine.studies.growth_coalescence import coalescence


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
    return float(max(settings.interval_years, timeline.now))


def joining(assessment: Assessment) -> pd.DataFrame:
    settings, live = assessment.project.settings, assessment.clusters.live
    return coalescence(
        assessment.line, assessment.forecast, settings, years_ahead(assessment), live
    )


def growth_cautions(assessment: Assessment, units: UnitSystem) -> Iterator[str]:
    growth, project = assessment.growth, assessment.project
    if project.growth.covariates and growth.posterior is None:
        yield f"{project.growth.source} is not used: covariates need the Bayesian model."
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
    found = joining(assessment)
    found = found[(found["erf"] > 1) & ~assessment.plan.planned[found.index]]
    if len(found):
        yield (
            f"{count(len(found), 'group')} of pits, outside the planned repairs, would pass an "
            f"ERF of 1 within {years_ahead(assessment):.0f} years if joined: at "
            f"{rows(found['row'].unique().tolist(), 5)}. See coalescence.csv."
        )
