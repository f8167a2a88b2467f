"""The one interface of all samplers. `limit_state` says how to state a problem for it."""

import time
from collections.abc import Sequence
from dataclasses import replace

from engine.model.case import SAMPLER_NAMES
from engine.model.errors import InputError
from engine.model.progress import Progress, part, silent
from engine.reliability import _guided
from engine.reliability._crude import crude
from engine.reliability._form import form
from engine.reliability._subset import subset
from engine.reliability.design_points import design_points
from engine.reliability.limit_state import USUAL, Answer, Effort, LimitState, Probe

SURROGATES = ("kriging", "neural")
_GUIDED = {
    "importance": _guided.importance,
    "directional": _guided.directional,
    "line": _guided.line,
}
_LAST_RESORT = 200_000


def sample(
    state: LimitState, sampler: str, effort: Effort = USUAL, progress: Progress = silent
) -> Answer:
    """The probability that it has failed, by one of `engine.model.case.SAMPLER_NAMES`."""
    return sample_years([state], sampler, effort, progress)[0]


def sample_years(
    states: Sequence[LimitState],
    sampler: str,
    effort: Effort = USUAL,
    progress: Progress = silent,
) -> list[Answer]:
    """For the states of one thing in rising years, with the same scores. It must never heal.

    Calls and time add up over the answers. What years share is counted once.
    """
    if sampler not in SAMPLER_NAMES:
        raise InputError(f"'{sampler}' is not a sampler. Use one of: {', '.join(SAMPLER_NAMES)}.")
    began, count = time.perf_counter(), len(states)
    if sampler in SURROGATES and states[0].names:
        from engine.reliability._surrogate import by_surrogate

        answers = by_surrogate(states, sampler, effort, progress)
    elif sampler in ("monte-carlo", "latin-hypercube"):
        probes = [Probe(state, effort, progress) for state in states]
        found = crude(
            probes, sampler == "latin-hypercube", None if states[0].names else _LAST_RESORT
        )
        answers = [replace(a, calls=p.calls) for a, p in zip(found, probes, strict=True)]
    else:
        steps = (part(progress, k / count, (k + 1) / count) for k in range(count))
        answers = [
            _guided_answer(Probe(state, effort, step), sampler)
            for state, step in zip(states, steps, strict=True)
        ]
    for k in reversed(range(count - 1)):  # A later year bounds an earlier one.
        later = answers[k + 1]
        bound = later.high if later.upper_bound or not later.doubts else None
        if answers[k].upper_bound and bound and bound < answers[k].pof:
            answers[k] = replace(answers[k], pof=bound, high=bound)
    seconds = (time.perf_counter() - began) / count
    return [replace(answer, seconds=seconds) for answer in answers]


def _guided_answer(probe: Probe, sampler: str) -> Answer:
    median = probe.turn()
    found = None
    if sampler == "form":
        found = form(probe, median)
    elif points := design_points(probe, median):
        found = (
            subset(probe, points, median)
            if sampler == "subset"
            else _GUIDED[sampler](probe, points)
        )
    if found is None:
        probe.is_turned = False
        [found] = crude([probe], most=_LAST_RESORT)
        if found.pof < 1:
            doubt = (
                "The method found no way to fail that it could follow, so Monte Carlo stands in."
            )
            found = replace(found, doubts=(doubt, *found.doubts))
    return replace(found, calls=probe.calls, checks=probe.checks)
