"""Which place in one run is which place in another. Joint numbers are never used."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from engine.inspection._chain import Chain, Odometers, chain_of, chance_evidence
from engine.inspection.landmarks import (
    Basis,
    Marks,
    colony_peaks,
    is_among,
    landmarks,
    nearest,
    weld_rows,
    welds_of,
)
from engine.model.arrays import Bools, Floats, Ints
from engine.model.comparison import AlignmentError, Pin
from engine.model.progress import Progress, part, silent
from engine.model.run import Run

_FIRST_GUESS = {
    Basis.WELDS: Odometers(1.0, sd_m=0.03, sd_per_m=0.002, shared=0.97, reach=4),
    Basis.IMPLIED: Odometers(1.0, sd_m=0.03, sd_per_m=0.003, shared=0.7, reach=6),
    Basis.DEFECTS: Odometers(1.0, sd_m=0.05, sd_per_m=0.004, shared=0.5, reach=8),
}
# The least share of the marks in the overlap that must pair.
_LEAST_PAIRED = {Basis.WELDS: 0.4, Basis.IMPLIED: 0.3, Basis.DEFECTS: 0.2}
_BEYOND_CHANCE = 8.0
_BY_CHANCE = 1e-3
_JOINT_M = 13.0
_MISPLACED_M = 1.5
_SAME_DEFECT_M = 0.2
_MOST_SCALE = 0.08
_EXTRAPOLATED_M = {Basis.WELDS: 40.0, Basis.IMPLIED: 100.0, Basis.DEFECTS: 100.0}
_PIN_OFF_M = 1.0


@dataclass(frozen=True, eq=False)
class Alignment:
    """A map between two odometers: linear between its knots, which rise along the new run."""

    old_m: Floats
    new_m: Floats
    same_pipe: Bools
    """For each stretch between knots; false where the pipe was replaced or rerouted."""
    pairs: pd.DataFrame
    """Paired welds: old_m, new_m, pinned, and old_row and new_row, which are 0 if implied."""
    basis: Basis
    opposite: bool
    evidence: float
    """The log likelihood ratio against unrelated lines."""
    pins: tuple[Pin, ...] = ()
    proven: bool = True
    """False if it rests on the pins alone."""
    contradicted: tuple[tuple[float, float, float], ...] = ()
    """Of each pin that the listings belie: its two distances, and the new one that they give."""

    def to_new(self, old_m: Floats) -> Floats:
        """Beyond the knots the last offset holds."""
        sign = -1 if self.opposite else 1
        return sign * old_m + np.interp(sign * old_m, sign * self.old_m, self._offsets)

    def to_old(self, new_m: Floats) -> Floats:
        return (-1 if self.opposite else 1) * (new_m - np.interp(new_m, self.new_m, self._offsets))

    @property
    def _offsets(self) -> Floats:
        return self.new_m + self.old_m if self.opposite else self.new_m - self.old_m

    def overlaps(self, new_m: Floats) -> Bools:
        return (new_m >= self.new_m[0]) & (new_m <= self.new_m[-1])

    def shares(self, new_m: Floats) -> Bools:
        """Whether both runs saw this very pipe."""
        stretch = (np.searchsorted(self.new_m, new_m, "right") - 1).clip(0, len(self.same_pipe) - 1)
        return self.overlaps(new_m) & self.same_pipe[stretch]

    def then(self, later: "Alignment") -> "Alignment":
        """From this old run to the later alignment's new one. It pairs no welds."""
        middle = np.unique(np.append(self.new_m, later.old_m))
        new = np.unique(later.to_new(middle))
        between = (new[1:] + new[:-1]) / 2
        same = later.shares(between) & self.shares(later.to_old(between))
        old, opposite = self.to_old(later.to_old(new)), self.opposite != later.opposite
        return Alignment(old, new, same, self.pairs[:0], self.basis, opposite, np.nan)

    def changes(self) -> pd.DataFrame:
        """The stretches that are not the same pipe, on both odometers."""
        at = np.flatnonzero(~self.same_pipe)
        ends = {"old_start_m": self.old_m[at], "old_end_m": self.old_m[at + 1]}
        return pd.DataFrame(ends | {"new_start_m": self.new_m[at], "new_end_m": self.new_m[at + 1]})


