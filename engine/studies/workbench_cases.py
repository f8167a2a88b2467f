"""Cases from a listing's defect, or from an assessment by hand."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from engine.methods import METHODS
from engine.model.case import (
    INTERACTION_METHODS,
    MOST_DEFECTS,
    VARIABLES,
    Case,
    CaseDefect,
    Correlation,
    DepthProfile,
    KeptCase,
)
from engine.model.errors import InputError
from engine.model.flaw import Pit
from engine.model.flaw_settings import FLAW_METHOD_NAMES
from engine.model.grades import smts_for
from engine.model.random_variable import RandomVariable
from engine.model.settings import HORIZON_YEARS, Settings
from engine.reliability.corrosion import MOST_STATIONS, box_method
from engine.strength.plastic_flow import grade_class

if TYPE_CHECKING:
    from engine.assessment import Assessment
    from engine.reliability.problem import Problem
    from engine.studies.manual import ManualResult

SEGMENT_DEFECTS = 20
_FITTED = {
    "b31g": RandomVariable(1.67, 0.53, "lognormal"),
    "modified-b31g": RandomVariable(1.37, 0.26, "lognormal"),
    "api579-p4": RandomVariable(1.63, 0.36, "lognormal"),
    "api579-p5": RandomVariable(1.38, 0.29, "lognormal"),
}
"""Test over predicted on natural corrosion, for methods whose entry has none."""
_UNFITTED = RandomVariable(1.0, 0.1, "lognormal")
_READING_SD_MM = 0.2
_DRAWS = 100_000


def usual_model_error(case: Case) -> RandomVariable:
    method = "dnv-b" if case.method in ("dnv-a", *INTERACTION_METHODS) else case.method
    if case.is_by_profile:
        return _UNFITTED
    if method == "plastic-flow" and case.yield_mpa:
        return grade_class(case.yield_mpa.mean).model_error
    entry = METHODS.get(method)
    if entry and entry.model_error:
        return RandomVariable.lognormal(*entry.model_error)
    return _FITTED.get(method, _UNFITTED)


def with_method(case: Case, method: str) -> Case:
    """An assumed model error becomes the new method's. A strength that it lacks is assumed."""
    if case.uts_mpa is None and case.yield_mpa and method not in ("b31g", "modified-b31g"):
        tensile = case.yield_mpa.scaled(smts_for(case.yield_mpa.mean) / case.yield_mpa.mean)
        case = replace(case, uts_mpa=tensile, assumed=(*case.assumed, "uts_mpa"))
    case = replace(case, method=method)
    box_method(case)
    if "model_error" not in case.assumed:
        return case
    return replace(case, model_error=usual_model_error(case))


def from_listing(assessment: "Assessment", position: int, case_id: int) -> KeptCase:
    """With the variables that gave the defect its probability in the line."""
    row, year = assessment.line.table.iloc[position], _year(assessment)
    problem, [index] = _problem_of(assessment, np.array([position]))
    case = _of_problem(problem, int(index), _yield_share(assessment, position), year)
    notes = [f"Row {row['row']} of the listing, with the line's own scatter and growth."]
    if (
        assessment.line.table[["depth_tolerance_pct", "depth_tolerance_mm"]]
        .iloc[position]
        .isna()
        .all()
    ):
        is_given = "depth_tolerance" in assessment.project.settings.given
        if not (is_given or assessment.line.measured[position]):
            notes.append("The depth's scatter is assumed: the listing gives it no tolerance.")
    if index != position:
        notes.append("It stands for its cluster, with the sizes that are likeliest to fail.")
    if assessment.project.settings.growth not in ("half-life", "age", "rate"):
        notes.append(f"The rates are the growth model's means over the first {max(year, 1)} years.")
    notes.append("The case takes no credit for any repair, done or scheduled.")
    return KeptCase(
        id=case_id,
        name=f"Row {row['row']}",
        case=case,
        year=year,
        notes=tuple(notes),
        anomaly_id=int(row["id"]),
    )


