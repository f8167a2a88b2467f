"""Calls and CPU time beside OpenTURNS, on one core, at equal measured CoV.

Each method runs over many seeds. OpenTURNS's sampling is then scaled to the CoV that ours
measured, by the square of the two CoVs' ratio; its search for the design point is not. It has the
limit state as a symbolic function, its fastest form, and only the burst mode. Its Kriging
is not scaled, since more samples of a surrogate cost no calls.
"""

import time
from functools import cache, partial

import numpy as np

from engine.reliability.corrosion import Corrosion
from engine.reliability.limit_state import Effort
from engine.reliability.sampling import sample
from tests.benchmarks._cores import two_cores
from tests.validation.samplers import three_grades

_RARE = ("X52, d/t 0.45, 10 MPa", "X65, d/t 0.3, 10 MPa", "X100, d/t 0.6, 10 MPa")
_COMMON = ("X52, d/t 0.6, 10 MPa", "X65, d/t 0.45, 15 MPa", "X100, d/t 0.45, 20 MPa")
_LIKELY = ("X52, d/t 0.45, 15 MPa", "X65, d/t 0.45, 20 MPa", "X100, d/t 0.45, 20 MPa")
_KEYS = ("od_mm", "wall_mm", "uts_mpa", "depth_mm", "length_mm", "pressure_mpa", "model_error")
_MARGIN = "m*2*t*s/(D-t)*max(1-d/t,0)/(1-min(d/t,1)/sqrt(1+0.31*L^2/(D*t)))-p"
_COV = 0.03
_SEEDS = {
    "form": 6,
    "importance": 200,
    "line": 60,
    "directional": 40,
    "subset": 50,
    "monte-carlo": 300,
    "latin-hypercube": 300,
    "kriging": 3,
}


def _marginal(ot, variable):
    mean, sd = variable.mean, variable.sd
    if variable.dist == "frechet":
        from scipy import optimize, stats

        def cov(shape):
            return stats.invweibull.std(shape) / stats.invweibull.mean(shape) - variable.cov

        shape = optimize.brentq(cov, 2.5, 500)
        return ot.Frechet(mean / stats.invweibull.mean(shape), shape)
    if variable.dist == "normal":
        return ot.Normal(mean, sd)
    kind = ot.LogNormalMuSigma if variable.dist == "lognormal" else ot.GumbelMuSigma
    return kind(mean, sd).getDistribution()


def _theirs(ot, case, sampler, seed):
    """The probability, and the calls and seconds of the search and of the sampling."""
    ot.RandomGenerator.SetSeed(seed)
    joint = ot.JointDistribution([_marginal(ot, getattr(case, key)) for key in _KEYS])
    margin = ot.SymbolicFunction(list("DtsdLpm"), [_MARGIN])
    margin.setGradient(ot.NonCenteredFiniteDifferenceGradient(1e-6, margin.getEvaluation()))
    output = ot.CompositeRandomVector(margin, ot.RandomVector(joint))
    event = ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0)

    def spent():
        calls = margin.getEvaluationCallsNumber() + 8 * margin.getGradientCallsNumber()
        return np.array([calls, time.process_time()])

    began = spent()
    if sampler == "kriging":
        return _their_kriging(ot, joint, margin, seed), *(spent() - began), 0, 0
    if sampler in ("form", "importance", "line"):
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(joint.getMean())
        form = ot.FORM(solver, event)
        form.run()
        point = form.getResult().getStandardSpaceDesignPoint()
    searched = spent()
    if sampler == "form":
        return form.getResult().getEventProbability(), *(searched - began), 0, 0
    roots, outer, block = ot.MediumSafe(ot.Brent(1e-3, 1e-3, 1e-3, 100)), 100_000, 1000
    if sampler == "importance":
        algorithm, block = ot.PostAnalyticalImportanceSampling(form.getResult()), 250
    elif sampler == "line":
        algorithm, outer, block = ot.LineSampling(event, point, roots), 100, 1
    elif sampler == "directional":
        algorithm, outer, block = (
            ot.DirectionalSampling(event, roots, ot.RandomDirection()),
            3000,
            1,
        )
    elif sampler == "subset":
        algorithm, outer = ot.SubsetSampling(event), 10
    else:
        kind = ot.LHSExperiment if sampler == "latin-hypercube" else ot.MonteCarloExperiment
        algorithm = ot.ProbabilitySimulationAlgorithm(event, kind())
    algorithm.setMaximumOuterSampling(outer)
    algorithm.setBlockSize(block)
    algorithm.setMaximumCoefficientOfVariation(_COV if outer == 100_000 else 0.0)
    algorithm.run()
    return (
        algorithm.getResult().getProbabilityEstimate(),
        *(searched - began),
        *(spent() - searched),
    )


