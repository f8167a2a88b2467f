"""The comparison of all of a project's runs, top to bottom."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from engine.inspection.alignment import Alignment, align
from engine.inspection.calibration import Calibration, calibration_of
from engine.inspection.digs import all_digs, digs_of
from engine.inspection.pair import RunPair, learned_from, links_of, own_rulings, pair_of
from engine.inspection.performance import Agreement, Performance, agreement_of, performance_of
from engine.inspection.readings import diameter_mm, readings_of, usual
from engine.inspection.tracks import Tracks, tracks_of
from engine.model.arrays import Floats
from engine.model.comparison import AlignmentError
from engine.model.progress import Progress, part, silent
from engine.model.project import Project
from engine.model.run import Run
from engine.model.timeline import DAYS_PER_YEAR

_SETTINGS = ("od_mm", "wall_mm", "depth_tolerance", "tolerances", "certainty_pct")
# A track may miss so many runs in a row.
_MOST_MISSED = 2


@dataclass(frozen=True, eq=False)
class LeftOut:
    """An older run that cannot be aligned, while others can."""

    number: int
    later: int
    """Its position in the given project, and that of the run with which it was tried."""
    why: str
    readings: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Compared:
    """Tuples are by run, oldest first, unless they say otherwise."""

    project: Project
    """Without the runs that are left out."""
    readings: tuple[pd.DataFrame, ...]
    """See engine.inspection.readings."""
    pairs: tuple[RunPair, ...]
    """Of consecutive runs. There are none for one run, or after a failure."""
    bridges: tuple[RunPair, ...]
    """Of runs further apart, which carry a track over a run that missed it."""
    at_m: tuple[Floats, ...]
    """Each row's place on the newest run's odometer."""
    tracks: Tracks
    agreements: tuple[Agreement | None, ...]
    """By pair."""
    tools: tuple[Performance, ...]
    calibration: Calibration | None
    failure: str
    """Why the runs could not be aligned, or empty."""
    failed_pair: int
    given: Project
    numbers: tuple[int, ...]
    """Each run's position in the given project."""
    left_out: tuple[LeftOut, ...]

    @property
    def runs(self) -> tuple[Run, ...]:
        return self.project.runs

    def years(self) -> Floats:
        """Of each run, from the newest: zero or less. NaN without a date."""
        days = [run.date.toordinal() if run.date else np.nan for run in self.runs]
        return (np.array(days, float) - days[-1]) / DAYS_PER_YEAR

    def placed(self, run: int, onto: int, length_m: Floats) -> tuple[Floats, Floats]:
        """The middles and clocks of a run's boxes of those lengths, as a later or an earlier run
        would list them. `onto` is not the oldest."""
        at, clock = (self.readings[run][name].to_numpy() for name in ("distance_m", "clock_h"))
        if run < onto:
            share = self.pairs[run].learned.frame.to_middle[0]
            at = at + share * length_m * (-1 if self.pairs[run].alignment.opposite else 1)
        else:
            at = at + self.pairs[run - 1].learned.frame.to_middle[1] * length_m
        for pair in self.pairs[run:onto]:
            at = pair.alignment.to_new(at)
            clock = pair.learned.frame.old_clock(at, clock)
        for pair in self.pairs[onto:run][::-1]:
            clock = pair.learned.frame.back_clock(at, clock)
            at = pair.alignment.to_old(at)
        return at, clock

    def covered(self) -> np.ndarray:
        """By track and run: whether that run passed through this very pipe."""
        covered, at, same = self.tracks.count > 0, self.tracks.at_m, []
        for pair in self.pairs[::-1]:
            same.append((pair, pair.alignment.shares(at)))
            at = pair.alignment.to_old(at)
        # From each run that reports the track, back and then forwards while the pipe is the same.
        for pair, shared in same:
            covered[:, pair.old] |= covered[:, pair.new] & shared
        for pair, shared in same[::-1]:
            covered[:, pair.new] |= covered[:, pair.old] & shared
        return covered


