"""Repairs by year, grouped into digs.

A dig treats its whole joint, once: it takes place when the joint's first defect falls due, and
nothing in that joint needs another. Only a repair that the user has moved stands apart.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.model.arrays import Bools, Floats, Ints
from engine.model.line import Line
from engine.model.project import Action, Decision
from engine.model.settings import HORIZON_YEARS
from engine.planning.verdicts import Verdicts
from engine.strength.acceptance import Verdict
from engine.strength.clusters import Clusters


@dataclass(frozen=True, eq=False)
class Schedule:
    """One entry for each defect. Years are whole, from the inspection, and infinite for never."""

    year: Floats
    """When a dig treats it."""
    dig: Ints
    """That dig's number, or 0. Digs count from 1: by year, then urgency, then distance."""
    listed: Bools
    """It is a repair in its own right, and not only treated because its joint is open."""
    moved: Bools
    late: Bools
    """The user has moved it past the year in which it falls due."""


def decided(line: Line, decisions: Mapping[int, Decision]) -> tuple[Bools, Floats]:
    """For each defect: whether it is marked done, and the year to which it was moved, or NaN."""
    done, moved_to = np.zeros(len(line), bool), np.full(len(line), np.nan)
    timeline = line.timeline
    places = pd.Index(line.table["id"]).get_indexer(list(decisions)) if decisions else []
    for place, decision in zip(places, decisions.values(), strict=True):
        if place >= 0:
            done[place] = decision.action is Action.DONE
            if decision.year is not None:
                is_now = decision.year <= timeline.assessed.year
                year = timeline.this_year if is_now else decision.year - timeline.inspected.year
                moved_to[place] = min(year, HORIZON_YEARS)
    return done | (done[line.cluster] & (line.cluster >= 0)), moved_to


def schedule_of(
    clusters: Clusters, verdicts: Verdicts, erf: Floats, moved_to: Floats, dig_gap_m: float
) -> Schedule:
    """A cluster is one repair, in its head's joint. The earliest move of any member moves it."""
    line, groups, head = clusters.line, clusters.groups, clusters.standing_for
    moved_to = groups.spread(groups.reduce(np.fmin, moved_to), moved_to)
    line = replace(
        line,
        joint_index=line.joint_index[head],
        distance_m=groups.spread(clusters.boxes.distance_m, line.distance_m),
        length_mm=groups.spread(clusters.boxes.length_mm, line.length_mm),
    )
    is_open = verdicts.verdict != Verdict.REPAIRED
    moved = is_open & np.isfinite(moved_to)
    due = np.floor(verdicts.due_years)
    own = np.where(moved, moved_to, due)

    first_in_joint = np.full(len(line), np.inf)
    np.minimum.at(first_in_joint, line.joint_index, own)
    year = np.where(moved, own, np.where(is_open, first_in_joint[line.joint_index], np.inf))
    listed = moved | (np.isfinite(own) & ((own < verdicts.until_years) | (own == year)))
    listed &= verdicts.stands_alone
    by_erf = verdicts.verdict + 1 / (2 + np.nan_to_num(erf, posinf=1e9))
    urgency = np.where(verdicts.verdict <= Verdict.REPAIR, by_erf, Verdict.SCHEDULED)
    dig = _digs(line, year, listed, urgency, dig_gap_m)
    return Schedule(year, dig, listed, moved, moved & (own > due))


def _digs(line: Line, year: Floats, listed: Bools, urgency: Floats, gap_m: float) -> Ints:
    visits = pd.DataFrame(
        {
            "year": year,
            "joint": line.joint_index,
            "urgency": urgency,
            "start": np.where(listed, line.distance_m, np.nan),
            "end": np.where(listed, line.distance_m + np.nan_to_num(line.length_mm) / 1e3, np.nan),
        }
    )[np.isfinite(year)]
    by_visit = visits.groupby(["year", "joint"])
    spans = by_visit.agg({"start": "min", "end": "max", "urgency": "min"}).reset_index()
    joins = (spans["year"].diff() == 0) & (spans["start"] - spans["end"].shift() <= gap_m)
    along = (~joins).cumsum().to_numpy() - 1
    digs = spans.groupby(along)[["year", "urgency"]].min()
    number = np.argsort(np.lexsort((digs["urgency"], digs["year"]))) + 1
    dig = np.zeros(len(line), np.int64)
    dig[visits.index] = number[along[by_visit.ngroup().to_numpy()]]
    return dig
