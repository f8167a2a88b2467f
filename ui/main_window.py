"""The main window: the start page, and then the answer above the workspace's docks."""

from functools import partial

from PySide6.QtCore import QByteArray, QSettings, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QMessageBox, QToolBar

import engine
from engine.model.units import UnitSystem
from ui.actions import Command, make_action
from ui.dialogs.prompts import tell
from ui.dialogs.rules import RulesDialog
from ui.dialogs.settings import SettingsDialog
from ui.document import Document
from ui.files import Files, recent_sources
from ui.jobs import Jobs
from ui.line_workspace import LineWorkspace
from ui.log import fault_message
from ui.repairs import Repairs
from ui.studies import Studies
from widgets.headline_bar import HeadlineBar
from widgets.job_status import JobStatus
from widgets.start_page import StartPage
from widgets.style import choice_box

_UNITS = {UnitSystem.SI: "mm, MPa", UnitSystem.BAR: "mm, bar", UnitSystem.US: "in, psi"}
_MENUS = {
    "&File": ("open", "demo", "again", None, "export", None, "close", "quit"),
    "&Edit": ("undo", "redo", None, "find", None, "settings", "rules"),
    "&Repairs": ("details", "whole-dig", None, "move", "done", "reset", None, "check"),
    "&View": ("layout", None),
    "&Help": ("about",),
}
_TOOLBAR = ("open", "export", None, "settings", "rules", None, "undo", "redo", None)
_LAYOUT_KEY, _LAYOUT_VERSION = "workspaces/line", 1
_STALE_AFTER_MS = 400
"""A recalculation that ends sooner does not make the window flash."""
_ABOUT = (
    f"wallwise {engine.__version__}\n\nIt implements the published equations of ASME B31G, "
    "DNV-RP-F101, PCORRC and Shell-92. It is not certified by their publishers: the engineer who "
    "signs a result answers for it."
)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__(dockNestingEnabled=True, animated=False)
        self.setAcceptDrops(True)
        self.jobs = Jobs(self)
        self.document = Document(self.jobs, self)
        self.files = Files(self.document, self.jobs, self)
        self.repairs = Repairs(self.document, self)
        self._commands = self._make_commands()
        self.commands = {name: make_action(c, self) for name, c in self._commands.items()}
        self.panels = LineWorkspace(self, self.document, self.jobs, self.commands)
        self.studies = Studies(self.document, self.jobs, self.panels)
        self.start_page, self.headline, self.status = StartPage(), HeadlineBar(), JobStatus()
        self.units = choice_box("Units")
        self._stale_timer = QTimer(self, singleShot=True, interval=_STALE_AFTER_MS)
        self._is_arranged = self._may_close = False
        self.setCentralWidget(self.start_page)
        self._make_bars()
        self._connect()
        self._show_project()
        self.start_page.show_recent(recent_sources())
        self.resize(1366, 768)

    def _make_commands(self) -> dict[str, Command]:
        document, files, repairs, stack = (
            self.document,
            self.files,
            self.repairs,
            self.document.undo_stack,
        )

        def is_open() -> bool:
            return document.project is not None

        def when_current(test: object = True) -> bool:
            return document.is_current and bool(test)

        # fmt: off
        return {
            "open": Command("&Open a listing…", files.choose, shortcut="Ctrl+O"),
            "demo": Command("Open the &demo", files.open_demo),
            "again": Command("&Read the listing again", files.read_again,
                             lambda: is_open() and files.source, "F5"),
            "export": Command("&Export results…",
                              lambda: files.export(self.studies.sweep, self.studies.check),
                              when_current, "Ctrl+E", "CSV and JSON files, in mm and MPa"),
            "close": Command("&Close", partial(files.unless_work_is_lost, "Close anyway",
                                               partial(document.start, None)), is_open, "Ctrl+W"),
            "quit": Command("&Quit", self.close, shortcut="Ctrl+Q"),
            "undo": Command("&Undo", stack.undo, stack.canUndo, "Ctrl+Z"),
            "redo": Command("&Redo", stack.redo, stack.canRedo, "Ctrl+Y"),
            "find": Command("&Find a defect", self._find, when_current, "Ctrl+F"),
            "settings": Command("&Settings…", self._edit_settings, is_open, "Ctrl+,",
                                "Pipe, dates, pressure, method, growth and target"),
            "rules": Command("&Code deadlines…", self._edit_rules, is_open),
            "details": Command("Show &details", lambda: self.panels.reveal("details"),
                               lambda: len(document.selection), "Ctrl+D"),
            "whole-dig": Command("Select &whole dig", repairs.select_whole_digs,
                                 lambda: when_current(len(repairs.digs())),
                                 tip="Every defect in the joints that this dig opens"),
            "move": Command("&Move to year…", repairs.move,
                            lambda: when_current(len(repairs.open_ones())), "Ctrl+M"),
            "done": Command("Mark d&one", repairs.mark_done,
                            lambda: when_current(len(repairs.open_ones())),
                            tip="The selected defects have been repaired"),
            "reset": Command("&Reset", repairs.reset,
                             lambda: when_current(len(repairs.decided_ones())),
                             tip="Take back a move, or a mark as done"),
            "check": Command("&Check by Monte Carlo", lambda: self.studies.run_check(),
                             when_current, tip="Sample what the probability plot shows"),
            "layout": Command("&Standard layout", lambda: self.panels.arrange(),
                              lambda: self._is_arranged),
            "about": Command("&About", lambda: tell(self, _ABOUT, QMessageBox.Icon.Information)),
        }
        # fmt: on

    def _make_bars(self) -> None:
        tools = QToolBar("Tools", self, movable=False)
        tools.setObjectName("tools")
        menus = {title: self.menuBar().addMenu(title) for title in _MENUS}
        bars: list[tuple[QMenu | QToolBar, tuple[str | None, ...]]] = [(tools, _TOOLBAR)]
        for bar, names in [*bars, *((menus[title], names) for title, names in _MENUS.items())]:
            for name in names:
                if name:
                    bar.addAction(self.commands[name])
                else:
                    bar.addSeparator()
        menus["&View"].addActions([dock.toggleViewAction() for dock in self.panels.docks.values()])
        self.commands["redo"].setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        for system, name in _UNITS.items():
            self.units.addItem(name, system.value)
        tools.addWidget(self.units)
        tools.addWidget(self.status)
        self._answer = QToolBar("Answer", self, movable=False)
        self._answer.setObjectName("answer")
        self._answer.addWidget(self.headline)
        self.addToolBar(tools)
        self.addToolBarBreak()
        self.addToolBar(self._answer)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)

    def _connect(self) -> None:
        document, files = self.document, self.files
        document.project_changed.connect(self._show_project)
        document.results_changed.connect(self._show_results)
        document.stale_changed.connect(self._follow_staleness)
        document.selection_changed.connect(self._enable_actions)
        document.undo_stack.indexChanged.connect(self._enable_actions)
        self._stale_timer.timeout.connect(self._show_stale)
        self.jobs.changed.connect(lambda: self.status.show_job(self.jobs.current))
        self.jobs.refused.connect(lambda text: tell(QApplication.activeModalWidget() or self, text))
        self.jobs.crashed.connect(self.report_fault)
        self.status.cancel.clicked.connect(lambda: self.status.show_message("Cancelled."))
        self.status.cancel.clicked.connect(self.jobs.cancel)
        document.edited.connect(lambda name: self.status.show_message(f"Last change: {name}"))
        self.studies.checked.connect(self.status.show_message)
        files.exported.connect(self.status.show_message)
        files.recent_changed.connect(lambda: self.start_page.show_recent(recent_sources()))
        files.units_suggested.connect(self._suggest_units)
        self.start_page.open_listing.clicked.connect(files.choose)
        self.start_page.demo.clicked.connect(files.open_demo)
        self.start_page.recent_chosen.connect(files.open)
        self.headline.link_clicked.connect(self._follow_link)
        self.units.currentIndexChanged.connect(
            lambda: document.set_units(UnitSystem(self.units.currentData()))
        )
        self.units.activated.connect(
            lambda: QSettings().setValue("units", self.units.currentData())
        )
        self._suggest_units(UnitSystem.SI)

    def report_fault(self, error: BaseException) -> None:
        tell(self, f"{fault_message(error)} Your work is still open.", QMessageBox.Icon.Critical)

    def _suggest_units(self, units: UnitSystem) -> None:
        """The listing's units, until the user has chosen some."""
        self.units.setCurrentIndex(self.units.findData(QSettings().value("units", units.value)))

    def _show_project(self) -> None:
        project = self.document.project
        self.setWindowTitle(f"{project.run.name} – wallwise" if project else "wallwise")
        self.status.show_message("")
        self._show_results()

    def _show_results(self) -> None:
        results = self.document.results
        if results and not self._is_arranged:
            self.start_page.hide()
            self.panels.arrange()
            saved = QSettings().value(_LAYOUT_KEY)
            if isinstance(saved, QByteArray):
                self.restoreState(saved, _LAYOUT_VERSION)
        elif not results:
            self._remember_layout()
            for dock in self.panels.docks.values():
                dock.hide()
            self.start_page.show()
        self._is_arranged = results is not None
        self._answer.setVisible(self._is_arranged)
        for dock in self.panels.docks.values():
            dock.toggleViewAction().setEnabled(self._is_arranged)
        if results:
            synthetic = results.assessment.project.run.synthetic
            self.headline.show_headline(
                results.headline, results.assumed, results.cautions, synthetic
            )
        self._enable_actions()

    def _remember_layout(self) -> None:
        if self._is_arranged:
            QSettings().setValue(_LAYOUT_KEY, self.saveState(_LAYOUT_VERSION))

    def _follow_staleness(self) -> None:
        self._enable_actions()
        if self.document.is_current or self.document.failure:
            self._stale_timer.stop()
            self._show_stale()
        elif not self._stale_timer.isActive():
            self._stale_timer.start()

    def _show_stale(self) -> None:
        document = self.document
        reason = "" if document.is_current else document.failure or "Recalculating…"
        self.headline.show_stale(reason, can_retry=bool(document.failure))
        self.panels.set_enabled(not reason)
        if document.failure and document.results is None:
            self.status.show_message("Nothing is assessed yet. Confirm the Settings to try again.")

    def _enable_actions(self) -> None:
        for name, command in self._commands.items():
            self.commands[name].setEnabled(bool(command.enabled()))
        stack = self.document.undo_stack
        self.commands["undo"].setToolTip(f"Undo: {stack.undoText() or 'nothing'}")
        self.commands["redo"].setToolTip(f"Redo: {stack.redoText() or 'nothing'}")

    def _follow_link(self, name: str) -> None:
        if name == "recalculate":
            self.document.recalculate()
        else:
            self.panels.reveal(name)

    def _find(self) -> None:
        self.panels.reveal("defects")
        self.panels.defects.search.setFocus()
        self.panels.defects.search.selectAll()

    def _edit_settings(self) -> None:
        from engine.reports.reading import stated_in

        project, units = self.document.project, self.document.units
        assert project
        in_file = stated_in(project.run, units)
        dialog = SettingsDialog(project, in_file, units, self.files.choose_profile, self)
        dialog.finished.connect(lambda: self.jobs.drop("profile"))
        self._edit_in(dialog, "Change the settings")

    def _edit_rules(self) -> None:
        assert self.document.project
        self._edit_in(RulesDialog(self.document.project, self), "Change the code")

    def _edit_in(self, dialog: SettingsDialog | RulesDialog, name: str) -> None:
        def accepted() -> None:
            self.document.edit(name, dialog.project)
            if self.document.failure:
                self.document.recalculate()

        self.jobs.drop("read")  # Its result would change the project under the dialog.
        dialog.accepted.connect(accepted)
        dialog.open()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if len(urls) == 1 and urls[0].isLocalFile():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.open(event.mimeData().urls()[0].toLocalFile())

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self._may_close or self.document.undo_stack.isClean()):
            event.ignore()
            self.files.unless_work_is_lost("Quit anyway", self._close_anyway)
            return
        self._remember_layout()
        QSettings().setValue("geometry", self.saveGeometry())
        self.jobs.shut_down()

    def _close_anyway(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self.close)
