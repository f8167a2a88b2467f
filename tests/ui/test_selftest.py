"""The self-test when something is wrong, and in the window. test_offline.py runs all of it."""

import json
import os
import sys
from dataclasses import replace
from functools import partial

import pytest

from engine.model.progress import Cancelled
from engine.selftest import record, run
from engine.selftest.case import Case
from engine.selftest.cases import CASES
from tests.pdf_text import text_of
from ui.child import Child
from ui.cli import run_command
from ui.selftest import SelfTestDialog

BY_KEY = {case.key: case for case in CASES}


class Crashing(Case):
    def checks(self, folder, progress):
        os._exit(3)


def test_keys_are_unique_and_each_case_has_a_source():
    assert len(BY_KEY) == len(CASES) and all(case.source for case in CASES)


def test_a_wrong_formula_fails_its_case_and_the_record_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr("engine.strength.dnv.capacity_mpa", lambda *_: 20.2)
    test = run.run_selftest([BY_KEY["b31g"], BY_KEY["dnv-a"]])
    assert [finding.passed for finding in test.findings] == [True, False]
    text = text_of(record.write_record(test, tmp_path / "record.pdf"))
    assert "FAILED 1 of 2 cases (DNV-RP-F101, Part A). Do not rely" in text
    assert text.index("17.08 17.17 ± 0.1 % FAILED") < text.index("Example 2")


def test_without_the_report_engine_the_record_is_text(tmp_path):
    test = run.run_selftest([replace(BY_KEY["reports"], function="_missing.reports")])
    path = record.write_record(test, tmp_path / "record.pdf")
    assert path.suffix == ".txt" and "FAILED to run: ModuleNotFoundError" in path.read_text("utf-8")


def test_a_case_that_crashes_is_recorded_and_the_next_one_runs():
    child = Child()
    test = run.run_selftest([Crashing("crash", "Crash", "", ""), BY_KEY["dnv-a"]], call=child.call)
    child.close()
    assert [finding.passed for finding in test.findings] == [False, True]


def test_cancel_is_no_failure():
    def stop(fraction):
        if fraction > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        run.run_selftest([BY_KEY["samplers"]], stop)


def test_some_cases_alone_are_not_called_a_pass(tmp_path, capsys):
    assert run_command(["selftest", "--case", "b31g", "--json", "--out", str(tmp_path)]) == 0
    assert not json.loads(capsys.readouterr().out)["complete"]
    [path] = tmp_path.glob("wallwise-verification-*.pdf")
    assert "Incomplete" in text_of(path) and "Passed" not in text_of(path)


def test_the_command_exits_1_when_a_case_fails(tmp_path, capsys, monkeypatch):
    broken = replace(BY_KEY["b31g"], function="_flaws.none")
    monkeypatch.setattr(sys.modules["ui.cli.selftest"], "CASES", [broken])
    assert run_command(["selftest", "--out", str(tmp_path)]) == 1
    assert "FAILED: 1 of 1 cases (ASME B31G)" in capsys.readouterr().out


def test_the_help_menu_runs_it_and_saves_the_record(user, tmp_path, monkeypatch):
    monkeypatch.setattr(run, "run_selftest", partial(run.run_selftest, [BY_KEY["b31g"]]))
    user.window.commands["selftest"].trigger()
    dialog = user.dialog(SelfTestDialog)
    assert not dialog.save.isEnabled()
    user.settle()
    assert "and passed" in dialog.answer.text() and "1036.46" in dialog.details.toPlainText()
    user.click(dialog.save)
    user.choose_file(tmp_path / "filed.pdf")
    user.settle()
    assert "filed.pdf" in dialog.saved.text() and "Example 2" in text_of(tmp_path / "filed.pdf")


def test_cancel_in_the_dialog_stops_it(user):
    user.window.commands["selftest"].trigger()
    user.click(user.dialog(SelfTestDialog).leave)
    assert not user.window.jobs.is_running("selftest")
    user.settle()
