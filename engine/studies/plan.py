"""Planning by risk: what to dig, when to inspect again, and what it costs."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.assessment import Assessment
from engine.model.arrays import Floats, Ints, distinct
from engine.model.line import Line
from engine.model.planning import AdoptedPlan, Planning, Why
from engine.model.progress import Progress, part, silent
from engine.model.project import Project
from engine.planning.risk.consequence import Consequence, consequence_of
from engine.planning.risk.joints import defect_risk, joints_of
from engine.planning.risk.programme import Basis, Programme
from engine.planning.risk.ranking import Ranking, ranking_of
from engine.planning.risk.seasons import Seasons, seasons_of
from engine.planning.risk.survival import credited
from engine.planning.risk.sweep import at_deadlines, best_of, sweep, untouched
from engine.planning.risk.unseen import from_nothing, unseen_of
from engine.planning.schedule import WHYS, Planned, schedule_of
from engine.reliability.fast import Probabilities

ASSUMED_LENGTH_KM = 1.0
"""Of a line whose listing has no distances."""


class Work(NamedTuple):
    """Before a programme's next inspection, counted as the schedule counts it."""

    repairs: int
    digs: int


@dataclass(frozen=True, eq=False)
class RiskPlan:
    assessment: Assessment
    planning: Planning
    consequence: Consequence
    probabilities: Probabilities
    """The assessment's, with any credit for a survived pressure."""
    from_nothing: Probabilities
    basis: Basis
    intervals: tuple[Programme, ...]
    """For each interval from one year."""
    work: tuple[Work, ...]
    """Of each of those."""
    best: Programme
    """The cheapest that is feasible, or else the nearest."""

    @property
    def seasons(self) -> Seasons:
        return self.basis.seasons

    @property
    def calendar_years(self) -> Ints:
        return self.assessment.line.timeline.calendar_year(self.seasons.years)

    def next_inspection(self, programme: Programme) -> datetime.date:
        return self.assessment.line.timeline.anniversary(self.basis.until(programme.interval_years))

    @cached_property
    def deterministic(self) -> Programme:
        """By the code, ERF 1 and 80 % of the wall alone, at the usual interval."""
        return at_deadlines(self.basis, self.planning.settings.usual_interval_years, False)

    @cached_property
    def by_due_dates(self) -> Programme:
        """By the target for each defect too: the schedule until a plan is adopted."""
        return at_deadlines(self.basis, self.planning.settings.usual_interval_years, True)

    @cached_property
    def unrepaired(self) -> Programme:
        """No listed defect is repaired, and there is no further inspection."""
        return untouched(self.basis, self.seasons.horizon)

    def crossing_year(self, programme: Programme) -> int | None:
        """The first calendar year in which the target is passed, unseen defects included."""
        by_segment = self.planning.settings.target_scope == "segment"
        per_km = programme.segment_per_km.max(axis=0) if by_segment else programme.per_km
        over = np.flatnonzero(per_km > self.planning.settings.target_per_km * (1 + 1e-6))
        return int(self.calendar_years[over[0]]) if len(over) else None

    def defect_risk(self, index: Ints) -> Floats:
        """Defect × year, unrepaired and undiscounted; NaN for a row that has no probability."""
        return defect_risk(self.probabilities, self.consequence, self.seasons, index)

    def ranking(self, programme: Programme) -> Ranking:
        """By the risk that a dig now removes until that programme's next inspection."""
        until, at_risk = self.basis.until(programme.interval_years), self.assessment.plan.at_risk
        return ranking_of(self.basis, at_risk, self.defect_risk, until)

    def work_of(self, programme: Programme) -> Work:
        if programme in self.intervals:
            return self.work[self.intervals.index(programme)]
        return _work(self.assessment, self.basis, programme)

    def adopt(self, project: Project, programme: Programme) -> Project:
        """The project, with that programme's interval and years as its schedule."""
        line, planned = self.assessment.line, _planned(self.assessment, self.basis, programme)
        adopted = AdoptedPlan(
            earlier_interval_years=without_plan(project).settings.given.get("interval_years"),
            recorded=datetime.date.today(),
            inspected=line.timeline.inspected,
            anomaly_ids=tuple(line.table["id"].to_numpy()[planned.index].tolist()),
            years=tuple(planned.year.astype(int).tolist()),
            reasons=tuple(WHYS[why] for why in planned.why),
        )
        return replace(
            project,
            settings=project.settings.replace(interval_years=programme.interval_years),
            planning=replace(project.planning, adopted=adopted),
        )

    def is_adopted(self, project: Project, programme: Programme) -> bool:
        """Whether adopting it would change nothing."""
        old, new = project.planning.adopted, self.adopt(project, programme)
        return (
            old is not None
            and project.settings.interval_years == programme.interval_years
            and new.planning.adopted == replace(old, recorded=datetime.date.today())
        )


def without_plan(project: Project) -> Project:
    """Back to the due dates, and to the interval that it had before it adopted a plan."""
    if (adopted := project.planning.adopted) is None:
        return project
    return replace(
        project,
        settings=project.settings.replace(interval_years=adopted.earlier_interval_years),
        planning=replace(project.planning, adopted=None),
    )


