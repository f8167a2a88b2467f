"""Questions, templates and the quality panel, in the window and on the command line."""

import json

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QLabel

from engine.storage.project_file import read_saved, save_project
from tests.ui.driver import column
from ui.cli import run_command
from ui.dialogs.line_data import LineDataDialog
from ui.dialogs.listing_import import ImportDialog

LISTING = """OD: 20 in;Grade: X52;MAOP: 70 bar;Inspection date: 2024-02-23
Distance [m];Event;Depth;Length [mm];Wall [mm];ERF
0;Girth weld;;;9,5;
5;Corrosion;0,4;120;;0,73
5;Corrosion;0,4;120;;0,73
3;Dent;;;;
8;Blip;0,25;30;;0,62
"""


@pytest.fixture
def listing(tmp_path):
    (tmp_path / "synthetic.csv").write_text(LISTING)
    return tmp_path / "synthetic.csv"


def choose(user, box, text):
    box.setCurrentIndex(box.findText(text, Qt.MatchFlag.MatchStartsWith))
    box.activated.emit(box.currentIndex())


def test_from_questions_to_a_template_and_the_quality_panel(user, listing, qtbot, tmp_path, capsys):
    window = user.window
    window.files.open(str(listing))
    dialog = user.dialog(ImportDialog)
    assert not dialog.ok.isEnabled() and dialog.columns.horizontalHeaderItem(0).text() == "Depth"
    choose(user, dialog.questions.editors[0], "fraction")
    choose(user, dialog.questions.editors[1], "Metal loss")
    qtbot.waitUntil(dialog.ok.isEnabled, timeout=120_000)
    assert "3 rows of metal loss" in dialog.summary.text()
    user.click(dialog.save)
    name = user.dialog(QInputDialog)
    name.setTextValue("Vendor")
    name.accept()
    user.confirm(dialog)

    form = user.dialog(LineDataDialog)
    assert form.fields["od_mm"].editor.text() == "508"
    user.confirm(form)
    user.settle()
    project = window.document.project
    assert (str(project.run.date), project.settings.maop_mpa) == ("2024-02-23", 7)
    save_project(project, tmp_path / "a.wallwise")
    assert read_saved(tmp_path / "a.wallwise").project.run.mapping == project.run.mapping

    panel = window.quality.panel
    window.commands["quality"].trigger()
    qtbot.waitUntil(lambda: bool(panel.pages), timeout=120_000)
    assert "ERF ('ERF') is reproduced" in panel.overview.toPlainText()
    choose(user, panel.choice, "Duplicate rows")
    user.click(panel.select_all)
    assert window.document.selection.tolist() == [0, 1]
    choose(user, panel.choice, "Distance runs backwards")
    assert column(panel.rows, "event") == ["Dent"]
    choose(user, panel.choice, "Vendor's ERF")
    assert sorted(column(panel.rows, "theirs_ratio")) == ["0.620", "0.730", "0.730"]

    window.commands["columns"].trigger()
    dialog = user.dialog(ImportDialog)
    choose(user, dialog.events.kinds["Blip"], "Crack")
    qtbot.waitUntil(dialog.ok.isEnabled, timeout=120_000)
    user.confirm(dialog)
    user.settle()
    assert window.document.project.run.counts()["cracks"] == 1

    assert run_command(["read", str(listing), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["template"], found["metal_loss"], found["deepest_pct"]) == ("Vendor", 3, 40)


def test_options_settle_what_a_refusal_names(listing, capsys):
    def read(*options):
        return run_command(["read", str(listing), *options]), *capsys.readouterr()

    status, _, message = read()
    assert status == 2 and '--column-unit "Depth=' in message and '--event "Blip=' in message
    answers = ["--column-unit", "Depth=fraction", "--event", "Blip=other"]
    assert read(*answers, "--save-template", "Mine")[0] == 0
    status, out, warnings = read("--json", "--quality", "--event", "blip=metal-loss")
    assert (status, json.loads(out)["metal_loss"]) == (0, 3) and "'Mine'" in warnings
    assert json.loads(out)["quality"] == {"duplicates": 2, "backwards": 1}
    assert read("--template", "none")[0] == read("--template", "Other")[0] == 2
    assert "HEADER=FIELD" in read("--column", "depth")[2]


def test_what_was_assumed_or_doubtful_stays_in_view(user, qtbot, tmp_path):
    lines = [
        "OD: 20 in;Grade: X52;MAOP: 1000 psi;Inspection date: 2024-02-23",
        "Log distance;Event;Depth;Length [in];Width;WT [mm];Effective area burst pressure [psi]",
        *(f"{40 * n};Girth weld;;;;{7.9 if n < 6 else 9.5};" for n in range(8)),
        "290;Corrosion;0.73;4;2;;1900",
        "295;Corrosion;0.11;2;1;;2300",
    ]
    (tmp_path / "synthetic.csv").write_text("\n".join(lines))
    window = user.window
    window.files.open(str(tmp_path / "synthetic.csv"))
    dialog = user.dialog(ImportDialog)
    assert dialog.columns.units["Log distance"].currentText() == "ft (assumed)"
    assert dialog.columns.units["WT [mm]"].currentText() == "mm"
    asked = [label.text() for label in dialog.questions.findChildren(QLabel)]
    assert any("'Width'" in text and text.endswith("The values suggest: in.") for text in asked)
    choose(user, dialog.questions.editors[0], "%")
    qtbot.waitUntil(dialog.ok.isEnabled, timeout=120_000)
    assert "0.4 is read as 0.4 %" in dialog.error.text()
    assert "spacing of the welds" in dialog.cautions.text() and "--" not in dialog.cautions.text()
    user.confirm(dialog)

    form = user.dialog(LineDataDialog)
    assert window.units.currentText() == "in, psi"
    assert "0.374 in, from the listing" in [label.text() for label in form.findChildren(QLabel)]
    user.confirm(form)
    user.settle()
    basis = str(window.document.results.basis)
    assert "use Edit, Columns and units" in basis and "--" not in basis
    panel = window.quality.panel
    window.commands["quality"].trigger()
    qtbot.waitUntil(lambda: bool(panel.pages), timeout=120_000)
    overview = panel.overview.toPlainText()
    assert "0.4 is read as 0.4 %" in overview and "--" not in overview
    assert "Let the vendor's pressure govern" in overview

    choose(user, panel.choice, "Vendor's effective-area")
    assert column(panel.rows, "theirs_mpa") == ["1900", "2300"]
    # Nearly sound pipe: 2 x 62,000 psi x 0.374 in / 20 in.
    assert [*map(float, column(panel.rows, "ours_mpa"))] == pytest.approx([2319] * 2, rel=0.01)
    choose(user, panel.choice, "Changes of wall")
    assert column(panel.rows, "comment") == ["0.311 in to 0.374 in; SMYS not known"]
    assert "depth_pct" not in panel.pages[0].table.values
    user.click_line(panel.rows, 0)
    assert window.quality.place.isVisible() and window.quality.place.value() == pytest.approx(240)
