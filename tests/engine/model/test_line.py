from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.model.errors import InputError, MissingInputError
from engine.model.line import line_of
from engine.model.pressure_profile import PressureProfile
from engine.model.setting import Origin
from engine.model.units import Depth
from tests.helpers import project_of


def along(*places, **settings):
    defects = ((20, 50, {"distance_m": x, "elevation_m": z}) for x, z in places)
    return project_of(*defects, **settings)


def test_the_listings_pipe_wins_but_the_users_maop_does():
    own = {"wall_mm": 8.0, "od_mm": 600.0, "smys_mpa": 450.0, "maop_mpa": 5.0}
    line = line_of(project_of((20, 50, own), (20, 50), smts_mpa=500))
    assert (list(line.wall_mm), list(line.od_mm)) == ([8, 10], [600, 508])
    assert (list(line.smys_mpa), list(line.pressure_mpa)) == ([450, 360], [9, 9])
    # The user's SMTS is that of the user's X52, and must not be lent to the listing's X65.
    assert list(line.smts_mpa) == pytest.approx([535, 500], abs=0.1)
    assert set(line.sources["smts_mpa"].by_origin()) == {Origin.ASSUMED, Origin.USER}


def test_the_design_factor_follows_the_listings_design_pressure():
    half = {"design_mpa": 2 * 10 * 360 * 0.5 / 508}
    assert list(line_of(project_of((20, 50, half), (20, 50))).design_factor) == [0.5, 0.72]
    assert list(line_of(project_of((20, 50), location_class="2")).design_factor) == [0.6]


def test_missing_pipe_data_is_asked_for_by_option():
    with pytest.raises(MissingInputError, match=r"--od.*--grade") as refusal:
        line_of(project_of((20, 50), od_mm=None, grade=None))
    assert refusal.value.keys == ("od_mm", "grade")


def test_tolerances_by_row_unless_overruled():
    defects = (
        (20, 50, {"depth_tolerance_pct": 20.0}),
        (20, 50, {"depth_tolerance_mm": 0.5}),
        (20, 50),
    )
    line = line_of(project_of(*defects))
    assert line.depth_sd_mm == pytest.approx(np.array([2, 0.5, 1]) / 1.28155, rel=1e-5)
    assert list(line.absolute_sizing) == [False, True, False]
    line = line_of(project_of(*defects, tolerances="given", depth_tolerance=Depth(15, True)))
    assert list(line.depth_tolerance_mm) == [1.5] * 3


def test_pressure_falls_linearly():
    line = line_of(along((0, 0), (250, 0), (1000, 0), (np.nan, 0), outlet_mpa=5.0))
    assert list(line.pressure_mpa) == pytest.approx([9, 8, 5, 9])


def test_a_valley_adds_its_head():
    valley = (0, 100), (500, 0), (1000, 100)
    head = 850 * 9.80665 * 100 / 1e6
    flat = line_of(along(*valley, density_kg_m3=850))
    assert list(flat.pressure_mpa) == pytest.approx([9, 9 + head, 9])
    falling = line_of(along(*valley, density_kg_m3=850, outlet_mpa=5.0, pressure_pct=50))
    assert list(falling.pressure_mpa) == pytest.approx([4.5, 3.5 + head, 2.5])


def test_a_profile_keeps_its_own_points_and_needs_no_maop():
    profile = PressureProfile("p.csv", (0, 400, 1000), (8, 7, 4), (50, 50, 50))
    project = along((0, 50), (200, 30), (400, 50), (700, 50), maop_mpa=None, density_kg_m3=1000)
    line = line_of(replace(project, pressure_profile=profile))
    assert list(line.pressure_mpa) == pytest.approx([8, 7.5 + 0.196133, 7, 5.5])


def test_pressures_that_cannot_be_worked_out_are_refused():
    short = PressureProfile("p.csv", (0, 10), (8, 7))
    with pytest.raises(InputError, match="Extend the profile"):
        line_of(replace(along((0, 0), (5000, 0)), pressure_profile=short))
    with pytest.raises(InputError, match="elevations"):
        line_of(project_of((20, 50), (20, 50), density_kg_m3=800))
    with pytest.raises(InputError, match="distances"):
        line_of(along((np.nan, 0), outlet_mpa=5.0))


def test_seams_and_girth_welds_are_found_by_geometry_too():
    seam = {"seam_clock_h": 11.9, "width_mm": 60.0}  # 0.1 h is 13.3 mm of this pipe.
    welds = pd.DataFrame({"row": [9], "distance_m": [200.03], "joint": ["2"], "elevation_m": [0.0]})
    defects = (20, 50, {"clock_h": 0.1, **seam}), (20, 50, {"clock_h": 0.2, **seam})
    line = line_of(project_of(*defects, run={"welds": welds}))
    assert (list(line.on_seam), list(line.on_girth_weld)) == ([True, False], [False, True])
    assert not line_of(project_of(*defects, seam="seamless")).on_seam.any()


def test_a_joint_label_that_comes_back_is_another_joint():
    places = [("7", 900.0), ("7", 1.0), ("8", 13.0), ("7", 9.0), ("", np.nan), ("", np.nan)]
    line = line_of(project_of(*((20, 50, {"joint": j, "distance_m": x}) for j, x in places)))
    assert list(line.joint_index) == [2, 0, 1, 0, 3, 4]


def test_a_location_class_never_loosens_the_listings_factor():
    defects = ((20, 50, {"design_factor": factor}) for factor in (0.4, 0.72, np.nan))
    assert list(line_of(project_of(*defects, location_class="2")).design_factor) == [0.4, 0.6, 0.6]


def test_a_falling_pressure_stays_within_each_rows_maop():
    defects = ((20, 50, {"maop_mpa": maop}) for maop in (8.0, 5.0, 8.0))
    assert list(line_of(project_of(*defects, maop_mpa=None, outlet_mpa=6.0)).pressure_mpa) == [
        8,
        5,
        6,
    ]
