"""The audit trail, revisions, and the comparison of kept numbers."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from PIL import Image

from engine.assessment import assess
from engine.model.dossier import Dossier, Note, Stamp, Subject
from engine.model.errors import InputError
from engine.model.flaw_settings import FlawSettings
from engine.model.grid import Grid, Region, Scan
from engine.model.manual import ManualAssessment, TypedDefect
from engine.model.project import Action, Decision, Project
from engine.model.records import Override, Records
from engine.model.rules import rule_set
from engine.model.settings import DECLARED, Settings
from engine.model.units import Depth, UnitSystem
from engine.reports.render import plain_text
from engine.reports.trail import trail_csv
from engine.storage import audit
from engine.storage._hints import members
from engine.storage.notes import read_photo, with_item
from engine.storage.outcomes import line_outcome, new_revision, outcomes_of
from engine.storage.verification import compared, verify, verify_revision
from engine.studies.manual import assess_manual
from tests.engine.storage.projects import UNSHRUNK, values_of
from tests.helpers import PIPE, modified_b31g, project_of

LINE = project_of((30, 50), (70, 300), (20, 40))
IDS = LINE.run.anomalies["id"].tolist()
PIT = FlawSettings(depth=Depth(40.0, True), length_mm=200.0)
MANUAL = ManualAssessment(4, "Pit", Settings(**PIPE), PIT)
DAY, STAMP = datetime.date(2021, 5, 4), Stamp.now("Inspector")


def changes(before, after, units=UnitSystem.SI):
    """Input, from, to and reason."""
    trail = audit.recorded(before, after, "Edit").dossier.trail[len(before.dossier.trail) :]
    return [row[4:] for row in audit.trail_table(trail, units).rows]


def test_settings_have_their_own_labels_and_the_readers_units():
    tolerance = Depth(0.508, relative=False)
    new = LINE.settings.replace(wall_mm=12.7, method="b31g", depth_tolerance=tolerance, seam=None)
    found = {row[0]: row[1:3] for row in changes(LINE, replace(LINE, settings=new), UnitSystem.US)}
    assert found.pop("Seam type")[1] == "Unknown (default)"
    assert found == {
        "Wall thickness": ("0.393701 in", "0.5 in"),
        "Depth tolerance": ("10 % (default)", "0.02 in"),
        "Method": ("Modified B31G (default)", "Original B31G"),
    }


@pytest.mark.parametrize(
    ("runs", "used"), [(1, "Size over half the line's age"), (2, "Hierarchical Bayes")]
)
def test_the_default_growth_model_is_the_one_that_was_used(runs, used):
    earlier = replace(LINE.run, date=datetime.date(2010, 1, 1))
    before = replace(LINE, runs=(earlier, LINE.run)[-runs:])
    after = replace(before, settings=before.settings.replace(growth="power-law"))
    assert changes(before, after)[0][:3] == ("Growth model", f"{used} (default)", "Power law")
    assert changes(after, before)[0][:3] == ("Growth model", "Power law", f"{used} (default)")


def test_an_override_is_named_by_its_row_and_carries_its_reason():
    override = Override(anomaly_id=IDS[1], date=DAY, reason="Confirmed by three digs")
    [(what, before, _, reason)] = changes(
        LINE, replace(LINE, records=Records(overrides=(override,)))
    )
    assert (what, before, reason) == ("Override on row 3", "–", "Confirmed by three digs")


def test_a_file_is_named_with_its_hash_and_a_date_is_a_change_of_its_own():
    again = LINE.with_run(replace(project_of((35, 50)).run, sha256="ab12"))
    assert "SHA-256 ab12" in changes(LINE, again)[0][2]
    assert changes(LINE, LINE.with_date(DAY)) == [
        ("Inspection 'synthetic.csv' › date", "2020-06-01", "2021-05-04", "")
    ]


def test_an_edited_rule_shows_what_changed_in_it():
    code = rule_set("49-cfr-195")
    rule = next(rule for rule in code.rules if rule.days == 180)
    edited = replace(code, rules=tuple(replace(r, days=90) if r is rule else r for r in code.rules))
    [(what, *values, _)] = changes(replace(LINE, code=code), replace(LINE, code=edited))
    assert what.endswith(f"rule '{rule.name}' › days") and values == ["180", "90"]


def test_manual_assessments_go_by_id_and_their_rows_by_place():
    rows = tuple(TypedDefect(length_mm=length) for length in (10.0, 20.0, 30.0))
    before = Project(manual=(ManualAssessment(), replace(MANUAL, defects=rows)))
    after = Project(manual=(replace(MANUAL, defects=rows[::2], readings_mm=(9.5,)),))
    assert [row[:3] for row in changes(before, after)] == [
        ("Defect 1", "name Defect 1", "–"),
        ("Pit › defect 2", "length 20 mm", "–"),
        ("Pit › reading 1", "–", "9.5 mm"),
    ]


def test_a_corrected_reading_shows_what_was_read():
    scan = Scan(Grid(np.arange(2.0), np.arange(2.0), np.array([[9.0, 9.0], [2.5, 9.0]])))
    mended = replace(scan.corrected(1, 0, 8.5, "Measured again"), crop=Region(0, 2, 0, 1))
    before, after = (Project(manual=(replace(MANUAL, scan=each),)) for each in (scan, mended))
    crop, cell = changes(before, after)
    assert crop[2] == "axial stations 1 to 2, circumferential stations 1 to 1"
    assert cell[0].endswith("axial station 2, circumferential station 1")
    assert cell[1:] == ("2.5 mm as read", "8.5 mm", "Measured again")


def test_a_very_large_step_says_how_much_it_leaves_out():
    done = [Decision(key, Action.DONE, DAY) for key in range(1, 521)]
    found = changes(LINE, LINE.with_decisions(done))
    assert len(found) == 501 and found[-1][2] == "20 more changed"


@settings(UNSHRUNK, max_examples=20)
@given(values_of(Project))
def test_no_part_of_a_project_changes_unrecorded(project):
    blank = Project()
    for name in members(Project):
        after = replace(blank, **{name: getattr(project, name)})
        assert bool(changes(blank, after)) == bool(changes(after, blank)) == (after != blank), name
    assert not changes(project, replace(project))


def test_history_cannot_be_rewritten_by_an_edit():
    first = audit.started(LINE, STAMP)
    issued = audit.with_revision(first, new_revision(first, "Line", b"%PDF", assess(LINE)))
    wiped = audit.recorded(issued, replace(LINE.with_date(DAY), dossier=Dossier()), "Edit")
    assert [e.action for e in wiped.dossier.trail] == [
        "Start the project",
        "Issue a report",
        "Edit",
    ]
    assert wiped.dossier.revisions == issued.dossier.revisions and wiped.dossier.next_revision == 2
    with pytest.raises(InputError, match="numbered 1, but the next revision is 2"):
        audit.with_revision(wiped, issued.dossier.revisions[0])


def test_the_trails_file_keeps_text_as_text():
    noted = with_item(LINE, None, Note("Шов", STAMP))
    trail = audit.recorded(LINE, noted, "Add a note", STAMP, "=1+1").dossier.trail
    text = trail_csv(audit.trail_table(trail)).decode("utf-8-sig")
    assert "Шов" in text and text.rstrip().endswith(",'=1+1")


def test_a_photo_must_be_whole(tmp_path):
    Image.effect_noise((300, 300), 50).save(path := tmp_path / "pit.jpg")
    assert read_photo(path, Subject(), STAMP).content == path.read_bytes()
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="not a whole JPEG or PNG"):
        read_photo(path, Subject(), STAMP)


def test_a_changed_default_is_named_beside_the_numbers_that_it_alters(monkeypatch):
    project = LINE.with_manual(MANUAL)
    kept = outcomes_of(project)
    assert [each.same for each in verify(project, kept)] == [True, True]
    monkeypatch.setitem(vars(DECLARED["grade_edition"]), "default", "psi")
    monkeypatch.setattr("engine.__version__", "99.0")
    line, manual = verify(project, kept)
    assert not line.same and line.defects_differing == 3 and not manual.same
    for found in (line, manual):
        assert [change.what for change in found.defaults] == ["Pipe › Grade table"]
        assert "Now (99.0)" in plain_text(found.sections())
    burst = next(change for change in line.defects if change.what == "Row 3, burst pressure")
    assert burst.before[0].number == pytest.approx(modified_b31g(70, 300), rel=1e-3)


def test_a_difference_with_no_changed_default_is_put_down_to_the_calculation():
    now = line_outcome(assess(LINE))
    rounded = replace(now, defects=now.defects.assign(erf=now.defects["erf"] * (1 + 1e-9)))
    assert compared("The line", rounded, now).same
    other = replace(now, defects=now.defects.assign(erf=now.defects["erf"] * [1, 1.00001, 1]))
    text = plain_text(compared("The line", other, now).sections())
    assert "lies in the calculation itself" in text and "Row 3, ERF" in text and "Row 2" not in text


def test_a_defect_that_only_one_side_has_is_a_difference():
    whole = line_outcome(assess(LINE))
    less = replace(whole, defects=whole.defects.iloc[1:])
    for pair in ((whole, less), (less, whole)):
        found = compared("The line", *pair)
        assert found.defects_differing == 1 and found.defects[0].what == "Row 2, verdict"


def test_a_line_that_can_no_longer_be_assessed_says_why():
    [found] = verify(replace(LINE, settings=Settings()), outcomes_of(LINE))
    assert not found.same and "lacks pipe data" in found.sentence


def test_a_revision_keeps_the_day_that_was_taken_as_today():
    undated = LINE.with_date(None)
    revision = new_revision(undated, "Line", b"%PDF", assess(undated))
    assert revision.inputs.run.date == datetime.date.today() and verify_revision(revision).same


def test_level_3_is_kept_and_said_not_to_be_computed_again():
    result = assess_manual(MANUAL)
    level3 = replace(result.governing, method="fe", level=3, burst_mpa=14.25)
    revision = new_revision(Project(), "Pit", b"%PDF", replace(result, results=(level3,)))
    found = verify_revision(revision)
    assert found.same and "14.25 MPa" in plain_text(found.sections()).split("not computed again")[1]
