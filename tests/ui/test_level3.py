"""Level 3 in the window, on a synthetic defect."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from engine.model.flaw_settings import FlawSettings
from engine.model.level3 import Level3, Level3Settings
from engine.model.settings import Settings
from engine.model.units import Depth, UnitSystem
from widgets.level3_options import Level3Options


@pytest.fixture
def runner(user):
    window = user.window
    window.commands["new-defect"].trigger()
    user.settle()
    manual = replace(
        window.defect.manual,
        pipe=Settings(od_mm=323.9, wall_mm=9.5, grade="X60", maop_mpa=9),
        flaw=FlawSettings(depth=Depth(60, True), length_mm=300, width_mm=60),
        level3=Level3(Level3Settings(mesh="coarse")),
    )
    window.defect.edit("Type", manual)
    user.settle()
    return window.level3


def test_result_stands_until_its_model_changes(user, runner, tmp_path):
    window, panel = user.window, runner.panel
    defect = window.defect
    user.press("level3-run")
    user.settle()
    burst = runner.result.burst_mpa
    assert f"{burst:.2f} MPa" in panel.answer.text()
    assert defect.result.governing.level == 3
    assert "Level 1" in runner.details.toPlainText()

    slider = panel.fields.slider
    user.qtbot.keyClick(slider, Qt.Key.Key_End)
    assert "past the peak" in panel.fields.load.text()
    assert len(panel.curve.path.getData()[0]) == slider.maximum() + 1
    window.commands["level3-vtk"].trigger()
    user.choose_file(tmp_path / "step.vtu")
    user.settle()
    assert "von_mises_mpa" in (tmp_path / "step.vtu").read_text()

    defect.edit("Raise", replace(defect.manual, pipe=defect.manual.pipe.replace(maop_mpa=12)))
    window.document.set_units(UnitSystem.US)
    user.settle()
    assert defect.result.governing.level == 3 and defect.result.verdict.word == "repair"
    assert "psi" in panel.answer.text()

    defect.edit("Widen", replace(defect.manual, flaw=defect.manual.flaw.replace(width_mm=90)))
    user.settle()
    assert runner.result is None and defect.result.governing.level < 3
    window.commands["undo"].trigger()
    user.settle()
    assert runner.result.burst_mpa == burst


def test_curve_grows_as_it_runs_and_cancel_leaves_no_result(user, runner):
    user.press("level3-run")
    user.qtbot.waitUntil(lambda: runner.panel.answer.text().startswith("Step"), timeout=120_000)
    assert len(runner.panel.curve.path.getData()[0]) > 1
    user.press("level3-cancel")
    user.settle()
    assert runner.result is None and "cancelled" in runner.panel.answer.text()
    assert user.window.commands["level3-run"].isEnabled()


def test_options_take_a_pasted_test_and_refuse_a_bad_one(user, runner):
    user.window.commands["level3-options"].trigger()
    dialog = user.dialog(Level3Options)
    user.fill(dialog, curve="test", axial_force_kn="100 kip")
    user.confirm(dialog)
    assert "Open or paste" in dialog.error.text()
    for text in ("1\t2", "Strain (%)\tStress (MPa)\n0\t0\n0.2\t400\n2\t450\n6\t490\n12\t510"):
        QApplication.clipboard().setText(text)
        user.click(dialog.paste)
        user.settle()
        assert ("5 points or more" in dialog.error.text()) == (text == "1\t2")
    user.confirm(dialog)
    level3 = user.window.defect.manual.level3
    assert level3.settings.axial_force_kn == pytest.approx(444.82, abs=0.01)
    assert max(level3.test.stress_mpa) == 510
