"""What welds cannot tell: how two tools' clocks differ, and which point of a box each lists."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from engine.inspection.boxes import Boxes, close_pairs
from engine.model.arrays import Floats, Ints
from engine.model.clock import short_way

_BINS = 48
_BLOCK = 15
_SLIP, _CREEP = 9.0, 0.7
_SAMPLE = 50_000


@dataclass(frozen=True, eq=False)
class Frame:
    mirrored: bool
    """The old clock runs the other way round."""
    along_m: Floats
    offset_h: Floats
    """What to add to the old clock at those places."""
    to_middle: tuple[float, float]
    """For each run, the share of a box's length from its listed distance to its middle."""

    def offset_at(self, at_m: Floats) -> Floats:
        return np.interp(at_m, self.along_m, self.offset_h)

    def old_clock(self, at_m: Floats, clock_h: Floats) -> Floats:
        return ((-clock_h if self.mirrored else clock_h) + self.offset_at(at_m)) % 12

    def back_clock(self, at_m: Floats, clock_h: Floats) -> Floats:
        """The inverse of `old_clock`: a clock of the new run, as the old run would read it."""
        return (clock_h - self.offset_at(at_m)) * (-1 if self.mirrored else 1) % 12

    def placed(self, old: Boxes, new: Boxes) -> tuple[Boxes, Boxes]:
        """With their middles for their places, and one clock."""
        clock = self.old_clock(old.at_m, old.clock_h)
        return (
            old.moved(old.at_m + self.to_middle[0] * old.length_m, clock),
            new.moved(new.at_m + self.to_middle[1] * new.length_m, new.clock_h),
        )


def frame_of(old: Boxes, new: Boxes, opposite: bool) -> Frame:
    """Each defect votes for the clock offsets of the other run's defects at its distance."""
    usual = (-0.5 if opposite else 0.5, 0.5)
    i, j = close_pairs(old, new, 0.4, 12.0)
    apart = new.at_m[j] - old.at_m[i]
    near = np.exp(-0.5 * (apart / (0.1 + 0.3 * np.abs(new.length_m[j] - old.length_m[i]))) ** 2)
    # A vote from a colony says less than one from a lone pit.
    votes = near / (0.3 + np.maximum(np.bincount(i, near)[i], np.bincount(j, near)[j]))
    votes[np.isnan(old.clock_h[i] + new.clock_h[j])] = 0
    voters = np.flatnonzero(votes > 0.01)
    frame = Frame(opposite, np.zeros(1), np.zeros(1), usual)
    if len(voters):
        a, b, best = i[voters], j[voters], -np.inf
        for mirrored in (False, True) if opposite else (False,):
            hours = new.clock_h[b] + (old.clock_h[a] if mirrored else -old.clock_h[a])
            along, offset, support = _offsets(new.at_m[b], hours, votes[voters])
            if support + mirrored > best:
                frame, best = Frame(mirrored, along, offset, usual), support + mirrored
    i, j = i[:: len(i) // _SAMPLE + 1], j[:: len(j) // _SAMPLE + 1]
    return Frame(frame.mirrored, frame.along_m, frame.offset_h, _to_middle(old, new, i, j, frame))


def _offsets(at_m: Floats, hours: Floats, votes: Floats) -> tuple[Floats, Floats, float]:
    """The likeliest path of the offset along the line: it creeps, and now and then slips."""
    from scipy.ndimage import gaussian_filter1d

    block = np.unique((np.cumsum(votes) / _BLOCK).astype(int), return_inverse=True)[1]
    count = block.max() + 1
    cells = block * _BINS + np.round(hours * _BINS / 12).astype(int) % _BINS
    support = np.bincount(cells, votes, count * _BINS).reshape(count, _BINS)
    support = 6 * gaussian_filter1d(support, 1.3, axis=1, mode="wrap")
    offsets = short_way(np.arange(_BINS) * 12 / _BINS)
    cost = np.minimum(_CREEP * np.abs(short_way(offsets[:, None] - offsets)) * _BINS / 12, _SLIP)
    # A few defects do not prove an offset.
    score, back = -0.7 * cost[0], np.empty((count, _BINS), np.int8)
    for k in range(count):
        options = score - cost * (1 if k else 99)
        back[k], score = options.argmax(axis=1), options.max(axis=1) + support[k]
    path = [int(score.argmax())]
    for k in range(count - 1, 0, -1):
        path.append(back[k, path[-1]])
    coarse = offsets[path[::-1]]
    rest = short_way(hours - coarse[block])
    weights = votes * np.exp(-0.5 * (rest / 0.4) ** 2)
    fine = np.bincount(block, weights * rest) / (np.bincount(block, weights) + 3)
    along = np.bincount(block, votes * at_m) / np.bincount(block, votes)
    return np.maximum.accumulate(along), np.unwrap(coarse + fine, period=12), float(score.max())


def _to_middle(old: Boxes, new: Boxes, i: Ints, j: Ints, frame: Frame) -> tuple[float, float]:
    """Start, middle or end, for each run: whichever sets most shorter boxes inside the longer."""
    across = short_way(new.clock_h[j] - frame.old_clock(old.at_m[i], old.clock_h[i]))
    level = ~(np.abs(across) > 0.4 + np.abs(new.width_h[j] - old.width_h[i]) / 2)
    i, j = i[level], j[level]
    slack = 0.02 + 0.3 * np.abs(new.length_m[j] - old.length_m[i])

    def fit(shares: tuple[float, float]) -> float:
        apart = new.at_m[j] - old.at_m[i] + shares[1] * new.length_m[j]
        apart -= shares[0] * old.length_m[i]
        # Where the tools place a weld differently, all boxes shift alike, whatever their length.
        apart -= np.median(np.append(apart[np.abs(apart) < 0.15], 0.0))
        near = np.exp(-0.5 * (apart / slack) ** 2)
        seen = np.minimum(np.bincount(i, near), 1).sum() + np.minimum(np.bincount(j, near), 1).sum()
        departures = sum(a != b for a, b in zip(shares, frame.to_middle, strict=True))
        return float(seen - departures * (2 + 0.01 * seen))

    return max(product((0.5, 0.0, -0.5), (0.5, 0.0, -0.5)), key=fit)
