"""Cracks in the window: a new one by hand, its history, the line's settings, and the policy."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QVBoxLayout, QWidget

from engine.model.crack import CrackBasis
from engine.model.errors import InputError
from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress
from engine.model.units import UnitSystem
from ui.actions import Command
from ui.by_hand import ByHand
from ui.crack_dialogs import CrackDialog, open_history
from ui.defect_workspace import in_form_words
from ui.shell import Shell
from widgets.policy_panel import PolicyPanel

_SLOT, _SETTLE_MS = "policy", 300


class Cracks:
    def __init__(self, shell: Shell, by_hand: ByHand) -> None:
        self._shell, self._document, self._workspace = shell, shell.document, by_hand.workspace
        self._by_hand, self._holder = by_hand, QWidget()
        self.panel: PolicyPanel | None = None
        """Made when it is first looked at."""
        self._basis: object = None
        self._id: int | None = None
        self._is_seen = False
        command = partial(Command, menu="&Defect")
        shell.add_commands({
            "new-crack": command("New &crack", self.new, tip="Assess an axial crack by hand"),
            "policy": command("Inspection p&olicy", self.show_policy,
                              tip="The cheapest interval and repair threshold for this defect"),
            "line-cracks": command("The line's crac&ks…", self.edit_line,
                                   lambda: self._document.project and self._document.project.runs,
                                   tip="Toughness and fatigue for the listing's crack rows"),
        })  # fmt: skip
        dock = self._workspace.add("policy", "Policy", self._holder, behind="results")
        self._settle = QTimer(dock, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self._start)
        dock.visibilityChanged.connect(self._seen)
        self._workspace.result_changed.connect(self._follow)
        self._workspace.form.crack.history_wanted.connect(self.open_history)

    def new(self) -> None:
        self._by_hand.new(FlawSettings(shape="crack"))

    def show_policy(self) -> None:
        """With nothing assessed yet it starts a crack, from which the examples are one pick."""
        if self._workspace.manual is None:
            self.new()
        self._workspace.reveal("policy")

    def open_history(self) -> None:
        open_history(self._shell, self._shell.window, self._workspace.form.crack.take_history)

    def edit_line(self) -> None:
        def take(basis: CrackBasis) -> None:
            if (project := self._document.project) and basis != project.cracks:
                self._document.edit("Change the line's cracks", replace(project, cracks=basis))

        assert self._document.project
        CrackDialog(self._shell, self._document.project.cracks, self._document.units, take).open()

    def _seen(self, is_seen: bool) -> None:
        self._is_seen = is_seen
        if is_seen:  # Docks pass through view while they are arranged.
            QTimer.singleShot(0, self._holder, self._follow)

    def _follow(self) -> None:
        if self.panel is None:
            if not self._is_seen:
                return
            self.panel = PolicyPanel()
            self.panel.edited.connect(self._take)
            layout = QVBoxLayout(self._holder)
            layout.setContentsMargins(0, 0, 0, 0)
            layout.addWidget(self.panel)
        manual, panel = self._workspace.manual, self.panel
        panel.setEnabled(manual is not None)
        if manual and (manual.id != self._id or manual.policy != panel.settings()[0]):
            self._id = manual.id
            panel.show_settings(manual.policy)
        is_example = manual and manual.policy.example
        problem = panel.settings()[1] or ("" if is_example else self._workspace.form.problem)
        basis = (manual, self._document.units, problem)
        if basis == self._basis:
            return
        self._shell.jobs.drop(_SLOT)
        self._settle.stop()
        panel.show_message(problem or "Calculating…" * bool(manual))
        self._basis = basis if self._is_seen else None
        if manual and self._is_seen and not problem:
            self._settle.start()

    def _take(self, key: str) -> None:
        manual = self._workspace.manual
        assert manual and self.panel
        if (settings := self.panel.settings()[0]) != manual.policy:
            name, typing_in = f"Change the policy of {manual.name}", f"{manual.id}/{key}"
            self._workspace.edit(name, replace(manual, policy=settings), typing_in)
        self._follow()

    def _start(self) -> None:
        if manual := self._workspace.manual:
            work = partial(_found, manual, self._document.units)
            self._shell.jobs.start(_SLOT, "Costing policies", work, self._arrived, self._stopped)

    def _arrived(self, found: Any) -> None:
        assert self.panel
        if isinstance(found, InputError):
            self.panel.show_message(in_form_words(found))
        else:
            self.panel.show_policy(*found)

    def _stopped(self, reason: str) -> None:
        assert self.panel
        self._basis = None
        self.panel.show_message(f"{reason} Change any value to calculate again.")


def _found(manual: ManualAssessment, units: UnitSystem, progress: Progress) -> Any:
    from engine.reports import policy as report
    from engine.studies.policy import policy_of

    try:
        policy = policy_of(manual, units=units, progress=progress)
    except InputError as error:
        return error
    answer, doubt = report.policy_answer(policy), " ".join(report.policy_doubts(policy))
    details = report.policy_tables(policy, manual, units)
    return policy, answer, doubt, report.policy_curves(policy), details
