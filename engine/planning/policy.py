"""The expected life-cycle cost of one defect, over inspection interval and repair threshold.

Kere and Huang's decision tree. A repair or a failure puts back the defect as it first was, with
its variables drawn anew, and the interval counts from then. Every branch after that repeats the
tree for the life that is left, so a renewal equation sums them for any number of failures.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri

from engine.model.arrays import Floats, Ints
from engine.model.errors import InputError
from engine.model.policy import PolicySettings, check_policy
from engine.model.progress import Progress, part, silent

PARTS = ("inspection", "repair", "failure")
_THRESHOLDS, _BATCHES, _BATCH_POWER = 21, 4, 13
_STEPS, _LEAST_STEPS_A_YEAR = 600, 12
_MOST_FAILED_AT_ONCE = 0.5


class Drawn(Protocol):
    """Samples of one defect. The years are one number, or one for each sample."""

    def depth_ratio(self, years: Floats | float) -> Floats: ...

    def margins(self, years: Floats | float) -> Floats:
        """Samples × modes. It has failed where any is at most zero, and it never heals."""


@dataclass(frozen=True)
class Ageing:
    variables: int
    draw: Callable[[Floats], Drawn]
    """From samples × standard normal scores."""


@dataclass(frozen=True, eq=False)
class Policy:
    """Costs are present values, without that of construction, which no policy changes."""

    settings: PolicySettings
    intervals_years: Ints
    thresholds_pct: Floats
    costs: Floats
    """PARTS × interval × threshold."""
    best: tuple[int, int]
    """Of equal costs, the lowest threshold."""
    error: float
    """The standard error of the best total."""
    counts: Floats
    """The expected numbers of PARTS under the best policy."""
    unattended: float
    """The cost with no inspection at all."""
    failed_by_year: Floats
    """The probability of a first failure if nothing is done, from year 0."""
    seed: int
    acceptable_pct: float = math.inf
    """The largest depth that passes today, where it is known. Cost alone takes no account of it."""

    @property
    def total(self) -> Floats:
        return self.costs.sum(axis=0)


@dataclass(frozen=True, eq=False)
class _Lives:
    weight: Floats
    failure_years: Floats
    depth_pct: Floats
    """Whole year × sample."""

    def batch(self, number: int) -> "_Lives":
        rows = slice(number * (size := len(self.weight) // _BATCHES), (number + 1) * size)
        weight = self.weight[rows]
        return _Lives(weight / weight.sum(), self.failure_years[rows], self.depth_pct[:, rows])


def cheapest_policy(
    ageing: Ageing, settings: PolicySettings, seed: int = 0, progress: Progress = silent
) -> Policy:
    """No inspection falls on the last day of the service life."""
    check_policy(settings)
    life = settings.service_years
    lives = _lives(ageing, life, seed, part(progress, 0.0, 0.5))
    failed = np.array([lives.weight @ (lives.failure_years <= year) for year in range(life + 1)])
    if failed[0] > _MOST_FAILED_AT_ONCE:
        raise InputError(
            "The defect is more likely than not to fail at once, so no inspection can help. "
            "Repair it, or lower the pressure."
        )
    intervals = np.arange(settings.shortest_years, settings.longest_years + 1)
    highest = settings.highest_pct or (20.0 if settings.example else 80.0)
    thresholds = np.linspace(0.0, highest, _THRESHOLDS)
    prices = np.array([settings.inspection_cost, settings.repair_cost, settings.failure_cost])
    rate, by_interval = settings.discount_pct / 100, []
    for number, interval in enumerate(intervals.tolist()):
        progress(0.5 + 0.5 * number / len(intervals))
        by_interval.append(
            _expected(_first_cycle(lives, interval, thresholds, settings), life, rate)
        )
    costs = prices[:, None, None] * np.stack(by_interval, axis=1)
    total = costs.sum(axis=0)
    row, column = divmod(int(np.argmax(total <= total.min() * (1 + 1e-9))), _THRESHOLDS)

    def cycle(of: _Lives, interval: int = int(intervals[row])) -> Floats:
        return _first_cycle(of, interval, thresholds[[column]], settings)

    batches = np.concatenate([cycle(lives.batch(n)) for n in range(_BATCHES)], axis=1)
    return Policy(
        settings=settings,
        intervals_years=intervals,
        thresholds_pct=thresholds,
        costs=costs,
        best=(row, column),
        error=float((prices @ _expected(batches, life, rate)).std(ddof=1) / math.sqrt(_BATCHES)),
        counts=_expected(cycle(lives), life, 0.0)[:, 0],
        unattended=float(prices @ _expected(cycle(lives, life), life, rate)[:, 0]),
        failed_by_year=failed,
        seed=seed,
    )


def _lives(ageing: Ageing, life: int, seed: int, progress: Progress) -> _Lives:
    """Sobol points, of which half are shifted towards early failure and weighted back."""
    from scipy.stats import qmc

    rng = np.random.default_rng(seed)

    def points() -> Floats:
        sobol = qmc.Sobol(ageing.variables, seed=rng).random_base2(_BATCH_POWER)
        return ndtri(np.clip(sobol, 1e-12, 1 - 1e-12))

    pilot = points()
    margin = ageing.draw(pilot).margins(min(life / 4, 5.0)).min(axis=1)
    shift = pilot[np.argsort(margin)[: len(pilot) // 200]].mean(axis=0)
    scores = np.vstack([points() + shift * half for _ in range(_BATCHES) for half in (0, 1)])
    weight = 1 / (1 + np.exp(scores @ shift - shift @ shift / 2))
    drawn = ageing.draw(scores)
    at_once, ever = (~(drawn.margins(years).min(axis=1) > 0) for years in (0.0, float(life)))
    failure_years = np.where(at_once, 0.0, np.inf)
    if (later := ever & ~at_once).any():
        failing, survived, step = ageing.draw(scores[later]), np.zeros(later.sum()), float(life)
        for number in range(14):
            progress(number / 14)
            step /= 2
            survived += step * (failing.margins(survived + step).min(axis=1) > 0)
        failure_years[later] = survived + step / 2
    depth = 100 * np.array([drawn.depth_ratio(float(year)) for year in range(life)])
    return _Lives(weight / weight.sum(), failure_years, depth)


def _first_cycle(
    lives: _Lives, interval: int, thresholds_pct: Floats, settings: PolicySettings
) -> Floats:
    """PARTS × threshold × step: the chance of each event before the first renewal.

    Step n ends at n steps of time. An inspection at its end belongs to it, as a failure within.
    """
    life = settings.service_years
    per_year = max(_STEPS // life, _LEAST_STEPS_A_YEAR)
    events = np.zeros((len(PARTS), len(thresholds_pct), life * per_year + 1))
    step = np.ceil(np.minimum(lives.failure_years, life + 1) * per_year).astype(np.intp)
    unrepaired = np.tile(lives.weight, (len(thresholds_pct), 1))
    for year in range(interval, life, interval):
        standing, depth = step > year * per_year, lives.depth_pct[year]
        excess = depth - thresholds_pct[:, None]
        sd = settings.reading_sd_pct
        chance = (ndtr(excess / sd) if sd else excess >= 0) * standing
        if settings.detected_pct:
            chance = chance * (1 - 0.1 ** (np.maximum(depth, 0.0) / settings.detected_pct))
        repaired = unrepaired * chance
        events[:2, :, year * per_year] = unrepaired @ standing, repaired.sum(axis=1)
        unrepaired -= repaired
    for failures, weights in zip(events[2], unrepaired, strict=True):
        failures[:] = np.bincount(step, weights, len(failures))[: len(failures)]
    return events


def _expected(cycle: Floats, life: int, rate: float) -> Floats:
    """PARTS × threshold: the discounted number of each event over the whole service life."""
    years = np.linspace(0.0, life, cycle.shape[-1])
    inspections, repairs = cycle[:2] * (1 + rate) ** -years
    failures = cycle[2] * (1 + rate) ** -np.maximum(years - years[1] / 2, 0.0)
    # With n steps left, an inspection at the very end is not made.
    own = np.cumsum([inspections, repairs, failures], axis=-1)
    own[:2] -= inspections, repairs
    # A failure within step k leaves between n - k and n - k + 1 steps. The latter has the same
    # number of inspections.
    renews = repairs.copy()
    renews[:, 0] += failures[:, 0]
    renews[:, :-1] += failures[:, 1:]
    own, backwards = own.transpose(1, 0, 2), renews[:, ::-1, None].copy()
    value, last = np.zeros(own.shape), len(years) - 1
    for left in range(1, last + 1):
        later = (value[:, :, :left] @ backwards[:, last - left : last])[:, :, 0]
        value[:, :, left] = (own[:, :, left] + later) / (1 - renews[:, :1])
    return value[:, :, last].T
