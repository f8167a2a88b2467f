"""The Reliability workspace: one case's variables, and what has been found about it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QSpinBox, QWidget

from engine.model.case import MAX_YEARS, SAMPLER_NAMES, Case, KeptCase, Workbench
from engine.model.errors import InputError
from engine.model.flaw_settings import FLAW_METHOD_NAMES
from engine.model.progress import Progress, part
from engine.model.sections import Text
from ui.child import Child, call_in_child
from ui.shell import Shell
from ui.workspace import Workspace
from widgets.chart_view import ChartPanel
from widgets.defect_banner import DefectBanner
from widgets.style import choice_box, lay_out, narrow_box, plain_label
from widgets.text_panel import TextPanel
from widgets.tool_row import tool_button, under_buttons
from widgets.workbench_variables import CorrelationTable, VariableTable

if TYPE_CHECKING:
    from engine.studies.workbench import Findings

_COLUMNS = (
    (48, (("variables",),)),
    (
        52,
        (
            ("samplers", "sensitivity", "level3", "table"),
            ("years", "convergence", "sweeps", "shares"),
        ),
    ),
)
_REMEMBERED = 40
_CALCULATING = "Calculating…"
_STUDY = "Press Whole study, to run every sampler and the sweeps over pressure, depth and grade."
_LEVEL3 = (
    "For a case that was made from the Defect workspace: 40 finite-element runs of its shape give "
    "the probability by year. They take some minutes."
)
_FIRST, _ASKED = "workbench", "workbench-asked"


class ReliabilityWorkspace(Workspace):
    _part_done = Signal(object, object)

    def __init__(self, shell: Shell) -> None:
        self.headline = DefectBanner()
        super().__init__(shell, "reliability", "Reliability", _COLUMNS, self.headline)
        self._document, actions = shell.document, shell.commands
        self._id: int | None = None
        self._shown: KeptCase | None = None
        self._waiting = _CALCULATING
        self._found: dict[KeptCase, Findings] = {}
        self.chooser, self.method = narrow_box("Case"), narrow_box("Method")
        self.sampler = choice_box("Sampler", list(SAMPLER_NAMES.values()))
        self.year, self.years = QSpinBox(maximum=MAX_YEARS), QSpinBox(maximum=MAX_YEARS)
        self.seed = QSpinBox(maximum=99_999)
        self.cov = QDoubleSpinBox(minimum=0.3, maximum=30.0, decimals=1, suffix=" %")
        self.variables, self.correlations = VariableTable(), CorrelationTable()
        self.notes = plain_label(wrap=True)
        self.notes.setMargin(6)
        self.compared, self.sensitivity = TextPanel(_STUDY), TextPanel()
        self.level3, self.table = TextPanel(_LEVEL3), TextPanel()
        self.by_year, self.convergence = ChartPanel(titled=False), ChartPanel(_STUDY, False)
        self.sweeps, self.shares = ChartPanel(_STUDY), ChartPanel()
        self.add("variables", "Variables", self._form())
        samplers = QWidget()
        buttons = [tool_button(actions[name]) for name in ("case-study", "case-sampler")]
        lay_out(samplers, [buttons[0], None, self.sampler, buttons[1]], self.compared)
        self.add("samplers", "Samplers", samplers)
        self.add(
            "sensitivity", "Sensitivity", under_buttons(self.sensitivity, [actions["case-segment"]])
        )
        self.add("level3", "Level 3", under_buttons(self.level3, [actions["case-level3"]]))
        self.add("table", "Years", self.table)
        self.add("years", "By year", self.by_year)
        self.add("convergence", "Convergence", self.convergence)
        self.add("sweeps", "Sweeps", self.sweeps)
        self.add("shares", "Indices", self.shares)

        self._document.project_changed.connect(self._follow)
        self._document.units_changed.connect(self._show)
        self._document.started.connect(self._forget)
        self._part_done.connect(self._arrived)
        self.chooser.activated.connect(lambda: self.turn_to(self.chooser.currentData()))
        self.method.activated.connect(self._choose_method)
        for table in (self.variables, self.correlations):
            table.edited.connect(self._edit_case)
            table.refused.connect(shell.jobs.refused)
        # A saved project opens without the samplers' libraries, until this is looked at.
        for dock in self.docks.values():
            dock.visibilityChanged.connect(lambda: QTimer.singleShot(0, self, self._follow))

    def _form(self) -> QWidget:
        actions, settings, panel = self.shell.commands, QWidget(), QWidget()
        boxes: dict[str, Any] = {"Year": self.year, "of": self.years}
        boxes |= {"CoV": self.cov, "Seed": self.seed}
        tips = ("The year that is reported", "The last year", "The target", "It repeats a run")
        row: list[QWidget | None] = [self.method]
        for (name, box), tip in zip(boxes.items(), tips, strict=True):
            box.setKeyboardTracking(False)
            box.setAccessibleName(tip)
            box.setToolTip(tip)
            box.valueChanged.connect(self._edit_run)
            row += [plain_label(name), box]
        lay_out(settings, row, self.variables, self.correlations, self.notes)
        buttons = [tool_button(actions[name]) for name in ("case-open", "case-save", "case-report")]
        lay_out(panel, [self.chooser, *buttons], settings)
        return panel

    @property
    def workbench(self) -> Workbench:
        return self._document.project.workbench if self._document.project else Workbench()

    @property
    def kept(self) -> KeptCase | None:
        every = self.workbench.cases
        return next((each for each in every if each.id == self._id), every[-1] if every else None)

    @property
    def found(self) -> "Findings | None":
        """Of the case as it stands."""
        return self._found.get(_key(self.kept)) if self.kept else None

    @property
    def is_ready(self) -> bool:
        return self.kept is not None

    def turn_to(self, case_id: int) -> None:
        self._id = case_id
        self.shell.show(self.name)
        self._follow()

    def edit(self, name: str, workbench: Workbench) -> None:
        assert self._document.project
        self._document.edit(name, replace(self._document.project, workbench=workbench))

    def run(self, label: str, work: Callable[..., "Findings"], *arguments: Any, dock: str) -> None:
        """work(the case, *arguments, progress), in a process that leaves the window its GIL."""
        kept = self.kept
        self.start(label, lambda progress: call_in_child(progress, work, kept, *arguments), dock)

    def run_in_parts(self, label: str, parts: Sequence[tuple[Any, Any, float]]) -> None:
        """Each part is shown as it arrives, and stays if the rest is cancelled."""
        kept = self.kept

        def work(progress: Progress) -> None:
            child, done = Child(), 0.0
            try:
                for function, argument, share in parts:
                    step, done = part(progress, done, done + share), done + share
                    self._part_done.emit(kept, child.call(step, function, kept, argument))
            finally:
                child.close()

        self._raise("samplers", "convergence")
        self.shell.jobs.start(f"{_ASKED} convergence", label, work, lambda _: None)

    def _raise(self, *docks: str) -> None:
        for dock in docks:
            if not self.docks[dock].isHidden():
                self.docks[dock].raise_()

    def start(self, label: str, work: Callable[[Progress], "Findings"], dock: str) -> None:
        """That dock comes to the front with the result."""
        kept = self.kept
        assert kept

        def done(found: "Findings") -> None:
            self._arrived(kept, found)
            if kept == self.kept:
                self._raise(dock)

        self.shell.jobs.start(f"{_ASKED} {dock}", label, work, done)

    def _edit_case(self, name: str, case: Case) -> None:
        assert self.kept
        self.edit(name, self.workbench.with_case(replace(self.kept, case=case)))

    def _choose_method(self) -> None:
        from engine.studies.workbench_cases import with_method

        assert self.kept
        try:
            self._edit_case(
                "Choose the method", with_method(self.kept.case, self.method.currentData())
            )
        except InputError:
            self._show()
            self.shell.jobs.refused.emit(
                "That method needs the yield strength. Type its mean first."
            )

    def _edit_run(self) -> None:
        kept, year, years = self.kept, self.year.value(), self.years.value()
        assert kept
        year, years = (year, max(year, years)) if year != kept.year else (min(year, years), years)
        cov = self.cov.value() / 100
        case = replace(kept.case, years=years)
        changed = replace(kept, case=case, year=year, seed=self.seed.value(), cov=cov)
        self.edit(f"Change the run of {kept.name}", self.workbench.with_case(changed))

    def _forget(self) -> None:
        self._found.clear()
        self.shell.jobs.drop(*(f"{_ASKED} {dock}" for dock in self.docks))
        self._shown = None
        self._follow()

    def _follow(self) -> None:
        kept = self.kept
        if kept is None:
            self._shown = None
            self.shell.jobs.drop(_FIRST)
        elif any(dock.isVisible() for dock in self.docks.values()):
            self.chooser.clear()
            for each in self.workbench.cases:
                self.chooser.addItem(each.name, each.id)
            self.chooser.setCurrentIndex(self.chooser.findData(kept.id))
            if kept != self._shown:
                self._shown, self._waiting = kept, _CALCULATING
                self.shell.jobs.drop(_FIRST)
                self._show()
                if not (self.found and self.found.by_year):
                    arrived, work = partial(self._arrived, kept), partial(_first_look, kept)
                    self.shell.jobs.start(_FIRST, "Sampling", work, arrived, self._stopped)

    def _stopped(self, reason: str) -> None:
        self._waiting = f"{reason} Change any value to calculate again."
        self.headline.show_message(self._waiting)

    def _arrived(self, kept: KeptCase, found: "Findings") -> None:
        old = self._found.pop(_key(kept), None)
        self._found[_key(kept)] = old.merged(found) if old else found
        if len(self._found) > _REMEMBERED:
            del self._found[next(iter(self._found))]
        if kept == self.kept:
            self._show_findings()

    def _show(self) -> None:
        if not (kept := self.kept):
            return
        case = kept.case
        boxes: tuple[Any, ...] = (self.year, self.years, self.cov, self.seed)
        for box, value in zip(
            boxes, (kept.year, case.years, 100 * kept.cov, kept.seed), strict=True
        ):
            box.blockSignals(True)
            box.setValue(value)
            box.blockSignals(False)
        self.method.clear()
        for method in case.methods:
            self.method.addItem(FLAW_METHOD_NAMES[method], method)
        self.method.setCurrentIndex(self.method.findData(case.method))
        self.variables.show_case(case, self._document.units)
        self.correlations.show_case(case)
        self.notes.setText(" ".join((case.failure, *kept.notes)))
        self._show_findings()

    def _show_findings(self) -> None:
        kept, found, units = self.kept, self.found, self._document.units
        self.shell.refresh()
        if not (kept and found and found.by_year):
            self.headline.show_message(self._waiting)
            for text in (self.compared, self.sensitivity, self.level3, self.table):
                text.show_sections(())
            for panel in (self.by_year, self.convergence, self.sweeps, self.shares):
                panel.show_charts(())
            return
        from engine.reports import workbench as sections
        from engine.reports import workbench_charts as charts
        from engine.reports import workbench_words as words
        from engine.reports.manual_headline import ManualHeadline

        said = (
            words.answer(kept, found),
            words.basis(kept, found),
            " ".join(words.doubts(kept, found)),
        )
        self.headline.show_headline(ManualHeadline(None, *said, ""))
        self.compared.show_sections(sections.compared_sections(kept, found))
        self.sensitivity.show_sections(sections.sensitivity_sections(kept, found))
        self.level3.show_sections(sections.level3_sections(kept, found, units))
        self.table.show_sections(
            [Text("", found.by_year.warnings), sections.year_table("", found.by_year)]
        )
        self.by_year.show_charts([charts.by_year_chart(found)])
        self.convergence.show_charts([charts.convergence_chart(found)] * bool(found.compared))
        self.sweeps.show_charts([charts.sweep_chart(sweep, units) for sweep in found.sweeps])
        shares, own, segment = [], found.sensitivity, found.segment
        if own and own.indices:
            shares.append(charts.sensitivity_chart("This defect", own.indices, own.factors))
        if segment and segment.indices:
            shares.append(charts.sensitivity_chart("Its segment", segment.indices, None))
        self.shares.show_charts(shares)


def _key(kept: KeptCase) -> KeptCase:
    return replace(kept, name="")


def _first_look(kept: KeptCase, progress: Progress) -> "Findings":
    """The reports load here too, off the GUI thread."""
    import engine.reports.manual_headline
    import engine.reports.workbench  # noqa: F401
    from engine.studies.workbench import first_look

    return first_look(kept, progress)
