"""An axial surface crack in its pipe, and the toughness that Charpy energy stands for."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.model.arrays import Bools, Numbers, rows_of

MODULUS_MPA = 207_000.0
CHARPY_AREA_MM2 = 80.0
ELLIPSE = math.pi / 4
LEAST_TOUGHNESS = 20.0
"""MPa √m: the floor of the master curve for ferritic steel."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Crack:
    """One or many: numbers, or arrays that broadcast together. Toughness is in MPa √m."""

    od_mm: Numbers
    wall_mm: Numbers
    depth_mm: Numbers
    length_mm: Numbers
    smys_mpa: Numbers = np.nan
    smts_mpa: Numbers = np.nan
    toughness: Numbers = np.nan
    """For Ln-Sec, which is calibrated on a far higher K from Charpy energy than the diagram."""
    fad_toughness: Numbers = np.nan
    fullness: float = ELLIPSE
    """Its area over depth × length."""
    inside: Bools | bool = False
    in_seam: Bools | bool = False
    """One that may be brittle."""
    residual_mpa: Numbers = 0.0

    def take(self, index: Any) -> "Crack":
        """Some of the rows. An index shaped as a column makes room for a second axis."""
        return rows_of(self, index)

    def sized(self, depth_mm: Numbers, length_mm: Numbers) -> "Crack":
        return replace(self, depth_mm=depth_mm, length_mm=length_mm)

    @property
    def depth_ratio(self) -> Numbers:
        return np.clip(self.depth_mm / self.wall_mm, 0.0, 1.0)

    @property
    def aspect(self) -> Numbers:
        """a / c: depth over half the length."""
        return 2 * self.depth_mm / self.length_mm


def ng18_toughness(charpy_j: Numbers) -> Numbers:
    """K² = Cv E / Ac, from the energy of a full-size specimen.

    >>> round(float(ng18_toughness(20)), 1)
    227.5
    """
    return np.sqrt(charpy_j * MODULUS_MPA / CHARPY_AREA_MM2)


def upper_shelf_toughness(charpy_j: Numbers, yield_mpa: Numbers) -> Numbers:
    """Rolfe and Novak. Their line reaches zero at a few joules, so it is held at the floor."""
    squared = np.maximum(0.646 * charpy_j / yield_mpa - 0.00635, 0.0)
    return np.maximum(yield_mpa * np.sqrt(squared), LEAST_TOUGHNESS)


def transition_toughness(charpy_j: Numbers, wall_mm: Numbers) -> Numbers:
    """The lower bound of BS 7910 Annex J."""
    above = np.maximum(12 * np.sqrt(charpy_j) - LEAST_TOUGHNESS, 0.0)
    return above * (25 / wall_mm) ** 0.25 + LEAST_TOUGHNESS
