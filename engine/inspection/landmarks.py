"""What a run offers to be aligned on: its welds, or else its fittings and deepest defects."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from engine.model.arrays import Floats, Ints
from engine.model.run import Run

_SAME_WELD_M = 0.15
_COLONY_M = 1.5
# Fittings that every vendor reports, and that do not move.
_FITTINGS = ("valve", r"\btee\b", r"\btap\b|off.?take", "flange", r"^(?!.*field).*bend")


class Basis(StrEnum):
    WELDS = "weld rows"
    IMPLIED = "the welds that the defects' distances imply"
    DEFECTS = "defects and fittings"


@dataclass(frozen=True, eq=False)
class Marks:
    """Places along a run, rising."""

    at_m: Floats
    tags: Ints
    """A row a mark: whether the wall changes, the fitting nearby, whether metal loss is nearby."""
    height_m: Floats
    """The elevation, or NaN."""

    def __len__(self) -> int:
        return len(self.at_m)

    def turned(self) -> "Marks":
        return Marks(-self.at_m[::-1], self.tags[::-1].copy(), self.height_m[::-1].copy())

    def including(self, places_m: Floats) -> "Marks":
        extra = places_m[~is_among(places_m, self.at_m, 0.01)]
        at = np.concatenate([self.at_m, extra])
        tags = np.concatenate([self.tags, np.zeros((len(extra), 3), np.int64)])
        order = np.argsort(at, kind="stable")
        height = np.append(self.height_m, np.full(len(extra), np.nan))
        return Marks(at[order], tags[order], height[order])


def nearest(values: Floats, rising: Floats) -> Ints:
    """For each value, the position of the nearest in a sorted array that is not empty."""
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, values)


def is_among(values: Floats, rising: Floats, within: float) -> np.ndarray:
    if not len(rising):
        return np.zeros(len(values), bool)
    return np.abs(rising[nearest(values, rising)] - values) <= within


def weld_rows(run: Run) -> pd.DataFrame:
    """The welds that have a distance, from upstream. One that is listed twice counts once."""
    welds = run.welds[np.isfinite(run.welds["distance_m"])].sort_values("distance_m", kind="stable")
    return welds[~(welds["distance_m"].diff() < 0.005)]


def implied_welds(run: Run) -> Floats:
    """The upstream weld of each joint that has an anomaly."""
    places = (run.anomalies["distance_m"] - run.anomalies["to_weld_m"]).to_numpy()
    places = np.sort(places[np.isfinite(places)])
    starts = np.flatnonzero(np.diff(places, prepend=-np.inf) > _SAME_WELD_M)
    return places[(starts + np.append(starts[1:], len(places))[: len(starts)] - 1) // 2]


def welds_of(run: Run) -> Floats:
    listed = weld_rows(run)["distance_m"].to_numpy()
    return listed if len(listed) > 1 else implied_welds(run)


def landmarks(old: Run, new: Run, basis: Basis) -> tuple[Marks, Marks]:
    if basis is Basis.WELDS:
        return _weld_marks(old), _weld_marks(new)
    if basis is Basis.IMPLIED:
        return _plain(implied_welds(old)), _plain(implied_welds(new))
    peaks = [colony_peaks(run) for run in (old, new)]
    density = min(len(at) / _extent(at) if len(at) else np.inf for at in peaks)
    marks = []
    for run, at in zip((old, new), peaks, strict=True):
        # A keener tool's extra, shallow defects would only hide the pattern.
        kept = at[: int(1.3 * density * _extent(at)) + 1] if len(at) else at
        marks.append(_plain(np.unique(np.concatenate([kept, _fittings(run)[0]]))))
    return marks[0], marks[1]


def _extent(at_m: Floats) -> float:
    return max(float(np.ptp(at_m)), 1.0)


def _plain(at_m: Floats) -> Marks:
    return Marks(at_m, np.zeros((len(at_m), 3), np.int64), np.full(len(at_m), np.nan))


def _weld_marks(run: Run) -> Marks:
    welds = weld_rows(run)
    marks = _plain(welds["distance_m"].to_numpy(copy=True))
    if len(marks) > 1:
        marks.height_m[:] = welds["elevation_m"]
        marks.tags[:, 0] = welds["wall_mm"].ffill().diff().abs() > 0.3
        places, kinds = _fittings(run)
        marks.tags[nearest(places, marks.at_m), 1] = kinds
        loss = run.anomalies["distance_m"].dropna().to_numpy()
        marks.tags[nearest(loss, marks.at_m), 2] = 1
    return marks


def _fittings(run: Run) -> tuple[Floats, Ints]:
    features = run.features[np.isfinite(run.features["distance_m"])]
    kinds = np.zeros(len(features), np.int64)
    for kind, words in enumerate(_FITTINGS, 1):
        kinds[features["event"].str.contains(words, case=False).to_numpy(bool)] = kind
    return features["distance_m"].to_numpy()[kinds > 0], kinds[kinds > 0]


def colony_peaks(run: Run) -> Floats:
    """The middle of each defect that has no deeper one close by, the deepest first."""
    loss = run.metal_loss()
    at = (loss["distance_m"] + loss["length_mm"].fillna(0) / 2e3).to_numpy()
    depth = loss["depth_pct"].fillna(loss["depth_mm"]).fillna(0).to_numpy()
    order = np.argsort(at)[: np.isfinite(at).sum()]
    at, rank = at[order], np.argsort(np.argsort(-depth[order], kind="stable"))
    if not len(at):
        return at
    ends = np.searchsorted(at, np.column_stack([at - _COLONY_M, at + _COLONY_M]).ravel())
    is_peak = np.minimum.reduceat(np.append(rank, 0), ends)[::2] == rank
    return at[is_peak][np.argsort(rank[is_peak])]
