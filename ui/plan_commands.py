"""The Plan menu: every edit of a plan's inputs, and making a plan the schedule."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QMessageBox

from engine.model.progress import Progress
from engine.model.project import Project
from ui.actions import Command
from ui.dialogs.prompts import choose_file, choose_item, confirm, tell
from ui.plan_dialogs import PlanDialog
from ui.repairs import Repairs
from ui.shell import Shell

if TYPE_CHECKING:
    from engine.reports.plan import CostedPlan


class PlanCommands:
    def __init__(
        self, shell: Shell, repairs: Repairs, shown: Callable[[], "CostedPlan | None"]
    ) -> None:
        self._shell, self._document, self._repairs, self._shown = (
            shell, shell.document, repairs, shown,
        )  # fmt: skip
        command = partial(Command, menu="&Plan")

        def has_line() -> bool:
            return shell.document.has_line

        def page(title: str, name: str, **more: Any) -> Command:
            return command(title, partial(self._edit_inputs, name), has_line, **more)

        shell.add_commands({
            "plan-inputs": page("&Costs and targets…", "Costs", tip="Every input of the plan"),
            "stretches": page("&Stretches…", "Stretches", tip="The class of a length of line"),
            "places": page("&Places…", "Places", tip="A platform, houses or the like"),
            "import-consequence": command("&Import stretches and places…", self._import, has_line,
                                          short="Import a table…"),
            "replacements": page("&Replacements…", "Replacements", tip="Lengths of new pipe"),
            "scenarios": page("Sce&narios…", "Scenarios", tip="Your own what-ifs"),
            "take-option": command("Take an &option…", self._take_option,
                                   lambda: (costed := shown()) and costed.options,
                                   tip="One of those in the Options panel"),
            "pin-repair": command("Pin to a &year…", self._pin,
                                  lambda: shown() and len(repairs.open_ones()),
                                  tip="Every plan, and the schedule, keeps the repair there"),
            "adopt": command("&Use as the schedule", self._adopt,
                             lambda: (costed := shown()) and not costed.is_schedule,
                             tip="The schedule, dig sheets and files then follow this plan"),
            "withdraw-plan": command("&Back to due dates", self._withdraw,
                                     lambda: has_line() and self._project.planning.adopted,
                                     tip="The schedule follows no plan any more"),
        })  # fmt: skip

    @property
    def _project(self) -> Project:
        assert self._document.project
        return self._document.project

    def _edit(self, name: str, **changes: Any) -> None:
        planning = replace(self._project.planning, **changes)
        self._document.edit(name, replace(self._project, planning=planning))
        self._shell.show("plan")

    def _edit_inputs(self, page: str) -> None:
        def accepted() -> None:
            inputs = vars(dialog.planning) | {"adopted": self._project.planning.adopted}
            self._edit("Change the plan's inputs", **inputs)

        self._shell.jobs.drop("consequence")  # Its result would change the inputs under the dialog.
        dialog = PlanDialog(self._project.planning, self._document.units, page, self._shell.window)
        dialog.accepted.connect(accepted)
        dialog.open()

    def _import(self) -> None:
        def take(path: Path, found: Any) -> None:
            from engine.reports.plan_words import imported_sentence

            (stretches, places, notes), old = found, self._project.planning
            both = {"stretches": stretches or old.stretches, "places": places or old.places}
            self._edit(f"Import {path.name}", **{key: tuple(each) for key, each in both.items()})
            text = "\n\n".join([imported_sentence(path.name, stretches, places, old), *notes])
            tell(self._shell.window, text, QMessageBox.Icon.Information)

        def read(path: Path) -> None:
            work = partial(_read, path)
            self._shell.jobs.start("consequence", "Reading", work, partial(take, path))

        kinds = "Tables (*.xlsx *.xls *.csv *.txt)"
        choose_file(self._shell.window, "Stretches and places", kinds, read)

    def _take_option(self) -> None:
        from engine.reports.plan_words import alternative_name

        costed = self._shown()
        assert costed
        named = {alternative_name(each, self._document.units): each for each in costed.options}

        def take(name: str) -> None:
            self._document.edit(f"Take the option: {name}", named[name].taken(self._project))

        question = "A lower pressure changes Run at, in Settings,\nand with it every verdict."
        names = list(named)
        choose_item(self._shell.window, "Take an option", question, names, names[0], take)

    def _pin(self) -> None:
        costed = self._shown()
        assert costed
        self._repairs.move(costed.scheduled)

    def _adopt(self) -> None:
        from engine.reports.plan_words import why_not

        costed = self._shown()
        assert costed
        plan, programme = costed.plan, costed.programme

        def adopt(reason: str = "") -> None:
            project = plan.adopt(self._project, programme)
            self._document.edit("Use a plan as the schedule", project, reason=reason)

        if programme.is_feasible:
            adopt()
        else:
            text = f"This plan is not feasible. {why_not(plan, programme)}"
            confirm(self._shell.window, text, "Use it all the same", partial(adopt, text))

    def _withdraw(self) -> None:
        from engine.studies.plan import without_plan

        self._document.edit("Schedule by due dates again", without_plan(self._project))


def _read(path: Path, progress: Progress) -> Any:
    from engine.readers.consequence import read_consequence

    return read_consequence(path)
