"""On opening a project: whether its numbers come out as they were saved."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDialogButtonBox, QVBoxLayout, QWidget

import engine
from engine.model.dossier import Change
from engine.model.progress import Progress
from engine.model.units import UnitSystem
from ui.shell import Shell
from widgets.form_dialog import FittedDialog
from widgets.text_panel import TextPanel

if TYPE_CHECKING:
    from engine.storage.project_file import Saved
    from engine.storage.verification import Verification


class DifferencesDialog(FittedDialog):
    def __init__(self, found: "Sequence[Verification]", units: UnitSystem, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("The numbers differ")
        self.text, buttons = TextPanel(), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.text.show_sections([section for each in found for section in each.sections(units)])
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        layout = QVBoxLayout(self)
        layout.addWidget(self.text)
        layout.addWidget(buttons)
        self.resize(760, 520)


class Reopening(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._shell, self._document = shell, shell.document
        self._waiting: Saved | None = None
        self._document.started.connect(self._forget)
        self._document.stale_changed.connect(self._start)

    def check(self, saved: "Saved") -> None:
        self._waiting = saved
        self._start()

    def _forget(self) -> None:
        self._waiting = None
        self._shell.jobs.drop("reopen")

    def _start(self) -> None:
        """Once the line's results are there, so that they are not computed twice."""
        saved, results = self._waiting, self._document.results
        if not saved or (self._document.has_line and not results):
            return
        self._waiting = None

        def work(progress: Progress) -> "list[Verification]":
            from engine.storage.verification import verify

            assessment = results.assessment if results else None
            return verify(saved.project, saved.outcomes, progress, assessment)

        def done(found: "list[Verification]") -> None:
            if differing := [each for each in found if not each.same]:
                self._record(differing)
                DifferencesDialog(differing, self._document.units, self._shell.window).open()
            elif waiting := [each.subject for each in found if each.level3_governed]:
                self._shell.say(
                    f"Level 3 governed {', '.join(waiting)}, and must be run again (F7). "
                    "The other numbers are the same as saved."
                )
            elif len(found) < len(saved.project.manual) + bool(saved.project.runs):
                self._shell.say("It was saved without all of its results, to compare these with.")
            else:
                when = f"{saved.stamp.when:%Y-%m-%d}"
                self._shell.say(
                    f"Same numbers as saved on {when} (wallwise {saved.stamp.version})."
                )

        self._shell.jobs.start("reopen", "", work, done)

    def _record(self, differing: "list[Verification]") -> None:
        """The next save keeps the new numbers, so the trail keeps the main ones of the old."""
        for each in differing:
            verdicts = [change for change in each.defects if change.what.endswith(", verdict")]
            changes = (*each.defaults, *each.results, *verdicts) or (Change(each.subject),)
            action = f"Recompute under wallwise {engine.__version__}"
            self._document.note_in_trail(action, changes, each.sentence)
