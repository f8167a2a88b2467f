"""One way to run the line until the horizon, with what it costs and what it leaves unmet."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.planning import PlanSettings, Replacement
from engine.model.timeline import DAYS_PER_YEAR
from engine.planning.risk.joints import Joints
from engine.planning.risk.seasons import Seasons
from engine.planning.risk.unseen import Unseen
from engine.reliability.measures import hazard, series

_TIE_INS = 2
"""A replacement costs this many digs, besides its pipe."""
_ROUNDING = 1e-7


class Costs(NamedTuple):
    """Each is a number, or one for each year."""

    inspection: Floats
    repair: Floats
    """Digs, mobilisation and new pipe."""
    production: Floats
    """Lost in shutdowns, and by running at a lower pressure."""
    failure: Floats

    @property
    def total(self) -> Floats:
        return self.inspection + self.repair + self.production + self.failure


class Unmet(StrEnum):
    PASSED = "interval-passed"
    """That inspection's date is over."""
    CODE_INTERVAL = "code-interval"
    BEYOND_HORIZON = "beyond-horizon"
    """Nothing is worked out for the last years before that inspection."""
    LINE_TARGET = "line-target"
    DEFECT_TARGET = "defect-target"
    YEARLY_LIMIT = "yearly-limit"
    PINNED_LATE = "pinned-late"
    """The user has a repair past its firm deadline."""


@dataclass(frozen=True, eq=False)
class Basis:
    """What all programmes of one line have in common."""

    settings: PlanSettings
    seasons: Seasons
    joints: Joints
    unseen_by_interval: dict[int, Unseen]
    replaced: list[tuple[Replacement, float]]
    """Each with its time."""
    segment_km: Floats
    """Over which each segment's probability is spread. The last is for rows with no distance."""
    line_km: float
    flow_lost: float
    """The share of production that a lowered pressure costs."""
    longest_interval_years: float

    def inspections(self, interval_years: int) -> Floats:
        return self.seasons.inspections(interval_years)

    def unseen(self, interval_years: int) -> Unseen:
        return self.unseen_by_interval[interval_years]

    def follow_up(self, interval_years: int) -> Floats:
        """For each year, the chance that its inspection finds an unseen defect that needs a dig."""
        return series(self.seasons.by_year(self.unseen(interval_years).digs)).round(6)

    def until(self, interval_years: int) -> int:
        """The time of the next inspection."""
        return max(interval_years, int(self.seasons.years[0]) + 1)

    @property
    def allowed(self) -> Floats:
        """For each group of segments that the target holds for, the most hazard in a year."""
        km = self.segment_km if self.settings.target_scope == "segment" else [self.line_km]
        return hazard(np.array(self.settings.target_per_km)) * np.array(km)

    def grouped(self, by_segment: Floats) -> Floats:
        if self.settings.target_scope == "segment":
            return by_segment
        return by_segment.sum(axis=0, keepdims=True)

    def by_segment(self, by_joint: Floats) -> Floats:
        sums = np.zeros((len(self.segment_km), by_joint.shape[1]))
        present, starts = np.unique(self.joints.segment, return_index=True)
        if len(present):
            sums[present] = np.add.reduceat(by_joint, starts)
        return sums

    def listed_hazard(self, ends: Floats) -> Floats:
        """Joint × period: the yearly rate of failure, where each joint's risk ends at that time."""
        seasons = self.seasons
        return (self.joints.hazard @ seasons.mix) * (ends[:, None] > seasons.times + _ROUNDING)

    def unseen_hazard(self, interval_years: int, judged: bool = False) -> Floats:
        """Segment × period. It is judged against the target only until the next inspection, after
        which much of it is listed. A period that spans that date is judged by its earlier part."""
        seasons, until = self.seasons, self.until(interval_years)
        yearly = seasons.by_year(self.unseen(interval_years).failures)
        if not judged:
            return yearly @ seasons.mix
        before = seasons.place(np.minimum(seasons.years, until - 1))
        return (yearly[:, before] @ seasons.mix) * (seasons.times < until)

    def replacement_cost(self, length_m: Floats) -> Floats:
        return self.settings.replacement_cost_per_m * length_m + _TIE_INS * self.settings.dig_cost


@dataclass(frozen=True, eq=False)
class Programme:
    """An axis of years runs over the plan's, from the current one."""

    interval_years: int
    ends: Floats
    """For each joint, when its risk ends; the horizon for never."""
    is_dug: Bools
    why: Ints
    """For each joint, as in Schedule."""
    costs: Costs
    """Expected, and discounted to the assessment date."""
    yearly: Costs
    """As they are paid."""
    joints_dug: Ints
    """In each year."""
    budgeted: Floats
    """In each year, for those digs and their mobilisation."""
    per_km: Floats
    """The line's annual probability, after each year's digs, with the unseen defects."""
    unseen_per_km: Floats
    """Their part of it."""
    segment_per_km: Floats
    segment_risk: Floats
    """Segment × year: the expected cost of failures, undiscounted."""
    failures: Floats
    """Their expected number, to the end of each year."""
    unmet: dict[Unmet, int]
    """Each with the first whole year in which it is, counted from the inspection."""
    worst: float
    """The highest probability per km that is judged, over the target."""

    @property
    def is_feasible(self) -> bool:
        return not self.unmet


