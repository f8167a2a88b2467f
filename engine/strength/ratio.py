"""What most methods share: the length parameter, and the strength ratio of a thinned patch."""

import numpy as np

from engine.model.arrays import Numbers


def length_parameter(od_mm: Numbers, wall_mm: Numbers, length_mm: Numbers) -> Numbers:
    """z = L² / (D t), rounded so that a branch at a round z survives a change of units."""
    return np.round(length_mm**2 / (od_mm * wall_mm), 9)


def strength_ratio(loss: Numbers, bulging: Numbers) -> Numbers:
    """R = (1 - x) / (1 - x/M), for a lost share x of the section; zero once nothing is left."""
    x = np.minimum(loss, 1.0)
    return (1 - x) / np.maximum(1 - x / bulging, 1e-300)


def barlow_mpa(od_mm: Numbers, wall_mm: Numbers, stress_mpa: Numbers) -> Numbers:
    """The pressure at which the hoop stress P D / (2 t) reaches the given stress."""
    return 2 * wall_mm * stress_mpa / od_mm
