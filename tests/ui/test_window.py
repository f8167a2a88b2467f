import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtWidgets import QInputDialog, QMessageBox

import ui.results
from tests.helpers import modified_b31g
from tests.ui.driver import LEFT, column, selected
from tests.validation.test_real_line import BY_DEPTH, BY_ERF
from ui.dialogs.line_data import LineDataDialog
from ui.dialogs.records import MoveDialog
from ui.dialogs.rules import RulesDialog
from ui.dialogs.settings import SettingsDialog
from widgets.probability_plot import MODES, PRESSURES

LISTING = """Distance [m],Joint,Event,Depth [%],Length [mm],Clock,Comment
0,1,Girth weld,,,,
5,1,Metal loss,40,600,3:00,<b>bold</b>
9,1,Metal loss,15,30,9:00,
12,2,Girth weld,,,,
590,50,Girth weld,,,,
600,50,Metal loss,62,600,6:00,=1+1
890,75,Girth weld,,,,
900,75,Metal loss,12,20,6:00,
901,75,Metal loss,140,20,6:00,
905,75,Dent,,,6:00,
"""


@pytest.fixture
def listing(tmp_path):
    (tmp_path / "synthetic.csv").write_text(LISTING)
    return tmp_path / "synthetic.csv"


@pytest.fixture
def opened(user, listing):
    user.window.files.open(str(listing))
    form = user.dialog(LineDataDialog)
    user.fill(form, od_mm="20 in", wall_mm="10", grade="X52", maop_mpa="90 bar", date="2020-06-01")
    user.confirm(form)
    user.settle()
    return user


def test_the_real_line_from_opening_the_file_to_the_schedule(user, data, tmp_path):
    user.click(user.window.start_page.open_listing)
    user.choose_file(data / "ili" / "rcp-3run.xlsx")
    sheets = user.dialog(QInputDialog)
    assert sheets.comboBoxItems() == ["2007", "2015", "2022"]
    user.confirm(sheets)
    form = user.dialog(LineDataDialog)
    assert set(form.fields) == {"maop_mpa", "built", "date"}
    user.fill(form, maop_mpa="1025", date="2022-02-23")
    user.confirm(form)
    user.settle()

    assert (
        user.answer
        == "17 defects need repair, 1 of them immediately. Until then stay below 753 psi."
    )
    assert "8 dents and 330 seam or weld anomalies" in user.window.headline.gaps.text()
    table, schedule = user.panels.defects.view, user.panels.schedule.view
    sheet = pd.read_excel(data / "ili" / "rcp-3run.xlsx", "2022", engine="calamine")
    vendor = sheet["Mod B31G Pburst [PSI]"][np.array(column(table, "row"), int) - 2]
    assert len(vendor) == 2636
    assert np.array(column(table, "burst_mpa"), float) == pytest.approx(vendor.to_numpy(), rel=0.01)
    user.panels.defects.filter.setCurrentText("Need repair now")
    assert sorted(map(int, column(table, "row"))) == sorted(BY_ERF + BY_DEPTH)
    first = [column(table, name)[0] for name in ("row", "verdict", "erf")]
    assert first == ["3233", "immediate", "1.360"]
    years = dict(zip(map(int, column(schedule, "row")), column(schedule, "year"), strict=True))
    assert {years[row] for row in BY_ERF + BY_DEPTH} == {"2022"} and max(years.values()) < "2027"

    user.press("export")
    user.choose_file(tmp_path)
    user.settle()
    written = pd.read_csv(tmp_path / "schedule.csv").query("status == 'planned'")
    assert list(written["row"]) == list(years)


def test_the_form_stays_open_until_it_has_what_is_needed(user, listing):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(listing)])
    drop = QDropEvent(
        QPointF(), Qt.DropAction.CopyAction, mime, LEFT, Qt.KeyboardModifier.NoModifier
    )
    user.window.dropEvent(drop)
    form = user.dialog(LineDataDialog)
    user.confirm(form)
    assert "Outside diameter is needed" in form.error.text()
    user.fill(form, od_mm="20")
    user.confirm(form)
    assert "type its unit" in form.error.text() and form.isVisible()


def test_a_file_that_cannot_be_read_gets_a_message_and_the_work_stays(opened, tmp_path):
    (tmp_path / "empty.csv").touch()
    opened.window.files.open(str(tmp_path / "empty.csv"))
    assert "empty.csv" in opened.dialog(QMessageBox).text()
    assert opened.window.document.is_current