def align(old: Run, new: Run, pins: Sequence[Pin] = (), progress: Progress = silent) -> Alignment:
    """On the best landmarks that prove the two to be one line. A pin is taken as such proof."""
    used, pinned = _own_pins(old, new, pins)
    if not used:
        return _align(old, new, (), progress)
    found = _align(old, new, used, part(progress, 0, 0.5))
    try:
        free = _align(old, new, (), part(progress, 0.5, 1))
    except AlignmentError:
        return found
    expected = free.to_new(pinned[:, 0])
    is_off = free.shares(expected) & (np.abs(expected - pinned[:, 1]) > _PIN_OFF_M)
    contradicted = np.column_stack([pinned, expected])[is_off].tolist()
    return replace(found, contradicted=tuple(map(tuple, contradicted)))


def _align(old: Run, new: Run, pins: Sequence[Pin], progress: Progress) -> Alignment:
    used, pinned = _own_pins(old, new, pins)
    fallback = None
    for number, basis in enumerate(Basis):
        marks = landmarks(old, new, basis)
        if min(map(len, marks)) < 2:
            continue
        x, y = marks[0].including(pinned[:, 0]), marks[1].including(pinned[:, 1])
        step = part(progress, number / 3, (number + 1) / 3)
        chain, opposite = _best_direction(x, y, basis, pinned, step)
        x = x.turned() if opposite else x
        proven = _paired_share(x, y, chain) >= _LEAST_PAIRED[basis]
        lacking = chance_evidence(x, y) + _BEYOND_CHANCE - chain.evidence
        if proven and lacking >= 0:
            proven = (
                basis is Basis.WELDS and _borne_out(old, new, (x, y), chain, opposite) > lacking
            )
        if proven or (used and fallback is None and len(chain.old)):
            fallback = _alignment(old, new, (x, y), chain, basis, opposite, pinned)
            fallback = replace(fallback, proven=bool(proven))
        if proven:
            break
    if fallback is None:
        fallback = _by_agreeing_odometers(old, new, pinned)
    if fallback is None:
        raise AlignmentError(
            f"{old.name} and {new.name} cannot be aligned: neither their joint lengths nor their "
            "defects form a common pattern, in either direction. Check that both are of the same "
            "line, and the unit of their distances. If they are, pin a weld that both have."
        )
    return replace(fallback, pins=used)


def _borne_out(
    old: Run, new: Run, welds: tuple[Marks, Marks], chain: Chain, opposite: bool
) -> float:
    """What the defects add to the evidence of a few welds: they lie alike within their joints.

    Any line may corrode at its welds, so chance is how well they fit the joints next door.
    """
    x, y = welds[0].at_m[chain.old], welds[1].at_m[chain.new]
    own, other = (np.sort(colony_peaks(run)) for run in (old, new))
    own = -own if opposite else own
    own = own[(own > x[0]) & (own < x[-1])]
    if not len(own) or not len(other):
        return 0.0
    joint = np.interp(own, x, np.arange(len(x)))

    def hits(shift: int) -> int:
        at = np.interp((joint + shift) % (len(x) - 1), np.arange(len(x)), y)
        return int(is_among(at, other, _SAME_DEFECT_M).sum())

    evenly = 2 * _SAME_DEFECT_M * len(other) / max(np.ptp(y), np.ptp(other))
    chance = max(evenly, (hits(-1) + hits(1) + 1) / (2 * len(own) + 2))
    return float(-np.log(max(bdtrc(hits(0) - 1, len(own), min(chance, 1.0)), 1e-300)))


def _by_agreeing_odometers(old: Run, new: Run, pinned: Floats) -> Alignment | None:
    """A listing too short for a pattern may still have its defects at the other's distances."""
    marks = landmarks(old, new, Basis.DEFECTS)
    x, y = marks[0].at_m, marks[1].at_m
    if min(len(x), len(y)) < 2:
        return None
    partner, reach = nearest(x, y), 0.5 + 0.002 * np.abs(x - x[0]).clip(max=2000)
    hits = np.flatnonzero(np.abs(y[partner] - x) < reach)
    hits = hits[np.unique(partner[hits], return_index=True)[1]]
    chance = bdtrc(len(hits) - 1, len(x), min(2 * reach.mean() * len(y) / np.ptp(y), 1.0))
    if len(hits) < max(2, min(len(x), len(y)) / 2) or not chance < _BY_CHANCE:
        return None
    chain = Chain(hits, partner[hits], float(-np.log(max(chance, 1e-300))))
    return _alignment(old, new, marks, chain, Basis.DEFECTS, False, pinned)


