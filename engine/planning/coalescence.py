"""Pits that may join: neighbours that grow into interaction, and densely pitted stretches.

Each is assessed as the one defect that it would be. A group that would then pass an ERF of 1
before the next inspection has its deepest pit reviewed or scheduled, as the settings say.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.growth.forecast import Forecast
from engine.methods import METHODS
from engine.model.arrays import Bools, Floats, Ints
from engine.model.groups import Groups
from engine.model.line import Line
from engine.model.project import Project
from engine.model.settings import Settings
from engine.planning.verdicts import Reason, Verdicts
from engine.strength.acceptance import Verdict
from engine.strength.box import Box
from engine.strength.clusters import Clusters, centres_mm
from engine.strength.interaction import RULES, group_labels

DENSE_PITS, DENSE_M = 5, 1.0
"""So many pits that start within so long a piece of one joint, at any clock position."""
GROWING, DENSE = "grow into interaction", "densely pitted"
_NO_CHANGE = max(Verdict)


def rule_of(settings: Settings) -> str:
    return settings.interaction if settings.interaction in RULES else "6t"


def coalescence(
    line: Line, forecast: Forecast, settings: Settings, years: float, live: Bools | None = None
) -> pd.DataFrame:
    """A row for each group, the worst first, at its mean size so many years after the inspection.

    The index is the position of its deepest pit. `erf_apart` is that of its worst pit alone.
    """
    live = line.assessable & ~line.repaired if live is None else live
    live = live & np.isfinite(line.distance_m) & ~np.isin(np.arange(len(line)), line.cluster)
    index = np.flatnonzero(live & ~line.is_crack)
    pits, sizes = line.take(index), forecast.mean(index, np.array([years]))
    depth, length = np.minimum(sizes.depth_mm[:, 0], pits.wall_mm), sizes.length_mm[:, 0]
    start, stretch = 1e3 * pits.distance_m, length / pits.length_mm
    grown_start, method = start - (length - pits.length_mm) / 2, METHODS[settings.method]
    later = replace(Box.of(pits), depth_mm=depth, length_mm=length)
    apart = method.assess(later, settings).erf(pits.pressure_mpa)

    def labels(start: Floats, length: Floats, width: Floats) -> Ints:
        around = centres_mm(pits), width, pits.od_mm, pits.wall_mm
        return group_labels(start, length, *around, rule_of(settings))

    today = labels(start, pits.length_mm, pits.width_mm)
    found = []
    for why, label in (
        (GROWING, labels(grown_start, length, pits.width_mm * stretch)),
        (DENSE, _dense_labels(pits)),
    ):
        groups = Groups.of_labels(label, start)
        head, first = groups.first_by(-depth / pits.wall_mm), groups.reduce(np.minimum, grown_start)
        span = groups.reduce(np.maximum, grown_start + length) - first
        joined = replace(later.take(head), length_mm=span)
        strength, worst = method.assess(joined, settings), groups.reduce(np.fmax, apart)
        table = {
            "row": pits.table["row"].to_numpy()[head],
            "distance_m": first / 1e3,
            "joint": pits.table["joint"].array.take(head),
            "why": why,
            "pits": groups.reduce(np.add, np.ones(len(pits), int)),
            "depth_pct": 100 * depth[head] / pits.wall_mm[head],
            "length_mm": span,
            "burst_mpa": strength.burst_mpa,
            "erf_joined": np.fmax(strength.erf(groups.reduce(np.fmax, pits.pressure_mpa)), worst),
            "erf_apart": worst,
        }
        is_new = groups.reduce(np.minimum, today) != groups.reduce(np.maximum, today)
        found.append(pd.DataFrame(table, index[head])[is_new | (why == DENSE)])
    return pd.concat(found).sort_values("erf_joined", ascending=False, kind="stable")


def action_of(project: Project) -> str:
    """review, schedule or list."""
    action = project.settings.coalescence
    return action if action != "auto" else "review" if len(project.runs) > 1 else "list"


@dataclass(frozen=True, eq=False)
class Joined:
    """The groups at the next inspection, and what follows for their deepest pits.

    A dig treats its whole joint, so that pit can stand for its group.
    """

    groups: pd.DataFrame
    fails: Bools
    """By row, as is the next. A cluster's rows share both."""
    due_years: Floats
    """Infinite unless the settings schedule such pits."""

    def over(self, verdicts: Verdicts) -> Verdicts:
        sooner = self.due_years < verdicts.due_years
        verdict = np.select([sooner, self.fails], [Verdict.SCHEDULED, Verdict.REVIEW], _NO_CHANGE)
        return replace(
            verdicts,
            verdict=np.minimum(verdicts.verdict, verdict),
            reason=np.where(sooner, Reason.JOINS, verdicts.reason),
            due_years=np.minimum(verdicts.due_years, self.due_years),
        )


def joined_of(
    project: Project, clusters: Clusters, forecast: Forecast, until_years: int
) -> Joined | None:
    """None where the groups are only to be listed."""
    action, line, settings = action_of(project), clusters.line, project.settings
    if action == "list":
        return None

    def failing(groups: pd.DataFrame) -> Bools:
        heads = np.zeros(len(line), bool)
        heads[groups.index[groups["erf_joined"] > 1]] = True
        return clusters.groups.spread(clusters.groups.reduce(np.maximum, heads), heads)

    groups = coalescence(line, forecast, settings, until_years, clusters.live)
    fails, due = failing(groups), np.full(len(line), np.inf)
    if action == "schedule" and fails.any():
        joints = line.joint_index[fails, None] + np.array([-1, 0, 1])
        near = clusters.live & np.isin(line.joint_index, joints)
        due[fails] = until_years - 1
        for year in range(until_years - 1, line.timeline.this_year, -1):
            due[failing(coalescence(line, forecast, settings, year, near))] = year - 1
    return Joined(groups, fails, np.maximum(due, line.timeline.now))


def _dense_labels(pits: Line) -> Ints:
    """Dense pieces that overlap are one stretch."""
    order = np.lexsort((pits.distance_m, pits.joint_index))
    at, joint, reach = pits.distance_m[order], pits.joint_index[order], DENSE_PITS - 1
    opens = np.flatnonzero(
        (at[reach:] - at[:-reach] <= DENSE_M) & (joint[reach:] == joint[:-reach])
    )
    follows = np.zeros(len(at), bool)
    follows[(opens[:, None] + np.arange(1, DENSE_PITS)).ravel()] = True
    labels = np.empty(len(at), np.int64)
    labels[order] = np.cumsum(~follows) - 1
    return labels
