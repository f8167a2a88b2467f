"""A field engineer's five tasks, by the words on the buttons, on a laptop's screen at 150 %.

With WALLWISE_PICTURES set to a folder they run at 100 % too, and each step leaves a picture there.
"""

import os
import re
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

from engine.inspection.simulate import simulate
from engine.model.dossier import Stamp
from engine.storage import audit
from engine.storage.project_file import save_project
from tests.helpers import modified_b31g, project_of
from tests.pdf_text import pages_of
from tests.ui.driver import column
from tests.ui.samples import as_cells, pitted_wall, write_pressures, write_run
from tests.ui.sight import clipped, in_view
from tests.ui.test_by_hand import methods
from tests.ui.witness import settle
from ui.cli import run_command
from ui.compare_dialogs import FieldsDialog
from ui.crack_dialogs import HistoryDialog
from ui.dialogs.grid_import import GridImportDialog
from ui.dialogs.line_data import LineDataDialog
from ui.dialogs.records import MeasurementDialog
from ui.plan_dialogs import PlanDialog

# 1366 × 768, less Windows' task bar and title bar.
SCREENS = {"100": (1366, 697), "150": (910, 441)}
PICTURES = os.environ.get("WALLWISE_PICTURES")
PSI = 0.006894757
LISTING = """Distance [m],Joint,Event,Depth [%],Length [mm],Width [mm],Clock
0,10,Girth weld,,,,
5,10,Metal loss,15,30,20,9:00
12,20,Girth weld,,,,
590,500,Girth weld,,,,
600,500,Metal loss,62,600,90,6:00
602,510,Girth weld,,,,
890,750,Girth weld,,,,
900,750,Metal loss,50,400,150,5:00
902,760,Girth weld,,,,
"""


@pytest.fixture(params=SCREENS if PICTURES else ["150"])
def look(request, user, shown):
    """Call it at each step: no word may be cut off."""
    window, size = user.window, SCREENS[request.param]
    window.resize(*size)
    user.settle()
    cut = []

    def check(step, top=None):
        settle(window)
        top = top or QApplication.activeModalWidget() or window
        if top is not window:
            top.resize(top.size().boundedTo(window.size()))
            user.qtbot.wait(1)
        if PICTURES:
            top.grab().save(str(Path(PICTURES, f"{step}-{request.param}.png")))
        cut.extend((step, words) for words in clipped(top))
        if top.width() > size[0] or top.height() > size[1]:
            cut.append((step, top.size()))

    yield check
    assert cut == []


def open_listing(user, look, path, **about):
    user.button("Open a listing or a project…")
    user.choose_file(path)
    form = user.dialog(LineDataDialog)
    user.fill(form, od_mm="20 in", grade="X52", **about)
    look("1-about")
    user.button("Assess")


def save_draft(user, path):
    user.button("Save a draft…")
    user.choose_file(path)
    user.settle()
    return pages_of(path)


def test_a_listing_has_arrived(user, look, tmp_path):
    (tmp_path / "synthetic.csv").write_text(LISTING)
    look("1-start")
    about = {"wall_mm": "10", "maop_mpa": "90 bar", "date": "2026-03-12"}
    open_listing(user, look, tmp_path / "synthetic.csv", **about)
    look("1-answer")
    safe = np.floor(72 * modified_b31g(62, 600)) / 100
    assert user.answer.startswith("2 defects need repair, 1 of them immediately.")
    assert user.answer.endswith(f"stay below {safe:.2f} MPa.")
    user.reveal("Schedule")
    look("1-schedule")
    assert column(user.panels.schedule.view, "row") == ["6", "9"]
    user.button("Dig sheets…")
    look("1-report")
    first, second = save_draft(user, tmp_path / "digs.pdf")
    assert "Row 6 lies at 600.00 m" in first and "Row 9 lies at 900.00 m" in second
    assert user.clicks <= 5


def effective_area_psi(depths, pitch=25.4, od=508.0, wall=10.0, flow=428.95):
    """RSTRENG's burst pressure, by trying every stretch of the profile."""
    bursts = []
    for first, last in combinations(range(len(depths)), 2):
        length = (last - first) * pitch
        lost = np.trapezoid(depths[first : last + 1], dx=pitch) / (length * wall)
        z = length**2 / (od * wall)
        m = (1 + 0.6275 * z - 0.003375 * z * z) ** 0.5 if z <= 50 else 0.032 * z + 3.3
        bursts.append(2 * wall * flow / od * (1 - lost) / (1 - lost / m))
    return min(bursts) / PSI


