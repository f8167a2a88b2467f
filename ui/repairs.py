"""The user's decisions on the selected repairs."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QWidget

from engine.model.arrays import Ints, distinct
from engine.model.project import Action
from engine.model.settings import HORIZON_YEARS
from engine.strength.acceptance import Verdict
from ui.dialogs.records import MoveDialog
from ui.document import NOTHING, Document

if TYPE_CHECKING:
    from engine.assessment import Assessment


class Repairs:
    def __init__(self, document: Document, window: QWidget) -> None:
        self._document, self._window = document, window
        self._known: tuple[object, object, tuple[Ints, Ints, Ints]] | None = None

    def open_ones(self) -> Ints:
        """The selected defects that are not repaired yet."""
        return self._sorted_out()[0]

    def decided_ones(self) -> Ints:
        return self._sorted_out()[1]

    def digs(self) -> Ints:
        return self._sorted_out()[2]

    def _sorted_out(self) -> tuple[Ints, Ints, Ints]:
        """Once for each selection, which may be of millions: many commands ask."""
        results, chosen = self._document.results, self._document.selection
        if not results:
            self._known = None
            return NOTHING, NOTHING, NOTHING
        if not (self._known and self._known[0] is results and self._known[1] is chosen):
            plan = results.assessment.plan
            rows = slice(None) if len(chosen) == len(plan.marked_done) else chosen
            is_open = plan.verdicts.verdict[rows] != Verdict.REPAIRED
            is_decided = plan.marked_done[rows] | plan.schedule.moved[rows]
            digs = plan.schedule.dig[rows]
            self._known = results, chosen, (chosen[is_open], chosen[is_decided], digs[digs > 0])
        return self._known[2]

    def select_whole_digs(self) -> None:
        assert self._document.results
        dig = self._document.results.assessment.plan.schedule.dig
        self._document.select(np.flatnonzero(np.isin(dig, self.digs())))

    def move(self, under_plan: "Assessment | None" = None) -> None:
        """Of a whole dig only its repairs are moved: the rest of the joint follows them."""
        assert self._document.results
        found, chosen = under_plan or self._document.results.assessment, self.open_ones()
        timeline, schedule = found.line.timeline, found.plan.schedule
        heads = distinct(found.clusters.standing_for[chosen])
        if schedule.listed[heads].any():
            heads = heads[schedule.listed[heads]]
        chosen = heads
        years = range(timeline.assessed.year, timeline.inspected.year + HORIZON_YEARS + 1)
        planned = timeline.calendar_year(int(min(schedule.year[chosen].min(), HORIZON_YEARS)))
        question = f"Repair {self._named(chosen)} in:"
        due = timeline.dates(found.plan.verdicts.due_years[chosen].min(keepdims=True))[0]
        if not np.isnat(due):
            question = f"Due by {due}. {question}"

        def move() -> None:
            year, reason = int(dialog.year.currentText()), dialog.reason.text().strip()
            name = f"Move {self._named(chosen)} to {year}"
            self._document.decide(name, self._with_members(heads), Action.MOVE, year, reason)

        dialog = MoveDialog(question, years, int(planned), self._window)
        dialog.accepted.connect(move)
        dialog.open()

    def mark_done(self) -> None:
        chosen = self._with_members(self.open_ones())
        self._document.select(distinct(np.append(self._document.selection, chosen)))
        self._document.decide(f"Mark {self._named(chosen)} done", chosen, Action.DONE)

    def _with_members(self, positions: Ints) -> Ints:
        """The row that stands for a cluster in the schedule brings the others."""
        assert self._document.results
        standing_for = self._document.results.assessment.clusters.standing_for
        is_given = np.zeros(len(standing_for), bool)
        is_given[positions] = True
        return np.flatnonzero(is_given | is_given[standing_for])

    def reset(self) -> None:
        assert self._document.results
        head, chosen = self._document.results.assessment.clusters.standing_for, self.decided_ones()
        chosen = self._with_members(head[chosen])
        self._document.decide(f"Reset {self._named(chosen)}", chosen, Action.RESET)

    def _named(self, positions: Ints) -> str:
        from engine.reports.words import rows

        assert self._document.results
        return rows(self._document.results.frame["row"].to_numpy()[positions].tolist(), 3)
