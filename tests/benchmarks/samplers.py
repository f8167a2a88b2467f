"""The samplers against known answers: the references, 200 synthetic cases, and 200 seeds."""

import time
from functools import cache, partial
from itertools import count

import numpy as np

from engine.model.case import SAMPLER_NAMES
from engine.reliability.corrosion import Corrosion
from engine.reliability.limit_state import Effort
from engine.reliability.samplers import estimate
from engine.reliability.sampling import SURROGATES, sample
from tests.benchmarks._cores import two_cores
from tests.validation.samplers import (
    TEXTBOOK,
    by_quadrature,
    random_case,
    three_grades,
    time_dependent,
)

_CRUDE = ("monte-carlo", "latin-hypercube")
_CASES = ("X65, d/t 0.6, 10 MPa", "four branches", "X52, d/t 0.45, 20 MPa", "gas-24in, year 5")
# Each sampler's target CoV, and how many of those cases it can reach in the time.
_COVERAGE = {
    **dict.fromkeys(("importance", "line", "directional"), (0.03, 4)),
    **dict.fromkeys(_CRUDE, (0.1, 3)),
    "subset": (0.1, 4),
    "kriging": (0.03, 2),
    "neural": (0.03, 1),
}
_LEAST = {**dict.fromkeys(_CRUDE, 1e-3), "subset": 1e-8}
_FEWER = 60


@cache
def _references(data):
    return {name: rest for name, *rest in three_grades(data) + time_dependent(data)}


def _errors(data, sampler, name):
    case, year, pof, cov = _references(data)[name]
    found = estimate(case, sampler, year)
    row = found.years[0]
    errors = abs(row.pof - pof) / np.hypot((row.cov or np.inf) * row.pof, cov * pof)
    return abs(row.pof / pof - 1), errors, row.cov or 0, found.calls, row.trusted


def accuracy(pool, data, sampler, most=None):
    least = 1e-4 if sampler in (*_CRUDE, *SURROGATES) else 0.0
    names = [name for name, (_, _, pof, _) in _references(data).items() if pof >= least][:most]
    rows = list(pool.map(partial(_errors, data, sampler), names))
    off, errors, covs, calls, trusted = np.array(rows).T
    return (
        f"{sampler}: {len(rows)} values, worst {off.max():.1%} and {errors.max():.1f} standard "
        f"errors, CoV to {covs.max():.1%}, calls {np.median(calls):,.0f} (median) to "
        f"{calls.max():,.0f}; {trusted.sum():.0f} trusted, "
        f"of them worst {off[trusted > 0].max(initial=0):.1%}"
    )


def _holds(data, sampler, name, seed):
    if name in TEXTBOOK:
        state, pof = TEXTBOOK[name]
    else:
        case, year, pof, _ = _references(data)[name]
        state = Corrosion(case).in_year(year, is_alone=True)
    answer = sample(state, sampler, Effort(seed, _COVERAGE[sampler][0]))
    return answer.low <= pof <= answer.high


def coverage(pool, data, sampler, seeds=200):
    cov, cases = _COVERAGE[sampler]
    runs = {
        name: pool.map(partial(_holds, data, sampler, name), range(seeds), chunksize=5)
        for name in _CASES[:cases]
    }
    held = "; ".join(f"{name} {np.mean(list(run)):.1%}" for name, run in runs.items())
    return f"{sampler}, at a CoV of {cov:.0%}, holds the truth: {held}"


@cache
def synthetic_references(cases=200):
    """Each is a seed and its probability, about 1e-12 to 0.5, by importance sampling to 0.5 %.

    Quadrature, which is less exact but shares no search with the samplers, checks each.
    """
    found, apart = [], []
    for seed in count():
        case = random_case(seed)
        state = Corrosion(case).in_year(case.years, is_alone=True)
        if 1e-12 < sample(state, "form").pof < 0.5:
            answer = sample(state, "importance", Effort(10**6 + seed, 0.005))
            for power in (14, 17):  # On few samples, quadrature can miss a far tail.
                pof, cov = by_quadrature(case, power)
                if (errors := abs(np.log(answer.pof / pof)) / np.hypot(cov, answer.cov)) < 3.5:
                    break
            apart.append(errors)
            found.append((seed, answer.pof))
        if len(found) == cases:
            print(f"synthetic references: within {max(apart):.1f} standard errors of quadrature")
            return found


def _on_synthetic(sampler, seed, pof):
    case = random_case(seed)
    answer = sample(Corrosion(case).in_year(case.years, is_alone=True), sampler, Effort(seed))
    holds = answer.low is not None and answer.low <= pof <= answer.high
    return not answer.doubts, holds, abs(answer.pof / pof - 1)


def synthetic(pool, data, sampler):
    cases = [each for each in synthetic_references() if each[1] >= _LEAST.get(sampler, 0.0)]
    cases = cases[:_FEWER] if sampler in ("subset", "neural") else cases
    rows = np.array(list(pool.map(partial(_on_synthetic, sampler), *zip(*cases, strict=True))))
    _, holds, off = rows[rows[:, 0] > 0].T
    return (
        f"{sampler}: {len(off)} of {len(rows)} synthetic cases trusted; of them worst "
        f"{off.max():.1%}" + f"; the interval holds in {holds.mean():.1%}" * (sampler != "form")
    )


def main(data):
    began = time.perf_counter()
    with two_cores() as pool:
        measures = {accuracy: SAMPLER_NAMES, synthetic: SAMPLER_NAMES, coverage: _COVERAGE}
        for measure, samplers in measures.items():
            for sampler in samplers:
                line = measure(pool, data, sampler)
                print(f"[{time.perf_counter() - began:3.0f} s] {line}", flush=True)
