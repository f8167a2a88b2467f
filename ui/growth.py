"""The Growth workspace. Each panel is worked out when it comes into view."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog, QInputDialog, QVBoxLayout, QWidget

from engine.model.growth import SEVERAL_RUNS, PointSizes
from engine.model.progress import Progress, part
from engine.model.project import Project
from engine.model.settings import DECLARED
from ui.actions import Command
from ui.child import call_in_child
from ui.growth_dialogs import PointDialog
from ui.shell import Shell
from ui.workspace import Workspace
from widgets.array_table import ArrayTable
from widgets.chart_view import ChartPanel
from widgets.style import RED, choice_box, lay_out, plain_label
from widgets.text_panel import TextPanel
from widgets.tool_row import tool_button, under_buttons

if TYPE_CHECKING:
    from engine.assessment import Assessment
    from ui.growth_view import View

_COLUMNS = (
    (48, (("fan", "point-plots"), ("rates", "traces"))),
    (52, (("forecasts", "joining", "points"), ("model", "back-test", "spread"))),
)
_FORECASTS = (
    "row", "depth_pct", "forecast_pct", "low_pct", "high_pct", "depth_rate_mm_yr", "rate_from",
    "distance_m",
)  # fmt: skip
_JOINING = (
    "row", "verdict", "repair_year", "erf_joined", "erf_apart", "pits", "depth_pct", "length_mm",
    "joint", "why",
)  # fmt: skip


def _of_view(name: str, *arguments: Any) -> Any:
    from ui import growth_view

    return getattr(growth_view, name)(*arguments)


class GrowthWorkspace(Workspace):
    def __init__(self, shell: Shell) -> None:
        self._document, self._jobs = shell.document, shell.jobs
        self.view: View | None = None
        self._asked: dict[str, tuple[object, ...]] = {}
        shell.add_commands(self._make_commands())
        do, banner, joining = shell.commands, QWidget(), QWidget()
        self.model_box, self.summary = choice_box("Growth model"), plain_label(wrap=True)
        self.doubt, self._about_joining = plain_label(wrap=True), plain_label(wrap=True)
        self.doubt.setStyleSheet(f"color: {RED}")
        buttons = [tool_button(do[name]) for name in ("back-test", "covariates", "monitor")]
        tools: list[QWidget | None] = [plain_label("Model"), self.model_box, *buttons, None]
        lay_out(banner, tools, self.summary, self.doubt)
        for label in (self.summary, self.doubt):
            label.setContentsMargins(4, 0, 4, 2)
        banner.setSizePolicy(*[banner.sizePolicy().Policy.Expanding] * 2)
        super().__init__(shell, "growth", "Growth", _COLUMNS, banner)
        self.fan, self.rates = ChartPanel("Select a defect that has a depth."), ChartPanel()
        self.traces = ChartPanel("Only the Bayesian model has chains.")
        self.point_plots = ChartPanel("No point is monitored.")
        self.forecasts = ArrayTable(_FORECASTS, ("-forecast_pct",), "There is no metal loss.")
        self.joining = ArrayTable(_JOINING, ("-erf_joined",), "No pits are expected to join.")
        self.model, self.spread = TextPanel(), TextPanel("Working…")
        self.back_test = TextPanel(
            "Back-test hides the newest run, and forecasts it by each model."
        )
        self.points = TextPanel("Type in a point's readings, and the LSTM forecasts its depth.")
        column = QVBoxLayout(joining)
        column.setContentsMargins(4, 2, 0, 0)
        column.addWidget(self._about_joining)
        column.addWidget(self.joining)
        points = under_buttons(self.points, [do["monitor"], do["unmonitor"]])
        self._panels = {
            "fan": ("Defect's forecast", self.fan), "rates": ("Rates", self.rates),
            "point-plots": ("Monitored plots", self.point_plots), "traces": ("Traces", self.traces),
            "forecasts": ("Forecasts", self.forecasts), "joining": ("Coalescence", joining),
            "points": ("Monitored points", points), "model": ("Model", self.model),
            "back-test": ("Back-test", self.back_test), "spread": ("Probability", self.spread),
        }  # fmt: skip
        self._is_selection_shown = False
        # While docks are being arranged, each is reported as visible for a moment.
        self._settled = QTimer(self, singleShot=True, interval=60)
        self._settled.timeout.connect(self._ask)
        for name, (title, panel) in self._panels.items():
            self.add(name, title, panel).visibilityChanged.connect(lambda: self._settled.start())
        document = self._document
        for signal in (document.results_changed, document.stale_changed, document.project_changed):
            signal.connect(self._show_state)
        document.selection_changed.connect(self._follow_selection)
        self.model_box.activated.connect(self._choose_model)
        self.forecasts.selected.connect(document.select)
        self.joining.selected.connect(self._group_selected)

    def _make_commands(self) -> dict[str, Command]:
        document, command = self._document, partial(Command, menu="&Growth")

        def several() -> bool:
            return document.has_line and len(self._project.runs) > 1

        # fmt: off
        return {
            "back-test": command("&Back-test", self._back_test,
                                 lambda: several() and document.is_current,
                                 tip="Hide the newest run, and forecast it by every model"),
            "covariates": command("Import &covariates…", self._import_covariates, several,
                                  tip="Temperature, CO2, pH or others, by distance"),
            "no-covariates": command(
                "Remove the co&variates",
                lambda: self._edit("Remove the covariates", covariates=(), source=""),
                lambda: self._project.growth.covariates),
            "monitor": command("&Monitor a point…", self._monitor, lambda: document.has_line),
            "unmonitor": command("Remove a &point…", self._unmonitor,
                                 lambda: self._project.monitored),
            "retrain": command("&Retrain the LSTM on these runs", self._retrain, several),
            "shipped-lstm": command("Use the &shipped LSTM",
                                    lambda: self._edit("Use the shipped LSTM", lstm_weights=()),
                                    lambda: self._project.growth.lstm_weights),
        }
        # fmt: on

    @property
    def is_ready(self) -> bool:
        return self._document.results is not None

    @property
    def _project(self) -> Project:
        return self._document.project or Project()

    @property
    def is_current(self) -> bool:
        results, view = self._document.results, self.view
        is_same = results and view and view.assessment is results.assessment
        return bool(is_same and self._document.is_current)

    def _show_state(self) -> None:
        project, names = self._project, DECLARED["growth"].choices  # type: ignore[attr-defined]
        self.model_box.clear()
        for key, name in names.items():
            if len(project.runs) > 1 or key not in SEVERAL_RUNS or key == project.growth_model:
                self.model_box.addItem(name, key)
        self.model_box.setCurrentIndex(self.model_box.findData(project.growth_model))
        for widget in (self.summary, self.doubt, *(panel for _, panel in self._panels.values())):
            widget.setEnabled(self.is_current)
        if self._document.results is None:
            self._jobs.drop(*self._asked, "back-test", "retrain")
            self.view, self._asked = None, {}
        self._settled.start()

    def _ask(self) -> None:
        results, selection = self._document.results, self._document.selection
        seen = {name for name, dock in self.docks.items() if not dock.visibleRegion().isEmpty()}
        if not (results and seen):
            return
        self._show_selection()
        found, units, project = results.assessment, results.units, self._project
        self._start("view_of", (found, units), self._show)
        if "fan" in seen:
            self._start("fan_of", (found, selection), self.fan.show_charts)
        if "spread" in seen:
            self._start("spread_of", (found, selection), self.spread.show_sections)
        if seen & {"points", "point-plots"}:
            self._start("points_of", (project, units), self._show_points)

    def _start(self, name: str, inputs: tuple[object, ...], done: Callable[[Any], None]) -> None:
        """Unless it has been asked of these very inputs."""
        old = self._asked.get(name)
        if old is None or any(a is not b for a, b in zip(old, inputs, strict=True)):
            self._asked[name] = inputs
            self._jobs.start(name, "", partial(_of_view, name, *inputs), done)

    def _show(self, view: "View") -> None:
        if not (self.view and _back_tests_alike(self.view.assessment, view.assessment)):
            self.back_test.show_sections(())
        self.view = view
        self.summary.setText(view.summary)
        self.doubt.setText(view.doubt)
        self.doubt.setVisible(bool(view.doubt))
        self.model.show_sections(view.model)
        self.rates.show_charts(view.rates)
        self.traces.show_charts(view.traces)
        self.forecasts.show_table(view.forecasts, view.units)
        self.joining.show_table(view.joining, view.units)
        self._about_joining.setText(view.joining_sentence)
        self._is_selection_shown = False
        self._show_state()

    def _show_points(self, found: Any) -> None:
        self.points.show_sections(found[0])
        self.point_plots.show_charts(found[1])

    def _follow_selection(self) -> None:
        self._settled.start()
        self._is_selection_shown = False
        self._show_selection()

    def _show_selection(self) -> None:
        """Not while another workspace is in view."""
        if self.is_current and self.forecasts.isVisible() and not self._is_selection_shown:
            self._is_selection_shown = True
            self.forecasts.select(self._document.selection)

    def _group_selected(self, groups: np.ndarray) -> None:
        if self.view:
            self._document.select(self.view.joining_positions[groups])

    def _choose_model(self) -> None:
        settings = self._project.settings.replace(growth=self.model_box.currentData())
        self._document.edit("Choose the growth model", replace(self._project, settings=settings))

    def _edit(self, name: str, **changes: Any) -> None:
        inputs = replace(self._project.growth, **changes)
        self._document.edit(name, replace(self._project, growth=inputs))

    def _back_test(self) -> None:
        assert self._document.results
        found = self._document.results.assessment

        def show(sections: Any) -> None:
            if (results := self._document.results) and results.assessment is found:
                self.back_test.show_sections(sections)

        self.shell.show(self.name)
        self.reveal("back-test")
        self._jobs.start("back-test", "Back-testing", partial(_back_test, found), show)

    def _import_covariates(self) -> None:
        dialog = QFileDialog(
            self.shell.window, "Covariates", "", "Tables (*.xlsx *.xls *.csv *.txt)"
        )
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.fileSelected.connect(self.read_covariates)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def read_covariates(self, path: str) -> None:
        def take(found: Any) -> None:
            self._edit("Import covariates", covariates=found, source=Path(path).name)

        self._jobs.start("covariates", "Reading", partial(_covariates, path), take)

    def _retrain(self) -> None:
        def take(weights: tuple[float, ...]) -> None:
            self._edit("Retrain the LSTM", lstm_weights=weights)
            self.shell.say("The LSTM is retrained, and is kept in this project.")

        self._jobs.start("retrain", "Retraining", partial(_retrained, self._project), take)

    def _monitor(self) -> None:
        results, usual = self._document.results, {}
        if results and len(chosen := self._document.selection):
            names = ("od_mm", "wall_mm", "smts_mpa", "length_mm", "width_mm")
            sizes = {key: getattr(results.assessment.line, key)[chosen[0]] for key in names}
            bounds = {key: PointSizes.declared[key].bounds for key in names}  # type: ignore[attr-defined]
            usual = {k: float(v) for k, v in sizes.items() if bounds[k][0] <= v <= bounds[k][1]}
        points, units = self._project.monitored, self._document.units
        dialog = PointDialog(points, PointSizes(**usual), units, self.shell.window)
        dialog.accepted.connect(lambda: self._take_points("Monitor a point", dialog.points))
        dialog.open()

    def _unmonitor(self) -> None:
        def remove(name: str) -> None:
            kept = tuple(point for point in self._project.monitored if point.name != name)
            self._take_points("Remove a monitored point", kept)

        dialog = QInputDialog(self.shell.window)
        dialog.setLabelText("Remove which point?")
        dialog.setComboBoxItems([point.name for point in self._project.monitored])
        dialog.textValueSelected.connect(remove)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _take_points(self, name: str, points: Any) -> None:
        self._document.edit(name, replace(self._project, monitored=points))
        self.shell.show(self.name)
        for dock in ("points", "point-plots"):
            self.reveal(dock)


def _back_tests_alike(*both: "Assessment") -> bool:
    """It tries every model, so the choice of one does not outdate it. Other settings may."""
    old, new = (
        replace(each.project, settings=each.project.settings.replace(growth=None)) for each in both
    )
    return old.assesses_like(new)


def _back_test(assessment: "Assessment", progress: Progress) -> Any:
    from engine.reports.growth import tried_back_test

    return tried_back_test(assessment, progress)


def _covariates(path: str, progress: Progress) -> Any:
    from engine.readers.covariates import read_covariates

    return read_covariates(path)


def _retrained(project: Project, progress: Progress) -> tuple[float, ...]:
    from engine.growth.lstm_training import retrain
    from engine.growth.models import own_histories

    weights = call_in_child(part(progress, 0.1, 1.0), retrain, own_histories(project))
    return tuple(weights.tolist())
