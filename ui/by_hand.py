"""Starting an assessment by hand, and bringing measurements into it and out of it."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QInputDialog

from engine.model.errors import InputError
from engine.model.flaw_settings import FlawSettings
from engine.model.grid import Scan
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress
from engine.model.project import Project
from engine.model.settings import Settings
from engine.model.units import Quantity
from ui.actions import Command
from ui.defect_workspace import DefectWorkspace
from ui.dialogs.prompts import choose_file, tell
from ui.grids import Grids
from ui.listings import TABLES
from ui.shell import Shell

_PIPE = (
    "od_mm", "wall_mm", "grade", "grade_edition", "smys_mpa", "smts_mpa", "maop_mpa",
    "location_class", "design_factor", "temperature_c",
)  # fmt: skip
_Then = Callable[[Scan, Settings], None]


class ByHand:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._document, self.grids = shell, shell.document, Grids(shell)
        shell.add_commands(self._commands())
        self.workspace = DefectWorkspace(shell)

    def _commands(self) -> dict[str, Command]:
        grids, document, command = self.grids, self._document, partial(Command, menu="&Defect")

        def has(*shapes: str) -> Callable[[], bool]:
            def enabled() -> bool:
                manual = self.workspace.manual
                return manual is not None and (not shapes or manual.flaw.shape in shapes)

            return enabled

        def edit_grid() -> None:
            assert self.workspace.manual and self.workspace.manual.scan
            self._into_this(partial(grids.edit, self.workspace.manual.scan))

        # fmt: off
        return {
            "new-defect": command("&New defect", self.new, shortcut="Ctrl+N", short="New",
                                  tip="Assess another flaw by hand, in the same pipe"),
            "new-grid": command("&Import a grid…", partial(self._into_new, grids.choose),
                                shortcut="Ctrl+G"),
            "paste-grid": command("&Paste a grid…", partial(self._into_new, grids.paste),
                                  shortcut="Ctrl+Shift+V"),
            "by-hand": command("&Assess by hand", self.from_listing,
                               lambda: document.is_current and self._selected() is not None,
                               "Ctrl+H", "Open the selected defect in the Defect workspace"),
            "use-measured": command("&Use these sizes in the listing…", self.to_listing,
                                    lambda: document.has_line and self.workspace.result
                                    and self.workspace.result.manual.anomaly_id is not None,
                                    tip="They replace the tool's in the verdict and the schedule"),
            "rename-defect": command("Re&name…", self.rename, has()),
            "remove-defect": command("&Remove this assessment", self.remove, has()),
            "grid-open": Command("Open…", partial(self._into_this, grids.choose), has("grid")),
            "grid-paste": Command("Paste…", partial(self._into_this, grids.paste), has("grid")),
            "grid-type": Command("Type…", partial(self._into_this, grids.type_in), has("grid")),
            "grid-edit": Command("Edit…", edit_grid,
                                 lambda: self.workspace.manual and self.workspace.manual.scan,
                                 tip="The readings, spacing and unit, and which way is axial"),
            "table-paste": Command("Paste", lambda: self.workspace.form.paste(), has()),
            "table-open": Command("Open a file…", self.open_table, has("profile", "readings")),
        }
        # fmt: on

    def new(self, flaw: FlawSettings | None = None) -> None:
        blank = self._blank()
        self._add(replace(blank, name=f"Crack {blank.id}", flaw=flaw) if flaw else blank)
        fields = self.workspace.form.fields
        fields["od_mm" if fields["od_mm"].is_blank else "depth"].setFocus()

    def open_grid(self, path: Path, sheet: str | None) -> None:
        self._into_new(partial(self.grids.open, path, sheet))

    def _selected(self) -> int | None:
        """One defect, or any member of one cluster."""
        results, chosen = self._document.results, self._document.selection
        if not (results and len(chosen)):
            return None
        clusters = set(results.assessment.clusters.of[chosen[:1000]].tolist())
        is_one = len(chosen) == 1 or (len(clusters) == 1 and -1 not in clusters)
        return int(chosen[0]) if is_one else None

    def from_listing(self) -> None:
        from engine.studies.manual_listing import manual_of

        results, project = self._document.results, self._document.project
        assert results and project
        position = self._selected()
        assert position is not None
        known = [each for each in project.manual if each.anomaly_id == results.ids[position]]
        if known:
            self.workspace.turn_to(known[-1].id)
        else:
            self._add(manual_of(results.assessment, position, self._blank().id))

    def to_listing(self) -> None:
        from engine.studies.manual_listing import measurement_of
        from ui.records import ask_measurement

        assert self.workspace.result
        try:
            ask_measurement(
                self._shell, measurement_of(self.workspace.result, datetime.date.today())
            )
        except InputError as error:
            tell(self._shell.window, str(error))

    def rename(self) -> None:
        manual = self.workspace.manual
        assert manual

        def named(name: str) -> None:
            self.workspace.edit(
                f"Rename {manual.name}", replace(manual, name=name.strip() or manual.name)
            )

        dialog = QInputDialog(self._shell.window)
        dialog.setWindowTitle("Rename")
        dialog.setLabelText("The name of this assessment, as reports show it:")
        dialog.setTextValue(manual.name)
        dialog.textValueSelected.connect(named)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def remove(self) -> None:
        manual, project = self.workspace.manual, self._document.project
        assert manual and project
        others = tuple(each for each in project.manual if each.id != manual.id)
        self._document.edit(f"Remove {manual.name}", replace(project, manual=others))

    def open_table(self) -> None:
        manual = self.workspace.manual
        unit = self._document.units.unit(Quantity.WALL)
        assert manual

        def work(path: Path, progress: Progress) -> ManualAssessment:
            from engine.studies.manual_files import with_file

            return with_file(manual, path, None, None, unit)

        def done(path: Path, read: ManualAssessment) -> None:
            if (now := self.workspace.manual) and now.id == read.id:
                filled = replace(
                    now, profile=read.profile, readings_mm=read.readings_mm, assumed=read.assumed
                )
                self.workspace.edit(f"Read {path.name}", filled)
                if read.assumed:
                    tell(self._shell.window, " ".join(read.assumed))

        def chosen(path: Path) -> None:
            self._shell.jobs.start(
                "read", f"Reading {path.name}", partial(work, path), partial(done, path)
            )

        choose_file(self._shell.window, "Open the measurements", TABLES, chosen)

    def _blank(self) -> ManualAssessment:
        """In the pipe of the assessment in view, or else of the line."""
        project, current = self._document.project or Project(), self.workspace.manual
        pipe = (current.pipe if current else project.settings).given
        number = 1 + max([*(each.id for each in project.manual), *project.dossier.manual_ids, 0])
        return ManualAssessment(
            number, f"Defect {number}", Settings(**{key: pipe.get(key) for key in _PIPE})
        )

    def _add(self, manual: ManualAssessment) -> None:
        if self._document.project is None:
            self._document.start(Project())
        self.workspace.edit(f"Add {manual.name}", manual)
        self.workspace.turn_to(manual.id)

    def _into_new(self, get: Callable[[Settings, _Then], None]) -> None:
        def got(scan: Scan, pipe: Settings) -> None:
            blank, file = self._blank(), Path(scan.grid.file_name)
            name = file.stem if file.suffix else f"Grid {blank.id}"
            self._add(
                replace(blank, name=name, pipe=pipe, flaw=FlawSettings(shape="grid"), scan=scan)
            )
            fields = self.workspace.form.fields
            empty = [
                fields[key]
                for key in ("od_mm", "wall_mm", "grade", "maop_mpa")
                if fields[key].is_blank
            ]
            if empty:
                empty[0].setFocus()

        get(self._blank().pipe, got)

    def _into_this(self, get: Callable[[Settings, _Then], None]) -> None:
        manual = self.workspace.manual
        assert manual

        def got(scan: Scan, pipe: Settings) -> None:
            if (now := self.workspace.manual) and now.id == manual.id:
                self.workspace.edit(
                    f"Change the grid of {now.name}", replace(now, pipe=pipe, scan=scan)
                )

        get(manual.pipe, got)
