"""Which neighbouring defects interact: ASME B31G-2012, common practice, and DNV-RP-F101."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from engine.model.arrays import Floats, Ints, Numbers
from engine.model.errors import InputError
from engine.model.settings import INTERACTION_RULES
from engine.strength._touching import touching

RULES: Mapping[str, str] = MappingProxyType(INTERACTION_RULES)
"""Each rule's id, and its name."""

# A gap that is exactly on the limit must stay on it through a change of units.
_ROUNDING_MM = 1e-4


def gap_limits_mm(od_mm: Numbers, wall_mm: Numbers, rule: str) -> tuple[Numbers, Numbers]:
    """The greatest clear gaps, along and round the pipe, at which two defects interact.

    >>> gap_limits_mm(500, 10, "1in-6t")
    (25.4, 60)
    """
    match rule:
        case "3t":
            return 3 * wall_mm, 3 * wall_mm
        case "6t":
            return 6 * wall_mm, 6 * wall_mm
        case "1in-6t":
            return 25.4, 6 * wall_mm
        case "dnv":  # 360 √(t/D) degrees, as an arc.
            return 2 * np.sqrt(od_mm * wall_mm), np.pi * np.sqrt(od_mm * wall_mm)
    raise InputError(f"'{rule}' is not an interaction rule. Use one of: {', '.join(RULES)}.")


def group_labels(
    start_mm: ArrayLike,
    length_mm: ArrayLike,
    centre_mm: ArrayLike,
    width_mm: ArrayLike,
    od_mm: ArrayLike,
    wall_mm: ArrayLike,
    rule: str,
) -> Ints:
    """Each defect's group, numbered from 0 in the order of their first members.

    The centre is an arc round the outside of the pipe. Joining is transitive, and wraps at
    12 o'clock. Between two walls the limit is the mean of theirs. A defect with no centre or no
    width may lie anywhere round the pipe; one with no start, length or pipe stands alone.

    >>> group_labels([0, 60, 500], 40, [5, 1565, 5], 20, 500, 10, "3t").tolist()
    [0, 0, 1]
    """
    given = np.broadcast_arrays(start_mm, length_mm, centre_mm, width_mm, od_mm, wall_mm)
    root = touching(*_rectangles(given, rule), given[0].size)
    return (np.cumsum(root == np.arange(len(root))) - 1)[root]


def _rectangles(
    given: Sequence[ArrayLike], rule: str
) -> tuple[Ints, Floats, Floats, Floats, Floats]:
    """Each defect with half of the gap all round it, as `touching` takes them."""
    start, length, centre, width, od, wall = (np.asarray(v, float).reshape(-1) for v in given)
    placed = np.isfinite(start + length + od + wall) & (length >= 0) & (od > 0) & (wall > 0)
    owner = np.flatnonzero(placed)
    along, around = gap_limits_mm(od[owner], wall[owner], rule)
    reach, girth = (along + _ROUNDING_MM) / 2, np.pi * od[owner]
    x0, x1 = start[owner] - reach, start[owner] + length[owner] + reach
    arc = np.where(width[owner] >= 0, width[owner] + around + _ROUNDING_MM, np.nan)
    piece, y0, y1 = _turns(centre[owner] / girth, arc / girth)
    return owner[piece], x0[piece], x1[piece], y0, y1


def _turns(centre: Floats, arc: Floats) -> tuple[Ints, Floats, Floats]:
    """Arcs as stretches of 0 to 1, and whose each is. One across 12 o'clock gives two."""
    with np.errstate(invalid="ignore"):
        all_round = ~(np.isfinite(centre) & (arc < 1))
        low = np.where(all_round, 0.0, (centre - arc / 2) % 1)
    high = np.where(all_round, 1.0, low + arc)
    wraps = np.flatnonzero(~all_round & (high >= 1))
    return (
        np.append(np.arange(len(low)), wraps),
        np.append(low, np.zeros(len(wraps))),
        np.append(np.minimum(high, 1.0), high[wraps] - 1),
    )
