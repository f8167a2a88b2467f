"""Help, Self-test: it runs in a child process, because PyTorch holds the GIL."""

from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QProgressBar, QVBoxLayout

from engine.model.progress import Progress
from ui.actions import Command
from ui.child import Child
from ui.dialogs.prompts import choose_file
from ui.shell import Shell
from widgets.style import RED
from widgets.text_panel import TextPanel

if TYPE_CHECKING:
    from engine.selftest.run import SelfTest

_SLOT = "selftest"
_RUNNING = (
    "wallwise is recomputing known answers, one of each kind of analysis. That takes about a "
    "minute, and longer the first time. You can go on working."
)


def add_selftest(shell: Shell) -> None:
    def show() -> None:
        dialogs = shell.window.findChildren(SelfTestDialog)
        dialog = next((d for d in dialogs if d.isVisible()), None) or SelfTestDialog(shell)
        dialog.show()
        dialog.raise_()

    tip = "Check this installation against known answers, and save a verification record"
    shell.add_commands({"selftest": Command("&Self-test…", show, tip=tip)})


class SelfTestDialog(QDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._jobs = shell.jobs
        self.setWindowTitle("Self-test")
        self.setProperty("help", "install.md#the-self-test")
        self.answer = QLabel(_RUNNING, wordWrap=True)
        self.bar, self.details = QProgressBar(), TextPanel("The cases will be listed here.")
        self.saved = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        buttons = QDialogButtonBox()
        self.save = buttons.addButton("&Save the record…", QDialogButtonBox.ButtonRole.ActionRole)
        self.leave = buttons.addButton(QDialogButtonBox.StandardButton.Cancel)
        self.save.setEnabled(False)
        layout = QVBoxLayout(self)
        for widget in (self.answer, self.bar, self.details, self.saved, buttons):
            layout.addWidget(widget)
        self.resize(760, 440)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._end)
        self._jobs.changed.connect(self._show_progress)
        self._fraction = [0.0]
        self._jobs.start(
            _SLOT, "Self-test", partial(_run, self._fraction), self._show, self._stopped
        )

    def _show_progress(self) -> None:
        self.bar.setValue(round(100 * self._fraction[0]))

    def _end(self) -> None:
        self._jobs.drop(_SLOT)
        self.deleteLater()

    def _stopped(self, why: str) -> None:
        self.answer.setText(why)
        self.bar.hide()
        self.leave.setText("Close")

    def _show(self, test: "SelfTest") -> None:
        from engine.selftest import record

        self._stopped(record.conclusion(test))
        self.answer.setStyleSheet("font-weight: bold;" + f"color: {RED};" * (not test.passed))
        self.details.show_sections(record.sections(test))
        self.save.setEnabled(True)
        self.save.setDefault(True)

        def write(path: Path) -> None:
            self.saved.setText("Writing…")
            work = partial(record.write_record, test, path)
            self._jobs.start(_SLOT, "Writing the record", work, self._written, self.saved.setText)

        title, name = "Save the verification record", record.file_name(test)
        self.save.clicked.connect(
            lambda: choose_file(self, title, "PDF (*.pdf)", write, "pdf", name)
        )

    def _written(self, path: Path) -> None:
        self.saved.setText(f"The record is {path}")


def _run(fraction: list[float], progress: Progress) -> "SelfTest":
    """The dialog reads the fraction: the jobs tell only that of the newest."""
    from engine.selftest.run import run_selftest

    def noted(done: float) -> None:
        fraction[0] = done
        progress(done)

    import_module("engine.selftest.record")  # Here, and not on the GUI thread.
    child = Child()
    try:
        return run_selftest(progress=noted, call=child.call)
    finally:
        child.close()
