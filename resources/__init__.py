"""Data that ships with the application."""

import tomllib
from pathlib import Path
from typing import Any


def path(name: str) -> Path:
    return Path(__file__).parent / name


def manual() -> Path:
    """The folder of the manual's pages, in a checkout, a wheel and a frozen build alike."""
    return Path(__file__).parents[1] / "docs"


def load_toml(name: str) -> dict[str, Any]:
    return tomllib.loads(path(name).read_text(encoding="utf-8"))