def test_in_the_ditch(user, look, tmp_path):
    window, defect, schedule = user.window, user.window.defect, user.panels.schedule.view
    window.document.start(project_of((15, 30), (62, 600), (50, 400)))
    user.pick(window.units, "in, psi")
    user.settle()
    user.reveal("Schedule")
    assert column(schedule, "row") == ["3", "4"]
    user.click_line(schedule, 1)
    user.button("Assess by hand")
    look("2-by-hand")
    assert defect.headline.answer.text().startswith("Not acceptable at 1305 psi.")
    assert "Next: measure a profile or a grid, for Level 2" in defect.headline.basis.text()

    inches = pitted_wall(0.394, 0.66)
    QApplication.clipboard().setText(as_cells(inches))
    user.menu("Defect", "Paste a grid…")
    dialog = user.dialog(GridImportDialog)
    user.type(dialog.fields["spacing_mm"], "1")
    look("2-grid")
    assert dialog.fields["unit"].currentText() == "inches"
    user.confirm(dialog)
    look("2-levels")
    assert "Depth tolerance still counts" in window.status.label.text()
    found, depths = methods(user), (10 - 25.4 * inches.min(axis=0)).clip(0)
    level_1 = modified_b31g(10 * depths.max(), 16 * 25.4) / PSI
    assert float(found["Modified B31G", 1][0]) == pytest.approx(level_1, abs=1)
    level_2 = found["Effective area (RSTRENG)", 2]
    assert float(level_2[0]) == pytest.approx(effective_area_psi(depths), abs=1)
    assert level_2[3] == "repair" and "Next: run Level 3" in defect.headline.basis.text()

    user.button("Run Level 3")
    look("2-level3")
    burst = methods(user)["Finite elements", 3][0]
    assert level_1 < float(burst) < modified_b31g(0, 0) / PSI
    assert "By Finite elements, Level 3" in defect.headline.basis.text()
    user.button("Calculation sheet…")
    sheet = " ".join(save_draft(user, tmp_path / "sheet.pdf"))
    assert f"bursts at {burst} psi" in sheet and level_2[0] in sheet

    user.button("Use these sizes in the listing…")
    look("2-measured")
    user.confirm(user.dialog(MeasurementDialog))
    user.settle()
    user.button("Record the repair")
    look("2-repaired")
    assert user.answer.startswith("1 defect needs repair") and in_view(user.panels.schedule)
    assert column(schedule, "row") == ["3"]
    table = user.panels.defects.view
    last = [column(table, name)[-1] for name in ("row", "verdict", "depth_pct")]
    assert last == ["4", "repaired", "66"]


