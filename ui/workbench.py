"""The Reliability menu: making a case, running its studies, and saving it or its report."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from engine.model.case import SAMPLER_NAMES, KeptCase
from engine.model.errors import InputError
from engine.model.letterhead import Letterhead
from engine.model.progress import Progress
from engine.model.project import Project
from ui.actions import Command
from ui.dialogs.prompts import ask_text, choose_file, choose_item
from ui.dialogs.report import usual_letterhead
from ui.shell import Shell
from ui.workbench_workspace import ReliabilityWorkspace

if TYPE_CHECKING:
    from engine.studies.manual import ManualResult
    from engine.studies.workbench import Findings

_CASES = "Case files (*.toml)"
_PAPER_GRADES = ("X52", "X65", "X100")


class Reliability:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._document, self._window = shell, shell.document, shell.window
        shell.add_commands(self._commands())
        self.workspace = ReliabilityWorkspace(shell)

    def _commands(self) -> dict[str, Command]:
        document, command = self._document, partial(Command, menu="Reliability")

        def has_case() -> bool:
            return self.workspace.kept is not None

        def has_result() -> bool:
            return bool(self.workspace.found and self.workspace.found.by_year)

        def in_line() -> bool:
            kept = self.workspace.kept
            return (
                has_result() and document.is_current and bool(kept and kept.anomaly_id is not None)
            )

        # fmt: off
        return {
            "case-from-listing": command(
                "Study the &selected defect", self.from_listing,
                lambda: document.is_current and len(document.selection) == 1, "Ctrl+R",
                "Its probability of failure, by every sampler"),
            "case-from-manual": command(
                "Study the defect assessed by &hand", self.from_manual, self._manual_result,
                "Ctrl+Shift+R", "The flaw or grid of the Defect workspace"),
            "case-open": command("&Open a case…", self.choose, short="Open…"),
            "case-example": command("Open an &example…", self.example,
                                    tip="The three pipes of Ben Seghier et al. (2022)"),
            "case-study": command("&Whole study", self.study, has_result,
                                  tip="Every sampler side by side, and the three sweeps"),
            "case-sampler": command("Run the chosen sa&mpler", self.one_sampler, has_result,
                                    short="Run"),
            "case-segment": command("Sensitivity of its se&gment", self.segment, in_line),
            "case-level3": command("Probabilistic &Level 3", self.level3,
                                   lambda: has_result() and self._manual()),
            "case-save": command("Sa&ve the case…", self.save, has_case, short="Save…"),
            "case-report": command("Reliability &report…", self.report, has_result, short="Report…",
                                   tip="A PDF of all that has been run for this case"),
            "case-rename": command("Re&name…", self.rename, has_case),
            "case-remove": command("Remove &this case", self.remove, has_case),
        }
        # fmt: on

    def _manual_result(self) -> "ManualResult | None":
        return getattr(self._shell.workspaces.get("defect"), "result", None)

    def _manual(self) -> Any:
        kept, project = self.workspace.kept, self._document.project
        every = project.manual if project and kept else ()
        return next((each for each in every if kept and each.id == kept.manual_id), None)

    def _add(self, make: Callable[[], KeptCase]) -> None:
        def done(made: KeptCase) -> None:
            if self._document.project is None:
                self._document.start(Project())
            workbench = self.workspace.workbench
            made = replace(made, id=workbench.next_id)
            if any(each.name == made.name for each in workbench.cases):
                made = replace(made, name=f"{made.name} ({made.id})")
            self.workspace.edit(f"Add the case {made.name}", workbench.with_case(made))
            self.workspace.turn_to(made.id)

        self._shell.jobs.start("case", "Making the case", lambda _: make(), done)

    def from_listing(self) -> None:
        assert self._document.results
        assessment, position = self._document.results.assessment, int(self._document.selection[0])

        def make() -> KeptCase:
            from engine.studies.workbench_cases import from_listing

            return from_listing(assessment, position, 0)

        self._add(make)

    def from_manual(self) -> None:
        result, project = self._manual_result(), self._document.project

        def make() -> KeptCase:
            from engine.studies.workbench_cases import from_manual

            assert result and project
            return from_manual(result, 0, project.settings)

        self._add(make)

    def choose(self) -> None:
        choose_file(self._window, "Open a case", _CASES, self.open)

    def open(self, path: Path) -> None:
        def make() -> KeptCase:
            from engine.readers.case import read_case
            from engine.reliability.corrosion import Corrosion

            case = read_case(path)
            try:
                case = Corrosion(case).case
            except InputError as error:
                raise InputError(f"{path.name}: {error}") from None
            notes = (f"From {path.name}.",)
            return KeptCase(id=0, name=path.stem, case=case, year=min(case.years, 5), notes=notes)

        self._add(make)

    def example(self) -> None:
        def make(grade: str) -> KeptCase:
            from engine.studies.workbench_sweeps import paper_case

            note = "The variables of Ben Seghier et al. (2022), Table 1, with DNV's capacity."
            return KeptCase(id=0, name=f"Example, {grade}", case=paper_case(grade), notes=(note,))

        def chosen(grade: str) -> None:
            self._add(partial(make, grade))

        question = "Which pipe of Ben Seghier et al. (2022)?"
        choose_item(self._window, "Open an example", question, _PAPER_GRADES, "X52", chosen)

    def study(self) -> None:
        from engine.studies.workbench import whole_study

        self.workspace.run_in_parts("Running the whole study", whole_study())

    def one_sampler(self) -> None:
        from engine.studies.workbench import compare

        sampler = list(SAMPLER_NAMES)[self.workspace.sampler.currentIndex()]
        self.workspace.run(SAMPLER_NAMES[sampler], compare, [sampler], dock="samplers")

    def segment(self) -> None:
        kept, results = self.workspace.kept, self._document.results
        assert kept and results

        def work(progress: Progress) -> "Findings":
            from engine.studies.workbench import segment_findings

            return segment_findings(kept, results.assessment, progress)

        self.workspace.start("Sensitivity of the segment", work, "sensitivity")

    def level3(self) -> None:
        self.workspace.run("Probabilistic Level 3", _level3, self._manual(), dock="level3")

    def save(self) -> None:
        kept = self.workspace.kept
        assert kept

        def work(path: Path, _: Progress) -> Path:
            from engine.readers.case import case_text
            from engine.storage.atomic import replacing

            with replacing(path) as file:
                file.write(case_text(kept.case).encode())
            return path

        def chosen(path: Path) -> None:
            self._shell.jobs.start(f"case {path}", "", partial(work, path), self._wrote)

        choose_file(self._window, "Save the case", _CASES, chosen, "toml", _file_name(kept, "toml"))

    def report(self) -> None:
        kept, found, project = self.workspace.kept, self.workspace.found, self._document.project
        assert kept and found and project
        has_own, units = project.letterhead != Letterhead(), self._document.units
        letterhead = project.letterhead if has_own else usual_letterhead()

        def work(path: Path, progress: Progress) -> Path:
            from engine.reports.pdf import write_pdf
            from engine.reports.workbench import case_report

            return write_pdf(path, case_report(kept, found, units), letterhead, progress)

        def done(path: Path) -> None:
            self._wrote(path)
            QDesktopServices.openUrl(QUrl.fromLocalFile(path))

        def chosen(path: Path) -> None:
            self._shell.jobs.start(
                f"report {path}", "Writing the report", partial(work, path), done
            )

        name = _file_name(kept, "pdf")
        choose_file(self._window, "Save the reliability report", "PDF (*.pdf)", chosen, "pdf", name)

    def _wrote(self, path: Path) -> None:
        self._shell.say(f"Wrote {path}")

    def rename(self) -> None:
        kept, workspace = self.workspace.kept, self.workspace
        assert kept

        def named(name: str) -> None:
            renamed = replace(kept, name=name.strip() or kept.name)
            workspace.edit(f"Rename {kept.name}", workspace.workbench.with_case(renamed))

        ask_text(self._window, "Rename", "The name of this case in reports:", named, kept.name)

    def remove(self) -> None:
        kept, workspace = self.workspace.kept, self.workspace
        assert kept
        workspace.edit(f"Remove the case {kept.name}", workspace.workbench.without(kept.id))


def _file_name(kept: KeptCase, suffix: str) -> str:
    return "".join(c if c.isalnum() or c in " ,()" else "-" for c in kept.name[:80]) + f".{suffix}"


def _level3(kept: KeptCase, manual: Any, progress: Progress) -> "Findings":
    from engine.studies.workbench import level3_findings

    return level3_findings(kept, manual, progress)
