"""Small files that ask for much memory are refused before they get it."""

import io
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from engine.model.errors import InputError
from engine.storage import manifest
from engine.storage.project_file import open_project, save_project
from tests.engine.storage.test_project_file import PROJECT, rewrite


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(manifest, "_ALLOWANCE", 1 << 20)
    monkeypatch.setattr(manifest, "_JSON_ALLOWANCE", 1 << 16)
    save_project(PROJECT, tmp_path / "line.wallwise")
    assert len(open_project(tmp_path / "line.wallwise").run.anomalies)
    return tmp_path / "line.wallwise"


def put(path, suffix, content, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[next(name for name in members if name.endswith(suffix))] = content
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)


def parquet(column):
    buffer = io.BytesIO()
    pq.write_table(pa.table({"comment": column}), buffer, compression="zstd", store_schema=False)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("suffix", "make"),
    [
        ("project.json", lambda: b" " * 20_000_000),
        (".npy", lambda: bytes(20_000_000)),
        (".parquet", lambda: parquet(np.zeros(3_000_000, np.int8))),
        (".parquet", lambda: parquet(pa.DictionaryArray.from_arrays([0] * 999, ["x" * 50_000]))),
    ],
    ids=["json", "array", "equal rows", "one long text"],
)
def test_what_would_unpack_without_measure_is_refused(path, suffix, make):
    put(path, suffix, make())
    with pytest.raises(InputError, match="would unpack to far more"):
        open_project(path)


def test_an_array_is_not_given_the_room_that_its_header_asks_for(path):
    buffer = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(buffer, header)
    put(path, ".npy", buffer.getvalue())
    with pytest.raises(InputError, match="shorter than it says"):
        open_project(path)


def test_a_compression_that_cannot_be_bounded_is_refused(path):
    put(path, "wallwise.json", b'{"format": 1}', zipfile.ZIP_BZIP2)
    with pytest.raises(InputError, match="cannot be read"):
        open_project(path)


def test_deep_nesting_is_refused(path):
    def change(members, project):
        stamp, outcome = members["project.json"]["stamp"], {"version": "1"}
        revision = {"number": 1, "title": "", "stamp": stamp, "pdf": "", "outcome": outcome}
        inner = {}
        for _ in range(200):
            inner = {"dossier": {"revisions": [revision | {"inputs": inner}]}}
        project["dossier"] = inner["dossier"]

    rewrite(path, change)
    with pytest.raises(InputError, match="is damaged"):
        open_project(path)


def test_a_number_that_no_float_holds_is_refused(path):
    rewrite(path, lambda _, project: project["settings"].update(maop_mpa=10**400))
    with pytest.raises(InputError, match="too large"):
        open_project(path)
