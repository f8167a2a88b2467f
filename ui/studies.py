"""The jobs that run on request beside the assessment: the pressure sweep and the check."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from engine.model.progress import Progress
from engine.model.sections import Text
from ui.document import Document
from ui.jobs import Jobs
from ui.line_workspace import LineWorkspace
from widgets.probability_plot import LINE
from widgets.table_data import TableData

if TYPE_CHECKING:
    from engine.assessment import Assessment
    from engine.studies.check import Check
    from engine.studies.sweep import SweepPoint


class Studies(QObject):
    """Their results belong to one state of the project, and go when it changes."""

    checked = Signal(str)

    def __init__(self, document: Document, jobs: Jobs, panels: LineWorkspace) -> None:
        super().__init__(panels)
        self._document, self._jobs, self._panels = document, jobs, panels
        self.sweep: tuple[SweepPoint, ...] = ()
        self.check: Check | None = None
        # While docks are being arranged, each is reported as visible for a moment.
        self._settled = QTimer(self, singleShot=True, interval=150)
        self._settled.timeout.connect(self._sweep_if_in_view)
        document.line_changed.connect(self._forget)
        document.results_changed.connect(self._follow_results)
        panels.probability.sweep_wanted.connect(self.run_sweep)
        panels.docks["sweep"].visibilityChanged.connect(lambda: self._settled.start())

    def run_sweep(self) -> None:
        results = self._document.results
        if (
            results
            and self._document.is_current
            and not (self.sweep or self._jobs.is_running("sweep"))
        ):
            self._say("Assessing the line at other pressures…")
            work = partial(_sweep, results.assessment)
            stopped = "The sweep was stopped. Turn to another tab and back to run it again."
            self._jobs.start(
                "sweep",
                "Sweeping the pressure",
                work,
                self._show_sweep,
                lambda _: self._say(stopped),
            )

    def run_check(self) -> None:
        """Of what the probability plot shows."""
        from engine.studies.check import monte_carlo_check

        results, scope = self._document.results, self._panels.probability.scope.currentIndex()
        assert results
        chosen, index = self._document.selection, self._panels.probability.charts[scope].index
        work = partial(monte_carlo_check, results.assessment, index, None, 0)

        def done(check: "Check") -> None:
            from engine.reports.details import check_sentence, check_table

            self.check = check
            self._panels.check.show_sections(
                [Text(title, (check_sentence(check),)), check_table(check)]
            )
            if scope == LINE or np.array_equal(chosen, self._document.selection):
                self._panels.probability.show_check(scope, check)
            self.checked.emit(check_sentence(check))

        title = self._panels.probability.scope.currentText()
        self.checked.emit("")
        self._jobs.start("check", "Sampling", work, done)

    def _say(self, text: str) -> None:
        self._panels.sweep.empty_text = text
        self._panels.sweep.viewport().update()

    def _forget(self) -> None:
        self._jobs.drop("sweep", "check")
        self.sweep, self.check = (), None
        self._panels.probability.forget_studies()
        self._panels.check.show_sections([])
        self._panels.sweep.show_table(TableData(), self._document.units)

    def _follow_results(self) -> None:
        if self.sweep:
            self._show_sweep(self.sweep)
        else:
            self._settled.start()

    def _sweep_if_in_view(self) -> None:
        if not self._panels.docks["sweep"].visibleRegion().isEmpty():
            self.run_sweep()

    def _show_sweep(self, points: "tuple[SweepPoint, ...]") -> None:
        from engine.reports.tables import sweep_table

        assert self._document.results
        self.sweep = points
        table = sweep_table(self._document.results.assessment, points)
        self._panels.sweep.show_table(TableData.of(table), self._document.units)
        self._panels.probability.show_sweep(points)


def _sweep(assessment: "Assessment", progress: Progress) -> "tuple[SweepPoint, ...]":
    from engine.studies.sweep import pressure_sweep

    return pressure_sweep(assessment, progress=progress)
