"""`wallwise plan`, on a small synthetic line."""

import json

import pandas as pd
import pytest

from engine.model.planning import Scenario
from engine.storage.project_file import open_project, save_project
from tests.engine.reports.test_plan import with_plan_inputs
from tests.pdf_text import text_of
from ui.cli import run_command


@pytest.fixture
def file(tmp_path):
    save_project(with_plan_inputs(), tmp_path / "project.wallwise")
    return tmp_path / "project.wallwise"


def plan(file, *options, out="out"):
    return run_command(["plan", str(file), "--out", str(file.parent / out), *options])


def test_it_writes_the_best_plan_and_leaves_the_project(file, capsys):
    before = file.read_bytes()
    assert plan(file, "--scenario", "Wet #1:rate=150", "--dig-cost", "80k", out=".") == 0
    written = json.loads((file.parent / "plan.json").read_text())
    intervals = {each["years"]: each for each in written["intervals"]}
    feasible = [years for years, each in intervals.items() if each["feasible"] is True]
    assert list(intervals) == list(range(1, 16)) and written["nearest_years"] is None
    assert written["best_years"] == min(feasible, key=lambda years: intervals[years]["cost"])
    schedule = pd.read_csv(file.parent / "schedule.csv")
    assert list(schedule)[:6] == ["year", "dig", "row", "distance_m", "joint", "reason"]
    due = schedule["year"] < 2020 + written["best_years"]
    assert due.sum() == intervals[written["best_years"]]["repairs"] and written["is_schedule"]
    assert [each["name"] for each in written["what_ifs"]] == ["Wet #1"]
    assert file.read_bytes() == before and "is unchanged" in capsys.readouterr().out
    for name in ("plan.pdf", "report.pdf"):
        text = " ".join(text_of(file.parent / name).split())
        for words in (
            "This plan is the schedule.",
            "Wet #1",
            "Assumed for the plan",
            "Audit trail",
        ):
            assert words in text


def test_it_adopts_and_withdraws(file, capsys):
    options = ["--no-report", "--adopt", "--interval", "2", "--stretch", "1km:1.2km=a"]
    assert plan(file, *options, "--scenario", "Wet:rate=150", "--by", "Checker") == 0
    saved = open_project(file)
    assert saved.settings.interval_years == 2 and saved.planning.stretches[0].to_m == 1200
    assert saved.planning.scenarios == (Scenario("Wet", rate_pct=150),)
    assert saved.dossier.trail[-1].action == "Use a plan as the schedule"
    assert run_command(["assess", str(file), "--out", str(file.parent / "b"), "--no-report"]) == 0
    for name in ("schedule.csv", "plan-years.csv"):
        assert (file.parent / "b" / name).read_text() == (file.parent / "out" / name).read_text()
    assert run_command(["project", "verify", str(file), "--json"]) == 0
    assert '"same": true,\n  "checks"' in capsys.readouterr().out
    assert plan(file, "--no-report", "--withdraw") == 0
    saved = open_project(file)
    assert saved.planning.adopted is None and saved.settings.interval_years == 5
    assert not json.loads((file.parent / "out" / "plan.json").read_text())["is_schedule"]


@pytest.mark.parametrize(
    "options, words",
    [
        (["--stretch", "5:1=A"], "--stretch: A stretch must end after it starts"),
        (["--replace", "1:5"], "--replace: write '1:5' as in"),
        (["--scenario", "Wet:speed=3"], "rate, consequence, tolerance, pressure"),
        (["--survived", "12"], "--survived counts only with --credit"),
        (["--adopt", "--withdraw"], "not both"),
        (["--adopt", "--max-digs", "0"], "To adopt the nearest all the same, add --interval"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(file, capsys, options, words):
    assert plan(file, *options) == 2
    assert words in capsys.readouterr().err and not (file.parent / "out").exists()


def test_a_listing_is_no_project(tmp_path, capsys):
    assert plan(tmp_path / "line.csv") == 2
    assert "Run wallwise assess on the listing" in capsys.readouterr().err
