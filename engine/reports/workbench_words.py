"""What the workbench found about a case, in sentences."""

import math
from itertools import combinations

from engine.model.case import (
    API_METHODS,
    INTERACTION_METHODS,
    VARIABLES,
    Case,
    KeptCase,
)
from engine.model.flaw_settings import FLAW_METHOD_NAMES
from engine.reliability.corrosion import box_method, measured_sizes
from engine.reliability.samplers import Estimate, YearEstimate
from engine.reports.workbench_charts import sampler_name
from engine.strength import api579
from engine.strength.box import Box
from engine.strength.limits import limit_words
from engine.strength.plastic_flow import grade_class
from engine.studies.workbench import Findings

_AGREEING = 3.5
"""Standard errors between two samplers. Among 28 pairs, chance passes it once in 80 studies."""
MEASUREMENTS = {
    "od_mm": "measuring the diameter",
    "wall_mm": "measuring the sound wall beside the defect",
    "yield_mpa": "testing the steel's yield strength",
    "uts_mpa": "testing the steel's tensile strength",
    "depth_mm": "measuring the depth in the ditch",
    "length_mm": "measuring the length in the ditch",
    "depth_rate_mm_yr": "measuring the depth again later, for its rate",
    "length_rate_mm_yr": "measuring the length again later, for its rate",
    "pressure_mpa": "recording the highest pressures at the defect",
    "model_error": "mapping the flaw, for a closer method at Level 2 or 3",
    "reading_error_mm": "scanning the profile with a better gauge",
}


def chance(pof: float) -> str:
    """
    >>> [chance(p) for p in (3.141e-11, 0.25, 0.99987)]
    ['3.14e-11', '0.250', '0.99987']
    """
    if pof < 0.01:
        return f"{pof:.2e}".replace("e-0", "e-")
    if pof > 1 - 1e-7:
        return "> 0.9999999"
    return f"{pof:.{max(1 - math.floor(math.log10(1 - pof)), 2 - math.floor(math.log10(pof)))}f}"


def pof_text(row: YearEstimate) -> str:
    return "< " * row.upper_bound + chance(row.pof)


def interval_text(row: YearEstimate) -> str:
    has_interval = row.low and row.high and not row.upper_bound
    return f"{chance(row.low or 0)} to {chance(row.high or 0)}" if has_interval else "–"


def calls_text(run: Estimate) -> str:
    checks = f", {run.checks:,} of them to check itself" * bool(run.checks)
    return f"{run.calls:,} calls{checks}"


def agreement(found: Findings) -> str:
    """Of the samplers that can be trusted and state an error."""
    rows = {name: run.years[0] for name, run in found.compared.items()}
    rows = {name: row for name, row in rows.items() if row.trusted and row.cov}
    if len(rows) < 2:
        return ""

    def apart(pair: tuple[str, str]) -> float:
        a, b = (rows[name] for name in pair)
        return abs(math.log(a.pof / b.pof)) / math.hypot(a.cov or 0.0, b.cov or 0.0, 1e-4)

    worst, pofs = max(combinations(rows, 2), key=apart), [row.pof for row in rows.values()]
    if apart(worst) > _AGREEING:
        first, second = map(sampler_name, worst)
        return (
            f"The samplers disagree: {first} and {second} are {apart(worst):.1f} standard errors "
            "apart. Run them again with another seed and a lower CoV."
        )
    span = f"{chance(min(pofs))} to {chance(max(pofs))}"
    return f"The {len(rows)} trusted samplers agree within their errors, from {span}."


def answer(kept: KeptCase, found: Findings) -> str:
    row = _row(kept, found)
    beta = "" if row.beta is None or row.upper_bound else f" (β = {row.beta:.2f})"
    return f"{kept.name}: the probability of failure by year {kept.year} is {pof_text(row)}{beta}."


def basis(kept: KeptCase, found: Findings) -> str:
    assert found.by_year
    how = f"{FLAW_METHOD_NAMES[kept.case.method]}; {sampler_name(found.by_year.sampler)}."
    interval = interval_text(_row(kept, found))
    how += f" 95 % interval {interval}." * (interval != "–")
    said = [how, level3_answer(kept, found), agreement(found), *advice(found)[:1]]
    return " ".join(filter(None, said))


