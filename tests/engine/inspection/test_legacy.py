import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.assessment import assess
from engine.inspection.compared import compare
from engine.inspection.legacy import legacy_of
from engine.inspection.simulate import TOOLS, simulate
from engine.model.comparison import Comparison, Review
from engine.model.project import Action, Decision
from engine.model.records import Measurement, Records
from engine.reports.cautions import cautions
from engine.reports.comparison import comparison_sections
from engine.reports.comparison_tables import lost_table
from engine.reports.headline import headline
from engine.strength.acceptance import Verdict

DAY = datetime.date(2026, 6, 1)


def project_of(line):
    """With a growth model that needs no sampling, since none of this depends on growth."""
    project = line.project()
    return replace(project, settings=project.settings.replace(growth="two-point"))


@pytest.fixture(scope="module")
def lone(line):
    """Positions in the last two runs of defects outside colonies, the deepest first."""
    both = line.reported_as[1:, (line.defects["colony"] == 0).to_numpy()]
    both = both[:, (both >= 0).all(axis=0)].T
    return both[np.argsort(-line.runs[1].anomalies["depth_pct"].to_numpy()[both[:, 0]])]


def test_records_follow_their_defects_and_orphans_are_listed(line, lone):
    ids, missed = line.runs[1].anomalies["id"], line.reported_as[1, line.reported_as[2] < 0].max()
    measured = [
        Measurement(anomaly_id=ids[lone[k, 0]], date=day, depth_mm=1.0, length_mm=20)
        for k, day in ((2, DAY), (3, datetime.date(2020, 1, 1)))
    ]
    decisions = [Decision(ids[k], Action.DONE, DAY) for k in (lone[0, 0], missed)]
    project = replace(project_of(line), runs=line.runs[1:], records=Records(tuple(measured)))
    result = assess(project.with_decisions(decisions))
    assert result.plan.verdicts.verdict[lone[0, 1]] == Verdict.REPAIRED
    assert np.flatnonzero(result.line.measured).tolist() == [lone[2, 1]]
    rows = line.runs[1].anomalies["row"]
    assert {o.row for o in result.legacy.orphans} == {rows[missed], rows[lone[3, 0]]}
    assert any(text.startswith("Not carried over") for text in cautions(result))
    reset = Decision(line.runs[2].anomalies["id"][lone[0, 1]], Action.RESET, DAY)
    again = assess(result.project.with_decisions([reset]), previous=result)
    assert again.plan.verdicts.verdict[lone[0, 1]] != Verdict.REPAIRED


def test_one_repaired_pit_does_not_repair_its_cluster(line, compared):
    cohort = compared.pairs[1].cohort
    pit = cohort["old"][cohort["new"].duplicated()].iloc[0]
    project = project_of(line).with_decisions(
        [Decision(line.runs[1].anomalies["id"][pit], Action.DONE, DAY)]
    )
    legacy = legacy_of(project, compared)
    assert not legacy.decisions and "not repaired" in legacy.orphans[0].why


def test_a_deep_defect_that_the_newest_run_lacks_is_reviewed_unless_repaired(line, lone):
    old, new = lone[0]
    at = line.runs[2].anomalies["distance_m"][new]
    newest = replace(
        line.runs[2], anomalies=line.runs[2].anomalies.drop(new).reset_index(drop=True)
    )
    result = assess(replace(project_of(line), runs=(line.runs[1], newest)))
    assert result.legacy.lost["position"][0] == old
    assert result.legacy.lost["at_m"][0] == pytest.approx(at, abs=0.15)
    assert "Review" in headline(result).doubt
    reviews = tuple(Review(key, DAY, "Cut out") for key in result.legacy.lost["id"])
    done = assess(replace(result.project, comparison=Comparison(reviews=reviews)), previous=result)
    assert "Review" not in headline(done).doubt and done.comparison is result.comparison
    assert any(text.startswith("Marked as reviewed") for text in cautions(done))
    assert "2026-06-01: Cut out" in str(comparison_sections(done))
    sleeve = {"kind": "sleeve", "start_m": at - 1, "end_m": at + 1, "start_row": 1, "end_row": 2}
    sleeved = replace(
        result.project, runs=(line.runs[1], replace(newest, repairs=pd.DataFrame([sleeve])))
    )
    assert (
        old
        not in legacy_of(sleeved, compare(sleeved, previous=result.comparison))
        .lost["position"]
        .values
    )


def test_the_newest_run_is_assessed_even_if_the_runs_cannot_be_aligned(line):
    other = simulate(TOOLS[:1], joints=200, seed=9).runs[0]
    alone = assess(replace(line.project(), runs=line.runs[-1:]))
    result = assess(replace(line.project(), runs=(other, line.runs[-1])))
    assert alone.comparison is None and "cannot be aligned" in result.comparison.failure
    assert headline(result).answer == headline(alone).answer
    assert "could not be compared" in headline(result).doubt


@pytest.mark.parametrize("missed_between", [False, True])
def test_a_deep_defect_that_is_now_reported_shallow_is_named(line, lone, missed_between):
    table, new = line.runs[2].anomalies, lone[0, 1]
    shallow = table.assign(depth_pct=table["depth_pct"].mask(table.index == new, 15))
    runs = (line.runs[1], replace(line.runs[2], anomalies=shallow))
    if missed_between:
        blind = replace(
            runs[0], anomalies=runs[0].anomalies.drop(lone[0, 0]).reset_index(drop=True)
        )
        runs = (line.runs[0], blind, runs[1])
    result = assess(replace(project_of(line), runs=runs))
    found, lost = cautions(result), lost_table(result.comparison, result.legacy)
    [listed] = lost[lost["new_row"] == table["row"][new]].itertuples()
    assert (listed.status, round(listed.new_depth_pct)) == ("far shallower", 15)
    assert any(f"row {table['row'][new]} (15 %, was" in text for text in found)
