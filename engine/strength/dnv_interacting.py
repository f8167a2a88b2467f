"""DNV-RP-F101 for interacting defects, under internal pressure alone."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Numbers
from engine.model.flaw import Pit
from engine.strength.interaction import gap_limits_mm

Pressure = Callable[[Floats, Floats, Floats], Numbers]
"""Of a run's mean depth, its length, and the share of that length which is corroded."""


@dataclass(frozen=True)
class Combined:
    """The run of neighbours that governs. It may be one defect."""

    pressure_mpa: float
    from_mm: float
    length_mm: float
    depth_mm: float
    corroded_mm: float


def weakest_combination(
    pits: Sequence[Pit], od_mm: float, wall_mm: float, pressure: Pressure
) -> Combined:
    """For one chain of neighbours: the lowest pressure of every run on every projection line."""
    found = []
    for line in projected(pits, od_mm, wall_mm):
        start, end, depth = line.T
        first, last = np.triu_indices(len(start))
        sums = np.cumsum([np.append(0, each * (end - start)) for each in (depth, 1)], axis=1)
        area, corroded = sums[:, last + 1] - sums[:, first]
        length = end[last] - start[first]
        mean = np.minimum(area / length, wall_mm)
        values = np.asarray(pressure(mean, length, corroded / length))
        k = values.argmin()
        run = (values[k], start[first[k]], length[k], mean[k], corroded[k])
        found.append(Combined(*map(float, run)))
    return min(found, key=lambda run: run.pressure_mpa)


def projected(pits: Sequence[Pit], od_mm: float, wall_mm: float) -> Iterator[Floats]:
    """For each projection line, the start, end and depth of what lies on it, in order."""
    return map(_merged, _projections(pits, od_mm, wall_mm))


def _projections(pits: Sequence[Pit], od_mm: float, wall_mm: float) -> Iterator[list[Pit]]:
    """What lies within ± Z of a line. The standard leaves open where lines start, so try all."""
    circle, band = math.pi * od_mm, 2 * gap_limits_mm(od_mm, wall_mm, "dnv")[1]
    width = np.array([p.width_mm for p in pits])
    high = np.array([p.centre_mm for p in pits]) + width / 2
    beyond = (high - high[:, None]) % circle
    for chosen in np.unique(~(beyond - width > band), axis=0):  # What is not known lies on all.
        yield [pit for pit, is_on in zip(pits, chosen, strict=True) if is_on]


def _merged(pits: Sequence[Pit]) -> Floats:
    """Start, end and depth. Overlaps take the greatest depth, inside and outside added."""
    merged: list[list[float]] = []
    for pit in sorted(pits, key=lambda p: p.start_mm):
        if not merged or pit.start_mm >= merged[-1][1]:
            merged.append([pit.start_mm, -math.inf, 0.0, 0.0])
        last = merged[-1]
        last[1] = max(last[1], pit.start_mm + pit.length_mm)
        last[2 + pit.inside] = max(last[2 + pit.inside], pit.depth_mm)
    return np.array([(start, end, outside + inside) for start, end, outside, inside in merged])