def _own_pins(old: Run, new: Run, pins: Sequence[Pin]) -> tuple[tuple[Pin, ...], Floats]:
    """The pins whose two distances are places of these runs, and those as (old, new)."""
    if not pins:
        return (), np.empty((0, 2))
    places = [np.sort(np.append(run.places()["distance_m"], welds_of(run))) for run in (old, new)]
    used: dict[Pin, tuple[float, float]] = {}
    for pin in pins:
        for a, b in ((pin.new_m, pin.old_m), (pin.old_m, pin.new_m)):
            x, y = np.array([a]), np.array([b])
            if is_among(x, places[0], Pin.WITHIN_M)[0] and is_among(y, places[1], Pin.WITHIN_M)[0]:
                used[pin] = (a, b)
    pinned = np.array(sorted(used.values())).reshape(-1, 2)
    steps = np.diff(pinned, axis=0).prod(axis=1)
    if not ((steps > 0).all() or (steps < 0).all()):
        raise AlignmentError(
            f"The pinned welds of {old.name} and {new.name} contradict each other: they are not "
            "in the same order in both runs. Remove the pin that is wrong."
        )
    return tuple(used), pinned


def _best_direction(
    old: Marks, new: Marks, basis: Basis, pinned: Floats, progress: Progress
) -> tuple[Chain, bool]:
    scales = [1.0]
    if basis is Basis.WELDS:
        # The usual joints differ by a worn wheel; or, where the runs overlap in part, by the mill.
        usual = float(np.median(np.diff(new.at_m)) / np.median(np.diff(old.at_m)))
        if abs(usual - 1) < _MOST_SCALE:
            scales = [usual, 1.0] if abs(usual - 1) > 0.01 else [usual]
    # Seen from its other end, a joint implies its other weld: that pattern would fit a joint off.
    directions = [False] if basis is Basis.IMPLIED else [False, True]
    if len(pinned) > 1:
        directions = [bool(pinned[1, 1] < pinned[0, 1])]
    found, trials = [], list(product(scales, directions))
    for done, (scale, opposite) in enumerate(trials):
        x, pins = (old.turned(), pinned * [-1, 1]) if opposite else (old, pinned)
        step = part(progress, done / len(trials), (done + 1) / len(trials))
        chain = chain_of(x, new, replace(_FIRST_GUESS[basis], scale=scale), pins, step)
        found.append((chain, opposite))
        if chain.evidence > 5 * chance_evidence(x, new) and _paired_share(x, new, chain) > 0.7:
            break
    # Without evidence, the usual direction holds.
    return max(found, key=lambda each: max(each[0].evidence, 0) - _BEYOND_CHANCE * each[1])


def _paired_share(old: Marks, new: Marks, chain: Chain) -> float:
    """Of the marks where the runs would overlap, in the run that has fewer there."""
    if len(chain.old) < 2:
        return 0.0
    before = min(chain.old[0], chain.new[0])
    after = min(len(old) - chain.old[-1], len(new) - chain.new[-1])
    return len(chain.old) / (before + min(np.ptp(chain.old), np.ptp(chain.new)) + after)


def _alignment(
    old: Run, new: Run, marks: tuple[Marks, Marks], chain: Chain, basis: Basis, opposite: bool,
    pinned: Floats,
) -> Alignment:  # fmt: skip
    from scipy.ndimage import median_filter

    sign = -1 if opposite else 1
    x, y = marks[0].at_m[chain.old], marks[1].at_m[chain.new]
    if basis is Basis.DEFECTS and not len(pinned) and len(x) > 10:
        # One defect's place is no better than its tool; several together are.
        smooth = chain.scale * x + median_filter(y - chain.scale * x, 5, mode="nearest")
        y = np.maximum.accumulate(smooth)
    slack = 2.0 + (0.005 if basis is Basis.WELDS else 0.02) * np.diff(x)
    same = np.abs(np.diff(y) - chain.scale * np.diff(x)) < slack
    if basis is Basis.WELDS:
        same &= np.minimum(np.diff(chain.old), np.diff(chain.new)) < 3
        # Between the same two welds, with no new one, it is the odometer that slipped.
        one_joint = np.maximum(np.diff(chain.old), np.diff(chain.new)) == 1
        same |= one_joint & (np.abs(np.log(np.diff(y) / np.diff(x))) < np.log(1.8))
    knots = _with_margins(old, new, marks, chain, basis, sign, (x, y, same))
    mapped = Alignment(
        sign * knots[0], knots[1], knots[2], pd.DataFrame(), basis, opposite, chain.evidence
    )
    x, y = (x[:0], y[:0]) if basis is Basis.DEFECTS else (sign * x, y)
    # A weld that one tool misplaced has a partner, and must not bend the map.
    left = [w[~is_among(w, np.sort(p), 0.1)] for w, p in ((welds_of(old), x), (welds_of(new), y))]
    x, y = np.concatenate([[x, y], _facing_welds(left[0], left[1], mapped)], axis=1)
    x, y = x[np.argsort(y)], np.sort(y)
    pairs = {"old_m": x, "new_m": y, "old_row": _rows(old, x), "new_row": _rows(new, y)}
    is_pinned = is_among(y, np.sort(pinned[:, 1]), Pin.WITHIN_M)
    return replace(mapped, pairs=pd.DataFrame(pairs | {"pinned": is_pinned}))


