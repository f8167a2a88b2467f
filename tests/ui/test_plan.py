"""The Plan workspace, on a small synthetic line."""

import json
from dataclasses import replace

import pandas as pd
import pytest
from PySide6.QtWidgets import QApplication, QInputDialog, QMessageBox

from engine.model.planning import Place, Scenario, Stretch
from engine.model.units import UnitSystem
from engine.storage.audit import trail_table
from engine.storage.project_file import open_project, save_project
from tests.engine.reports.test_plan import leave_out_pdfs, with_plan_inputs
from tests.ui.driver import LEFT, column
from ui.dialogs.records import MoveDialog
from ui.plan_dialogs import PlanDialog


class Planner:
    def __init__(self, user):
        self.user, self.space, self.document = user, user.window.plan, user.window.document
        self.banner = self.space.headline

    def until(self, test):
        self.user.qtbot.waitUntil(lambda: bool(test()), timeout=120_000)

    def settle(self):
        self.until(lambda: self.space.is_current)
        self.user.settle()

    def start(self, project):
        self.document.start(project)
        self.user.window.shell.show("plan")
        self.settle()
        return self

    def edit(self, **values):
        self.user.press("plan-inputs")
        dialog = self.user.dialog(PlanDialog)
        self.user.fill(dialog, **values)
        self.user.confirm(dialog)
        return dialog

    def paste(self, dialog, page, text):
        dialog.show_page(page)
        QApplication.clipboard().setText(text)
        dialog.tables[page].paste()

    @property
    def digs(self):
        return [column(self.space.tables["digs"].view, name) for name in ("year", "row", "reason")]

    @property
    def schedule(self):
        return [column(self.user.panels.schedule.view, name) for name in ("year", "row", "reason")]


@pytest.fixture
def planner(user):
    return Planner(user).start(with_plan_inputs())


def test_a_plan_becomes_the_one_schedule_and_there_is_a_way_back(planner, user, tmp_path):
    before, standing = planner.schedule, planner.banner.standing
    assert "not the schedule, which follows due dates" in standing.text()
    plot = planner.space.charts["interval"].plot
    user.qtbot.mouseClick(plot.viewport(), LEFT, pos=user.point(plot, 2, 0.1))
    planner.until(lambda: "after 2 years" in planner.banner.answer.text())
    planned = planner.digs
    assert planned != before
    user.press("adopt")
    planner.settle()
    assert standing.text() == "This plan is the schedule." and planner.schedule == planned
    assert "2022-06-01" in (said := user.window.headline.plan.text()) and "follows the plan" in said
    assert not user.window.commands["adopt"].isEnabled()
    step = [r for r in trail_table(planner.document.project.dossier.trail).rows if r[0] == "2"]
    assert [row[4] for row in step] == ["Next inspection after", "The schedule follows"]
    assert step[1][5] == "due dates" and step[1][6].startswith("the plan of 20")

    save_project(planner.document.project, tmp_path / "a.wallwise")
    planner.start(open_project(tmp_path / "a.wallwise"))
    assert standing.text() == "This plan is the schedule." and planner.digs == planned
    planner.space.choose(3)
    planner.settle()
    assert "follows another plan" in standing.text() and planner.schedule == planned
    user.press("withdraw-plan")
    planner.settle()
    assert (
        planner.schedule == before
        and "interval_years" not in planner.document.project.settings.given
    )


def test_an_edit_is_planned_without_a_new_assessment_and_can_be_undone(planner, user):
    results, cost = planner.document.results, planner.banner.cost.text()
    dialog = planner.edit(dig_cost="115,000")
    assert "two ways" in dialog.error.text()
    user.fill(dialog, dig_cost="20k", currency="EUR")
    planner.paste(dialog, "Stretches", "0\t250\tx\tTown")
    user.confirm(dialog)
    assert dialog.error.text().startswith("Row 1: Town: 'X' is no class")
    planner.paste(dialog, "Stretches", "0\t0.25 km\ta\tTown")
    planner.paste(dialog, "Scenarios", "Wet\t130")
    user.confirm(dialog)
    assert planner.space.shown is None and not user.window.commands["adopt"].isEnabled()
    planner.settle()
    planning = planner.document.project.planning
    assert planning.stretches == (Stretch(0, 250, "A", "Town"),)
    assert planning.scenarios == (Scenario("Wet", rate_pct=130),)
    assert planner.document.results is results and "EUR" in planner.banner.cost.text()
    assert "a dig" not in planner.banner.assumed.text()
    changed = [row[4] for row in trail_table(planner.document.project.dossier.trail).rows]
    assert "Plan › stretch 'Town'" in changed and "Plan › Dig and repair, per joint" in changed

    user.window.units.setCurrentIndex(user.window.units.findData(UnitSystem.US.value))
    planner.settle()
    planner.edit()
    assert planner.document.undo_stack.count() == 1
    user.press("undo")
    planner.settle()
    assert planner.banner.cost.text() == cost


