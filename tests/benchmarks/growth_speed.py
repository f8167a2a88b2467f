"""How long the Bayesian model of growth takes."""

import time
from contextlib import contextmanager
from dataclasses import replace

from engine.assessment import assess
from engine.growth import bayes
from engine.growth.evidence import evidence_of
from engine.inspection.compared import compare
from engine.inspection.simulate import simulate
from engine.model.project import Project
from tests.benchmarks.growth import REAL
from tests.validation import growth as known
from tests.validation.comparison import real_runs


@contextmanager
def timed(label):
    start, cpu = time.perf_counter(), time.process_time()
    yield
    print(
        f"{label}: {time.perf_counter() - start:.1f} s ({time.process_time() - cpu:.1f} s of CPU)"
    )


def main(data):
    evidence = evidence_of(compare(Project(real_runs(data), REAL)), 0.8)
    bayes._sampled.clear()
    with timed("the real line's posterior, three runs"):
        found = bayes.posterior_of(evidence)
        print(f"R-hat {found.r_hat:.3f}, {len(found.rates):,} rows")
    project = simulate(joints=1250, rate_mm_yr=0.08).project()
    matched = assess(known.with_model(project, "half-life"))
    with timed(f"{len(matched.line):,} defects from matches to schedule"):
        assess(replace(project), previous=matched)
    truth = known.synthetic(140_000)
    with timed(f"{len(truth.evidence.tracks):,} tracks"):
        print(f"{len(bayes.posterior_of(truth.evidence).rates):,} rows")