def plan_by_risk(
    assessment: Assessment,
    planning: Planning | None = None,
    progress: Progress = silent,
    previous: RiskPlan | None = None,
) -> RiskPlan:
    """On the project's own planning inputs, unless others are given.

    What rests only on the probabilities is taken from the previous plan, if they are the same.
    """
    planning = planning or assessment.project.planning
    line, plan, settings = assessment.line, assessment.plan, planning.settings
    seasons = seasons_of(line.timeline, settings)
    consequence = consequence_of(_with_cluster_spans(assessment), assessment.project.run, planning)
    corrosion = _like_the_unseen(assessment)
    if previous and not (
        previous.assessment.problem is assessment.problem
        and np.array_equal(previous.assessment.plan.at_risk, plan.at_risk)
        and previous.assessment.clustered is assessment.clustered
    ):
        previous = None
    if previous:
        newborn = previous.from_nothing
    else:
        newborn = from_nothing(assessment.problem, corrosion, part(progress, 0.0, 0.2))
    if previous and _credit(previous.planning) == _credit(planning):
        found = previous.probabilities
    else:
        alone = corrosion[_is_own(assessment, corrosion)]
        step = part(progress, 0.2, 0.3)
        found = credited(plan.probabilities, assessment.problem, line, alone, settings, step)

    timeline, edges = line.timeline, plan.outlook.segment_edges_m
    years = np.array([each.year - timeline.inspected.year for each in planning.replacements], float)
    # Two of the plan's years may bear this calendar year's name.
    is_now = timeline.calendar_year(years) == timeline.assessed.year
    years[is_now] = np.minimum(years[is_now], np.floor(seasons.times[0]))
    times = zip(planning.replacements, seasons.time_in(years).tolist(), strict=True)
    replaced = [(each, time) for each, time in times if time < seasons.horizon]
    line_km = line.length_m / 1e3 if line.length_m > 0 else ASSUMED_LENGTH_KM
    usual_km = min(assessment.project.settings.segment_m / 1e3, line_km)
    segment_km = np.append(np.maximum(np.diff(edges) / 1e3, usual_km), usual_km)
    unseen = unseen_of(
        line, assessment.problem, (found, newborn), corrosion, plan.outlook.segment_of,
        len(segment_km), consequence, seasons, assessment.project.settings, settings,
    )  # fmt: skip
    basis = Basis(
        settings=settings,
        seasons=seasons,
        joints=joints_of(plan, assessment.clusters, found, consequence, seasons, replaced),
        unseen_by_interval=unseen,
        replaced=replaced,
        segment_km=segment_km,
        line_km=line_km,
        flow_lost=max(1 - assessment.project.settings.pressure_pct / 100, 0.0),
        longest_interval_years=plan.deadlines.longest_interval_years,
    )
    intervals = sweep(basis, part(progress, 0.35, 0.9))
    work: list[Work] = []
    for each in intervals:
        progress(0.9 + 0.1 * len(work) / len(intervals))
        work.append(_work(assessment, basis, each))
    return RiskPlan(
        assessment, planning, consequence, found, newborn, basis, tuple(intervals), tuple(work),
        best_of(intervals),
    )  # fmt: skip


def _with_cluster_spans(assessment: Assessment) -> Line:
    """Each row of a cluster reaches as far as the cluster does."""
    line, groups, boxes = assessment.line, assessment.clusters.groups, assessment.clusters.boxes
    return replace(
        line,
        distance_m=groups.spread(boxes.distance_m, line.distance_m),
        length_mm=groups.spread(boxes.length_mm, line.length_mm),
    )


def _like_the_unseen(assessment: Assessment) -> Ints:
    """The corrosion that stands for unseen defects. A repair that is done takes none away."""
    line, plan = assessment.line, assessment.plan
    done = plan.marked_done & line.assessable & ~line.repaired & (line.cluster < 0)
    rows = distinct(np.append(plan.at_risk, np.flatnonzero(done)))
    return rows[~line.is_crack[rows]]


def _credit(planning: Planning) -> tuple[object, ...]:
    return planning.settings.credit, planning.settings.survived_mpa, planning.settings.survived_on


def _is_own(assessment: Assessment, index: Ints) -> np.ndarray:
    """Whether a row's probability is that of its own size, and not of its cluster's."""
    if assessment.probabilities is assessment.own_probabilities:
        return np.ones(len(index), bool)
    own, counted = assessment.own_probabilities.failed, assessment.probabilities.failed
    return (own[index] == counted[index]).all(axis=1)


def _planned(assessment: Assessment, basis: Basis, programme: Programme) -> Planned:
    """A joint that is brought forward goes under its lead; one put off, under all that wait."""
    joints, year = basis.joints, np.floor(programme.ends)
    rows = np.flatnonzero(joints.of >= 0)
    joint, due = joints.of[rows], np.floor(assessment.plan.verdicts.due_years[rows])
    waits = ~joints.is_pinned[joint] & (due < year[joint])
    leads = (rows == joints.lead[joint]) & (programme.why[joint] >= 0) & (year[joint] < due)
    leads &= year[joint] < np.floor(joints.due[joint])
    put_off = np.where(
        programme.why == WHYS.index(Why.OVER_LIMIT), programme.why, WHYS.index(Why.WAITS)
    )
    why, chosen = np.where(waits, put_off[joint], programme.why[joint]), waits | leads
    return Planned(rows[chosen], year[joint][chosen], why[chosen])


def _work(assessment: Assessment, basis: Basis, programme: Programme) -> Work:
    plan, until = assessment.plan, basis.until(programme.interval_years)
    schedule = schedule_of(
        assessment.clusters,
        replace(plan.verdicts, until_years=until),
        plan.firm_years,
        assessment.condition.erf,
        np.where(plan.schedule.moved, plan.schedule.year, np.nan),
        _planned(assessment, basis, programme),
        assessment.project.settings.dig_gap_m,
    )
    before = schedule.listed & (schedule.year < until)
    return Work(int(before.sum()), len(np.unique(schedule.dig[before])))
