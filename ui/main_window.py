"""The main window: the start page, and then the answer above the workspace's docks."""

from collections.abc import Callable

from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMessageBox, QToolBar

import engine
from engine.model.units import UnitSystem
from ui.actions import Command
from ui.by_hand import ByHand
from ui.compare import CompareWorkspace
from ui.cracks import Cracks
from ui.dialogs.prompts import tell
from ui.dialogs.rules import RulesDialog
from ui.dialogs.settings import SettingsDialog
from ui.document import Document
from ui.dossier import Dossiers
from ui.exports import Exports
from ui.files import Files, recent_sources
from ui.growth import GrowthWorkspace
from ui.jobs import Jobs
from ui.joint_view import JointView
from ui.level3 import Level3Runner
from ui.line_workspace import LineWorkspace
from ui.listings import Listings
from ui.log import fault_message
from ui.manual.help import Help
from ui.overview import Overview
from ui.plan import PlanWorkspace
from ui.quality import Quality
from ui.repairs import Repairs
from ui.selftest import add_selftest
from ui.shell import Shell
from ui.small_screen import NarrowBars
from ui.studies import Studies
from ui.switcher import Switcher
from ui.workbench import Reliability
from widgets.job_status import JobStatus
from widgets.start_page import StartPage
from widgets.style import choice_box

_UNITS = {UnitSystem.SI: "mm, MPa", UnitSystem.BAR: "mm, bar", UnitSystem.US: "in, psi"}
_MENUS = {
    "&File": ("open", "demo", "recover", "again", None, "save", "save-as", "export", None, "close",
              "quit"),
    "&Edit": ("undo", "redo", None, "find", None, "settings", "rules"),
    "&Repairs": ("details", "whole-dig", None, "move", "done", "reset", None, "check"),
    "&Defect": ("new-defect", "new-crack", "new-grid", "paste-grid", "history", "by-hand", None,
                "use-measured", "repaired", "rename-defect", "remove-defect", None, "policy",
                "line-cracks", None),
    "&Compare": ("add-run", "date-run", "remove-run", None, "pin", "unpin", None, "make-match",
                 "break-match", "reset-match", None, "review-lost", "reopen-lost", None),
    "Re&liability": (),
    "&Growth": (),
    "Pla&n": ("plan-inputs", "stretches", "places", "import-consequence", None, "scenarios",
              "replacements", "take-option", None, "pin-repair", "adopt", "withdraw-plan", None,
              "plan-report"),
    "Re&port": ("line-report", "plan-report", "dig-sheets", "selected-sheets",
                "calculation-sheet", "workbook", "save-plot", "letterhead", None),
    "&View": ("layout", None),
    "&Help": ("help", "manual", "tutorial", None, "selftest", "about"),
}  # fmt: skip
_TOOLBAR = (
    "open",
    "save",
    "export",
    None,
    "settings",
    "rules",
    "by-hand",
    None,
    "undo",
    "redo",
    None,
)
_ABOUT = (
    f"wallwise {engine.__version__}\n\nIt implements the published equations of ASME B31G, "
    "DNV-RP-F101, API 579 and others. It is not certified by their publishers: the engineer who "
    "signs a result answers for it."
)


