"""The best programme for each interval between inspections, and the plain ones to set beside it."""

from dataclasses import replace

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.planning import LONGEST_INTERVAL_YEARS, Why
from engine.model.progress import Progress, part
from engine.planning.risk.choice import BARRED, Choice
from engine.planning.risk.optimiser import cheapest
from engine.planning.risk.programme import Basis, Programme, Unmet, programme_of
from engine.planning.schedule import WHYS

INTERVALS = range(1, LONGEST_INTERVAL_YEARS + 1)
_NO_INTERVAL = {Unmet.PASSED, Unmet.CODE_INTERVAL, Unmet.BEYOND_HORIZON}
_ROUNDING = 1e-9
_WHEN_HOPELESS = 0.25
"""Where what cannot be dug breaks the target by itself, the rest is held to this share of it."""


def sweep(basis: Basis, progress: Progress) -> list[Programme]:
    choices = choices_of(basis)
    plans, found = cheapest(choices, part(progress, 0.0, 0.9)), list[Programme]()
    for interval, choice, option in zip(INTERVALS, choices, plans, strict=True):
        progress(0.9 + 0.1 * len(found) / len(plans))
        why = _reasons(basis, choice, option)
        found.append(_programme(basis, interval, option, why))
    return found


def best_of(programmes: list[Programme]) -> Programme:
    """The cheapest that meets everything, or else the nearest."""

    def key(each: Programme) -> tuple[float, ...]:
        is_barred = bool(_NO_INTERVAL & each.unmet.keys())
        miss = round(float(np.log(max(each.worst, 1.0))), 1)
        return is_barred, len(each.unmet), miss, round(float(each.costs.total), 2)

    return min(programmes, key=key)


def at_deadlines(basis: Basis, interval_years: int, by_target: bool) -> Programme:
    """Each joint in the last season that its deadline allows: the firm one, or its target's too."""
    joints = basis.joints
    option = _last_option(basis, joints.due if by_target else joints.firm)
    return _programme(basis, interval_years, option, np.full(len(joints), -1, np.int8))


def untouched(basis: Basis, interval_years: int) -> Programme:
    """With no repair of a listed defect at all."""
    count, never = len(basis.joints), float(basis.seasons.horizon)
    none = np.zeros(count, bool), np.full(count, -1, np.int8)
    return programme_of(replace(basis, replaced=[]), interval_years, np.full(count, never), *none)


def _programme(basis: Basis, interval_years: int, option: Ints, why: Ints) -> Programme:
    joints, times = basis.joints, basis.seasons.times
    is_chosen = option < len(times)
    ends = np.where(is_chosen, np.append(times, 0.0)[option], joints.settled)
    return programme_of(basis, interval_years, ends, is_chosen | joints.is_dug, why)


def _last_option(basis: Basis, deadline: Floats) -> Ints:
    """No dig, if the joint is settled by then. Only a firm deadline precedes the seasons."""
    joints, times = basis.joints, basis.seasons.times
    deadline = np.maximum(deadline, times[0]) + _ROUNDING
    last = np.searchsorted(times, deadline, "right") - 1
    return np.where(joints.is_fixed | (joints.settled <= deadline), len(times), last)


