"""The inner loops of the search. The arrays are those of a Choice, under the same names."""

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.compiled import compiled

_BARRED, _SLACK = 1e199, 1e-10


@compiled
def _fits(slack: Floats, use: Floats, joint: int, first: int, last: int) -> bool:
    for resource in range(len(slack)):
        for season in range(first, last):
            if slack[resource, season] < use[joint, resource] - _SLACK:
                return False
    return True


@compiled
def _take(slack: Floats, use: Floats, joint: int, first: int, last: int, sign: float) -> None:
    for resource in range(len(slack)):
        for season in range(first, last):
            slack[resource, season] -= sign * use[joint, resource]


@compiled
def _by_key(joints: Ints, keys: Floats, hazard: Floats, need: float, all_fit: bool) -> Ints:
    """From the lowest key. Where all fit, those that are surely not needed are not sorted."""
    if all_fit and len(keys) > 1000:
        for bound in np.sort(keys[:: len(keys) // 32])[::4]:
            if hazard[joints[keys <= bound]].sum() > need:
                joints, keys = joints[keys <= bound], keys[keys <= bound]
                break
    return joints[np.argsort(keys)]


@compiled
def plan_for(
    is_open: Bools, cost: Floats, due: Ints, hazard: Floats, starts: Ints,
    limit: Floats, campaign: Floats, use: Floats, room: Floats, order: Ints, thrift: Floats,
    cheapest: Floats, option: Ints,
) -> tuple[float, float, float]:  # fmt: skip
    """Fills in a good plan that digs only in the open seasons, and returns its score.

    Each joint gets a deadline: its firm one, then its own target's, then what its group's limit
    needs, each as far as the yearly room allows. Then each takes its cheapest option. Joints are
    brought forward by hazard over extra cost; `thrift` is added to that cost, to prefer few digs.
    `cheapest` is room to work in, of the shape of the costs.
    """
    joints, never = hazard.shape
    options, no_limit = np.flatnonzero(is_open), len(room) == 0
    latest, deadline = np.empty(never + 1, np.int64), np.empty(joints, np.int64)
    for k in range(never + 1):
        latest[k] = k if is_open[k] else latest[k - 1] if k else -1
    for j in range(joints):
        least, deadline[j] = 10 * _BARRED, -1
        for k in options:  # type: ignore[assignment]
            if cost[j, k] < _BARRED:
                least, deadline[j] = min(least, cost[j, k]), k
            cheapest[j, k] = least
        if deadline[j] < 0:
            return _BARRED, _BARRED, _BARRED

    free, slack = np.zeros((len(room), never + 1)), np.zeros((len(room), never + 1))
    for j in range(joints):
        for r in range(len(room)):
            slack[r, deadline[j]] -= use[j, r]
    for r in range(len(room)):
        running = 0.0
        for k in range(never):
            free[r, k] = room[r, k] if is_open[k] else 0.0
            running += free[r, k] + slack[r, k]
            free[r, k] -= min(running, 0.0)  # A firm deadline is met, whatever the limit.
            slack[r, k] = running = max(running, 0.0)
        free[r, never] = _BARRED

    for j in order:
        for k in range(max(latest[due[j]], 0), deadline[j]):
            if not is_open[k] or cost[j, k] >= _BARRED:
                continue
            if no_limit or _fits(slack, use, j, k, deadline[j]):
                _take(slack, use, j, k, deadline[j], 1.0)
                deadline[j] = k
                break

    keys, found = np.empty(joints), np.empty(joints, np.int64)
    load = np.empty(never)
    for g in range(len(limit)):
        load[:] = 0.0
        for j in range(starts[g], starts[g + 1]):
            for k in range(deadline[j]):
                load[k] += hazard[j, k]
        for period in range(never):
            k, count, need = latest[period], 0, load[period] - limit[g, period]
            if need <= 0 or k < 0:
                continue
            small = 1e-2 * limit[g, period] / (starts[g + 1] - starts[g])
            for j in range(starts[g], starts[g + 1]):
                if deadline[j] > period and hazard[j, period] > small and cost[j, k] < _BARRED:
                    extra = cheapest[j, k] - cheapest[j, deadline[j]] + thrift[j]
                    keys[count], found[count] = (extra + _SLACK) / min(hazard[j, period], need), j
                    count += 1
            for j in _by_key(found[:count], keys[:count], hazard[:, period], need, no_limit):
                if _fits(slack, use, j, k, deadline[j]):
                    _take(slack, use, j, k, deadline[j], 1.0)
                    for later in range(k, deadline[j]):
                        load[later] -= hazard[j, later]
                    deadline[j] = k
                    if load[period] <= limit[g, period]:
                        break

    for j in order:
        best = -1
        for k in options:  # type: ignore[assignment]
            if k > deadline[j] or cost[j, k] > (_BARRED if best < 0 else cost[j, best]):
                continue
            if no_limit or (_fits(free, use, j, k, k + 1) and _fits(slack, use, j, k, deadline[j])):
                best = k
        option[j] = best = deadline[j] if best < 0 else best
        _take(slack, use, j, best, deadline[j], 1.0)
        _take(free, use, j, best, best + 1, 1.0)

    over, short, total = 0.0, 0.0, 0.0
    used, is_used = np.zeros((len(room), never + 1)), np.zeros(never + 1, np.bool_)
    for g in range(len(limit)):
        load[:] = 0.0
        for j in range(starts[g], starts[g + 1]):
            total += cost[j, option[j]]
            is_used[option[j]] = True
            _take(used, use, j, option[j], option[j] + 1, -1.0)
            for k in range(option[j]):
                load[k] += hazard[j, k]
                short += hazard[j, k] + _SLACK if k >= due[j] else 0.0
        for k in range(never):
            short += max(load[k] - limit[g, k] * (1 + _SLACK), 0.0)
    for k in range(never):
        total += campaign[k] if is_used[k] else 0.0
        for r in range(len(room)):
            over += max(used[r, k] - room[r, k] - _SLACK, 0.0)
    return round(over, 6), short, total


@compiled
def _move(
    j: int, to: int, option: Ints, hazard: Floats, group: Ints, spare: Floats, use: Floats,
    free: Floats,
) -> None:  # fmt: skip
    for k in range(min(to, option[j]), max(to, option[j])):
        spare[group[j], k] += hazard[j, k] if to < option[j] else -hazard[j, k]
    _take(free, use, j, option[j], option[j] + 1, -1.0)
    _take(free, use, j, to, to + 1, 1.0)
    option[j] = to


@compiled
def _holds(spare: Floats, group: int, free: Floats, to: int) -> bool:
    for k in range(spare.shape[1]):
        if spare[group, k] < 0:
            return False
    for r in range(len(free)):  # noqa: SIM110
        if free[r, to] < -_SLACK:
            return False
    return True


@compiled
def polish(
    option: Ints, is_open: Bools, cost: Floats, due: Ints, hazard: Floats, group: Ints,
    spare: Floats, use: Floats, free: Floats, effort: int,
) -> None:  # fmt: skip
    """Makes a plan cheaper by moving one joint, or two at once, while no spare falls below zero.

    `effort` is the most pairs of joints that are tried.
    """
    joints, options = len(option), np.flatnonzero(is_open)
    for _ in range(8):
        changed = False
        for j in range(joints):
            for to in options:
                was = option[j]
                gain = cost[j, was] - cost[j, to]
                if gain <= 1e-6 * cost[j, was] or to > max(due[j], was):
                    continue
                _move(j, to, option, hazard, group, spare, use, free)
                if _holds(spare, group[j], free, to):
                    changed = True
                    continue
                worst = np.argmin(spare[group[j]])
                lack, partner, its = -spare[group[j], worst], -1, -1
                for i in range(joints if effort > 0 else 0):
                    before = option[i]
                    if lack > 0:
                        if group[i] != group[j] or before <= worst or hazard[i, worst] < lack:
                            continue
                    elif before != to:
                        continue
                    for other in options:
                        net = cost[j, was] - cost[j, to] + cost[i, before] - cost[i, other]
                        if i == j or other == before or other > max(due[i], before):
                            continue
                        if net > (1e-6 * cost[j, was] if partner < 0 else gain):
                            effort -= 4
                            _move(i, other, option, hazard, group, spare, use, free)
                            if _holds(spare, group[j], free, to) and _holds(
                                spare, group[i], free, other
                            ):
                                gain, partner, its = net, i, int(other)
                            _move(i, before, option, hazard, group, spare, use, free)
                effort -= joints
                if partner >= 0:
                    _move(partner, its, option, hazard, group, spare, use, free)
                    changed = True
                else:
                    _move(j, was, option, hazard, group, spare, use, free)
        if not changed:
            break
