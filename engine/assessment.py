"""The main job: from a project to verdicts, probabilities and a schedule."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.growth.forecast import Forecast
from engine.growth.models import Growth, growth_of
from engine.inspection.calibration import calibrated
from engine.inspection.compared import Compared, compare
from engine.inspection.legacy import Legacy, legacy_of
from engine.model.lean import release_memory
from engine.model.line import Line, line_of
from engine.model.progress import Progress, part, silent
from engine.model.project import Project
from engine.model.setting import Stage
from engine.model.timeline import YEARS
from engine.model.units import UnitSystem
from engine.planning.clustered import Clustered, clustered_of
from engine.planning.condition import Condition, condition_of
from engine.planning.cracks import cracks_of, for_whole_line
from engine.planning.plan import Plan, plan_of
from engine.planning.schedule import decided
from engine.reliability.fast import Probabilities, fast_path
from engine.reliability.problem import Problem, line_problem
from engine.strength.clusters import Clusters, clusters_of
from engine.strength.vendor import governing_vendor_mpa


@dataclass(frozen=True, eq=False)
class Assessment:
    project: Project
    line: Line
    forecast: Forecast
    problem: Problem
    own_probabilities: Probabilities
    own_condition: Condition
    """Of each row alone, whatever cluster it is in."""
    clustered: Clustered
    condition: Condition
    """With each vendor's cluster row no stronger than its members."""
    plan: Plan
    comparison: Compared | None
    legacy: Legacy | None
    """Both None for one run without digs."""
    applied: Project
    """The project, with the records on older runs carried over to the newest."""
    growth: Growth

    @property
    def clusters(self) -> Clusters:
        return self.clustered.clusters

    @property
    def probabilities(self) -> Probabilities:
        """With each cluster's on the row that stands for it."""
        return self.plan.probabilities


def assess(
    project: Project,
    progress: Progress = silent,
    previous: Assessment | None = None,
    units: UnitSystem | None = None,
) -> Assessment:
    """Stages whose inputs are those of the previous assessment are taken from it.

    A refusal is worded in those units, or else in the listing's.
    """
    given, settings, share = project, project.settings, 0.5 * (len(project.runs) > 1)
    progress(0.0)
    comparison = compare(given, part(progress, 0, share), previous.comparison if previous else None)
    legacy = legacy_of(given, comparison) if comparison else None
    project, progress = legacy.applied(given) if legacy else given, part(progress, share, 1)

    def kept(stage: Stage) -> Assessment | None:
        same = previous and previous.comparison is comparison
        return (
            previous
            if previous and same and _same_inputs(project, previous.applied, stage)
            else None
        )

    if old := kept(Stage.LINE):
        line = old.line
    else:
        calibration = comparison.calibration if comparison else None
        line = calibrated(line_of(project, units), calibration, settings.certainty_pct / 100)
    if old := kept(Stage.GROWTH):
        growth = old.growth
    else:
        earlier = previous.growth if previous and previous.comparison is comparison else None
        growth = growth_of(
            project, line.metal_loss(), comparison, part(progress, 0, share), earlier
        )
    basis = _Basis(given, project, comparison, legacy, line, growth)
    return _from_growth(basis, part(progress, share, 1), previous, kept)


def reassess(
    assessment: Assessment, line: Line, forecast: Forecast, progress: Progress
) -> Assessment:
    """A what-if: the same project and comparison, on a changed line and forecast of metal loss."""
    old, growth = assessment, replace(assessment.growth, forecast=forecast)
    basis = _Basis(old.project, old.applied, old.comparison, old.legacy, line, growth)
    return _from_growth(basis, progress, None, lambda stage: None)


class _Basis(NamedTuple):
    given: Project
    applied: Project
    comparison: Compared | None
    legacy: Legacy | None
    line: Line
    growth: Growth


def _from_growth(
    basis: _Basis,
    progress: Progress,
    previous: Assessment | None,
    kept: Callable[[Stage], Assessment | None],
) -> Assessment:
    given, project, comparison, legacy, line, growth = basis
    forecast, settings = for_whole_line(growth.forecast, line), project.settings
    if old := kept(Stage.RELIABILITY):
        problem, probabilities = old.problem, old.own_probabilities
        cracks = old.own_condition.cracks
    else:
        problem = line_problem(line, forecast, settings)
        index = np.flatnonzero(line.assessable & ~line.repaired & ~line.is_crack)
        probabilities = fast_path(problem, index, YEARS, part(progress, 0.05, 0.55))
        if cracks := cracks_of(line, project.cracks):
            cracks.over_probabilities(probabilities, settings, part(progress, 0.55, 0.6))
    if old := kept(Stage.STRENGTH):
        condition = old.own_condition
    else:
        vendor_mpa = governing_vendor_mpa(line, project.records)
        condition = condition_of(line, forecast, settings, part(progress, 0.6, 0.7), vendor_mpa)
        condition = cracks.over_condition(condition) if cracks else condition
    clusters = _clusters(project, line, previous)
    if (old := kept(Stage.STRENGTH)) and old.clusters is clusters:
        clustered = old.clustered
    else:
        clustered = clustered_of(clusters, forecast, settings, part(progress, 0.7, 0.85))
    release_memory()
    plan = plan_of(project, clustered, forecast, condition, probabilities, part(progress, 0.85, 1))
    release_memory()
    shown = clustered.over_outlines(condition)
    return Assessment(
        given, line, forecast, problem, probabilities, condition, clustered, shown, plan,
        comparison, legacy, project, growth,
    )  # fmt: skip


def _clusters(project: Project, line: Line, previous: Assessment | None) -> Clusters:
    live = line.assessable & ~line.repaired & ~decided(line, project.decisions_in_force())[0]
    old, rule = previous.clusters if previous else None, project.settings.interaction
    if old is not None and old.line is line and old.rule == rule and np.array_equal(old.live, live):
        return old
    return clusters_of(line, live, rule)


def _same_inputs(new: Project, old: Project, stage: Stage) -> bool:
    return (
        new.runs == old.runs
        and new.pressure_profile == old.pressure_profile
        and new.records.measurements == old.records.measurements
        and (stage < Stage.STRENGTH or new.records.overrides == old.records.overrides)
        and (stage < Stage.GROWTH or new.growth == old.growth)
        and (stage < Stage.RELIABILITY or new.cracks == old.cracks)
        and new.settings.up_to(stage) == old.settings.up_to(stage)
    )
