"""The fast path: the probability of failure by year for whole lines, without sampling.

Defects that share a kind of pipe, a load and a sizing error share a table (see _tables). Each
defect then needs only a sum over the nodes of its growth.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.model.arrays import Floats, Ints, chunks
from engine.model.parallel import side_by_side
from engine.model.progress import Progress, silent
from engine.reliability import _kernels
from engine.reliability._load import load_of
from engine.reliability._tables import HALF_LENGTH, CriticalDepths, Tables, resolution
from engine.reliability.problem import Problem

_CHUNK, _TASK = 128, 1024
# Steps, in the log, to which values are rounded so that defects share tables. At a probability of
# 1e-8 none costs more than about 1 %.
_SLENDERNESS_STEP, _DEPTH_SD_STEP, _LENGTH_SD_STEP = 0.2, 5e-4, 0.03
_LEVELS_PER_LOAD_SD = 10
_USUAL_DEPTH_SD = 0.075


@dataclass(frozen=True, eq=False)
class Probabilities:
    """Defect × year: the probability of having failed by then, and of having done so by rupture."""

    failed: Floats
    ruptured: Floats
    calls: int = 0
    """Evaluations of the burst pressure."""


def fast_path(
    problem: Problem,
    index: Ints,
    years: Floats,
    progress: Progress = silent,
    fineness: float = 1.0,
) -> Probabilities:
    """For the defects that `index` picks; the other rows of the result are NaN."""
    shape = len(problem.od_mm), len(years)
    result = Probabilities(np.full(shape, np.nan, np.float32), np.full(shape, np.nan, np.float32))
    done, calls = 0, {}

    def check(_: float = 0.0) -> None:
        progress(done / len(index))

    def tasks() -> Iterator[tuple[_Group, Ints]]:
        for group in _groups(problem, index, check, fineness):
            calls[group.tables] = group.tables.calls
            yield from ((group, rows) for rows in chunks(np.arange(len(group.index)), _TASK))

    def work(task: tuple[_Group, Ints]) -> int:
        for part in chunks(task[1], _CHUNK):
            _sum_over_growth(problem, task[0], part, years, result)
        return len(task[1])

    for count in side_by_side(work, tasks()):
        done += count
        check()
    return replace(result, calls=sum(calls.values()))


@dataclass(frozen=True, eq=False)
class _Group:
    """Defects that lie between the same two finished tables."""

    index: Ints
    blend: Floats
    tables: Tables
    pair: tuple[Floats, Floats]
    resolution: float


def _rounded(values: Floats, log_step: float) -> Floats:
    return np.exp(np.round(np.log(np.maximum(values, 1e-9)) / log_step) * log_step)


def _by(members: Ints, *keys: Floats) -> Iterator[Ints]:
    """The members, split by their keys, in rising order."""
    members = members[np.lexsort([key[members] for key in reversed(keys)])]
    changes = np.any([np.diff(key[members]) != 0 for key in keys], axis=0)
    return iter(np.split(members, np.flatnonzero(changes) + 1) if len(members) else [])


def _groups(problem: Problem, index: Ints, check: Progress, fineness: float) -> Iterator[_Group]:
    method, scatter, load = (
        problem.method,
        problem.scatter,
        load_of(problem.method, problem.scatter),
    )
    od, wall = problem.od_mm[index], problem.wall_mm[index]
    unit_length = np.sqrt(od * wall)
    sound = method.burst_mpa(od, wall, 0.0, 0.0, problem.strength_mpa[index])
    level = np.log(problem.pressure_mpa[index] / sound)
    slenderness = _rounded(od / wall, _SLENDERNESS_STEP / fineness**4)
    depth_sd = _rounded(problem.forecast.depth_sd_mm[index] / wall, _DEPTH_SD_STEP / fineness**4)
    length_sd = _rounded(
        problem.forecast.length_sd_mm[index] / unit_length, _LENGTH_SD_STEP / fineness**4
    )
    halvings = np.maximum(np.ceil(np.log2(_USUAL_DEPTH_SD / depth_sd)), 0)

    for pipe in _by(np.arange(len(index)), slenderness, halvings):
        shortest, longest = problem.length_range_mm
        tables = Tables(
            method,
            scatter,
            load,
            float(slenderness[pipe[0]]),
            float(_USUAL_DEPTH_SD / 2 ** halvings[pipe[0]]),
            (shortest / unit_length[pipe].max(), longest / unit_length[pipe].min()),
            fineness,
        )
        levels, below, blend = _levels(level[pipe], load.sd / _LEVELS_PER_LOAD_SD)
        store = _Store(tables, levels, check)
        for part in _by(np.arange(len(pipe)), below, depth_sd[pipe], length_sd[pipe]):
            first, number = pipe[part[0]], int(below[part[0]])
            sds = float(depth_sd[first]), float(length_sd[first])
            store.forget_below(number)
            table = store.table(number, *sds)
            pair = table, (store.table(number + 1, *sds) if blend[part].any() else table)
            smooth = resolution(sds[0], scatter) / fineness
            yield _Group(index[pipe[part]], blend[part], tables, pair, smooth)


def _levels(level: Floats, step: float) -> tuple[Floats, Floats, Floats]:
    """The loads to tabulate, and each defect's place among them: a whole part and a fraction.

    A line at one pressure needs one table; one whose pressure varies needs an even ladder.
    """
    exact, which = np.unique(level.round(9), return_inverse=True)
    if len(exact) <= 2 + np.ptp(level) / max(step, 1e-12):
        return exact, which.astype(float), np.zeros(len(level))
    rungs = np.floor(level / step)
    ladder = np.arange(rungs.min(), rungs.max() + 2) * step
    return ladder, rungs - rungs.min(), level / step - rungs


class _Store:
    """Builds each table when it is first needed, and keeps those of the current two levels."""

    def __init__(self, tables: Tables, levels: Floats, check: Progress) -> None:
        self._tables, self._levels, self._check = tables, levels, check
        self._margins = list(tables.margins()) if len(levels) > 1 else tables.margins()
        self._critical: dict[int, CriticalDepths] = {}
        self._sized: dict[int, tuple[float, Floats]] = {}

    def forget_below(self, number: int) -> None:
        self._critical = {n: kept for n, kept in self._critical.items() if n >= number}
        self._sized = {n: kept for n, kept in self._sized.items() if n >= number}

    def table(self, number: int, depth_sd: float, length_sd: float) -> Floats:
        tables = self._tables
        if number not in self._critical:
            level = float(self._levels[number])
            self._critical[number] = tables.critical_depths(level, self._margins, self._check)
        if number not in self._sized or self._sized[number][0] != depth_sd:
            self._sized[number] = (
                depth_sd,
                tables.with_depth_error(self._critical[number], depth_sd),
            )
        return tables.with_length_error(self._sized[number][1], length_sd)


def _sum_over_growth(
    problem: Problem, group: _Group, part: Ints, years: Floats, result: Probabilities
) -> None:
    index, tables = group.index[part], group.tables
    nodes = problem.forecast.nodes(index, years, group.resolution)
    if not np.isfinite(nodes.depth_mm.sum() + nodes.length_mm.sum()):  # The kernel has no checks.
        raise ValueError("the forecast gave a size that is not a number")
    wall = problem.wall_mm[index]
    failed, ruptured = np.zeros((2, len(index), len(years)))
    _kernels.sum_over_growth(
        nodes.depth_mm,
        nodes.length_mm,
        nodes.weight,
        1 / (wall * tables.row_step),
        HALF_LENGTH * np.sqrt(problem.od_mm[index] * wall),
        float(tables.columns[0]),
        tables.columns_per_unit,
        *group.pair,
        group.blend[part],
        problem.rupture_length_mm[index],
        problem.forecast.length_sd_mm[index],
        failed,
        ruptured,
    )
    result.failed[index] = np.minimum(failed.cumsum(axis=1), 1.0)
    result.ruptured[index] = np.minimum(ruptured.cumsum(axis=1), 1.0)
