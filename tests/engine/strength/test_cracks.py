"""The crack equations at their limits, and fatigue against a count of every cycle."""

import math

import numpy as np
import pytest
from scipy import optimize

from engine.growth.fatigue import closed_form_depth_mm, paths_of, weibull_moment
from engine.methods.cracks import CrackMethod, with_steel
from engine.model.crack import CRACK_METHOD_NAMES, CrackBasis, CrackSettings, PressureHistory
from engine.model.errors import InputError
from engine.strength import ln_sec
from engine.strength.crack import Crack
from engine.strength.limits import Limit

PIPE = {"od_mm": 508.0, "wall_mm": 5.7, "smys_mpa": 433.0, "smts_mpa": 618.0}
SOUND = 2 * 5.7 * 501.95 / 508


def crack_of(depth=2.85, length=200.0, pipe=None, **settings):
    crack = Crack(depth_mm=depth, length_mm=length, **PIPE | (pipe or {}))
    return with_steel(crack, CrackSettings(**settings))


@pytest.mark.parametrize("method", ["ln-sec", "modified-ln-sec"])
def test_with_rising_toughness_ln_sec_tends_to_plastic_collapse(method):
    z = (math.pi / 4 * 200) ** 2 / (508 * 5.7)
    collapse = SOUND * 0.5 / (1 - 0.5 / math.sqrt(1 + 0.6275 * z - 0.003375 * z * z))
    found = [CrackMethod(method).burst_mpa(crack_of(toughness=k)) for k in (200, 400, 2e3, 1e9)]
    assert found[0] < found[1] < found[2] and found[2:] == pytest.approx([collapse] * 2)


def test_with_no_depth_the_modified_equation_gives_sound_pipe():
    found = ln_sec.modified_burst_mpa(crack_of(np.array([1e-4, 0.0]), charpy_j=10))
    assert found == pytest.approx(SOUND, rel=2e-4)


@pytest.mark.parametrize("method", CRACK_METHOD_NAMES)
def test_a_deeper_crack_is_weaker_down_to_nothing_at_the_wall(method):
    found = CrackMethod(method).burst_mpa(crack_of(np.linspace(0, 5.7, 40)))
    assert (np.diff(found) < 0).all() and found[-1] == 0


def test_the_correction_is_that_of_the_papers_table():
    s, r = 508 / 5.7, 618 / 433
    alpha = 1.96 - 0.02 * s - 0.701 * r + 0.019 * s * r - 0.007 * s * 0.5 - 0.007 * s * 0.0285
    assert ln_sec.correction(crack_of()) == pytest.approx(alpha)


@pytest.mark.parametrize(
    "crack, limit",
    [
        (crack_of(), 0),
        (crack_of(pipe={"od_mm": 610.0}), Limit.FITTED_PIPE),
        (crack_of(depth=1.0, length=500.0), Limit.FITTED_DEPTH),
        (crack_of(length=2000.0), Limit.FITTED_ASPECT),
    ],
)
def test_outside_its_ranges_the_correction_says_so(crack, limit):
    assert CrackMethod("corrected-ln-sec").limits(crack) & ~int(Limit.ABOVE_SOUND_PIPE) == limit


def test_a_sub_size_specimen_counts_by_its_area_and_only_where_it_was_tested():
    assert crack_of(charpy_j=20, specimen="2/3").toughness == pytest.approx(
        math.sqrt(20 * 207_000 / 53.33), rel=1e-4
    )
    assert crack_of(specimen="1/2").toughness == crack_of().toughness


def test_the_diagram_fails_where_a_root_finder_meets_the_curve():
    # The worked example gives K = 37.3344 at 250 MPa for this crack in a plate.
    crack = crack_of(3.0, 60.0, {"wall_mm": 7.1}, toughness=60)
    ms = (1 - 3 / 7.1 / math.sqrt(1 + 1.6 * 900 / (246.9 * 7.1))) / (1 - 3 / 7.1)

    def room(hoop):
        lr = 1.2 * ms * hoop / 433
        return (1 - 0.14 * lr**2) * (0.3 + 0.7 * math.exp(-0.65 * lr**6)) - (
            37.3344 / 250 * ms * hoop / 60
        )

    expected = optimize.brentq(room, 1, 500) * 2 * 7.1 / 508
    assert CrackMethod("fad", "api579").burst_mpa(crack) == pytest.approx(expected, rel=1e-4)


def test_a_long_crack_ruptures_and_a_short_one_leaks():
    assert ln_sec.ruptures(crack_of(length=np.array([20.0, 300.0])), 6.0).tolist() == [False, True]


@pytest.mark.parametrize("m, c", [(3.0, 1.65e-8), (2.0, 2e-7), (3.5, 4e-9)])
def test_the_closed_form_agrees_with_a_count_of_every_cycle(m, c):
    count, rng = 200_000, np.random.default_rng(0)
    ranges = 60 * (-np.log(rng.permutation(np.arange(count) + 0.5) / count)) ** (1 / 1.5)
    depth = 1.0
    for each in ranges.tolist():
        depth += c * (1.12 * each * math.sqrt(math.pi * depth / 1000)) ** m
    closed = closed_form_depth_mm(1.0, c * 1.12**m * count * weibull_moment(60, 1.5, m), m)
    assert depth > 1.2 and closed - 1 == pytest.approx(depth - 1, rel=0.01)

    load = {"weibull_scale_mpa": 60, "weibull_shape": 1.5, "cycles_per_year": count}
    basis = CrackBasis(CrackSettings(paris_c=c, paris_m=m, geometry_factor=1.12, **load))
    grown, length = paths_of(crack_of(1.0), 5.0, basis).at(np.ones((1, 1)))
    assert grown[0, 0] - 1 == pytest.approx(depth - 1, rel=0.01) and length == 200


def test_growth_under_a_history_agrees_with_a_count_of_every_cycle():
    from engine.strength.newman_raju import intensities

    history = PressureHistory(years=0.5, ranges_mpa=(0.2, 4.0), cycles=(5e5, 400.0))
    crack, basis = crack_of(2.0, 12.0), CrackBasis(CrackSettings(threshold=2.0), history)
    depth, length = 2.0, 12.0
    for _ in range(20 * 800 // 10):  # Ten at a time. The small range is below the threshold.
        deep, wide = (
            10 * 1.65e-8 * (k * 4.0 * 508 / 11.4) ** 3
            for k in intensities(crack.sized(depth, length))
        )
        depth, length = depth + deep, length + 2 * wide
    found = np.ravel(paths_of(crack, 5.0, basis).at(np.array([[20.0]])))
    assert found - [2, 12] == pytest.approx([depth - 2, length - 12], rel=0.01) and depth > 2.5


@pytest.mark.parametrize(
    "settings", [{"paris_c": 5.21e-13}, {"paris_c": 1.65e-11}, {"paris_m": 3.2}, {"range_mpa": 2}]
)
def test_a_law_in_other_units_or_half_given_is_refused(settings):
    with pytest.raises(InputError, match=r"Paris|cycles a year"):
        paths_of(crack_of(), 5.0, CrackBasis(CrackSettings(**settings)))
