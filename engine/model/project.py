"""The whole state of a piece of work: inspections, settings and decisions."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np

from engine.model.case import Workbench
from engine.model.comparison import Comparison
from engine.model.crack import CrackBasis
from engine.model.dossier import Dossier
from engine.model.growth import GrowthInputs, MonitoredPoint
from engine.model.letterhead import Letterhead
from engine.model.manual import ManualAssessment
from engine.model.planning import Planning
from engine.model.pressure_profile import PressureProfile
from engine.model.records import Records
from engine.model.rules import RuleSet, rule_set
from engine.model.settings import Settings

if TYPE_CHECKING:  # The window starts without pandas.
    from engine.model.run import Run


class Action(StrEnum):
    MOVE = "move"
    """Repair in the stated calendar year."""
    DONE = "done"
    """It has been repaired."""
    RESET = "reset"
    """Back to the computed schedule."""


@dataclass(frozen=True)
class Decision:
    """A dated record on an anomaly's id. Records are only added; the latest for an id holds."""

    anomaly_id: int
    action: Action
    recorded: datetime.date
    year: int | None = None

    def __post_init__(self) -> None:
        if (self.action is Action.MOVE) != (self.year is not None):
            raise ValueError("a move has a year, and no other decision has")


@dataclass(frozen=True)
class Project:
    runs: tuple["Run", ...] = ()
    """Inspections of one line, oldest first. The last is assessed. Work in a ditch needs none."""
    settings: Settings = field(default_factory=Settings)
    code: RuleSet | None = None
    """The rule set that the user chose."""
    pressure_profile: PressureProfile | None = None
    decisions: tuple[Decision, ...] = ()
    records: Records = field(default_factory=Records)
    comparison: Comparison = field(default_factory=Comparison)
    growth: GrowthInputs = field(default_factory=GrowthInputs)
    monitored: tuple[MonitoredPoint, ...] = ()
    manual: tuple[ManualAssessment, ...] = ()
    workbench: Workbench = field(default_factory=Workbench)
    letterhead: Letterhead = field(default_factory=Letterhead)
    dossier: Dossier = field(default_factory=Dossier)
    cracks: CrackBasis = field(default_factory=CrackBasis)
    planning: Planning = field(default_factory=Planning)

    @property
    def run(self) -> "Run":
        return self.runs[-1]

    @property
    def rules(self) -> RuleSet:
        return self.code or rule_set()

    @property
    def growth_model(self) -> str:
        """The user's choice, or else the default for so many runs."""
        is_open = "growth" not in self.settings.given and len(self.runs) > 1
        return "bayes" if is_open else self.settings.growth

    def with_run(self, run: "Run") -> "Project":
        """With the assessed run read anew. Decisions stay, and hold where their ids are found."""
        return replace(self, runs=(*self.runs[:-1], run))

    def with_date(self, date: datetime.date | None) -> "Project":
        return self if date == self.run.date else self.with_run(replace(self.run, date=date))

    def with_decisions(self, decisions: Iterable[Decision]) -> "Project":
        return replace(self, decisions=(*self.decisions, *decisions))

    def with_manual(self, manual: ManualAssessment) -> "Project":
        """With one more manual assessment, or with a new state of the one that has its id."""
        by_id = {old.id: old for old in self.manual} | {manual.id: manual}
        return replace(self, manual=tuple(by_id.values()))

    def assesses_like(self, other: "Project") -> bool:
        """Whether the two differ only in what cannot change the line's results."""
        return other == replace(
            self,
            manual=other.manual,
            monitored=other.monitored,
            workbench=other.workbench,
            letterhead=other.letterhead,
            dossier=other.dossier,
            planning=replace(other.planning, adopted=self.planning.adopted),
        )

    def decisions_in_force(self) -> dict[int, Decision]:
        latest = {decision.anomaly_id: decision for decision in self.decisions}
        return {key: d for key, d in latest.items() if d.action is not Action.RESET}

    def orphans(self) -> list[Decision]:
        """Decisions on anomalies that the assessed run does not have."""
        in_force, ids = self.decisions_in_force(), self.run.anomalies["id"].to_numpy()
        found = set(ids[np.isin(ids, list(in_force))].tolist())
        return [decision for key, decision in in_force.items() if key not in found]
