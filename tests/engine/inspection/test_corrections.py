"""The user's pins and matches, and the table in which they are made."""

from dataclasses import replace

import pytest

from engine.inspection.compared import compare
from engine.inspection.legacy import legacy_of
from engine.inspection.pair import Status
from engine.model.comparison import CompareOptions, Comparison, Pin, Ruling
from engine.model.units import UnitSystem
from engine.reports.comparison_tables import pair_table
from engine.reports.comparison_words import correction_doubts


def corrected(line, compared, **wishes):
    project = replace(line.project(), runs=line.runs[1:], comparison=Comparison(**wishes))
    found = compare(project, previous=compared)
    return found, " ".join(correction_doubts(found, UnitSystem.SI))


def test_a_pin_one_joint_off_is_named_and_its_defects_stay_up_for_review(line, compared):
    welds = compared.pairs[1].alignment.pairs
    old, new, wrong = welds["old_m"].iat[100], *welds["new_m"].iloc[100:102]
    assert corrected(line, compared, pins=(Pin(old, new),))[1] == ""
    options = CompareOptions(review_depth_pct=0.0)
    found, said = corrected(line, compared, pins=(Pin(old, wrong),), options=options)
    assert said.startswith("Check the pin")
    assert found.pairs[0].alignment.contradicted[0] == pytest.approx((old, wrong, new))
    cut_off = (found.pairs[0].old_status == Status.REPLACED).nonzero()[0]
    assert len(cut_off) and set(cut_off) <= set(legacy_of(found.project, found).lost["position"])


def test_a_made_match_of_distant_boxes_is_named(line, compared):
    old, new = (run.anomalies for run in line.runs[1:])
    links = compared.pairs[1].one_to_one()
    a, b, far = links["old"].iat[0], links["new"].iat[0], links["new"].iat[20]
    assert corrected(line, compared, rulings=(Ruling(old["id"][a], new["id"][b], True),))[1] == ""
    said = corrected(line, compared, rulings=(Ruling(old["id"][a], new["id"][far], True),))[1]
    assert f"rows {old['row'][a]} and {new['row'][far]} lie" in said


def test_growth_follows_from_its_row_and_stands_once_in_a_group(compared):
    table = pair_table(compared, compared.pairs[1]).query("status == 'matched'")
    shown = table.dropna(subset="growth_mm").set_index("new")
    expected = (shown["new_depth_pct"] - shown["old_depth_pct"]) / 100 * 7.9
    assert shown["growth_mm"].to_numpy() == pytest.approx(expected.to_numpy())
    assert shown.index.is_unique and shown["old"].is_unique
    deepest = table.groupby("new")["old_depth_pct"].max()
    assert (shown["old_depth_pct"] == deepest[shown.index]).all()
    assert set(table["change"][table["growth_mm"].isna()]) == {"see its group"}
