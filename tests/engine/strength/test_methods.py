import math
from dataclasses import replace

import numpy as np
import pytest

from engine.methods import METHODS
from engine.model.settings import Settings
from engine.strength.box import Box
from engine.strength.limits import Limit
from engine.strength.rupture import rupture_length_mm

BOX = Box(
    od_mm=508, wall_mm=10, depth_mm=4, length_mm=200, smys_mpa=360, smts_mpa=460, depth_sd_mm=0.78
)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "more", [{}, {"length_mm": 900}, {"axial_stress_mpa": -250, "width_mm": 90}]
)
def test_a_calculator_follows_the_working_to_the_same_numbers(method, more):
    box, spelling = (
        replace(BOX, **more),
        {"×": "*", "−": "-", "²": "**2", "√": "sqrt", "π": "pi", "^": "**"},
    )
    steps = METHODS[method].working(box).steps
    for step in steps:
        typed = step.values.translate(str.maketrans(spelling))
        assert eval(typed, vars(math)) == pytest.approx(float(step.result.split()[0]), rel=1e-3)
    assert steps[-1].result == f"{METHODS[method].assess(box).safe_mpa:.5g} MPa"


@pytest.mark.parametrize("method", METHODS)
def test_impossible_rows_give_no_number_and_leave_the_others(method):
    depth, length = np.array([4, np.nan, -1, 11, 4, 10]), np.array([200, 200, 200, 200, -5, 200])
    strength = METHODS[method].assess(replace(BOX, depth_mm=depth, length_mm=length))
    assert list(np.isnan(strength.burst_mpa)) == [False, True, True, True, True, False]
    assert list(strength.limits[:5]) == [0, *[Limit.BAD_INPUT] * 4]


@pytest.mark.parametrize(
    "method, change, settings, limit",
    [
        ("b31g", {"depth_mm": 8}, {}, 0),
        ("b31g", {"depth_mm": 8.1}, {}, Limit.DEEPER_THAN_80),
        ("pcorrc", {"depth_mm": 8.1}, {}, Limit.DEEPER_THAN_80),
        ("dnv-b", {"depth_mm": 8.4}, {}, 0),
        ("shell-92", {"depth_mm": 8.6}, {}, Limit.DEEPER_THAN_85),
        ("modified-b31g", {"smys_mpa": 485, "smts_mpa": 570}, {}, 0),
        ("modified-b31g", {"smys_mpa": 555, "smts_mpa": 625}, {}, Limit.ABOVE_X70),
        ("modified-b31g", {"depth_mm": 7, "length_mm": 500}, {}, Limit.LONG_AND_DEEP),
        ("modified-b31g", {}, {"temperature_c": 130}, Limit.HOT),
        ("modified-b31g", {"axial_stress_mpa": -10}, {}, Limit.COMPRESSION),
        ("dnv-b", {"smys_mpa": 690, "smts_mpa": 760}, {}, Limit.ABOVE_X80),
        ("dnv-a", {"depth_sd_mm": 1.7}, {"temperature_c": 130}, Limit.SIZING),
    ],
)
def test_limits(method, change, settings, limit):
    assert METHODS[method].assess(replace(BOX, **change), Settings(**settings)).limits == limit


def test_the_flow_stress_is_at_most_the_tensile_strength():
    sound = replace(BOX, depth_mm=0, smts_mpa=400)
    assert METHODS["modified-b31g"].assess(sound).burst_mpa == pytest.approx(2 * 10 * 400 / 508)


def test_part_a_allows_no_pressure_once_the_factored_depth_is_through():
    strength = METHODS["dnv-a"].assess(replace(BOX, depth_mm=7.5))
    assert strength.safe_mpa == 0 and strength.erf(5.0) == np.inf


def test_part_a_must_cover_the_incidental_pressure():
    strength = METHODS["dnv-a"].assess(BOX)
    assert strength.erf(5.0) == pytest.approx(1.1 * 5.0 / strength.safe_mpa)


@pytest.mark.parametrize("z, bulging", [(4, (1 + 2.51 - 0.054) ** 0.5), (100, 6.5)])
def test_a_slit_ruptures_where_hoop_stress_is_flow_stress_over_m(z, bulging):
    pressure = 2 * 10 * 430 / 508 / bulging
    assert rupture_length_mm(508, 10, 430, pressure) == pytest.approx((z * 5080) ** 0.5, rel=1e-5)
