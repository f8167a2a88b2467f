"""Whether digs bear out a tool's stated tolerance: the level 2 check of API 1163."""

import math
from dataclasses import dataclass
from enum import StrEnum

from scipy.special import bdtr

_K = 1.645


class Finding(StrEnum):
    REJECTED = "rejected"
    NOT_DISPROVED = "not disproved"
    EXCEEDED = "exceeded"


@dataclass(frozen=True)
class ToleranceCheck:
    digs: int
    within: int
    certainty: float
    lower: float
    upper: float
    """One-sided 95 % bounds on the share of depths within tolerance (Agresti-Coull)."""
    binomial_p: float
    """The chance of so few within tolerance, were the stated certainty true."""

    @property
    def finding(self) -> Finding:
        if self.upper < self.certainty:
            return Finding.REJECTED
        return Finding.EXCEEDED if self.lower > self.certainty else Finding.NOT_DISPROVED


def check_tolerance(digs: int, within: int, certainty: float) -> ToleranceCheck:
    """
    >>> check = check_tolerance(25, 14, 0.8)
    >>> round(check.upper, 2), str(check.finding)
    (0.71, 'rejected')
    """
    trials = digs + _K**2
    share = (within + _K**2 / 2) / trials
    margin = _K * math.sqrt(share * (1 - share) / trials)
    bounds = max(share - margin, 0.0), min(share + margin, 1.0)
    return ToleranceCheck(digs, within, certainty, *bounds, float(bdtr(within, digs, certainty)))
