"""Credit for a pressure that the line has survived.

A defect's probability becomes that of failing by each year, given that it held that pressure at
its size of that day. Both events rest on the same sizing error, growth and strength, so the credit
is large for a defect that would burst, and slight for a pit that will one day leak.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from engine.model.arrays import Floats, Ints, chunks
from engine.model.errors import InputError
from engine.model.line import Line
from engine.model.planning import PlanSettings
from engine.model.progress import Progress
from engine.model.timeline import DAYS_PER_YEAR, YEARS, Timeline
from engine.reliability.fast import Probabilities
from engine.reliability.problem import Problem

MOST_CREDITED = 3000
"""The defects that are likeliest to fail. The others take no credit, which is the safe side."""
_YEARS = np.array([0.0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30])
_ERRORS = np.linspace(-3.0, 6.0, 37)
_GROWTH_RESOLUTION = 0.1
_PRESSURE_NODES = 1.5, -1.5, 3.0
_CHUNK = 32


def check_survived(settings: PlanSettings, timeline: Timeline) -> None:
    if settings.credit != "none" and (day := settings.survived_on) and day > timeline.assessed:
        raise InputError(
            f"The line cannot have survived a pressure on {day}, after the assessment date of "
            f"{timeline.assessed}. Correct either date (--survived-on, --as-of)."
        )


def credited(
    found: Probabilities,
    problem: Problem,
    line: Line,
    index: Ints,
    settings: PlanSettings,
    progress: Progress,
) -> Probabilities:
    """For the defects that `index` picks, whose probabilities must be those of the problem."""
    day, held_mpa, timeline = settings.survived_on, settings.survived_mpa, line.timeline
    if settings.credit == "none" or day is None or held_mpa is None:
        return found
    check_survived(settings, timeline)
    held = np.full(len(line), held_mpa)
    if settings.credit == "operation":
        pressures = line.pressures
        held = held_mpa / pressures.inlet_mpa * pressures.pumped_mpa + pressures.head_mpa
    when = (day - timeline.inspected).days / DAYS_PER_YEAR
    # A defect that is slow today need not be old: it may have begun half way through the life.
    grown = float(np.clip(1 + 2 * when / timeline.age_years, 0.0, 1.0))
    soon = found.failed[index, min(timeline.this_year + 5, len(YEARS) - 1)]
    index = np.sort(index[np.argsort(-soon, kind="stable")[:MOST_CREDITED]])
    failed, ruptured = found.failed.copy(), found.ruptured.copy()
    between = np.array([np.interp(YEARS, _YEARS, unit) for unit in np.eye(len(_YEARS))])
    for done, part in enumerate(chunks(index, _CHUNK)):
        progress(done * _CHUNK / len(index))
        left = _share_left(problem, part, np.maximum(held[part], 1e-3), when, grown) @ between
        after = np.maximum.accumulate(np.minimum(left, 1.0) * failed[part], axis=1)
        # What is left ruptures as often as what there was, year by year.
        steps = np.diff([failed[part], ruptured[part]], axis=2, prepend=0.0)
        share = np.divide(steps[1], steps[0], out=np.ones_like(after), where=steps[0] > 0)
        failed[part] = after
        ruptured[part] = (np.diff(after, axis=1, prepend=0.0) * share.clip(0, 1)).cumsum(axis=1)
    return replace(found, failed=failed, ruptured=ruptured)


def _share_left(
    problem: Problem, index: Ints, held_mpa: Floats, when: float, grown: float
) -> Floats:
    """Defect × year: the probability with the credit, over that without it.

    Model error, strength and wall are one lognormal factor, which is integrated exactly. The
    arrays run over defect, growth, sizing error and time. On a day before the inspection, a defect
    had at most the share `grown` of its depth.
    """
    scatter, forecast = problem.scatter, problem.forecast
    assert scatter.tensile_strength
    factors = scatter.model_error, scatter.tensile_strength, scatter.wall
    variance = sum(np.log1p(each.cov**2) for each in factors)
    median = np.prod([each.mean for each in factors]) * np.exp(-variance / 2)
    times = np.union1d(_YEARS, max(when, 0.0))
    nodes = forecast.nodes(index, times, _GROWTH_RESOLUTION)

    def each(values: Floats) -> Floats:
        return values[index, None, None, None]

    def sizes(paths: Floats) -> Floats:
        """In the years, and last on the day. Before the inspection it grew as it does after."""
        at = paths[..., np.searchsorted(times, [*_YEARS, max(when, 0.0)])]
        at[..., -1] += min(when, 0.0) * (at[..., 1] - at[..., 0])
        return at[:, :, None, :]

    wall, sd = each(problem.wall_mm), each(forecast.depth_sd_mm)
    depth = np.maximum(sizes(nodes.depth_mm) + sd * _ERRORS[:, None], 0.0)
    if when < 0:
        depth[..., -1] = np.minimum(depth[..., -1], grown * depth[..., 0])
    blur = np.hypot(scatter.wall.cov * wall, sd * (_ERRORS[1] - _ERRORS[0]) / 2)
    sound = ndtr((wall - depth) / blur)
    burst = problem.method.burst_mpa(
        each(problem.od_mm),
        wall,
        np.minimum(depth, 0.999 * wall),
        np.maximum(sizes(nodes.length_mm), 1e-3),
        each(problem.strength_mpa),
    )
    margin = np.log(median * np.asarray(burst)) / np.sqrt(variance)

    def bursts(pressure_mpa: Floats, margins: Floats) -> Floats:
        return ndtr(np.log(pressure_mpa) / np.sqrt(variance) - margins)

    fell = bursts(held_mpa[:, None, None, None], margin[..., -1:])
    held = sound[..., -1:] * (1 - fell)
    fails, both = np.zeros((2, *sound[..., :-1].shape))
    for peak, weight in zip(*scatter.pressure.nodes(*_PRESSURE_NODES), strict=True):
        falls = bursts(peak * each(problem.pressure_mpa), margin[..., :-1])
        fails += weight * (1 - sound[..., :-1] * (1 - falls))
        whole = np.minimum(sound[..., :-1], sound[..., -1:])
        both += weight * (held - whole * (1 - np.maximum(falls, fell)))
    weights = nodes.weight[:, :, None] * np.exp(-(_ERRORS**2) / 2)
    weights /= weights.sum(axis=(1, 2), keepdims=True)
    fails, both, held = (np.einsum("dge,dget->dt", weights, v) for v in (fails, both, held))
    return np.where(fails * held > 1e-12, both / np.maximum(fails * held, 1e-12), 1.0).clip(0)