def programme_of(
    basis: Basis, interval_years: int, ends: Floats, is_dug: Bools, why: Ints
) -> Programme:
    seasons, joints, settings = basis.seasons, basis.joints, basis.settings
    unseen, exposure = basis.unseen(interval_years), seasons.exposure(ends)
    risk = basis.by_segment(joints.risk * exposure) + seasons.by_year(unseen.risk)
    costs, yearly = _costs(
        basis, interval_years, ends[is_dug], joints.dig_cost[is_dug], unseen, risk
    )

    place, count = seasons.place(ends[is_dug]), len(seasons.years)
    dug = np.bincount(place, minlength=count)
    mobilised = np.bincount(seasons.place(np.unique(ends[is_dug])), minlength=count)
    budgeted = np.bincount(place, joints.dig_cost[is_dug], count).astype(float)
    budgeted = budgeted + settings.mobilisation_cost * mobilised

    listed, hidden = basis.by_segment(basis.listed_hazard(ends)), seasons.by_year(unseen.failures)
    judged = basis.grouped(listed + basis.unseen_hazard(interval_years, judged=True))
    of_target = (judged / basis.allowed[:, None]).max(axis=0)
    rates = basis.by_segment(joints.hazard * exposure) + hidden
    rates[:, seasons.year_of] = listed + hidden @ seasons.mix

    is_free = ~joints.is_pinned
    waits = is_free & (ends > np.maximum(joints.due, seasons.times[0]) + _ROUNDING)
    most_digs, budget = (
        np.inf if limit is None else limit
        for limit in (settings.yearly_digs, settings.yearly_budget)
    )
    interval = np.array([interval_years])
    years: dict[Unmet, np.ndarray] = {
        Unmet.PASSED: interval[interval <= seasons.years[0]],
        Unmet.CODE_INTERVAL: interval[interval > basis.longest_interval_years],
        Unmet.BEYOND_HORIZON: interval[interval > seasons.horizon],
        Unmet.LINE_TARGET: seasons.times[of_target > 1 + _ROUNDING],
        Unmet.DEFECT_TARGET: joints.due[waits],
        Unmet.YEARLY_LIMIT: seasons.years[
            (dug > most_digs) | (budgeted > budget * (1 + _ROUNDING))
        ],
        Unmet.PINNED_LATE: joints.firm[joints.is_pinned_late],
    }
    return Programme(
        interval_years=interval_years,
        ends=ends,
        is_dug=is_dug,
        why=why,
        costs=costs,
        yearly=yearly,
        joints_dug=dug,
        budgeted=budgeted,
        per_km=series(rates.sum(axis=0) / basis.line_km),
        unseen_per_km=series(hidden.sum(axis=0) / basis.line_km),
        segment_per_km=series(rates / basis.segment_km[:, None]),
        segment_risk=risk,
        failures=((joints.failures * exposure).sum(axis=0) + hidden.sum(axis=0)).cumsum(),
        unmet={kind: int(np.min(found)) for kind, found in years.items() if len(found)},
        worst=float(of_target.max()),
    )


def _costs(
    basis: Basis, interval_years: int, digs: Floats, dig_cost: Floats, unseen: Unseen, risk: Floats
) -> tuple[Costs, Costs]:
    """Discounted, and by year.

    So that intervals compare fairly, the last inspection is charged only for the part of its
    interval that lies within the horizon.
    """
    seasons, settings = basis.seasons, basis.settings
    inspections = basis.inspections(interval_years)
    charged = np.minimum((seasons.horizon - inspections) / interval_years, 1.0)
    relaid = np.array([time for _, time in basis.replaced])
    lengths = np.array([each.to_m - each.from_m for each, _ in basis.replaced])
    campaigns = np.union1d(digs, relaid)
    middles, day = (seasons.starts + seasons.years + 1) / 2, settings.production_per_day
    days = DAYS_PER_YEAR * (seasons.years + 1 - seasons.starts)
    follow_up = basis.follow_up(interval_years)
    follow_up[seasons.place(campaigns)] = 0.0
    in_season = seasons.time_in(seasons.years.astype(float))
    # Each payment: when, how much, and the share of it that is charged.
    payments: list[list[tuple[Floats, Floats | float, Floats | float]]] = [
        [(inspections, settings.inspection_cost, charged)],
        [
            (digs, dig_cost, 1.0),
            (campaigns, settings.mobilisation_cost, 1.0),
            (relaid, basis.replacement_cost(lengths), 1.0),
            (in_season, seasons.by_year(unseen.dig_cost), 1.0),
            (in_season, follow_up * settings.mobilisation_cost, 1.0),
        ],
        [
            (inspections, settings.inspection_days * day, charged),
            (campaigns, settings.repair_days * day, 1.0),
            (in_season, follow_up * settings.repair_days * day, 1.0),
            (middles, basis.flow_lost * days * day, 1.0),
        ],
        [(middles, risk.sum(axis=0), 1.0)],
    ]
    discounted, yearly = np.zeros(len(payments)), np.zeros((len(payments), len(middles)))
    for kind, entries in enumerate(payments):
        for times, amount, share in entries:
            discounted[kind] += (seasons.worth(times) * amount * share).sum()
            np.add.at(yearly[kind], seasons.place(times), amount)
    return Costs(*discounted), Costs(*yearly)
