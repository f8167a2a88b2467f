"""Kastner et al. (1981): plastic collapse of a wide defect under axial stress."""

import numpy as np

from engine.model.arrays import Numbers


def half_angle(od_mm: Numbers, wall_mm: Numbers, width_mm: Numbers) -> Numbers:
    """β, in radians."""
    return np.minimum(width_mm / (od_mm - wall_mm), np.pi)


def strength_ratio(remaining: Numbers, beta: Numbers) -> Numbers:
    """The axial failure stress over the flow stress, for η = 1 - d/t.

    >>> round(float(strength_ratio(0.5, np.pi)), 3)
    0.5
    """
    section = remaining * (np.pi - beta * (1 - remaining))
    return section / np.maximum(remaining * np.pi + 2 * (1 - remaining) * np.sin(beta), 1e-300)
