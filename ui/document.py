"""The open project: its edits with undo, its results, and the selection that all panels share."""

import datetime
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.model.arrays import Ints
from engine.model.dossier import Change, Entry, Revision, Stamp
from engine.model.progress import Progress
from engine.model.project import Action, Decision, Project
from engine.model.units import UnitSystem
from engine.storage import audit
from ui.jobs import Jobs

if TYPE_CHECKING:
    from engine.studies.manual import ManualResult
    from ui.results import Results

NOTHING: Ints = np.empty(0, np.int64)


class Document(QObject):
    project_changed = Signal()
    line_changed = Signal()
    """The project changed in a way that puts the line's results out of date."""
    results_changed = Signal()
    stale_changed = Signal()
    units_changed = Signal()
    selection_changed = Signal()
    edited = Signal(str)
    started = Signal()
    """Another piece of work, or none, has taken the place of the last."""

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self.undo_stack = QUndoStack(self)
        self.project: Project | None = None
        self.results: Results | None = None
        self.units = UnitSystem.SI
        self.selection = NOTHING
        """Positions in the defect table."""
        self.failure = ""
        """Why the results were not brought up to date."""
        self._typing: tuple[str, Project] | None = None
        """The field that is being typed in, and the project before the first key."""

    @property
    def is_current(self) -> bool:
        """Whether the line's results are those of the project as it stands, in the chosen units."""
        results, project = self.results, self.project
        if not (results and project and results.units is self.units):
            return False
        return results.assessment.project.assesses_like(project)

    @property
    def has_line(self) -> bool:
        return bool(self.project and self.project.runs)

    @property
    def is_modified(self) -> bool:
        """Whether closing would lose something. An undo, too, adds to the audit trail."""
        return self.project is not None and not self.undo_stack.isClean()

    def stamp(self) -> Stamp:
        return Stamp.now(str(QSettings().value("name", "")))

    def start(self, project: Project | None) -> None:
        """A new piece of work, with nothing to undo."""
        self.undo_stack.clear()
        self.results, self.selection, self._typing = None, NOTHING, None
        self._take(project and audit.started(project, self.stamp()))
        self.results_changed.emit()
        self.started.emit()

    def edit(self, name: str, project: Project, typing_in: str = "", reason: str = "") -> None:
        """Edits in a row that name the same field as typed in are one step to undo and audit."""
        if self.project is not None and project != self.project:
            self.undo_stack.push(_Edit(name, self, self.project, project, typing_in, reason))
            self.edited.emit(name)

    def decide(
        self, name: str, positions: Ints, action: Action, year: int | None = None, reason: str = ""
    ) -> None:
        if self.project and self.results:
            ids, today = self.results.ids[positions], datetime.date.today()
            decisions = (Decision(key, action, today, year) for key in ids.tolist())
            self.edit(name, self.project.with_decisions(decisions), reason=reason)

    def issue(self, revision: Revision) -> None:
        """For good: it cannot be undone."""
        if self.project:
            self._add_history(audit.with_revision(self.project, revision))
            self.edited.emit(f"Issue revision {revision.number}")

    def keep_level3(self, result: "ManualResult") -> None:
        """Its numbers are work, to be saved and autosaved. No undo removes them."""
        from engine.storage.level3 import with_level3_kept

        if not (before := self.project):
            return
        after = with_level3_kept(before, result, self.stamp())
        if after.dossier.trail is not before.dossier.trail:
            self.end_typing()
        if after is not before:
            self.undo_stack.resetClean()
            self._take(after)

    def give_reason(self, step: int, reason: str) -> None:
        """For a step of the audit trail, counted from 1. The step itself stays as it is."""
        if self.project and reason.strip():
            about = Change(f"Step {step}: {self.project.dossier.trail[step - 1].action}")
            self.note_in_trail("Give a reason", (about,), reason.strip())

    def note_in_trail(self, action: str, changes: tuple[Change, ...], reason: str) -> None:
        """A step that edits nothing."""
        if self.project:
            entry = Entry(self.stamp(), action, changes, reason)
            self._add_history(audit.with_entry(self.project, entry))

    def end_typing(self) -> None:
        """The next key starts a new step of the audit trail."""
        self._typing = None

    def _add_history(self, project: Project) -> None:
        self.end_typing()
        self.undo_stack.resetClean()
        self._take(project)

    def _record(self, action: str, project: Project, typing_in: str = "", reason: str = "") -> None:
        assert self.project
        before = self._typing[1] if self._typing and self._typing[0] == typing_in else self.project
        self._typing = (typing_in, before) if typing_in else None
        self.undo_stack.resetClean()
        self._take(audit.recorded(before, project, action, self.stamp(), reason))

    def set_units(self, units: UnitSystem) -> None:
        if units is not self.units:
            self.units = units
            self.units_changed.emit()
            self.recalculate()

    def select(self, positions: Ints) -> None:
        positions = np.sort(positions, kind="stable")
        if not np.array_equal(positions, self.selection):
            self.selection = positions
            self.selection_changed.emit()

    def recalculate(self) -> None:
        self.failure = ""
        if self.project is None or not self.project.runs:
            self._jobs.drop("assess")
            if self.results:
                self.results, self.selection = None, NOTHING
                self.results_changed.emit()
        else:
            work = partial(_results, self.project, self.units, self.results)
            self._jobs.start("assess", "Assessing", work, self._arrived, self._stopped)
        self.stale_changed.emit()

    def _take(self, project: Project | None) -> None:
        before, self.project = self.project, project
        self.project_changed.emit()
        if not (before and project and self.results and before.assesses_like(project)):
            self.line_changed.emit()
            self.recalculate()

    def _arrived(self, results: "Results") -> None:
        if (
            self.results
            and len(self.selection)
            and not np.array_equal(self.results.ids, results.ids)
        ):
            chosen = self.results.ids[self.selection]
            self.selection = np.flatnonzero(np.isin(results.ids, chosen))
        self.results = results
        self.results_changed.emit()
        self.stale_changed.emit()

    def _stopped(self, reason: str) -> None:
        self.failure = reason
        self.stale_changed.emit()


def _results(
    project: Project, units: UnitSystem, previous: "Results | None", progress: Progress
) -> "Results":
    from ui.results import results_of

    return results_of(project, units, previous.assessment if previous else None, progress)


class _Edit(QUndoCommand):
    def __init__(
        self,
        name: str,
        document: Document,
        before: Project,
        after: Project,
        typing_in: str,
        reason: str,
    ) -> None:
        super().__init__(name)
        self._document, self._before, self._after = document, before, after
        self._typing_in, self._reason, self._was_undone = typing_in, reason, False

    def id(self) -> int:
        return 1 if self._typing_in else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other._typing_in != self._typing_in:
            return False
        self._after = other._after
        return True

    def redo(self) -> None:
        if self._was_undone:
            self._document._record(f"Redo: {self.text()}", self._after, reason=self._reason)
        else:
            self._document._record(self.text(), self._after, self._typing_in, self._reason)

    def undo(self) -> None:
        self._was_undone = True
        self._document._record(f"Undo: {self.text()}", self._before)
