"""The Line workspace: its panels, and how they follow the document and its one selection."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from engine.model.arrays import Ints
from engine.model.dossier import Subject
from engine.model.progress import Progress
from engine.model.sections import Section
from ui.records import COMMANDS, RecordCommands
from ui.shell import Shell
from ui.workspace import Workspace
from widgets.acceptance_chart import AcceptancePanel
from widgets.array_table import ArrayTable
from widgets.background import LONG
from widgets.cluster_panel import ClusterPanel
from widgets.defect_table import DefectTable
from widgets.headline_bar import HeadlineBar
from widgets.line_map import LineMap
from widgets.probability_plot import SEGMENT, SELECTION, ProbabilityPlot
from widgets.record_panel import RecordPanel
from widgets.schedule_panel import SchedulePanel
from widgets.text_panel import TextPanel
from widgets.tool_row import tool_button, under_buttons

if TYPE_CHECKING:
    from ui.results import Focus, Results

_COLUMNS = (
    (
        53,
        (
            ("defects", "clusters", "not-assessed", "basis"),
            ("schedule", "segments", "sweep", "records"),
        ),
    ),
    (47, (("map", "acceptance", "details"), ("probability", "check"))),
)
_STALE_AFTER_MS = 400
"""A recalculation that ends sooner does not make the window flash."""
_SEGMENTS = (
    "segment", "from_m", "to_m", "defects", "repairs", "pof_now", "pof_next", "warning_level_next",
    "pof_next_repaired", "leak_next", "rupture_next", "not_assessed",
)  # fmt: skip
_SWEEP = (
    "pressure_pct", "inlet_mpa", "repairs_now", "repairs", "digs", "failures_per_km_yr",
    "failures_per_km_yr_repaired", "pof_next",
)  # fmt: skip
_NOT_ASSESSED = ("row", "distance_m", "joint", "event", "why", "depth_pct", "comment")


class LineWorkspace(Workspace):
    def __init__(self, shell: Shell) -> None:
        self.headline = HeadlineBar()
        super().__init__(shell, "line", "Line", _COLUMNS, self.headline)
        self._document, self._jobs, actions = shell.document, shell.jobs, shell.commands
        document = shell.document
        self._records = RecordCommands(shell)
        self.clusters = ClusterPanel()
        self.records = RecordPanel([actions["measure"], actions["vendor-pressure"]])
        repairs = [actions[name] for name in ("whole-dig", "move", "done", "reset")]
        self.defects, self.schedule = DefectTable(), SchedulePanel(repairs)
        self.map, self.acceptance = LineMap(), AcceptancePanel()
        self.probability = ProbabilityPlot(actions["check"])
        self.segments = ArrayTable(_SEGMENTS, empty="The listing has no distances.")
        self.sweep = ArrayTable(_SWEEP, empty="Assessing the line at other pressures…")
        self.not_assessed = ArrayTable(_NOT_ASSESSED, empty="Every anomaly was assessed.")
        self.details = TextPanel("Select a defect to see its details and working.")
        self.check = TextPanel("Press Check by Monte Carlo, in the Probability panel.")
        self.basis = TextPanel()
        self._details = under_buttons(self.details, [actions["measure"], actions["withdraw"]])
        panels: dict[str, tuple[str, QWidget]] = {
            "defects": ("Defects", self.defects),
            "clusters": ("Clusters", self.clusters),
            "records": ("Records", self.records),
            "not-assessed": ("Not assessed", self.not_assessed),
            "basis": ("Cautions and inputs", self.basis),
            "schedule": ("Schedule", self.schedule),
            "segments": ("Segments", self.segments),
            "sweep": ("Pressure sweep", self.sweep),
            "map": ("Line map", self.map),
            "acceptance": ("Acceptance chart", self.acceptance),
            "details": ("Selected defect", self._details),
            "probability": ("Probability", self.probability),
            "check": ("Monte Carlo", self.check),
        }
        for name, (title, panel) in panels.items():
            self.add(name, title, _holder(panel))
        self._panels = [panel for _, panel in panels.values()]

        self._views = self.defects.view, self.schedule.view, self.clusters.view
        for view in self._views:
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            view.addActions([actions["details"], *repairs, actions["check"]])
            view.addActions([actions[name] for name in COMMANDS])
            view.doubleClicked.connect(actions["details"].trigger)
        for source in (self.defects.view, self.schedule.view, self.map.plot, self.acceptance.plot):
            source.selected.connect(self._select)
        self.clusters.view.selected.connect(self._select_clusters)
        self.clusters.rule_chosen.connect(self._set_rule)
        self.records.view.selected.connect(self._select_records)
        self.records.withdrawn.connect(self._records.withdraw_listed)
        self.segments.selected.connect(self._select_segments)
        self._scope: int | None = None
        self._details_shown: list[Section] = []
        self._notes_shown: object = None
        document.project_changed.connect(self._follow_notes)
        self._steps: list[Callable[[], None]] = []
        self._following: list[Callable[[], None]] = []
        """The panels of a long line take a selection one at a time."""
        self._stepper = QTimer(self, interval=5)
        self._stepper.timeout.connect(self._step)
        document.results_changed.connect(self._show_results)
        document.selection_changed.connect(self._show_selection)
        self._stale_timer = QTimer(self, singleShot=True, interval=_STALE_AFTER_MS)
        self._stale_timer.timeout.connect(self._show_stale)
        document.stale_changed.connect(self._follow_staleness)
        self.headline.link_clicked.connect(self._follow_link)

    @property
    def is_ready(self) -> bool:
        return self._document.results is not None

    @property
    def is_drawn(self) -> bool:
        return not (self._steps or self._following)

    def find(self) -> None:
        self.reveal("defects")
        self.defects.search.setFocus()
        self.defects.search.selectAll()

    def _follow_staleness(self) -> None:
        if self._document.is_current or self._document.failure:
            self._stale_timer.stop()
            self._show_stale()
        elif not self._stale_timer.isActive():
            self._stale_timer.start()

    def _show_stale(self) -> None:
        document = self._document
        reason = "" if document.is_current else document.failure or "Recalculating…"
        self.headline.show_stale(reason, can_retry=bool(document.failure))
        if self.docks["defects"].widget().isEnabled() == bool(reason):
            self.paint_in_turn()
        for dock in self.docks.values():
            dock.widget().setEnabled(not reason)
        if document.failure and document.results is None:
            self.shell.say("Nothing is assessed yet. Confirm the Settings to try again.")

    def _follow_link(self, name: str) -> None:
        if name == "recalculate":
            self._document.recalculate()
        else:
            self.reveal(name)

    def _select(self, positions: Ints) -> None:
        if not self._steps:
            self._scope = SELECTION
            self._document.select(positions)

    def _set_rule(self, rule: str) -> None:
        if project := self._document.project:
            settings = project.settings.replace(interaction=rule)
            name = f"Clusters: {self.clusters.rule.currentText()}"
            self._document.edit(name, replace(project, settings=settings))

    def _select_clusters(self, clusters: Ints) -> None:
        if results := self._document.results:
            self._select(np.flatnonzero(np.isin(results.assessment.clusters.of, clusters)))

    def _select_records(self, records: Ints) -> None:
        if (results := self._document.results) and not self._steps:
            positions = results.record_positions[records]
            self._select(np.unique(positions[positions >= 0]))

    def _offer_by_hand(self) -> None:
        """That command belongs to a workspace which is made after this one."""
        action = self.shell.commands.get("by-hand")
        if action and action not in self.defects.view.actions():
            for view in self._views:
                view.insertAction(self.shell.commands["measure"], action)
            self._details.findChildren(QHBoxLayout)[0].insertWidget(0, tool_button(action))

    def _select_segments(self, segments: Ints) -> None:
        if (results := self._document.results) and not self._steps:
            self._scope = SEGMENT if len(segments) == 1 else SELECTION
            segment_of = results.assessment.plan.outlook.segment_of
            self._document.select(np.flatnonzero(np.isin(segment_of, segments)))
            self.segments.select(segments)
            if self._following:
                self._following.append(partial(self.segments.select, segments))

    def _show_results(self) -> None:
        """One panel at each turn of the event loop, so that the window keeps answering."""
        self._jobs.drop("focus")
        self._following = []
        results = self._document.results
        if results is None:
            self._steps = []
            for panel in self._panels:
                panel.hide()
            self.defects.filter.setCurrentIndex(0)
            self.defects.search.clear()
            return
        self._offer_by_hand()
        units, defects = results.units, results.defects
        rule = results.assessment.project.settings.interaction
        synthetic = results.assessment.project.run.synthetic
        self.headline.show_headline(results.headline, results.assumed, results.cautions, synthetic)
        method = results.assessment.condition.method.name
        self._steps = [
            partial(self.defects.show_table, defects, units),
            partial(self.schedule.show_table, results.schedule, results.yearly_work, units),
            partial(self.map.show_line, defects, results.line_map, units),
            partial(self.acceptance.show_chart, defects, results.acceptance, method, units),
            partial(self.segments.show_table, results.segments, units),
            partial(self.not_assessed.show_table, results.not_assessed, units),
            partial(self.clusters.show_table, results.clusters, rule, results.interaction, units),
            partial(self.records.show_table, results.records, units),
            partial(self.basis.show_sections, results.basis),
            *(panel.show for panel in self._panels if panel.isHidden()),
            self._show_selection,
        ]
        self._stepper.start()

    def _step(self) -> None:
        if steps := self._steps or self._following:
            steps.pop(0)()
        else:
            self._stepper.stop()

    def _show_selection(self) -> None:
        results, selection = self._document.results, self._document.selection
        if results is None or self._steps:
            return
        found = results.assessment
        panels = self.defects.view, self.schedule.view, self.map, self.acceptance
        steps: list[Callable[[], None]] = [
            *(partial(panel.select, selection) for panel in panels),
            lambda: self.clusters.view.select(found.clusters.of[selection]),
            lambda: self.segments.select(found.plan.outlook.segment_of[selection]),
        ]
        if len(results.defects) > LONG:
            self._following = steps
            self._stepper.start()
        else:
            for step in steps:
                step()
        self._jobs.start("focus", "", partial(_focus, results, selection), self._show_focus)

    def _show_focus(self, focus: "Focus") -> None:
        scope, self._scope = self._scope, None
        self.probability.show_charts(focus.charts, scope, self._document.units)
        self._details_shown = focus.details
        self._show_details()

    def _show_details(self) -> None:
        from engine.storage.notes import note_sections

        document, sections, notes = self._document, self._details_shown, []
        if document.project and document.results and len(document.selection) == 1:
            subject = Subject(int(document.results.ids[document.selection[0]]))
            notes = note_sections(document.project, subject)
        self._notes_shown = document.project and document.project.dossier
        self.details.show_sections([*sections[:1], *notes, *sections[1:]])

    def _follow_notes(self) -> None:
        project = self._document.project
        if project and self._details_shown and project.dossier != self._notes_shown:
            self._show_details()


def _holder(panel: QWidget) -> QWidget:
    """Lets a dock take its place empty. Showing all panels in one go would stall the window."""
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(panel)
    panel.hide()
    return holder


def _focus(results: "Results", selection: Ints, progress: Progress) -> "Focus":
    from ui.results import focus_of

    return focus_of(results, selection, progress)
