"""Array types, distinct rows, and the one way to walk a long line in pieces."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]
Numbers = Floats | float


def distinct(places: Ints) -> Ints:
    """As np.unique, for rows or the like: far sooner, and without holding the GIL.

    >>> distinct(np.array([3, 0, 3])).tolist()
    [0, 3]
    """
    is_there = np.zeros(places.max(initial=0) + 1, bool)
    is_there[places] = True
    return np.flatnonzero(is_there)


def chunks(index: Ints, size: int) -> Iterator[Ints]:
    """Consecutive pieces of an index, so that nothing large is held for a whole line."""
    for start in range(0, len(index), size):
        yield index[start : start + size]
