"""The Plan workspace. The plan, its what-ifs and its options are each worked out when in view."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from engine.model.arrays import Ints, distinct
from engine.model.sections import Text
from ui.plan_commands import PlanCommands
from ui.repairs import Repairs
from ui.shell import Shell
from ui.workspace import Workspace
from widgets.background import LONG
from widgets.chart_view import ChartPanel
from widgets.plan_banner import PlanBanner
from widgets.plan_table import PlanTablePanel
from widgets.text_panel import TextPanel
from widgets.tool_row import under_buttons

if TYPE_CHECKING:
    from engine.reports.plan import CostedPlan
    from engine.studies.plan_what_ifs import Alternative
    from ui.plan_view import View

_COLUMNS = (
    (
        50,
        (
            ("interval", "compared", "what-ifs", "options"),
            ("digs", "defects", "joints", "segments"),
        ),
    ),
    (50, (("budget", "by-year", "inputs", "consequence"), ("heat", "per-km", "risk", "curve"))),
)
_TITLES = {
    "interval": "Cost by interval", "compared": "Compared", "what-ifs": "What-ifs",
    "digs": "Digs", "defects": "By risk", "joints": "By risk per cost", "segments": "Segments",
    "budget": "Budget", "inputs": "Cautions and inputs", "consequence": "Consequence",
    "heat": "Heat map", "per-km": "Probability per km", "risk": "Risk by year",
    "curve": "Risk removed", "by-year": "Cost by year", "options": "Options",
}  # fmt: skip
_PLACE = ("row", "distance_m", "joint", "consequence_class")
_TABLES = {
    "digs": (
        ("year", "dig", *_PLACE[:3], "reason", "verdict", _PLACE[3], "risk", "due", "limits"),
        "The plan has no repair before the next inspection.",
    ),
    "defects": (("rank", *_PLACE, "risk", "risk_so_far_pct", "dig_year"), "No defect has a risk."),
    "joints": (
        ("rank", *_PLACE, "risk", "dig_cost", "risk_per_cost", "risk_so_far_pct", "dig_year"),
        "There is nothing to dig.",
    ),
    "segments": (
        ("segment", "from_m", "to_m", "risk", "risk_repaired", "pof_per_km", "pof_per_km_repaired"),
        "The listing has no distances.",
    ),
}
_OTHERS = ("what-ifs", "options")
_STALE_AFTER_MS = 300


def _is_long(view: "View") -> bool:
    return len(view.costed.plan.assessment.line.table) > LONG


def _of_view(name: str, *arguments: Any) -> Any:
    from ui import plan_view

    return getattr(plan_view, name)(*arguments)


class PlanWorkspace(Workspace):
    def __init__(self, shell: Shell, repairs: Repairs) -> None:
        self._document, self._jobs = document, _ = shell.document, shell.jobs
        self.view: View | None = None
        self._years: int | None = None
        """The interval that the user has chosen to look at."""
        self._asked: tuple[object, ...] = ()
        self._answered: tuple[object, ...] = ()
        self._failure = ""
        self._others: dict[str, tuple[Alternative, ...]] = {}
        self._risk_of: tuple[object, ...] = ()
        self._is_selection_shown = False
        self._unfilled: list[str] = []
        """A long line's panels take a new plan one at a time, and are grey until then."""
        self.commands = PlanCommands(shell, repairs, lambda: self.shown)
        do = shell.commands
        self.headline = PlanBanner([do["plan-inputs"], do["adopt"], do["withdraw-plan"]])
        super().__init__(shell, "plan", "Plan", _COLUMNS, self.headline)
        pins = [do["pin-repair"], do["reset"]]
        self.tables = {
            name: PlanTablePanel(*table, pins * (name != "segments"))
            for name, table in _TABLES.items()
        }
        self.texts = {name: TextPanel(wraps=False) for name in ("budget", "compared", *_OTHERS)}
        self.texts["inputs"] = TextPanel()
        self.charts = {name: ChartPanel(titled=False) for name in ("interval", "by-year", "per-km")}
        self.charts |= {name: ChartPanel() for name in ("heat", "risk", "curve", "consequence")}
        self._panels: dict[str, QWidget] = {**self.tables, **self.texts, **self.charts}
        buttons = {
            "what-ifs": [do["scenarios"]],
            "options": [do["take-option"], do["replacements"]],
            "consequence": [do["stretches"], do["places"], do["import-consequence"]],
        }
        # While docks are being arranged, each is reported as visible for a moment.
        self._settled = QTimer(self, singleShot=True, interval=40)
        self._settled.timeout.connect(self._ask)
        self._stale = QTimer(self, singleShot=True, interval=_STALE_AFTER_MS)
        self._stale.timeout.connect(self._show_state)
        self._filler = QTimer(self, singleShot=True, interval=5)
        self._filler.timeout.connect(self._fill)
        for name, title in _TITLES.items():
            panel = under_buttons(self._panels[name], buttons.get(name, ()))
            self.add(name, title, panel).visibilityChanged.connect(lambda: self._settled.start())
        for signal in (document.results_changed, document.stale_changed, document.project_changed):
            signal.connect(self._follow)
        document.started.connect(self._forget)
        document.selection_changed.connect(self._follow_selection)
        for name, table in self.tables.items():
            table.view.selected.connect(partial(self._select, name))
        self.headline.interval.activated.connect(lambda place: self.choose(place + 1))
        self.headline.link_clicked.connect(self._follow_link)
        self.charts["interval"].plot.scene().sigMouseClicked.connect(self._clicked)

    @property
    def is_ready(self) -> bool:
        return self._document.results is not None

    @property
    def _inputs(self) -> tuple[object, ...]:
        """Empty while the line's own results are out of date."""
        results, project = self._document.results, self._document.project
        if not (results and project and self._document.is_current):
            return ()
        return results.assessment, project.planning, results.units, self._years

    @property
    def is_current(self) -> bool:
        return bool(self.view and self._inputs and self._inputs == self._answered)

    @property
    def shown(self) -> "CostedPlan | None":
        """The plan with whatever what-ifs and options it has, unless it is out of date."""
        if not (self.view and self.is_current):
            return None
        what_ifs, options = (self._others.get(name, ()) for name in _OTHERS)
        return replace(self.view.costed, what_ifs=what_ifs, options=options)

    def choose(self, years: int) -> None:
        """The interval that would be shown anyway is no choice, and follows later edits."""
        if self.view:
            costed = self.view.costed
            usual = costed.adopted_years or costed.plan.best.interval_years
            self._years = None if years == usual else years
            self._follow()

    def _clicked(self, event: Any) -> None:
        box = self.charts["interval"].plot.getViewBox()
        is_left = event.button() == Qt.MouseButton.LeftButton
        if self.is_current and is_left and box.sceneBoundingRect().contains(event.scenePos()):
            years = round(box.mapSceneToView(event.scenePos()).x())
            if 1 <= years <= self.headline.interval.count():
                self.choose(years)

    def _forget(self) -> None:
        self._jobs.drop("plan", "plan-risk", "consequence", *_OTHERS)
        self.view, self._years, self._failure, self._others = None, None, "", {}
        self._asked = self._answered = self._risk_of = ()
        self._unfilled = []
        self.headline.clear()
        self._show_state()

    def _follow(self) -> None:
        results, view = self._document.results, self.view
        is_left = view and results and view.costed.plan.assessment is not results.assessment
        if results is None or (is_left and not self.headline.isVisible()):
            self._forget()  # Or it would keep an old assessment in memory.
        if self._inputs != self._asked:
            self._jobs.drop("plan")
            self._asked, self._failure = (), ""
        if self._inputs[:2] != self._answered[:2]:
            self._jobs.drop(*_OTHERS)
            self._others = {name: found for name, found in self._others.items() if found}
        if self.is_current or self._document.failure:
            self._show_state()
        elif not self._stale.isActive():
            self._stale.start()
        self._settled.start()
        self.shell.refresh()

    def _follow_link(self, name: str) -> None:
        if name != "recalculate":
            self.reveal(name)
        elif self._document.failure:
            self._document.recalculate()
        else:
            self._asked, self._failure = (), ""
            self._follow()

    def _is_seen(self, name: str) -> bool:
        return not self.docks[name].visibleRegion().isEmpty()

    def _ask(self) -> None:
        results, inputs = self._document.results, self._inputs
        if self._unfilled or not (results and inputs and self.headline.isVisible()):
            return
        if self.view and self.is_current:
            self._show_selection()
            self._ask_for_more(self.view)
        elif inputs != self._asked:
            self._asked, previous = inputs, self.view and self.view.costed.plan
            given = results.assessment, self._document.project, results.units, self._years, previous
            work = partial(_of_view, "view_of", *given)
            self._jobs.start("plan", "Planning", work, partial(self._show, inputs), self._stopped)
            if not self.view:
                self._show_state()

    def _ask_for_more(self, view: "View") -> None:
        selection = self._document.selection
        if self._is_seen("risk") and self._risk_of != (asked := (view, selection.tobytes())):
            self._risk_of, work = asked, partial(_of_view, "risk_of", view.costed, selection)
            self._jobs.start("plan-risk", "", work, self._show_risk)
        for name in _OTHERS:
            if not self._is_seen(name):
                if not (self._others.get(name) or self._jobs.is_running(name)):
                    self._others.pop(name, None)
            elif name not in self._others:
                self._others[name] = ()
                self._say(name, "Planning each case…")
                work = partial(_of_view, "alternatives_of", name, view.costed.plan)
                self._jobs.start(
                    name,
                    f"Working out the {name}",
                    work,
                    partial(self._show_others, name),
                    partial(self._say, name, more="Turn to another tab and back to try again."),
                )

    def _say(self, name: str, text: str, more: str = "") -> None:
        self.texts[name].show_sections([Text("", (text, more))])

    def _stopped(self, reason: str) -> None:
        self._failure = reason
        self._show_state()

    def _show(self, inputs: tuple[object, ...], view: "View") -> None:
        if not self.view or self.view.costed.plan is not view.costed.plan:
            self._jobs.drop(*_OTHERS)
            self._others = {}
        self.view, self._answered, costed = view, inputs, view.costed
        self._jobs.drop("plan-risk")
        self.headline.show_headline(view.headline, costed.is_schedule, view.cautions)
        self.headline.show_intervals(view.intervals, costed.programme.interval_years - 1)
        self._unfilled = list(self._panels)
        if _is_long(view):
            for panel in self._panels.values():
                panel.setEnabled(False)
        self._show_state()
        self._fill()
        self.shell.refresh()

    def _fill(self) -> None:
        while (view := self.view) and self._unfilled:
            name = self._unfilled.pop(0)
            self._show_state_of(name)  # First, since a chart takes the colours of that state.
            self._fill_panel(name, view)
            if _is_long(view):
                self._filler.start()
                return
        self._follow_selection()

    def _fill_panel(self, name: str, view: "View") -> None:
        if name in view.charts:
            why = "No defect has a risk." if name == "curve" else "The listing has no distances."
            self.charts[name].empty.setText(why)
        if name in self.charts:
            self.charts[name].show_charts(view.charts.get(name, ()))
        elif name in self.tables:
            self.tables[name].show_table(*view.tables[name], view.units)
        elif name not in self._others:
            self.texts[name].show_sections(view.sections.get(name, ()))
        elif self._others[name]:
            self._show_others(name, self._others[name])

    def _show_others(self, name: str, found: "tuple[Alternative, ...]") -> None:
        from engine.reports.plan_sections import alternative_sections

        assert self.view
        self._others[name], plan = found, self.view.costed.plan
        sections = alternative_sections(plan, _TITLES[name], found, self.view.units)
        self.texts[name].show_sections(sections or [Text("", ("There are none.",))])
        self.shell.refresh()

    def _show_risk(self, charts: Any) -> None:
        self.charts["risk"].which.clear()  # A new selection comes first.
        self.charts["risk"].charts = ()
        self.charts["risk"].show_charts(charts)

    def _show_state(self) -> None:
        self._stale.stop()
        failure = self._document.failure or self._failure
        self.headline.show_stale("" if self.is_current else failure or "Planning…", bool(failure))
        for name in self._panels:
            if name not in self._unfilled:
                self._show_state_of(name)

    def _show_state_of(self, name: str) -> None:
        self._panels[name].setEnabled(self.is_current)
        self._panels[name].setVisible(self.view is not None)

    def _select(self, name: str, keys: Ints) -> None:
        if not (self.view and self.is_current):
            return
        if name == "segments":
            segment_of = self.view.costed.scheduled.plan.outlook.segment_of
            self._document.select(np.flatnonzero(np.isin(segment_of, keys)))
            self.tables[name].view.select(keys)
        else:
            self._document.select(keys)

    def _follow_selection(self) -> None:
        self._settled.start()
        self._is_selection_shown = False
        self._show_selection()

    def _show_selection(self) -> None:
        """Not while another workspace is in view."""
        if self._is_selection_shown or self._unfilled or not self.headline.isVisible():
            return
        if self.view and self.is_current:
            chosen, self._is_selection_shown = self._document.selection, True
            segments = distinct(self.view.costed.scheduled.plan.outlook.segment_of[chosen])
            for name, table in self.tables.items():
                table.view.select(segments if name == "segments" else chosen)
