"""Pairs the marks of two runs by the pattern of the spans between them.

A step from one pair to the next scores the log of how much likelier its two spans are if they are
the same pipe than if they are any two spans of these runs. Agreeing in the usual joint length
therefore counts for little, and agreeing in a rare one for much. Between unrelated lines the best
chain gathers about log(number of possible pairs).
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.inspection._kernels import STEPS_PER_SD, best_chain
from engine.inspection.landmarks import Marks, nearest
from engine.model.arrays import Floats, Ints
from engine.model.progress import Progress

_WHOLE_CELLS, _PROBE_CELLS, _PROBE_MARKS = 12e6, 1.2e8, 80
# The odometer slipped within a span; one run has pipe that the other lacks; each has. A stretch
# that a jump passes could have any of some hundred lengths, and each such choice has its price.
_JUMPS = np.array([9.0, 14.0, 19.0])
_TAG_TRUST = np.array([0.5, 0.5, 0.25])

# The misfit of a span, in standard deviations: mostly normal, now and then a slip of the odometer.
_MISFIT = np.arange(60 * STEPS_PER_SD) / STEPS_PER_SD
_FIT = sum(
    share / width * np.exp(-0.5 * (_MISFIT / width) ** 2)
    for share, width in ((0.9, 1.0), (0.09, 3.0), (0.01, 20.0))
) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class Odometers:
    """How the spans of two runs differ, and how many of their marks they share."""

    scale: float
    sd_m: float
    sd_per_m: float
    shared: float
    reach: int
    """The most marks that one step may pass."""
    rise_error_m: float = np.inf
    """How far the runs may differ on what a span climbs."""


@dataclass(frozen=True, eq=False)
class Chain:
    old: Ints
    new: Ints
    evidence: float
    """The log likelihood ratio of the spans alone."""
    scale: float = 1.0


def chance_evidence(old: Marks, new: Marks) -> float:
    return float(np.log(len(old) * len(new)))


def chain_of(
    old: Marks, new: Marks, odometers: Odometers, pins: Floats, progress: Progress
) -> Chain:
    """A search with the given errors, and then a closer look with those that it shows."""
    pinned = np.full(len(old), -1)
    pinned[nearest(pins[:, 0], old.at_m)] = nearest(pins[:, 1], new.at_m)
    scorer = _Scorer(old, new, odometers, pinned)
    reward = 0.3 if len(pins) else 0.0
    if len(old) * len(new) <= _WHOLE_CELLS:
        chain = scorer.within(np.zeros(len(old), int), np.full(len(old), len(new)), reward)
    else:
        guide = scorer.probes(progress)
        chain = scorer.around(guide, 60, reward) if len(guide.old) else guide
    progress(0.8)
    if len(chain.old) < 3:
        return chain
    # The reward carries the chain through joints that are all alike, and on to the ends.
    return _Scorer(old, new, _learned(old, new, chain, odometers), pinned).around(chain, 25, 0.3)


def _learned(old: Marks, new: Marks, chain: Chain, first: Odometers) -> Odometers:
    x, y = np.diff(old.at_m[chain.old]), np.diff(new.at_m[chain.new])
    alike = np.abs(y - x) < 0.3 + 0.04 * x
    if alike.sum() < 20:
        return first
    x, y = x[alike], y[alike]
    scale = float(np.median((y / x)[x >= np.median(x)]))
    spread = 1.48 * np.median(np.abs(y - scale * x) / (first.sd_m + first.sd_per_m * x))
    factor = float(np.clip(spread, 0.15, 4))
    rises = np.abs(np.diff(new.height_m[chain.new] - old.height_m[chain.old]))
    rises = rises[np.isfinite(rises)]
    return replace(
        first, scale=scale, sd_m=factor * first.sd_m, sd_per_m=factor * first.sd_per_m,
        rise_error_m=0.1 + 3 * float(np.quantile(rises, 0.9)) if len(rises) >= 20 else np.inf,
    )  # fmt: skip


def _spans(at: Floats, reach: int) -> Floats:
    """From each mark back to the one before, the one before that, and so on; else NaN."""
    earlier = np.arange(len(at))[:, None] - np.arange(1, reach + 1)
    return np.where(earlier >= 0, at[:, None] - at[earlier.clip(0)], np.nan)


class _Scorer:
    def __init__(self, old: Marks, new: Marks, odometers: Odometers, pinned: Ints) -> None:
        from scipy.signal import fftconvolve

        self._old, self._new, self._pinned, self._scale = old, new, pinned, odometers.scale
        self._x, self._rise_error = old.at_m * odometers.scale, odometers.rise_error_m
        sd, slope = odometers.sd_m, odometers.sd_per_m
        passes = odometers.shared * (1 - odometers.shared) ** np.arange(odometers.reach)

        def bins(spans: Floats) -> Ints:
            """On a scale where the error is the same for every span."""
            return (np.log1p(slope * spans / sd) / slope * STEPS_PER_SD + 0.5).astype(int)

        own = _spans(self._x, odometers.reach)
        other = np.nan_to_num(_spans(new.at_m, odometers.reach))
        known, places = np.isfinite(own), bins(other)
        weights = np.broadcast_to(passes / known.sum(axis=0).clip(1), own.shape)[known]
        counts = np.bincount(bins(own[known]), weights, places.max() + 1)
        usual = fftconvolve(counts, np.concatenate([_FIT[:0:-1], _FIT]), "same")
        self._rarity = np.log(passes / (usual[places].clip(0) + 0.02 / len(old)))
        self._per_sd, self._skip = 1 / (sd + slope * other), np.log(passes)

        trust = _TAG_TRUST * (old.tags.any(axis=0) & new.tags.any(axis=0))
        shares = [np.bincount(old.tags[:, k], minlength=8)[new.tags[:, k]] for k in range(3)]
        self._agree = np.log(1 - trust + trust * len(old) / np.column_stack(shares).clip(1))
        self._differ = np.log(1 - trust)

    def within(self, low: Ints, high: Ints, reward: float, start: int = 0) -> Chain:
        """The best chain of the old marks from start on, each within its range of new ones."""
        rows = slice(start, start + len(low))
        first = np.concatenate([[0], np.cumsum(high - low)])
        back, evidence = np.empty(first[-1], np.int32), np.empty(first[-1], np.float32)
        cell = best_chain(
            self._x[rows], self._new.at_m, low, high, first, self._pinned[rows],
            np.log(_FIT), self._per_sd, self._rarity, self._skip,
            self._old.height_m[rows], self._new.height_m, self._rise_error,
            self._old.tags[rows], self._new.tags, self._agree, self._differ, _JUMPS, reward,
            np.empty(first[-1]), back, evidence, *np.empty((2, len(self._new)), np.int64),
        )  # fmt: skip
        path = []
        while cell >= 0:
            path.append(cell)
            cell = back[cell]
        cells = np.array(path[::-1], np.int64)
        old = np.searchsorted(first, cells, "right") - 1
        new = cells - first[old] + low[old]
        return Chain(old + start, new, float(evidence[cells].sum()), self._scale)

    def around(self, guide: Chain, margin: int, reward: float) -> Chain:
        """Between two of the guide's pairs, either one's offset may hold."""
        x, y = self._x, self._new.at_m
        offsets = y[guide.new] - x[guide.old]
        after = np.searchsorted(guide.old, np.arange(len(x)))
        both = offsets[np.clip([after - 1, after], 0, len(offsets) - 1)]
        low = np.searchsorted(y, x + both.min(axis=0)) - margin
        high = np.searchsorted(y, x + both.max(axis=0)) + margin
        low = np.minimum.accumulate(low[::-1])[::-1].clip(0, len(y))
        return self.within(low, np.maximum.accumulate(high).clip(0, len(y)), reward)

    def probes(self, progress: Progress) -> Chain:
        """On a long line: the pins, and a pair from each of a few stretches that is sure of it."""
        size, columns = min(_PROBE_MARKS, len(self._old)), len(self._new)
        count = int(np.clip(_PROBE_CELLS / (size * columns), 8, 40))
        found = [(int(i), int(self._pinned[i])) for i in np.flatnonzero(self._pinned >= 0)]
        for done, start in enumerate(np.linspace(0, len(self._old) - size, count).astype(int)):
            progress(0.6 * done / count)
            chain = self.within(np.zeros(size, int), np.full(size, columns), 0.0, start)
            if chain.evidence > np.log(size * columns) + 5:
                middle = len(chain.old) // 2
                found.append((int(chain.old[middle]), int(chain.new[middle])))
        rising: list[list[tuple[int, int]]] = []
        for pair in sorted(set(found)):
            before = [each for each in rising if each[-1][0] < pair[0] and each[-1][1] < pair[1]]
            rising.append([*max(before, key=len, default=[]), pair])
        pairs = np.array(max(rising, key=len, default=[]), np.int64).reshape(-1, 2)
        return Chain(pairs[:, 0], pairs[:, 1], 0.0, self._scale)
