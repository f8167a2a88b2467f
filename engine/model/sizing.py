"""What a tool's tolerance means as a standard deviation."""

from statistics import NormalDist
from typing import Any


def sizing_sd(tolerance: Any, certainty: float) -> Any:
    """For a normal error that stays within ± the tolerance with that certainty (API 1163).

    >>> round(sizing_sd(10, 0.8), 2)
    7.8
    """
    return tolerance / NormalDist().inv_cdf(0.5 + certainty / 2)
