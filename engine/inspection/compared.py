"""The comparison of all of a project's runs, top to bottom."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from engine.inspection.alignment import align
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
class Compared:
    """Tuples are by run, oldest first, unless they say otherwise."""

    project: Project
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

    @property
    def runs(self) -> tuple[Run, ...]:
        return self.project.runs

    def years(self) -> Floats:
        """Of each run, from the newest: zero or less. NaN without a date."""
        days = [run.date.toordinal() if run.date else np.nan for run in self.runs]
        return (np.array(days, float) - days[-1]) / DAYS_PER_YEAR

    def to_newest(self, run: int, distance_m: Floats) -> Floats:
        return _to_newest(self.pairs, run, distance_m)

    def covered(self) -> np.ndarray:
        """By track and run: whether that run passed through this very pipe."""
        covered = np.ones(self.tracks.count.shape, bool)
        at, unbroken = self.tracks.at_m, np.ones(len(self.tracks), bool)
        covered[:, :-1] = False
        for pair in self.pairs[::-1]:
            unbroken = unbroken & pair.alignment.shares(at)
            covered[:, pair.old], at = unbroken, pair.alignment.to_old(at)
        return covered | (self.tracks.count > 0)


def compare(
    project: Project, progress: Progress = silent, previous: Compared | None = None
) -> Compared | None:
    """None if there is nothing to compare: one run, and no dig. Unchanged steps are reused.

    Runs that cannot be aligned give a `failure`, since the newest can still be assessed.
    """
    if not project.runs or (len(project.runs) == 1 and not all_digs(project)):
        return None
    if previous and _inputs(previous.project) == _inputs(project):
        return previous
    runs, settings, wall = project.runs, project.settings, usual(project.runs, "wall_mm")
    readings = tuple(readings_of(run, settings, wall) for run in runs)
    try:
        every, failure, failed_pair = _pairs(project, readings, progress, previous), "", -1
    except AlignmentError as error:
        every, failure, failed_pair = (), str(error), error.old_run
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
        failure, failed_pair,
    )  # fmt: skip


def _inputs(project: Project) -> tuple[object, ...]:
    settings = [project.settings.given.get(key) for key in _SETTINGS]
    return project.runs, project.comparison, project.records.measurements, settings


def _to_newest(pairs: tuple[RunPair, ...], run: int, distance_m: Floats) -> Floats:
    for pair in pairs[run:]:
        distance_m = pair.alignment.to_new(distance_m)
    return distance_m


def _pairs(
    project: Project, readings: tuple[pd.DataFrame, ...], progress: Progress,
    previous: Compared | None,
) -> tuple[RunPair, ...]:  # fmt: skip
    runs, wishes = project.runs, project.comparison
    for old, new in pairwise(runs):
        if old.date and new.date and old.date >= new.date:
            raise AlignmentError(
                f"{old.name} is dated {old.date}, and the later run {new.name} {new.date}. "
                "Correct either date."
            )
    od = diameter_mm(runs, project.settings)
    numbers = [(k, k + gap) for gap in range(1, _MOST_MISSED + 2) for k in range(len(runs) - gap)]
    found: dict[tuple[int, int], RunPair] = {}
    for done, (a, b) in enumerate(numbers):
        step = part(progress, 0.9 * done / len(numbers), 0.9 * (done + 1) / len(numbers))
        tables, kept = (readings[a], readings[b]), _kept(previous, project, a, b, od)
        if kept:
            alignment = kept.alignment
        elif b == a + 1:
            try:
                alignment = align(runs[a], runs[b], wishes.pins, part(step, 0, 0.3))
            except AlignmentError as error:
                error.old_run = a
                raise
        else:
            alignment = found[a, b - 1].alignment.then(found[b - 1, b].alignment)
        learned = (
            kept.learned if kept else learned_from(*tables, alignment, od, part(step, 0.3, 0.6))
        )
        rulings = own_rulings(*tables, wishes.rulings)
        if kept and np.array_equal(kept.rulings, rulings):
            links = kept.links
        else:
            links = links_of(learned, rulings, part(step, 0.6, 1))
        found[a, b] = pair_of(
            (a, b), tables, runs[b], alignment, learned, rulings, links, wishes.options.confidence
        )
    return tuple(found.values())


def _kept(previous: Compared | None, project: Project, a: int, b: int, od: float) -> RunPair | None:
    """The earlier pair of the same listings, if nothing that it learned from has changed."""
    if not previous or previous.project.comparison.pins != project.comparison.pins:
        return None
    if diameter_mm(previous.runs, previous.project.settings) != od:
        return None
    wanted = [id(run.anomalies) for run in project.runs[a : b + 1]]
    for pair in (*previous.pairs, *previous.bridges):
        if [id(run.anomalies) for run in previous.runs[pair.old : pair.new + 1]] == wanted:
            return replace(pair, old=a, new=b)
    return None
