"""API 579-1/ASME FFS-1 (2016), Parts 4 and 5, for a cylinder under internal pressure."""

import math
from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Numbers
from engine.strength.ratio import strength_ratio
from engine.strength.weakest_run import Stretch, weakest_stretch

FEWEST_READINGS = 15
MAX_COV = 0.10
MIN_REMAINING_RATIO = 0.20
MAX_LAMBDA = 20.0
LEAST_PIPE_WALL_MM = 1.3
FOLIAS = (
    1.0010, -0.014195, 0.29090, -0.096420, 0.020890, -0.0030540, 2.9570e-4, -1.8462e-5, 7.1553e-7,
    -1.5631e-8, 1.4656e-10,
)  # fmt: skip


@dataclass(frozen=True)
class Cylinder:
    """By its design code: pipeline, b31.3 or viii-1."""

    code: str
    od_mm: float
    inside_mm: float
    """Di, with any inside loss and allowance."""
    stress_mpa: float
    """S: the allowable stress times the weld efficiency."""

    @property
    def least_wall_mm(self) -> float:
        return 2.5 if self.code == "viii-1" else LEAST_PIPE_WALL_MM

    def _terms(self, axial: bool) -> tuple[float, float, float]:
        """Each code's least wall is P r / (k S + y P): r, k and y."""
        if self.code == "viii-1":
            return (self.inside_mm / 2, 2, 0.4) if axial else (self.inside_mm / 2, 1, -0.6)
        k = 2 if axial else 1
        return self.od_mm / 2, k, 0.4 * k if self.code == "b31.3" else 0.0

    def required_mm(self, pressure_mpa: float, axial: bool = False) -> float:
        """tC, or tL."""
        r, k, y = self._terms(axial)
        return pressure_mpa * r / max(k * self.stress_mpa + y * pressure_mpa, 1e-9)

    def mawp_mpa(self, wall_mm: float, axial: bool = False) -> float:
        r, k, y = self._terms(axial)
        return k * self.stress_mpa * max(wall_mm, 0.0) / (r - y * max(wall_mm, 0.0))


def code_stress_mpa(code: str, smys_mpa: float, smts_mpa: float, design_factor: float) -> float:
    """The usual basis of each code's allowable stress, for ferritic steel that is not hot."""
    if code == "pipeline":
        return design_factor * smys_mpa
    return float(np.minimum(2 / 3 * smys_mpa, smts_mpa / (3.0 if code == "b31.3" else 3.5)))


def averaging_factor(remaining_ratio: Numbers, allowable_rsf: float) -> Numbers:
    """Q of Part 4."""
    rt = np.clip(remaining_ratio, 0.0, allowable_rsf * (1 - 1e-15))
    q = 1.123 * np.sqrt(((1 - rt) / (1 - rt / allowable_rsf)) ** 2 - 1)
    return np.where(remaining_ratio >= allowable_rsf, 50.0, q)[()]


def window_mean(
    position_mm: Floats, thickness_mm: Floats, length_mm: float, centred: bool = False
) -> tuple[float, float, float]:
    """The lowest mean over a window of that length, and the window's two ends.

    Centred, the window stands on the thinnest point, as in 2007. It never leaves the profile.

    >>> window_mean(np.array([0, 10, 20.0]), np.array([8, 4, 8.0]), 10)
    (5.0, 5.0, 15.0)
    """
    thinnest, first = float(position_mm[thickness_mm.argmin()]), position_mm[0]
    length = float(min(length_mm, position_mm[-1] - first))
    if length < 1e-6:
        return float(thickness_mm.min()), thinnest, thinnest
    x = position_mm + 1e-9 * np.arange(len(position_mm))  # A step's two points are told apart.
    areas = np.append(0, np.cumsum(np.diff(x) * (thickness_mm[:-1] + thickness_mm[1:]) / 2))

    def at(places: Floats) -> Floats:
        return np.interp(places, x, thickness_mm)

    def area_to(places: Floats) -> Floats:
        i = np.clip(np.searchsorted(x, places, "right") - 1, 0, len(x) - 2)
        return areas[i] + (places - x[i]) * (thickness_mm[i] + at(places)) / 2

    starts = np.array([thinnest - length / 2]) if centred else np.append(x, x - length)
    starts = np.unique(np.clip(starts, first, max(x[-1] - length, first)))
    # Between those, the mean is least where the two ends of the window are equally thick.
    slope = at(starts + length) - at(starts)
    i = np.flatnonzero((slope[:-1] < 0) & (slope[1:] > 0))
    starts = np.append(starts, starts[i] + np.diff(starts)[i] * slope[i] / -np.diff(slope)[i])
    means = (area_to(starts + length) - area_to(starts)) / length
    start = round(float(starts[means.argmin()]), 6)
    return round(float(means.min()), 7), start, start + length


def shell_parameter(length_mm: Numbers, inside_mm: Numbers, wall_mm: Numbers) -> Numbers:
    """λ."""
    return 1.285 * length_mm / np.sqrt(inside_mm * wall_mm)


def folias(shell: Numbers) -> Numbers:
    """Mt. Its polynomial dips by 0.02 % below λ = 0.05, and is held level there.

    >>> [round(float(folias(value)), 2) for value in (1, 5, 20, 30)]
    [1.2, 3.09, 24.03, 24.03]
    """
    return np.polynomial.polynomial.polyval(np.clip(shell, 0.05, MAX_LAMBDA), FOLIAS)


def local_rsf(
    depth_mm: Numbers, length_mm: Numbers, inside_mm: Numbers, wall_mm: Numbers
) -> Numbers:
    """Part 5, for a mean depth below the wall tc."""
    bulging = folias(shell_parameter(length_mm, inside_mm, wall_mm))
    return strength_ratio(depth_mm / wall_mm, bulging)


def profile_rsf(position_mm: Floats, depth_mm: Floats, inside_mm: float, wall_mm: float) -> Stretch:
    """Part 5, Level 2: the stretch with the lowest RSF."""
    return weakest_stretch(
        position_mm, depth_mm, lambda depth, length: local_rsf(depth, length, inside_mm, wall_mm)
    )


def reduced_mawp_mpa(mawp_mpa: float, rsf: float, allowable_rsf: float) -> float:
    """MAWPr."""
    return mawp_mpa * min(1.0, rsf / allowable_rsf)


def groove_extent_mm(length_mm: float, width_mm: float, degrees: float) -> tuple[float, float]:
    """Along and round the pipe, of a groove at that angle to the axis."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return length_mm * cos + width_mm * sin, length_mm * sin + width_mm * cos
