"""How a project file says what it is. Reading that needs neither the model nor pandas."""

import contextlib
import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import engine
from engine.model.errors import InputError

SUFFIX = ".wallwise"
FORMAT = 1
"""It rises with every change of what is stored. docs/project.md says how."""
MANIFEST = "wallwise.json"

_ZIP_START = b"PK\x03\x04"
_NAME_AT = 30
# What a file may grow to in memory: an allowance, and so many times its own size. Projects that
# wallwise saved stay far below it.
_ALLOWANCE, _JSON_ALLOWANCE, _MOST_GROWTH = 1 << 30, 1 << 26, 100
_ZIP_FAULTS = (
    zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError,
    OSError, ValueError,
)  # fmt: skip


class NewerFormatError(InputError):
    pass


def is_project(path: Path) -> bool:
    """By its name, or by its first bytes if it was renamed."""
    return path.suffix.lower() == SUFFIX or _starts_like_one(path)


def _starts_like_one(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(_NAME_AT + len(MANIFEST))
    except OSError:
        return False
    return start.startswith(_ZIP_START) and start[_NAME_AT:] == MANIFEST.encode()


def damaged(path: Path, problem: str) -> InputError:
    return InputError(f"{path.name} is damaged: {problem}. Copy it again, or open a backup.")


class Archive:
    def __init__(self, path: Path, archive: zipfile.ZipFile, size: int) -> None:
        self._path, self._archive = path, archive
        self._room = _ALLOWANCE + _MOST_GROWTH * size
        self._json_room = _JSON_ALLOWANCE + _MOST_GROWTH * size
        self.unread = {name for name in archive.namelist() if not name.endswith("/")}

    def claim(self, size: int) -> None:
        """Called before so many bytes are unpacked."""
        self._room -= size
        if self._room < 0 or size < 0:
            raise self._too_large()

    def _too_large(self) -> InputError:
        return damaged(self._path, "it would unpack to far more than a project of its size holds")

    def read(self, name: str) -> bytes:
        """A member, checked against its checksum."""
        try:
            info = self._archive.getinfo(name)
        except KeyError:
            raise damaged(self._path, f"its part {name} is missing") from None
        if name.endswith(".json") and info.file_size > self._json_room:
            raise self._too_large()
        self.claim(info.file_size)
        try:
            # Other methods, and a read of no stated length, unpack without a limit.
            if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError
            with self._archive.open(info) as member:
                content = member.read(info.file_size + 1)
        except _ZIP_FAULTS:
            raise damaged(self._path, f"its part {name} cannot be read") from None
        self.unread.discard(name)
        return content

    def json(self, name: str) -> dict[str, Any]:
        text = self.read(name)
        try:
            content = json.loads(text)
        except (ValueError, RecursionError):
            content = None
        if not isinstance(content, dict):
            raise damaged(self._path, f"its part {name} cannot be read")
        return content


@contextlib.contextmanager
def opened(path: Path) -> Iterator[tuple[Archive, dict[str, Any]]]:
    """The archive and its manifest, if it is a project in a format that this release reads."""
    foreign = InputError(f"{path.name} is not a wallwise project. Choose one that wallwise saved.")
    try:
        file = path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Was it moved or renamed?") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).") from None
    with file:
        try:
            archive = Archive(path, zipfile.ZipFile(file), os.fstat(file.fileno()).st_size)
        except _ZIP_FAULTS:
            if not path.stat().st_size:
                raise damaged(path, "it is empty") from None
            raise (
                damaged(path, "its end is missing") if _starts_like_one(path) else foreign
            ) from None
        if MANIFEST not in archive.unread:
            raise damaged(path, "its index is broken") if _starts_like_one(path) else foreign
        manifest = archive.json(MANIFEST)
        number = manifest.get("format")
        if type(number) is not int or number < 1:
            raise damaged(path, "it does not state its format")
        if number > FORMAT:
            raise NewerFormatError(
                f"{path.name} was saved by a newer wallwise ({manifest.get('release')}, format "
                f"{number}). This is {engine.__version__}, which reads up to format {FORMAT}. "
                "The file is untouched: install the newer release to work with it."
            )
        yield archive, manifest


def manifest_of(path: Path) -> dict[str, Any]:
    """Empty if there is no readable project. A newer one is refused."""
    try:
        with opened(path) as (_, manifest):
            return manifest
    except NewerFormatError:
        raise
    except InputError:
        return {}
