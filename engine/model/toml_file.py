"""Users' TOML files: case files and rule sets."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from engine.model.errors import InputError


def read_toml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror}). Check the name.") from None
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Keys and numbers are ASCII, so another code page can only garble a comment or a name.
    text = raw.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    try:
        return tomllib.loads("\n".join(text.splitlines()))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name}: not valid TOML: {error}. Correct that line.") from None


def only_keys(table: dict[str, Any], known: set[str]) -> None:
    """A misspelt key must not fall back on a default."""
    if unknown := sorted(table.keys() - known):
        raise InputError(f"'{unknown[0]}' is not known. Use: {', '.join(sorted(known))}.")
