"""The failure assessment diagram: BS 7910:2013 Option 1, and API 579 Part 9 Level 2."""

import numpy as np

from engine.model.arrays import Numbers
from engine.strength import newman_raju
from engine.strength.crack import MODULUS_MPA, Crack

_HALVINGS = 14


def option_1(lr: Numbers, yield_mpa: Numbers, tensile_mpa: Numbers) -> Numbers:
    mu, elastic = np.minimum(0.001 * MODULUS_MPA / yield_mpa, 0.6), np.minimum(lr, 1.0) ** 2
    hardening = np.maximum(0.3 * (1 - yield_mpa / tensile_mpa), 1e-6)
    up_to_yield = (0.3 + 0.7 * np.exp(-mu * elastic * elastic**2)) / np.sqrt(1 + elastic / 2)
    return up_to_yield * np.maximum(lr, 1.0) ** ((hardening - 1) / (2 * hardening))


def level_2(lr: Numbers) -> Numbers:
    return (1 - 0.14 * lr**2) * (0.3 + 0.7 * np.exp(-0.65 * lr**6))


def boundary(crack: Crack, lr: Numbers, curve: str) -> Numbers:
    return level_2(lr) if curve == "api579" else option_1(lr, crack.smys_mpa, crack.smts_mpa)


def cut_off(crack: Crack) -> Numbers:
    return (crack.smys_mpa + crack.smts_mpa) / (2 * crack.smys_mpa)


def load_line(crack: Crack) -> tuple[Numbers, Numbers, Numbers]:
    """Lr and Kr for each MPa of pressure, and the Kr of the residual stress.

    K is the greater of that at the deepest point and that at the surface.
    """
    hoop = newman_raju.hoop_per_pressure(crack)
    lr = 1.2 * newman_raju.surface_bulging(crack) * hoop / crack.smys_mpa
    kr = np.maximum(*newman_raju.intensities(crack)) * hoop / crack.fad_toughness
    if not np.any(crack.residual_mpa):
        return lr, kr, 0.0
    factor = np.maximum(*newman_raju.plate_factors(crack.wall_mm, crack.depth_mm, crack.length_mm))
    residual = crack.residual_mpa * factor * newman_raju.root_depth(crack.depth_mm)
    return lr, kr, residual / crack.fad_toughness


def burst_mpa(crack: Crack, curve: str = "bs7910") -> Numbers:
    """The pressure at which the point meets the curve or its cut-off."""
    lr_per_mpa, kr_per_mpa, residual = load_line(crack)
    slope = kr_per_mpa / lr_per_mpa

    def room(lr: Numbers) -> Numbers:
        return boundary(crack, lr, curve) - residual - slope * lr

    step = np.minimum(cut_off(crack), 1 / np.maximum(slope, 1e-9))
    low = 0 * step
    for _ in range(_HALVINGS):
        step = step / 2
        low = low + step * (room(low + step) >= 0)
    before, after = room(low), room(low + step)
    within = np.clip(before / np.maximum(before - after, 1e-300), 0.0, 1.0)
    return np.where(crack.depth_ratio >= 1, 0.0, (low + step * within) / lr_per_mpa)
