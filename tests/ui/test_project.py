"""Saving, reopening, recovery and the project's record, in the window."""

import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import platformdirs
import pytest
from PIL import Image
from PySide6.QtWidgets import QInputDialog, QMessageBox

from engine.model.case import Case, KeptCase, Workbench
from engine.model.dossier import Subject
from engine.model.manual import ManualAssessment
from engine.model.project import Action, Project
from engine.model.random_variable import RandomVariable
from engine.model.settings import DECLARED
from engine.model.units import UnitSystem
from engine.storage.audit import trail_table
from engine.storage.outcomes import new_revision
from engine.storage.project_file import open_project, read_saved, save_project
from tests.helpers import project_of
from ui.dialogs.line_data import LineDataDialog
from ui.files import recent_sources
from ui.recovery import lock_at
from ui.reopening import DifferencesDialog

ROOT = Path(__file__).parents[2]


@pytest.fixture
def path(tmp_path):
    return (tmp_path / "линия 4.wallwise").resolve()


@pytest.fixture
def working(user):
    user.window.document.start(project_of((30, 50), (70, 300), (20, 40)))
    user.settle()
    return user


def answer(user, verb):
    box = user.dialog(QMessageBox)
    text = box.text()
    user.click(next(b for b in box.buttons() if b.text().replace("&", "") == verb))
    return text


def set_maop(user, mpa, **more):
    document = user.window.document
    settings = document.project.settings.replace(maop_mpa=mpa)
    document.edit("Change the settings", replace(document.project, settings=settings), **more)


def save_as(user, path):
    user.window.commands["save-as"].trigger()
    user.choose_file(path)
    user.settle()


def steps(user):
    """Action, input, from and to of all that followed the start."""
    return [row[3:7] for row in trail_table(user.window.document.project.dossier.trail[1:]).rows]


def autosaves():
    return list((platformdirs.user_state_path("wallwise") / "recovery").glob("*.wallwise"))


def test_save_close_and_reopen_to_the_same_numbers(working, path):
    window, said = working.window, []
    set_maop(working, 8.0)
    working.settle()
    before = working.answer
    assert window.isWindowModified()
    window.commands["close"].trigger()
    assert "will be lost" in answer(working, "Save")
    working.choose_file(path.with_suffix(""))
    working.settle()
    assert window.document.project is None and recent_sources() == [str(path)]

    window.shell.said.connect(said.append)
    window.files.open(recent_sources()[0])
    working.settle()
    assert working.answer == before and not window.isWindowModified()
    assert window.files.saving.name == path.name
    assert steps(working) == [("Change the settings", "MAOP", "9 MPa", "8 MPa")]
    assert said[-1].startswith("Same numbers as saved")


def test_reopening_shows_what_a_changed_default_has_altered(working, path, monkeypatch):
    save_as(working, path)
    working.window.document.start(None)
    monkeypatch.setitem(vars(DECLARED["method"]), "default", "b31g")
    monkeypatch.setattr("engine.__version__", "99.0")
    working.window.files.open(str(path))
    text = working.dialog(DifferencesDialog).text.toPlainText()
    assert all(words in text for words in ("99.0", "Original B31G", "Row 3, burst pressure"))
    changed = ("Recompute under wallwise 99.0", "Strength › Method", "Modified B31G")
    assert steps(working)[0][:3] == changed


def test_typing_is_one_step_and_undo_is_recorded_and_leaves_revisions(working):
    document = working.window.document
    for mpa in (1.0, 7.0, 7.5):
        set_maop(working, mpa, typing_in="maop")
    working.settle()
    document.issue(new_revision(document.project, "Line", b"%PDF-1", document.results.assessment))
    working.press("undo")
    assert document.project.settings.maop_mpa == 9 and document.is_modified
    working.press("redo")
    assert steps(working) == [
        ("Change the settings", "MAOP", "9 MPa", "7.5 MPa"),
        ("Issue a report", "Revision 1", "–", "Line"),
        ("Undo: Change the settings", "MAOP", "7.5 MPa", "9 MPa"),
        ("Redo: Change the settings", "MAOP", "9 MPa", "7.5 MPa"),
    ]
    assert document.project.dossier.revisions[0].inputs.settings.maop_mpa == 7.5


def test_a_step_that_is_saved_is_not_merged_with_later_typing(working, path):
    set_maop(working, 7.0, typing_in="maop")
    save_as(working, path)
    set_maop(working, 7.5, typing_in="maop")
    assert [step[2:] for step in steps(working)] == [("9 MPa", "7 MPa"), ("7 MPa", "7.5 MPa")]
    assert working.window.document.is_modified


