"""The weakest stretch of a row of metal loss: the search that all Level 2 methods share.

The answer is that of trying every pair of ends. Blocks of pairs are dropped once a bound shows that
none of them can beat the best so far, which leaves few of the n²/2 to be computed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Ints

Strength = Callable[[Floats, Floats], Floats | float]
"""Of a mean depth and a length. It must not rise with either."""

_FIRST_BLOCKS = 48
_MOST_PAIRS = 100_000


@dataclass(frozen=True)
class Stretch:
    strength: float
    from_mm: float
    to_mm: float
    area_mm2: float

    @property
    def length_mm(self) -> float:
        return self.to_mm - self.from_mm

    @property
    def mean_depth_mm(self) -> float:
        return self.area_mm2 / self.length_mm


def weakest_stretch(position_mm: Floats, depth_mm: Floats, strength: Strength) -> Stretch:
    """Between any two points of a profile, with the area by trapezoids. A step is two points."""
    start, end = position_mm[:-1], position_mm[1:]
    mean, has_length = (depth_mm[:-1] + depth_mm[1:]) / 2, end > start
    found = weakest_run(start[has_length], end[has_length], mean[has_length], strength)
    if found is None:
        raise ValueError("a profile needs two points at different places")
    return found


def weakest_run(
    start: Floats, end: Floats, depth: Floats, strength: Strength, below: float = np.inf
) -> Stretch | None:
    """Of all runs of neighbouring pieces, with the gaps between them; None if none is `below`.

    The pieces are in order, do not overlap, and each has a length and a mean depth.
    """
    count, best = len(start), None
    if not count:
        return None
    area = np.concatenate([[0.0], np.cumsum(depth * (end - start))])
    peaks = [depth]
    while len(peaks[-1]) > _FIRST_BLOCKS:
        peaks.append(np.maximum.reduceat(peaks[-1], np.arange(0, len(peaks[-1]), 2)))
    first, second = np.triu_indices(len(peaks[-1]))
    pending: list[tuple[int, Ints, Ints]] = [(len(peaks) - 1, first, second)]
    while pending:
        level, left, right = pending.pop()
        size = 1 << level
        i, j = left * size, np.minimum(right * size + size, count) - 1
        length, lost = end[j] - start[i], area[j + 1] - area[i]
        values = np.asarray(strength(lost / length, length))
        if values[k := int(values.argmin())] < below:
            below = float(values[k])
            best = Stretch(below, float(start[i[k]]), float(end[j[k]]), float(lost[k]))
        if level == 0:
            continue
        # Every run of a pair of blocks holds the pieces between them, and at most the deepest else.
        i, j, is_apart = np.minimum(i + size, count) - 1, right * size, left < right
        inner_length = np.where(is_apart, end[j] - start[i], 0.0)
        inner = np.where(is_apart, area[j + 1] - area[i], 0.0)
        peak = np.maximum(peaks[level][left], peaks[level][right])
        deepest = np.maximum(
            inner / np.maximum(inner_length, 1e-300),
            (inner + peak * (length - inner_length)) / length,
        )
        may_win = strength(deepest, length) < below * (1 - 1e-13)
        left = np.add.outer(2 * left[may_win], [0, 0, 1, 1]).ravel()
        right = np.add.outer(2 * right[may_win], [0, 1, 0, 1]).ravel()
        exists = np.flatnonzero((left <= right) & (right < len(peaks[level - 1])))
        for at in range(0, len(exists), _MOST_PAIRS):
            chosen = exists[at : at + _MOST_PAIRS]
            pending.append((level - 1, left[chosen], right[chosen]))
    return best
