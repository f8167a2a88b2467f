"""The Compare workspace: two runs side by side, and the user's corrections to their matching."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from engine.model.arrays import Ints
from engine.model.comparison import Comparison, Ruling
from engine.model.progress import Progress
from engine.model.project import Project
from engine.model.units import UnitSystem
from ui.actions import Command
from ui.compare_runs import RunCommands, run_label
from ui.dialogs.prompts import choose_file
from ui.files import Files
from ui.listings import Listings
from ui.shell import Shell
from ui.workspace import Workspace
from widgets.array_table import ArrayTable
from widgets.compare_joint import JointOverlay
from widgets.compare_panels import CompareBanner, PairTable, RunList
from widgets.compare_plots import DriftPlot, UnityPlot
from widgets.style import lay_out
from widgets.tool_row import action_button

if TYPE_CHECKING:
    from engine.assessment import Assessment
    from engine.model.run import Run
    from ui.compare_view import View

_COLUMNS = ((48, (("joint",), ("drift", "welds", "unity"))), (52, (("pairs",), ("runs", "lost"))))
_LOST = (
    "old_run", "old_row", "distance_m", "depth_pct", "status", "new_depth_pct", "reason", "new_row",
    "clock", "length_mm",
)  # fmt: skip
_WELDS = ("old_row", "new_row", "old_m", "new_m", "status")


class CompareWorkspace(Workspace):
    def __init__(self, shell: Shell, listings: Listings, files: Files) -> None:
        self._document, self._jobs, self._files = shell.document, shell.jobs, files
        self.commands = RunCommands(shell, listings)
        self.view: View | None = None
        self._wanted_pair = -1
        self._lost_ids: list[int] = []
        shell.add_commands(self._make_commands())

        def actions(*names: str) -> list[QAction]:
            return [shell.commands[name] for name in names]

        self.head = CompareBanner(shell.commands["add-run"])
        super().__init__(shell, "compare", "Compare", _COLUMNS, self.head)
        self.joint = JointOverlay(actions("make-match", "break-match", "reset-match"))
        self.drift = DriftPlot(actions("pin", "unpin"))
        self.unity = UnityPlot(actions("import-digs", "remove-digs"))
        self.pairs = PairTable(actions("export-aligned"))
        self.runs = RunList(actions("date-run", "remove-run", "compare-options"))
        self.welds = ArrayTable(_WELDS, ("new_m",), "No welds are paired.")
        self.lost = ArrayTable(
            _LOST, ("-depth_pct",), "No deep defect of an earlier run is missing."
        )
        review = QWidget()
        lay_out(
            review, [*map(action_button, actions("review-lost", "reopen-lost")), None], self.lost
        )
        self._panels = {
            "joint": ("Joint, unrolled", self.joint), "drift": ("Drift", self.drift),
            "welds": ("Welds", self.welds), "unity": ("Unity plot", self.unity),
            "pairs": ("Pairs", self.pairs), "runs": ("Inspections", self.runs),
            "lost": ("For review", review),
        }  # fmt: skip
        for name, (title, panel) in self._panels.items():
            self.add(name, title, panel)
        self._connect()

    def _make_commands(self) -> dict[str, Command]:
        document, do, command = self._document, self.commands, partial(Command, menu="&Compare")

        def has_line() -> bool:
            return document.has_line

        def several() -> bool:
            return len(self._runs) > 1

        # fmt: off
        return {
            "add-run": command("&Add an inspection…", do.choose, has_line,
                               tip="An earlier or a later listing of this line"),
            "date-run": command("Change the &date…", lambda: do.change_date(self._chosen_run),
                                has_line),
            "remove-run": command("Re&move the inspection", lambda: do.remove(self._chosen_run),
                                  several),
            "pin": command("&Pin a weld…", self._pin, several),
            "unpin": command("Remove a p&in…", do.unpin, lambda: self._wishes.pins),
            "make-match": command("Ma&ke match", partial(self._rule, True),
                                  lambda: self._picked_ids, tip="The chosen boxes are one defect"),
            "break-match": command("&Break match", partial(self._rule, False),
                                   self._is_linked, tip="They are not one defect"),
            "reset-match": command("&Reset match", partial(self._rule, None), self._is_ruled,
                                   tip="Take back a made or broken match"),
            "review-lost": command("Mark as re&viewed…", lambda: do.review(self._lost_ids),
                                   lambda: self.is_current and self._lost_ids,
                                   tip="Why the defects chosen under For review need no action"),
            "reopen-lost": command("Reope&n the review", lambda: do.reopen(self._lost_ids),
                                   self._is_reviewed),
            "import-digs": command("Import &field depths…", do.import_digs, has_line,
                                   tip="From digs or a pull test"),
            "remove-digs": command("Remove imported dep&ths…", do.remove_digs,
                                   lambda: self._wishes.digs),
            "export-aligned": command("&Export the aligned table…", self._export,
                                      lambda: self.is_current and self.view and self.view.pair),
            "compare-options": command("&Options…", do.edit_options, has_line),
            "compare-demo": command("Open the demo of three run&s", self._open_demo),
        }
        # fmt: on

    def _connect(self) -> None:
        document = self._document
        document.results_changed.connect(self._ask)
        document.stale_changed.connect(self._show_state)
        document.project_changed.connect(self._show_runs)
        document.selection_changed.connect(self._follow_selection)
        for dock in self.docks.values():
            dock.visibilityChanged.connect(self._ask)
        self.head.pair.activated.connect(self._choose_pair)
        self.head.cautions.clicked.connect(self._show_cautions)
        self.pairs.view.selected.connect(self._row_selected)
        self.lost.selected.connect(self._lost_selected)
        self.welds.selected.connect(self._weld_selected)
        self.joint.picked.connect(self._picked)
        self.drift.clicked.connect(self.joint.go_to)
        self.joint.plot.getViewBox().sigXRangeChanged.connect(
            lambda _, shown: self.drift.mark(sum(shown) / 2)
        )

    @property
    def is_ready(self) -> bool:
        return self._document.results is not None

    @property
    def is_current(self) -> bool:
        results, view = self._document.results, self.view
        if not (results and view and self._document.is_current):
            return False
        return view.assessment is results.assessment and view.units is results.units

    @property
    def _runs(self) -> tuple["Run", ...]:
        return self._document.project.runs if self._document.project else ()

    @property
    def _wishes(self) -> Comparison:
        return (self._document.project or Project()).comparison

    @property
    def _chosen_run(self) -> int:
        return self.runs.runs.currentRow() % len(self._runs)

    def _ask(self, _: object = None, anew: bool = False) -> None:
        """The view is made only while it can be seen."""
        results = self._document.results
        if results is None:
            self._jobs.drop("compare")
            self.view, self._wanted_pair = None, -1
        elif (anew or not self.is_current) and any(d.isVisible() for d in self.docks.values()):
            work = partial(_view, results.assessment, self._wanted_pair, results.units)
            self._jobs.start("compare", "", work, self._arrived)
        self._show_state()

    def _choose_pair(self, number: int) -> None:
        self._wanted_pair = number
        self._ask(anew=True)

    def _arrived(self, view: "View") -> None:
        before, self.view = self.view, view
        is_same = bool(before and before.pair and view.pair) and _listings(before) == _listings(
            view
        )
        if not is_same:
            self.joint.pick = (-1, -1)
        self.head.show_pairs(view.pair_names, view.pair.old if view.pair else -1)
        self.joint.show_data(view.unrolled, view.units)
        self.drift.show_data(view.drift, view.units)
        self.unity.show_data(view.unity)
        self.runs.text.show_sections(view.sections)
        for table in (self.pairs.view, self.welds, self.lost):
            table.select(np.empty(0, np.int64))
        self._lost_ids = []
        self.pairs.show_table(view.pairs, view.units)
        self.welds.show_table(view.welds, view.units)
        self.lost.show_table(view.lost, view.units)
        self.docks["lost"].setWindowTitle(
            "For review" + f" ({view.unreviewed:,})" * bool(view.unreviewed)
        )
        self.pairs.view.scrollToTop()
        if is_same:
            self._reveal(*self.joint.pick)
        elif view.unrolled and len(view.unrolled.places_m):
            growth = np.nan_to_num(view.pairs.values["growth_mm"], nan=-99)
            row = np.argmax(
                growth - 99 * ~(view.pairs.values["probability"] > self._wishes.options.confidence)
            )
            self.joint.go_to(view.pairs.values["distance_m"][row] + 1e-3)
        self._show_state()

    def _show_cautions(self) -> None:
        self.reveal("runs")
        self.runs.text.verticalScrollBar().setValue(0)

    def _show_runs(self) -> None:
        self.runs.show_runs([run_label(run) for run in self._runs])

    def _show_state(self) -> None:
        view, current = self.view, self.is_current
        answer, doubt = (view.answer, view.doubt) if view else ("Comparing…", "")
        if self._document.failure:
            doubt = f"These results are out of date. {self._document.failure}"
        synthetic = "Synthetic demo: " * any(run.synthetic for run in self._runs)
        self.head.show_answer(synthetic + answer, doubt, view.cautions if view else 0, current)
        for panel in (
            self.joint,
            self.drift.plot,
            self.unity.plot,
            self.unity.summary,
            self.pairs,
            self.welds,
            self.lost,
            self.runs.text,
        ):
            panel.setEnabled(current)
        self._enable_commands()

    def _enable_commands(self) -> None:
        for name in (
            "make-match",
            "break-match",
            "reset-match",
            "export-aligned",
            "review-lost",
            "reopen-lost",
        ):
            self.shell.commands[name].setEnabled(bool(self.shell.declared[name].enabled()))

    def _row_selected(self, keys: Ints) -> None:
        if self.view and len(keys):
            values = self.view.pairs.values
            self.joint.choose(int(values["old"][keys[0]]), int(values["new"][keys[0]]))
            self.joint.go_to(values["distance_m"][keys[0]] + 1e-3, closely=True)
            self._share_pick()

    def _choose_lost(self, keys: Ints) -> None:
        legacy = self.view.assessment.legacy if self.view else None
        self._lost_ids = legacy.lost["id"].to_numpy()[keys].tolist() if legacy else []
        self._enable_commands()

    def _is_reviewed(self) -> bool:
        return self.is_current and any(r.anomaly_id in self._lost_ids for r in self._wishes.reviews)

    def _lost_selected(self, keys: Ints) -> None:
        view = self.view
        self._choose_lost(keys)
        if view and view.pair and view.unrolled and len(keys):
            run, position = view.lost_places[keys[0]].tolist()
            if run == view.pair.old:
                self._show_old(position)
            else:
                self._wanted_pair = run
                work = partial(_view, view.assessment, run, view.units)

                def done(found: "View") -> None:
                    self._arrived(found)
                    self.lost.select(keys)
                    self._choose_lost(keys)
                    self._show_old(position)

                self._jobs.start("compare", "", work, done)

    def _show_old(self, position: int) -> None:
        assert self.view and self.view.unrolled
        self.joint.choose(position, -1)
        self.joint.go_to(self.view.unrolled.old.middle_m[position], closely=True)
        self._picked(position, -1)

    def _weld_selected(self, keys: Ints) -> None:
        if self.view and len(keys):
            self.joint.go_to(self.view.welds.values["new_m"][keys[0]] + 1e-3)

    def _picked(self, old: int, new: int) -> None:
        self._reveal(old, new)
        self._share_pick()

    def _reveal(self, old: int, new: int) -> None:
        if self.view and len(self.view.pairs):
            values = self.view.pairs.values
            here = ((values["old"] == old) | (old < 0)) & ((values["new"] == new) | (new < 0))
            self.pairs.view.select(np.flatnonzero(here & (max(old, new) >= 0)))

    @property
    def _shows_newest(self) -> bool:
        view = self.view
        return bool(
            self.is_current and view and view.pair and view.pair.new == len(view.pair_names)
        )

    def _share_pick(self) -> None:
        if self._shows_newest and self.joint.pick[1] >= 0:
            self._document.select(np.array(self.joint.pick[1:]))
        self._enable_commands()

    def _follow_selection(self) -> None:
        chosen = self._document.selection
        if self._shows_newest and len(chosen) == 1 and chosen[0] != self.joint.pick[1]:
            assert self.view and self.view.unrolled
            self.joint.choose(-1, int(chosen[0]))
            self.joint.go_to(self.view.unrolled.new.middle_m[chosen[0]], closely=True)
            self._reveal(-1, int(chosen[0]))

    @property
    def _picked_ids(self) -> tuple[int, int] | None:
        view = self.view
        if not (self.is_current and view and view.pair) or min(self.joint.pick) < 0:
            return None
        assert view.assessment.comparison
        old, new = (view.assessment.comparison.readings[k] for k in (view.pair.old, view.pair.new))
        return int(old["id"].iat[self.joint.pick[0]]), int(new["id"].iat[self.joint.pick[1]])

    def _is_linked(self) -> bool:
        if not (self._picked_ids and self.view and self.view.pair):
            return False
        links = self.view.pair.links[["old", "new"]].to_numpy()
        return bool((links == self.joint.pick).all(axis=1).any())

    def _is_ruled(self) -> bool:
        ids = self._picked_ids
        return bool(ids and self._wishes.without_ruling(*ids) != self._wishes)

    def _rule(self, same: bool | None) -> None:
        if not (ids := self._picked_ids):
            return
        if same is None:
            self.commands.edit("Reset a match", self._wishes.without_ruling(*ids))
        else:
            name = "Make a match" if same else "Break a match"
            self.commands.edit(name, self._wishes.with_ruling(Ruling(*ids, same)))

    def _pin(self) -> None:
        """It starts from the weld upstream of the joint in view."""
        view = self.view
        compared = view.assessment.comparison if view and self.is_current else None
        if view and view.pair and compared:
            self.commands.pin_at(compared, view.pair, self.joint.joint_m[0])
        else:
            failed = (compared.failed_pair if compared else -1) % (len(self._runs) - 1)
            self.commands.pin(failed, failed + 1, (None, None))

    def _export(self) -> None:
        assert self.view
        assessment, units = self.view.assessment, self.view.units

        def write(path: Path, progress: Progress) -> Path:
            from engine.reports.comparison_tables import write_aligned

            return write_aligned(assessment, path, units, progress)

        def chosen(path: Path) -> None:
            self._jobs.start(
                "export-aligned", f"Writing {path.name}", partial(write, path),
                lambda _: self.shell.say(f"Wrote {path.name}."),
            )  # fmt: skip

        kinds = "Excel and CSV (*.xlsx *.csv)"
        choose_file(self.shell.window, "Export the aligned table", kinds, chosen, "xlsx", "aligned")

    def _open_demo(self) -> None:
        def work(progress: Progress) -> Project:
            from engine.inspection.simulate import demo_of_runs

            return demo_of_runs()

        def done(project: Project) -> None:
            self._files.take(project, partial(self.shell.show, self.name))

        self._files.leave(partial(self._jobs.start, "read", "Making the demo", work, done))


def _listings(view: "View | None") -> list[int]:
    assert view and view.pair and view.assessment.comparison
    return [
        id(view.assessment.comparison.runs[k].anomalies) for k in (view.pair.old, view.pair.new)
    ]


def _view(assessment: "Assessment", pair: int, units: UnitSystem, progress: Progress) -> "View":
    from ui.compare_view import view_of

    return view_of(assessment, pair, units, progress)
