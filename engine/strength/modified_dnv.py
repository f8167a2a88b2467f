"""DNV's equation with a bulging factor of length and width (Applied Sciences 16, 6626, 2026).

A research method. docs/strength.md says how the paper was read, and where we depart from it.
"""

from collections.abc import Sequence

import numpy as np

from engine.model.arrays import Numbers
from engine.model.flaw import Pit
from engine.strength.pits import overall_length_mm, overall_width_mm
from engine.strength.ratio import barlow_mpa, length_parameter, strength_ratio


def width_degrees(od_mm: Numbers, width_mm: Numbers) -> Numbers:
    """A width that is not known counts as none, which gives the lowest pressure."""
    return np.minimum(np.nan_to_num(width_mm) / (np.pi * od_mm), 1.0) * 360


def bulging(z: Numbers, degrees: Numbers) -> Numbers:
    return np.sqrt(1 + 0.3996 * z + 0.0176 * z**2) + 0.0721 * (1 - degrees / 360) ** 6.3521


def burst_mpa(
    od_mm: Numbers,
    wall_mm: Numbers,
    depth_mm: Numbers,
    length_mm: Numbers,
    tensile_mpa: Numbers,
    width_mm: Numbers = 0.0,
) -> Numbers:
    m = bulging(length_parameter(od_mm, wall_mm, length_mm), width_degrees(od_mm, width_mm))
    return barlow_mpa(od_mm - wall_mm, wall_mm, tensile_mpa) * strength_ratio(depth_mm / wall_mm, m)


def equivalent_pit(pits: Sequence[Pit], od_mm: float) -> tuple[str, Pit]:
    """The rule that fits a cluster (axial, circumferential or composite), and the box it gives.

    The paper's depth can exceed every member's where they overlap; it is held to the deepest.
    """
    length, width = overall_length_mm(pits), overall_width_mm(pits, od_mm)
    along = sum(p.length_mm * p.depth_mm for p in pits) / length
    around = sum(p.width_mm * p.depth_mm for p in pits) / width
    if not width > 1.001 * max(p.width_mm for p in pits):
        rule, depth = "axial", along
    elif length <= 1.001 * max(p.length_mm for p in pits):
        rule, depth = "circumferential", around
    else:
        rule, depth = "composite", max(along, around)
    deepest, start = max(p.depth_mm for p in pits), min(p.start_mm for p in pits)
    return rule, Pit(min(depth, deepest), length, width, start)
