"""The Defect workspace: an assessment by hand, whose results follow the typing."""

import math
import re
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from engine.model.crack import CRACK_METHOD_NAMES
from engine.model.errors import InputError
from engine.model.flaw_settings import FLAW_METHOD_NAMES
from engine.model.grid import Scan
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress
from engine.model.sections import Table
from engine.model.units import UnitSystem
from ui.shell import Shell
from ui.workspace import Workspace
from widgets.chart_view import ChartTabs
from widgets.defect_banner import DefectBanner
from widgets.defect_form import DefectForm, name_of
from widgets.flaw_plot import FlawPlot
from widgets.grid_map import GridMap
from widgets.method_results import MethodResults
from widgets.style import lay_out, narrow_box, plain_label
from widgets.tool_row import tool_button
from widgets.view3d import PipeView

if TYPE_CHECKING:
    from engine.studies.crack import CrackResult
    from engine.studies.manual import ManualResult
    from ui.crack_results import FoundCrack
    from ui.defect_results import Found, Shown

_COLUMNS = ((26, (("form",),)), (41, (("results",),)), (33, (("profiles",), ("view",))))
_STALE_AFTER_MS = 300
"""A result that arrives sooner does not make the window flash."""
_NO_FLAW = "The flaw is drawn here, once its sizes and the pipe's are given."
_NO_LIFE = "A crack's growth is drawn here, once its sizes and the MAOP are given."
_NO_MANUAL = "Select a defect and press Assess by hand, or import a grid from the Defect menu."
_SLOT = "by-hand"


