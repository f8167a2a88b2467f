"""Leak or rupture: whether the slit that a failed ligament leaves will run along the pipe."""

import numpy as np

from engine.model.arrays import Numbers
from engine.strength.b31g import MODIFIED_LONG_Z, modified_bulging
from engine.strength.ratio import barlow_mpa


def rupture_length_mm(
    od_mm: Numbers, wall_mm: Numbers, flow_mpa: Numbers, pressure_mpa: Numbers
) -> Numbers:
    """The shortest slit that ruptures: hoop stress = flow stress / M, with modified B31G's M.

    For ductile steel; a brittle pipe ruptures from a shorter slit.
    """
    z = np.append(np.linspace(0, MODIFIED_LONG_Z**0.5, 2000) ** 2, [MODIFIED_LONG_Z + 1e-6, 1e9])
    bulging = barlow_mpa(od_mm, wall_mm, flow_mpa) / pressure_mpa
    return np.sqrt(np.interp(bulging, modified_bulging(z), z) * od_mm * wall_mm)