EDITING = """
import sys
from dataclasses import replace
from pathlib import Path
import platformdirs
platformdirs.user_state_path = lambda *_, **__: Path(sys.argv[1])
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
QSettings.setDefaultFormat(QSettings.Format.IniFormat)
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv[1])
from ui.main_window import MainWindow
application, window = QApplication([]), MainWindow()
document = window.document
def edit():
    if document.project:
        renamed = replace(document.project.manual[0], name="Pit at the valve")
        document.edit("Rename", document.project.with_manual(renamed))
document.started.connect(edit)
window.files.open(sys.argv[2])
application.exec()
"""


def test_after_a_kill_during_editing_the_window_offers_the_work_back(user, path, qtbot):
    save_project(Project(manual=(ManualAssessment(),)), path)
    state = platformdirs.user_state_path("wallwise")
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    command = [sys.executable, "-c", EDITING, state, path]
    with subprocess.Popen(command, cwd=ROOT, env=environment) as other:
        try:
            qtbot.waitUntil(lambda: bool(autosaves()), timeout=120_000)
            assert not user.window.files.saving.recovery.abandoned()
            user.window.files.open(str(path))
            assert "is open in another wallwise window" in answer(user, "Cancel")
        finally:
            other.kill()
    user.window.files.begin()
    assert path.name in answer(user, "Later") and autosaves()
    user.window.commands["recover"].trigger()
    answer(user, "Recover")
    user.settle()
    assert user.window.document.project.manual[0].name == "Pit at the valve"
    assert user.window.document.is_modified and autosaves()
    assert open_project(path).manual[0].name == "Defect 1"
    user.window.commands["save"].trigger()
    user.settle()
    assert open_project(path).manual[0].name == "Pit at the valve"
    qtbot.waitUntil(lambda: not autosaves())


def test_work_that_is_given_up_leaves_no_autosave(working, qtbot):
    set_maop(working, 8.0)
    qtbot.waitUntil(lambda: bool(autosaves()), timeout=60_000)
    assert open_project(autosaves()[0]).settings.maop_mpa == 8
    working.window.commands["close"].trigger()
    answer(working, "Don't save")
    qtbot.waitUntil(lambda: not autosaves())


def test_an_autosave_that_fails_says_so(working):
    platformdirs.user_state_path("wallwise").write_text("a file where the folder belongs")
    set_maop(working, 8.0)
    assert "Autosave does not work" in answer(working, "OK")


def test_a_file_that_changed_elsewhere_is_not_replaced_unasked(working, path):
    other = lock_at(path.with_name(f".{path.name}.lock"))
    assert other.tryLock(0)
    save_as(working, path)
    assert "is open in another" in answer(working, "Replace it")
    working.settle()
    save_project(Project(), path)
    set_maop(working, 8.0)
    working.window.commands["save"].trigger()
    assert "changed elsewhere" in answer(working, "Cancel") and not open_project(path).runs


def test_a_save_that_fails_keeps_the_work_open(working, tmp_path):
    (tmp_path / "stick").mkdir()
    save_as(working, tmp_path / "stick" / "line.wallwise")
    (tmp_path / "stick").rename(tmp_path / "removed")
    set_maop(working, 8.0)
    working.window.commands["close"].trigger()
    answer(working, "Save")
    working.settle()
    assert "was not saved" in answer(working, "OK") and working.window.document.is_modified
    assert read_saved(tmp_path / "removed" / "line.wallwise").outcomes


