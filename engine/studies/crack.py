"""One crack by hand: every method, critical sizes, fatigue life and the probability of failure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.growth.fatigue import Paths, paths_of
from engine.methods.crack_working import crack_outcome
from engine.methods.cracks import CrackMethod, advised, with_steel
from engine.methods.flaw_method import Outcome, Site
from engine.model.arrays import Floats
from engine.model.crack import CRACK_METHOD_NAMES
from engine.model.errors import InputError, MissingInputError
from engine.model.flaw import Flaw
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress, silent
from engine.model.seams import SUSCEPTIBLE_SEAMS
from engine.model.sizing import sizing_sd
from engine.model.timeline import YEARS
from engine.model.units import UnitSystem
from engine.reliability.cracks import CrackProblem, fast_path, limit_state
from engine.reliability.limit_state import Answer, Effort
from engine.reliability.measures import annual
from engine.strength.acceptance import DEPTH_LIMIT, Verdict
from engine.strength.crack import Crack
from engine.strength.limits import Limit, limit_words
from engine.strength.loss import Loss
from engine.studies.manual_flaw import flaw_of, missing

_FOUND = {"dent": "in a dent", "gouge": "in a gouge, which the crack methods do not cover"}
OF_PLACE = Limit.NOT_AXIAL | Limit.BURIED | Limit.NOT_ALONE | Limit.NO_SCC_RATE
"""What only a listing tells. A row that is opened by hand keeps their words in `assumed`."""


@dataclass(frozen=True, eq=False)
class Life:
    """At the MAOP, from now. A time is infinite where the crack does not get there."""

    paths: Paths
    repair_years: float
    """Until the safe pressure falls to the MAOP, or the depth reaches 80 %."""
    target_years: float
    """Until the year in which the annual probability of failure reaches the target."""
    failure_years: float
    ruptures: bool
    """At the length that it has when it fails."""
    failed: Floats
    ruptured: Floats
    """By whole year, from 0."""
    problem: CrackProblem


@dataclass(frozen=True)
class Hydrotest:
    pressure_mpa: float
    depth_mm: float
    """The deepest crack of this length that any code method lets survive it."""
    fails: bool
    """This crack would, by the governing method."""
    life_years: float
    """The shortest of the survivors', over all lengths, until they fail at the MAOP."""
    worst_length_mm: float


@dataclass(frozen=True, eq=False)
class CrackResult:
    manual: ManualAssessment
    flaw: Flaw
    crack: Crack
    results: tuple[Outcome, ...]
    governing: Outcome
    method: CrackMethod
    lengths_mm: Floats
    critical_mm: dict[str, Floats]
    """Depth at each length, for `failure` and `safe` at the MAOP, and for `hydrotest`."""
    life: Life | None
    """None with no MAOP."""
    hydrotest: Hydrotest | None

    @property
    def verdict(self) -> Verdict | None:
        return self.governing.verdict

    def critical_depth_mm(self, pressure_mpa: float) -> float:
        return float(self.method.critical_depth_mm(self.crack, pressure_mpa))

    @property
    def acceptable_depth_mm(self) -> float:
        """The deepest crack of this length that passes at the MAOP."""
        safe = self.critical_depth_mm(self.flaw.pressure_mpa / self.flaw.design_factor)
        return min(safe, DEPTH_LIMIT * self.flaw.wall_mm)


def crack_flaw(manual: ManualAssessment, units: UnitSystem = UnitSystem.SI) -> Flaw:
    """Its pipe and its size. What only metal loss has is left out."""
    plain = manual.flaw.replace(shape="defect", width_mm=None, groove_angle=None, fca_mm=None)
    return flaw_of(replace(manual, flaw=plain), units)


def assess_crack(
    manual: ManualAssessment,
    methods: Sequence[str] = (),
    units: UnitSystem = UnitSystem.SI,
    progress: Progress = silent,
) -> CrackResult:
    """By the named methods, or else by all. The verdict is today's; the units are the messages'."""
    flaw, settings = crack_flaw(manual, units), manual.crack.settings
    if math.isnan(flaw.smys_mpa):
        raise missing("grade", hint=" SMYS and SMTS (--smys, --smts) will do for a grade.")
    if unknown := [name for name in methods if name not in CRACK_METHOD_NAMES]:
        known = ", ".join(CRACK_METHOD_NAMES)
        raise InputError(f"'{unknown[0]}' is not a method for cracks. Use one of: {known}.")
    assert isinstance(flaw.shape, tuple)
    site = Site(flaw, Loss.of_pits(flaw.shape, flaw.od_mm, ""), manual.pipe, manual.flaw)
    in_seam = manual.flaw.seam_weld == "yes" and manual.pipe.seam in SUSCEPTIBLE_SEAMS
    crack = with_steel(
        Crack(
            od_mm=flaw.od_mm,
            wall_mm=flaw.wall_mm,
            depth_mm=flaw.shape[0].depth_mm,
            length_mm=flaw.shape[0].length_mm,
            smys_mpa=flaw.smys_mpa,
            smts_mpa=flaw.smts_mpa,
            inside=flaw.inside,
            in_seam=in_seam,
        ),
        settings,
    )
    names = dict.fromkeys(
        [*(methods or CRACK_METHOD_NAMES), *filter(None, [settings.crack_method])]
    )
    lead = settings.crack_method or advised(in_seam)
    method = CrackMethod(lead if lead in names else methods[0], settings.fad_curve)
    results = {
        name: _doubted(crack_outcome(replace(method, id=name), crack, site, settings), manual)
        for name in names
    }
    progress(0.2)
    length, maop = float(crack.length_mm), flaw.pressure_mpa
    lengths = np.geomspace(min(flaw.wall_mm, length / 2), max(1000.0, 2 * length), 60)
    pressures = {"failure": maop, "safe": maop / flaw.design_factor}
    critical = {
        name: method.critical_depth_mm(crack.sized(0.0, lengths), pressure)
        for name, pressure in pressures.items()
        if pressure > 0
    }
    hydrotest = None
    if settings.hydrotest_mpa:
        critical["hydrotest"], hydrotest = _hydrotest(manual, flaw, crack, method, lengths)
    progress(0.5)
    life = _life(manual, flaw, crack, method) if maop > 0 else None
    return CrackResult(
        manual, flaw, crack, tuple(results.values()), results[method.id], method, lengths,
        critical, life, hydrotest,
    )  # fmt: skip


