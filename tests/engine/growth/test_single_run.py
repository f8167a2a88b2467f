import datetime

import numpy as np
import pytest

from engine.growth.single_run import forecast_of
from engine.model.errors import InputError
from engine.model.line import line_of
from tests.helpers import project_of

BUILT = datetime.date(2000, 6, 1)


def forecast(*defects, **settings):
    project = project_of(*defects, **settings)
    return forecast_of(line_of(project), project.settings)


@pytest.mark.parametrize(
    "depth_pct, settings, depth, length",
    [
        (30, {}, 3 + 10 * 3 / 15, 90 + 10 * 90 / 15),
        (6, {}, 0.6 + 10 * 0.1, 150),
        (30, {"built": BUILT}, 6, 180),
        (30, {"growth": "age", "built": BUILT}, 4.5, 135),
        (30, {"growth": "rate", "rate_mm_yr": 0.25, "length_rate_mm_yr": 2}, 5.5, 110),
        (30, {"growth": "power-law", "exponent": 0.5, "onset_years": 20}, 3 * 2**0.5, 90 * 2**0.5),
    ],
)
def test_mean_sizes_after_ten_years(depth_pct, settings, depth, length):
    sizes = forecast((depth_pct, 90), **settings).mean(np.arange(1), np.array([0.0, 10.0]))
    assert sizes.depth_mm[0] == pytest.approx([depth_pct / 10, depth])
    assert sizes.length_mm[0] == pytest.approx([90, length])


def test_nodes_and_paths_have_the_stated_scatter():
    model, index, years = forecast((30, 90)), np.arange(1), np.array([10.0])
    nodes = model.nodes(index, years, 0.08)
    grown, weight = nodes.depth_mm[0, :, 0] - 3, nodes.weight[0]
    assert (grown @ weight, ((grown - 2) ** 2 @ weight) ** 0.5) == pytest.approx((2, 0.6), rel=1e-3)
    drawn = model.draw(index, years, 200_000, np.random.default_rng(0)).depth_mm - 3
    assert (drawn.mean(), drawn.std()) == pytest.approx((2, 0.6), rel=0.01)


def test_what_does_not_grow():
    defects = [
        (30, 90, {"manufacturing": True}),
        (30, 90, {"recoated": True, "surface": "external"}),
        (30, 90, {"recoated": True, "surface": "internal"}),
        (30, 90, {"recoated": True}),
    ]
    for recoats, expected in (("stop", [3, 3, 5, 5]), ("grow", [3, 5, 5, 5])):
        sizes = forecast(*defects, recoats=recoats).mean(np.arange(4), np.array([10.0]))
        assert sizes.depth_mm[:, 0] == pytest.approx(expected)


def test_corrosion_cannot_begin_after_the_inspection():
    with pytest.raises(InputError, match="--onset"):
        forecast((30, 90), growth="power-law", onset_years=31)
