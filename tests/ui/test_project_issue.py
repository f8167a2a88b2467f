"""Revisions that the command line issues, as a client gets them."""

import re
from dataclasses import replace

import pytest

from engine.model.crack import CrackBasis, CrackSettings
from engine.model.dossier import Note, Stamp, Subject
from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment
from engine.model.mapping import Answer, ListingMapping, Topic
from engine.model.project import Project
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.storage.notes import note_sections, with_item
from engine.storage.project_file import open_project, save_project
from engine.storage.verification import verify_revision
from tests.helpers import project_of
from tests.pdf_text import pages_of
from ui.cli import run_command

PIT = ManualAssessment(
    pipe=Settings(od_mm=406.4, wall_mm=6.35, smys_mpa=360, smts_mpa=460, maop_mpa=6),
    flaw=FlawSettings(depth=Depth(45, True), length_mm=139.7),
)
NOTE = Note("Ask about --interaction (--date)", Stamp.now())


@pytest.fixture
def path(tmp_path):
    project = project_of((30, 50), (70, 300)).with_date(None).with_manual(PIT)
    mapping = ListingMapping(answers=(Answer(Topic.DECIMAL, "", "comma"),))
    warnings = ("Is it mm? To settle it, give --decimal comma or --decimal point.",)
    project = project.with_run(replace(project.run, mapping=mapping, warnings=warnings))
    save_project(with_item(project, None, NOTE), tmp_path / "line.wallwise")
    return tmp_path / "line.wallwise"


def issue(path, name, *options):
    return run_command(["project", "issue", str(path), "--out", str(path.parent / name), *options])


def test_revisions_are_numbered_kept_and_free_of_options(path):
    assert issue(path, "line.pdf", "--company", "Acme") == 0
    assert issue(path, "pit.pdf", "--manual", "Defect 1", "--units", "us") == 0
    held = open_project(path)
    line, pit = held.dossier.revisions
    assert line.pdf == (path.parent / "line.pdf").read_bytes()
    assert verify_revision(line).same and verify_revision(pit).same
    assert [e.action for e in held.dossier.trail] == [
        "Change the letterhead",
        *["Issue a report"] * 2,
    ]

    text = " ".join(pages_of(path.parent / "line.pdf"))
    assert "Revision 1" in text and "Draft" not in text and NOTE.text in text
    assert "Is it mm?" in text and not re.search("--[a-z]", text.replace(NOTE.text, ""))
    # Modified B31G by hand: 2 × 6.35 × 428.95 / 406.4 × 0.6175 / (1 - 0.3825 / 2.3564) = 9.881 MPa.
    text = " ".join(pages_of(path.parent / "pit.pdf"))
    assert "Revision 2" in text and re.search(r"9\.881\d MPa \(1433\.\d psi\)", text)
    assert "428.95 MPa (62214 psi)" in text


@pytest.mark.parametrize(
    "arguments",
    [("a.txt",), ("a.pdf", "--manual", "None"), ("a.pdf", "--manual", "Defect 1", "--dig-sheets")],
)
def test_a_refusal_leaves_the_project_as_it_was(path, arguments):
    before = path.read_bytes()
    assert issue(path, *arguments) == 2 and path.read_bytes() == before


def test_a_subject_has_its_own_notes_in_its_details():
    project = with_item(project_of((30, 50)), None, replace(NOTE, subject=Subject(7)))
    [section] = note_sections(project, Subject(7))
    assert section.paragraphs[0].endswith(NOTE.text) and note_sections(project, Subject(8)) == []


def test_a_crack_is_issued_as_a_crack(tmp_path):
    flaw = FlawSettings(shape="crack", depth=Depth(30, True), length_mm=50)
    crack = replace(PIT, flaw=flaw, crack=CrackBasis(CrackSettings(charpy_j=40)))
    save_project(Project(manual=(crack,)), tmp_path / "crack.wallwise")
    assert issue(tmp_path / "crack.wallwise", "crack.pdf") == 0
    [revision] = open_project(tmp_path / "crack.wallwise").dossier.revisions
    assert any("ln-sec" in value.label for value in revision.outcome.values)
    assert verify_revision(revision).same