class MainWindow(QMainWindow):
    def __init__(self, meanwhile: Callable[[QMainWindow], object] = lambda window: None) -> None:
        """`meanwhile` is called once the start page stands, and again after each workspace."""
        super().__init__(dockNestingEnabled=True, animated=False)
        self.setAcceptDrops(True)
        self.jobs = Jobs(self)
        self.document = Document(self.jobs, self)
        self.shell = shell = Shell(self, self.document, self.jobs)
        self.commands = shell.commands
        self.start_page, self.status = StartPage(), JobStatus()
        self.units = choice_box("Units")
        self._make_frame()
        meanwhile(self)
        self.repairs = Repairs(self.document, self)
        shell.add_commands(self._make_commands())
        self.listings = Listings(shell)
        self.files = Files(shell, self.listings)
        self.panels = LineWorkspace(shell)
        self.headline = self.panels.headline
        meanwhile(self)
        self.by_hand = ByHand(shell)
        self.defect, self.files.open_grid = self.by_hand.workspace, self.by_hand.open_grid
        meanwhile(self)
        self.level3 = Level3Runner(shell)
        self.cracks = Cracks(shell, self.by_hand)
        self.studies = Studies(self.document, self.jobs, self.panels)
        self.exports = Exports(shell, self.studies, self.repairs)
        self.panels.schedule.add_tool(self.commands["dig-sheets"])
        for panel in (self.defect.results, self.level3.panel):
            panel.add_tool(self.commands["calculation-sheet"])
        self.dossiers = Dossiers(shell)
        self.quality = Quality(shell)
        self.joint_view = JointView(shell)
        meanwhile(self)
        self.compare = CompareWorkspace(shell, self.listings, self.files)
        self.files.add_run = self.compare.commands.add
        meanwhile(self)
        self.reliability = Reliability(shell)
        self.files.open_case = self.reliability.open
        meanwhile(self)
        self.growth = GrowthWorkspace(shell)
        meanwhile(self)
        self.plan = PlanWorkspace(shell, self.repairs)
        Overview(shell, self.defect)
        self.switcher = Switcher(shell, self.start_page)
        self.help = Help(shell, lambda: self.switcher.current)
        add_selftest(shell)
        self._may_close = False
        self._make_bars()
        self._connect()
        self.document.started.connect(self._show_first)
        shell.is_built = True
        self._show_project()

    def _make_frame(self) -> None:
        """The bars take their room now, so that nothing moves when they are filled."""
        self._menus = {title: self.menuBar().addMenu(title) for title in _MENUS}
        self._tools = QToolBar("Tools", self, movable=False)
        self._tools.setObjectName("tools")
        for system, name in _UNITS.items():
            self.units.addItem(name, system.value)
        self._tools.addWidget(self.units)
        self._tools.addWidget(self.status)
        self.addToolBar(self._tools)
        self.setCentralWidget(self.start_page)
        self.start_page.show_recent(recent_sources())
        self.setMinimumSize(640, 400)  # No panel may push the window off the screen.
        self.resize(1366, 768)

    def _make_commands(self) -> dict[str, Command]:
        document, repairs, stack = self.document, self.repairs, self.document.undo_stack

        def is_open() -> bool:
            return document.has_line

        def when_current(test: object = True) -> bool:
            return document.is_current and bool(test)

        # fmt: off
        return {
            "quit": Command("&Quit", self.close, shortcut="Ctrl+Q"),
            "undo": Command("&Undo", stack.undo, stack.canUndo, "Ctrl+Z"),
            "redo": Command("&Redo", stack.redo, stack.canRedo, "Ctrl+Y"),
            "find": Command("&Find a defect", lambda: self.panels.find(), when_current, "Ctrl+F"),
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
            "layout": Command("&Standard layout", lambda: self.switcher.reset_layout(),
                              lambda: self.switcher.current),
            "about": Command("&About", lambda: tell(self, _ABOUT, QMessageBox.Icon.Information)),
        }
        # fmt: on

    def _make_bars(self) -> None:
        tools, menus = self._tools, self._menus
        units = tools.actions()[0]
        for name in _TOOLBAR:
            if name:
                tools.insertAction(units, self.commands[name])
            else:
                tools.insertSeparator(units)
        for title, names in _MENUS.items():
            for name in names:
                if name:
                    menus[title].addAction(self.commands[name])
                else:
                    menus[title].addSeparator()
        titles = {title.replace("&", ""): title for title in _MENUS}
        for name, command in self.shell.declared.items():
            title = command.menu and titles[command.menu.replace("&", "")]
            if title and name not in _MENUS[title]:
                menus[title].addAction(self.commands[name])
        menus["&File"].insertMenu(self.commands["demo"], self.files.recent_menu)
        self.switcher.fill(menus["&View"])
        self.commands["redo"].setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        spare = [self.commands[name] for name in ("rules", "export")]
        self.narrow_bars = NarrowBars(self, self.switcher.tabs, tools, spare)
        self.addToolBarBreak()
        self.addToolBar(self.switcher.answer)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)

    def _connect(self) -> None:
        document, files = self.document, self.files
        document.project_changed.connect(self._show_project)
        self.shell.said.connect(self.status.show_message)
        self.jobs.changed.connect(lambda: self.status.show_job(self.jobs.current))
        self.jobs.changed.connect(self._show_waiting)
        document.stale_changed.connect(self._show_waiting)
        self.jobs.refused.connect(lambda text: tell(QApplication.activeModalWidget() or self, text))
        self.jobs.crashed.connect(self.report_fault)
        self.status.cancel.clicked.connect(lambda: self.status.show_message("Cancelled."))
        self.status.cancel.clicked.connect(self.jobs.cancel)
        document.edited.connect(lambda name: self.status.show_message(f"Last change: {name}"))
        self.studies.checked.connect(self.status.show_message)
        files.recent_changed.connect(lambda: self.start_page.show_recent(recent_sources()))
        files.units_suggested.connect(self._suggest_units)
        self.listings.show_units = self._suggest_units
        self.start_page.open_listing.clicked.connect(files.choose)
        self.start_page.demo.clicked.connect(files.open_demo)
        page = self.start_page
        for button, name in {
            page.one_defect: "new-defect",
            page.one_crack: "new-crack",
            page.import_grid: "new-grid",
            page.paste_grid: "paste-grid",
        }.items():
            button.clicked.connect(self.commands[name].trigger)
        self.start_page.recent_chosen.connect(files.open)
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

    def _show_waiting(self) -> None:
        job, text = self.jobs.current, ""
        if job:
            text = f"{job[0]}… {job[1]:.0%}"
        elif self.document.has_line and self.document.failure:
            text = f"{self.document.failure} To try again, open Settings and press OK."
        self.start_page.show_waiting(text)

    def _show_first(self) -> None:
        if self.document.has_line:
            self.shell.show("line")

    def _show_project(self) -> None:
        self.status.show_message("")
        self.shell.refresh()

    def _edit_settings(self) -> None:
        from engine.reports.reading import stated_in

        project, units = self.document.project, self.document.units
        assert project
        in_file = stated_in(project.run, units)
        dialog = SettingsDialog(project, in_file, units, self.listings.choose_profile, self)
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
        if self.document.is_modified and not self._may_close:
            event.ignore()
            self.files.leave(self._close_anyway)
            return
        self.switcher.remember_layout()
        QSettings().setValue("geometry", self.saveGeometry())
        self.shut_down()

    def shut_down(self) -> None:
        self.help.shut_down()
        self.jobs.shut_down()
        self.files.saving.shut_down()
        self.document.undo_stack.blockSignals(True)  # It signals while it is being destroyed.

    def _close_anyway(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self.close)