def test_a_foreign_file_is_refused_and_the_open_work_stays(working, path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("readme.txt", "hello")
    working.window.files.open(str(path))
    assert "is not a wallwise project" in answer(working, "OK")
    assert working.window.document.has_line and not recent_sources()


def test_a_listing_joins_manual_work_and_a_grid_goes_to_its_own_reader(user, tmp_path):
    files, document, grids = user.window.files, user.window.document, []
    files.open_grid = lambda path, sheet: grids.append(path.name)
    document.start(Project(manual=(ManualAssessment(name="At the valve"),)))
    (tmp_path / "grid.csv").write_text("9.5,9.4,9.5,9.3\n9.4,7.1,8.2,9.5\n9.5,9.3,9.4,9.5\n" * 2)
    files.open(str(tmp_path / "grid.csv"))
    user.settle()
    assert grids == ["grid.csv"]
    listing = "Distance [m],Event,Depth [%],Length [mm]\n10,Metal loss,30,50\n25,Metal loss,40,60\n"
    (tmp_path / "synthetic.csv").write_text(listing)
    files.open(str(tmp_path / "synthetic.csv"))
    form = user.dialog(LineDataDialog)
    user.fill(form, od_mm="508", wall_mm="10", grade="X52", maop_mpa="9", date="2020-06-01")
    user.confirm(form)
    user.settle()
    assert document.has_line and [m.name for m in document.project.manual] == ["At the valve"]


def test_notes_and_photos_on_the_selected_defect(working, tmp_path, qtbot):
    document = working.window.document
    document.select(np.array([1]))
    working.window.commands["notes"].trigger()
    page, defect = working.window.dossiers.dialog.notes, Subject(int(document.results.ids[1]))
    qtbot.keyClicks(page.text, "<b>coating</b> gone")
    working.click(page.add_note)
    Image.new("RGB", (64, 48), "brown").save(tmp_path / "pit.jpg")
    working.click(page.add_photos)
    working.choose_file(tmp_path / "pit.jpg")
    working.settle()
    assert [row[:2] for row in page.table.rows] == [
        ("row 3", "<b>coating</b> gone"),
        ("row 3", "Photo pit.jpg"),
    ]
    assert not page.picture.pixmap().isNull() and document.is_current
    working.click(page.remove)
    working.click(page.edit)
    page.text.setPlainText("Recoated")
    working.click(page.add_note)
    assert [note.text for note in document.project.dossier.notes_on(defect)] == ["Recoated"]
    document.undo_stack.undo()
    document.undo_stack.undo()
    [photo] = document.project.dossier.photos_of(defect)
    assert photo.content == (tmp_path / "pit.jpg").read_bytes()


def test_the_trail_follows_the_units_and_takes_a_reason(working, qtbot):
    document = working.window.document
    working.window.commands["trail"].trigger()
    page = working.window.dossiers.dialog.trail
    qtbot.keyClicks(page.name, "Inspector")
    document.decide("Move row 3", np.array([1]), Action.MOVE, 2023, "Harvest")
    assert page.table.rows[-1][2].startswith("Inspector (")
    assert page.table.rows[-1][4::3] == ("Decision on row 3", "Harvest")
    set_maop(working, 8.0)
    document.set_units(UnitSystem.BAR)
    assert page.table.rows[-1][4:7] == ("MAOP", "90 bar", "80 bar")
    working.click(page.reason)
    question = working.dialog(QInputDialog)
    question.setTextValue("Derated")
    working.confirm(question)
    assert page.table.rows[-1][4::3] == ("Step 3: Change the settings", "Derated")
    working.settle()


def test_a_revision_comes_back_as_issued_after_later_edits(working, tmp_path):
    document = working.window.document
    document.issue(new_revision(document.project, "Line", b"%PDF-1", document.results.assessment))
    set_maop(working, 4.0)
    working.window.commands["revisions"].trigger()
    page = working.window.dossiers.dialog.revisions
    working.click(page.verify)
    working.settle()
    assert "the same numbers" in page.result.toPlainText()
    working.click(page.extract)
    working.choose_file(tmp_path / "again.pdf")
    working.settle()
    assert (tmp_path / "again.pdf").read_bytes() == b"%PDF-1"


def test_a_listing_joins_work_without_a_line_and_displaces_none_of_it(user, monkeypatch, tmp_path):
    window, line = user.window, project_of((30, 50))
    sizes = {"od_mm": 610, "wall_mm": 9.5, "depth_mm": 3, "length_mm": 100, "pressure_mpa": 7}
    sizes |= {"yield_mpa": 360, "uts_mpa": 460}
    case = Case(method="dnv-b", years=5, **{k: RandomVariable(v) for k, v in sizes.items()})
    cases = Workbench((KeptCase(id=1, name="Pit", case=case),))
    kept = Project(manual=(ManualAssessment(),), workbench=cases)
    window.document.start(kept)
    monkeypatch.setattr(window.listings, "open", lambda path, sheet, then: then(line))
    window.files._open_listing(tmp_path / "line.csv", None)
    assert window.document.project == replace(kept, runs=line.runs, settings=line.settings)


def test_a_case_file_goes_to_the_reliability_workspace(user, tmp_path):
    files, opened = user.window.files, []
    files.open_case = opened.append
    files.open(str(tmp_path / "pit.TOML"))
    assert opened == [tmp_path / "pit.TOML"]
