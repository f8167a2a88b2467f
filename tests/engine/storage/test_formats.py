"""Every format that there has been, by a synthetic project that was saved in it."""

import json

import pytest

from engine.storage.manifest import FORMAT
from engine.storage.project_file import read_saved
from engine.storage.verification import verify, verify_revision
from tests.engine.storage.kept import DEFECTS, FOLDER, PDF, contents, shape
from tests.helpers import modified_b31g

each_format = pytest.mark.parametrize("number", range(1, FORMAT + 1))


def test_the_stored_shape_is_that_of_the_format():
    recorded = (FOLDER / f"shape-{FORMAT}.txt").read_text(encoding="utf-8").splitlines()
    assert sorted(set(shape()) ^ set(recorded)) == [], (
        f"What a project stores is no longer format {FORMAT}. Raise FORMAT in "
        "engine/storage/manifest.py, add a migration unless things were only added, and run: "
        "python -m tests.engine.storage.kept"
    )


@each_format
def test_a_kept_project_opens_with_all_that_it_held(number):
    found = contents(read_saved(FOLDER / f"synthetic-{number}.wallwise"))
    expected = json.loads((FOLDER / f"synthetic-{number}.json").read_bytes())
    assert {place: found.get(place) for place in expected} == expected


@each_format
def test_a_kept_project_gives_its_numbers(number):
    saved = read_saved(FOLDER / f"synthetic-{number}.wallwise")
    line, pit = saved.project.dossier.revisions
    assert line.pdf == PDF
    by_hand = [modified_b31g(*defect) for defect in DEFECTS[:4]]
    assert line.outcome.defects["burst_mpa"][:4].tolist() == pytest.approx(by_hand, rel=1e-3)
    kept = {value.label: value.number for value in pit.outcome.values}
    burst = kept["modified-b31g, Level 1: burst pressure"]
    assert burst == pytest.approx(modified_b31g(40, 200), rel=1e-3)
    found = [*verify(saved.project, saved.outcomes), verify_revision(line), verify_revision(pit)]
    assert len(found) == 5 and [each.sections() for each in found if not each.same] == []
