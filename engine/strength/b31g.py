"""ASME B31G-2012, Levels 0 and 1: blunt metal loss in ductile steel, under internal pressure."""

import numpy as np

from engine.model.arrays import Numbers
from engine.strength.ratio import barlow_mpa, length_parameter, strength_ratio

MAX_DEPTH_RATIO = 0.8
NEGLIGIBLE_DEPTH_RATIO = 0.1
ORIGINAL_LONG_Z = 20.0
MODIFIED_LONG_Z = 50.0


def original_flow_stress_mpa(smys_mpa: Numbers, smts_mpa: Numbers) -> Numbers:
    """1.1 SMYS, at most SMTS where that is known."""
    return np.minimum(1.1 * smys_mpa, np.nan_to_num(smts_mpa, nan=np.inf))


def modified_flow_stress_mpa(smys_mpa: Numbers, smts_mpa: Numbers) -> Numbers:
    """SMYS + 10 ksi, at most SMTS where that is known."""
    return np.minimum(smys_mpa + 68.95, np.nan_to_num(smts_mpa, nan=np.inf))


def original_bulging(z: Numbers) -> Numbers:
    return np.sqrt(1 + 0.8 * z)


def modified_bulging(z: Numbers) -> Numbers:
    short = np.minimum(z, MODIFIED_LONG_Z)  # The polynomial turns negative at z = 187.
    polynomial = np.sqrt(1 + 0.6275 * short - 0.003375 * short**2)
    return np.where(z <= MODIFIED_LONG_Z, polynomial, 0.032 * z + 3.3)


def original_burst_mpa(
    od_mm: Numbers, wall_mm: Numbers, depth_mm: Numbers, length_mm: Numbers, flow_mpa: Numbers
) -> Numbers:
    """A parabolic profile up to z = 20, and a flat one beyond: the result jumps there.

    >>> round(float(original_burst_mpa(609.6, 9.525, 3.81, 203.2, 1.1 * 358.5274)), 2)
    10.08
    """
    z, loss = length_parameter(od_mm, wall_mm, length_mm), depth_mm / wall_mm
    parabolic = strength_ratio(2 / 3 * loss, original_bulging(z))
    ratio = np.where(z > ORIGINAL_LONG_Z, np.maximum(1 - loss, 0.0), parabolic)
    return barlow_mpa(od_mm, wall_mm, flow_mpa) * ratio


def modified_burst_mpa(
    od_mm: Numbers, wall_mm: Numbers, depth_mm: Numbers, length_mm: Numbers, flow_mpa: Numbers
) -> Numbers:
    """The lost area is 0.85 d L.

    >>> round(float(modified_burst_mpa(609, 11.3, 4, 210, 553.95)), 2)
    16.64
    """
    bulging = modified_bulging(length_parameter(od_mm, wall_mm, length_mm))
    return barlow_mpa(od_mm, wall_mm, flow_mpa) * strength_ratio(0.85 * depth_mm / wall_mm, bulging)


def allowed_length_mm(od_mm: Numbers, wall_mm: Numbers, depth_mm: Numbers) -> Numbers:
    """Level 0: the equation behind the standard's tables, for 10 to 80 % of the wall."""
    x = np.maximum(depth_mm / wall_mm, 0.175)
    b = np.minimum(np.sqrt((x / (1.1 * x - 0.15)) ** 2 - 1), 4.0)
    return 1.12 * np.where(x <= 0.175, 4.0, b) * np.sqrt(od_mm * wall_mm)
