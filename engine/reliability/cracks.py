"""The probability that a crack has failed by year: a limit state for the samplers, and a fast path.

A crack has failed when its depth reaches the wall, or when model error × failure pressure is at
most the pressure. Its depth error moves it along its own path of growth, and one factor on the
rate stands for all that is uncertain about growth. Each variable is drawn once for the whole life.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from engine.growth.fatigue import Paths, interpolate
from engine.methods.cracks import CrackMethod
from engine.model.arrays import Floats, Ints, chunks
from engine.model.crack import CrackSettings
from engine.model.progress import Progress, silent
from engine.model.random_variable import RandomVariable, normal_nodes
from engine.model.settings import Settings
from engine.reliability.fast import Probabilities
from engine.reliability.limit_state import LimitState
from engine.strength.crack import Crack

NAMES = ("depth", "growth", "model error", "pressure", "wall", "strength", "toughness", "length")
_SHAPING = NAMES[4:]
_CHUNK, _TIMES, _SECANT_SCORE = 128, 40, 1.5
_NEARLY_THROUGH, _MOST_LENGTH_COV = 0.9999, 0.5


@dataclass(frozen=True, kw_only=True, eq=False)
class CrackProblem:
    """Arrays have one entry for each crack."""

    method: CrackMethod
    crack: Crack
    paths: Paths
    pressure_mpa: Floats
    depth_sd_mm: Floats
    length_sd_mm: Floats
    pipe: Settings
    settings: CrackSettings

    @property
    def load(self) -> RandomVariable:
        return RandomVariable(1.0, self.pipe.pressure_cov, "gumbel").scaled(self.pipe.pressure_bias)

    def log_capacity(self, index: Ints, depth_mm: Floats, length_mm: Floats, **u: Floats) -> Floats:
        """Over the stated pressure, before model error. Variables with no score are at their
        medians. The index is a column, and depth keeps its share of the wall."""
        crack, pipe = self.crack.take(index), self.pipe
        wall = np.maximum(1 + pipe.wall_cov * u.get("wall", 0.0), 0.1) * crack.wall_mm
        strength = RandomVariable(1.0, pipe.strength_cov, "lognormal").scaled(pipe.strength_bias)
        steel = strength.at(u.get("strength", 0.0))
        tough = np.exp(self.settings.toughness_cov * u.get("toughness", 0.0))
        length_cov = np.minimum(self.length_sd_mm[index] / crack.length_mm, _MOST_LENGTH_COV)
        drawn = replace(
            crack,
            wall_mm=wall,
            depth_mm=np.minimum(depth_mm / crack.wall_mm, _NEARLY_THROUGH) * wall,
            length_mm=length_mm * np.exp(length_cov * u.get("length", 0.0)),
            smys_mpa=crack.smys_mpa * steel,
            smts_mpa=crack.smts_mpa * steel,
            toughness=crack.toughness * tough,
            fad_toughness=crack.fad_toughness * tough,
        )
        burst = self.settings.crack_model_median * self.method.burst_mpa(drawn)
        return np.log(np.maximum(burst, 1e-6) / np.maximum(self.pressure_mpa[index], 1e-9))


class DrawnCracks:
    """One crack of a problem, for samples × scores in the order of NAMES."""

    def __init__(self, problem: CrackProblem, scores: Floats, row: int = 0) -> None:
        self._problem, self._index = problem, np.array([[row]])
        self._u = u = dict(zip(NAMES, scores.T, strict=True))
        path, settings = problem.paths, problem.settings
        self._depth, self._length, self._years = (
            values[row] for values in (path.depth_mm, path.length_mm, path.years)
        )
        self._first_mm = problem.crack.take(row).depth_mm + problem.depth_sd_mm[row] * u["depth"]
        self._start = np.interp(self._first_mm, self._depth, self._years)
        self._speed = np.exp(settings.fatigue_log_sd * u["growth"])
        load = np.maximum(problem.load.at(u["pressure"]), 1e-9)
        self._luck = settings.crack_model_log_sd * u["model error"] - np.log(load)

    def depth_ratio(self, years: Floats | float) -> Floats:
        reached = self._start + self._speed * years
        return np.interp(reached, self._years, self._depth) / self._depth[-1]

    def margins(self, years: Floats | float) -> Floats:
        """Samples × (burst, through the wall)."""
        wall, reached = self._depth[-1], self._start + self._speed * years
        sizes = (np.interp(reached, self._years, each) for each in (self._depth, self._length))
        shaping = {name: self._u[name] for name in _SHAPING}
        burst = self._problem.log_capacity(self._index, *sizes, **shaping)[0] + self._luck
        needed = np.interp(self._years[-1] - self._speed * years, self._years, self._depth)
        through = (needed - np.maximum(self._first_mm, self._depth[0])) / wall
        return np.column_stack([burst, through])


def limit_state(problem: CrackProblem, year: float, row: int = 0) -> LimitState:
    return LimitState(
        lambda scores: DrawnCracks(problem, scores, row).margins(year), NAMES, ("burst", "leak")
    )


def fast_path(problem: CrackProblem, years: Floats, progress: Progress = silent) -> Probabilities:
    """Crack × year, without sampling. Years may be crack × year too, and count from each size.

    Model error, pressure, wall and steel are taken as one nearly lognormal variable. With the
    length error, that gives a critical depth. The depth error and growth are then summed over.
    """
    count, log_sd = len(problem.pressure_mpa), problem.settings.fatigue_log_sd
    years = np.maximum(np.broadcast_to(years, (count, years.shape[-1])), 0.0)
    scores, weights = normal_nodes(0.3, -4.5, 6.0)
    speeds = np.exp(log_sd * scores)
    times = np.append(0.0, np.geomspace(0.05, max(years.max(initial=1), 1) * speeds[-1], _TIMES))
    axis = np.log(times + times[1])
    found = np.empty((2, *years.shape), np.float32)
    for index in chunks(np.arange(count), _CHUNK):
        progress(index[0] / count)
        wanted = np.log(years[index, :, None] * speeds + times[1])
        known = np.broadcast_to(axis, (len(index), len(axis)))
        failed, ruptured = _by_growth(problem, index, times)
        probit = ndtri(np.clip(failed, 1e-30, 1 - 1e-12))
        each = ndtr(interpolate(wanted, known, probit))
        share = interpolate(wanted, known, ruptured / np.maximum(failed, 1e-300))
        found[:, index] = each @ weights, (each * share) @ weights
    failed, ruptured = np.maximum.accumulate(found, axis=-1)
    return Probabilities(failed, np.minimum(ruptured, failed))


def _by_growth(problem: CrackProblem, index: Ints, times: Floats) -> tuple[Floats, Floats]:
    """Crack × time at the median rate: the probability of failure, and of rupture."""
    path, column, crack = problem.paths.take(index), index[:, None], problem.crack
    sizes = path.depth_mm, path.length_mm
    median = problem.log_capacity(column, *sizes)
    weakness = _weakness(problem, column, path, median)
    scores, weights = normal_nodes(0.2, -7.0, 4.6)
    wanted = np.broadcast_to(scores, (len(index), len(scores)))
    critical, length, strength = (
        interpolate(wanted, weakness, each) for each in (path.years, path.length_mm, median)
    )
    left = critical[:, None, :] - times[:, None]
    needed = interpolate(left, path.years, path.depth_mm)
    # An error that is narrower than the nodes' spacing would fall between them.
    spacing = np.abs(np.gradient(needed, axis=-1))
    spread = np.maximum(np.maximum(problem.depth_sd_mm[column, None], 0.45 * spacing), 1e-9)
    failed = ndtr((crack.take(column[:, None]).depth_mm - needed) / spread)
    failed[np.broadcast_to(crack.depth_ratio, len(problem.pressure_mpa))[index] >= 1] = 1.0
    failed[left <= path.years[:, :1, None]] = 1.0
    at_failure = crack.take(column).sized(0.0, length)
    # Whatever made the crack weaker than predicted makes its slit weaker too.
    felt = problem.pressure_mpa[column] * np.exp(np.maximum(strength, 0.0))
    runs = problem.method.ruptures(at_failure, felt)
    return failed @ weights, np.einsum("ctn,cn->ct", failed, runs * weights)


def _weakness(problem: CrackProblem, column: Ints, path: Paths, median: Floats) -> Floats:
    """Crack × node: the probability that a crack of that size bursts, as a normal score."""
    loads, chances = problem.load.nodes(0.25, -5.0, 8.0)
    logs = np.log(np.maximum(loads, 1e-9))
    mean = chances @ logs
    variance = problem.settings.crack_model_log_sd**2 + chances @ (logs - mean) ** 2
    sizes = path.depth_mm, path.length_mm
    for name in ("wall", "strength", "toughness"):
        lower = problem.log_capacity(column, *sizes, **{name: np.array(-_SECANT_SCORE)})
        variance = variance + ((lower - median) / _SECANT_SCORE) ** 2
    spread, bursts = np.sqrt(variance), np.zeros(median.shape)
    # Cornish and Fisher's first term, for the long upper tail of the pressure.
    skew = np.minimum(chances @ (logs - mean) ** 3 / spread**3, 0.3) / 6
    for score, weight in zip(*normal_nodes(1.0, -3.0, 5.0), strict=True):
        z = (problem.log_capacity(column, *sizes, length=score) - mean) / spread
        bursts += weight * ndtr(skew * (np.minimum(z**2, 64.0) - 1) - z)
    return np.maximum.accumulate(ndtri(np.clip(bursts, 1e-30, 1 - 1e-12)), axis=1)
