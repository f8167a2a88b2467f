"""Neutral pieces of a report, which the window, the terminal and documents each render."""

from dataclasses import dataclass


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


Section = Text | Table | Working
