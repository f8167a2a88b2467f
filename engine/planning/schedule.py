"""Repairs by year, grouped into digs.

A dig treats its whole joint, once: it takes place when the joint's first defect falls due, and
nothing in that joint needs another. An adopted plan by risk may give it another year. Only a repair
that the user has moved stands apart.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.model.arrays import Bools, Floats, Ints, is_among
from engine.model.line import Line
from engine.model.planning import AdoptedPlan, Why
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
    """The user, or a plan that the user adopted, has it past the year in which it falls due."""
    why: Ints
    """Where a plan gives its year, the place of the reason in WHYS; else -1."""


WHYS = tuple(Why)
_PUT_OFF = WHYS.index(Why.WAITS), WHYS.index(Why.OVER_LIMIT)


@dataclass(frozen=True, eq=False)
class Planned:
    """The years that a plan gives some defects, in place of those in which they fall due."""

    index: Ints
    year: Floats
    why: Ints

    @classmethod
    def of(cls, adopted: AdoptedPlan | None, line: Line) -> "Planned":
        """Nothing, if the plan was made for another inspection."""
        if adopted is None or adopted.inspected != line.timeline.inspected:
            return cls(np.zeros(0, np.intp), np.zeros(0), np.zeros(0, np.int8))
        index = _places(line, adopted.anomaly_ids)
        year = np.maximum(np.array(adopted.years, float), line.timeline.this_year)
        why = np.array([WHYS.index(each) for each in adopted.reasons], np.int8)
        return cls(index[index >= 0], year[index >= 0], why[index >= 0])


def _places(line: Line, anomaly_ids: Sequence[int]) -> Ints:
    """Or -1. An index of the whole line would take long, and hold the GIL."""
    ids, wanted = line.table["id"].to_numpy(), np.array(anomaly_ids, np.int64)
    near = np.flatnonzero(is_among(ids, anomaly_ids))
    return np.append(near, -1)[pd.Index(ids[near]).get_indexer(wanted)]


def decided(line: Line, decisions: Mapping[int, Decision]) -> tuple[Bools, Floats]:
    """For each defect: whether it is marked done, and the year to which it was moved, or NaN."""
    done, moved_to = np.zeros(len(line), bool), np.full(len(line), np.nan)
    timeline = line.timeline
    places = _places(line, list(decisions))
    for place, decision in zip(places, decisions.values(), strict=True):
        if place >= 0:
            done[place] = decision.action is Action.DONE
            if decision.year is not None:
                is_now = decision.year <= timeline.assessed.year
                year = timeline.this_year if is_now else decision.year - timeline.inspected.year
                moved_to[place] = min(year, HORIZON_YEARS)
    return done | (done[line.cluster] & (line.cluster >= 0)), moved_to


def schedule_of(
    clusters: Clusters,
    verdicts: Verdicts,
    firm_years: Floats,
    erf: Floats,
    moved_to: Floats,
    planned: Planned,
    dig_gap_m: float,
) -> Schedule:
    """A cluster is one repair, in its head's joint. The earliest move of any member moves it.

    A plan may have been made on other inputs, so it holds only as far as it still may: it puts off
    only what it says that it does, and nothing past its firm deadline.
    """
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
    own, why = due.copy(), np.full(len(line), -1, np.int8)
    rows = head[planned.index]
    latest = np.where(np.isin(planned.why, _PUT_OFF), np.floor(firm_years[rows]), due[rows])
    own[rows], why[rows] = np.minimum(planned.year, latest), planned.why
    is_earlier = own[rows] < due[rows]
    own[rows] = np.where(is_earlier & np.isin(planned.why, _PUT_OFF), due[rows], own[rows])
    own = np.where(moved, moved_to, np.where(is_open, own[head], np.inf))
    why = np.where(moved | (own == due), -1, why[head]).astype(np.int8)

    first_in_joint = np.full(len(line), np.inf)
    np.minimum.at(first_in_joint, line.joint_index, own)
    year = np.where(moved, own, np.where(is_open, first_in_joint[line.joint_index], np.inf))
    listed = moved | (np.isfinite(own) & ((own < verdicts.until_years) | (own == year)))
    listed &= verdicts.stands_alone
    by_erf = verdicts.verdict + 1 / (2 + np.nan_to_num(erf, posinf=1e9))
    urgency = np.where(verdicts.verdict <= Verdict.REPAIR, by_erf, Verdict.SCHEDULED)
    dig = _digs(line, year, listed, urgency, dig_gap_m)
    return Schedule(year, dig, listed, moved, is_open & (year > due), why)


def _digs(line: Line, year: Floats, listed: Bools, urgency: Floats, gap_m: float) -> Ints:
    rows = np.flatnonzero(np.isfinite(year))
    start = np.where(listed[rows], line.distance_m[rows], np.nan)
    visits = pd.DataFrame(
        {
            "year": year[rows],
            "joint": line.joint_index[rows],
            "urgency": urgency[rows],
            "start": start,
            "end": start + np.nan_to_num(line.length_mm[rows]) / 1e3,
        },
        copy=False,
    )
    by_visit = visits.groupby(["year", "joint"])
    spans = by_visit.agg({"start": "min", "end": "max", "urgency": "min"}).reset_index()
    joins = (spans["year"].diff() == 0) & (spans["start"] - spans["end"].shift() <= gap_m)
    along = (~joins).cumsum().to_numpy() - 1
    digs = spans.groupby(along)[["year", "urgency"]].min()
    number = np.argsort(np.lexsort((digs["urgency"], digs["year"]))) + 1
    dig = np.zeros(len(line), np.int64)
    dig[rows] = number[along[by_visit.ngroup().to_numpy()]]
    return dig
