"""DNV-RP-F101 for a single defect: Part A (2015 to 2019 editions) and Part B (2010 numbering)."""

import math
from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Bools, Numbers
from engine.strength.ratio import barlow_mpa, length_parameter, strength_ratio

MAX_DEPTH_RATIO = 0.85
MAX_SIZING_SD = 0.16
MAX_TEMPERATURE_C = 200.0
MODELLING_FACTOR = 0.9

# γm for relative and for absolute sizing, and ξ.
_CLASS_FACTORS = {
    "low": (0.90, 0.94, 0.90),
    "medium": (0.85, 0.88, 0.85),
    "high": (0.80, 0.82, 0.80),
    "very-high": (0.76, 0.77, 0.75),
}


@dataclass(frozen=True)
class PartialFactors:
    sd: Numbers
    """StD[d/t]."""
    gamma_m: Numbers
    gamma_d: Numbers
    epsilon_d: Numbers
    xi: float


def bulging(z: Numbers) -> Numbers:
    """Q."""
    return np.sqrt(1 + 0.31 * z)


def capacity_mpa(
    od_mm: Numbers, wall_mm: Numbers, depth_mm: Numbers, length_mm: Numbers, tensile_mpa: Numbers
) -> Numbers:
    """2 t fu / (D - t) × R(d/t, Q), without the 1.05 of the best estimate.

    >>> round(float(capacity_mpa(812.8, 19.1, 13.4, 203.2, 530.9)), 2)
    15.87
    """
    q = bulging(length_parameter(od_mm, wall_mm, length_mm))
    return barlow_mpa(od_mm - wall_mm, wall_mm, tensile_mpa) * strength_ratio(depth_mm / wall_mm, q)


def area_ratio(od_mm: Numbers, wall_mm: Numbers, depth_mm: Numbers, width_mm: Numbers) -> Numbers:
    """Ar: the share of the cross-section that is left."""
    return 1 - depth_mm / wall_mm * np.minimum(width_mm / (math.pi * od_mm), 1.0)


def compression_factor(
    axial_stress_mpa: Numbers,
    tensile_mpa: Numbers,
    ratio: Numbers,
    area: Numbers,
    gamma_m: Numbers = 1.0,
    xi: float = 1.0,
) -> Numbers:
    """H1, before it is held to between 0 and 1. Compression is negative. Part B has no factors."""
    section = np.maximum(xi * area, 1e-12)
    remaining = np.maximum(1 - gamma_m * ratio / (2 * section), 1e-12)
    return (1 + axial_stress_mpa / (section * tensile_mpa)) / remaining


def compression_threshold_mpa(tensile_mpa: Numbers, ratio: Numbers) -> Numbers:
    """Part B: a compression milder than this may be ignored."""
    return -0.5 * tensile_mpa * ratio


def derating_mpa(temperature_c: float) -> float:
    """Loss of strength of carbon-manganese steel with heat; extended in a line past 200 °C."""
    return float(np.interp(temperature_c, [50, 100, 200, 300], [0, 30, 70, 110]))


def depth_ratio_sd(depth_sd_mm: Numbers, wall_mm: Numbers, absolute: Bools | bool) -> Numbers:
    """StD[d/t]. An absolute tool errs in the wall as well as in the depth."""
    return depth_sd_mm / wall_mm * np.where(absolute, math.sqrt(2), 1.0)


def partial_factors(sd: Numbers, safety_class: str, absolute: Bools | bool) -> PartialFactors:
    """Past StD[d/t] = 0.16 the fitted curves turn down, so the factors are held there."""
    s = np.minimum(sd, MAX_SIZING_SD)
    gamma_d = {
        "low": np.select([s < 0.04, s < 0.08], [1 + 4 * s, 1 + 5.5 * s - 37.5 * s**2], 1.2),
        "medium": 1 + 4.6 * s - 13.9 * s**2,
        "high": 1 + 4.3 * s - 4.1 * s**2,
        "very-high": np.where(s < 0.03, 1 + 4 * s, 0.92 + 7.1 * s - 8.3 * s**2),
    }[safety_class]
    epsilon_d = np.where(s <= 0.04, 0.0, -1.33 + 37.5 * s - 104.2 * s**2)
    gamma_relative, gamma_absolute, xi = _CLASS_FACTORS[safety_class]
    gamma_m = np.where(absolute, gamma_absolute, gamma_relative)
    return PartialFactors(sd, gamma_m, gamma_d, epsilon_d, xi)


def factored_depth_mm(depth_mm: Numbers, wall_mm: Numbers, factors: PartialFactors) -> Numbers:
    """γd (d/t + εd StD[d/t]) t. Part A's safe pressure is γm times the capacity at this depth."""
    return factors.gamma_d * (depth_mm + factors.epsilon_d * factors.sd * wall_mm)
