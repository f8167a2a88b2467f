"""Zhu and Leis's burst pressure of flawless pipe, times DNV's strength ratio.

It is our substitute for the burst models of Ben Seghier et al. (2022), built from their
description. The model errors are fitted to burst tests; docs/reliability.md has the figures.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Numbers
from engine.model.random_variable import RandomVariable

ZHU_LEIS = 1 / 2 + 1 / math.sqrt(3)


@dataclass(frozen=True)
class GradeClass:
    name: str
    below_mpa: float
    """Of the yield strength."""
    model_error: RandomVariable
    """Test over predicted."""
    tests: str


GRADE_CLASSES = (
    GradeClass("low", 413.0, RandomVariable(1.297, 0.294, "gumbel"), "52 tests up to X56"),
    GradeClass("mid", 550.0, RandomVariable(1.073, 0.050, "frechet"), "17 tests of X60 and X65"),
    GradeClass("high", math.inf, RandomVariable(1.002, 0.053, "lognormal"), "7 tests of X80"),
)


def grade_class(yield_mpa: float) -> GradeClass:
    return next(each for each in GRADE_CLASSES if yield_mpa < each.below_mpa)


def hardening_exponent(yield_mpa: Numbers, tensile_mpa: Numbers) -> Numbers:
    """Zhu and Leis's fit for line pipe. Steel that yields at its tensile strength has none."""
    return 0.239 * np.maximum(tensile_mpa / yield_mpa - 1, 0.0) ** 0.596


def flow_stress_mpa(yield_mpa: Numbers, tensile_mpa: Numbers, k: float = ZHU_LEIS) -> Numbers:
    """The hoop stress, on the mean diameter, at which a closed flawless pipe bursts.

    k is 2/√3 for von Mises, 1 for Tresca, and their mean for Zhu and Leis.

    >>> round(float(flow_stress_mpa(360, 490, 2 / math.sqrt(3))) * 2 * 13.43 / 488.57, 2)
    28.96
    """
    return 2 * (k / 2) ** (hardening_exponent(yield_mpa, tensile_mpa) + 1) * tensile_mpa
