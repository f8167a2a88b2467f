"""The samplers against known answers: each reference case once, and intervals over 200 seeds."""

import numpy as np

from engine.model.case import SAMPLER_NAMES
from engine.reliability.corrosion import Corrosion
from engine.reliability.limit_state import Effort
from engine.reliability.samplers import estimate
from engine.reliability.sampling import SURROGATES, sample
from tests.validation.samplers import TEXTBOOK, three_grades, time_dependent

_CRUDE = ("monte-carlo", "latin-hypercube")


def accuracy(data, samplers=SAMPLER_NAMES):
    cases = three_grades(data) + time_dependent(data)
    for sampler in samplers:
        least = 1e-4 if sampler in (*_CRUDE, *SURROGATES) else 0.0
        rows = []
        for _, case, year, pof, cov in (each for each in cases if each[3] >= least):
            found = estimate(case, sampler, year)
            row = found.years[0]
            errors = abs(row.pof - pof) / np.hypot((row.cov or np.inf) * row.pof, cov * pof)
            rows.append((abs(row.pof / pof - 1), errors, row.cov or 0, found.calls, row.trusted))
        off, errors, covs, calls, trusted = np.array(rows).T
        print(
            f"{sampler}: {len(rows)} values, worst {off.max():.1%} and {errors.max():.1f} standard "
            f"errors, CoV to {covs.max():.1%}, calls {np.median(calls):,.0f} to "
            f"{calls.max():,.0f}; "
            f"{trusted.sum():.0f} trusted, of them worst {off[trusted > 0].max():.1%}",
            flush=True,
        )


def coverage(data, samplers=SAMPLER_NAMES, seeds=200):
    cases = {name: rest for name, *rest in three_grades(data) + time_dependent(data)}
    states = {"four branches": TEXTBOOK["four branches"]}
    for name in ("X65, d/t 0.6, 10 MPa", "X52, d/t 0.45, 20 MPa", "gas-24in, year 5"):
        case, year, pof, _ = cases[name]
        states[name] = Corrosion(case).in_year(year, is_alone=True), pof
    for sampler in (each for each in samplers if each != "form"):
        held = {}
        for name, (state, pof) in states.items():
            is_slow = sampler in (*_CRUDE, "subset", *SURROGATES)
            if is_slow and pof < 1e-4 and sampler != "subset":
                continue
            cov = 0.1 if is_slow and pof < 1e-4 else 0.03
            answers = (sample(state, sampler, Effort(seed, cov)) for seed in range(seeds))
            held[name] = np.mean([answer.low <= pof <= answer.high for answer in answers])
        print(f"{sampler}:", "; ".join(f"{k} {v:.1%}" for k, v in held.items()), flush=True)


def main(data):
    accuracy(data)
    coverage(data)
