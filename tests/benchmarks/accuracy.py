"""The figures of docs/validation.md."""

import numpy as np

from engine.assessment import assess
from engine.methods import METHODS
from engine.model.units import Depth
from engine.studies.check import monte_carlo_check
from tests.validation import burst, pof


def main(data):
    for method in METHODS:
        print(burst.manual_row(burst.burst_tests(data), method))

    pairs = {name: pof.case_pairs(data, name) for name in pof.CASES}
    pairs["three-grades"] = pof.three_grades_pairs(data)
    pairs["200 defects of the real line"] = pof.real_line_pairs(data)
    for name, (ours, reference) in pairs.items():
        error = np.abs(ours / reference - 1)
        print(
            f"{name}: {len(error)} values, median {np.median(error):.2%}, worst {error.max():.2%}"
        )

    found = assess(pof.real_project(data))
    gap = np.abs(found.condition.strength.burst_mpa / found.line.table["vendor_burst_mpa"] - 1)
    print(f"burst against the vendor: median {gap.median():.2%}, worst {gap.max():.2%}")
    check = monte_carlo_check(found, samples=40_000)
    for name in ("failures", "ruptures"):
        both = getattr(check, name)
        worst = np.abs(both.fast / both.sampled - 1).max()
        print(f"expected {name} against Monte Carlo: worst {worst:.2%}")

    print(f"listed tolerances: {found.plan.planned.sum()} repairs, {found.plan.planned_digs} digs")
    for pct in (15, 10):
        plan = assess(
            pof.real_project(data, tolerances="given", depth_tolerance=Depth(pct, True))
        ).plan
        print(f"{pct} % for every row: {plan.planned.sum()} repairs, {plan.planned_digs} digs")