def choices_of(basis: Basis) -> list[Choice]:
    """For each interval. They differ in what unseen defects leave of the target, and in the years
    for which a crew is likely to come anyway."""
    seasons, joints, settings = basis.seasons, basis.joints, basis.settings
    times, worth = seasons.times, joints.risk * seasons.yearly_worth
    dug = worth @ seasons.exposure(times).T + joints.dig_cost[:, None] * seasons.worth(times)
    cost = np.column_stack([dug, (worth * seasons.exposure(joints.settled)).sum(axis=1)])
    is_barred = np.arange(len(times) + 1) > _last_option(basis, joints.firm)[:, None]
    is_barred[:, :-1] |= joints.is_fixed[:, None] | (times >= joints.settled[:, None] - _ROUNDING)

    fixed, count = joints.settled[joints.is_dug], len(seasons.years)
    is_paid = np.isin(times, np.union1d(fixed, [time for _, time in basis.replaced]))
    mobilisation = settings.mobilisation_cost + settings.repair_days * settings.production_per_day
    crews = np.bincount(seasons.place(np.union1d(fixed, times)), minlength=count)
    spent = np.bincount(seasons.place(fixed), joints.dig_cost[joints.is_dug], count)
    usual = settings.dig_cost or joints.dig_cost.max(initial=0.0) or 1.0
    use = np.column_stack([np.ones(len(joints)), joints.dig_cost / usual])
    room = np.tile(use.sum(axis=0)[:, None] + 1, count)
    if settings.yearly_digs is not None:
        room[0] = settings.yearly_digs - np.bincount(seasons.place(fixed), minlength=count)
    if settings.yearly_budget is not None:
        left = settings.yearly_budget - spent - settings.mobilisation_cost * crews
        room[1] = left / usual
        room[0, left < 0] = 0
        if (use[:, 1] == 1).all():
            room[1] = np.floor(room[1] + _ROUNDING)
    by_segment = settings.target_scope == "segment"
    campaign = np.where(is_paid, 0.0, mobilisation * seasons.worth(times))
    common = Choice(
        cost=np.where(is_barred, BARRED, cost),
        due=_last_option(basis, joints.due),
        hazard=basis.listed_hazard(joints.settled) * ~joints.is_fixed[:, None],
        group=joints.segment * by_segment,
        limit=np.empty(0),
        campaign=campaign,
        use=use,
        room=np.ascontiguousarray(np.maximum(room[:, seasons.year_of], 0.0)),
    )
    until_dug = basis.by_segment(basis.listed_hazard(joints.settled * joints.is_fixed))
    return [
        replace(
            common,
            limit=_limit(basis, until_dug, interval),
            campaign=campaign * (1 - basis.follow_up(interval)[seasons.year_of]),
        )
        for interval in INTERVALS
    ]


def _limit(basis: Basis, fixed: Floats, interval_years: int) -> Floats:
    """What the target leaves for the joints that the optimiser may dig."""
    allowed = basis.allowed[:, None]
    left = allowed - basis.grouped(fixed + basis.unseen_hazard(interval_years, judged=True))
    return np.where(left > 0, left, _WHEN_HOPELESS * allowed)


def _reasons(basis: Basis, choice: Choice, option: Ints) -> Ints:
    """Why each joint is not left until the year in which it falls due."""
    joints, seasons, never = basis.joints, basis.seasons, choice.seasons
    rows, options = np.arange(len(option)), np.arange(never + 1)
    used, own = choice.used(option), choice.cost[rows, option]
    is_open = np.append((used[0] > 0) | (choice.campaign == 0), True)
    could_wait = (options > option[:, None]) & (options <= choice.due[:, None])
    is_cheaper = could_wait & (choice.cost <= own[:, None])

    spare = (choice.limit - choice.load(option))[choice.group]
    breaks: Bools = (choice.hazard > spare) & (options[:-1] >= option[:, None])
    breaks = np.column_stack([np.zeros(len(rows), bool), breaks.cumsum(axis=1) > 0])
    is_full = np.append((used + 1 > choice.room + _ROUNDING).any(axis=0), False)
    is_chosen, year = option < never, np.floor(np.append(seasons.times, np.inf)[option])
    year = np.where(is_chosen, year, np.floor(joints.settled))
    due_year = np.minimum(np.floor(joints.due), seasons.horizon)
    reasons = {
        Why.REPLACED: joints.is_replaced & ~is_chosen,
        None: joints.is_pinned | (year == due_year) | (~is_chosen & (year < due_year)),
        Why.OVER_LIMIT: option > choice.due,
        Why.WAITS: year > due_year,
        Why.SEASON: option == choice.due,
        Why.RISK: ~is_cheaper.any(axis=1),
        Why.LINE_TARGET: (is_cheaper & is_open).any(axis=1)
        & ~(is_cheaper & is_open & ~breaks).any(axis=1),
        Why.YEARLY_LIMIT: (is_cheaper & ~breaks & is_full).any(axis=1),
    }
    codes = [-1 if why is None else WHYS.index(why) for why in reasons]
    return np.select(list(reasons.values()), codes, WHYS.index(Why.CAMPAIGN)).astype(np.int8)
