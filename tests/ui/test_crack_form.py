"""A crack's form and its Policy panel: what they name, show and keep."""

from PySide6.QtWidgets import QLabel

from engine.model.units import UnitSystem
from tests.helpers import project_of
from ui.dialogs.line_data import LineDataDialog


def test_the_docks_are_named_for_what_is_assessed(user):
    docks = user.window.defect.docks
    for command, titles in (
        ("new-crack", ["Crack size", "Crack life"]),
        ("new-defect", ["Grid and profiles", "3D view"]),
    ):
        user.window.commands[command].trigger()
        user.settle()
        assert [docks[name].windowTitle() for name in ("profiles", "view")] == titles


def test_a_mistake_is_never_folded_away(user):
    user.window.commands["new-crack"].trigger()
    form = user.window.defect.form
    charpy = form.crack.fields["charpy_j"]
    user.type(charpy.editor, "tough")
    user.fill(form, seam_weld="yes")
    assert "tough" in form.problem and charpy.isVisible()
    charpy.clear()
    assert not form.problem and not charpy.isVisible()


def test_the_papers_example_needs_no_defect_and_states_its_own_thresholds(user):
    user.window.commands["policy"].trigger()
    user.qtbot.waitUntil(lambda: user.window.cracks.panel is not None)
    panel = user.window.cracks.panel
    user.fill(panel, example="paper", shortest_years="10")
    user.qtbot.waitUntil(lambda: "The paper's case" in panel.answer.text(), timeout=120_000)
    assert panel.fields["highest_pct"].editor.placeholderText() == "20 % (assumed)"

    user.fill(panel, example=None)
    user.window.commands["new-crack"].trigger()
    user.fill(panel, repair_cost="dear")
    user.window.commands["new-crack"].trigger()
    assert panel.fields["repair_cost"].is_blank


def test_the_opening_dialog_counts_the_cracks(user):
    project = project_of((30, 60, {"kind": "metal-loss"}), *[(20, 50, {"kind": "crack"})] * 2)
    dialog = LineDataDialog(project, {}, UnitSystem.SI, user.window)
    assert any("metal loss, 2 cracks and" in each.text() for each in dialog.findChildren(QLabel))
