import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from engine.model.errors import InputError
from engine.strength.interaction import RULES, group_labels

OD = 500.0
GIRTH = np.pi * OD


def by_every_pair(start, length, centre, width, wall, rule):
    along, around = {
        "3t": (3 * wall, 3 * wall),
        "6t": (6 * wall, 6 * wall),
        "1in-6t": (25.4 + 0 * wall, 6 * wall),
        "dnv": (2 * np.sqrt(OD * wall), np.sqrt(wall / OD) * GIRTH),
    }[rule]
    end = start + length
    axial = np.maximum(start[:, None] - end, start - end[:, None])
    apart = np.abs(centre[:, None] - centre) % GIRTH
    gap = np.minimum(apart, GIRTH - apart) - (width[:, None] + width) / 2
    near = (axial <= (along[:, None] + along) / 2) & ~(gap > (around[:, None] + around) / 2)
    return connected_components(near)[1]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("count", [2, 7, 60, 900])
def test_groups_equal_those_of_every_pair(rule, count):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        start = rng.uniform(0, count * rng.choice([4, 15, 80]), count)
        length, width = rng.lognormal(2.5, 1.2, (2, count))
        centre, wall = rng.uniform(0, GIRTH, count), rng.choice([5.0, 8.0], count)
        for values in (start, centre, width):
            values[rng.random(count) < 0.01] = np.nan
        found = group_labels(start, length, centre, width, OD, wall, rule)
        assert found.tolist() == by_every_pair(start, length, centre, width, wall, rule).tolist()


@pytest.mark.parametrize(("gap_in", "joined"), [(1.0, True), (1.001, False)])
def test_a_gap_on_the_limit_joins_far_down_the_line(gap_in, joined):
    start = 2_000_000 * 304.8 + np.array([0, 2 + gap_in]) * 25.4
    first, second = group_labels(start, 50.8, 0, 10, OD, 10, "1in-6t")
    assert (first == second) == joined


def test_no_defects_and_an_unknown_rule():
    assert len(group_labels([], [], [], [], OD, 10, "3t")) == 0
    with pytest.raises(InputError, match="3t, 6t"):
        group_labels([0], 1, 0, 1, OD, 10, "4t")
