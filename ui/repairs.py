"""The user's decisions on the selected repairs."""

import numpy as np
from PySide6.QtWidgets import QWidget

from engine.model.arrays import Ints
from engine.model.project import Action
from engine.model.settings import HORIZON_YEARS
from engine.strength.acceptance import Verdict
from ui.dialogs.prompts import choose_item
from ui.document import NOTHING, Document


class Repairs:
    def __init__(self, document: Document, window: QWidget) -> None:
        self._document, self._window = document, window

    def open_ones(self) -> Ints:
        """The selected defects that are not repaired yet."""
        results, chosen = self._document.results, self._document.selection
        if not results:
            return NOTHING
        return chosen[results.assessment.plan.verdicts.verdict[chosen] != Verdict.REPAIRED]

    def decided_ones(self) -> Ints:
        results, chosen = self._document.results, self._document.selection
        if not results:
            return NOTHING
        plan = results.assessment.plan
        return chosen[plan.marked_done[chosen] | plan.schedule.moved[chosen]]

    def digs(self) -> Ints:
        results = self._document.results
        digs = (
            results.assessment.plan.schedule.dig[self._document.selection] if results else NOTHING
        )
        return digs[digs > 0]

    def select_whole_digs(self) -> None:
        assert self._document.results
        dig = self._document.results.assessment.plan.schedule.dig
        self._document.select(np.flatnonzero(np.isin(dig, self.digs())))

    def move(self) -> None:
        """Of a whole dig only its repairs are moved: the rest of the joint follows them."""
        assert self._document.results
        found, chosen = self._document.results.assessment, self.open_ones()
        timeline, schedule = found.line.timeline, found.plan.schedule
        if schedule.listed[chosen].any():
            chosen = chosen[schedule.listed[chosen]]
        years = range(timeline.assessed.year, timeline.inspected.year + HORIZON_YEARS + 1)
        planned = timeline.calendar_year(int(min(schedule.year[chosen].min(), HORIZON_YEARS)))
        question = f"Repair {self._named(chosen)} in:"
        due = timeline.dates(found.plan.verdicts.due_years[chosen].min(keepdims=True))[0]
        if not np.isnat(due):
            question = f"Due by {due}. {question}"

        def move_to(year: str) -> None:
            name = f"Move {self._named(chosen)} to {year}"
            self._document.decide(name, chosen, Action.MOVE, int(year))

        choose_item(self._window, "Move", question, [*map(str, years)], str(planned), move_to)

    def mark_done(self) -> None:
        chosen = self.open_ones()
        self._document.decide(f"Mark {self._named(chosen)} done", chosen, Action.DONE)

    def reset(self) -> None:
        chosen = self.decided_ones()
        self._document.decide(f"Reset {self._named(chosen)}", chosen, Action.RESET)

    def _named(self, positions: Ints) -> str:
        from engine.reports.words import rows

        assert self._document.results
        return rows(self._document.results.frame["row"].to_numpy()[positions].tolist(), 3)
