"""Whose report it is."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Letterhead:
    pass
