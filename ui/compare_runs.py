"""Adding, dating and removing inspections; and pins, digs and options, which concern whole runs."""

import datetime
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QSettings

from engine.model.comparison import CompareOptions, Comparison, Dig, Pin, Review
from engine.model.errors import InputError
from engine.model.progress import Progress
from engine.model.project import Project
from engine.model.setting import Date, Number
from engine.model.timeline import Timeline
from engine.model.units import Quantity
from ui.compare_dialogs import FieldsDialog
from ui.dialogs.prompts import ask_text, choose_file, choose_item, tell
from ui.listings import TABLES, Listings
from ui.shell import Shell

if TYPE_CHECKING:
    from engine.inspection.compared import Compared
    from engine.inspection.pair import RunPair
    from engine.model.run import Run

_SNAP_M = 1.0


class RunCommands:
    def __init__(self, shell: Shell, listings: Listings) -> None:
        self._shell, self._document, self._window = shell, shell.document, shell.window
        self._listings = listings
        self._newest: tuple[str, str | None] | None = None
        self._document.project_changed.connect(self._follow_newest)

    @property
    def _project(self) -> Project:
        assert self._document.project
        return self._document.project

    def edit(self, name: str, comparison: Comparison) -> None:
        self._document.edit(name, replace(self._project, comparison=comparison))

    def choose(self) -> None:
        choose_file(self._window, "Add an inspection", TABLES, self.add)

    def add(self, path: Path, sheet: str | None = None) -> None:
        def read(run: "Run") -> None:
            if self._document.has_line:
                QSettings().setValue(f"listings/{run.sha256}", str(path.resolve()))
                text = "The inspections are kept in order of date, and the newest is assessed."
                self._ask_dates("Add an inspection", text, (*self._project.runs, run), -1)

        self._listings.read(path, sheet, read)

    def change_date(self, run: int) -> None:
        self._ask_dates(
            "Change an inspection's date", "The day of the tool's run.", self._project.runs, run
        )

    def remove(self, run: int) -> None:
        runs = self._project.runs
        kept = replace(self._project, runs=runs[:run] + runs[run + 1 :])
        self._document.edit(f"Remove the inspection {runs[run].name}", kept)

    def _ask_dates(self, title: str, text: str, runs: tuple["Run", ...], chosen: int) -> None:
        """That of the chosen run, and of any that has none."""
        asked = {
            f"date{k}": (
                Date(label=f"Date of {run.name}", default=None, option="", group=""),
                run.date,
            )
            for k, run in enumerate(runs)
            if k == chosen % len(runs) or run.date is None
        }

        def take(dates: dict[str, datetime.date | None]) -> None:
            dated: dict[datetime.date, Run] = {}
            for k, run in enumerate(runs):
                if (day := dates.get(f"date{k}", run.date)) is None:
                    raise InputError(f"Give the date of {run.name}.")
                if day in dated:
                    raise InputError(f"{dated[day].name} has that date too. Correct either.")
                dated[day] = run if day == run.date else replace(run, date=day)
            Timeline.of(max(dated), self._project.settings)
            ordered = tuple(dated[day] for day in sorted(dated))
            self._document.edit(title, replace(self._project, runs=ordered))
            self._shell.show("compare")

        FieldsDialog(self._window, title, text, self._document.units, asked, take)

    def _follow_newest(self) -> None:
        """Reading the listing again must read the newest run's file."""
        runs = self._document.project.runs if self._document.project else ()
        before, self._newest = self._newest, (runs[-1].sha256, runs[-1].sheet) if runs else None
        source = self._listings.source
        is_source = (
            source and runs and (source[0].name, source[1]) == (runs[-1].file_name, runs[-1].sheet)
        )
        if before and runs and before != self._newest:
            if path := QSettings().value(f"listings/{runs[-1].sha256}"):
                self._listings.source = Path(str(path)), runs[-1].sheet
            elif not is_source:
                self._listings.source = None

    def review(self, ids: list[int]) -> None:
        def take(reason: str) -> None:
            wishes = self._project.comparison
            try:
                for key in ids:
                    wishes = wishes.with_review(Review(key, datetime.date.today(), reason.strip()))
            except InputError as error:
                tell(self._window, str(error))
            else:
                self.edit("Mark as reviewed", wishes)

        ask_text(self._window, "Mark as reviewed", "Why is no further action needed?", take)

    def reopen(self, ids: list[int]) -> None:
        self.edit(
            "Reopen a review", reduce(Comparison.without_review, ids, self._project.comparison)
        )

    def pin_at(self, compared: "Compared", pair: "RunPair", new_m: float) -> None:
        """Starting from that weld of the pair; or else, by choice, in a run that is left out."""
        old_m = pair.alignment.to_old(np.array([new_m]))[0]
        guess = round(float(old_m), 2), round(float(new_m), 2)
        own = compared.numbers[pair.old], compared.numbers[pair.new], guess
        others = [(each.number, each.later, (None, None)) for each in compared.left_out]
        if not others:
            self.pin(*own)
            return
        runs = self._project.runs
        choices = {
            f"{run_label(runs[a])} and {run_label(runs[b])}": (a, b, first)
            for a, b, first in (*others, own)
        }

        def then(name: str) -> None:
            self.pin(*choices[name])

        names = list(choices)
        choose_item(self._window, "Pin a weld", "In which runs?", names, names[0], then)

    def pin(self, old: int, new: int, first_guess: tuple[float | None, float | None]) -> None:
        from engine.inspection.landmarks import nearest, welds_of

        runs, units = (self._project.runs[old], self._project.runs[new]), self._document.units
        distance = partial(Number, default=None, option="", group="", bounds=(-1e8, 1e8))
        asked = {
            key: (distance(label=f"In {run.name}", quantity=Quantity.DISTANCE), guess)
            for key, run, guess in zip(("old", "new"), runs, first_guess, strict=True)
        }

        def snapped(run: "Run", at: float | None) -> float:
            if at is None:
                raise InputError(f"Give the weld's distance in {run.name}.")
            places = welds_of(run)
            places = places if len(places) else run.places()["distance_m"].to_numpy()
            if not len(places):
                raise InputError(f"{run.name} has no distances, so nothing in it can be pinned.")
            found = float(places[nearest(np.array([at]), places)[0]])
            if abs(found - at) > _SNAP_M:
                raise InputError(
                    f"{run.name} has no weld there. The nearest is at "
                    f"{units.text(found, Quantity.DISTANCE)}."
                )
            return found

        def take(values: dict[str, Any]) -> None:
            pin = Pin(snapped(runs[0], values["old"]), snapped(runs[1], values["new"]))
            self.edit("Pin a weld", self._project.comparison.with_pin(pin))

        text = "The distance of one weld, as each listing gives it. The alignment follows."
        FieldsDialog(self._window, "Pin a weld", text, units, asked, take)

    def unpin(self) -> None:
        wishes, text = (
            self._project.comparison,
            partial(self._document.units.text, quantity=Quantity.DISTANCE),
        )
        choices = {f"{text(p.old_m)} = {text(p.new_m)}": wishes.without_pin(p) for p in wishes.pins}
        self._choose_edit("Remove a pin", choices)

    def import_digs(self) -> None:
        def read(path: Path, run: "Run") -> None:
            def work(progress: Progress) -> tuple[Dig, ...]:
                from engine.readers.digs import read_digs

                return read_digs(path, None, run)

            def done(digs: tuple[Dig, ...]) -> None:
                if self._document.has_line:
                    self.edit("Import field depths", self._project.comparison.with_digs(digs))
                    self._shell.workspaces["compare"].reveal("unity")

            self._shell.jobs.start("read", f"Reading {path.name}", work, done)

        def chosen(path: Path) -> None:
            runs = {run_label(run): run for run in self._project.runs}

            def then(name: str) -> None:
                read(path, runs[name])

            if len(runs) == 1:
                then(next(iter(runs)))
            else:
                question = "Which inspection do these depths check?"
                choose_item(self._window, path.name, question, list(runs), list(runs)[-1], then)

        choose_file(self._window, "Import depths from digs or a pull test", TABLES, chosen)

    def remove_digs(self) -> None:
        wishes = self._project.comparison
        choices = {
            source: replace(wishes, digs=tuple(d for d in wishes.digs if d.source != source))
            for source in dict.fromkeys(dig.source for dig in wishes.digs)
        }
        self._choose_edit("Remove imported depths", choices)

    def _choose_edit(self, title: str, choices: dict[str, Comparison]) -> None:
        names = list(choices)
        choose_item(
            self._window,
            title,
            "Which?",
            names,
            names[-1],
            lambda name: self.edit(title, choices[name]),
        )

    def edit_options(self) -> None:
        given = self._project.comparison.options.given
        asked = {key: (each, given.get(key)) for key, each in CompareOptions.declared.items()}

        def take(values: dict[str, Any]) -> None:
            changed = replace(self._project.comparison, options=CompareOptions(**values))
            self.edit("Change the comparison's options", changed)

        text = "What counts as a match, what is put up for review, and how digs are used."
        FieldsDialog(self._window, "Comparison options", text, self._document.units, asked, take)


def run_label(run: "Run") -> str:
    return f"{run.date or 'No date'}: {run.name}"
