import math

import numpy as np
import pytest

from engine.model.flaw import Flaw, Pit, Readings, RiverBottom
from engine.model.grid import Grid
from engine.model.line import line_of
from engine.model.relief import joint_relief, relief_of
from tests.helpers import project_of

ROUND = math.pi * 500


def relief(shape, **more):
    return relief_of(Flaw(shape=shape, od_mm=500, wall_mm=10, **more))


def extent(found, loss):
    i, j = np.nonzero(loss > 0)
    along, around = found.axial_mm[i], found.circumferential_mm[j]
    return pytest.approx((along.min(), along.max(), around.min(), around.max()), abs=0.01)


def test_each_pit_keeps_its_size_place_and_surface():
    found = relief((Pit(4, 60, 30, 100, 200), Pit(3, 20, 10, 150, 210, inside=True)))
    assert extent(found, found.outside_mm) == (100, 160, 185, 215)
    assert extent(found, found.inside_mm) == (150, 170, 205, 215)
    assert set(found.thickness_mm.ravel()) == {10, 7, 6, 3}
    assert found.thickness_mm[found.deepest] == 3
    assert not found.notes


def test_neighbours_across_twelve_o_clock_stay_together():
    found = relief((Pit(4, 20, 20, 0, 15), Pit(5, 20, 20, 0, ROUND - 15)))
    assert extent(found, found.outside_mm) == (0, 20, ROUND - 25, ROUND + 25)


def test_an_unknown_width_is_said_to_be_assumed():
    assert "assumed" in relief((Pit(4, 60),)).notes[0]
    assert "assumed" in relief(RiverBottom(np.array([0.0, 9]), np.array([1.0, 2]))).notes[0]


def test_a_crowd_of_small_pits_loses_none_of_its_depths():
    pits = tuple(Pit(1 + k / 100, 2, 2, 40.0 * k, 37.0 * k) for k in range(150))
    found = relief(pits)
    assert set(found.outside_mm.ravel()) == {0, *(pit.depth_mm for pit in pits)}
    assert max(found.outside_mm.shape) < 300


def test_a_long_river_bottom_keeps_its_deepest_point_in_place():
    depth = np.full(5000, 2.0)
    depth[3217] = 7
    found = relief(RiverBottom(np.arange(5000.0), depth, 40), inside=True)
    assert (found.inside_mm.max(), found.outside_mm.max()) == (7, 0)
    assert found.axial_mm[found.deepest[0]] == 3217
    assert len(found.axial_mm) < 500


def test_a_scan_is_thinned_without_losing_a_pit_or_filling_a_gap():
    thickness = np.full((1000, 1000), 10.0)
    thickness[333, 777], thickness[901, 14], thickness[:100, :100] = 2.5, 4, np.nan
    found = relief(Grid(np.arange(1000.0), np.arange(1000.0) / 2, thickness))
    i, j = found.deepest
    assert (found.axial_mm[i], found.circumferential_mm[j]) == (333, 388.5)
    assert np.sort(found.thickness_mm.ravel())[:3].tolist() == [2.5, 4, 10]
    assert np.isnan(found.thickness_mm).mean() == pytest.approx(0.01, abs=0.002)
    assert found.thickness_mm.size <= 160**2


def test_what_has_no_place_or_no_reading_has_no_relief():
    assert relief(Readings(np.array([9.0, 8.0]))) is None
    assert relief(()) is None
    assert relief(Grid(np.arange(2.0), np.arange(2.0), np.full((2, 2), np.nan))) is None


def listed(*rows):
    columns = ("distance_m", "clock_h", "width_mm", "surface")
    defects = [
        (depth, 20, {"joint": "7", "seam_clock_h": 2.0, **dict(zip(columns, more, strict=True))})
        for depth, *more in rows
    ]
    return line_of(project_of(*defects, od_mm=500.0))


def test_a_listed_defect_opens_near_and_has_its_joint():
    line = listed(
        (40, 103.0, 11.9, 30.0, "external"),
        (60, 103.05, 0.2, 10.0, "internal"),
        (20, 110.0, 6.0, 10.0, "external"),
        (30, 105.0, np.nan, 10.0, "external"),
    )
    near = joint_relief(line, 0, np.array([88.0, 100.0, 112.0]))
    i, j = near.deepest
    assert near.origin_m + near.axial_mm[i] / 1e3 == pytest.approx(103.01)
    assert near.clock_h(near.circumferential_mm[j]) == pytest.approx(11.9, abs=0.02)
    assert near.thickness_mm[i, j] == 6
    centre = ROUND * 12.2 / 12
    assert extent(near, near.inside_mm) == (3050, 3070, centre - 5, centre + 5)
    assert np.ptp(near.axial_mm) < 300 and len(near.pits) == 2
    assert "1 more" in near.notes[0]
    whole = near.whole
    assert (whole.welds_mm, len(whole.pits), whole.wraps) == ((0, 12_000), 3, True)
    assert whole.clock_h(whole.seam_mm) == pytest.approx(2)


def test_a_listed_defect_with_no_clock_is_given_none():
    line = listed((40, 103.0, np.nan, np.nan, ""), (60, 103.05, 0.2, 10.0, "internal"))
    near = joint_relief(line, 0)
    assert not near.clocked and len(near.whole.pits) == 1
    assert all(word in " ".join(near.notes) for word in ("no clock", "assumed", "not given"))


def test_a_chosen_defect_is_not_taken_for_a_deeper_one_that_overlaps_it():
    near = joint_relief(listed((40, 103.0, 3, 30.0, ""), (60, 103.005, 3, 30.0, "")), 0)
    assert (near.thickness_mm[near.deepest], near.thickness_mm.min()) == (6, 4)
