"""Neutral pieces of a report, which the window, the terminal and documents each render."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Text:
    title: str
    paragraphs: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Step:
    """One equation: in symbols, with the values filled in, and its result."""

    name: str
    symbols: str
    values: str
    result: str


@dataclass(frozen=True)
class Working:
    title: str
    source: str
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Figure:
    """A picture for documents. The window has plots of its own, and the terminal none."""

    title: str
    draw: Callable[[Any], object]
    """Draws on an empty matplotlib figure, which is as wide as the page's text."""
    height_mm: float = 70.0
    caption: str = ""


Section = Text | Table | Working | Figure
