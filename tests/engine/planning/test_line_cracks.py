"""Crack rows of a synthetic listing."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.assessment import assess
from engine.model.crack import CrackBasis, CrackSettings
from engine.model.rules import rule_set
from engine.model.units import UnitSystem
from engine.reports.details import defect_sections
from engine.reports.files import write_results
from engine.reports.headline import headline
from engine.reports.line_cracks import crack_cautions
from engine.reports.tables import defect_table, not_assessed_table
from engine.studies.crack import assess_crack
from engine.studies.manual_listing import manual_of
from tests.helpers import project_of
from tests.pdf_text import text_of

LOSS = (30, 60, {"kind": "metal-loss"})


def crack(depth, length, **more):
    return depth, length, {"kind": "crack", "event": "Crack", **more}


def line_with(*rows, cracks=None, **settings):
    """In the pipe of the worked example, where (50, 200) fails at 5.743 MPa."""
    pipe = {"wall_mm": 5.7, "grade": None, "smys_mpa": 433.0, "maop_mpa": 4.5}
    basis = CrackBasis(CrackSettings(**{"charpy_j": 20} | (cracks or {})))
    return replace(project_of(*rows, **pipe | settings), cracks=basis)


def test_a_crack_sets_its_verdict_the_restriction_a_dig_and_the_lines_probability():
    result, alone = assess(line_with(crack(50, 200), LOSS)), assess(line_with(LOSS))
    loss, found = (row for _, row in defect_table(result).iterrows())
    assert (found["row"], found["verdict"], found["dig"]) == (2, "repair", 1)
    assert found["burst_mpa"] == pytest.approx(5.74303, rel=1e-4)
    assert np.isnan(found["dnv_burst_mpa"]) and "a crack" in found["reason"]
    assert result.plan.restriction.inlet_mpa == pytest.approx(0.72 * 5.74303, rel=1e-4)
    for name in ("burst_mpa", "pof_next", "life_years"):
        assert loss[name] == defect_table(alone)[name][0]
    both = 1 - (1 - loss["pof_next"]) * (1 - found["pof_next"])
    assert result.plan.outlook.unrepaired.pof[5] == pytest.approx(both, rel=1e-4)


def test_a_row_opens_by_hand_with_the_same_figures():
    project = line_with(crack(30, 100), crack(20, 50, seam_weld="on"), seam="erw")
    result = assess(project)
    for position, method in enumerate(["modified-ln-sec", "fad"]):
        by_hand = assess_crack(manual_of(result, position, 1))
        assert by_hand.governing.method == method
        assert by_hand.governing.burst_mpa == pytest.approx(
            result.condition.strength.burst_mpa[position]
        )
        assert by_hand.life.failed == pytest.approx(result.probabilities.failed[position], 1e-3)


def test_a_row_for_review_is_for_review_by_hand_too():
    result = assess(line_with(crack(15, 30, event="SCC colony"), maop_mpa=3.0))
    assert assess_crack(manual_of(result, 0, 1)).verdict.word == "review"


def test_a_crack_grows_to_the_assessment_date_and_a_new_setting_is_not_missed():
    later = {"assessed": datetime.date(2023, 6, 1), "maop_mpa": 3.0}
    still = assess(line_with(crack(20, 50), cracks={"cycles_per_year": 0}, **later))
    growing = CrackBasis(CrackSettings(cycles_per_year=0, crack_rate_mm_yr=0.57))
    table = defect_table(assess(replace(still.project, cracks=growing), previous=still))
    assert defect_table(still)["depth_now_pct"][0] == pytest.approx(20, abs=1e-3)
    assert table["depth_now_pct"][0] == pytest.approx(50) and table["verdict"][0] == "scheduled"


def test_a_crack_with_no_size_or_round_the_pipe_is_not_assessed():
    rows = crack(np.nan, 50), crack(30, np.nan), crack(30, 20, event="Circumferential crack")
    result = assess(line_with(LOSS, *rows))
    assert not_assessed_table(result)["row"].tolist() == [3, 4, 5] and len(result.line) == 1
    assert headline(result).gaps == "Not assessed: 3 cracks."


def test_what_the_methods_do_not_cover_is_for_review_and_no_crack_joins_a_cluster():
    near = crack(15, 30, distance_m=100.065), crack(15, 30, event="SCC colony")
    table = defect_table(assess(line_with(LOSS, *near, maop_mpa=3.0, interaction="6t")))
    assert table["verdict"][1:].tolist() == ["review"] * 2 and table["cluster"].isna().all()
    assert "assessed alone" in table["limits"][1] and "environment" in table["limits"][2]


def test_49_cfr_192_makes_a_crack_deeper_than_half_the_wall_immediate():
    project = line_with((55, 20, LOSS[2]), crack(55, 20), maop_mpa=3.0)
    verdicts = defect_table(assess(replace(project, code=rule_set("49-cfr-192"))))["verdict"]
    assert (verdicts == "immediate").tolist() == [False, True]


def test_cracks_have_a_file_of_their_own_and_reach_the_documents(tmp_path):
    write_results(assess(line_with(crack(50, 200), LOSS)), tmp_path, reports=True)
    rows = {n: pd.read_csv(tmp_path / f"{n}.csv") for n in ("defects", "cracks", "schedule")}
    assert rows["defects"]["row"].tolist() == [3] and rows["schedule"]["row"][0] == 2
    found = rows["cracks"][["row", "method", "failure_mode"]].to_numpy().tolist()
    assert found == [[2, "modified-ln-sec", "rupture"]]
    assert "Working: Modified Ln-Sec" in text_of(tmp_path / "report.pdf")
    assert "CRACKS" in text_of(tmp_path / "dig-sheets.pdf")
    write_results(assess(project_of(LOSS)), tmp_path)
    assert not (tmp_path / "cracks.csv").exists()


def test_with_several_runs_growth_is_learnt_from_the_metal_loss_alone(tmp_path):
    def run(year, *more):
        losses = [(20 + year + n % 7, 40 + n % 5, LOSS[2]) for n in range(40)]
        return project_of(*losses, *more, run={"date": datetime.date(2010 + year, 6, 1)}).run

    project = line_with(LOSS, forecast_date=datetime.date(2025, 6, 1), growth="gamma")
    plain = assess(replace(project, runs=(run(0), run(10))))
    cracked = assess(replace(project, runs=(run(0, crack(20, 50)), run(10, crack(50, 200)))))
    assert cracked.condition.strength.burst_mpa[40] == pytest.approx(5.74303, rel=1e-4)
    assert cracked.probabilities.failed[:40] == pytest.approx(plain.probabilities.failed, rel=1e-3)
    write_results(cracked, tmp_path, reports=True)
    assert len(pd.read_csv(tmp_path / "forecast.csv")) == 40


def test_one_toughness_never_hides_the_seams_own_energy():
    rows = crack(20, 50), crack(20, 50, seam_weld="on")
    both = assess(line_with(*rows, cracks={"toughness": 200, "seam_charpy_j": 4}, seam="erw"))
    annex_j = (12 * 2 - 20) * (25 / 5.7) ** 0.25 + 20
    assert both.condition.cracks.crack.fad_toughness == pytest.approx([200, annex_j])
    one = assess(line_with(*rows, cracks={"toughness": 200}, seam="erw"))
    said = ["in the seam too" in " ".join(crack_cautions(r, UnitSystem.SI)) for r in (both, one)]
    assert said == [False, True]


@pytest.mark.parametrize(
    "steel, verdict",
    [({"charpy_j": 2}, "review"), ({"toughness": 25}, "review"), ({"toughness": 100}, "accept")],
)
def test_ln_sec_accepts_no_crack_in_brittle_steel(steel, verdict):
    """It bursts near 8.5 MPa, or 380 MPa of hoop stress: K is about 1.25 × 380 × √(π × 0.0017)."""
    found = defect_table(assess(line_with(crack(30, 60), cracks=steel, maop_mpa=3.0))).iloc[0]
    assert found["verdict"] == verdict
    assert ("too brittle" in found["limits"]) == (verdict == "review")


def test_a_crack_that_is_not_assessed_says_what_it_lacks():
    rows = crack(np.nan, 50), crack(30, np.nan), crack(np.nan, np.nan)
    result = assess(line_with(LOSS, *rows, crack(30, 20, event="Circumferential crack")))
    assert not_assessed_table(result)["why"].tolist() == [
        "a crack with no depth",
        "a crack with no length",
        "a crack with no depth and no length",
        "a crack that runs round the pipe: no method here covers it",
    ]


def test_the_life_of_stress_corrosion_is_not_known_without_its_rate():
    for cracks, is_unknown in (({}, True), ({"crack_rate_mm_yr": 0.1}, False)):
        result = assess(line_with(crack(15, 30, event="SCC colony"), cracks=cracks, maop_mpa=3.0))
        facts = dict(defect_sections(result, defect_table(result), 0, UnitSystem.SI)[1].rows)
        assert facts["Remaining life"].startswith("not known") == is_unknown
