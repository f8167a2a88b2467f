"""The planner against exhaustive search, integer programming and simulation, on random lines."""

import numpy as np

from engine.assessment import assess
from engine.studies.plan import plan_by_risk
from tests.validation import plan as checks
from tests.validation.pof import real_project


def report(name, ratios):
    found = np.array([each for each in ratios if each is not None])
    print(
        f"{name}: {len(found)} ratios, from {found.min():.4f} to {found.max():.4f}; "
        f"{len(ratios) - len(found)} lines have no feasible plan",
        flush=True,
    )


def main(data):
    report("Over exhaustive search, 5 joints", [checks.against_exhaustive(s) for s in range(100)])
    plans = (checks.random_plan(seed, 30 + 10 * (seed % 4)) for seed in range(24))
    report("Search over HiGHS, 30 to 60 joints", [*map(checks.against_integer_programming, plans)])
    real = plan_by_risk(assess(real_project(data)))
    report("Search over HiGHS, the real line", [checks.against_integer_programming(real)])
    simulated = [checks.against_simulation(seed, 400_000) for seed in range(6)]
    report("Each cost over 400,000 simulated lives", np.ravel(simulated))
    stricter = [checks.when_stricter(seed, 20 + 20 * (seed % 4)) for seed in range(24)]
    report("A stricter case over the plain one", np.concatenate(stricter))
