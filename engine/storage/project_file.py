"""The .wallwise file: a zip of JSON, Parquet and plain arrays. docs/project.md gives the format."""

import json
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import engine
from engine.model.dossier import Outcome, Stamp
from engine.model.errors import InputError
from engine.model.progress import Progress, part, silent
from engine.model.project import Project
from engine.storage import manifest as _manifest
from engine.storage._codec import Decoder, Encoder, Unreadable
from engine.storage.atomic import replacing
from engine.storage.manifest import MANIFEST, damaged, manifest_of, opened

if TYPE_CHECKING:
    from engine.assessment import Assessment

_CONTENT = "project.json"
_BYTES_AT_ONCE = 1 << 22

MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}
"""From the JSON of one format to that of the next. A format that only adds fields needs none."""


@dataclass(frozen=True)
class Saved:
    """All that a file holds."""

    project: Project
    stamp: Stamp
    outcomes: tuple[Outcome, ...] = ()
    """The results as they stood when it was saved."""


def save_project(
    project: Project,
    path: Path | str,
    progress: Progress = silent,
    outcomes: Sequence[Outcome] = (),
    stamp: Stamp | None = None,
) -> None:
    """If this fails or is stopped, the earlier file stays whole."""
    _write(Saved(project, stamp or Stamp.now(), tuple(outcomes)), Path(path), progress, False)


def save_result(
    project: Project, assessment: "Assessment", path: Path, progress: Progress = silent
) -> None:
    """The project with its numbers, as one of the result files, which later results replace."""
    from engine.storage.audit import started
    from engine.storage.outcomes import outcomes_of

    check_replaceable(path)
    stamp = Stamp.now()
    saved = Saved(started(project, stamp), stamp, outcomes_of(project, assessment))
    _write(saved, path, progress, True)


def check_replaceable(path: Path) -> None:
    """Result files never take the place of a project that somebody has worked on and saved."""
    if (manifest := manifest_of(path)) and not manifest.get("result"):
        raise InputError(f"{path} holds saved work, which would be lost. Choose another folder.")


def open_project(path: Path | str, progress: Progress = silent) -> Project:
    return read_saved(path, progress).project


def read_saved(path: Path | str, progress: Progress = silent) -> Saved:
    path = Path(path)
    with opened(path) as (archive, manifest):
        count = len(archive.unread)

        def read(name: str) -> bytes:
            progress(1 - len(archive.unread) / count)
            return archive.read(name)

        content = archive.json(_CONTENT)
        for number in range(manifest["format"], _manifest.FORMAT):
            content = MIGRATIONS[number](content) if number in MIGRATIONS else content
        try:
            saved: Saved = Decoder(read, archive.claim).decode(content, Saved)
            if archive.unread and manifest["format"] == _manifest.FORMAT:
                raise Unreadable(f"the part '{min(archive.unread)}'", is_unknown=True)
        except RecursionError:
            raise damaged(path, "its entries are nested too deeply") from None
        except MemoryError:
            raise InputError(
                f"{path.name} does not fit in the memory that is free. Close other programs."
            ) from None
        except Unreadable as error:
            problem = str(error) + f" (in {'.'.join(error.place)})" * bool(error.place)
            if not error.is_unknown:
                raise damaged(path, problem) from None
            raise InputError(
                f"{path.name} holds {problem}, which wallwise {engine.__version__} does not know "
                f"and would lose. Open it with the one that saved it, {manifest.get('release')}."
            ) from None
    return saved


def _write(saved: Saved, path: Path, progress: Progress, is_result: bool) -> None:
    manifest_of(path)  # A newer release's file is not written over either.
    encoder = Encoder(lambda: progress(0.1))
    content = encoder.encode(saved, Saved)
    manifest = {"format": _manifest.FORMAT, "release": engine.__version__, "result": is_result}
    members = {MANIFEST: _json(manifest), _CONTENT: _json(content), **encoder.members}
    total, done, writing = sum(map(len, members.values())), 0, part(progress, 0.6, 1.0)
    with replacing(path) as file, zipfile.ZipFile(file, "w", compresslevel=1) as archive:
        for name, data in members.items():
            is_packed = not name.endswith((".json", ".npy"))
            archive.compression = zipfile.ZIP_STORED if is_packed else zipfile.ZIP_DEFLATED
            with archive.open(name, "w", force_zip64=len(data) > 1 << 30) as member:
                for start in range(0, len(data), _BYTES_AT_ONCE):
                    done += member.write(memoryview(data)[start : start + _BYTES_AT_ONCE])
                    writing(done / total)


def _json(content: Any) -> bytes:
    # Piece by piece, since one call would hold the GIL throughout.
    pieces = json.JSONEncoder(ensure_ascii=False, allow_nan=False, indent=1).iterencode(content)
    return "".join(pieces).encode("utf-8", "backslashreplace")
