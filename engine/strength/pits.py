"""Several boxes of metal loss, seen together: their extent, and their profile along the pipe."""

import math
from collections.abc import Sequence

import numpy as np

from engine.model.arrays import Floats
from engine.model.flaw import Pit
from engine.strength.interaction import group_labels


def overall_length_mm(pits: Sequence[Pit]) -> float:
    return max(p.start_mm + p.length_mm for p in pits) - min(p.start_mm for p in pits)


def overall_width_mm(pits: Sequence[Pit], od_mm: float) -> float:
    """The shortest arc that holds them all; NaN if a width or a place is not known."""
    circle, width = math.pi * od_mm, np.array([p.width_mm for p in pits])
    low = np.array([p.centre_mm for p in pits]) - width / 2
    if len(pits) == 1:
        return float(width[0])
    reach = (low - low[:, None]) % circle + width
    return float(np.minimum(reach.max(axis=1).min(), circle))


def profile_of(pits: Sequence[Pit]) -> tuple[Floats, Floats]:
    """Positions and depths, with each step as two points. Inside and outside depths add up."""
    edges = np.unique([(p.start_mm, p.start_mm + p.length_mm) for p in pits])
    by_surface = np.zeros((2, len(edges) - 1))
    for pit in pits:
        first, last = np.searchsorted(edges, [pit.start_mm, pit.start_mm + pit.length_mm])
        covered = by_surface[int(pit.inside), first:last]
        np.maximum(covered, pit.depth_mm, out=covered)
    return np.repeat(edges, 2), np.concatenate([[0], np.repeat(by_surface.sum(axis=0), 2), [0]])


def interacting(pits: Sequence[Pit], od_mm: float, wall_mm: float, rule: str) -> list[list[int]]:
    """The groups that an interaction rule makes, as positions among the pits."""
    sizes = np.array([(p.start_mm, p.length_mm, p.centre_mm, p.width_mm) for p in pits])
    start, length, centre, width = sizes.T
    labels = group_labels(start, length, centre, width, od_mm, wall_mm, rule)
    return [np.flatnonzero(labels == label).tolist() for label in range(labels.max() + 1)]