def segment_cases(assessment: "Assessment", position: int, year: int) -> tuple[list[Case], int]:
    """The defects of that one's segment that are likeliest to fail, and how many it has in all."""
    segment, at_risk = assessment.plan.outlook.segment_of, assessment.plan.at_risk
    failed = assessment.probabilities.failed[:, min(year, HORIZON_YEARS)]
    rows = at_risk[(segment[at_risk] == segment[position]) & np.isfinite(failed[at_risk])]
    rows = rows[~assessment.line.is_crack[rows]]
    if not len(rows):
        raise InputError("This defect's segment has no unrepaired metal loss with a probability.")
    problem, index = _problem_of(assessment, rows[np.argsort(-failed[rows])[:SEGMENT_DEFECTS]])
    share = _yield_share(assessment, position)
    return [_of_problem(problem, int(k), share, year) for k in index], len(rows)


def _year(assessment: "Assessment") -> int:
    return min(int(assessment.plan.verdicts.until_years), HORIZON_YEARS)


def _yield_share(assessment: "Assessment", position: int) -> float:
    return float(assessment.line.smys_mpa[position] / assessment.line.smts_mpa[position])


def _problem_of(assessment: "Assessment", rows: np.ndarray) -> tuple["Problem", np.ndarray]:
    if assessment.line.is_crack[rows].any():
        raise InputError("This row is a crack. Press Assess by hand for its probability.")
    problem, found, index = assessment.clustered.for_sampling(
        assessment.problem, assessment.own_probabilities, rows, _year(assessment)
    )
    if not np.isfinite(found.failed[index, 0]).all():
        raise InputError(
            "This row has no probability in the line. Choose a defect that is assessed."
        )
    return problem, index


def _of_problem(problem: "Problem", k: int, yield_share: float, year: int) -> Case:
    """Rates are lognormal, with the mean, scatter and correlation of the growth until that year."""
    scatter, forecast, span = problem.scatter, problem.forecast, max(year, 1)
    index, years = np.array([k]), np.array([0.0, span])
    start, paths = (
        forecast.mean(index, years),
        forecast.draw(index, years, _DRAWS, np.random.default_rng(0)),
    )
    drawn = {"depth": paths.depth_mm[0], "length": paths.length_mm[0]}
    means = {"depth": start.depth_mm[0], "length": start.length_mm[0]}
    errors = {"depth": forecast.depth_sd_mm[k], "length": forecast.length_sd_mm[k]}
    variables, grown = {}, []
    for name, sizes in drawn.items():
        sd = math.hypot(errors[name], sizes[:, 0].std())
        variables[f"{name}_mm"] = RandomVariable(float(means[name][0]), round(sd, 9))
        rate, change = float(np.diff(means[name])[0]) / span, sizes[:, 1] - sizes[:, 0]
        cov = round(float(change.std() / change.mean()), 2) if rate > 0 else 0.0
        variables[f"{name}_rate_mm_yr"] = RandomVariable(rate, rate * cov, "lognormal")
        grown += [(cov, change)] * bool(cov)
    correlations = []
    if len(grown) == 2 and (together := round(np.corrcoef([g for _, g in grown])[0, 1], 2)):
        most = 1.0 if grown[0][0] == grown[1][0] else 0.9
        pair = "depth_rate_mm_yr", "length_rate_mm_yr"
        correlations.append(Correlation(*pair, float(min(together, most))))
    assert scatter.tensile_strength
    tensile = scatter.tensile_strength.scaled(float(problem.strength_mpa[k]))
    return Case(
        method=problem.method.id,
        years=HORIZON_YEARS,
        od_mm=scatter.od.scaled(float(problem.od_mm[k])),
        wall_mm=scatter.wall.scaled(float(problem.wall_mm[k])),
        yield_mpa=tensile.scaled(yield_share) if yield_share > 0 else None,
        uts_mpa=tensile,
        pressure_mpa=scatter.pressure.scaled(float(problem.pressure_mpa[k])),
        model_error=scatter.model_error,
        correlations=tuple(correlations),
        assumed=tuple(key for key in VARIABLES if key not in ("od_mm", "depth_mm", "length_mm")),
        **variables,  # type: ignore[arg-type]
    )


