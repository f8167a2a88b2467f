from dataclasses import replace

import pytest

from engine.assessment import assess
from engine.model.pressure_profile import PressureProfile
from engine.model.units import Depth
from engine.reports.cautions import cautions
from engine.reports.headline import headline
from tests.helpers import project_of


def test_an_ordinary_line_has_no_cautions():
    assert cautions(assess(project_of((15, 30), (20, 40)))) == []


@pytest.mark.parametrize(
    "listed, given, words",
    [
        ({"wall_mm": 9.0}, {}, "Wall thickness: your 10 mm is not used for 1 row"),
        ({"grade": "X60"}, {}, "SMYS: your 360 MPa is not used"),
        ({"grade": "X52"}, {"smts_mpa": 400}, "SMTS: your 400 MPa is not used"),
        ({"depth_tolerance_pct": 10.0}, {"depth_tolerance": Depth(20, True)}, "--tolerances given"),
        ({"maop_mpa": 8.0}, {}, "your 9 MPa is used"),
        ({}, {"rate_mm_yr": 1.0}, "--growth rate"),
        ({}, {"safety_class": "high"}, "--method dnv-a"),
        ({}, {"maop_mpa": 11}, "above the design pressure"),
        ({}, {"pressure_pct": 80}, "what-if"),
        ({}, {"interval_years": 12}, "at most 10 years"),
    ],
)
def test_nothing_is_overruled_in_silence(listed, given, words):
    assert words in "".join(cautions(assess(project_of((15, 30, listed), **given))))


def test_a_profile_says_that_it_replaces_the_maop():
    profile = PressureProfile("p.csv", (100, 200), (5, 4))
    found = assess(replace(project_of((15, 30), (20, 40)), pressure_profile=profile))
    [caution] = cautions(found)
    assert "the MAOP of 9 MPa is not used" in caution
    assert "at 4.00 to 5.00 MPa" in headline(found).plan
