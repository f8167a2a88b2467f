"""Shell-92 (Ritchie and Last, 1995)."""

import numpy as np

from engine.model.arrays import Numbers
from engine.strength.ratio import barlow_mpa, length_parameter, strength_ratio

MAX_DEPTH_RATIO = 0.85


def bulging(z: Numbers) -> Numbers:
    return np.sqrt(1 + 0.805 * z)


def burst_mpa(
    od_mm: Numbers, wall_mm: Numbers, depth_mm: Numbers, length_mm: Numbers, tensile_mpa: Numbers
) -> Numbers:
    """
    >>> round(float(burst_mpa(812.8, 19.1, 13.4, 203.2, 530.9)), 2)
    11.09
    """
    m = bulging(length_parameter(od_mm, wall_mm, length_mm))
    return barlow_mpa(od_mm, wall_mm, 0.9 * tensile_mpa) * strength_ratio(depth_mm / wall_mm, m)
