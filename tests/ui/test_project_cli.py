import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from engine.assessment import assess
from engine.model.manual import ManualAssessment
from engine.model.project import Project
from engine.model.settings import DECLARED
from engine.storage import audit
from engine.storage.outcomes import new_revision, outcomes_of
from engine.storage.project_file import open_project, save_project
from tests.helpers import modified_b31g, project_of
from ui.cli import run_command


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    first = audit.started(project_of((30, 50), (70, 300), run={"sha256": "ab12"}))
    issued = audit.with_revision(first, new_revision(first, "Line", b"%PDF-1", assess(first)))
    derated = replace(issued, settings=issued.settings.replace(maop_mpa=8))
    project = audit.recorded(issued, derated, "Change the settings", reason="Derated")
    save_project(project, "line.wallwise", outcomes=outcomes_of(project))

    def run(command):
        status = run_command(command.split())
        return status, *capsys.readouterr()

    return run


def test_show_and_trail(run):
    assert json.loads(run("project show line.wallwise --json")[1])["sources"] == [
        {"file": "synthetic.csv", "sheet": "", "sha256": "ab12"}
    ]
    assert "Issued revisions" in run("project show line.wallwise")[1]
    assert (
        "MAOP: 90 bar -> 80 bar\n  Reason: Derated"
        in run("project trail line.wallwise --units bar")[1]
    )
    last = json.loads(run("project trail line.wallwise --json --out trail.csv")[1])[-1]
    assert [last[key] for key in ("input", "from", "to")] == ["MAOP", "9 MPa", "8 MPa"]
    assert pd.read_csv("trail.csv")["Reason"].iloc[-1] == "Derated"


def test_extract_and_verify(run, monkeypatch):
    assert run("project extract line.wallwise --out issued/1.pdf")[0] == 0
    assert Path("issued/1.pdf").read_bytes() == b"%PDF-1"
    assert run("project verify line.wallwise")[1].count("the same numbers") == 2
    monkeypatch.setitem(vars(DECLARED["method"]), "default", "b31g")
    found = json.loads(run("project verify line.wallwise --revision 1 --json")[1])
    assert not found["same"] and found["checks"][0]["defaults"][0]["what"] == "Strength › Method"
    assert "other numbers" in run("assess line.wallwise --out out --no-report")[2]


def test_notes_and_photos(run):
    Image.new("RGB", (4, 4)).save("pit.png")
    assert run("project note line.wallwise Wet --row 3 --by Inspector")[0] == 0
    assert run("project note line.wallwise Blasted --photo pit.png")[0] == 0
    notes = json.loads(run("project show line.wallwise --json")[1])["notes"]
    assert [(note["about"], note["note"]) for note in notes] == [
        ("row 3", "Wet"),
        ("the project", "Photo pit.png: Blasted"),
    ]
    run("project extract line.wallwise --photos --out photos")
    assert Path("photos/1-pit.png").read_bytes() == Path("pit.png").read_bytes()
    assert run("project verify line.wallwise")[1].count("the same numbers") == 2


def test_assess_takes_a_project_and_leaves_it_as_it_is(run):
    before = Path("line.wallwise").read_bytes()
    for options, maop in (("", 8), ("--maop 5 --done 2", 5)):
        status, _, warnings = run(f"assess line.wallwise --out out {options}")
        assert status == 0 and "other numbers" not in warnings
        erf = maop / (0.72 * modified_b31g(70, 300))
        assert pd.read_csv("out/defects.csv")["erf"][1] == pytest.approx(erf, rel=1e-3)
    assert Path("line.wallwise").read_bytes() == before
    dossier = open_project("out/project.wallwise").dossier
    assert [change.what for change in dossier.trail[-1].changes] == ["MAOP", "Decision on row 2"]
    assert len(dossier.revisions) == 1


@pytest.mark.parametrize(
    "command, words",
    [
        ("project extract line.wallwise --revision 2 --out a.pdf", "no revision 2. It has: 1"),
        ("project extract line.wallwise --out line.wallwise", "is a project's name"),
        ("project note line.wallwise Wet --row 9", "row 9 is no anomaly"),
        ("project note line.wallwise Wet --manual Pit", "does not name exactly one"),
        ("project note line.wallwise", "Give the note's text"),
        ("project show cut.wallwise", "its end is missing"),
        ("project verify manual.wallwise", "keeps no results"),
        ("assess manual.wallwise --out out", "manual assessments only"),
        ("assess line.wallwise line.csv --out out", "not both"),
    ],
)
def test_bad_input_gets_one_clear_message(run, command, words):
    Path("cut.wallwise").write_bytes(Path("line.wallwise").read_bytes()[:5000])
    save_project(Project(manual=(ManualAssessment(),)), "manual.wallwise")
    status, _, message = run(command)
    assert status == 2 and words in message and message.count("\n") == 1
