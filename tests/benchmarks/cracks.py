"""Cracks: the policy map and its event simulation, a year of pressures, and the fast path."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from engine.growth.fatigue import paths_of
from engine.model.crack import CrackBasis, CrackSettings
from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment
from engine.model.policy import PolicySettings
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.readers.pressure_history import read_pressure_history
from engine.reliability.limit_state import Effort
from engine.strength.crack import Crack
from engine.studies.crack import assess_crack, sampled
from engine.studies.policy import policy_of
from tests.validation.policy import Pipes


def _timed(label, work):
    wall, cpu = time.perf_counter(), time.process_time()
    found = work()
    print(f"{label}: {time.perf_counter() - wall:.1f} s, {time.process_time() - cpu:.1f} s of CPU")
    return found


def a_year_of_pressures():
    rng, minutes = np.random.default_rng(0), 525_600
    pressure = 50 + 10 * np.sin(np.arange(minutes) / 900) + rng.normal(0, 0.3, minutes)
    log = {"Time": pd.date_range("2025-01-01", periods=minutes, freq="min")}
    sizes = {"depth_mm": rng.uniform(0.5, 4, 10_000), "length_mm": rng.uniform(15, 300, 10_000)}

    def work():
        basis = CrackBasis(history=read_pressure_history(path))
        return paths_of(Crack(od_mm=508.0, wall_mm=7.1, **sizes), 6.5, basis)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "synthetic.csv")
        pd.DataFrame(log | {"Pressure (bar)": pressure.round(3)}).to_csv(path, index=False)
        _timed("A year of one-minute pressures on 10,000 cracks (target 10 s)", work)


def the_policy_map():
    for example, cycles, least in (("paper", 1e6, 100_000), ("paper-life", 5e4, 10_000)):
        manual = ManualAssessment(policy=PolicySettings(example=example))
        policy = _timed(f"The map of {example} (target 5 s)", lambda m=manual: policy_of(m))
        pipes, gaps, errors = Pipes(1_000_000, cycles), [], []
        for (row, column), cost in np.ndenumerate(policy.total):
            choice = policy.intervals_years[row], policy.thresholds_pct[column]
            for lives in (least, 500_000):
                parts, error = pipes.costs(*choice, lives)
                if error < 0.006 * parts.sum():
                    break
            gaps.append(abs(cost / parts.sum() - 1))
            errors.append(error / parts.sum())
        print(
            f"  against the event simulation (target 2 %): at most {max(gaps):.1%}, median "
            f"{np.median(gaps):.1%}; the simulation's own error is at most {max(errors):.1%}"
        )


def the_fast_path():
    rng, ratios = np.random.default_rng(1), []
    for number in range(40):
        pipe = Settings(
            od_mm=508, wall_mm=7.1, grade="X52", maop_mpa=rng.uniform(3.5, 7),
            depth_tolerance=Depth(rng.choice([3.0, 10.0, 15.0]), True),
        )  # fmt: skip
        depth, length = Depth(rng.uniform(10, 55), True), np.exp(rng.uniform(3, 6))
        settings = CrackSettings(
            charpy_j=rng.uniform(10, 80),
            cycles_per_year=np.exp(rng.uniform(0, 5)),
            crack_method="fad" if number % 4 == 0 else None,
        )
        flaw = FlawSettings(shape="crack", depth=depth, length_mm=length)
        result = assess_crack(ManualAssessment(pipe=pipe, flaw=flaw, crack=CrackBasis(settings)))
        years = [0, 1, 5, 30]
        answers = sampled(result, "importance", years, Effort(cov=0.01, max_samples=300_000))
        found = zip(result.life.failed[years], answers, strict=True)
        ratios += [fast / answer.pof for fast, answer in found if answer.pof > 1e-8]
    low, middle, high = np.percentile(ratios, [5, 50, 95])
    print(
        f"Fast path over importance sampling, {len(ratios)} probabilities from 1e-8: median "
        f"{middle:.2f}, 90 % in {low:.2f} to {high:.2f}, all in {min(ratios):.2f} to "
        f"{max(ratios):.2f}"
    )


def main(data):
    a_year_of_pressures()
    the_fast_path()
    the_policy_map()
