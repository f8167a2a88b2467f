"""The NG-18 log-secant equations for an axial surface crack in ductile pipe.

Kiefner et al. (1973), Kiefner (2008), and the correction of Kere and Huang.
"""

import numpy as np

from engine.model.arrays import Bools, Numbers
from engine.strength.b31g import modified_bulging, modified_flow_stress_mpa
from engine.strength.crack import Crack
from engine.strength.ratio import barlow_mpa, length_parameter, strength_ratio

FITTED_SLENDERNESS = (22.0, 100.0)
FITTED_DEPTH_RATIO = (0.19, 0.99)
FITTED_ASPECT = (0.0032, 0.514)


def flow_stress_mpa(crack: Crack) -> Numbers:
    return modified_flow_stress_mpa(crack.smys_mpa, crack.smts_mpa)


def sound_mpa(crack: Crack) -> Numbers:
    return barlow_mpa(crack.od_mm, crack.wall_mm, flow_stress_mpa(crack))


def equivalent_length_mm(crack: Crack) -> Numbers:
    return crack.fullness * crack.length_mm


def bulging(crack: Crack, length_mm: Numbers) -> Numbers:
    return modified_bulging(length_parameter(crack.od_mm, crack.wall_mm, length_mm))


def toughness_parameter(crack: Crack, length_mm: Numbers) -> Numbers:
    """x. The 1000 turns the metres of K into millimetres."""
    return 1000 * np.pi * crack.toughness**2 / (4 * length_mm * flow_stress_mpa(crack) ** 2)


def _angle(x: Numbers) -> Numbers:
    """arccos(exp(-x)), in a form that keeps its digits for a small x."""
    return 2 * np.arcsin(np.sqrt(-np.expm1(-x) / 2))


def collapse_mpa(crack: Crack, area_share: float = 1.0) -> Numbers:
    """What every form tends to as toughness grows."""
    factor = bulging(crack, equivalent_length_mm(crack))
    return sound_mpa(crack) * strength_ratio(area_share * crack.depth_ratio, factor)


def original_burst_mpa(crack: Crack) -> Numbers:
    x = toughness_parameter(crack, equivalent_length_mm(crack))
    return collapse_mpa(crack) * _angle(x) * 2 / np.pi


def shallow_parameter(crack: Crack, power: float) -> Numbers:
    """y: Kiefner has a power of 0.8 on a / t, and Kere and Huang print none."""
    x = toughness_parameter(crack, equivalent_length_mm(crack))
    return x / np.maximum(1 - crack.depth_ratio**power, 1e-12)


def _toughness_ratio(crack: Crack, power: float) -> Numbers:
    x = toughness_parameter(crack, equivalent_length_mm(crack))
    return _angle(x) / _angle(shallow_parameter(crack, power))


def modified_burst_mpa(crack: Crack) -> Numbers:
    return collapse_mpa(crack) * _toughness_ratio(crack, 0.8)


def printed_burst_mpa(crack: Crack) -> Numbers:
    """The modified equation as Kere and Huang print it, to which their factor was fitted."""
    return collapse_mpa(crack, crack.fullness) * _toughness_ratio(crack, 1.0)


def correction(crack: Crack) -> Numbers:
    """α, the mean of their regression (Table 1). Far outside its ranges it would turn negative."""
    slender, hardening = crack.od_mm / crack.wall_mm, crack.smts_mpa / crack.smys_mpa
    by_slender = -0.02 + 0.019 * hardening - 0.007 * (crack.depth_ratio + crack.aspect)
    return np.maximum(1.96 - 0.701 * hardening + slender * by_slender, 0.0)


def corrected_burst_mpa(crack: Crack) -> Numbers:
    return np.where(crack.depth_ratio >= 1, 0.0, correction(crack) * printed_burst_mpa(crack))


def slit_burst_mpa(crack: Crack) -> Numbers:
    """The pressure at which a slit of the crack's whole length, through the wall, runs."""
    x = toughness_parameter(crack, crack.length_mm)
    return sound_mpa(crack) / bulging(crack, crack.length_mm) * _angle(x) * 2 / np.pi


def ruptures(crack: Crack, pressure_mpa: Numbers) -> Bools:
    """Whether it runs along the pipe once its ligament has gone at that pressure; else it leaks."""
    return np.asarray(pressure_mpa >= slit_burst_mpa(crack))
