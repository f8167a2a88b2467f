"""The planning stage: from each defect's condition and probability to what is to be done."""

from dataclasses import dataclass, replace

import numpy as np

from engine.growth.forecast import Forecast
from engine.model.arrays import Bools, Floats, Ints
from engine.model.lean import release_memory
from engine.model.progress import Progress
from engine.model.project import Project
from engine.model.settings import Settings
from engine.planning.clustered import Clustered
from engine.planning.coalescence import Joined, joined_of
from engine.planning.condition import Condition
from engine.planning.deadlines import Deadlines, deadlines_of
from engine.planning.outlook import Outlook, outlook_of
from engine.planning.restriction import Restriction, restriction_of
from engine.planning.schedule import Planned, Schedule, decided, schedule_of
from engine.planning.verdicts import Verdicts, verdicts_of
from engine.reliability.fast import Probabilities
from engine.strength.acceptance import Verdict


@dataclass(frozen=True, eq=False)
class Plan:
    marked_done: Bools
    deadlines: Deadlines
    verdicts: Verdicts
    firm_years: Floats
    """The latest time for each repair, whatever it costs: by the code, ERF 1 and 80 % of the
    wall, but not by the target probability."""
    schedule: Schedule
    restriction: Restriction | None
    at_risk: Ints
    """The defects that make up the line's probability: assessed, unrepaired, counted once."""
    probabilities: Probabilities
    """With each cluster's on the row that stands for it."""
    outlook: Outlook
    joined: Joined | None

    @property
    def planned(self) -> Bools:
        """The repairs before the next inspection. Later ones are an outlook."""
        return self.schedule.listed & (self.schedule.year < self.verdicts.until_years)

    @property
    def planned_digs(self) -> int:
        return len(np.unique(self.schedule.dig[self.planned]))


def plan_of(
    project: Project,
    clustered: Clustered,
    forecast: Forecast,
    condition: Condition,
    probabilities: Probabilities,
    progress: Progress,
) -> Plan:
    """From each row's own condition and probabilities, and those of the clusters' boxes."""
    settings, clusters = project.settings, clustered.clusters
    line, boxes, of_boxes = clusters.line, clusters.boxes, clustered.condition
    done, moved_to = decided(line, project.decisions_in_force())
    deadlines = deadlines_of(line, condition.reported, project.rules, settings)
    repaired = line.repaired | done
    verdicts = verdicts_of(line, condition, probabilities.failed, deadlines, repaired, settings)
    box_deadlines = deadlines_of(boxes, of_boxes.reported, project.rules, settings)
    box_verdicts = verdicts_of(
        boxes, of_boxes, clustered.probabilities.failed, box_deadlines, boxes.repaired, settings
    )
    deadlines = clustered.shared_deadlines(deadlines, box_deadlines)
    verdicts = clustered.shared_verdicts(verdicts, box_verdicts)
    erf = clusters.groups.spread(clustered.erf(condition), condition.erf)
    firm = _firm_years(clustered, condition, deadlines, verdicts)
    if joined := joined_of(project, clusters, forecast, verdicts.until_years):
        verdicts, firm = joined.over(verdicts), np.minimum(firm, joined.due_years)
    planned = Planned.of(project.planning.adopted, line)
    schedule = schedule_of(clusters, verdicts, firm, erf, moved_to, planned, settings.dig_gap_m)
    restriction = _restriction(clustered, forecast, condition, verdicts, schedule, settings)
    at_risk = np.flatnonzero(clusters.live & clusters.counted)
    release_memory()
    counted = clustered.over_heads(probabilities)
    outlook = outlook_of(line, counted, at_risk, schedule.year, settings.segment_m, progress)
    return Plan(
        done, deadlines, verdicts, firm, schedule, restriction, at_risk, counted, outlook, joined
    )


def _firm_years(
    clustered: Clustered, condition: Condition, deadlines: Deadlines, verdicts: Verdicts
) -> Floats:
    own, box = (np.minimum(c.erf_years, c.depth_years) for c in (condition, clustered.condition))
    limits = clustered.clusters.groups.spread(clustered.worst(np.minimum, own, box), own)
    later = np.maximum(np.minimum(limits, deadlines.years), verdicts.due_years)
    return np.where(verdicts.verdict <= Verdict.REPAIR, verdicts.due_years, later)


def _restriction(
    clustered: Clustered,
    forecast: Forecast,
    condition: Condition,
    verdicts: Verdicts,
    schedule: Schedule,
    settings: Settings,
) -> Restriction | None:
    clusters, head = clustered.clusters, clustered.clusters.head
    verdict, year, late = verdicts.verdict, schedule.year, schedule.late
    by_row = restriction_of(clusters.line, forecast, condition, verdict, year, late, settings)
    year = np.where(clusters.is_new, year[head], np.inf)
    by_box = restriction_of(
        clusters.boxes,
        clustered.forecast,
        clustered.condition,
        verdict[head],
        year,
        late[head],
        settings,
    )
    if by_box and not (by_row and by_row.inlet_mpa < by_box.inlet_mpa):
        return replace(by_box, defect=int(head[by_box.defect]))
    return by_row
