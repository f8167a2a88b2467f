"""The command line on the real inspections, against the vendors' columns and the data's README."""

import json

import pandas as pd
import pytest

from engine.assessment import assess
from engine.model.units import MPA_PER_PSI, Depth
from tests.validation.pof import real_project
from ui.cli import run_command

BY_ERF = [520, 521, 526, 1776, 2372, 2426, 2428, 2433, 2525, 3231, 3233, 3278, 3285, 4663]
BY_DEPTH = [3512, 3846, 3848]
UNDER_A_WRAP = [3194, 3199, 3203]


def assessed(data, out, sheet, *options):
    path = data / "ili" / "rcp-3run.xlsx"
    assert run_command(["assess", f"{path}#{sheet}", "--od", "24in", *options, "--out", out]) == 0
    vendor = pd.read_excel(path, sheet, engine="calamine")
    vendor.index += 2
    defects = pd.read_csv(f"{out}/defects.csv", index_col="row")
    return defects, vendor.loc[defects.index]


@pytest.fixture(scope="module")
def line(data, tmp_path_factory):
    out = tmp_path_factory.mktemp("real")
    return out, *assessed(data, str(out), "2022", "--maop", "1025psi", "--date", "2022-02-23")


def test_each_burst_pressure_is_within_1_percent_of_the_vendors(line):
    _, defects, vendor = line
    assert len(defects) == 2636
    expected = vendor["Mod B31G Pburst [PSI]"].to_numpy() * MPA_PER_PSI
    assert defects["burst_mpa"].to_numpy() == pytest.approx(expected, rel=0.01)


def test_the_17_repairs(line):
    _, defects, _ = line
    needed = defects[defects["verdict"].isin(["immediate", "repair"])]
    assert sorted(needed.index) == sorted(BY_ERF + BY_DEPTH)
    assert sorted(defects.index[defects["erf"] > 1]) == sorted(BY_ERF + UNDER_A_WRAP)
    assert set(defects["verdict"][UNDER_A_WRAP]) == {"repaired"}
    assert (defects["verdict"] == "repaired").sum() == 63
    assert list(defects.index[defects["verdict"] == "immediate"]) == [3233]
    assert defects["erf"][3233] == pytest.approx(1.360, abs=0.001)
    assert set(needed["repair_year"]) == {2022}


def test_the_summary(line):
    summary = json.loads((line[0] / "summary.json").read_text())
    assert summary["headline"].startswith("17 defects need repair, 1 of them immediately.")
    assert summary["restriction"]["inlet_mpa"] / MPA_PER_PSI == pytest.approx(754, abs=0.5)
    assert any("two depth tolerances" in text for text in summary["warnings"])
    assert summary["counts"]["not_assessed_anomalies"] == {
        "Seam Weld Manufacturing Anomaly": 328,
        "Dent": 7,
        "Seam Weld Anomaly - B": 2,
        "Seam Weld Dent": 1,
    }


def test_the_schedule_digs_each_joint_once_and_starts_with_the_worst(line):
    out, defects, _ = line
    schedule = pd.read_csv(out / "schedule.csv")
    assert schedule.groupby("joint")["dig"].nunique().max() == 1
    assert schedule["row"][0] == 3233
    due = defects["verdict"].isin(["immediate", "repair", "scheduled"])
    assert set(schedule["row"][schedule["year"] < 2027]) == set(defects.index[due])
    assert schedule["reason"].notna().all()
    # By a separate sampler, at the larger of the sheet's two tolerances.
    assert (due.sum(), defects["joint"][due].nunique()) == (443, 163)


def test_at_the_tolerance_that_the_vendor_adds_the_schedule_has_80_to_100_digs(data):
    """The sheet states 20 % for most rows, but its "depth + tolerance" adds 15 %."""
    project = real_project(data, tolerances="given", depth_tolerance=Depth(15, relative=True))
    assert 80 <= assess(project).plan.planned_digs <= 100


@pytest.mark.parametrize(
    "method, column, count",
    [("modified-b31g", "Mod B31G Pburst [PSI]", 501), ("b31g", "B31G Pburst [PSI]", 1137)],
)
def test_the_2015_run_gives_its_vendors_pressures(data, tmp_path, method, column, count):
    defects, vendor = assessed(
        data, str(tmp_path), "2015", "--date", "2015-05-06", "--method", method
    )
    stated = vendor[column].dropna()
    assert (len(defects), len(stated)) == (1768, count)
    ours = defects["burst_mpa"][stated.index] / MPA_PER_PSI
    assert ours.to_numpy() == pytest.approx(stated.to_numpy(), rel=0.002)


def test_the_2007_run_needs_a_grade_and_then_gives_its_vendors_ratios(data, tmp_path):
    options = "--maop", "1140psi", "--grade", "X65", "--grade-edition", "psi-2004"
    defects, vendor = assessed(data, str(tmp_path), "2007", "--date", "2007-06-19", *options)
    stated = vendor["P2 Burst / MOP"][defects["wall_mm"] < 10].dropna()
    assert len(defects) == 711 and len(stated) > 130
    ours = (defects["burst_mpa"] / defects["pressure_mpa"])[stated.index]
    assert ours.to_numpy() == pytest.approx(stated.to_numpy(), rel=0.005)
