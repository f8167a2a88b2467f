"""Cracks in the window and on the command line."""

import json

import pandas as pd
import pytest

from engine.storage.project_file import open_project, save_project
from tests.pdf_text import text_of
from ui.cli import run_command
from ui.crack_dialogs import CrackDialog, HistoryDialog

PIPE = ["--od", "508", "--wall", "5.7", "--smys", "433"]
CRACK = ["--depth", "2.85", "--length", "200", *PIPE]


@pytest.fixture
def log(tmp_path):
    """Synthetic: one cycle of 30 bar a day."""
    times = pd.date_range("2024-01-01", periods=731, freq="12h")
    frame = pd.DataFrame({"Time": times, "Pressure": [10, 40] * 365 + [10]})
    frame.to_csv(tmp_path / "log.csv", index=False)
    return tmp_path / "log.csv"


def printed(capsys, *arguments):
    assert run_command([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("steel", [("--charpy", "14.751ft-lb"), ("--toughness", "227.486")])
def test_the_command_gives_the_worked_example(capsys, steel):
    found = printed(capsys, "crack", *CRACK, *steel, "--method", "ln-sec", "--method", "fad")
    first = found["results"][0]
    assert set(first) == {"method", "level", "burst_mpa", "safe_mpa", "rsf", "verdict", "limits"}
    assert first["burst_mpa"] == pytest.approx(5.4151, rel=1e-4) and first["verdict"] is None
    assert [each["method"] for each in found["results"]] == ["ln-sec", "fad"]


def test_a_history_gives_the_life_of_its_cycles(capsys, log, tmp_path):
    crack = ["crack", *CRACK, "--maop", "4"]
    sheet = ["--report", tmp_path / "sheet.pdf"]
    counted = printed(capsys, *crack, "--history", log, "--history-unit", "bar", *sheet)
    stated = printed(capsys, *crack, "--cycles", "365.25", "--pressure-range", "30bar")
    assert 0 < counted["life_years"] == pytest.approx(stated["life_years"])
    assert "365 cycles" in text_of(tmp_path / "sheet.pdf")


def test_the_policy_of_a_corrosion_defect_repairs_it_before_it_fails(capsys):
    defect = ["--depth", "20%", "--length", "100", *PIPE, "--maop", "5", "--rate", "0.3"]
    found = printed(capsys, "policy", "--kind", "corrosion", *defect)
    best = found["best"]
    assert best["cost"] == min(map(min, found["cost"])) < found["cost_without_inspection"] / 10
    assert best["cost"] == pytest.approx(best["inspection"] + best["repair"] + best["failure"])


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["crack", *CRACK, "--method", "b31g"], "not a method for cracks"),
        (["crack", *PIPE, "--depth", "9", "--length", "50"], "not within the 5.7 mm wall"),
        (["crack", *CRACK, "--sampler", "form"], "needs the MAOP"),
        (["policy", *CRACK], "Give --kind"),
        (["policy", "--kind", "crack", *CRACK, "--maop", "8"], "fail at once"),
    ],
)
def test_bad_input(capsys, arguments, words):
    assert run_command(arguments) == 2 and words in capsys.readouterr().err


def test_a_crack_by_hand_with_a_history_a_policy_and_a_saved_project(user, log, tmp_path):
    window, workspace = user.window, user.window.defect
    window.commands["new-crack"].trigger()
    fields = workspace.form.fields | workspace.form.crack.fields
    typed = {"od_mm": 508, "wall_mm": 5.7, "smys_mpa": 433, "maop_mpa": 4.2, "charpy_j": 20}
    for key, value in (typed | {"depth": "50%", "length_mm": 200}).items():
        user.type(fields[key].editor, str(value))
    user.settle()
    assert workspace.headline.answer.text().endswith("stay below 4.13 MPa.")
    assert window.commands["calculation-sheet"].isEnabled()
    assert not window.commands["level3-run"].isEnabled()

    user.click(workspace.form.crack.open)
    user.choose_file(log)
    dialog = user.dialog(HistoryDialog)
    user.qtbot.waitUntil(lambda: "names no unit" in dialog.error.text(), timeout=60_000)
    dialog.unit.setCurrentText("bar")
    user.settle()
    user.confirm(dialog)
    user.settle()
    assert workspace.crack_result.manual.crack.history.cycles == (365,)

    window.commands["policy"].trigger()
    user.qtbot.waitUntil(lambda: window.cracks.panel is not None)
    panel = window.cracks.panel
    user.fill(panel, example="paper")
    user.qtbot.waitUntil(lambda: "every 2 years" in panel.answer.text(), timeout=120_000)
    save_project(window.document.project, tmp_path / "crack.wallwise")
    assert open_project(tmp_path / "crack.wallwise").manual == window.document.project.manual


def test_the_lines_cracks_follow_their_settings(user):
    from tests.helpers import project_of

    pipe = {"wall_mm": 5.7, "grade": None, "smys_mpa": 433.0, "maop_mpa": 4.0}
    user.window.document.start(project_of((50, 200, {"kind": "crack"}), **pipe))
    user.settle()
    user.window.commands["line-cracks"].trigger()
    dialog = user.dialog(CrackDialog)
    user.fill(dialog.fields, charpy_j="20")
    user.confirm(dialog)
    user.settle()
    strength = user.window.document.results.assessment.condition.strength
    assert strength.burst_mpa[0] == pytest.approx(5.74303, rel=1e-4)