def level3_answer(kept: KeptCase, found: Findings) -> str:
    if not found.level3:
        return ""
    row = found.level3.by_year.years[kept.year]
    doubt = ", which cannot be trusted" * (not row.trusted)
    return f"By year {kept.year}, Level 3 gives {pof_text(row)}{doubt}."


def doubts(kept: KeptCase, found: Findings) -> list[str]:
    disagreement = [text for text in [agreement(found)] if "disagree" in text]
    shares = found.sensitivity.factors.variables if found.sensitivity else {}
    leading = max(shares, key=lambda key: shares[key], default=None)
    assumed = [
        f"What matters most is assumed: the {VARIABLES[key].label.lower()}, or its scatter."
        for key in kept.case.assumed
        if key == leading
    ]
    return [*_row(kept, found).doubts, *disagreement, *cautions(kept.case, kept.year), *assumed]


def _row(kept: KeptCase, found: Findings) -> YearEstimate:
    assert found.by_year
    return next(row for row in found.by_year.years if row.year == kept.year)


def cautions(case: Case, year: int) -> list[str]:
    """Where that year's mean defect is outside its method's limits, and what is no standard."""
    method, wall = box_method(case), case.wall_mm.mean
    box = Box(
        od_mm=case.od_mm.mean,
        wall_mm=wall,
        depth_mm=min(case.depth_mm.mean + year * case.depth_rate_mm_yr.mean, wall),
        length_mm=case.length_mm.mean + year * case.length_rate_mm_yr.mean,
        smys_mpa=case.yield_mpa.mean if case.yield_mpa else math.nan,
        smts_mpa=case.uts_mpa.mean if case.uts_mpa else math.nan,
    )
    found = _resized(case)
    passed = limit_words(int(method.assess(box).limits))
    if case.method in API_METHODS:
        least = max(api579.MIN_REMAINING_RATIO * wall, api579.LEAST_PIPE_WALL_MM)
        passed = ["less wall is left than API 579 asks for"] * bool(wall - box.depth_mm < least)
        found.append("API 579 gives no burst pressure: the one that is used here is derived by us.")
    if limits := "; ".join(passed):
        found.append(f"In year {year}, the mean defect is outside the method's limits: {limits}.")
    if case.method == "plastic-flow" and case.yield_mpa:
        found.append("Plastic flow is our substitute for the paper's models: a research method.")
        if "model_error" in case.assumed:
            own = grade_class(case.yield_mpa.mean)
            found.append(f"Its model error is the {own.name} grades', fitted to {own.tests}.")
    elif method.research:
        found.append(f"{method.name} is no standard's method.")
    return found


def _resized(case: Case) -> list[str]:
    if not (case.is_by_profile or case.method in INTERACTION_METHODS):
        return []
    shape = "the profile's" if case.profile else "that of the defects together"
    means = {"depth": case.depth_mm.mean, "length": case.length_mm.mean}
    return [
        f"The mean {name} is {100 * mean / own:.0f} % of {shape}: the shape is resized to it."
        for (name, mean), own in zip(means.items(), measured_sizes(case), strict=True)
        if own and abs(mean / own - 1) > 0.02
    ]


def advice(found: Findings) -> list[str]:
    if not found.sensitivity or not (shares := found.sensitivity.factors.variables):
        return []
    first, *others = sorted(shares, key=lambda key: -shares[key])

    def share(key: str) -> str:
        return f"{VARIABLES[key].label.lower()} is {100 * shares[key]:.0f} % of the uncertainty"

    said = [f"What would help most is {MEASUREMENTS[first]}: {share(first)}."]
    said += [f"Next is {MEASUREMENTS[k]}: {share(k)}." for k in others[:1] if shares[k] >= 0.05]
    said += [
        f"If {VARIABLES[key].label.lower()} proved to be its mean, the probability would be "
        f"{pof_text(row)}."
        for key, row in found.sensitivity.if_known.items()
        if shares[key] >= 0.05
    ]
    if modes := found.sensitivity.factors.modes:
        leak = "the depth reaching the wall" if modes.get("leak", 0.0) > 0.5 else "a burst"
        said.append(f"The likeliest way to fail is {leak}.")
    return said
