"""Probability of failure of segments and of the whole line, without and with the repairs."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.model.arrays import Floats, Ints, chunks
from engine.model.line import Line
from engine.model.parallel import side_by_side
from engine.model.progress import Progress, silent
from engine.model.timeline import YEARS
from engine.reliability.fast import Probabilities
from engine.reliability.measures import annual, hazard, series

_CHUNK = 1024
_MOST_SEGMENTS = 100_000


@dataclass(frozen=True, eq=False)
class Curves:
    """The last axis is the year. Each probability is that of one such failure or more."""

    pof: Floats
    leak: Floats
    rupture: Floats
    annual: Floats
    """In the year that ends then, given survival until it; there is none for year 0."""
    expected: Floats
    """The expected number of failures to date."""
    this_year: int
    """The current year. Rates start with it, and it takes in all that has gathered before."""

    def __getitem__(self, segment: int) -> "Curves":
        return replace(self, **{k: v[segment] for k, v in vars(self).items() if np.ndim(v)})

    def failure_rate(self, length_m: float) -> Floats:
        """Expected failures per km in the year that ends at each time; none for past years."""
        coming = np.diff(self.expected[self.this_year + 1 :], prepend=0.0)
        return np.append(np.full(self.this_year + 1, np.nan), coming) / (length_m / 1e3)

    def mean_failure_rate(self, length_m: float, until: int) -> float:
        """Expected failures per km and year, from this year until that one."""
        return float(self.expected[until] / (until - self.this_year) / (length_m / 1e3))


@dataclass(frozen=True, eq=False)
class Outlook:
    unrepaired: Curves
    repaired: Curves
    segment_edges_m: Floats
    """Empty where the listing has no distances."""
    segment_of: Ints
    """For each defect; one past the last segment where it has no distance."""
    segments_unrepaired: Curves
    segments_repaired: Curves


def with_repairs(failed: Floats, repair_year: Floats, this_year: int) -> Floats:
    """Defect × year. A repair is done at the start of its year, and the defect keeps what it has
    gathered until then. This year's repairs are taken as done before the line runs at pressure."""
    last = np.minimum(YEARS, repair_year[:, None]).astype(np.intp)
    remains = (repair_year[:, None] > this_year) | (this_year > YEARS)
    return np.take_along_axis(failed, last, axis=1) * remains


def outlook_of(
    line: Line,
    probabilities: Probabilities,
    index: Ints,
    repair_year: Floats,
    segment_m: float,
    progress: Progress,
) -> Outlook:
    """Over the defects that `index` picks."""
    edges = _segment_edges(line, segment_m)
    count = max(len(edges) - 1, 0)
    segment = np.searchsorted(edges[1:-1], line.distance_m, "right")
    segment = np.where(np.isfinite(line.distance_m) & (count > 0), segment, count)
    sums = np.zeros((2, 5, count + 1, len(YEARS)))

    def by_segment(part: Ints) -> tuple[Ints, Floats]:
        present, starts = np.unique(segment[part], return_index=True)
        terms = _terms(probabilities, part, repair_year, line.timeline.this_year)
        return present, np.add.reduceat(terms, starts, axis=2)

    parts = chunks(index[np.argsort(segment[index], kind="stable")], _CHUNK)
    for done, (present, terms) in enumerate(side_by_side(by_segment, parts)):
        progress(done * _CHUNK / len(index))
        sums[:, :, present] += terms
    return Outlook(
        unrepaired=_curves(sums[0].sum(axis=1), line),
        repaired=_curves(sums[1].sum(axis=1), line),
        segment_edges_m=edges,
        segment_of=segment.astype(np.int32),
        segments_unrepaired=_curves(sums[0, :, :count], line),
        segments_repaired=_curves(sums[1, :, :count], line),
    )


def curves_of(
    line: Line,
    probabilities: Probabilities,
    index: Ints,
    repair_year: Floats,
    progress: Progress = silent,
) -> tuple[Curves, Curves]:
    """Some defects as one system: without, and with, their repairs."""
    sums = np.zeros((2, 5, len(YEARS)))
    for done, part in enumerate(chunks(index, _CHUNK)):
        progress(done * _CHUNK / len(index))
        sums += _terms(probabilities, part, repair_year, line.timeline.this_year).sum(axis=2)
    return _curves(sums[0], line), _curves(sums[1], line)


def _terms(found: Probabilities, index: Ints, repair_year: Floats, this_year: int) -> Floats:
    """What adds up over defects: without and with repairs × Curves' fields × defect × year."""
    left = [found.failed[index], found.ruptured[index]]
    mended = [with_repairs(p, repair_year[index], this_year) for p in left]
    terms = np.zeros((2, 5, len(index), len(YEARS)))
    for side, (failed, ruptured) in zip(terms, (left, mended), strict=True):
        side[:3] = hazard(failed), hazard(np.maximum(failed - ruptured, 0)), hazard(ruptured)
        side[4] = failed
    terms[:, 3, :, 1:] = hazard(annual(left[0]))
    terms[1, 3] *= repair_year[index, None] >= YEARS
    return terms


def _curves(sums: Floats, line: Line) -> Curves:
    pof, leak, rupture, yearly = series(sums[:4])
    yearly[..., 0], now = np.nan, line.timeline.this_year
    # Rounding in the difference that gives the leaks must not make them fall with time.
    leak[..., now:] = np.maximum.accumulate(leak[..., now:], axis=-1)
    return Curves(pof, leak, rupture, yearly, sums[4], now)


def _segment_edges(line: Line, segment_m: float) -> Floats:
    """At whole multiples of the length. The launcher's few negative metres join the first."""
    if not line.length_m > 0:
        return np.empty(0)
    segment_m *= math.ceil(line.length_m / segment_m / _MOST_SEGMENTS)
    start = 0.0 if -segment_m < line.start_m < 0 else line.start_m
    inner = np.arange(math.floor(start / segment_m) + 1, math.ceil(line.end_m / segment_m))
    return np.concatenate([[line.start_m], inner * segment_m, [line.end_m]])
