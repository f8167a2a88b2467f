"""ASME B31G-2012, Level 2: the effective area method (RSTRENG)."""

from functools import partial

import numpy as np

from engine.model.arrays import Floats, Numbers
from engine.strength.b31g import modified_bulging
from engine.strength.ratio import length_parameter, strength_ratio
from engine.strength.weakest_run import Stretch, weakest_stretch


def effective_area(od_mm: float, wall_mm: float, position_mm: Floats, depth_mm: Floats) -> Stretch:
    """The stretch of a river-bottom profile that governs. Its strength is the RSF.

    The burst pressure is that times Barlow's pressure at modified B31G's flow stress.

    >>> found = effective_area(609, 11.3, np.array([99, 100, 310, 311.]), np.array([0, 4, 4, 0.]))
    >>> round(found.strength, 3), found.from_mm, found.to_mm
    (0.769, 100.0, 310.0)
    """
    return weakest_stretch(position_mm, depth_mm, partial(_ratio, od_mm, wall_mm))


def effective_area_rsfs(
    od_mm: Floats, wall_mm: Floats, edges_mm: Floats, depth_mm: Floats
) -> Floats:
    """The RSF of many short profiles of steps, by trying every pair of edges.

    Edges are profile × edge, rising, and a depth holds from one to the next.
    """
    area = np.zeros(edges_mm.shape)
    area[:, 1:] = np.cumsum(depth_mm * np.diff(edges_mm), axis=1)
    first, last = np.triu_indices(edges_mm.shape[1], 1)
    length = edges_mm[:, last] - edges_mm[:, first]
    mean = (area[:, last] - area[:, first]) / np.maximum(length, 1e-300)
    ratios = _ratio(od_mm[:, None], wall_mm[:, None], mean, length)
    return np.asarray(np.where(length > 0, ratios, np.inf).min(axis=1))


def _ratio(od_mm: Numbers, wall_mm: Numbers, depth_mm: Floats, length_mm: Floats) -> Numbers:
    bulging = modified_bulging(length_parameter(od_mm, wall_mm, length_mm))
    return strength_ratio(depth_mm / wall_mm, bulging)
