import datetime
import errno
import io
import json
import os
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from engine.assessment import assess
from engine.model.errors import InputError
from engine.model.flaw import Pit
from engine.model.grid import Grid, Scan
from engine.model.manual import ManualAssessment
from engine.model.progress import Cancelled
from engine.model.project import Project
from engine.readers.listing import read_listing
from engine.storage import manifest, project_file
from engine.storage._codec import Decoder, Encoder
from engine.storage.audit import recorded, with_revision
from engine.storage.outcomes import new_revision
from engine.storage.project_file import open_project, save_project, save_result
from tests.engine.storage.kills import kill_while_saving
from tests.engine.storage.projects import UNSHRUNK, assert_same, values_of
from tests.helpers import project_of

GRID = Grid(np.arange(2.0), np.arange(3.0), np.array([[9, np.nan, 8], [7.5, 9, 9]]))
PROJECT = project_of((30, 50), (70, 300)).with_manual(ManualAssessment(scan=Scan(GRID)))


@pytest.fixture
def path(tmp_path):
    save_project(PROJECT, tmp_path / "line.wallwise")
    return tmp_path / "line.wallwise"


def rewrite(path, change):
    """`change` gets the members by name, those of JSON parsed, and the project's JSON."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members |= {name: json.loads(data) for name, data in members.items() if name.endswith("json")}
    change(members, members["project.json"]["project"])
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data if isinstance(data, bytes) else json.dumps(data))


def change_anomalies(path, change):
    def of_members(members, project):
        name = project["runs"][0]["anomalies"]["table"]
        members[name] = change(pd.read_parquet(io.BytesIO(members[name]))).to_parquet()

    rewrite(path, of_members)


@settings(UNSHRUNK, max_examples=50)
@given(project=values_of(Project))
def test_a_random_project_is_reopened_equal(tmp_path, project):
    save_project(project, tmp_path / "random.wallwise")
    assert_same(open_project(tmp_path / "random.wallwise"), project)


@dataclass(frozen=True)
class Later:
    """Hints that the model may come to use."""

    shape: tuple[Pit, ...] | Grid | float | None
    by_name: Mapping[str, tuple[int, datetime.date]]
    keys: frozenset[int]
    side: Literal["in", "out"]


@settings(max_examples=30)
@given(values_of(Later))
def test_unions_and_mappings_are_stored_too(value):
    encoder = Encoder()
    data = json.loads(json.dumps(encoder.encode(value, Later), allow_nan=False))
    assert_same(Decoder(encoder.members.__getitem__).decode(data, Later), value)


def test_the_real_listing_is_reopened_equal(data, tmp_path):
    project = Project((read_listing(data / "ili" / "rcp-3run.xlsx", "2022"),))
    save_project(project, tmp_path / "real.wallwise")
    assert_same(open_project(tmp_path / "real.wallwise"), project)


def test_revisions_share_the_run_with_the_project(path):
    project, count = PROJECT, len(zipfile.ZipFile(path).namelist())
    for _ in range(3):
        project = with_revision(project, new_revision(project, "Line", b"%PDF", assess(PROJECT)))
    save_project(project, path)
    found = open_project(path)
    assert_same(found, project)
    assert all(revision.inputs.run is found.run for revision in found.dossier.revisions)
    assert len(zipfile.ZipFile(path).namelist()) == count + 2  # One PDF, one table of results.


def test_a_value_that_its_hint_does_not_allow_is_never_written(path):
    before = path.read_bytes()
    with pytest.raises(TypeError):
        save_project(PROJECT.with_manual(ManualAssessment(name=7)), path)
    assert path.read_bytes() == before


def test_a_field_or_a_column_that_an_older_file_lacks_takes_its_default(path):
    rewrite(path, lambda _, project: [project.pop("letterhead"), project["runs"][0].pop("units")])
    change_anomalies(path, lambda table: table.drop(columns=["width_mm", "comment", "gouge"]))
    assert_same(open_project(path), PROJECT)


def test_a_column_beyond_the_model_is_kept(path):
    project = PROJECT.with_run(replace(PROJECT.run, welds=PROJECT.run.welds.assign(crew=1.0)))
    save_project(project, path)
    assert_same(open_project(path), project)


@pytest.mark.parametrize(
    "change, words",
    [
        (lambda _, p: p.update(dents=[]), "the entry 'dents'.*does not know"),
        (lambda _, p: p["settings"].update(fatigue=1), r"'fatigue' \(in project.settings\)"),
        (lambda _, p: p["runs"][0].update(units="cubits"), "the value 'cubits'"),
        (lambda _, p: p["manual"][0].update({"__class__": "os.system"}), "the entry '__class__'"),
        (lambda m, _: m.update({"files/more.pdf": b""}), "the part 'files/more.pdf'"),
        (lambda _, p: p["settings"].update(wall_mm="10"), "damaged.*wrong kind.*wall_mm"),
        (lambda _, p: p["settings"].update(wall_mm=1e4), "damaged.*Wall thickness"),
        (lambda _, p: p["runs"][0].update(date="soon"), "damaged.*no date"),
        (lambda _, p: p["runs"][0].pop("anomalies"), "damaged.*'anomalies' is missing"),
        (lambda m, p: m.pop(p["runs"][0]["anomalies"]["table"]), "damaged.*is missing"),
        (lambda m, p: m.update({p["runs"][0]["anomalies"]["table"]: b"x"}), "damaged"),
        (lambda m, _: m.update({"project.json": b"{"}), "damaged"),
        (lambda m, _: m["wallwise.json"].pop("format"), "damaged.*format"),
    ],
)
def test_what_is_unknown_or_wrong_is_refused_by_name(path, change, words):
    rewrite(path, change)
    with pytest.raises(InputError, match=f"line.wallwise.*{words}"):
        open_project(path)


def test_an_unknown_column_is_refused(path):
    change_anomalies(path, lambda table: table.assign(strain=1.0))
    with pytest.raises(InputError, match="the column 'strain'"):
        open_project(path)


def test_an_array_of_objects_is_not_unpickled(path):
    def change(members, project):
        np.save(buffer := io.BytesIO(), np.array([{}], object), allow_pickle=True)
        members[project["manual"][0]["scan"]["grid"]["axial_mm"]] = buffer.getvalue()

    rewrite(path, change)
    with pytest.raises(InputError, match="damaged"):
        open_project(path)


def test_a_newer_file_is_refused_and_left_untouched(path):
    rewrite(path, lambda m, _: m["wallwise.json"].update(format=manifest.FORMAT + 1, release="9.1"))
    before = path.read_bytes()
    for attempt in (lambda: open_project(path), lambda: save_project(PROJECT, path)):
        with pytest.raises(InputError, match=r"newer wallwise \(9.1"):
            attempt()
    assert path.read_bytes() == before


def test_an_older_file_goes_through_each_migration(path, monkeypatch):
    def renamed(content):
        content["project"]["settings"]["maop_mpa"] = content["project"]["settings"].pop("bar") / 10
        return content

    rewrite(path, lambda _, p: p["settings"].update(bar=10 * p["settings"].pop("maop_mpa")))
    monkeypatch.setitem(project_file.MIGRATIONS, manifest.FORMAT + 1, renamed)
    monkeypatch.setattr(manifest, "FORMAT", manifest.FORMAT + 2)
    assert_same(open_project(path), PROJECT)


def test_a_file_that_is_cut_short_anywhere_says_so(path):
    whole = path.read_bytes()
    for size in [0, *range(50, len(whole), 499), len(whole) - 1]:
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"damaged: (it is empty|its end is missing)"):
            open_project(path)


def test_a_flipped_bit_never_gives_another_project(path):
    whole = path.read_bytes()
    for place in [*range(0, len(whole), 997), *range(len(whole) - 900, len(whole), 19)]:
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        try:
            found = open_project(path)
        except InputError as error:
            assert "line.wallwise" in str(error)
        else:
            assert_same(found, PROJECT)


def test_a_foreign_or_missing_file_gets_a_clear_message(tmp_path):
    pd.DataFrame({"a": [1]}).to_excel(tmp_path / "book.xlsx")
    (tmp_path / "text.wallwise").write_text("distance,depth\n1,2\n")
    for name in ("book.xlsx", "text.wallwise"):
        with pytest.raises(InputError, match=f"{name} is not a wallwise project"):
            open_project(tmp_path / name)
    with pytest.raises(InputError, match="no such file"):
        open_project(tmp_path / "gone.wallwise")
    with pytest.raises(InputError, match="cannot be read"):
        open_project(tmp_path)


def test_a_project_is_known_under_another_name(path):
    assert manifest.is_project(path.rename(path.with_suffix(".zip")))


@pytest.mark.parametrize("call", ["os.fsync", "zipfile._ZipWriteFile.write", "os.replace"])
@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EIO])
def test_a_full_disk_or_a_removed_stick_leaves_the_old_file_whole(path, monkeypatch, call, code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    before = path.read_bytes()
    monkeypatch.setattr(call, fail)
    with pytest.raises(InputError, match=f"was not saved.*{os.strerror(code)}"):
        save_project(Project(), path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_a_cancelled_save_leaves_the_old_file_whole(path):
    def progress(fraction):
        if fraction == 1:
            raise Cancelled

    with pytest.raises(Cancelled):
        save_project(Project(), path, progress)
    assert open_project(path).runs and list(path.parent.iterdir()) == [path]


def test_kills_while_saving_leave_a_whole_project_and_their_litter_is_cleared(tmp_path):
    left, cut_short = kill_while_saving(tmp_path, 8)
    assert sum(left) == 8 and cut_short
    for litter in tmp_path.glob(".*.saving"):
        os.utime(litter, (1e9, 1e9))
    save_project(PROJECT, tmp_path / "line.wallwise")
    assert [path.name for path in tmp_path.iterdir()] == ["line.wallwise"]


def test_results_replace_results_but_never_saved_work(tmp_path):
    path, assessment = tmp_path / "project.wallwise", assess(PROJECT)
    for _ in range(2):
        save_result(PROJECT, assessment, path)
    opened = open_project(path)
    save_project(recorded(opened, replace(opened, manual=()), "Remove"), path)
    with pytest.raises(InputError, match="holds saved work"):
        save_result(PROJECT, assessment, path)
