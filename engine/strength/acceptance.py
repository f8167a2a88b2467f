"""The verdicts, and the tests that a defect must pass today."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from engine.model.arrays import Bools, Ints, Numbers

IMMEDIATE_FPR = 1.1
DEPTH_LIMIT = 0.8
ROUNDING = 1e-9
"""A value that is exactly on a limit must stay on it through a change of units."""


class Verdict(IntEnum):
    """From the most to the least urgent."""

    IMMEDIATE = 0
    REPAIR = 1
    NOT_ASSESSED = 2
    SCHEDULED = 3
    REVIEW = 4
    ACCEPT = 5
    REPAIRED = 6

    @property
    def word(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True)
class Checks:
    """Each is true where the defect fails it. A missing number fails none, and passes none."""

    near_burst: Bools
    too_deep: Bools
    erf_above_1: Bools
    too_deep_with_tolerance: Bools
    assessed: Bools

    def verdict(self, outside_limits: Bools) -> Ints:
        """Today's verdict, before growth and repairs are looked at."""
        return np.select(
            [
                self.near_burst | self.too_deep,
                self.erf_above_1 | self.too_deep_with_tolerance,
                ~self.assessed,
                outside_limits,
            ],
            [Verdict.IMMEDIATE, Verdict.REPAIR, Verdict.NOT_ASSESSED, Verdict.REVIEW],
            Verdict.ACCEPT,
        )


def checks(
    *, fpr: Numbers, erf: Numbers, depth_ratio: Numbers, tolerance_ratio: Numbers, exempt: Bools
) -> Checks:
    """FPR is burst over operating pressure. An exempt defect is excused from the ERF test."""
    return Checks(
        near_burst=np.asarray(fpr <= IMMEDIATE_FPR + ROUNDING),
        too_deep=np.asarray(depth_ratio >= DEPTH_LIMIT - ROUNDING),
        erf_above_1=(erf > 1 + ROUNDING) & ~exempt,
        too_deep_with_tolerance=np.asarray(depth_ratio + tolerance_ratio >= DEPTH_LIMIT - ROUNDING),
        assessed=~np.isnan(erf),
    )
