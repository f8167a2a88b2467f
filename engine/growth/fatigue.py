"""Growth of surface cracks by Paris' law, da/dN = C ΔK^m, in depth and in length.

A year's cycles act as their sum of n Δσ^m, so their order does not matter: there is no
retardation after an overload. Depth is the variable of integration, since time runs away.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Ints, Numbers, first_below_zero
from engine.model.crack import CrackBasis, check_fatigue
from engine.strength import newman_raju
from engine.strength.crack import Crack

_STEPS_BACK, _STEPS_ON = 16, 48
_SHALLOWEST = 0.005
"""Of the wall. A crack is never taken to be shallower."""
_SLOWEST_MM_YR = 1e-6

Rates = Callable[[Floats, Floats], tuple[Numbers, Numbers]]
"""From depth and length to the growth of the depth, and of each end, in one unit of time."""


def weibull_moment(scale: Numbers, shape: float, m: float) -> Numbers:
    """The mean of Δσ^m."""
    return scale**m * math.gamma(1 + m / shape)


def closed_form_depth_mm(depth_mm: Numbers, damage: Numbers, m: float) -> Floats:
    """Madsen's solution for a constant Y (Kere and Huang, Eq. 15); infinite once it runs away.

    The damage is C Y^m Σ n Δσ^m, with C in mm a cycle for ΔK in MPa √m.
    """
    work, power = damage * newman_raju.root_depth(1.0) ** m, 1 - m / 2
    if power == 0:
        return np.asarray(depth_mm * np.exp(np.minimum(work, 600.0)))
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.maximum(depth_mm**power + power * work, 0.0) ** (1 / power))


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A year's cycles, by rising range."""

    ranges: Floats
    cycles: Floats
    of: str
    """What the ranges are: pressure or hoop stress in MPa, or a share of the pressure."""

    @classmethod
    def weibull(cls, scale_mpa: float, shape: float, cycles: float) -> "Spectrum":
        """The trapezoid rule in the log of the exponential variable, exact to many digits."""
        exponential = np.exp(np.arange(-16.0, 5.0, 0.02))
        weights = 0.02 * exponential * np.exp(-exponential)
        return cls(scale_mpa * exponential ** (1 / shape), cycles * weights, "stress")

    @classmethod
    def of_basis(cls, basis: CrackBasis) -> "Spectrum":
        settings, history = basis.settings, basis.history
        if history:
            cycles = np.array(history.cycles, float) / history.years
            return cls(np.array(history.ranges_mpa, float), cycles, "pressure")
        count = settings.cycles_per_year
        if settings.weibull_scale_mpa:
            return cls.weibull(settings.weibull_scale_mpa, settings.weibull_shape, count)
        of = "pressure" if settings.range_mpa else "share"
        return cls(np.array([settings.range_mpa or 1.0]), np.array([count]), of)

    def stress_per_range(self, crack: Crack, pressure_mpa: Numbers) -> Numbers:
        hoop = newman_raju.hoop_per_pressure(crack)
        return {"stress": 1.0, "pressure": hoop, "share": hoop * pressure_mpa}[self.of]

    def moments(self, m: float) -> Floats:
        """Σ n range^m from each class up, and a last zero."""
        return np.append(np.cumsum((self.cycles * self.ranges**m)[::-1])[::-1], 0.0)


def interpolate(x: Floats, known_x: Floats, known_y: Floats) -> Floats:
    """np.interp for each row, with the first axis of all three as the row."""
    low, high = known_x[:, :1], known_x[:, -1:]
    offset = np.cumsum(high - low + 1, axis=0) - high
    wanted = np.clip(x.reshape(len(x), -1), low, high) + offset
    return np.interp(wanted, (known_x + offset).ravel(), known_y.ravel()).reshape(x.shape)


