"""The planning stage: from each defect's condition and probability to what is to be done."""

from dataclasses import dataclass

import numpy as np

from engine.growth.forecast import Forecast
from engine.model.arrays import Bools, Ints
from engine.model.line import Line
from engine.model.progress import Progress
from engine.model.project import Project
from engine.planning.condition import Condition
from engine.planning.deadlines import Deadlines, deadlines_of
from engine.planning.outlook import Outlook, outlook_of
from engine.planning.restriction import Restriction, restriction_of
from engine.planning.schedule import Schedule, decided, schedule_of
from engine.planning.verdicts import Verdicts, verdicts_of
from engine.reliability.fast import Probabilities


@dataclass(frozen=True, eq=False)
class Plan:
    marked_done: Bools
    deadlines: Deadlines
    verdicts: Verdicts
    schedule: Schedule
    restriction: Restriction | None
    at_risk: Ints
    """The defects that make up the line's probability: assessed, unrepaired, counted once."""
    outlook: Outlook

    @property
    def planned(self) -> Bools:
        """The repairs before the next inspection. Later ones are an outlook."""
        return self.schedule.listed & (self.schedule.year < self.verdicts.until_years)

    @property
    def planned_digs(self) -> int:
        return len(np.unique(self.schedule.dig[self.planned]))


def plan_of(
    project: Project,
    line: Line,
    forecast: Forecast,
    condition: Condition,
    probabilities: Probabilities,
    progress: Progress,
) -> Plan:
    settings = project.settings
    done, moved_to = decided(line, project.decisions_in_force())
    repaired = line.repaired | done
    deadlines = deadlines_of(line, condition.reported, project.rules, settings)
    verdicts = verdicts_of(line, condition, probabilities.failed, deadlines, repaired, settings)
    schedule = schedule_of(line, verdicts, condition.erf, moved_to, settings.dig_gap_m)
    restriction = restriction_of(line, forecast, condition, verdicts, schedule, settings)
    at_risk = np.flatnonzero(line.assessable & line.counted & ~repaired)
    outlook = outlook_of(line, probabilities, at_risk, schedule.year, settings.segment_m, progress)
    return Plan(done, deadlines, verdicts, schedule, restriction, at_risk, outlook)
