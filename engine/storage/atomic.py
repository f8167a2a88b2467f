"""Replacing a file so that, whatever happens, either the old one or the new one is there whole."""

import contextlib
import errno
import glob
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from engine.model.errors import InputError

_ABANDONED_AFTER_S = 600
_RETRIES_S = (0.05, 0.1, 0.2, 0.4, 0.8)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file beside the old one, which takes its name once all of it is on the disk."""
    target = Path(os.path.realpath(path))
    prefix = f".{target.name[:40]}."
    scratch = target.parent / f"{prefix}{secrets.token_hex(4)}.saving"
    try:
        _clear_abandoned(target.parent, prefix)
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        with scratch.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, scratch)
        _rename(scratch, target)
    except OSError as error:
        cure = "Free some space, or save" if error.errno == errno.ENOSPC else "Save"
        raise InputError(
            f"{path} was not saved ({error.strerror or error}). Any earlier file of that name is "
            f"as it was. {cure} in another place."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def _rename(scratch: Path, target: Path) -> None:
    for wait_s in _RETRIES_S:  # On Windows, a virus scanner holds a new file for a moment.
        with contextlib.suppress(PermissionError):
            scratch.replace(target)
            break
        time.sleep(wait_s)
    else:
        scratch.replace(target)
    with contextlib.suppress(OSError):  # Windows cannot open a folder.
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _clear_abandoned(folder: Path, prefix: str) -> None:
    """What a save left behind when its process was killed."""
    for path in folder.glob(f"{glob.escape(prefix)}{'[0-9a-f]' * 8}.saving"):
        with contextlib.suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S:
                path.unlink()