@dataclass(frozen=True, eq=False)
class Paths:
    """Crack × node: each crack's way from next to nothing, through its size now, to the wall."""

    depth_mm: Floats
    length_mm: Floats
    years: Floats
    """Zero at the size now. Before that the length is held, and the time is negative."""

    def take(self, index: Ints) -> "Paths":
        return Paths(self.depth_mm[index], self.length_mm[index], self.years[index])

    def at(self, years: Floats) -> tuple[Floats, Floats]:
        """Depth and length, for crack × time."""
        depth = interpolate(years, self.years, self.depth_mm)
        return depth, interpolate(years, self.years, self.length_mm)

    def years_until(self, margin: Floats) -> Floats:
        """Until a margin at the nodes first falls below zero, from now on; else infinite."""
        return first_below_zero(margin[:, _STEPS_BACK:], self.years[:, _STEPS_BACK:])


def integrate(rates: Rates, depths_mm: Floats, length_mm: Floats) -> tuple[Floats, Floats]:
    """Time and length at each of crack × depth, by fourth-order Runge-Kutta."""

    def slopes(depth: Floats, length: Floats) -> Floats:
        deeper, longer = rates(depth, length)
        return np.array([1 / deeper, 2 * longer / deeper])

    states = [np.array([np.zeros(len(length_mm)), length_mm])]
    for depth, step in zip(depths_mm.T, np.diff(depths_mm).T, strict=False):
        length = states[-1][1]
        k1 = slopes(depth, length)
        k2 = slopes(depth + step / 2, length + step / 2 * k1[1])
        k3 = slopes(depth + step / 2, length + step / 2 * k2[1])
        k4 = slopes(depth + step, length + step * k3[1])
        states.append(states[-1] + step / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
    time, length = np.stack(states, axis=-1)
    return time, length


def intensities_per_stress(crack: Crack, basis: CrackBasis) -> tuple[Numbers, Numbers]:
    """K at the deepest point and at the surface, for one MPa of hoop stress."""
    if factor := basis.settings.geometry_factor:
        deepest = factor * newman_raju.root_depth(crack.depth_mm)
        return deepest, 0 * deepest
    return newman_raju.intensities(crack)


def yearly_rates(crack: Crack, pressure_mpa: Numbers, basis: CrackBasis) -> Rates:
    """A cycle counts at both points of the front once either passes the threshold."""
    settings, spectrum = basis.settings, Spectrum.of_basis(basis)
    check_fatigue(basis)
    (c, m), stress = settings.paris, spectrum.stress_per_range(crack, pressure_mpa)
    moments, steady = spectrum.moments(m), settings.crack_rate_mm_yr

    def rates(depth_mm: Floats, length_mm: Floats) -> tuple[Numbers, Numbers]:
        deepest, surface = intensities_per_stress(crack.sized(depth_mm, length_mm), basis)
        scale = c * moments[0]
        if settings.threshold:
            least = settings.threshold / np.maximum(stress * np.maximum(deepest, surface), 1e-300)
            scale = c * moments[np.searchsorted(spectrum.ranges, least)]
        deeper = np.maximum(scale * (stress * deepest) ** m + steady, _SLOWEST_MM_YR)
        return deeper, scale * (stress * surface) ** m + steady

    return rates


def paths_of(crack: Crack, pressure_mpa: Numbers, basis: CrackBasis) -> Paths:
    """For one crack, or for arrays with one axis."""
    wall, depth, length = np.broadcast_arrays(
        *np.atleast_1d(crack.wall_mm, crack.depth_mm, crack.length_mm)
    )
    now = np.clip(depth, 1.01 * _SHALLOWEST * wall, wall)
    back = np.linspace((_SHALLOWEST * wall) ** 0.25, now**0.25, _STEPS_BACK + 1, axis=1) ** 4
    on = np.linspace(np.sqrt(now), np.sqrt(wall), _STEPS_ON + 1, axis=1) ** 2
    on[:, 0], on[:, -1] = now, wall
    rates = yearly_rates(crack, pressure_mpa, basis)
    before, _ = integrate(lambda a, length: (rates(a, length)[0], 0.0), back, length)
    after, lengths = integrate(rates, on, length)
    return Paths(
        np.hstack([back[:, :-1], on]),
        np.hstack([np.repeat(length[:, None], _STEPS_BACK, axis=1), lengths]),
        np.hstack([before[:, :-1] - before[:, -1:], after]),
    )
