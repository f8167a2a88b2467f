"""The defects of a run as boxes on the unrolled pipe, and the pairs of them that lie close."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from engine.model.arrays import Floats, Ints, chunks
from engine.model.clock import hours_of, short_way

_MOST_CANDIDATES = 300
_PLACES = 20_000


@dataclass(frozen=True, eq=False)
class Boxes:
    """From upstream, on the newer run's odometer."""

    index: Ints
    """Positions in the run's metal loss."""
    at_m: Floats
    """The listed distance, which may be any point of the box."""
    length_m: Floats
    clock_h: Floats
    width_h: Floats
    shape: Floats
    """Depth, length and width as normal scores within the run, which no tool's bias changes."""
    surface: Ints
    """1 outside, 2 inside, else 0."""

    def __len__(self) -> int:
        return len(self.index)

    def take(self, which: np.ndarray) -> "Boxes":
        return Boxes(*(getattr(self, each.name)[which] for each in fields(self)))

    def moved(self, at_m: Floats, clock_h: Floats) -> "Boxes":
        moved = replace(self, at_m=at_m, clock_h=clock_h % 12)
        return moved.take(np.argsort(at_m, kind="stable"))


def boxes_of(loss: pd.DataFrame, index: Ints, at_m: Floats, od_mm: float) -> Boxes:
    """The given rows of a table with depth_mm, length_mm, width_mm, clock_h and surface."""
    from scipy.stats import rankdata

    sizes = loss[["depth_mm", "length_mm", "width_mm"]].to_numpy()[index]
    scores = np.zeros(sizes.shape)
    for column, known in enumerate(np.isfinite(sizes).T):
        scores[known, column] = ndtri((rankdata(sizes[known, column]) - 0.5) / max(known.sum(), 1))
    length, width = np.nan_to_num(sizes[:, 1:]).clip(1.0).T
    surface = (loss["surface"] == "external") + 2 * (loss["surface"] == "internal")
    boxes = Boxes(
        index, at_m[index], length / 1e3, loss["clock_h"].to_numpy()[index],
        width_hours(width, od_mm), scores, surface.to_numpy(np.int8)[index],
    )  # fmt: skip
    return boxes.moved(boxes.at_m, boxes.clock_h)


def width_hours(width_mm: Floats, od_mm: float) -> Floats:
    return np.minimum(hours_of(width_mm, od_mm), 11.9)


def close_pairs(old: Boxes, new: Boxes, gate_m: float, gate_h: float) -> tuple[Ints, Ints]:
    """Where the middle of the shorter lies within the gates of the longer; at_m is the middle."""
    found = [(np.empty(0, np.int64), np.empty(0, np.int64))]
    for longer, shorter in ((old, new), (new, old)):
        for part in chunks(np.arange(len(longer)), _PLACES):
            at, reach = longer.at_m[part], longer.length_m[part] / 2 + gate_m
            middle = np.searchsorted(shorter.at_m, at)
            low = np.maximum(np.searchsorted(shorter.at_m, at - reach), middle - _MOST_CANDIDATES)
            high = np.minimum(np.searchsorted(shorter.at_m, at + reach), middle + _MOST_CANDIDATES)
            count = high - low
            a = np.repeat(part, count)
            b = np.arange(count.sum()) + np.repeat(low - np.cumsum(count) + count, count)
            excess = longer.length_m[a] - shorter.length_m[b]
            apart = np.abs(short_way(longer.clock_h[a] - shorter.clock_h[b]))
            kept = ~(apart > gate_h + np.abs(longer.width_h[a] - shorter.width_h[b]) / 2)
            kept &= excess > 0 if longer is old else excess >= 0
            found.append((a[kept], b[kept]) if longer is old else (b[kept], a[kept]))
    i, j = np.concatenate(found, axis=1)
    order = np.argsort(old.at_m[i] + new.at_m[j], kind="stable")
    return i[order], j[order]