def _doubted(outcome: Outcome, manual: ManualAssessment) -> Outcome:
    doubts = [words for key, words in _FOUND.items() if getattr(manual.flaw, key) == "yes"]
    if manual.flaw.seam_weld == "yes" and manual.pipe.seam not in SUSCEPTIBLE_SEAMS:
        doubts.append("in a weld, but with the pipe body's toughness")
    if manual.flaw.axial_stress_mpa:
        doubts.append("the method ignores axial stress")
    answered = Limit.NO_SCC_RATE * ("crack_rate_mm_yr" in manual.crack.settings.given)
    doubts += [words for words in limit_words(OF_PLACE & ~answered) if words in manual.assumed]
    verdict = Verdict.REVIEW if doubts and outcome.verdict is Verdict.ACCEPT else outcome.verdict
    return replace(outcome, limits=(*outcome.limits, *doubts), verdict=verdict)


def _years_to_failure(method: CrackMethod, crack: Crack, paths: Paths, least_mpa: float) -> Floats:
    burst = method.burst_mpa(crack.sized(paths.depth_mm, paths.length_mm))
    return np.minimum(paths.years_until(burst - least_mpa), paths.years[:, -1])


def _life(manual: ManualAssessment, flaw: Flaw, crack: Crack, method: CrackMethod) -> Life:
    pipe, maop = manual.pipe, flaw.pressure_mpa
    paths, certainty = paths_of(crack, maop, manual.crack), pipe.certainty_pct / 100
    problem = CrackProblem(
        method=method,
        crack=crack,
        paths=paths,
        pressure_mpa=np.array([maop]),
        depth_sd_mm=np.array([sizing_sd(pipe.depth_tolerance.mm(flaw.wall_mm), certainty)]),
        length_sd_mm=np.array([sizing_sd(pipe.length_tolerance_mm, certainty)]),
        pipe=pipe,
        settings=manual.crack.settings,
    )
    failure = _years_to_failure(method, crack, paths, maop)
    unsafe = _years_to_failure(method, crack, paths, maop / flaw.design_factor)
    too_deep = paths.years_until(DEPTH_LIMIT - paths.depth_mm / flaw.wall_mm)
    at_failure, found = crack.sized(*paths.at(failure[:, None])), fast_path(problem, YEARS)
    reached = annual(found.failed[0]) >= pipe.target
    return Life(
        paths=paths,
        repair_years=float(min(unsafe[0], too_deep[0])),
        target_years=float(reached.argmax()) if reached.any() else math.inf,
        failure_years=float(failure[0]),
        ruptures=bool(method.ruptures(at_failure, maop).all()),
        failed=found.failed[0].astype(float),
        ruptured=found.ruptured[0].astype(float),
        problem=problem,
    )


def _hydrotest(
    manual: ManualAssessment, flaw: Flaw, crack: Crack, method: CrackMethod, lengths_mm: Floats
) -> tuple[Floats, Hydrotest]:
    """A cautious strength makes the survivor too small, so the strongest code method sizes it."""
    test, maop = manual.crack.settings.hydrotest_mpa, flaw.pressure_mpa
    assert test
    each = crack.sized(0.0, np.append(lengths_mm, crack.length_mm))
    sizing = {method, CrackMethod("modified-ln-sec")}
    depths = np.max([by.critical_depth_mm(each, test) for by in sizing], axis=0)
    life = worst = math.nan
    if maop > 0 and (survive := depths > 0).any():
        survivors = crack.sized(depths[survive], np.asarray(each.length_mm)[survive])
        years = _years_to_failure(method, crack, paths_of(survivors, maop, manual.crack), maop)
        life, worst = float(years.min()), float(np.asarray(survivors.length_mm)[years.argmin()])
    fails = bool(method.burst_mpa(crack) < test)
    return depths[:-1], Hydrotest(test, float(depths[-1]), fails, life, worst)


def sampled(
    result: CrackResult,
    sampler: str,
    years: Sequence[float],
    effort: Effort,
    progress: Progress = silent,
) -> list[Answer]:
    """The probability of failure by those years, by any sampler that corrosion has."""
    from engine.reliability.sampling import sample_years

    if result.life is None:
        raise MissingInputError("A probability needs the MAOP (--maop).", ("maop_mpa",))
    states = [limit_state(result.life.problem, year) for year in years]
    return sample_years(states, sampler, effort, progress)
