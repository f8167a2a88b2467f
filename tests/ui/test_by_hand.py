"""The Defect workspace, by clicks and keys."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from tests.helpers import modified_b31g, project_of
from tests.ui.driver import LEFT, column
from ui.dialogs.grid_import import GridImportDialog
from widgets.form_dialog import FormDialog

PIPE = {"od_mm": "508", "wall_mm": "10", "grade": "X52", "maop_mpa": "9"}


def type_in(user, **values):
    for key, text in values.items():
        user.type(user.window.defect.form.fields[key].editor, text)
    user.settle()


def methods(user):
    table = user.window.defect.results.table
    rows = [[table.item(r, c).text() for c in range(7)] for r in range(table.rowCount())]
    return {(row[0], int(row[1])): row[2:] for row in rows}


def answer(user):
    return user.window.defect.headline.answer.text()


def wait_for_message(user, words):
    user.qtbot.waitUntil(lambda: words in user.window.defect.headline.basis.text())


def measure_as(user, shape):
    box = user.window.defect.form.shape
    box.setCurrentIndex(box.findData(shape))


@pytest.fixture
def typed(user):
    user.click(user.window.start_page.one_defect)
    type_in(user, **PIPE, depth="40%", length_mm="200")
    return user


def test_a_typed_defect_reaches_a_level_1_verdict_in_one_click(typed):
    burst = modified_b31g(40, 200)
    assert typed.clicks == 1 and answer(typed).startswith("Acceptable at 9.00 MPa")
    assert methods(typed)["Modified B31G", 1][0] == f"{burst:.2f}"
    assert "Not checked yet: cracks" in typed.window.defect.headline.doubt.text()
    type_in(typed, depth="0.25 in")
    safe = np.floor(72 * modified_b31g(63.5, 200)) / 100
    assert answer(typed).endswith(f"stay below {safe:.2f} MPa.")
    assert "Level 2" in typed.window.defect.headline.basis.text()


def test_a_pasted_grid_reaches_a_level_2_verdict_in_two_clicks(user):
    wall = np.full((7, 25), 10.0)
    wall[2:5, 2:23] = 6.0  # Synthetic: a flat floor, 200 mm long and 40 % deep.
    QApplication.clipboard().setText("\r\n".join("\t".join(map(str, row)) for row in wall))
    user.click(user.window.start_page.paste_grid)
    dialog = user.dialog(GridImportDialog)
    user.type(dialog.fields["spacing_mm"], "10")
    user.settle()
    user.confirm(dialog)
    user.settle()
    type_in(user, **PIPE)
    floor = modified_b31g(40 / 0.85, 200)
    burst, _, _, verdict, _ = methods(user)["Effective area (RSTRENG)", 2]
    assert user.clicks == 2 and verdict == "repair" and answer(user).startswith("Not acceptable")
    assert float(burst) == pytest.approx(floor, rel=0.01)
    assert user.window.defect.map.isVisible()
    user.qtbot.waitUntil(lambda: user.window.defect.view.is_drawn, timeout=30_000)


def test_the_pickers_fill_in_diameter_and_wall(typed):
    form = typed.window.defect.form
    typed.type(form.nominal, "24")
    typed.type(form.schedule, "STD")
    pipe = typed.window.defect.manual.pipe
    assert (pipe.od_mm, pipe.wall_mm) == (609.6, 9.525)


def test_a_bad_value_takes_the_result_away_and_is_not_stored_as_an_earlier_one(typed):
    type_in(typed, wall_mm="1000")
    wait_for_message(typed, "1000 mm is outside")
    assert typed.window.defect.result is None and typed.window.defect.manual.pipe.wall_mm is None
    type_in(typed, wall_mm="10", gauge_tolerance_mm="x")
    wait_for_message(typed, "'x' is not a number")
    assert typed.window.defect.result is None
    type_in(typed, gauge_tolerance_mm="0")
    assert answer(typed).startswith("Acceptable")


def test_undo_takes_back_a_whole_value_and_units_switch_everywhere(typed):
    type_in(typed, depth="75%")
    typed.window.activateWindow()
    typed.qtbot.waitUntil(typed.window.isActiveWindow)
    other = typed.window.defect.form.fields["width_mm"].editor
    other.setFocus()
    typed.qtbot.keyClick(other, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    typed.window.units.setCurrentIndex(typed.window.units.findData("us"))
    typed.settle()
    fields = typed.window.defect.form.fields
    assert [fields[key].editor.text() for key in ("depth", "od_mm")] == ["40 %", "20"]
    assert answer(typed).startswith("Acceptable at 1305 psi")
    assert typed.window.defect.manual.pipe.wall_mm == 10


def test_each_method_shows_its_working_and_can_govern(typed):
    results = typed.window.defect.results
    row = list(methods(typed)).index(("DNV-RP-F101 Part B", 1))
    place = results.table.visualItemRect(results.table.item(row, 0)).center()
    typed.qtbot.mouseClick(results.table.viewport(), LEFT, pos=place)
    assert results.working.isVisible() and "0.31 × 7.874" in results.working.toPlainText()
    typed.type(results.governing, "PCORRC")
    typed.settle()
    assert typed.window.defect.headline.basis.text().startswith("By PCORRC")


def test_a_profile_is_pasted_with_its_units_and_neighbours_are_typed(typed):
    form = typed.window.defect.form
    measure_as(typed, "profile")
    QApplication.clipboard().setText("x (in)\tDepth [%]\n0\t0\n0\t40\n4\t40\n4\t0\n")
    typed.press("table-paste")
    typed.settle()
    flat = f"{modified_b31g(40 / 0.85, 101.6):.2f}"
    assert methods(typed)["Effective area (RSTRENG)", 2][0] == flat
    measure_as(typed, "defects")
    model = form.tables["defects"].model()
    for row, cells in enumerate([("0", "", "4", "90"), ("110", "", "30%", "90")]):
        for number, cell in enumerate(cells):
            model.setData(model.index(row, number), cell)
    typed.settle()
    assert methods(typed)["Modified B31G", 1][0] == f"{modified_b31g(40, 200):.2f}"
    model.setData(model.index(1, 3), "9o")
    wait_for_message(typed, "Row 2, length")


def test_a_listed_defect_opens_with_one_click_and_its_measured_sizes_go_back(user):
    user.window.document.start(project_of((30, 100), (60, 300)))
    user.settle()
    user.click_line(user.panels.defects.view, 0)
    user.press("by-hand")
    user.settle()
    assert user.clicks == 1 and answer(user).startswith("Not acceptable")
    assert methods(user)["Modified B31G", 1][0] == f"{modified_b31g(60, 300):.2f}"
    user.fill(user.window.defect.form, location_class="2")
    type_in(user, depth="3", length_mm="120")
    assert user.window.defect.result.flaw.design_factor == 0.6
    type_in(user, cracks="Found")
    user.press("use-measured")
    user.confirm(user.dialog(FormDialog))
    user.window.switcher.tabs["overview"].trigger()
    user.settle()
    assert f"{modified_b31g(30, 120):.2f}" in column(user.panels.defects.view, "burst_mpa")
    assert "found in the ditch" in " ".join(column(user.panels.defects.view, "limits"))
    shown = [
        dock.windowTitle()
        for dock in user.window.switcher.current.docks.values()
        if dock.isVisible()
    ]
    assert len(shown) == 5 and not user.window.defect.form.isVisible()


def test_a_second_defect_keeps_the_pipe_and_removing_all_returns_to_the_start(typed):
    typed.press("new-defect")
    wait_for_message(typed, "Still needed: depth, length.")
    typed.qtbot.keyClick(typed.window.defect.chooser, Qt.Key.Key_Up)
    typed.settle()
    assert answer(typed).startswith("Acceptable")
    for _ in range(2):
        typed.window.commands["remove-defect"].trigger()
    assert typed.window.start_page.isVisible()


def test_a_pasted_header_is_heeded(typed):
    refusals, form = [], typed.window.defect.form
    form.refused.disconnect()
    form.refused.connect(refusals.append)
    for shape, text in (("readings", "Pit depth (mm)\n7.5"), ("profile", "x (m)\td\n0\t0\n0.2\t3")):
        measure_as(typed, shape)
        QApplication.clipboard().setText(text)
        typed.press("table-paste")
    assert "Pit depth" in refusals[0] and not form.manual.readings_mm
    assert form.manual.profile[1].position_mm == 200
