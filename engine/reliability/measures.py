"""What follows from a probability of failure by year: annual figures, systems, warning levels."""

from collections.abc import Sequence

import numpy as np

from engine.model.arrays import Floats, Ints

LEVELS = ("low", "guarded", "elevated", "high", "severe")
LEVEL_COLOURS = ("green", "blue", "orange", "pink", "red")


def annual(failed: Floats) -> Floats:
    """For each year from k to k + 1, given survival until then; the last axis is one shorter.

    The first year takes in F(0), so that a defect which is already critical never looks safe.

    >>> annual(np.array([0.1, 0.2, 0.6])).round(2).tolist()
    [0.2, 0.5]
    """
    before = failed[..., :-1].astype(float)
    before[..., 0] = 0.0
    survival = 1 - before
    return np.where(survival > 1e-6, (failed[..., 1:] - before) / np.maximum(survival, 1e-6), 1.0)


def hazard(failed: Floats) -> Floats:
    """-ln(1 - F), which adds up over the defects of a series system."""
    return -np.log1p(-np.minimum(failed, 1 - 1e-15, dtype=float))


def series(total_hazard: Floats) -> Floats:
    """The probability that any has failed: 1 - Π(1 - F). Shared variables make it an upper bound.

    >>> round(float(series(hazard(np.array([0.5, 0.5])).sum())), 2)
    0.75
    """
    return -np.expm1(-total_hazard)


def at_time(failed: Floats, years: float) -> Floats:
    """Between two whole years, in the log."""
    below, share = int(years), years % 1
    before = failed[..., below].astype(float)
    return before ** (1 - share) * failed[..., below + 1] ** share if share else before


def warning_level(failed: Floats, thresholds: Sequence[float]) -> Ints:
    """An index into LEVELS, or -1 where there is no probability."""
    return np.where(np.isnan(failed), -1, np.searchsorted(thresholds, failed, "right"))
