"""What a later inspection would report: a median and a 90 % interval."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from engine.growth.forecast import Forecast
from engine.model.arrays import Floats, Ints, chunks
from engine.model.parallel import side_by_side

SHARES = (0.05, 0.5, 0.95)


@dataclass(frozen=True, eq=False)
class Band:
    """In percent of the wall."""

    low: Floats
    median: Floats
    high: Floats


def band_of(
    forecast: Forecast, wall_mm: Floats, years: float, index: Ints, reported: bool = True
) -> Band:
    """Growth, today's sizing error and, if reported, as much again for the later tool."""
    found = np.full((3, len(wall_mm)), np.nan)
    shares = np.array(SHARES)[:, None]

    def work(some: Ints) -> None:
        nodes, wall = forecast.nodes(some, np.array([years]), 0.1), wall_mm[some]
        sd = np.maximum(forecast.depth_sd_mm[some, None], 1e-3) * np.sqrt(1 + reported)
        middle, step = np.tile(wall / 2, (3, 1)), wall / 4
        for _ in range(12):
            under = (nodes.weight * ndtr((middle[..., None] - nodes.depth_mm[..., 0]) / sd)).sum(-1)
            middle, step = middle + np.where(under < shares, step, -step), step / 2
        found[:, some] = np.where(np.isnan(under), np.nan, 100 * middle / wall)

    list(side_by_side(work, chunks(index, 4096)))
    return Band(*found[:, index])