def test_a_new_run_has_arrived(user, look, tmp_path):
    window, line = user.window, simulate(joints=50, per_joint=1.5, rate_mm_yr=0.07, seed=4)
    earlier = replace(line.project(), runs=line.runs[:2])
    window.document.start(replace(earlier, settings=earlier.settings.replace(growth="half-life")))
    user.settle()
    user.menu("File", "Open…")
    user.choose_file(write_run(line.runs[2], tmp_path / "2026.csv"))
    user.dialog(QMessageBox)
    user.button("Add it, and compare")
    dialog = user.dialog(FieldsDialog)
    user.fill(dialog, date2="2026-03-12")
    look("3-date")
    user.confirm(dialog)
    look("3-compare")
    pairs = window.compare.pairs.view
    old, new = (run.anomalies["row"] for run in line.runs[1:])
    true = {(str(old[a]), str(new[b])) for a, b in line.true_links(1, 2)}

    def matched():
        return list(zip(column(pairs, "old_row"), column(pairs, "new_row"), strict=True))

    before = matched()
    assert len(true.intersection(before)) > 0.9 * len(before) > 0.7 * len(true)
    user.click_line(pairs, 0)
    user.button("Break match")
    look("3-broken")
    assert set(matched()) == set(before[1:])

    user.workspace("Growth")
    user.pick(window.growth.model_box, "Gamma")
    look("3-growth")
    assert "Gamma" in window.growth.summary.text()

    user.workspace("Plan")
    look("3-plan")
    user.button("Costs and targets…")
    look("3-costs")
    dialog = user.dialog(PlanDialog)
    user.fill(dialog, dig_cost="100k", mobilisation_cost="0", production_per_day="0")
    user.confirm(dialog)
    user.reveal("Budget")
    look("3-budget")
    banner, budget = window.plan.headline, window.plan.texts["budget"].toPlainText()
    date, years = re.match(r"Inspect again by (\S+), after (\d+)", banner.answer.text()).groups()
    assert date == f"{2026 + int(years)}-03-12"
    scale = 1e6 if "in million USD" in budget else 1e3
    first_five = budget.partition("First 5")[2].replace(",", "").split()[:7]
    _, joints, total, digging, other, inspection, production = map(float, first_five)
    assert joints > 0 and digging * scale == pytest.approx(joints * 100e3) and production == 0
    assert inspection * scale == pytest.approx(4 // int(years) * 350e3)
    assert total == pytest.approx(digging + other + inspection, rel=0.01)
    planned = column(window.plan.tables["digs"].view, "row")
    user.button("Use as the schedule")
    look("3-adopted")
    assert column(user.panels.schedule.view, "row") == planned
    assert f"due by {date}" in window.headline.plan.text()


def test_a_crack_and_a_year_of_pressures(user, look, tmp_path):
    defect = user.window.defect
    user.button("Assess one crack")
    look("4-empty")
    fields = defect.form.fields | defect.form.crack.fields
    typed = {"od_mm": "508", "wall_mm": "7.1", "grade": "X52", "maop_mpa": "42 bar"}
    for key, text in (typed | {"depth": "30%", "length_mm": "80", "charpy_j": "27"}).items():
        user.type(fields[key].editor, text)
    look("4-typed")
    assert defect.headline.answer.text().endswith("Repair or reinspect it within 30.0 years.")
    assert "Assumed: 12 cycles a year" in defect.headline.doubt.text()

    user.button("Open a pressure history…")
    user.choose_file(write_pressures(tmp_path / "scada.csv"))
    dialog = user.dialog(HistoryDialog)
    look("4-history")
    assert "365 cycles in 1.00 years, 1.00 to 4.00 MPa" in dialog.found.toPlainText()
    user.confirm(dialog)
    look("4-life")
    answer, counted = defect.headline.answer.text(), defect.crack_result.life.failure_years
    assert float(re.fullmatch(r"Acceptable .* within ([\d.]+) years\.", answer)[1]) < counted / 2
    assert "cycles a year" not in defect.headline.doubt.text() and user.clicks == 3

    user.button("Remove", defect.form)  # The same cycles, stated, must give the same life.
    user.type(fields["cycles_per_year"].editor, "365.25")
    user.type(fields["range_mpa"].editor, "30 bar")
    user.settle()
    assert defect.crack_result.life.failure_years == pytest.approx(counted)
    user.reveal("Crack life")
    look("4-chart")


@pytest.fixture(scope="module")
def from_elsewhere(tmp_path_factory):
    """A colleague's project, with one change and an issued report. Its listing is not here."""
    stamp = replace(Stamp.now(), who="Colleague (field-laptop)")
    before = audit.started(project_of((15, 30), (62, 600), (50, 400)), stamp)
    lowered = replace(before, settings=before.settings.replace(maop_mpa=8.5))
    project = audit.recorded(before, lowered, "Change the settings", stamp, "Derated")
    path = tmp_path_factory.mktemp("elsewhere") / "line.wallwise"
    save_project(project, path)
    assert run_command(["project", "issue", str(path), "--out", str(path.with_name("1.pdf"))]) == 0
    return path.read_bytes()


def test_an_auditor_asks_where_an_erf_came_from(user, look, from_elsewhere, tmp_path):
    window, burst = user.window, modified_b31g(62, 600)
    (tmp_path / "line.wallwise").write_bytes(from_elsewhere)
    user.button("Open a listing or a project…")
    user.choose_file(tmp_path / "line.wallwise")
    look("5-opened")
    assert window.status.label.text().startswith("Same numbers as saved")
    user.menu("Edit", "Find a defect")
    user.type(user.panels.defects.search, "3\r")
    assert column(user.panels.defects.view, "erf") == [f"{np.ceil(8500 / 0.72 / burst) / 1e3}"]
    user.menu("Repairs", "Show details")
    look("5-details")
    working = user.panels.details.toPlainText()
    for words in (
        "synthetic.csv, row 3",
        "ASME B31G-2012, Level 1",
        "= 600² / (508 × 10) = 70.866",
        f"= 0.72 × {burst:.4f} =",
        f"= 8.5 / {0.72 * burst:.4f} =",
    ):
        assert words in working
    user.reveal("Cautions and inputs")
    look("5-inputs")
    assumed, _, given = user.panels.basis.toPlainText().partition("Given by you")
    assert "Design factor\n0.72" in assumed and "MAOP\n8.5 MPa" in given

    user.menu("Report", "Audit trail…")
    record = window.dossiers.dialog
    user.type(record.trail.search, "MAOP")
    record.trail.table.selectRow(1)
    look("5-trail", record)
    step = " ".join(record.trail.details.toPlainText().split())
    assert "Colleague (field-laptop)" in step and "From 9 MPa To 8.5 MPa Reason Derated" in step
    user.tab("Issued revisions", record)
    user.button("Verify its numbers", record)
    look("5-verified", record)
    assert "gives the same numbers" in record.revisions.result.toPlainText()
