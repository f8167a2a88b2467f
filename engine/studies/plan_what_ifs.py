"""The plan again on other inputs: what-ifs, a lower pressure, and new pipe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.assessment import Assessment, reassess
from engine.growth.derived import Borrowed
from engine.model.errors import InputError
from engine.model.planning import (
    CONSEQUENCE_CLASSES,
    STANDARD_SCENARIOS,
    Planning,
    Replacement,
    Scenario,
)
from engine.model.progress import Progress, part, silent
from engine.model.project import Project
from engine.model.settings import Settings
from engine.planning.risk.programme import Programme
from engine.studies.plan import RiskPlan, Work, plan_by_risk

LOWER_PRESSURES_PCT = (90.0, 80.0, 70.0)
_BEYOND_M = 1.0
"""New pipe reaches this far past the metal loss."""


@dataclass(frozen=True, eq=False)
class Alternative:
    """The best programme on other inputs. It holds no array of the whole line."""

    scenario: Scenario | None
    replacement: Replacement | None
    best: Programme
    work: Work
    inlet_mpa: float

    def taken(self, project: Project) -> Project:
        """The project with this option's pressure or replacement."""
        planning, settings = project.planning, project.settings
        if self.replacement:
            planning = replace(planning, replacements=(*planning.replacements, self.replacement))
        if self.scenario:
            settings = _at_pressure(settings, self.scenario)
        return replace(project, settings=settings, planning=planning)


def what_ifs(
    plan: RiskPlan, scenarios: Sequence[Scenario] | None = None, progress: Progress = silent
) -> tuple[Alternative, ...]:
    """By default, the standard scenarios and then the project's own."""
    if scenarios is None:
        scenarios = (*STANDARD_SCENARIOS, *plan.planning.scenarios)
    found = []
    for number, scenario in enumerate(scenarios):
        step = part(progress, number / len(scenarios), (number + 1) / len(scenarios))
        assessment = _varied(plan.assessment, scenario, part(step, 0.0, 0.4))
        planning = _dearer(plan.planning, scenario.consequence_pct / 100)
        other = plan_by_risk(assessment, planning, part(step, 0.4, 1.0), plan)
        found.append(_alternative(other, scenario, None))
    return tuple(found)


def options(plan: RiskPlan, progress: Progress = silent) -> tuple[Alternative, ...]:
    """Running at a lower pressure until the horizon, and the stretch best worth replacing."""
    now = plan.assessment.project.settings.pressure_pct
    lower = [
        Scenario(f"Pressure {100 - pct:g} % lower", pressure_pct=pct)
        for pct in LOWER_PRESSURES_PCT
        if now * pct / 100 >= 10
    ]
    found = what_ifs(plan, lower, part(progress, 0.0, 0.8))
    if (stretch := best_replacement(plan)) is None:
        return found
    planning = replace(plan.planning, replacements=(*plan.planning.replacements, stretch))
    other = plan_by_risk(plan.assessment, planning, part(progress, 0.8, 1.0), plan)
    return (*found, _alternative(other, None, stretch))


def best_replacement(plan: RiskPlan) -> Replacement | None:
    """The stretch whose digs and failures, under the best programme, most outweigh new pipe in the
    first season. It need not be cheaper."""
    basis, best = plan.basis, plan.best
    joints, seasons = basis.joints, basis.seasons
    first = seasons.times[:1]
    order = np.flatnonzero(np.isfinite(joints.from_m))
    order = order[np.argsort(joints.from_m[order], kind="stable")]
    exposure = np.maximum(seasons.exposure(best.ends) - seasons.exposure(first), 0.0)
    saved = (joints.risk * exposure) @ seasons.yearly_worth
    saved += best.is_dug * ~joints.is_dug * joints.dig_cost * seasons.worth(best.ends)
    saved = (saved * ~(joints.is_replaced | joints.is_pinned))[order]
    if not saved.any():
        return None
    rate = basis.settings.replacement_cost_per_m * seasons.worth(first)[0]
    start, end = joints.from_m[order], np.maximum.accumulate(joints.to_m[order])
    before = saved.cumsum() - saved - rate * start
    last = int((saved.cumsum() - rate * end - np.minimum.accumulate(before)).argmax())
    return Replacement(
        float(np.floor(start[before[: last + 1].argmin()] - _BEYOND_M)),
        float(np.ceil(end[last] + _BEYOND_M)),
        int(plan.calendar_years[seasons.year_of[0]]),
    )


def _alternative(plan: RiskPlan, scenario: Scenario | None, new: Replacement | None) -> Alternative:
    inlet = plan.assessment.line.pressures.inlet_mpa
    return Alternative(scenario, new, plan.best, plan.work_of(plan.best), inlet)


def _dearer(planning: Planning, factor: float) -> Planning:
    settings = planning.settings
    costs = {
        f"{kind}_cost_{letter.lower()}": factor * cost
        for letter in CONSEQUENCE_CLASSES
        for kind, cost in zip(("leak", "rupture"), settings.failure_costs(letter), strict=True)
    }
    return planning if factor == 1 else replace(planning, settings=settings.replace(**costs))


def _at_pressure(settings: Settings, scenario: Scenario) -> Settings:
    if scenario.pressure_pct == 100:
        return settings
    try:
        return settings.replace(pressure_pct=settings.pressure_pct * scenario.pressure_pct / 100)
    except InputError as error:
        raise InputError(f"{scenario.name}: {error}") from None


def _varied(assessment: Assessment, scenario: Scenario, progress: Progress) -> Assessment:
    """What was learned of growth is scaled, and not learned again. A gauge keeps its tolerance,
    and a crack its fatigue."""
    rate, tolerance, pressure = (
        pct / 100 for pct in (scenario.rate_pct, scenario.tolerance_pct, scenario.pressure_pct)
    )
    if rate == tolerance == pressure == 1:
        return assessment
    line, model = assessment.line, assessment.growth.forecast
    wider = np.where(line.measured | line.is_crack, 1.0, tolerance)
    pressures = replace(
        line.pressures,
        pumped_mpa=pressure * line.pressures.pumped_mpa,
        inlet_mpa=pressure * line.pressures.inlet_mpa,
    )
    line = replace(
        line,
        pressures=pressures,
        pressure_mpa=pressures.total_mpa,
        depth_tolerance_mm=wider * line.depth_tolerance_mm,
        depth_sd_mm=wider * line.depth_sd_mm,
    )
    every = np.arange(len(model.depth_sd_mm))
    start, gain = model.mean(every, np.zeros(1)), np.full(len(every), rate)
    forecast = Borrowed(
        model, every, (1 - rate) * start.depth_mm[:, 0], gain, (1 - rate) * start.length_mm[:, 0],
        gain, wider[every] * model.depth_sd_mm, model.length_sd_mm,
    )  # fmt: skip
    settings = _at_pressure(assessment.project.settings, scenario)
    changed = replace(
        assessment,
        project=replace(assessment.project, settings=settings),
        applied=replace(assessment.applied, settings=settings),
    )
    return reassess(changed, line, forecast, progress)