def test_the_headline_says_that_a_row_was_not_assessed(opened):
    assert opened.answer.startswith("2 defects need repair, 1 of them immediately.")
    assert opened.answer.endswith("1 row was not assessed.")
    opened.window.headline.gaps.linkActivated.emit("not-assessed")
    assert not opened.panels.not_assessed.visibleRegion().isEmpty()
    assert column(opened.panels.not_assessed, "row") == ["10", "11"]


def test_selecting_in_one_panel_selects_in_all(opened, qtbot):
    panels = opened.panels
    opened.click_line(panels.schedule.view, 0)
    assert selected(panels.defects.view) == ["7"] and selected(panels.segments, "segment") == ["2"]
    assert [list(axis) for axis in panels.map.plot.rings.getData()] == [[600], [6]]
    assert panels.probability.scope.currentText() == "Row 7"

    qtbot.mouseClick(panels.map.plot.viewport(), LEFT, pos=opened.point(panels.map.plot, 5, 3))
    opened.settle()
    assert selected(panels.defects.view) == selected(panels.schedule.view) == ["3"]
    assert "<b>bold</b>" in panels.details.toPlainText()

    panels.reveal("acceptance")
    opened.settle()
    plot = panels.acceptance.plot
    qtbot.mouseClick(plot.viewport(), LEFT, pos=opened.point(plot, np.log10(600), 62))
    opened.settle()
    assert selected(panels.defects.view) == ["7"]

    panels.reveal("segments")
    opened.click_line(panels.segments, 0)
    assert sorted(selected(panels.defects.view)) == ["3", "4"]
    assert panels.probability.scope.currentText() == "Segment 1: 0 to 500 m"


