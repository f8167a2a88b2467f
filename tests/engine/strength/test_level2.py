import itertools
import math

import numpy as np
import pytest

from engine.model.flaw import Pit
from engine.strength import api579
from engine.strength.dnv_complex import complex_shape
from engine.strength.dnv_interacting import weakest_combination
from engine.strength.effective_area import effective_area
from engine.strength.modified_dnv import equivalent_pit
from engine.strength.pits import overall_width_mm, profile_of

OD, WALL = 508.0, 10.0


def random_profile(seed, points):
    """Synthetic: noise, a wandering groove, lone pits or a flat floor, at uneven spacing."""
    random = np.random.default_rng(seed)
    position = np.cumsum(random.uniform(0.05, 1, points)) * random.choice([1, 5, 40])
    depth = [
        random.uniform(0, 9, points),
        np.abs(np.cumsum(random.normal(0, 0.4, points))).clip(0, WALL),
        np.where(random.random(points) < 0.05, random.uniform(3, 10, points), 0.5),
        np.full(points, 4.0) + random.normal(0, 1e-3, points),
    ][seed % 4]
    return position, depth


def every_pair(position, depth, bulging):
    """Brute force, sharing no code with the product."""
    lowest = 2.0
    for i in range(len(position) - 1):
        x, d = position[i:], depth[i:]
        length = x[1:] - x[0]
        lost = np.cumsum(np.diff(x) * (d[1:] + d[:-1]) / 2) / (length * WALL)
        lowest = min(lowest, ((1 - lost) / (1 - lost / bulging(length))).min())
    return lowest


def b31g_bulging(length):
    z = length**2 / (OD * WALL)
    return np.where(z <= 50, np.sqrt(np.abs(1 + 0.6275 * z - 0.003375 * z**2)), 0.032 * z + 3.3)


@pytest.mark.parametrize("points", [2, 3, 49, 50, 97, 400, 1100])
@pytest.mark.parametrize("seed", range(8))
def test_effective_area_equals_brute_force(seed, points):
    position, depth = random_profile(seed, points)
    found = effective_area(OD, WALL, position, depth)
    assert found.strength == pytest.approx(every_pair(position, depth, b31g_bulging), abs=1e-7)
    within = (position >= found.from_mm) & (position <= found.to_mm)
    assert found.area_mm2 == pytest.approx(np.trapezoid(depth[within], position[within]))


@pytest.mark.parametrize("seed", range(8))
def test_part_5_equals_brute_force(seed):
    position, depth = random_profile(seed, 300)
    expected = every_pair(position, depth, lambda x: api579.folias(1.285 * x / (488 * WALL) ** 0.5))
    assert api579.profile_rsf(position, depth, 488, WALL).strength == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(8))
def test_the_lowest_window_equals_a_fine_search(seed):
    position, depth = random_profile(seed, 25)
    length = (position[-1] - position[0]) * (0.05 + seed / 10)
    means = [
        np.interp(start + (np.arange(800) + 0.5) / 800 * length, position, WALL - depth).mean()
        for start in np.linspace(position[0], position[-1] - length, 1500)
    ]
    assert api579.window_mean(position, WALL - depth, length)[0] == pytest.approx(
        min(means), abs=0.01
    )


def capacity(depth, length, wall=WALL):
    x = depth / wall
    return (
        2 * wall * 460 / (OD - wall) * (1 - x) / (1 - x / np.sqrt(1 + 0.31 * length**2 / OD / wall))
    )


def test_a_complex_shape_that_is_a_box_is_a_single_defect():
    found = complex_shape(OD, WALL, 460, *profile_of([Pit(6, 150)]))
    assert found.burst_mpa == pytest.approx(capacity(6, 150))


@pytest.mark.parametrize("seed", range(12))
def test_a_complex_shape_lies_between_its_mean_and_its_greatest_depth(seed):
    position, depth = random_profile(seed, 12)
    length = position[-1] - position[0]
    burst = complex_shape(OD, WALL, 460, position, depth).burst_mpa
    assert capacity(depth.max(), length) - 1e-6 <= burst
    assert burst <= capacity(np.trapezoid(depth, position) / length, length) + 1e-6


def lowest(*pits):
    return weakest_combination(
        pits, OD, WALL, lambda d, length, _: capacity(d, length)
    ).pressure_mpa


def test_only_defects_on_one_projection_line_combine():
    band = 2 * math.pi * math.sqrt(OD * WALL)
    first, together = Pit(5, 100, 20), capacity(5 * 200 / 210, 210)
    assert lowest(first, Pit(5, 100, 20, 110, band + 19)) == pytest.approx(together)
    assert lowest(first, Pit(5, 100, 20, 110, band + 21)) == pytest.approx(capacity(5, 100))
    assert lowest(first, Pit(5, 100, 20, 110, math.pi * OD - 30)) == pytest.approx(together)


def test_overlaps_take_the_greatest_depth_and_inside_adds_to_outside():
    assert lowest(Pit(5, 100), Pit(2, 100, start_mm=50)) == pytest.approx(capacity(5, 150))
    inside = Pit(2, 100, start_mm=50, inside=True)
    assert lowest(Pit(5, 100), inside) == pytest.approx(capacity(7, 150))
    position, depth = profile_of([Pit(5, 100), inside])
    assert list(np.interp([25, 75, 125], position, depth)) == [5, 7, 2]


def test_the_overall_width_is_the_short_way_round():
    pits = [Pit(3, 50, 20, centre_mm=centre) for centre in (15, math.pi * OD - 15, 5)]
    assert {round(overall_width_mm(order, OD), 6) for order in itertools.permutations(pits)} == {50}


@pytest.mark.parametrize(
    "second, rule, sizes",
    [
        (Pit(2, 60, 30, 60, 0), "axial", ((40 * 4 + 60 * 2) / 120, 120, 30)),
        (Pit(2, 40, 30, 0, 40), "circumferential", ((30 * 4 + 30 * 2) / 70, 40, 70)),
        (Pit(2, 60, 30, 60, 40), "composite", ((30 * 4 + 30 * 2) / 70, 120, 70)),
    ],
)
def test_the_three_cluster_rules(second, rule, sizes):
    name, pit = equivalent_pit([Pit(4, 40, 30), second], OD)
    assert name == rule and (pit.depth_mm, pit.length_mm, pit.width_mm) == pytest.approx(sizes)
