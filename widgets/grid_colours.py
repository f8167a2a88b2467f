"""The colour scale of wall thickness: viridis reversed, so that the thinnest wall is brightest.

Its lightness rises steadily, so it reads in grey and with any kind of colour blindness.
"""

import math
from functools import cache

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray

from engine.model.arrays import Floats

GAP_RGB = (190, 190, 190)
STEPS = 255


@cache
def colour_table() -> NDArray[np.uint8]:
    """RGB rows from the thinnest wall to the thickest, and a last one for no reading."""
    scale = pg.colormap.get("viridis").getLookupTable(nPts=STEPS, alpha=False)[::-1]
    return np.vstack([scale, GAP_RGB]).astype(np.uint8)


def colour_range_mm(thickness_mm: Floats, wall_mm: float = math.nan) -> tuple[float, float]:
    """From the least reading to the wall, and at least a fifth of it, so that noise stays dark."""
    least = float(np.fmin.reduce(thickness_mm, axis=None))
    if math.isnan(least):
        return 0.0, wall_mm if wall_mm > 0 else 1.0
    if not wall_mm > least:
        sample = thickness_mm.ravel()[:: 1 + thickness_mm.size // 50_000]
        wall_mm = float(np.nanpercentile(np.append(sample, least), 95))
    return min(least, 0.8 * wall_mm), max(wall_mm, least + 1e-3)


def colour_steps(thickness_mm: Floats, low_mm: float, high_mm: float) -> NDArray[np.uint8]:
    """Each reading's row in the colour table."""
    steps = np.clip((thickness_mm - low_mm) * ((STEPS - 1) / (high_mm - low_mm)), 0, STEPS - 1)
    steps[np.isnan(steps)] = STEPS
    return steps.astype(np.uint8)


def colours(thickness_mm: Floats, low_mm: float, high_mm: float) -> NDArray[np.uint8]:
    """RGB for each reading, along a new last axis."""
    return colour_table()[colour_steps(thickness_mm, low_mm, high_mm)]
