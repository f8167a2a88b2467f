"""Places round the pipe, in hours of the clock."""

from typing import Any

import numpy as np


def short_way(hours: Any) -> Any:
    """A difference of clocks, from -6 to 6.

    >>> float(short_way(11.5 - 0.5))
    -1.0
    """
    return hours - 12 * np.round(hours / 12)


def arc_of(hours: Any, od_mm: Any) -> Any:
    """In mm on the outer surface."""
    return hours / 12 * np.pi * od_mm


def hours_of(arc_mm: Any, od_mm: Any) -> Any:
    """
    >>> round(hours_of(arc_of(3, 508), 508), 9)
    3.0
    """
    return arc_mm / (np.pi * od_mm) * 12