def compare(
    project: Project, progress: Progress = silent, previous: Compared | None = None
) -> Compared | None:
    """None if there is nothing to compare: one run, and no dig. Unchanged steps are reused.

    An older run that cannot be aligned is left out. If none can, that gives a `failure`, since the
    newest can still be assessed.
    """
    if not project.runs or (len(project.runs) == 1 and not all_digs(project)):
        return None
    if previous and _inputs(previous.given) == _inputs(project):
        return previous
    runs, settings, wall = project.runs, project.settings, usual(project.runs, "wall_mm")
    readings = tuple(readings_of(run, settings, wall) for run in runs)
    given, numbers, failure, failed_pair = project, tuple(range(len(runs))), "", -1
    every: tuple[RunPair, ...] = ()
    try:
        aligned, left_out = _aligned(project, readings, part(progress, 0, 0.25), previous)
    except AlignmentError as error:
        left_out, failure, failed_pair = (), str(error), error.old_run
    else:
        numbers = (*aligned, len(runs) - 1)
        runs, readings = tuple(runs[k] for k in numbers), tuple(readings[k] for k in numbers)
        project = replace(project, runs=runs) if left_out else project
        step = part(progress, 0.25, 0.9)
        every = _pairs(project, readings, list(aligned.values()), step, previous)
    pairs, certainty = every[: len(runs) - 1], settings.certainty_pct / 100
    at_m = tuple(_to_newest(pairs, k, r["distance_m"].to_numpy()) for k, r in enumerate(readings))
    agreements = tuple(agreement_of(p, readings[p.old], readings[p.new], certainty) for p in pairs)
    tools = tuple(
        performance_of(k, readings, pairs, agreements, digs_of(project, k, table), certainty)
        for k, table in enumerate(readings)
    )
    calibration = None
    if project.comparison.options.calibration == "evidence":
        calibration = calibration_of(tools[-1], agreements[-1] if pairs else None, certainty)
    tracks = tracks_of(readings, at_m, every)
    progress(1.0)
    return Compared(
        project, readings, pairs, every[len(pairs) :], at_m, tracks, agreements, tools, calibration,
        failure, failed_pair, given, numbers, left_out,
    )  # fmt: skip


def _inputs(project: Project) -> tuple[object, ...]:
    settings = [project.settings.given.get(key) for key in _SETTINGS]
    wishes = replace(project.comparison, reviews=())
    return project.runs, wishes, project.records.measurements, settings


def _to_newest(pairs: tuple[RunPair, ...], run: int, distance_m: Floats) -> Floats:
    for pair in pairs[run:]:
        distance_m = pair.alignment.to_new(distance_m)
    return distance_m


def _aligned(
    project: Project, readings: tuple[pd.DataFrame, ...], progress: Progress,
    previous: Compared | None,
) -> tuple[dict[int, Alignment], tuple[LeftOut, ...]]:  # fmt: skip
    """By the position of each older run that has one: its alignment with the next such run."""
    runs = project.runs
    for old, new in pairwise(runs):
        if old.date and new.date and old.date >= new.date:
            raise AlignmentError(
                f"{old.name} is dated {old.date}, and the later run {new.name} {new.date}. "
                "Correct either date."
            )
    found, left_out, later = {}, [], len(runs) - 1
    for done, number in enumerate(reversed(range(later))):
        step = part(progress, done / (len(runs) - 1), (done + 1) / (len(runs) - 1))
        both = runs[number], runs[later]
        try:
            kept = _kept(previous, project, both)
            found[number] = kept.alignment if kept else align(*both, project.comparison.pins, step)
            later = number
        except AlignmentError as error:
            left_out.append(LeftOut(number, later, str(error), readings[number]))
    if left_out and not found:
        failure = AlignmentError(left_out[0].why)
        failure.old_run = left_out[0].number
        raise failure
    return dict(reversed(found.items())), tuple(left_out[::-1])


def _pairs(
    project: Project, readings: tuple[pd.DataFrame, ...], alignments: list[Alignment],
    progress: Progress, previous: Compared | None,
) -> tuple[RunPair, ...]:  # fmt: skip
    runs, wishes = project.runs, project.comparison
    od = diameter_mm(runs, project.settings)
    if previous and diameter_mm(previous.runs, previous.project.settings) != od:
        previous = None
    numbers = [(k, k + gap) for gap in range(1, _MOST_MISSED + 2) for k in range(len(runs) - gap)]
    found: dict[tuple[int, int], RunPair] = {}
    for done, (a, b) in enumerate(numbers):
        step = part(progress, done / len(numbers), (done + 1) / len(numbers))
        tables, kept = (readings[a], readings[b]), _kept(previous, project, runs[a : b + 1])
        if b == a + 1:
            alignment = alignments[a]
        else:
            alignment = found[a, b - 1].alignment.then(found[b - 1, b].alignment)
        learned = kept.learned if kept else learned_from(*tables, alignment, od, part(step, 0, 0.5))
        rulings = own_rulings(*tables, wishes.rulings)
        if kept and np.array_equal(kept.rulings, rulings):
            links = kept.links
        else:
            links = links_of(learned, rulings, part(step, 0.5, 1))
        found[a, b] = pair_of(
            (a, b), tables, runs[b], alignment, learned, rulings, links, wishes.options.confidence
        )
    return tuple(found.values())


def _kept(previous: Compared | None, project: Project, runs: tuple[Run, ...]) -> RunPair | None:
    """The earlier pair that spans the same listings, if the pins are as they were."""
    if not previous or previous.project.comparison.pins != project.comparison.pins:
        return None
    wanted = [id(run.anomalies) for run in runs]
    for pair in (*previous.pairs, *previous.bridges):
        if [id(run.anomalies) for run in previous.runs[pair.old : pair.new + 1]] == wanted:
            return pair
    return None
