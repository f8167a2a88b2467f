import json
from pathlib import Path

import pypdfium2
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox
from scipy import stats

from engine.model.units import UnitSystem
from engine.readers.case import read_case
from engine.storage.project_file import open_project, save_project
from ui.cli import run_command

CASE = """method = "dnv-b"
years = 6
[variables]
od_mm = 508
wall_mm = { dist = "normal", mean = 10, sd = 0.4 }
uts_mpa = 500
depth_mm = { dist = "normal", mean = 7, sd = 0.3 }
length_mm = 0
depth_rate_mm_yr = 0.2
pressure_mpa = 8
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "pit.toml").write_text(CASE)
    return tmp_path / "pit.toml"


def pdf_text(path):
    return " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path))


def shown_pof(user):
    workspace = user.window.reliability.workspace
    user.qtbot.waitUntil(lambda: bool(workspace.found and workspace.found.by_year), timeout=60_000)
    return float(workspace.headline.answer.text().split(" is ")[1].split()[0])


def enter(user, cell, text):
    user.type(cell, text)
    user.qtbot.keyClick(cell, Qt.Key.Key_Return)


def test_a_case_is_opened_edited_undone_and_saved(user, path, tmp_path):
    window, workspace = user.window, user.window.reliability.workspace
    window.commands["case-open"].trigger()
    user.choose_file(path)
    assert shown_pof(user) == pytest.approx(stats.norm.sf(4), rel=0.1)
    depth = workspace.variables.rows["depth_mm"].cells
    enter(user, depth["mean"], "75 %")
    assert workspace.kept.case.depth_mm.mean == pytest.approx(7.5)
    enter(user, depth["mean"], "7,5")
    assert shown_pof(user) == pytest.approx(stats.norm.sf(3), rel=0.1)
    enter(user, workspace.correlations.new, "0.375")
    assert shown_pof(user) == pytest.approx(stats.norm.sf(1.5 / 0.4), rel=0.1)
    enter(user, depth["upper"], "2")
    refusal = user.dialog(QMessageBox)
    assert "between the lower and the upper" in refusal.text() and not depth["upper"].text()
    refusal.accept()

    path.unlink()  # Else the dialog offers to replace it.
    user.press("case-save")
    user.choose_file(tmp_path / "saved.toml")
    user.qtbot.waitUntil((tmp_path / "saved.toml").exists)
    assert read_case(tmp_path / "saved.toml") == workspace.kept.case
    save_project(window.document.project, tmp_path / "kept.wallwise")
    assert open_project(tmp_path / "kept.wallwise").workbench == workspace.workbench

    window.document.undo_stack.undo()
    assert shown_pof(user) == pytest.approx(stats.norm.sf(3), rel=0.1)
    window.document.set_units(UnitSystem.US)
    assert depth["mean"].text() == "0.29528"
    workspace.sampler.setCurrentText("Line sampling")
    user.press("case-sampler")
    user.qtbot.waitUntil(
        lambda: "Line sampling" in workspace.compared.toPlainText(), timeout=60_000
    )


def test_a_cancelled_case_still_says_so_in_other_units(user, path):
    window, workspace = user.window, user.window.reliability.workspace
    window.reliability.open(path)
    shown_pof(user)
    workspace.seed.setValue(workspace.seed.value() + 1)
    window.jobs.cancel()
    window.units.setCurrentIndex(2)
    assert "cancelled" in workspace.headline.basis.text()


def test_a_defect_of_the_listing_is_studied_with_its_segment(user):
    window, workspace = user.window, user.window.reliability.workspace
    user.click(window.start_page.demo)
    user.qtbot.waitUntil(lambda: window.document.is_current, timeout=120_000)
    assessment = window.document.results.assessment
    at_risk, failed = assessment.plan.at_risk, assessment.probabilities.failed
    position = at_risk[abs(failed[at_risk, 5] - 0.01).argmin()]
    window.document.select(at_risk[at_risk == position])
    window.commands["case-from-listing"].trigger()
    assert shown_pof(user) == pytest.approx(failed[position, workspace.kept.year], rel=0.12)
    assert window.document.is_current
    window.commands["case-segment"].trigger()
    user.qtbot.waitUntil(
        lambda: "Its segment" in workspace.sensitivity.toPlainText(), timeout=60_000
    )


def test_the_command_gives_json_and_a_report(path, tmp_path, capsys):
    report = Path(tmp_path, "case.pdf")
    arguments = ["pof", str(path), "--sampler", "directional", "--json", "--report", str(report)]
    assert run_command(arguments) == 0
    found = json.loads(capsys.readouterr().out)
    expected = stats.norm.sf([(3 - 0.2 * year) / 0.5 for year in range(7)])
    assert [row["pof"] for row in found["years"]] == pytest.approx(expected, rel=0.12)
    assert found["sampler"] == "directional" and found["importance_factors"]["wall_mm"] > 0.6
    assert "measuring the sound wall" in pdf_text(report)
    assert run_command(["pof", str(path), "--sampler", "guess"]) == 2
