"""PCORRC (Stephens and Leis, 2000): plastic collapse of steel with 61 J of toughness or more."""

import numpy as np

from engine.model.arrays import Numbers
from engine.strength.ratio import barlow_mpa

MAX_DEPTH_RATIO = 0.8


def length_factor(
    od_mm: Numbers, wall_mm: Numbers, depth_mm: Numbers, length_mm: Numbers
) -> Numbers:
    """The share of the depth that weakens the pipe: 0 for a pinhole, 1 for a long groove."""
    ligament_mm = np.maximum(wall_mm - depth_mm, 1e-300)
    return -np.expm1(-0.157 * np.abs(length_mm) / np.sqrt(0.5 * od_mm * ligament_mm))


def burst_mpa(
    od_mm: Numbers, wall_mm: Numbers, depth_mm: Numbers, length_mm: Numbers, tensile_mpa: Numbers
) -> Numbers:
    """
    >>> round(float(burst_mpa(508, 7.9, 3, 150, 535)), 2)
    13.56
    """
    lost = depth_mm / wall_mm * length_factor(od_mm, wall_mm, depth_mm, length_mm)
    return barlow_mpa(od_mm, wall_mm, tensile_mpa) * np.maximum(1 - lost, 0.0)
