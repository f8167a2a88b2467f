"""Whose report it is."""

from dataclasses import dataclass, field
from enum import StrEnum


class Paper(StrEnum):
    A4 = "a4"
    LETTER = "letter"


@dataclass(frozen=True)
class Letterhead:
    """A name that is empty leaves its line blank, to be filled in by hand."""

    company: str = ""
    logo: bytes = field(default=b"", repr=False)
    """A PNG picture."""
    client: str = ""
    pipeline: str = ""
    reference: str = ""
    """The document's number in the company's own system."""
    prepared_by: str = ""
    checked_by: str = ""
    approved_by: str = ""
    paper: Paper = Paper.A4
