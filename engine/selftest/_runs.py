"""Several runs of a synthetic line whose truth is known, and growth."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.assessment import assess
from engine.growth import lstm
from engine.growth.gamma import GammaGrowth, Process
from engine.inspection.api1163 import check_tolerance
from engine.inspection.compared import compare
from engine.inspection.simulate import TOOLS, simulate
from engine.model.progress import Progress
from engine.selftest.case import Check, holds
from engine.studies import backtest


def comparison(folder: Path, progress: Progress) -> Iterator[Check]:
    line = simulate(TOOLS[:2], joints=300, seed=5)
    compared = compare(line.project(), progress=progress)
    assert compared
    cohort = compared.pairs[0].cohort
    found, true = set(zip(cohort["old"], cohort["new"], strict=True)), line.true_links(0, 1)
    yield Check("Matches that are true [%]", 100, 100 * len(found & true) / len(found), absolute=3)
    yield Check(
        "True pairs that are found [%]", 100, 100 * len(found & true) / len(true), absolute=5
    )


def tool_performance(folder: Path, progress: Progress) -> Iterator[Check]:
    found = check_tolerance(25, 14, 0.8)
    chance = sum(math.comb(25, k) * 0.8**k * 0.2 ** (25 - k) for k in range(15))
    yield Check("Chance of at most 14 of 25 digs within tolerance", chance, found.binomial_p, 1e-6)
    yield holds("A stated certainty of 80 % is rejected", found.finding == "rejected")


def bayes(folder: Path, progress: Progress) -> Iterator[Check]:
    tools = tuple(replace(tool, bias_pct=0, cluster_mm=0) for tool in TOOLS)
    line = simulate(tools, joints=150, rate_mm_yr=0.15, rate_log_sd=0.25, seed=3)
    project = line.project()
    project = replace(project, settings=project.settings.replace(growth="bayes"))
    growth = assess(project, progress=progress).growth
    assert growth.posterior
    every = np.arange(len(growth.line))
    rates = np.diff(growth.estimate.mean(every, np.array([0.0, 1.0])).depth_mm)
    true = line.defects["rate_mm_yr"][line.reported_as[-1] >= 0].mean()
    yield Check("Mean depth rate [mm/yr]", true, rates.mean(), 0.3)
    yield Check("Agreement of the chains, R-hat", 1, growth.posterior.r_hat, absolute=0.05)


def gamma(folder: Path, progress: Progress) -> Iterator[Check]:
    """0.2 mm a year for five years, with a shape of 0.2 a year."""
    one, none, process = np.ones(1), np.zeros(1), Process(2.0, 0.2, 1.0, 30.0)
    growth = GammaGrowth(none, one, none, none, 0.2 * one, none, process)
    nodes = growth.nodes(np.arange(1), np.array([5.0]), 0.02)
    for power in (1, 2, 3):
        moment = nodes.weight[0] @ nodes.depth_mm[0, :, 0] ** power
        yield Check(f"Mean of the depth to the power {power}", math.factorial(power), moment, 1e-2)


def back_test(folder: Path, progress: Progress) -> Iterator[Check]:
    line = simulate(tuple(replace(t, cluster_mm=0) for t in TOOLS[:2]), joints=150, seed=5)
    project = line.project()
    project = replace(project, settings=project.settings.replace(growth="two-point"))
    found = backtest.back_test(assess(project), progress)
    old, new = (run.metal_loss()["depth_pct"].to_numpy() for run in project.runs)
    true = dict(line.true_links(0, 1))
    change = np.mean([abs(new[true[row]] - old[row]) for row in found.rows if row in true])
    error = found.scores[backtest.NO_GROWTH].error_pct
    yield Check("Mean error of assuming no growth [% of the wall]", change, error, 0.03)


def lstm_forecast(folder: Path, progress: Progress) -> Iterator[Check]:
    years = np.arange(5.0)
    later = lstm.predict(lstm.Histories(years, 2 + 0.2 * years[None], np.zeros(1)), 5.0)
    yield Check("Depth five years on [mm]", 3.8, later.depth_mm[0], absolute=0.1)
