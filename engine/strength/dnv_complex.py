"""DNV-RP-F101 Part B for a defect of complex shape, under internal pressure alone."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.model.arrays import Floats
from engine.strength.dnv import capacity_mpa
from engine.strength.weakest_run import Stretch, weakest_run

INCREMENTS = 200
"""The standard asks for 50 or more. This is within 0.02 % of the limit."""


@dataclass(frozen=True)
class Pits:
    """The depth increment that governs: its patch, and the weakest run of pits below that."""

    increment_mm: float
    patch_area_mm2: float
    patch_mpa: float
    equivalent_wall_mm: float
    run: Stretch


@dataclass(frozen=True)
class Complex:
    burst_mpa: float
    length_mm: float
    area_mm2: float
    total_mpa: float
    floor_mpa: float
    """Of a box as long and as deep as the whole profile."""
    pits: Pits | None
    """None where the whole profile, at its mean depth, is weaker than any of its pits."""


def complex_shape(
    od_mm: float, wall_mm: float, tensile_mpa: float, position_mm: Floats, depth_mm: Floats
) -> Complex:
    def capacity(wall: float, depth: Floats | float, length: Floats | float) -> Floats:
        return np.asarray(capacity_mpa(od_mm, wall, depth, length, tensile_mpa))

    length, deepest = float(position_mm[-1] - position_mm[0]), float(depth_mm.max())
    area = float(np.trapezoid(depth_mm, position_mm))
    lowest = total = float(capacity(wall_mm, area / length, length))
    governing = None
    for level in np.linspace(0, deepest, INCREMENTS + 1)[1:-1].tolist() if deepest else ():
        start, end, below = _pits(position_mm, depth_mm, level)
        patch_area = area - float(below.sum())
        patch = float(capacity(wall_mm, patch_area / length, length))
        wall = patch * od_mm / (2 * tensile_mpa + patch)
        depth = np.maximum(level + below / (end - start) - (wall_mm - wall), 0.0)
        if run := weakest_run(start, end, depth, partial(capacity, wall), lowest):
            lowest, governing = run.strength, Pits(level, patch_area, patch, wall, run)
    floor = float(capacity(wall_mm, deepest, length))
    return Complex(max(lowest, floor), length, area, total, floor, governing)


def _pits(position: Floats, depth: Floats, level: float) -> tuple[Floats, Floats, Floats]:
    """The stretches deeper than the level: their starts, ends, and areas below it."""
    excess = depth - level
    is_in = excess > 0
    piece = np.flatnonzero(is_in[:-1] | is_in[1:])
    x0, x1, e0, e1 = position[piece], position[piece + 1], excess[piece], excess[piece + 1]
    crossing = x0 + (x1 - x0) * e0 / np.where(e0 == e1, 1.0, e0 - e1)
    start, end = np.where(e0 > 0, x0, crossing), np.where(e1 > 0, x1, crossing)
    areas = (end - start) * (np.maximum(e0, 0) + np.maximum(e1, 0)) / 2
    first = np.flatnonzero((e0 <= 0) | (piece == 0))
    start, end = start[first], np.maximum.reduceat(end, first)
    has_length = end > start
    return start[has_length], end[has_length], np.add.reduceat(areas, first)[has_length]
