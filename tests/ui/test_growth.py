"""Forecasts of a synthetic line, in the window and on the command line."""

from dataclasses import replace

import pandas as pd
import pytest

from engine.inspection.simulate import simulate
from engine.storage.project_file import open_project, save_project
from tests.engine.growth.test_models import APART, LINE
from tests.ui.driver import column
from tests.ui.test_compare import assess
from ui.cli import run_command
from ui.growth_dialogs import PointDialog


@pytest.fixture(scope="module")
def project():
    whole = simulate(APART, **LINE).project()
    return replace(whole, runs=whole.runs[:2])


def test_the_command_forecasts_every_row(project, tmp_path, capsys):
    options = ["--forecast", "2026-03-12", "--growth", "gamma", "--no-report", "--back-test"]
    assert assess(tmp_path, project.runs, *options) == 0
    table = pd.read_csv(tmp_path / "out" / "forecast.csv")
    assert list(table) == ["row", "depth_pct", "low_pct", "high_pct"]
    assert table["row"].tolist() == project.run.metal_loss()["row"].tolist()
    assert (table["low_pct"] < table["depth_pct"]).all()
    assert (table["depth_pct"] <= table["high_pct"]).all()
    assert "Growth: Gamma process" in (said := capsys.readouterr().out) and "No growth" in said


def test_the_command_monitors_a_point(capsys):
    sizes = ["--od", "508", "--wall", "10", "--smts", "460", "--length", "150"]
    assert run_command(["monitor", "2020-01-01=2", "2022-01-01=24%", *sizes]) == 2
    assert "Width is missing" in capsys.readouterr().err
    assert run_command(["monitor", "2020-01-01=2", "2022-01-01=24%", *sizes, "--width", "80"]) == 0
    assert "Ablation" in capsys.readouterr().out


def test_the_workspace_forecasts_monitors_and_saves(user, project, tmp_path):
    space, document = user.window.growth, user.window.document

    def until(test):
        user.qtbot.waitUntil(lambda: bool(test()), timeout=240_000)

    document.start(project)
    user.window.shell.show("growth")
    until(lambda: space.is_current)
    assert "Hierarchical Bayes" in space.summary.text() and "R-hat" in space.model.toPlainText()
    space.forecasts.selectRow(3)
    row = column(space.forecasts, "row")[3]
    until(lambda: space.fan.title.text() == f"Row {row}")

    user.press("back-test")
    until(lambda: "No growth" in space.back_test.toPlainText())
    (tmp_path / "heat.csv").write_text("Distance [m],Heat [C]\n0,60\n2000,20\n")
    user.press("covariates")
    user.choose_file(tmp_path / "heat.csv")
    until(lambda: space.is_current and "Heat [C]" in space.model.toPlainText())
    assert not space.back_test.toPlainText()  # It was made without the covariates.

    user.press("monitor")
    dialog = user.dialog(PointDialog)
    user.confirm(dialog)
    assert "two readings or more" in dialog.error.text()
    dialog.readings.setPlainText("2020-01-01 2\n2022-01-01 2.4")
    user.confirm(dialog)
    until(lambda: "Ablation" in space.points.toPlainText())

    space.model_box.setCurrentIndex(space.model_box.findData("lstm"))
    space.model_box.activated.emit(0)
    until(lambda: "LSTM" in space.summary.text())
    user.settle()
    save_project(document.project, tmp_path / "a.wallwise")
    opened = open_project(tmp_path / "a.wallwise")
    assert (opened.growth, opened.monitored) == (
        document.project.growth,
        document.project.monitored,
    )
    assert opened.growth.covariates and opened.growth_model == "lstm"