def test_sort_search_and_copy(opened, qtbot):
    panel, view = opened.panels.defects, opened.panels.defects.view
    opened.click_line(view, 0)
    header = view.horizontalHeader()
    at = header.rect().center()
    at.setX(header.sectionViewportPosition(view.rows.names.index("depth_pct")) + 20)
    qtbot.mouseClick(header.viewport(), LEFT, pos=at)
    assert column(view, "depth_pct") == ["12", "15", "40", "62", "140"] and selected(view) == ["7"]
    qtbot.keyClick(view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    titles, cells = (line.split("\t") for line in QGuiApplication.clipboard().text().splitlines())
    copied = dict(zip(titles, cells, strict=True))
    assert copied["Comment"] == "'=1+1"
    assert float(copied["Burst (MPa)"]) == pytest.approx(modified_b31g(62, 600), rel=1e-4)
    for query, rows in (("75", ["9", "10"]), ("BOLD", ["3"]), ("1 accept", ["4"])):
        panel.search.clear()
        qtbot.keyClicks(panel.search, query)
        assert column(view, "row") == rows


def test_the_units_switch_changes_every_panel_and_no_result(opened):
    before = opened.window.document.results.assessment
    opened.window.units.setCurrentText("in, psi")
    opened.settle()
    safe_psi = int(0.72 * modified_b31g(62, 600) / 0.00689476)
    assert f"{safe_psi} psi" in opened.answer
    assert column(opened.panels.defects.view, "safe_mpa")[0] == str(safe_psi)
    assert column(opened.panels.schedule.view, "distance_m")[0] == "1968.5"
    assert opened.panels.map.plot.getAxis("bottom").labelText == "Distance (ft)"
    opened.press("settings")
    opened.confirm(opened.dialog(SettingsDialog))
    assert opened.window.document.results.assessment is before and opened.window.document.is_current


def test_move_a_repair_mark_it_done_and_undo_and_the_curves_follow(opened):
    schedule, plot = opened.panels.schedule.view, opened.panels.probability
    opened.click_line(schedule, 0)
    assert not plot.curves["to date, repaired"].any()
    opened.press("move")
    prompt = opened.dialog(MoveDialog)
    prompt.year.setCurrentText("2022")
    opened.confirm(prompt)
    opened.settle()
    assert selected(schedule, "year") == ["2022"]
    assert plot.curves["to date, repaired"][30] == plot.curves["to date, no repairs"][2] > 0.1

    opened.press("done")
    opened.settle()
    assert "7" not in column(schedule, "row") and opened.answer.startswith("1 defect needs repair.")
    opened.press("undo")
    opened.press("undo")
    opened.settle()
    assert selected(schedule, "year") == ["2020"]
    opened.press("redo")
    opened.settle()
    opened.press("reset")
    opened.settle()
    assert selected(schedule, "year") == ["2020"]


def test_a_whole_dig_can_be_marked_done(opened):
    opened.click_line(opened.panels.schedule.view, 1)
    opened.press("whole-dig")
    opened.press("done")
    opened.settle()
    assert selected(opened.panels.defects.view, "verdict") == ["repaired", "repaired"]
    opened.window.close()
    assert "will be lost" in opened.dialog(QMessageBox).text() and opened.window.isVisible()


def test_settings_and_a_pressure_profile(opened, tmp_path):
    (tmp_path / "profile.csv").write_text("Distance [m],Pressure [MPa]\n0,5\n1000,4\n")
    opened.press("settings")
    dialog = opened.dialog(SettingsDialog)
    opened.fill(dialog, growth="rate", rate_mm_yr="9")
    opened.confirm(dialog)
    assert "Stated depth rate" in dialog.error.text() and dialog.fields["rate_mm_yr"].isVisible()
    opened.fill(dialog, rate_mm_yr="0,2")
    dialog.show_group("Pressure")
    opened.click(dialog.choose_profile)
    opened.choose_file(tmp_path / "profile.csv")
    opened.settle()
    opened.confirm(dialog)
    opened.settle()
    view = opened.panels.defects.view
    assert opened.answer.startswith("No assessed defect needs repair now.")
    assert dict(zip(column(view, "row"), column(view, "pressure_mpa"), strict=True))["7"] == "4.40"
    assert set(column(view, "depth_rate_mm_yr")) == {"0.20", "–"}


def test_a_code_can_be_chosen_and_edited(opened):
    opened.press("rules")
    dialog = opened.dialog(RulesDialog)
    dialog.code.setCurrentIndex(2)
    assert dialog.table.item(2, 8).text() == "180"
    dialog.table.item(2, 8).setText("30")
    opened.confirm(dialog)
    opened.settle()
    assert column(opened.panels.schedule.view, "code_deadline")[:2] == ["2020-06-01", "2020-07-01"]
    assert "49 CFR 195.452(h) (edited)" in opened.panels.schedule.totals.text()


def test_monte_carlo_and_the_sweep_go_when_the_inputs_change(opened):
    panels = opened.panels
    opened.press("check")
    opened.settle()
    assert "4 defects" in panels.check.toPlainText() and "agrees" in panels.check.toPlainText()
    panels.probability.view.setCurrentIndex(MODES)
    assert {"leak, no repairs", "rupture, repaired"} <= set(panels.probability.curves)
    panels.probability.view.setCurrentIndex(PRESSURES)
    opened.settle()
    safe = [0.72 * modified_b31g(depth, 600) for depth in (40, 62)]
    failing = [sum(0.09 * pct > limit for limit in safe) for pct in range(50, 111, 10)]
    assert column(panels.sweep, "repairs_now") == list(map(str, failing))
    assert len(panels.probability.curves) == 7
    opened.click_line(panels.schedule.view, 0)
    opened.press("done")
    assert not panels.check.toPlainText() and not column(panels.sweep, "repairs_now")


def test_cancel_leaves_results_that_look_out_of_date_and_a_late_one_is_dropped(opened, monkeypatch):
    release, compute = threading.Event(), ui.results.results_of

    def slow(project, units, previous, progress):
        release.wait(30)
        return compute(project, units, previous, lambda fraction: None)

    monkeypatch.setattr(ui.results, "results_of", slow)
    opened.click_line(opened.panels.schedule.view, 0)
    before = opened.answer
    opened.press("done")
    opened.click(opened.window.status.cancel)
    release.set()
    opened.settle()
    assert opened.answer == before and opened.window.headline.stale.isVisible()
    assert not (opened.panels.defects.isEnabled() or opened.window.commands["export"].isEnabled())
    opened.window.headline.stale.linkActivated.emit("recalculate")
    opened.settle()
    assert opened.answer != before and not opened.window.headline.stale.isVisible()


def test_a_fault_of_ours_is_shown_and_loses_no_work(opened, monkeypatch):
    opened.click_line(opened.panels.schedule.view, 0)
    monkeypatch.setattr(ui.results, "assess", lambda *_: 1 / 0)
    opened.press("done")
    assert "wallwise.log" in opened.dialog(QMessageBox).text()
    assert isinstance(opened.faults.pop(), ZeroDivisionError)
    assert len(opened.window.document.project.decisions) == 1


def test_reading_a_mended_file_again_keeps_settings_and_decisions(opened, listing):
    opened.click_line(opened.panels.schedule.view, 0)
    opened.press("done")
    listing.write_text(LISTING.replace("140", "14").replace("12,2,Girth weld,,,,\n", ""))
    opened.window.commands["again"].trigger()
    opened.settle()
    view = opened.panels.defects.view
    assert "not assessed" not in opened.answer
    assert (selected(view), selected(view, "verdict")) == (["6"], ["repaired"])


def test_the_demo_fits_a_small_screen_and_the_layout_is_remembered(user):
    user.click(user.window.start_page.demo)
    user.settle()
    assert user.answer.startswith("Synthetic demo")
    docks, schedule = user.panels.docks, user.panels.schedule
    assert column(schedule.view, "year")[-1] == "2030"
    schedule.outlook.setChecked(True)
    assert column(schedule.view, "year")[-1].startswith("(205")

    def in_view():
        return [name for name, dock in docks.items() if not dock.visibleRegion().isEmpty()]

    assert in_view() == ["defects", "schedule", "map", "probability"]
    smallest = user.window.minimumSizeHint()
    assert smallest.width() <= 1366 / 1.25 and smallest.height() <= 700 / 1.25
    user.panels.reveal("segments")
    user.window.commands["close"].trigger()
    user.click(user.window.start_page.demo)
    user.settle()
    assert in_view() == ["defects", "segments", "map", "probability"]


def test_the_window_starts_without_the_heavy_libraries():
    heavy = {"pandas", "scipy", "numba", "torch", "matplotlib", "typst"}
    code = (
        "import os, sys, ui.main_window, PySide6.QtWidgets as qt; application = qt.QApplication(); "
        f"window = ui.main_window.MainWindow(); print(*{heavy} & set(sys.modules), flush=True); "
        "os._exit(0)"
    )
    root = Path(__file__).parents[2]
    assert not subprocess.check_output([sys.executable, "-c", code], cwd=root).strip()


def test_closing_after_a_sweep_returns_to_the_start_page(opened):
    opened.panels.reveal("sweep")
    opened.qtbot.waitUntil(lambda: len(column(opened.panels.sweep, "digs")) == 7, timeout=60_000)
    opened.window.commands["close"].trigger()
    assert opened.window.start_page.isVisible() and not opened.window.studies.sweep


def test_an_action_never_falls_on_a_row_that_the_search_hides(opened, qtbot):
    panel = opened.panels.defects
    opened.click_line(panel.view, 0)
    qtbot.keyClicks(panel.search, "3")
    assert not opened.window.commands["done"].isEnabled()
    qtbot.keyClick(panel.search, Qt.Key.Key_Return)
    opened.press("done")
    opened.settle()
    assert opened.window.status.label.text() == "Last change: Mark row 3 done"


def test_a_diameter_in_the_wrong_unit_is_doubted_beside_the_answer(opened):
    opened.press("settings")
    dialog = opened.dialog(SettingsDialog)
    opened.fill(dialog, od_mm="42", assessed="2021-06-01")
    opened.confirm(dialog)
    opened.settle()
    doubt = opened.window.headline.doubt
    assert doubt.isVisible() and "42 mm" in doubt.text()
    assert "depth_now_pct" in opened.panels.defects.view.rows.names


def test_a_rule_set_is_saved_and_loaded_and_an_edited_rule_is_renamed(opened, tmp_path):
    opened.press("rules")
    dialog = opened.dialog(RulesDialog)
    dialog.code.setCurrentIndex(1)
    dialog.table.item(1, 4).setText("35")
    dialog.save(tmp_path / "ours.toml")
    dialog.code.setCurrentIndex(0)
    dialog.load(tmp_path / "ours.toml")
    opened.confirm(dialog)
    opened.settle()
    assert column(opened.panels.schedule.view, "reason")[1].endswith(": deeper than 35 %")


def test_a_small_screen_and_a_large_one_each_keep_their_layout(opened):
    window = opened.window

    def panels_in(*size):
        window.shell.show("growth")
        window.resize(*size)
        opened.workspace("Line")
        return sum(not dock.visibleRegion().isEmpty() for dock in opened.panels.docks.values())

    assert [panels_in(910, 441), panels_in(1366, 697), panels_in(910, 441)] == [2, 4, 2]
