"""API 5L grades and their specified minimum strengths."""

import re
from dataclasses import dataclass

import resources
from engine.model.errors import InputError
from engine.model.units import MPA_PER_PSI

_TABLE = resources.load_toml("grades.toml")
GRADE_NAMES = tuple(_TABLE)
EDITIONS = {
    "mpa": "Today's, in MPa (X52 = 360 MPa)",
    "psi": "Today's, in psi (X52 = 52200 psi)",
    "psi-2004": "Up to 2004 (X52 = 52000 psi)",
}


@dataclass(frozen=True)
class Grade:
    name: str
    smys_mpa: float
    smts_mpa: float


def grade(name: str, edition: str = "mpa") -> Grade:
    """The grade of that name, in any usual spelling.

    >>> grade("API 5L x-52"), grade("L360NB").name, grade("Gr. B").name
    (Grade(name='X52', smys_mpa=360.0, smts_mpa=460.0), 'X52', 'B')
    """
    code = re.sub(r"[\s._-]|API|5L|GRADE|GR|PSL\s*\d", "", name.upper())
    code = re.sub(r"(?<=\d)[RNQM][BESO]?$", "", code)  # The delivery condition.
    for known, entry in _TABLE.items():
        if code in (known, entry["iso"]):
            column = edition if edition in entry else "psi"
            factor = 1.0 if column == "mpa" else MPA_PER_PSI
            return Grade(known, entry[column][0] * factor, entry[column][1] * factor)
    raise InputError(
        f"'{name}' is not an API 5L grade. Use one of {', '.join(GRADE_NAMES)}, "
        "or give SMYS and SMTS."
    )


def smts_for(smys_mpa: float) -> float:
    """The tensile strength that goes with a bare SMYS: that of the strongest grade not above it.

    It is never below SMYS, so an unknown steel gets no credit for hardening.

    >>> round(smts_for(65_000 * MPA_PER_PSI) / MPA_PER_PSI)
    77000
    """
    grades = [grade(name, edition) for name in GRADE_NAMES for edition in EDITIONS]
    below = [g for g in grades if g.smys_mpa <= smys_mpa * 1.002]  # Allows for a rounded SMYS.
    if not below:
        return smys_mpa
    return max(min(below, key=lambda g: abs(g.smys_mpa - smys_mpa)).smts_mpa, smys_mpa)
