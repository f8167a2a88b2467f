"""Never better with more depth, length, pressure or time; the same in any units."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.assessment import assess
from engine.methods import METHODS
from engine.strength.box import Box
from tests.helpers import project_of
from ui.cli import run_command

depths, lengths, more = st.floats(1, 78), st.floats(3, 2500), st.floats(1, 1.25)
growths = st.sampled_from(["half-life", "age", "rate", "power-law"])
methods = st.sampled_from(list(METHODS))
# Tables hold the log of a probability in single precision.
SINGLE = 1e-4


@given(methods, st.floats(100, 1400), st.floats(12, 120), depths, lengths, more, more)
@settings(max_examples=400)
def test_strength_never_rises_with_size(method, od, slenderness, depth, length, deeper, longer):
    wall = od / slenderness
    box = Box(
        od_mm=od,
        wall_mm=wall,
        depth_mm=depth / 100 * wall * np.array([1, deeper, 1]),
        length_mm=length * np.array([1, 1, longer]),
        smys_mpa=360,
        smts_mpa=460,
        depth_sd_mm=0.078 * wall,
    )
    strength = METHODS[method].assess(box)
    for values in (strength.burst_mpa, strength.safe_mpa, strength.rsf):
        assert (values[1:] <= values[0] * (1 + 1e-12)).all() and (values >= 0).all()
    assert (strength.safe_mpa <= strength.burst_mpa).all() and (strength.rsf <= 1).all()


@given(depths, lengths, more, more, st.floats(3, 10), growths, methods)
@settings(max_examples=60)
def test_a_larger_defect_is_never_better(depth, length, deeper, longer, maop, growth, method):
    defects = (depth, length), (depth * deeper, length), (depth, length * longer)
    found = assess(project_of(*defects, maop_mpa=maop, growth=growth, method=method))
    failed, verdicts = found.probabilities.failed, found.plan.verdicts
    assert (failed[1:] >= failed[0] * (1 - SINGLE)).all()
    assert (verdicts.verdict[1:] <= verdicts.verdict[0]).all()
    assert (verdicts.due_years[1:] <= verdicts.due_years[0] + 1e-9).all()


@given(depths, lengths, st.floats(2, 10), more, growths)
@settings(max_examples=40)
def test_more_pressure_is_never_better(depth, length, maop, higher, growth):
    low, high = (
        assess(project_of((depth, length), maop_mpa=pressure, growth=growth))
        for pressure in (maop, maop * higher)
    )
    assert (high.probabilities.failed >= low.probabilities.failed * (1 - SINGLE)).all()
    assert high.plan.verdicts.verdict <= low.plan.verdicts.verdict
    assert high.plan.verdicts.life_years <= low.plan.verdicts.life_years + 1e-9


@given(st.lists(st.tuples(depths, lengths), min_size=1, max_size=12), growths)
@settings(max_examples=40)
def test_time_never_helps_and_repairs_never_harm(defects, growth):
    found = assess(project_of(*defects, growth=growth))
    failed, ruptured, outlook = (
        found.probabilities.failed,
        found.probabilities.ruptured,
        found.plan.outlook,
    )
    curves = (outlook.unrepaired, outlook.repaired)
    for values in (failed, ruptured, *(c.pof for c in curves), *(c.leak for c in curves)):
        assert (np.diff(values) >= 0).all() and (values >= 0).all() and (values <= 1).all()
    assert (ruptured <= failed).all()
    assert (outlook.repaired.pof <= outlook.unrepaired.pof).all()
    assert (outlook.unrepaired.pof >= failed.max(axis=0) * (1 - SINGLE)).all()


@given(st.lists(st.tuples(st.integers(5, 95), st.integers(5, 900)), min_size=3, max_size=10))
@settings(max_examples=10)
def test_the_results_are_the_same_in_any_units(tmp_path_factory, defects):
    depth, length = np.array(defects, float).T
    distance = 7.0 * np.arange(len(depth))
    metric = {"Distance [m]": distance, "Depth [%]": depth, "Length [mm]": length}
    customary = {"Distance [ft]": distance / 0.3048, "Depth [in]": depth / 100 * 0.375}
    customary["Length [in]"] = length / 25.4
    tables = []
    for columns, pipe in (
        (metric, "--od 609.6 --wall 9.525 --smys 413.68543759 --maop 68.94757293bar"),
        (customary, "--od 24in --wall 375mil --smys 60ksi --maop 1000psi"),
    ):
        folder = tmp_path_factory.mktemp("units")
        pd.DataFrame(columns).to_csv(folder / "synthetic.csv", index=False)
        options = [*pipe.split(), "--date", "2020-01-01", "--out", str(folder), "--no-report"]
        assert run_command(["assess", str(folder / "synthetic.csv"), *options]) == 0
        tables.append(pd.read_csv(folder / "defects.csv"))
    pd.testing.assert_frame_equal(*tables, rtol=1e-4, check_dtype=False)
    assert tables[0]["depth_pct"].to_numpy() == pytest.approx(depth)
