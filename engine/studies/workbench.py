"""What the Reliability workspace finds out about a case: each part is a run of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from engine.model.case import SAMPLER_NAMES, Case, KeptCase
from engine.model.errors import InputError
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress, part, silent
from engine.model.random_variable import RandomVariable
from engine.model.settings import Settings
from engine.reliability.corrosion import Corrosion
from engine.reliability.limit_state import Effort
from engine.reliability.samplers import Estimate, YearEstimate, estimate
from engine.reliability.sensitivity import Factors, Sobol, importance_factors, least_margin, sobol
from engine.studies.workbench_cases import from_manual, segment_cases
from engine.studies.workbench_sweeps import SWEEPS, Sweep, sweeps

if TYPE_CHECKING:
    from engine.assessment import Assessment
    from engine.studies.workbench_level3 import ProbabilisticLevel3

_SIDE_BY_SIDE_CALLS = 5_000_000


@dataclass(frozen=True)
class Sensitivity:
    factors: Factors
    indices: tuple[Sobol, ...]
    if_known: dict[str, YearEstimate]
    """For the variables that matter most: the probability, if that one proved to be its mean."""


@dataclass(frozen=True)
class SegmentSensitivity:
    indices: tuple[Sobol, ...]
    defects: int
    of_defects: int


@dataclass(frozen=True)
class Findings:
    """What has not been run is None or empty."""

    by_year: Estimate | None = None
    compared: dict[str, Estimate] = field(default_factory=dict)
    """By sampler, in the case's year."""
    sweeps: tuple[Sweep, ...] = ()
    sensitivity: Sensitivity | None = None
    segment: SegmentSensitivity | None = None
    level3: "ProbabilisticLevel3 | None" = None

    def merged(self, newer: "Findings") -> "Findings":
        found = {key: value for key, value in vars(newer).items() if value}
        compared = self.compared | newer.compared
        found["compared"] = {name: compared[name] for name in SAMPLER_NAMES if name in compared}
        swept = {each.name: each for each in self.sweeps + newer.sweeps}
        found["sweeps"] = tuple(swept[name] for name in SWEEPS if name in swept)
        return replace(self, **found)


def usual_sampler(case: Case) -> str:
    """A call of DNV's complex shape is too slow for all but a surrogate."""
    return "kriging" if case.method == "dnv-complex" else "importance"


def first_look(kept: KeptCase, progress: Progress = silent) -> Findings:
    """Every year by one sampler, and the sensitivity."""
    case, sampler = kept.case, usual_sampler(kept.case)
    by_year = estimate(case, sampler, None, effort_of(kept), part(progress, 0.0, 0.7))
    return Findings(by_year, sensitivity=sensitivity(kept, part(progress, 0.7, 1.0)))


def effort_of(kept: KeptCase) -> Effort:
    return Effort(kept.seed, kept.cov, _SIDE_BY_SIDE_CALLS)


def compare(kept: KeptCase, samplers: Sequence[str], progress: Progress = silent) -> Findings:
    """Each has a seed of its own, so that they agree by no shared luck."""
    found, count = {}, len(samplers)
    for k, sampler in enumerate(samplers):
        effort = replace(effort_of(kept), seed=10 * kept.seed + list(SAMPLER_NAMES).index(sampler))
        step = part(progress, k / count, (k + 1) / count)
        found[sampler] = estimate(kept.case, sampler, kept.year, effort, step)
    return Findings(compared=found)


def sweep(kept: KeptCase, names: Sequence[str] = SWEEPS, progress: Progress = silent) -> Findings:
    """By every sampler; for a profile's method, by the usual one."""
    case = kept.case
    samplers = [usual_sampler(case)] if case.is_by_profile else list(SAMPLER_NAMES)
    return Findings(sweeps=sweeps(case, kept.year, samplers, effort_of(kept), progress, names))


def whole_study() -> list[tuple[Callable[..., Findings], list[str], float]]:
    """That of Ben Seghier et al. (2022) in parts, to be shown as each is done.

    Each is work(the case, these names, progress), with its share of the time.
    """
    samplers = [(compare, [name], 0.3 / len(SAMPLER_NAMES)) for name in SAMPLER_NAMES]
    return [*samplers, *((sweep, [name], 0.7 / len(SWEEPS)) for name in SWEEPS)]


def sensitivity(kept: KeptCase, progress: Progress = silent) -> Sensitivity:
    case, state = kept.case, Corrosion(kept.case).in_year(kept.year, is_alone=True)
    factors = importance_factors(state, part(progress, 0.0, 0.1))
    samples = 16 if case.method == "dnv-complex" else 256 if case.is_by_profile else 1024
    step = part(progress, 0.1, 0.7)
    indices = sobol(least_margin([state]), state.names, _pairs([case]), samples, kept.seed, step)
    # In the order in which the words rank the measurements.
    indices = tuple(
        sorted(indices, key=lambda each: -sum(factors.variables.get(n, 0.0) for n in each.names))
    )
    if_known = {}
    for key in sorted(factors.variables, key=lambda name: -factors.variables[name])[:3]:
        known = case.with_variable(key, RandomVariable(Corrosion(case).case.variables[key].mean))
        step = part(progress, 0.7, 0.7)
        found = estimate(known, usual_sampler(case), kept.year, effort_of(kept), step)
        if_known[key] = found.years[0]
    return Sensitivity(factors, indices, if_known)


def segment_findings(
    kept: KeptCase, assessment: "Assessment", progress: Progress = silent
) -> Findings:
    """Of the segment's least margin. Each defect has its own variables; a kind counts as one."""
    found = np.flatnonzero(assessment.line.table["id"].to_numpy() == kept.anomaly_id)
    if not len(found):
        raise InputError(f"{kept.name} is no longer in the listing. Select it, and study it anew.")
    cases, of_defects = segment_cases(assessment, int(found[0]), kept.year)
    states = [Corrosion(case).in_year(kept.year, is_alone=True) for case in cases]
    names = [name for state in states for name in state.names]
    indices = sobol(least_margin(states), names, _pairs(cases), 1024, kept.seed, progress)
    return Findings(segment=SegmentSensitivity(indices, len(cases), of_defects))


def level3_findings(
    kept: KeptCase, manual: ManualAssessment, progress: Progress = silent
) -> Findings:
    """With the shape and the Level 3 settings of the assessment from which the case was made."""
    from engine.studies.manual import assess_manual
    from engine.studies.workbench_level3 import probabilistic_level3

    result = assess_manual(manual)
    if from_manual(result, kept.id, Settings()).case.profile != kept.case.profile:
        raise InputError(f"{manual.name} has changed since this case was made. Study it anew.")
    flaw = result.flaw
    if result.site.loss.pits:
        flaw = replace(flaw, shape=result.site.loss.pits)
    found = probabilistic_level3(kept.case, flaw, manual.level3, effort_of(kept), progress)
    return Findings(level3=found)


def _pairs(cases: Sequence[Case]) -> list[tuple[str, str]]:
    return sorted({(c.first, c.second) for case in cases for c in case.correlations if c.value})