class DefectWorkspace(Workspace):
    result_changed = Signal()

    def __init__(self, shell: Shell) -> None:
        self.headline = DefectBanner()
        super().__init__(shell, "defect", "Defect", _COLUMNS, self.headline)
        self._document, actions = shell.document, shell.commands
        self._id: int | None = None
        self._assessed: tuple[ManualAssessment, UnitSystem, str] | None = None
        self._found: Found | None = None
        self._choices_for_crack = False
        self.result: ManualResult | None = None
        """Of what is typed now, with any Level 3; None while there is none."""
        self.crack_result: CrackResult | None = None
        """In its place, where what is typed is a crack."""
        self.level3: Any = None
        self.form = DefectForm(
            [actions[name] for name in ("grid-open", "grid-paste", "grid-type", "grid-edit")],
            [actions["table-paste"], actions["table-open"]],
        )
        self.chooser, self.results = narrow_box("Assessment"), MethodResults()
        self.plot, self.map, self.view = FlawPlot(), GridMap(), PipeView(_NO_FLAW)
        self._empty = plain_label(_NO_MANUAL, wrap=True)
        self._no_life = plain_label(_NO_LIFE, wrap=True)
        for label in (self._empty, self._no_life):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pictures = QStackedWidget()
        self.crack_sizes, self.crack_life, self._below = ChartTabs(), ChartTabs(), QStackedWidget()
        for lower in (self.view, self.crack_life, self._no_life):
            self._below.addWidget(lower)
        for picture in (self._empty, self.plot, self.map, self.crack_sizes):
            self._pictures.addWidget(picture)
        self._to_listing, self._repaired, self._history = (
            tool_button(actions[name]) for name in ("use-measured", "repaired", "history")
        )
        self._next_steps, panel = QWidget(), QWidget()
        lay_out(self._next_steps, [self._history, self._to_listing, self._repaired, None])
        tools = [tool_button(actions[name]) for name in ("new-defect", "rename-defect")]
        lay_out(panel, [self.chooser, *tools], self.form, self._next_steps)
        self.add("form", "Pipe and flaw", panel)
        self.add("results", "Results", self.results)
        self.add("profiles", "Grid and profiles", self._pictures)
        self.add("view", "3D view", self._below)

        self._stale = QTimer(self, singleShot=True, interval=_STALE_AFTER_MS)
        self._stale.timeout.connect(self._show_stale)
        self._document.project_changed.connect(self._follow)
        self._document.units_changed.connect(self._follow)
        self.form.edited.connect(self.edit)
        self.form.problem_changed.connect(self._follow)
        self.form.refused.connect(shell.jobs.refused)
        self.chooser.activated.connect(lambda: self.turn_to(self.chooser.currentData()))
        self.results.governing_chosen.connect(self._choose_governing)
        self.map.scan_edited.connect(self._edit_scan)

    @property
    def manual(self) -> ManualAssessment | None:
        every = self._document.project.manual if self._document.project else ()
        return next((each for each in every if each.id == self._id), every[-1] if every else None)

    @property
    def is_ready(self) -> bool:
        return self.manual is not None

    @property
    def is_crack(self) -> bool:
        return self.manual is not None and self.manual.flaw.shape == "crack"

    @property
    def profiles_title(self) -> str:
        return "Crack size" if self.is_crack else "Grid and profiles"

    def choose(self, manual_id: int) -> None:
        self._id = manual_id
        self._follow()

    def turn_to(self, manual_id: int) -> None:
        self.choose(manual_id)
        self.shell.show(self.name)
        self.docks["results"].raise_()  # Not Level 3's tab, or the policy's, of another flaw.

    def edit(self, name: str, manual: ManualAssessment, typing_in: str = "") -> None:
        assert self._document.project
        self._id = manual.id
        self._document.edit(name, self._document.project.with_manual(manual), typing_in)

    def show_level3(self, level3: Any) -> None:
        """For what is typed now: it goes with the next change."""
        self.level3 = level3
        if self.result and self._found and self._found.result:
            from ui.defect_results import shown_of

            self._show_result(shown_of(self._found.result, level3, self._document.units))

    def _choose_governing(self, method: str | None) -> None:
        assert self.manual
        if self.is_crack:
            settings = self.manual.crack.settings.replace(crack_method=method)
            chosen = replace(self.manual, crack=replace(self.manual.crack, settings=settings))
        else:
            chosen = replace(self.manual, flaw=self.manual.flaw.replace(governing=method))
        self.edit(f"Choose the method of {chosen.name}", chosen)

    def _edit_scan(self, name: str, scan: Scan) -> None:
        assert self.manual
        self.edit(name, replace(self.manual, scan=scan))

    def _follow(self) -> None:
        manual, units, project = self.manual, self._document.units, self._document.project
        is_crack = self.is_crack
        self.docks["profiles"].setWindowTitle(self.profiles_title)
        self.docks["view"].setWindowTitle("Crack life" if is_crack else "3D view")
        if manual is None or project is None:
            self._below.setCurrentWidget(self.view)
            self._assessed = self._found = None
            self._withdraw()
            self._empty.setText(_NO_MANUAL)
            self._pictures.setCurrentWidget(self._empty)
            self.view.clear(_NO_FLAW)
            return
        self.chooser.clear()
        for each in project.manual:
            self.chooser.addItem(each.name, each.id)
        self.chooser.setCurrentIndex(self.chooser.findData(manual.id))
        has_line = self._document.has_line
        self._next_steps.setVisible(has_line or is_crack)
        self._history.setVisible(is_crack)
        self._to_listing.setVisible(has_line and not is_crack)
        self._repaired.setVisible(has_line)
        self.form.show_manual(manual, units)
        if self._assessed == (manual, units, self.form.problem):
            return
        if self._choices_for_crack != is_crack:  # The other kind's methods must not be chosen.
            self._choices_for_crack = is_crack
            self.results.show_choices({}, None)
        self._assessed = (manual, units, self.form.problem)
        self._withdraw()
        self._stale.start()
        if is_crack and not self.form.problem:
            work = partial(_found_crack, manual, units)
            self.shell.jobs.start(_SLOT, "", work, self._crack_arrived, self._stopped)
        elif not self.form.problem:
            label = "Assessing the grid" * (manual.flaw.shape == "grid")
            self.shell.jobs.start(
                _SLOT, label, partial(_found, manual, units), self._arrived, self._stopped
            )

    def _withdraw(self) -> None:
        self.shell.jobs.drop(_SLOT)
        self.result = self.crack_result = None
        self.result_changed.emit()
        self.shell.refresh()

    def _show_stale(self) -> None:
        if self.result is None and self.crack_result is None and self.manual:
            self._show_nothing(self.form.problem or "Calculating…")
            self.map.setEnabled(not self.form.problem)  # While it calculates, editing may go on.

    def _stopped(self, reason: str) -> None:
        self._assessed = None
        self.map.setEnabled(False)
        self._show_nothing(f"{reason} Change any value to calculate again.")

    def _show_nothing(self, message: str) -> None:
        self._stale.stop()
        self.headline.show_message(message)
        for panel in (self.results.body, self.plot, self.view, self.crack_sizes, self.crack_life):
            panel.setEnabled(False)

    def _arrived(self, found: "Found") -> None:
        manual, units, self._found = self.manual, self._document.units, found
        assert manual
        self._stale.stop()
        offered = {each.method for each in found.result.results} if found.result else set()
        names = {
            k: v for k, v in FLAW_METHOD_NAMES.items() if k in offered or k == manual.flaw.governing
        }
        self.results.show_choices(names, manual.flaw.governing)
        if found.shown:
            self._show_result(found.shown)
        else:
            assert found.error
            self._show_nothing(in_form_words(found.error))
            self.results.show_results(Table("", (), ()), 0, (), (), ())
            self._show_pictures()
        self.view.setEnabled(True)
        self._below.setCurrentWidget(self.view)
        if found.relief:
            self.view.show_relief(found.relief, units)
        else:
            self.view.clear("Point readings have no shape to draw." if found.flaw else _NO_FLAW)

    def _crack_arrived(self, found: "FoundCrack") -> None:
        assert self.manual
        self._stale.stop()
        self._found = None
        self.results.show_choices(CRACK_METHOD_NAMES, self.manual.crack.settings.crack_method)
        self.crack_sizes.show_charts(found.charts[:2])
        self.crack_life.show_charts(found.charts[2:])
        self._empty.setText(_NO_FLAW)
        self._pictures.setCurrentWidget(self.crack_sizes if found.charts else self._empty)
        self._below.setCurrentWidget(self.crack_life if found.charts[2:] else self._no_life)
        if found.shown:
            self.crack_result = found.result
            self._show_methods(found.shown)
        else:
            assert found.error
            self._show_nothing(in_form_words(found.error))
            self.results.show_results(Table("", (), ()), 0, (), (), ())

    def _show_result(self, shown: "Shown") -> None:
        self.result = shown.result
        self._show_pictures()
        self._show_methods(shown)

    def _show_methods(self, shown: "Shown") -> None:
        result = shown.result
        governs = next(n for n, each in enumerate(result.results) if each is result.governing)
        self.headline.show_headline(shown.headline)
        self.results.body.setEnabled(True)
        self.results.show_results(
            shown.methods, governs, shown.workings, shown.advice, shown.inputs
        )
        self.result_changed.emit()
        self.shell.refresh()

    def _show_pictures(self) -> None:
        result, units = self.result, self._document.units
        manual, flaw = result.manual if result else self.manual, self._found and self._found.flaw
        stretch = result.stretch_mm if result else None
        assert manual
        if manual.flaw.shape == "grid" and manual.scan:
            areas, findings = (
                (result.parts.areas, result.parts.grid_findings) if result else ((), ())
            )
            self.map.setEnabled(True)
            self.map.show_scan(
                manual.scan, flaw.wall_mm if flaw else math.nan, units, stretch, areas, findings
            )
            self._pictures.setCurrentWidget(self.map)
        elif flaw:
            self.plot.setEnabled(True)
            self.plot.show_flaw(flaw, stretch, units)
            self._pictures.setCurrentWidget(self.plot)
        else:
            self._empty.setText(_NO_FLAW)
            self._pictures.setCurrentWidget(self._empty)


def _found(manual: ManualAssessment, units: UnitSystem, progress: Progress) -> "Found":
    from ui.defect_results import found_of

    return found_of(manual, units, progress)


def _found_crack(manual: ManualAssessment, units: UnitSystem, progress: Progress) -> "FoundCrack":
    from ui.crack_results import found_crack

    return found_crack(manual, units, progress)


def in_form_words(error: InputError) -> str:
    if keys := getattr(error, "keys", ()):
        return f"Still needed: {', '.join(name_of(key) for key in keys)}."
    return re.sub(r" \(--[a-z-]+\)", "", str(error))
