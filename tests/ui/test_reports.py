"""Reports and plots, from the window."""

from xml.etree import ElementTree

import numpy as np
from PIL import Image
from PySide6.QtWidgets import QInputDialog, QMessageBox

from engine.model.flaw_settings import FlawSettings
from engine.model.letterhead import Paper
from engine.model.manual import ManualAssessment
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.storage.project_file import open_project
from tests.helpers import PIPE, modified_b31g, project_of
from tests.pdf_text import pages_of
from ui.dialogs.report import ReportDialog


def start(user):
    user.window.document.start(project_of((70, 400), (60, 300), (10, 20)))
    user.window.shell.show("line")
    user.settle()
    return user.window.document


def ask_for(user, command):
    user.window.commands[command].trigger()
    return user.dialog(ReportDialog)


def test_an_issued_report_is_numbered_kept_and_its_letterhead_offered_again(user, shown, tmp_path):
    document = start(user)
    dialog = ask_for(user, "line-report")
    user.qtbot.keyClicks(dialog.fields["company"], "Example <b>Ltd")
    user.qtbot.keyClicks(dialog.fields["client"], "Someone")
    dialog.paper.setCurrentText("Letter")
    user.click(dialog.choices["&Issue revision 1…"])
    user.choose_file(tmp_path / "issued")
    user.qtbot.waitUntil(lambda: bool(shown), timeout=120_000)
    [revision] = document.project.dossier.revisions
    assert shown == [tmp_path / "issued.pdf"] and shown[0].read_bytes() == revision.pdf
    first = pages_of(revision.pdf)[0]
    assert "Revision 1" in first and "Example <b>Ltd" in first and "Draft" not in first
    user.choose_file(tmp_path / "line.wallwise")
    user.settle()
    assert open_project(tmp_path / "line.wallwise").dossier.next_revision == 2

    start(user)
    offered = ask_for(user, "letterhead").letterhead
    assert (offered.company, offered.client, offered.paper) == ("Example <b>Ltd", "", Paper.LETTER)


def test_a_preview_of_the_selections_dig_is_a_draft(user, shown):
    document = start(user)
    document.select(np.array([1]))
    user.click(ask_for(user, "selected-sheets").choices["&Preview"])
    user.settle()
    [page] = pages_of(shown[0])
    assert "Dig 2, 2020" in page and "Row 3 lies at 200.00 m" in page and "Draft" in page
    assert not document.project.dossier.revisions
    user.click(ask_for(user, "dig-sheets").choices["&Preview"])
    user.settle()
    assert "Dig 1, 2020" in pages_of(shown[1])[0]


def test_a_plot_saves_as_png_or_svg_with_its_legend(user, tmp_path):
    start(user)
    for name in ("plot.png", "plot.svg", "plot.doc"):
        user.window.commands["save-plot"].trigger()
        user.confirm(user.dialog(QInputDialog))
        user.choose_file(tmp_path / name)
    assert ".png or .svg" in user.dialog(QMessageBox).text()
    assert not (tmp_path / "plot.doc").exists()
    pixels = np.asarray(Image.open(tmp_path / "plot.png").convert("RGB"))
    assert (pixels == (0xD6, 0x27, 0x28)).all(axis=2).sum() > 50  # The markers of the repairs.
    assert "non-scaling-stroke" not in (tmp_path / "plot.svg").read_text()  # Word ignores it.
    words = {text.strip() for text in ElementTree.parse(tmp_path / "plot.svg").getroot().itertext()}
    assert {"Distance (m)", "immediate"} <= words


def test_the_calculation_sheet_is_of_the_defect_in_view_with_its_own_history(user, shown, tmp_path):
    document, workspace = start(user), user.window.shell.workspaces["defect"]
    assert not user.window.commands["calculation-sheet"].isEnabled()
    flaw = FlawSettings(depth=Depth(40, True), length_mm=200.0, governing="modified-b31g")
    manual = ManualAssessment(pipe=Settings(**PIPE), flaw=flaw)
    document.edit("Add a defect", document.project.with_manual(manual))
    user.qtbot.waitUntil(lambda: workspace.result is not None, timeout=60_000)
    user.click(ask_for(user, "calculation-sheet").choices["&Issue revision 1…"])
    user.choose_file(tmp_path / "sheet.pdf")
    user.qtbot.waitUntil(lambda: bool(shown), timeout=120_000)
    user.choose_file(tmp_path / "line.wallwise")
    user.settle()
    pages = pages_of(shown[0])
    assert f"safe up to {int(72 * modified_b31g(40, 200)) / 100} MPa" in pages[0]
    trail = " ".join(pages).partition("Audit trail")[2]
    assert "Add a defect" in trail and "synthetic.csv" not in trail
    assert document.project.dossier.revisions[0].inputs.manual == (manual,)