def _defect(pit: Pit) -> CaseDefect:
    width, centre = (None if math.isnan(v) else float(v) for v in (pit.width_mm, pit.centre_mm))
    start, length, depth = float(pit.start_mm), float(pit.length_mm), float(pit.depth_mm)
    return CaseDefect(start, length, depth, width, centre, bool(pit.inside))


def from_manual(result: "ManualResult", case_id: int, line: Settings) -> KeptCase:
    """Of the flaw that governs. The scatter is that which the line's settings give."""
    flaw, loss, pipe = result.flaw, result.site.loss, result.manual.pipe
    if math.isnan(loss.length_mm):
        raise InputError("Point readings give no length. Enter a defect, a profile or a grid.")
    if math.isnan(flaw.pressure_mpa):
        raise InputError("A probability of failure needs the MAOP. Type it in the form.")

    def scattered(mean: float, cov: float, dist: str) -> RandomVariable:
        return RandomVariable(float(mean), float(mean * cov), dist)

    def strength(least: float) -> RandomVariable | None:
        mean = least * line.strength_bias
        return scattered(mean, line.strength_cov, "lognormal") if least > 0 else None

    profile, notes = None, [f"From {result.manual.name}, as it was when this case was made."]
    length_mm = loss.length_mm
    if loss.axial and (result.manual.flaw.shape != "defect"):
        river = loss.axial.corroded()
        profile = DepthProfile(tuple(river.position_mm.tolist()), tuple(river.depth_mm.tolist()))
        length_mm = river.length_mm
        if len(river.depth_mm) > MOST_STATIONS:
            notes.append(f"The profile is sampled as the deepest of {MOST_STATIONS} stretches.")
    pits = result.parts.whole.loss.pits if result.manual.flaw.shape == "defects" else ()
    if len(pits) > MOST_DEFECTS:
        pits = ()
        notes.append(f"The interaction methods take at most {MOST_DEFECTS} defects here.")
    if len(result.parts.sites) > 1 and result.site is not result.parts.whole:
        whole = " The interaction methods take them all." * bool(pits)
        notes.append(f"Of its flaws, this is the one that governs.{whole}")
    if flaw.axial_stress_mpa or flaw.fca_mm:
        notes.append(
            "Axial stress is left out, and growth takes the place of the corrosion allowance."
        )
    case = Case(
        method=result.governing.method,
        years=HORIZON_YEARS,
        od_mm=RandomVariable(float(flaw.od_mm)),
        wall_mm=scattered(flaw.wall_mm, line.wall_cov, "normal"),
        yield_mpa=strength(flaw.smys_mpa),
        uts_mpa=strength(flaw.smts_mpa),
        depth_mm=RandomVariable(
            float(result.site.box.depth_mm), float(result.site.box.depth_sd_mm)
        ),
        length_mm=scattered(length_mm, 0.05, "normal"),
        depth_rate_mm_yr=scattered(pipe.rate_mm_yr, line.growth_cov, "lognormal"),
        length_rate_mm_yr=scattered(pipe.length_rate_mm_yr, line.growth_cov, "lognormal"),
        pressure_mpa=scattered(flaw.pressure_mpa * line.pressure_bias, line.pressure_cov, "gumbel"),
        reading_error_mm=RandomVariable(0.0, _READING_SD_MM * bool(profile)),
        profile=profile,
        defects=tuple(map(_defect, pits)),
        assumed=tuple(key for key in VARIABLES if key != "od_mm"),
    )
    if (method := case.method) not in case.methods:
        method = "effective-area" if profile else "dnv-b"
        notes.append(f"{FLAW_METHOD_NAMES[method]} stands in for {result.governing.name}.")
    return KeptCase(
        id=case_id,
        name=result.manual.name,
        case=with_method(case, method),
        year=5,
        notes=tuple(notes),
        manual_id=result.manual.id,
    )