def _their_kriging(ot, joint, margin, seed):
    """Echard's AK-MCS, with our trend, kernel and size of first design.

    It stops when the model's own 95 % interval is as narrow as that of a CoV of 1.5 %, which is
    what ours asks of its model.
    """
    from openturns import experimental

    size = len(_KEYS)
    standard = ot.ComposedFunction(margin, joint.getInverseIsoProbabilisticTransformation())
    first = ot.LHSExperiment(ot.Normal([0.0] * size, [2.2] * size), 16).generate()
    kernel, trend = ot.SquaredExponential([5.0] * size), ot.LinearBasisFactory(size).build()
    fitter = ot.GaussianProcessFitter(first, standard(first), kernel, trend)
    output = ot.CompositeRandomVector(standard, ot.RandomVector(ot.Normal(size)))
    event = ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0)
    sampling = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    sampling.setBlockSize(1000)
    sampling.setMaximumOuterSampling(1000)
    sampling.setMaximumCoefficientOfVariation(_COV)
    choice = experimental.ActiveLearningUFunction(0.0, 2.0)
    algorithm = experimental.ActiveLearningReliabilityAlgorithm(fitter, sampling, choice)
    algorithm.setConvergenceCriterion(algorithm.PROBABILITY_UNCERTAINTY)
    algorithm.setConvergenceCriterionThreshold(2 * _COV)
    algorithm.setSimulationAlgorithmSeed(seed)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def _ours(case, sampler, seed):
    began = time.process_time()
    state = Corrosion(case).in_year(0, is_alone=True)
    answer = sample(state, sampler, Effort(seed, _COV))
    return answer.pof, answer.calls, time.process_time() - began


@cache
def _cases(data):
    return {name: (case, pof) for name, case, _, pof, _ in three_grades(data)}


@cache
def _openturns(data):
    """With a first run of each side, so that no import is timed."""
    import openturns as ot

    ot.TBB.Disable()
    ot.Log.Show(ot.Log.NONE)
    for name in _RARE:
        _theirs(ot, _cases(data)[name][0], "form", 0)
        _ours(_cases(data)[name][0], "importance", 0)
    return ot


def _both(data, sampler, name, seed):
    ot, case = _openturns(data), _cases(data)[name][0]
    return *_ours(case, sampler, seed), *_theirs(ot, case, sampler, seed)


def _costs(pool, data, sampler, name, seeds):
    """Both measured CoVs, our calls and seconds, and theirs."""
    rows = np.array(list(pool.map(partial(_both, data, sampler, name), range(seeds))))
    ours, theirs, pof = rows[:, :3], rows[:, 3:], _cases(data)[name][1]
    covs = [np.sqrt(np.mean((each[:, 0] / pof - 1) ** 2)) for each in (ours, theirs)]
    cost = theirs[:, 1:3].mean(axis=0) + theirs[:, 3:].mean(axis=0) * (covs[1] / covs[0]) ** 2
    return *covs, *ours[:, 1:].mean(axis=0), *cost


def compare(pool, data, sampler, seeds):
    is_crude = sampler in ("monte-carlo", "latin-hypercube", "directional")
    totals = []
    for name in _LIKELY if sampler == "kriging" else _COMMON if is_crude else _RARE:
        totals.append(_costs(pool, data, sampler, name, seeds))
        cov, their_cov, calls, seconds, their_calls, their_seconds = totals[-1]
        print(
            f"  {sampler}, {name}: ours {cov:.1%} out, {calls:,.0f} calls, {1e3 * seconds:.1f} ms; "
            f"theirs {their_cov:.1%} out, {their_calls:,.0f} calls, {1e3 * their_seconds:.1f} ms",
            flush=True,
        )
    *_, calls, seconds, their_calls, their_seconds = np.sum(totals, axis=0)
    print(
        f"{sampler}, {seeds} seeds: {calls / their_calls:.2f} of the calls, "
        f"{seconds / their_seconds:.2f} of the time",
        flush=True,
    )


def form_on_every_case(pool, data):
    """Ours also follows the leak, and checks itself."""
    costs = np.array([_costs(pool, data, "form", name, 2) for name in _cases(data)])
    ratios = costs[:, 2] / costs[:, 4]
    *_, calls, seconds, their_calls, their_seconds = costs.sum(axis=0)
    print(
        f"form, {len(costs)} cases: {np.median(ratios):.2f} of the calls in the median case, over "
        f"1.1 in {np.sum(ratios > 1.1)}; in all {calls / their_calls:.2f} of the calls, "
        f"{seconds / their_seconds:.2f} of the time",
        flush=True,
    )


def main(data):
    with two_cores() as pool:
        for sampler, seeds in _SEEDS.items():
            compare(pool, data, sampler, seeds)
        form_on_every_case(pool, data)
