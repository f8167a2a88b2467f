"""ASME B31G-2012, Level 2: the effective area method (RSTRENG)."""

from engine.model.arrays import Floats, Numbers
from engine.strength.b31g import modified_bulging
from engine.strength.ratio import length_parameter, strength_ratio
from engine.strength.weakest_run import Stretch, weakest_stretch


def effective_area(od_mm: float, wall_mm: float, position_mm: Floats, depth_mm: Floats) -> Stretch:
    """The stretch of a river-bottom profile that governs. Its strength is the RSF.

    The burst pressure is that times Barlow's pressure at modified B31G's flow stress.

    >>> import numpy as np
    >>> found = effective_area(609, 11.3, np.array([99, 100, 310, 311.]), np.array([0, 4, 4, 0.]))
    >>> round(found.strength, 3), found.from_mm, found.to_mm
    (0.769, 100.0, 310.0)
    """

    def ratio(depth: Floats, length: Floats) -> Numbers:
        bulging = modified_bulging(length_parameter(od_mm, wall_mm, length))
        return strength_ratio(depth / wall_mm, bulging)

    return weakest_stretch(position_mm, depth_mm, ratio)
