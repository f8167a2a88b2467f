"""A Level 3 result through saving, reopening, verifying and issuing."""

import json
from dataclasses import replace

from engine.model.flaw_settings import FlawSettings
from engine.model.level3 import Level3, Level3Settings
from engine.model.manual import ManualAssessment
from engine.model.project import Project
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.reports.calculation_sheet import calculation_sheet
from engine.storage.project_file import open_project
from tests.pdf_text import pages_of
from tests.ui.test_project import save_as
from ui.cli import run_command

PIT = ManualAssessment(
    pipe=Settings(od_mm=323.9, wall_mm=9.5, grade="X60", maop_mpa=9),
    flaw=FlawSettings(depth=Depth(60, True), length_mm=300, width_mm=60),
    level3=Level3(Level3Settings(mesh="coarse")),
)


def test_level_3_is_kept_and_no_lower_level_takes_its_place(user, tmp_path, capsys):
    window, path = user.window, tmp_path / "pit.wallwise"
    defect, document = window.defect, window.document
    document.start(Project(manual=(PIT,)))
    user.settle()
    window.commands["level3-run"].trigger()
    user.settle()
    burst = f"{window.level3.result.burst_mpa:.2f} MPa"
    assert document.is_modified
    defect.edit("Raise", replace(defect.manual, pipe=PIT.pipe.replace(maop_mpa=12)))
    user.settle()
    assert [entry.action for entry in document.project.dossier.trail[1:]] == [
        "Run Level 3",
        "Raise",
    ]
    save_as(user, path)
    assert not document.is_modified

    document.start(None)
    window.level3._kept.clear()  # As in a new window.
    window.files.open(str(path))
    user.settle()
    assert defect.headline.answer.text() == "Level 3 governed, and must be run again."
    assert burst in defect.headline.basis.text()
    assert "'repair' at 12.00 MPa" in defect.headline.basis.text() and not document.is_modified
    sheet = calculation_sheet(defect.result, document.project)
    assert "must be run again" in sheet.chapters[0].blocks[1].title

    defect.edit("Widen", replace(defect.manual, flaw=PIT.flaw.replace(width_mm=90)))
    user.settle()
    assert "for other inputs" in defect.headline.doubt.text()
    window.commands["undo"].trigger()
    user.settle()
    assert "must be run again" in defect.headline.answer.text()
    document.start(None)

    assert run_command(["project", "issue", str(path), "--out", str(tmp_path / "a.pdf")]) == 0
    first = pages_of(tmp_path / "a.pdf")[0]
    assert "Revision 1" in first and "Finite elements (governs)" in first
    assert burst.split()[0] in first and "must be run again" not in first
    assert len(open_project(path).dossier.level3) == 1
    capsys.readouterr()
    assert run_command(["project", "verify", str(path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["same"] and [check["level3_governed"] for check in found["checks"]] == [True, True]
