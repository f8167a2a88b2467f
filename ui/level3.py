"""Level 3 in the Defect workspace: it runs on request, and stands for as long as its model does."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication

from engine.model.errors import InputError
from engine.model.flaw import Readings
from engine.model.level3 import Level3, TensileTest, fingerprint
from engine.model.progress import Progress
from engine.model.sections import Text
from engine.model.units import Quantity
from ui.actions import Command
from ui.dialogs.prompts import choose_file
from ui.shell import Shell
from widgets.level3_options import Level3Options
from widgets.level3_panel import Level3Panel
from widgets.text_panel import TextPanel

if TYPE_CHECKING:
    from engine.fem.path import State
    from engine.studies.level3 import Level3Result, Run
    from engine.studies.manual import ManualResult
    from ui.defect_workspace import DefectWorkspace

_SLOT, _READING = "level3", "level3-test"
_KEPT = 4
"""Results that are remembered, so that Undo or a turn to another assessment needs no new run."""
_INVITATION = "Level 3 analyses the measured shape by finite elements, up to its burst."


class Level3Runner(QObject):
    _stepped = Signal(object, float, float)

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._shell, self._workspace = shell, cast("DefectWorkspace", shell.workspaces["defect"])
        self._kept: dict[str, Level3Result] = {}
        self._running = ""
        self._ticket = object()
        self._live: list[tuple[float, float]] = []
        self._basis: tuple[object, str] = (None, "")
        self.result: Level3Result | None = None
        self.options: Level3Options | None = None
        commands = self._commands()
        shell.add_commands({name: replace(c, menu="&Defect") for name, c in commands.items()})
        actions = [shell.commands[name] for name in commands]
        self.panel = Level3Panel(actions[:4], actions[4:])
        self.details = TextPanel("Level 3's pressures, mesh and assumptions are listed here.")
        self._workspace.add("level3", "Level 3", self.panel, behind="results")
        self._workspace.add("level3-details", "Level 3 details", self.details, behind="profiles")
        self._workspace.results.add_tool(actions[0])
        self._stepped.connect(self._add_point)
        self._workspace.result_changed.connect(self._follow)
        self._draw()

    def _commands(self) -> dict[str, Command]:
        def has_model() -> bool:
            return bool(self.result and self.result.run)

        return {
            "level3-run": Command(
                "Run Level &3", self.run,
                lambda: self._can_run and not (self._running or self.result),
                "F7", "Analyse the measured shape by finite elements (F7)",
            ),
            "level3-check": Command(
                "Check mes&h", self.check_mesh,
                lambda: self.result and len(self.result.runs) == 1 and not self._running,
                tip="Run again with the elements halved. It takes about ten times as long.",
            ),
            "level3-cancel": Command("Cancel Level 3", self.cancel, lambda: self._running),
            "level3-options": Command(
                "Level 3 options…", self.edit_options, lambda: self._workspace.manual,
                tip="The steel's curve, the ends, added loads and the mesh",
            ),
            "level3-deck": Command("Export Abaqus or CalculiX deck…", self.export_deck, has_model),
            "level3-vtk": Command("Export load step as VTK…", self.export_vtk, has_model),
        }  # fmt: skip

    @property
    def _can_run(self) -> bool:
        found = self._workspace.result
        return found is not None and not isinstance(found.flaw.shape, Readings)

    def run(self) -> None:
        assert self._workspace.result
        self._start("Level 3", partial(_assess, self._workspace.result))

    def check_mesh(self) -> None:
        self._start("Checking the mesh", partial(_check, self.result))

    def cancel(self) -> None:
        self._shell.jobs.drop(_SLOT)
        self._stopped("The calculation was cancelled.")

    def _start(self, label: str, work: Callable[[Progress, Any], "Level3Result"]) -> None:
        key = self._running = self._basis[1]
        ticket = self._ticket = object()
        self._live = []

        def on_step(state: "State") -> None:
            self._stepped.emit(ticket, state.bulge_mm, state.pressure_mpa)

        self._shell.jobs.start(
            _SLOT, label, lambda progress: work(progress, on_step),
            partial(self._arrived, key), self._stopped,
        )  # fmt: skip
        self._workspace.reveal("level3")
        self._show()

    def _add_point(self, ticket: object, bulge_mm: float, pressure_mpa: float) -> None:
        if self._running and ticket is self._ticket:
            self._live.append((bulge_mm, pressure_mpa))
            self._show_live()

    def _arrived(self, key: str, result: "Level3Result") -> None:
        self._kept.pop(key, None)
        self._kept = dict([*self._kept.items(), (key, result)][-_KEPT:])
        self._running, self._basis = "", (None, "")
        self._follow()
        ours, details = (self._workspace.docks[name] for name in ("level3", "level3-details"))
        would_cover = details in self._shell.window.tabifiedDockWidgets(ours)
        if self.result and ours.isVisible() and not would_cover:
            details.raise_()

    def _stopped(self, reason: str) -> None:
        self._running = ""
        self._show()
        self.panel.answer.setText(f"{reason} {self.panel.answer.text() * bool(self.result)}")

    def _follow(self) -> None:
        found = self._workspace.result
        if found is None:
            self._basis, self.result = (None, ""), None
            self._workspace.show_level3(None)
        elif found.parts is not self._basis[0]:  # Showing Level 3 there makes a result too.
            manual = found.manual
            key = fingerprint(found.flaw, manual.level3)
            self._basis, kept = (found.parts, key), self._kept.get(key)
            if self._running not in ("", key):
                self._running = ""
                self._shell.jobs.drop(_SLOT)
                self._shell.say("Level 3 was stopped, since its inputs changed.")
            self.result = kept and kept.rejudged(
                found.flaw, manual.level3, manual.pipe, manual.flaw
            )
            if self.result:
                self._workspace.show_level3(self.result)
        self._show()

    def _show(self) -> None:
        self._draw()
        self._shell.refresh()

    def _draw(self) -> None:
        result, found, units = self.result, self._workspace.result, self._shell.document.units
        panel, run = self.panel, result.run if result else None
        if result and found:
            from engine.reports import level3 as report

            checked = f" {report.mesh_answer(result)}" * (len(result.runs) > 1)
            panel.answer.setText(report.level3_answer(result, units) + checked)
            sections = report.level3_sections(result, units)[1:]
            sections.append(Text("Level 3: assumed", result.assumed))
            self.details.show_sections([report.levels_table(found.results, units), *sections])
            other = next((each for each in result.runs if each is not run), None)
            levels = {
                "Burst": result.burst_mpa,
                "Safe": result.safe_mpa,
                "MAOP": found.flaw.pressure_mpa,
            }
            panel.curve.show_path(_points(run), _points(other), levels, units)
        else:
            why = "Give the pipe and the flaw first."
            if found:
                why = "Point readings have no shape to analyse."
            elif self._workspace.is_crack:
                why = "Level 3 analyses metal loss. A crack's answer is in the Results panel."
            panel.answer.setText(_INVITATION if self._can_run else why)
            self.details.show_sections([])
            panel.curve.show_path((), (), {}, units)
        panel.fields.show_run(None if self._running else run, units)
        if self._running:
            self._show_live()
        panel.buttons[2].setVisible(bool(self._running))

    def _show_live(self) -> None:
        found, units = self._workspace.result, self._shell.document.units
        maop = {"MAOP": found.flaw.pressure_mpa if found else math.nan}
        self.panel.curve.show_path(
            self._live, _points(self.result.run if self.result else None), maop, units
        )
        text = "Meshing. The first run on a computer also prepares the solver."
        if len(self._live) > 1:
            text = (
                f"Step {len(self._live) - 1}: {units.text(self._live[-1][1], Quantity.PRESSURE)}…"
            )
        self.panel.answer.setText(text)

    def edit_options(self) -> None:
        manual, jobs = self._workspace.manual, self._shell.jobs
        assert manual

        def take(level3: Level3) -> None:
            if level3 != manual.level3:
                name = f"Change the Level 3 options of {manual.name}"
                self._workspace.edit(name, replace(manual, level3=level3))

        def read(source: Path | str) -> None:
            def show(found: TensileTest | InputError) -> None:
                if isinstance(found, InputError):
                    dialog.error.setText(str(found))
                else:
                    dialog.take_test(found)

            jobs.start(_READING, "Reading the test", lambda _: _read_test(source), show)

        dialog = self.options = Level3Options(
            manual.level3, self._shell.document.units, take, self._shell.window
        )
        kinds = "Tables (*.csv *.txt *.xlsx *.xls);;All files (*)"
        dialog.open_wanted.connect(lambda: choose_file(dialog, "Open a tensile test", kinds, read))
        dialog.paste_wanted.connect(lambda: read(QApplication.clipboard().text()))
        dialog.finished.connect(lambda: jobs.drop(_READING))
        dialog.open()

    def export_deck(self) -> None:
        from engine.reports.level3 import write_deck

        self._export("Abaqus or CalculiX deck", "inp", write_deck)

    def export_vtk(self) -> None:
        from engine.reports.level3 import write_vtk

        self._export("VTK grid", "vtu", partial(write_vtk, step=self.panel.fields.slider.value()))

    def _export(self, kind: str, suffix: str, write: Callable[..., None]) -> None:
        result, shell = self.result, self._shell

        def save(path: Path) -> None:
            shell.jobs.start(
                f"level3-{suffix}", f"Writing {path.name}", lambda _: write(result, path),
                lambda _: shell.say(f"{path.name} is written."),
            )  # fmt: skip

        choose_file(
            shell.window,
            f"Export: {kind}",
            f"{kind} (*.{suffix})",
            save,
            suffix,
            f"level3.{suffix}",
        )


def _points(run: "Run | None") -> list[tuple[float, float]]:
    return [(s.bulge_mm, s.pressure_mpa) for s in run.analysis.path.states] if run else []


def _assess(found: "ManualResult", progress: Progress, on_step: Any) -> "Level3Result":
    import_module("engine.reports.level3")  # Here, and not on the GUI thread.
    from engine.studies.level3 import assess_level3

    manual = found.manual
    return assess_level3(
        found.flaw, manual.level3, progress, on_step, pipe=manual.pipe, settings=manual.flaw
    )


def _check(result: Any, progress: Progress, on_step: Any) -> "Level3Result":
    from engine.studies.level3 import check_mesh

    return check_mesh(result, progress, on_step)


def _read_test(source: Path | str) -> TensileTest | InputError:
    from engine.readers.tensile import read_tensile_test, tensile_test_from_text

    try:
        return (
            read_tensile_test(source)
            if isinstance(source, Path)
            else tensile_test_from_text(source)
        )
    except InputError as error:
        return error
