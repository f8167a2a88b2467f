"""Burst pressures of a profile and of several defects, for many samples at once.

Each takes one value a sample of diameter, wall, length and flow stress, and a row of depths.
"""

import math
from collections.abc import Sequence

import numpy as np

from engine.methods import METHODS
from engine.model.arrays import Floats
from engine.model.case import CaseDefect
from engine.model.flaw import Pit
from engine.strength import api579, dnv
from engine.strength.dnv_complex import complex_shape
from engine.strength.dnv_interacting import projected
from engine.strength.pits import interacting, overall_length_mm, profile_of

_ALLOWABLE_RSF = 0.9


def effective_area(
    places: Floats, od: Floats, wall: Floats, depths: Floats, length: Floats, flow: Floats
) -> Floats:
    mean, span = _stretches(places, depths)
    od, wall, length, flow = (each[:, None] for each in (od, wall, length, flow))
    # Modified B31G's equation holds 0.85 of the depth, where this has the true mean.
    each = METHODS["modified-b31g"].burst_mpa(od, wall, mean / 0.85, length * span, flow)
    return np.asarray(each).min(axis=1)


def dnv_complex(
    places: Floats, od: Floats, wall: Floats, depths: Floats, length: Floats, flow: Floats
) -> Floats:
    rows = zip(od, wall, flow, length[:, None] * places, depths, strict=True)
    return np.array([complex_shape(*row).burst_mpa for row in rows])


def local_loss(
    places: Floats, od: Floats, wall: Floats, depths: Floats, length: Floats, flow: Floats
) -> Floats:
    """API 579 Part 5's lowest RSF, times the sound pipe's burst pressure."""
    mean, span = _stretches(places, depths)
    inside = np.maximum(od - 2 * wall, 1e-3)
    rsf = api579.local_rsf(mean, length[:, None] * span, inside[:, None], wall[:, None])
    return np.asarray(rsf).min(axis=1) * dnv.capacity_mpa(od, wall, 0.0, 0.0, flow)


def general_loss(
    places: Floats,
    od: Floats,
    wall: Floats,
    depths: Floats,
    length: Floats,
    flow: Floats,
    has_sound_ends: bool,
) -> Floats:
    """The burst pressure of a sound pipe whose wall is API 579 Part 4's lowest mean."""
    q = np.minimum(api579.averaging_factor(1 - depths.max(axis=1) / wall, _ALLOWABLE_RSF), 50.0)
    window = np.maximum(q * np.sqrt(np.maximum(od - 2 * wall, 0.0) * wall) / length, 1e-7)
    lost = _deepest_mean(places, depths, np.minimum(window, 1.0))
    if has_sound_ends:
        lost /= np.maximum(window, 1.0)
    return np.asarray(dnv.capacity_mpa(od, np.maximum(wall - lost, 1e-9), 0.0, 0.0, flow))


def _areas(places: Floats, depths: Floats) -> Floats:
    pieces = (depths[:, 1:] + depths[:, :-1]) / 2 * np.diff(places)
    return np.concatenate([np.zeros((len(depths), 1)), pieces.cumsum(axis=1)], axis=1)


def _stretches(places: Floats, depths: Floats) -> tuple[Floats, Floats]:
    """Between every two places: each sample's mean depth, and the share of the whole length."""
    area, (first, last) = _areas(places, depths), np.nonzero(places[:, None] < places)
    span = places[last] - places[first]
    return (area[:, last] - area[:, first]) / span, span


def _deepest_mean(places: Floats, depths: Floats, window: Floats) -> Floats:
    """Over a window that stays within the profile, and is that share of it long."""
    places = places + 1e-12 * np.arange(len(places))  # A step's two points are told apart.
    area, rows, window = _areas(places, depths), np.arange(len(depths))[:, None], window[:, None]

    def at(x: Floats) -> tuple[Floats, Floats]:
        """The depth there, and the area up to there."""
        k = np.clip(np.searchsorted(places, x, "right") - 1, 0, len(places) - 2)
        before, past = depths[rows, k], x - places[k]
        depth = before + (depths[rows, k + 1] - before) * np.minimum(past / np.diff(places)[k], 1)
        return depth, area[rows, k] + past * (before + depth) / 2

    starts = np.concatenate([places + 0 * window, places - window], axis=1)
    starts = np.sort(np.clip(starts, 0.0, 1 - window), axis=1)
    # Between those, the mean is greatest where the window's two ends are equally deep.
    gain = at(starts + window)[0] - at(starts)[0]
    share = np.clip(gain[:, :-1] / np.maximum(-np.diff(gain), 1e-300), 0.0, 1.0)
    starts = np.concatenate([starts, starts[:, :-1] + share * np.diff(starts)], axis=1)
    return ((at(starts + window)[1] - at(starts)[1]) / window).max(axis=1)


class Neighbours:
    """Every run of defects that DNV-RP-F101 combines. Each defect grows about its own middle."""

    def __init__(
        self, defects: Sequence[CaseDefect], od_mm: float, wall_mm: float, grown_mm: float
    ) -> None:
        """Those that are neighbours once each has grown so much longer count as such all along."""
        pits = [_pit(each, 0.0) for each in defects]
        runs = set()
        for chain in interacting([_pit(each, grown_mm) for each in defects], od_mm, wall_mm, "dnv"):
            for line in projected([pits[k] for k in chain], od_mm, wall_mm):
                for first, last in zip(*np.triu_indices(len(line)), strict=True):
                    start, end, depth = line[first : last + 1].T
                    own = end - start
                    sums = own @ depth, own.sum(), depth.sum(), len(depth)
                    runs.add((end[-1] - start[0], depth.max(), *sums))
        self._runs = np.array(sorted(runs)).T
        self.deepest_mm = float(self._runs[1].max())

    def __len__(self) -> int:
        return int(self._runs.shape[1])

    def sizes(self, deeper: Floats, longer: Floats, grown: Floats) -> tuple[Floats, Floats]:
        """Each run's mean depth and length: all deeper by so much, stretched, and then grown."""
        span, deepest, area, corroded, depths, count = self._runs
        deeper, longer, grown = deeper[:, None], longer[:, None], grown[:, None]
        length = np.maximum(span * longer + grown, 1e-9)
        lost = (area + deeper * corroded) * longer + (depths + deeper * count) * grown
        return np.maximum(np.minimum(lost / length, deepest + deeper), 0.0), length


def overall_sizes(defects: Sequence[CaseDefect]) -> tuple[float, float]:
    """The greatest depth, and the length from end to end."""
    pits = [_pit(each, 0.0) for each in defects]
    return float(profile_of(pits)[1].max()), overall_length_mm(pits)


def _pit(defect: CaseDefect, grown_mm: float) -> Pit:
    width, centre = (math.nan if v is None else v for v in (defect.width_mm, defect.centre_mm))
    length, start = defect.length_mm + grown_mm, defect.start_mm - grown_mm / 2
    return Pit(defect.depth_mm, length, width, start, centre, defect.inside)
