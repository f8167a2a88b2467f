"""One defect through any number of runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.inspection.pair import RunPair
from engine.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Tracks:
    """Every metal-loss row of every run is in exactly one track, perhaps alone.

    Arrays are by track and run, and NaN where the run has no row of the track. Where it has several
    (one vendor's pits are another's cluster), they give the group: its deepest, and its whole span.
    """

    of_row: tuple[Ints, ...]
    """For each run, the track of each row of its metal loss."""
    count: Ints
    """The rows that the run has of the track. A cluster that lists its members does not count."""
    deepest: Ints
    """The position of the deepest of them in the run's metal loss, or -1."""
    depth_mm: Floats
    length_mm: Floats
    probability: Floats
    """Of the likeliest link from that run to an earlier one; NaN in the track's first run."""
    at_m: Floats
    """By track, as are the rest: its place on the newest run's odometer."""
    wall_mm: Floats
    surface: np.ndarray
    """As its newest run with a word on it says."""
    manufacturing: np.ndarray

    def __len__(self) -> int:
        return len(self.at_m)

    @property
    def last_run(self) -> Ints:
        return self.count.shape[1] - 1 - (self.count[:, ::-1] > 0).argmax(axis=1)


def tracks_of(
    readings: Sequence[pd.DataFrame], at_m: Sequence[Floats], pairs: Sequence[RunPair]
) -> Tracks:
    """Pairs of consecutive runs come first. The others only join a track's end to a later start."""
    first = np.cumsum([0, *map(len, readings)])
    run = np.repeat(np.arange(len(readings)), np.diff(first))
    stand_in = np.concatenate([table["stand_in"].to_numpy() for table in readings])
    is_outline = stand_in >= 0
    edges = np.array([np.flatnonzero(is_outline), (stand_in + first[run])[is_outline]])
    probability = np.full(first[-1], np.nan)
    for pair in pairs:
        cohort = pair.cohort
        old, new = (cohort[side].to_numpy() + first[getattr(pair, side)] for side in ("old", "new"))
        kept = np.ones(len(cohort), bool)
        if pair.new > pair.old + 1:
            track = _components(edges, first[-1])
            span = pd.Series(run).groupby(track).agg(["min", "max"]).to_numpy()
            kept = (span[track[old], 1] == pair.old) & (span[track[new], 0] == pair.new)
            kept |= cohort["made"].to_numpy()
        edges = np.hstack([edges, [old[kept], new[kept]]])
        np.fmax.at(probability, new[kept], cohort["probability"].to_numpy()[kept])
    track = _components(edges, first[-1])
    shape = (track.max(initial=-1) + 1, len(readings))

    def column(name: str) -> np.ndarray:
        return np.concatenate([table[name].to_numpy() for table in readings])

    def largest(values: Floats) -> Floats:
        found = np.full(shape, np.nan)
        np.fmax.at(found, (track, run), values)
        return found

    depth, start = column("depth_mm"), column("distance_m")
    rising = np.argsort(np.where(is_outline, -2.0, np.nan_to_num(depth, nan=-1.0)), kind="stable")
    deepest, latest = np.full(shape, -1), np.zeros(shape[0], np.int64)
    deepest[track[rising], run[rising]] = rising - first[run[rising]]
    by_run = rising[np.argsort(run[rising], kind="stable")]
    latest[track[by_run]] = by_run
    surface, known = np.full(shape[0], "", object), column("surface")[by_run]
    surface[track[by_run[known != ""]]] = known[known != ""]
    length = column("length_mm")
    span_mm = 1e3 * (largest(start + length / 1e3) + largest(-start))
    count = np.bincount((track * shape[1] + run)[~is_outline], minlength=shape[0] * shape[1])
    return Tracks(
        of_row=tuple(np.split(track, first[1:-1])),
        count=count.reshape(shape),
        deepest=deepest,
        depth_mm=largest(depth),
        length_mm=np.fmax(span_mm.round(6), largest(length)),
        probability=largest(probability),
        at_m=np.concatenate(at_m)[latest],
        wall_mm=column("wall_mm")[latest],
        surface=surface,
        manufacturing=column("manufacturing")[latest],
    )


def _components(edges: Ints, size: int) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if not size:
        return np.empty(0, np.int64)
    graph = coo_array((np.ones(edges.shape[1], bool), tuple(edges)), (size, size))
    return connected_components(graph, directed=False)[1].astype(np.int64)
