import numpy as np
import pytest
from scipy import stats

from engine.model.random_variable import RandomVariable

PEERS = {
    "normal": stats.norm(3, 0.4),
    "lognormal": stats.lognorm(0.5, scale=2),
    "gumbel": stats.gumbel_r(8, 0.3),
    "frechet": stats.invweibull(6.5, scale=1.2),
    "weibull": stats.weibull_min(1.7, scale=4),
    "uniform": stats.uniform(2, 5),
}


@pytest.mark.parametrize("dist", PEERS)
def test_quantiles_are_those_of_scipy_far_into_both_tails(dist):
    peer, scores = PEERS[dist], np.array([0.0, 1.0, 3.0, 7.0])
    ours, tail = RandomVariable(peer.mean(), peer.std(), dist), stats.norm.sf(scores)
    assert ours.at(scores) == pytest.approx(peer.isf(tail), rel=1e-6)
    assert ours.at(-scores) == pytest.approx(peer.ppf(tail), rel=1e-6)
    values, weights = ours.nodes(0.3)
    assert values @ weights == pytest.approx(peer.mean(), rel=1e-6)
