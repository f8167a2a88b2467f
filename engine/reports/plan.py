"""One programme of a plan by risk, with all that the window, the reports and the files show."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.assessment import Assessment, assess
from engine.model.arrays import Bools, Ints
from engine.model.dossier import Stamp
from engine.model.errors import InputError
from engine.model.planning import Planning
from engine.model.progress import Progress, part, silent
from engine.model.project import Project
from engine.planning.risk.programme import Programme
from engine.planning.risk.ranking import Ranking
from engine.storage.audit import recorded
from engine.studies.plan import RiskPlan, Work, plan_by_risk
from engine.studies.plan_what_ifs import Alternative

BUDGET_YEARS = 5


@dataclass(frozen=True, eq=False)
class CostedPlan:
    plan: RiskPlan
    programme: Programme
    adopted_years: int | None
    """The interval whose programme is the schedule, if that of any is."""
    scheduled: Assessment
    """The line as it is with that programme for its schedule."""
    ranking: Ranking
    what_ifs: tuple[Alternative, ...] = ()
    options: tuple[Alternative, ...] = ()

    @property
    def currency(self) -> str:
        return self.plan.planning.settings.currency

    @property
    def is_schedule(self) -> bool:
        return self.programme.interval_years == self.adopted_years

    @property
    def is_best(self) -> bool:
        return self.programme is self.plan.best

    @property
    def is_planned(self) -> Bools:
        """For each year, whether it comes before the next inspection."""
        return self.plan.seasons.years < self.plan.basis.until(self.programme.interval_years)

    @cached_property
    def work(self) -> Work:
        return self.plan.work_of(self.programme)

    @cached_property
    def yearly_digs(self) -> Ints:
        schedule, years = self.scheduled.plan.schedule, self.plan.seasons.years
        _, first = np.unique(schedule.dig[schedule.listed], return_index=True)
        return (schedule.year[schedule.listed][first, None] == years).sum(axis=0)

    def adopted(self, project: Project, stamp: Stamp) -> "CostedPlan":
        """As the schedule of that project, whose audit trail then says so."""
        if not self.is_schedule:
            project = recorded(project, self.scheduled.project, "Use a plan as the schedule", stamp)
        scheduled = replace(self.scheduled, project=project)
        return replace(self, adopted_years=self.programme.interval_years, scheduled=scheduled)


def costed_plan(
    plan: RiskPlan, project: Project, years: int | None = None, progress: Progress = silent
) -> CostedPlan:
    """At that interval; or else the programme that is the schedule, or else the best."""
    by_years = {each.interval_years: each for each in plan.intervals}
    own = by_years.get(project.settings.interval_years) if project.planning.adopted else None
    own = own if own and plan.is_adopted(project, own) else None
    programme = by_years[years] if years else own or plan.best
    scheduled = plan.assessment
    if programme is not own:
        scheduled = assess(plan.adopt(project, programme), progress, plan.assessment)
    adopted_years = own.interval_years if own else None
    return CostedPlan(plan, programme, adopted_years, scheduled, plan.ranking(programme))


def own_plan(assessment: Assessment, progress: Progress = silent) -> CostedPlan | None:
    """None for a project that has neither an input of the plan nor an adopted one."""
    if assessment.project.planning == Planning():
        return None
    plan = plan_by_risk(assessment, progress=part(progress, 0.0, 0.9))
    return costed_plan(plan, assessment.project, progress=part(progress, 0.9, 1.0))


def possible_plan(assessment: Assessment, progress: Progress) -> CostedPlan | None:
    """Inputs that allow no plan hold up no file of the line. Its cautions say what is wrong."""
    try:
        return own_plan(assessment, progress)
    except InputError:
        return None
