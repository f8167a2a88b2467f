"""Results and reports, from the window to files."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTemporaryDir, QUrl
from PySide6.QtGui import QDesktopServices

from engine.model.arrays import distinct
from engine.model.dossier import Revision
from engine.model.letterhead import Letterhead
from engine.model.progress import Progress
from engine.model.project import Project
from engine.storage.atomic import replacing
from ui.actions import Command
from ui.dialogs.prompts import choose_file, choose_item, confirm, tell
from ui.dialogs.report import ReportDialog, usual_letterhead
from ui.repairs import Repairs
from ui.shell import Shell
from ui.studies import Studies
from widgets.plot import Plot
from widgets.plot_export import ask_to_save

if TYPE_CHECKING:
    from engine.assessment import Assessment
    from engine.reports.pdf import Document

_MENU = "Re&port"


@dataclass(frozen=True)
class _Report:
    """Of the results as they stood when it was asked for."""

    title: str
    name: str
    of: Any
    """The line's assessment, or the result of a manual one."""
    make: Callable[[Project, int | None], "Document"]
    """From the project, for its letterhead and dossier, and the revision's number."""
    about: str = ""


class Exports:
    def __init__(self, shell: Shell, studies: Studies, repairs: Repairs) -> None:
        self._shell, self._studies, self._repairs = shell, studies, repairs
        self._document, self._jobs, self._window = shell.document, shell.jobs, shell.window
        self._previews: QTemporaryDir | None = None
        self._numbers = count(1)
        shell.document.started.connect(lambda: self._jobs.drop("issue"))

        def has_results() -> bool:
            return shell.document.is_current

        shell.add_commands({
            "export": Command("&Export results…", self.export, has_results, "Ctrl+E",
                              "The reports, workbook, CSV, JSON and map files, into one folder"),
            "line-report": Command("&Line report…", self.line_report, has_results, "Ctrl+P",
                                   menu=_MENU),
            "plan-report": Command("Pla&n report…", self.plan_report, self._plan,
                                   tip="Of the plan that the Plan workspace shows", menu=_MENU),
            "dig-sheets": Command("&Dig sheets…", self.dig_sheets, self._has_digs,
                                  tip="Of every dig before the next inspection", menu=_MENU),
            "selected-sheets": Command("Dig sheets of the &selection…", self.selected_sheets,
                                       lambda: has_results() and len(repairs.digs()), menu=_MENU),
            "calculation-sheet": Command("&Calculation sheet…", self.calculation_sheet,
                                         self._manual_result, "Ctrl+Shift+P", menu=_MENU),
            "workbook": Command("Excel &workbook…", self.workbook, has_results, menu=_MENU),
            "save-plot": Command("Save a &plot…", self.save_plot, lambda: shell.document.project,
                                 tip="As PNG or SVG. Or right-click the plot", menu=_MENU),
            "letterhead": Command("Letter&head…", partial(self._ask, "Letterhead"),
                                  lambda: shell.document.project, menu=_MENU),
        })  # fmt: skip

    def _project(self) -> Project:
        """With the usual letterhead, until it has one of its own."""
        project = self._document.project
        assert project
        if project.letterhead != Letterhead():
            return project
        return replace(project, letterhead=usual_letterhead())

    def _assessment(self) -> "Assessment":
        """With the notes and the letterhead of now, which put no result out of date."""
        assert self._document.results
        return replace(self._document.results.assessment, project=self._project())

    def _plan(self) -> Any:
        return getattr(self._shell.workspaces.get("plan"), "shown", None)

    def _has_digs(self) -> bool:
        results = self._document.results
        return bool(results and self._document.is_current and len(results.schedule))

    def _manual_result(self) -> Any:
        workspace = self._shell.workspaces.get("defect")
        result = getattr(workspace, "result", None) or getattr(workspace, "crack_result", None)
        project = self._document.project
        # By id: a grid that was read again for another wall is not equal to the project's.
        held = [manual.id for manual in project.manual] if project else []
        return result if result and result.manual.id in held else None

    def export(self) -> None:
        assessment, units = self._assessment(), self._document.units
        sweep, check, plan = self._studies.sweep, self._studies.check, self._plan()

        def work(folder: Path, progress: Progress) -> list[Path]:
            from engine.reports.files import write_results

            return write_results(
                assessment, folder, sweep, check, progress, reports=True, units=units, plan=plan
            )

        def done(paths: list[Path]) -> None:
            self._shell.say(f"Wrote {len(paths)} files to {paths[0].parent}")

        def chosen(folder: Path) -> None:
            start = partial(self._jobs.start, "export", "Exporting", partial(work, folder), done)
            names = ("defects.csv", "summary.json", "report.pdf", "report.xlsx", "dig-sheets.pdf")
            if any((folder / name).exists() for name in names):
                confirm(self._window, f"{folder} already holds results.", "Replace them", start)
            else:
                start()

        choose_file(self._window, "Export the results to a folder", "", chosen)

    def workbook(self) -> None:
        assessment, units = self._assessment(), self._document.units
        sweep, check, plan = self._studies.sweep, self._studies.check, self._plan()

        def work(path: Path, progress: Progress) -> Path:
            from engine.reports.files import result_tables, write_line_workbook
            from engine.reports.plan import possible_plan

            costed = plan or possible_plan(assessment, progress)
            frames = result_tables(assessment, sweep, check, costed)
            return write_line_workbook(assessment, frames, units, path, progress, costed)

        def chosen(path: Path) -> None:
            self._jobs.start("workbook", "Writing the workbook", partial(work, path), self._open)

        name = _file_name(_line_name(assessment.project), "results")
        kinds = "Excel workbooks (*.xlsx)"
        choose_file(self._window, "Save the workbook", kinds, chosen, "xlsx", f"{name}.xlsx")

    def line_report(self) -> None:
        assessment, units = self._assessment(), self._document.units
        sweep, check, plan = self._studies.sweep, self._studies.check, self._plan()

        def make(project: Project, revision: int | None) -> "Document":
            from engine.reports.line_report import line_report

            under = _under(assessment, project)
            return line_report(under, units, sweep, check, revision=revision, plan=plan)

        self._offer(_Report("Line report", _line_name(assessment.project), assessment, make))

    def plan_report(self) -> None:
        assessment, units, plan = self._assessment(), self._document.units, self._plan()

        def make(project: Project, revision: int | None) -> "Document":
            from engine.reports.plan_report import plan_report

            return plan_report(plan, project, units, revision)

        self._offer(_Report("Plan report", _line_name(assessment.project), assessment, make))

    def selected_sheets(self) -> None:
        self.dig_sheets(distinct(self._repairs.digs()).tolist())

    def dig_sheets(self, digs: list[int] | None = None) -> None:
        assessment, units = self._assessment(), self._document.units

        def make(project: Project, revision: int | None) -> "Document":
            from engine.reports.dig_sheets import dig_sheets

            return dig_sheets(_under(assessment, project), units, digs, revision)

        about = "A sheet for each dig before the next inspection."
        if digs:
            about = f"A sheet for each dig of the selection: {len(digs):,} in all."
        self._offer(_Report("Dig sheets", _line_name(assessment.project), assessment, make, about))

    def calculation_sheet(self) -> None:
        result, units = self._manual_result(), self._document.units

        def make(project: Project, revision: int | None) -> "Document":
            from engine.reports.calculation_sheet import calculation_sheet

            return calculation_sheet(result, project, units, revision=revision)

        self._offer(_Report("Calculation sheet", result.manual.name, result, make))

    def save_plot(self) -> None:
        plots: dict[str, Plot] = {}
        for workspace in self._shell.workspaces.values():
            for dock in workspace.docks.values():
                shown = [
                    p for p in dock.findChildren(Plot) if not p.viewport().visibleRegion().isEmpty()
                ]
                for number, plot in enumerate(shown, 1):
                    plots[dock.windowTitle() + f", plot {number}" * (len(shown) > 1)] = plot
        if not plots:
            tell(self._window, "No plot is in view. Turn to the one that you want to save.")
            return
        names, question = list(plots), "Of the plots in view:"
        choose_item(
            self._window, "Save a plot", question, names, names[0], lambda n: ask_to_save(plots[n])
        )

    def _ask(self, title: str, about: str = "", actions: Any = None) -> None:
        def accepted() -> None:
            if project := self._document.project:
                changed = replace(project, letterhead=dialog.letterhead)
                self._document.edit("Change the letterhead", changed)

        dialog = ReportDialog(title, self._project().letterhead, self._window, about, actions)
        dialog.accepted.connect(accepted)
        dialog.open()

    def _offer(self, report: _Report) -> None:
        number = self._project().dossier.next_revision
        save = partial(self._choose_path, report)
        actions = {
            "&Preview": partial(self._preview, report),
            "&Save a draft…": partial(save, "draft", self._save),
            f"&Issue revision {number}…": partial(save, f"revision {number}", self._issue),
        }
        about = "Issuing saves the project, which keeps the revision and its inputs for good."
        self._ask(report.title, f"{report.about} {about}".strip(), actions)

    def _choose_path(
        self, report: _Report, state: str, then: Callable[[_Report, Path], None]
    ) -> None:
        name = f"{_file_name(report.name, f'{report.title.lower()} {state}')}.pdf"
        title = f"{report.title}: save {state}"
        choose_file(self._window, title, "PDF (*.pdf)", partial(then, report), "pdf", name)

    def _preview(self, report: _Report) -> None:
        """Under a new name each time, since a reader may hold the last one open."""
        self._previews = self._previews or QTemporaryDir()
        self._save(report, Path(self._previews.path(), f"{report.title} {next(self._numbers)}.pdf"))

    def _save(self, report: _Report, path: Path) -> None:
        project = self._project()

        def work(progress: Progress) -> Path:
            from engine.reports.pdf import write_pdf

            return write_pdf(path, report.make(project, None), project.letterhead, progress)

        self._jobs.start(f"report {path}", "Writing the report", work, self._open)

    def _issue(self, report: _Report, path: Path) -> None:
        """The project gets the revision first, so that no file bears a number that it lacks."""
        project, stamp = self._project(), self._document.stamp()

        def work(progress: Progress) -> Revision:
            from engine.reports.pdf import pdf_bytes
            from engine.storage.outcomes import new_revision

            document = report.make(project, project.dossier.next_revision)
            content = pdf_bytes(document, project.letterhead, progress)
            title = f"{report.title}: {document.subject}"
            return new_revision(project, title, content, report.of, stamp)

        def write(content: bytes, _: Progress) -> Path:
            with replacing(path) as file:
                file.write(content)
            return path

        def done(revision: Revision) -> None:
            self._document.issue(revision)
            self._shell.commands["save"].trigger()  # Or its number could be issued again.
            self._jobs.start(f"report {path}", "", partial(write, revision.pdf), self._open)

        self._jobs.start("issue", "Issuing the report", work, done)

    def _open(self, path: Path) -> None:
        is_open = QDesktopServices.openUrl(QUrl.fromLocalFile(path))
        self._shell.say(f"Wrote {path}" + ". No program here opens it." * (not is_open))


def _under(assessment: "Assessment", project: Project) -> "Assessment":
    """Its own inputs, under that project's letterhead and with its notes."""
    own = replace(assessment.project, letterhead=project.letterhead, dossier=project.dossier)
    return replace(assessment, project=own)


def _line_name(project: Project) -> str:
    return project.letterhead.pipeline or Path(project.run.file_name).stem


def _file_name(name: str, kind: str) -> str:
    return re.sub(r'[<>:"/\\|?*\x00-\x1f]', "-", f"{name[:80]} {kind}").strip()
