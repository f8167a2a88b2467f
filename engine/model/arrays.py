"""Array types, and the one way to walk a long line in pieces."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]
Numbers = Floats | float


def chunks(index: Ints, size: int) -> Iterator[Ints]:
    """Consecutive pieces of an index, so that nothing large is held for a whole line."""
    for start in range(0, len(index), size):
        yield index[start : start + size]