def test_a_pin_an_import_and_an_export(planner, user, tmp_path, monkeypatch):
    leave_out_pdfs(monkeypatch)
    view = planner.space.tables["digs"].view
    user.click_line(view, 0)
    row = column(view, "row")[0]
    user.press("pin-repair")
    dialog = user.dialog(MoveDialog)
    dialog.year.setCurrentText("2023")
    user.confirm(dialog)
    planner.settle()
    assert planner.banner.answer.text().startswith("No plan is feasible. The nearest")
    assert "is pinned to a later year" in planner.banner.why_not.text()
    user.press("adopt")
    user.dialog(QMessageBox).reject()
    assert planner.document.project.planning.adopted is None
    user.press("undo")

    (tmp_path / "farm.csv").write_text("Name,Class,Distance [m],Radius [m]\nFarm,A,100,30\n")
    user.window.commands["import-consequence"].trigger()
    user.choose_file(tmp_path / "farm.csv")
    box = user.dialog(QMessageBox)
    assert box.text().startswith("farm.csv gives 1 place.")
    box.accept()
    planner.settle()
    assert planner.document.project.planning.places == (Place("Farm", "A", 100.0, radius_m=30.0),)
    assert (column(view, "row")[0], column(view, "consequence_class")[0]) == (row, "A")
    planner.space.reveal("risk")
    planner.until(
        lambda: planner.space.charts["risk"].which.currentText().startswith("Risk of row")
    )

    planner.space.choose(2)
    planner.settle()
    (out := tmp_path / "out").mkdir()
    user.window.commands["export"].trigger()
    user.choose_file(out)
    planner.until(lambda: (out / "plan.json").exists() and user.window.jobs.is_idle)
    written = json.loads((out / "plan.json").read_text())
    assert (written["chosen_years"], written["is_schedule"]) == (2, False)
    assert "brought forward" not in pd.read_csv(out / "schedule.csv")["reason"].str.cat()


def test_options_are_costed_in_view_and_taken(planner, user):
    assert not user.window.commands["take-option"].isEnabled()
    planner.space.reveal("options")
    planner.until(
        lambda: "Pressure 20 % lower (7.20 MPa)" in planner.space.texts["options"].toPlainText()
    )
    expected = planner.space.shown.options[1].best.costs.total
    user.press("take-option")
    dialog = user.dialog(QInputDialog)
    dialog.setTextValue("Pressure 20 % lower (7.20 MPa)")
    dialog.accept()
    planner.space.reveal("interval")
    planner.settle()
    assert planner.document.project.settings.pressure_pct == 80
    assert planner.space.shown.plan.best.costs.total == pytest.approx(expected, rel=1e-3)


def test_a_plan_that_is_refused_or_cancelled_looks_out_of_date(planner, user):
    project = planner.document.project
    nowhere = (Place("Farm", latitude_deg=50.0, longitude_deg=5.0),)
    planner.document.edit("", replace(project, planning=replace(project.planning, places=nowhere)))
    user.dialog(QMessageBox).accept()
    assert "out of date" in (said := planner.banner.stale.text()) and "Farm has a latitude" in said
    assert not planner.space.tables["digs"].isEnabled() and not planner.banner.standing.isVisible()
    user.press("undo")
    planner.settle()

    def cancel():
        if user.window.jobs.is_running("plan"):
            user.window.jobs.cancel()

    user.window.jobs.changed.connect(cancel)
    planner.space.choose(1)
    planner.until(lambda: "cancelled" in planner.banner.stale.text())
    user.window.jobs.changed.disconnect(cancel)
    planner.banner.link_clicked.emit("recalculate")
    planner.settle()
    assert "after 1 year," in planner.banner.answer.text() and not planner.banner.stale.isVisible()


def test_a_long_lines_panels_are_grey_until_each_has_the_new_plan(planner, monkeypatch):
    space, table = planner.space, planner.space.tables["segments"]
    space.choose(1)
    planner.settle()
    at_once = column(table.view, "risk")
    space.choose(9)
    planner.settle()
    assert column(table.view, "risk") != at_once

    seen, show = [], table.show_table

    def show_table(*given):
        seen.append(space.charts["heat"].isEnabled())
        show(*given)

    monkeypatch.setattr("ui.plan.LONG", 0)
    monkeypatch.setattr(table, "show_table", show_table)
    space.choose(1)
    panels = [*space.tables.values(), *space.texts.values(), *space.charts.values()]
    planner.until(lambda: seen and all(panel.isEnabled() for panel in panels))
    assert seen == [False] and column(table.view, "risk") == at_once
