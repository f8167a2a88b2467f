"""The hot loops of alignment and matching."""

import math

from engine.model.arrays import Floats, Ints
from engine.model.compiled import compiled

STEPS_PER_SD = 8
_PIN_REWARD = 1e6
_LONG_STEP = -4.0
_MOST_DOUBT = 3.0
_MOST_NEIGHBOURS = 400
# A defect is some sign that its own place corrodes, which keeps the density above zero.
_OWN_SHARE = 0.25


@compiled
def best_chain(
    x: Floats, y: Floats, low: Ints, high: Ints, first: Ints, pins: Ints,
    fit: Floats, per_sd: Floats, rarity: Floats, skip: Floats,
    height_x: Floats, height_y: Floats, rise_error: float,
    tags_x: Ints, tags_y: Ints, agree: Floats, differ: Floats, jumps: Floats, reward: float,
    score: Floats, back: Ints, evidence: Floats, best_to: Ints, best_at: Ints,
) -> int:  # fmt: skip
    """Viterbi over pairs of marks; the cell in which the best rising chain ends.

    Mark i of x may pair with marks low[i] to high[i] of y, whose cells start at first[i]. A step
    compares the spans back to an earlier pair. A jump follows any earlier pair, whatever the spans.
    Its cost is by the number of runs in which it passes marks: 0, 1 or 2.
    """
    reach, filled, best = len(skip), 0, -1
    for i in range(len(x)):
        while filled < high[i]:
            best_to[filled], best_at[filled] = best, -1
            filled += 1
        above, passed = -1, low[i - 1] if i else 0
        for j in range(low[i], high[i]):
            top, source, gained = 0.0, -1, 0.0
            if i > 0 and j > 0:
                while passed < min(j, high[i - 1]):
                    cell = first[i - 1] + passed - low[i - 1]
                    above = cell if above < 0 or score[cell] > score[above] else above
                    passed += 1
                beside = first[i - 1] + j - 1 - low[i - 1] if low[i - 1] < j <= high[i - 1] else -1
                for cell, cost in (
                    (beside, jumps[0]), (above, jumps[1]), (best_at[j - 1], jumps[1]),
                    (best_to[j - 1], jumps[2]),
                ):  # fmt: skip
                    if cell >= 0 and score[cell] - cost > top:
                        top, source, gained = score[cell] - cost, cell, -cost
            a = b = 1
            while a <= i and b <= j:
                along_x, along_y = x[i] - x[i - a], y[j] - y[j - b]
                miss = abs(along_x - along_y)
                if low[i - a] <= j - b < high[i - a]:
                    step = -_PIN_REWARD
                    if a <= reach and b <= reach:
                        place = miss * per_sd[j, b - 1] * STEPS_PER_SD + 0.5
                        if place < len(fit):
                            step = fit[int(place)] + rarity[j, b - 1] + skip[a - 1]
                    elif miss < 0.5 + 0.002 * along_y:
                        step = _LONG_STEP
                    cell = first[i - a] + j - b - low[i - a]
                    if score[cell] + step > top:
                        # A twin line, or new pipe in the old ditch, climbs alike: so climbing
                        # otherwise counts against a step, and climbing alike proves nothing.
                        rise = height_x[i] - height_x[i - a] - height_y[j] + height_y[j - b]
                        misfit = (rise / rise_error) ** 2
                        doubt = min(math.log1p(misfit), _MOST_DOUBT) if misfit > 0 else 0.0
                        if score[cell] + step - doubt > top:
                            top, source, gained = score[cell] + step - doubt, cell, step
                if along_x < along_y:
                    a += 1
                else:
                    b += 1
                # Only a hole in one of the lists is followed further.
                if max(a, b) > reach and (min(a, b) > 1 or max(a, b) > _MOST_NEIGHBOURS):
                    break
            for kind in range(len(differ)):
                top += agree[j, kind] if tags_x[i, kind] == tags_y[j, kind] else differ[kind]
            cell = first[i] + j - low[i]
            score[cell] = top + reward + (_PIN_REWARD if pins[i] == j else 0.0)
            back[cell], evidence[cell] = source, gained
        leader = -1
        for j in range(low[i], high[i]):
            cell = first[i] + j - low[i]
            if leader < 0 or score[cell] > score[leader]:
                leader = cell
            if best_to[j] < 0 or score[leader] > score[best_to[j]]:
                best_to[j] = leader
            if best_at[j] < 0 or score[cell] > score[best_at[j]]:
                best_at[j] = cell
        if leader >= 0 and (best < 0 or score[leader] > score[best]):
            best = leader
    return best


@compiled
def crowding(x: Floats, clock: Floats, reach_m: float, reach_h: float, out: Floats) -> None:
    """Kernel density of sorted points at each of them: per m and hour, and per m alone.

    It is the mean of a narrow kernel and one three times as wide. An unknown clock is negative.
    """
    for i in range(len(x)):
        for j in range(i, min(i + _MOST_NEIGHBOURS, len(x))):
            along = ((x[j] - x[i]) / reach_m) ** 2
            if along > 80:
                break
            narrow, wide = math.exp(-along / 2), math.exp(-along / 18) / 3
            linear = (narrow + wide) / (2 * math.sqrt(2 * math.pi) * reach_m)
            if min(clock[i], clock[j]) >= 0:
                hours = abs(clock[j] - clock[i])
                across = (min(hours, 12 - hours) / reach_h) ** 2
                both = narrow * math.exp(-across / 2) + wide * math.exp(-across / 18) / 3
                both /= 4 * math.pi * reach_m * reach_h
            else:
                both = linear / 12
            share = 1.0 if j > i else _OWN_SHARE
            out[i, 0] += share * both
            out[i, 1] += share * linear
            if j > i:
                out[j, 0] += both
                out[j, 1] += linear