def _with_margins(
    old: Run, new: Run, marks: tuple[Marks, Marks], chain: Chain, basis: Basis, sign: int,
    knots: tuple[Floats, Floats, Bools],
) -> tuple[Floats, Floats, Bools]:  # fmt: skip
    """The map also holds a little beyond the pairs: at its ends, and into a changed stretch."""
    x, y, same = knots
    added = []
    for k in np.flatnonzero(~same).tolist():
        room = min(x[k + 1] - x[k], y[k + 1] - y[k]) - 1e-3
        if basis is Basis.WELDS:
            ahead, behind = (_common_joint(marks, chain, k + end, 1 - 2 * end) for end in (0, 1))
        else:
            ahead, behind = _JOINT_M, 0.0 if basis is Basis.IMPLIED else _JOINT_M
        ahead = min(ahead, room)
        behind = min(behind, room - ahead)
        added += [(x[k] + ahead, y[k] + ahead, False)] if ahead > 0.01 else []
        added += [(x[k + 1] - behind, y[k + 1] - behind, True)] if behind > 0.01 else []
        same[k] = ahead > 0.01
    own, other = sign * old.places()["distance_m"], new.places()["distance_m"]
    before = min(x[0] - own.min(), y[0] - other.min(), _EXTRAPOLATED_M[basis])
    after = min(own.max() - x[-1], other.max() - y[-1], _EXTRAPOLATED_M[basis])
    # A listing without weld rows ends at its last defect, and the run itself further on.
    beyond = 0.5 if basis is Basis.WELDS else _JOINT_M
    before, after = max(before, 0) + beyond, max(after, 0) + beyond
    added += [(x[0] - before, y[0] - before * chain.scale, True)]
    added += [(x[-1] + after, y[-1] + after * chain.scale, True)]
    every = np.concatenate([np.column_stack([x, y, np.append(same, True)]), added])
    every = every[np.argsort(every[:, 0], kind="stable")]
    return every[:, 0], every[:, 1], every[:-1, 2] > 0


def _common_joint(marks: tuple[Marks, Marks], chain: Chain, pair: int, way: int) -> float:
    """The length of the joint beside a pair of welds, if both runs give it alike; else 0."""
    old, new = (
        abs(each.at_m[index[pair] + way] - each.at_m[index[pair]])
        for each, index in zip(marks, (chain.old, chain.new), strict=True)
    )
    return min(old, new) if abs(old * chain.scale - new) < 0.1 else 0.0


def _facing_welds(old_m: Floats, new_m: Floats, alignment: Alignment) -> tuple[Floats, Floats]:
    if not len(old_m) or not len(new_m):
        return np.empty(0), np.empty(0)
    mapped = alignment.to_new(old_m)
    facing = np.flatnonzero(is_among(mapped, new_m, _MISPLACED_M) & alignment.shares(mapped))
    facing = facing[np.argsort(np.abs(new_m[nearest(mapped[facing], new_m)] - mapped[facing]))]
    partners, first = np.unique(nearest(mapped[facing], new_m), return_index=True)
    return old_m[facing[first]], new_m[partners]


def _rows(run: Run, at_m: Floats) -> Ints:
    welds = weld_rows(run)
    listed = welds["distance_m"].to_numpy()
    if not len(listed):
        return np.zeros(len(at_m), np.int64)
    return np.where(is_among(at_m, listed, 0.1), welds["row"].to_numpy()[nearest(at_m, listed)], 0)
