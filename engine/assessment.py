"""The main job: from a project to verdicts, probabilities and a schedule."""

from dataclasses import dataclass

import numpy as np

from engine.growth.forecast import Forecast
from engine.growth.single_run import forecast_of
from engine.model.line import Line, line_of
from engine.model.progress import Progress, part, silent
from engine.model.project import Project
from engine.model.setting import Stage
from engine.model.timeline import YEARS
from engine.planning.condition import Condition, condition_of
from engine.planning.plan import Plan, plan_of
from engine.reliability.fast import Probabilities, fast_path
from engine.reliability.problem import Problem, line_problem


@dataclass(frozen=True, eq=False)
class Assessment:
    project: Project
    line: Line
    forecast: Forecast
    problem: Problem
    probabilities: Probabilities
    condition: Condition
    plan: Plan


def assess(
    project: Project, progress: Progress = silent, previous: Assessment | None = None
) -> Assessment:
    """Stages whose inputs are those of the previous assessment are taken from it."""
    settings = project.settings

    def kept(stage: Stage) -> Assessment | None:
        return previous if previous and _same_inputs(project, previous.project, stage) else None

    progress(0.0)
    line = old.line if (old := kept(Stage.LINE)) else line_of(project)
    forecast = old.forecast if (old := kept(Stage.GROWTH)) else forecast_of(line, settings)
    if old := kept(Stage.RELIABILITY):
        problem, probabilities = old.problem, old.probabilities
    else:
        problem = line_problem(line, forecast, settings)
        index = np.flatnonzero(line.assessable & ~line.repaired)
        probabilities = fast_path(problem, index, YEARS, part(progress, 0.05, 0.7))
    if old := kept(Stage.STRENGTH):
        condition = old.condition
    else:
        condition = condition_of(line, forecast, settings, part(progress, 0.7, 0.85))
    plan = plan_of(project, line, forecast, condition, probabilities, part(progress, 0.85, 1.0))
    return Assessment(project, line, forecast, problem, probabilities, condition, plan)


def _same_inputs(new: Project, old: Project, stage: Stage) -> bool:
    return (
        new.runs == old.runs
        and new.pressure_profile == old.pressure_profile
        and new.settings.up_to(stage) == old.settings.up_to(stage)
    )
