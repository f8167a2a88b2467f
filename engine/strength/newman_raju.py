"""Stress intensity of a semi-elliptical surface crack in tension: Newman and Raju (1981)."""

import numpy as np

from engine.model.arrays import Numbers
from engine.strength.crack import Crack
from engine.strength.ratio import strength_ratio

MAX_DEPTH_RATIO = 0.8
MAX_ASPECT = 2.0
_NEARLY_THROUGH = 1 - 1e-6


def plate_factors(
    wall_mm: Numbers, depth_mm: Numbers, length_mm: Numbers, half_width_mm: float = np.inf
) -> tuple[Numbers, Numbers]:
    """Y in K = Y σ √(π a), at the deepest point and at the surface.

    A crack that is deeper than it is long is taken to be as long as it is deep.
    """
    x2 = np.minimum(depth_mm / wall_mm, 1.0) ** 2
    aspect = np.clip(2 * depth_mm / length_mm, 1e-12, MAX_ASPECT)
    is_long, r = aspect <= 1, np.minimum(aspect, 1 / aspect)
    root, r4 = np.sqrt(r), (r * r) ** 2
    m1 = np.where(is_long, 1.13 - 0.09 * r, root * (1 + 0.04 * r))
    m2 = np.where(is_long, 0.89 / (0.2 + r) - 0.54, 0.2 * r4)
    m3 = np.where(is_long, 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24, -0.11 * r4)
    shared = (m1 + (m2 + m3 * x2) * x2) / np.sqrt(1 + 1.464 * r**1.65)
    if half_width_mm < np.inf:
        shared = shared / np.sqrt(np.cos(np.pi * length_mm * x2**0.25 / (4 * half_width_mm)))
    surface = np.where(is_long, (1.1 + 0.35 * x2) * root, 1.1 + 0.35 * r * x2)
    return shared * np.where(is_long, 1.0, root), shared * surface


def root_depth(depth_mm: Numbers) -> Numbers:
    """√(π a), in √m."""
    return np.sqrt(np.pi * depth_mm / 1000)


def through_bulging(crack: Crack) -> Numbers:
    inner_radius = crack.od_mm / 2 - crack.wall_mm
    return np.sqrt(1 + 1.6 * (crack.length_mm / 2) ** 2 / (inner_radius * crack.wall_mm))


def surface_bulging(crack: Crack) -> Numbers:
    """Ms of BS 7910."""
    depth_ratio = np.minimum(crack.depth_ratio, _NEARLY_THROUGH)
    return 1 / strength_ratio(depth_ratio, through_bulging(crack))


def hoop_per_pressure(crack: Crack) -> Numbers:
    return crack.od_mm / (2 * crack.wall_mm)


def intensities(crack: Crack) -> tuple[Numbers, Numbers]:
    """K for one MPa of hoop stress in a pipe: with bulging, and pressure on an inside crack."""
    on_faces = np.where(crack.inside, 1 / hoop_per_pressure(crack), 0.0)
    scale = (1 + on_faces) * surface_bulging(crack) * root_depth(crack.depth_mm)
    deepest, surface = plate_factors(crack.wall_mm, crack.depth_mm, crack.length_mm)
    return scale * deepest, scale * surface
