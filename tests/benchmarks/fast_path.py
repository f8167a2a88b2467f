"""The fast path beside OpenTURNS, on the same defects of the real line, for years 0 to 30."""

import time

import numpy as np
import openturns as ot

from engine.assessment import assess
from engine.model.timeline import YEARS
from engine.reliability.fast import fast_path
from tests.validation.pof import real_project


def main(data):
    found = assess(real_project(data))
    at_risk, failed = found.plan.at_risk, found.probabilities.failed
    ranked = at_risk[np.argsort(failed[at_risk, 5])]
    chosen = ranked[(len(ranked) * np.linspace(0.025, 0.975, 20)).astype(int)]

    ot.Log.Show(ot.Log.NONE)
    ot.RandomGenerator.SetSeed(0)
    seconds, gaps = [], []
    for position in chosen:
        start = time.perf_counter()
        theirs = open_turns(found, position)
        seconds.append(time.perf_counter() - start)
        gaps.append(np.abs(failed[position] / theirs - 1))
    peer, gaps = np.mean(seconds), np.concatenate(gaps)
    print(f"OpenTURNS {ot.__version__}: {peer:.3f} s a defect (median {np.median(seconds):.3f} s)")
    print(f"  median gap to ours {np.nanmedian(gaps):.1%}; {np.isnan(gaps).sum()} years unsolved")

    for name, index in (("the real line", at_risk), ("100 times that", np.tile(at_risk, 100))):
        times = []
        for _ in range(5):
            start = time.perf_counter()
            fast_path(found.problem, index, YEARS)
            times.append((time.perf_counter() - start) / len(index))
        ours = np.median(times)
        print(
            f"{name}, {len(index):,} defects, tables included: "
            f"{ours * 1e6:.1f} µs, {peer / ours:,.0f} times as fast"
        )


def open_turns(found, i):
    """FORM, then importance sampling to a CoV of 5 %, on a compiled formula, in blocks."""
    line, forecast = found.line, found.forecast
    od, wall, smts, pressure = (
        float(v[i]) for v in (line.od_mm, line.wall_mm, line.smts_mpa, line.pressure_mpa)
    )
    marginals = [
        ot.Normal(wall, 0.03 * wall),
        ot.LogNormalMuSigma(1.09 * smts, 0.03 * 1.09 * smts).getDistribution(),
        ot.GumbelMuSigma(1.05 * pressure, 0.03 * 1.05 * pressure).getDistribution(),
        ot.LogNormal(np.log(1.287), 0.205),
        ot.Normal(line.depth_mm[i], line.depth_sd_mm[i]),
        ot.Normal(line.length_mm[i], line.length_sd_mm[i]),
        ot.LogNormalMuSigma(1.0, 0.3).getDistribution(),
    ]
    variables = ot.JointDistribution(marginals)
    # Failure as "depth beyond the critical depth", which is smooth and which FORM solves best.
    needed = f"(p * ({od} - t) / (2 * t * u * m))"
    length = f"(l + g * y * {forecast.length_scale[i]})"
    critical = f"t * (1 - {needed}) / (1 - {needed} / sqrt(1 + 0.31 * {length}^2 / ({od} * t)))"
    formula = f"{critical} - d - g * y * {forecast.depth_scale[i]}"
    margin = ot.SymbolicFunction(["t", "u", "p", "m", "d", "l", "g", "y"], [formula])
    start, results = variables.getMean(), np.full(len(YEARS), np.nan)
    for year in YEARS:
        output = ot.CompositeRandomVector(
            ot.ParametricFunction(margin, [7], [year]), ot.RandomVector(variables)
        )
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(start)
        form = ot.FORM(solver, ot.ThresholdEvent(output, ot.Less(), 0.0))
        try:
            form.run()
        except (RuntimeError, TypeError):
            continue
        start = form.getResult().getPhysicalSpaceDesignPoint()
        sampler = ot.PostAnalyticalImportanceSampling(form.getResult())
        sampler.setMaximumCoefficientOfVariation(0.05)
        sampler.setBlockSize(200)
        sampler.setMaximumOuterSampling(500)
        sampler.run()
        results[int(year)] = sampler.getResult().getProbabilityEstimate() or np.nan
    return results
