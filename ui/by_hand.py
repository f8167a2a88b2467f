"""Starting an assessment by hand, and bringing measurements into it and out of it."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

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
from ui.dialogs.prompts import ask_text, choose_file, tell
from ui.grids import Grids
from ui.listings import TABLES
from ui.repairs import Repairs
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
            "new-grid": command("&Import a grid…", partial(self._bring, grids.choose),
                                shortcut="Ctrl+G"),
            "paste-grid": command("&Paste a grid…", partial(self._bring, grids.paste),
                                  shortcut="Ctrl+Shift+V"),
            "by-hand": command("&Assess by hand", self.from_listing,
                               lambda: document.is_current and self._selected() is not None,
                               "Ctrl+H", "Open the selected defect in the Defect workspace"),
            "use-measured": command("&Use these sizes in the listing…", self.to_listing,
                                    lambda: document.is_current and self.workspace.result,
                                    tip="They replace the tool's in the verdict and the schedule"),
            "repaired": command("Record the repa&ir", self.record_repair,
                                lambda: document.is_current and self.workspace.manual,
                                tip="Mark this flaw's row as done, and show the schedule"),
            "history": command("Open a pressure &history…",
                               lambda: self.workspace.form.crack.history_wanted.emit(),
                               lambda: self.workspace.is_crack,
                               tip="A SCADA export of pressure against time, for the crack's life"),
            "rename-defect": command("Re&name…", self.rename, has()),
            "remove-defect": command("&Remove this assessment", self.remove, has()),
            "grid-open": Command("Open…", partial(self._into_this, grids.choose), has("grid")),
            "grid-paste": Command("Paste…", partial(self._into_this, grids.paste), has("grid")),
            "grid-type": Command("Type…", partial(self._into_this, grids.type_in), has("grid")),
            "grid-edit": Command("Edit…", edit_grid,
                                 lambda: self.workspace.manual and self.workspace.manual.scan,
                                 tip="The readings, spacing and unit, and which way is axial"),
            "table-paste": Command("Paste", lambda: self.workspace.form.paste(),
                                   has("defects", "profile", "readings")),
            "table-open": Command("Open a file…", self.open_table, has("profile", "readings")),
        }
        # fmt: on

    def new(self, flaw: FlawSettings | None = None) -> None:
        blank = self._blank()
        self._add(replace(blank, name=f"Crack {blank.id}", flaw=flaw) if flaw else blank)
        fields = self.workspace.form.fields
        fields["od_mm" if fields["od_mm"].is_blank else "depth"].setFocus()

    def open_grid(self, path: Path, sheet: str | None) -> None:
        self._bring(partial(self.grids.open, path, sheet))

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

        result, results = self.workspace.result, self._document.results
        assert result and results

        def ask(position: int) -> None:
            linked = replace(result.manual, anomaly_id=int(results.ids[position]))
            try:
                measured = measurement_of(replace(result, manual=linked), datetime.date.today())
            except InputError as error:
                tell(self._shell.window, str(error))
            else:
                ask_measurement(self._shell, measured)

        self._with_row(ask)

    def record_repair(self) -> None:
        def mark(position: int) -> None:
            repairs = Repairs(self._document, self._shell.window)
            self._document.select(np.array([position]))
            if len(repairs.open_ones()):
                repairs.mark_done()
            else:
                self._shell.say("That row is repaired already.")
            self._shell.workspaces["line"].reveal("schedule")

        self._with_row(mark)

    def _with_row(self, then: Callable[[int], None]) -> None:
        """The flaw's position among the line's defects. Where that is not known, the user says."""
        from engine.studies.manual_listing import is_in_pipe_of

        manual, results, window = self.workspace.manual, self._document.results, self._shell.window
        assert manual and results
        if len(known := np.flatnonzero(results.ids == manual.anomaly_id)):
            then(int(known[0]))
            return
        rows, selected = results.frame["row"].to_numpy(), self._selected()

        def take(text: str) -> None:
            found = np.flatnonzero(rows == (int(text) if text.strip().isdecimal() else -1))
            if not len(found):
                tell(window, f"'{text}' is no row of the Defects table. Look it up under Line.")
            elif not is_in_pipe_of(manual, results.assessment, int(found[0])):
                tell(window, f"Row {rows[found[0]]} is in pipe of another diameter or nominal wall "
                     f"than {manual.name}. Check the row, and the pipe in the form.")  # fmt: skip
            elif self._document.results is results and self.workspace.manual == manual:
                linked = replace(manual, anomaly_id=int(results.ids[found[0]]))
                self.workspace.edit(f"Link {manual.name} to row {rows[found[0]]}", linked)
                then(int(found[0]))

        question = f"Which row of the listing is {manual.name}?"
        ask_text(
            window,
            "Link to the listing",
            question,
            take,
            "" if selected is None else str(rows[selected]),
        )

    def rename(self) -> None:
        manual = self.workspace.manual
        assert manual

        def named(name: str) -> None:
            self.workspace.edit(
                f"Rename {manual.name}", replace(manual, name=name.strip() or manual.name)
            )

        question = "The name of this assessment, as reports show it:"
        ask_text(self._shell.window, "Rename", question, named, manual.name)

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

    def _bring(self, get: Callable[[Settings, _Then], None]) -> None:
        """A listing's defect that is in view is waiting for its grid. Any other is a new flaw."""
        manual = self.workspace.manual
        is_listed = manual and manual.anomaly_id is not None and not self.workspace.is_crack
        if manual and is_listed and manual.scan is None and self.workspace.form.isVisible():
            self._into_this(get)
        else:
            self._into_new(get)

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
                filled = replace(now, pipe=pipe, scan=scan, flaw=now.flaw.replace(shape="grid"))
                self.workspace.edit(f"Change the grid of {now.name}", filled)
                if now.anomaly_id is not None and not now.scan and "depth_tolerance" in pipe.given:
                    self._shell.say("The tool's Depth tolerance still counts, until you clear it.")

        get(manual.pipe, got)
