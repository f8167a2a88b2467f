import itertools
from dataclasses import replace

import numpy as np
import pytest

from engine.inspection._belief import beliefs
from engine.inspection.compared import compare
from engine.inspection.pair import Status
from engine.inspection.position_error import Apart, AxialError, ClockError
from engine.inspection.simulate import TOOLS, simulate
from engine.model.comparison import Comparison, Ruling
from engine.reports.comparison_tables import aligned_table, pair_table
from tests.validation.comparison import reliability, scored_links


def test_beliefs_on_a_tree_are_the_sum_over_all_matchings():
    smaller, larger = np.array([0, 1, 2, 2]), np.array([3, 3, 3, 4])
    alone, member, cluster = np.array([2, 0.5, 1, 3]), np.array([1, 4, 2, 1.5]), np.full(5, 0.3)
    total, held = 0.0, np.zeros(4)
    for on in map(np.array, itertools.product([False, True], repeat=4)):
        weight = float(not (on[2] and on[3]))
        for box in (3, 4):
            if (own := on & (larger == box)).any():
                weight *= 0.3 * member[own].prod() + alone[own].sum() * (own.sum() == 1)
        total, held = total + weight, held + weight * on
    found = beliefs(smaller, larger, alone, member, np.zeros(4), cluster, np.ones(5), 60)
    assert found.alone + found.grouped == pytest.approx(held / total, abs=1e-6)


@pytest.mark.parametrize("error", [AxialError(), ClockError()])
@pytest.mark.parametrize("play", [0.0, 0.8])
def test_position_errors_are_densities(error, play):
    by = np.linspace(-6, 6, 4001)
    apart = Apart(by, np.full(4001, play), np.full(4001, 0.01))
    for density in (error.density(apart), error.inside(apart, 0.4)):
        assert np.trapezoid(density, by) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("number", [0, 1], ids=["pits", "clusters"])
def test_matches_are_precise_complete_and_calibrated(line, compared, number):
    links, recall = scored_links(line, compared.pairs[number])
    fifths = reliability(links)
    assert links["true"][links["confident"]].mean() >= 0.97 and recall >= 0.9
    assert np.average((fifths["stated"] - fifths["true"]).abs(), weights=fifths["links"]) < 0.05


def test_pits_match_the_cluster_that_holds_them(line, compared):
    pair = compared.pairs[1]
    true = np.array(list(line.true_links(1, 2)))
    shared = true[np.bincount(true[:, 1])[true[:, 1]] > 1]
    found = set(zip(pair.cohort["old"], pair.cohort["new"], strict=True))
    assert len(shared) > 30 and np.mean([tuple(each) in found for each in shared.tolist()]) > 0.6
    assert pair_table(compared, pair)["group"].max() >= 2


def test_a_run_backwards_with_its_clock_four_hours_off():
    tools = (replace(TOOLS[0], opposite=True), replace(TOOLS[1], clock_offset_h=4.0))
    line = simulate(tools, joints=300, per_joint=3)
    pair = compare(line.project()).pairs[0]
    links, recall = scored_links(line, pair)
    assert pair.alignment.opposite and pair.learned.frame.mirrored
    assert links["true"][links["confident"]].mean() >= 0.97 and recall >= 0.9


def test_runs_without_clocks_or_with_hardly_any_defect(line):
    old, new = line.runs[:2]
    blind = replace(old, anomalies=old.anomalies.assign(clock_h=np.nan, width_mm=np.nan))
    links, recall = scored_links(line, compare(replace(line.project(), runs=(blind, new))).pairs[0])
    assert links["true"][links["confident"]].mean() > 0.95 and recall > 0.8
    a, b = min(line.true_links(0, 1))
    for rows in ([], [a]):
        few = (
            replace(old, anomalies=old.anomalies.iloc[rows]),
            replace(new, anomalies=new.anomalies.iloc[[b]]),
        )
        found = compare(replace(line.project(), runs=few))
        assert found.pairs[0].new_status.tolist() == [Status.MATCHED if rows else Status.NEW]
        assert len(aligned_table(found)) == len(pair_table(found, found.pairs[0])) == 1


def test_tracks_follow_a_defect_even_through_a_run_that_missed_it(line, compared):
    tracks, seen = compared.tracks, line.reported_as >= 0
    lone = (line.defects["colony"] == 0).to_numpy()
    for middle, least in ((True, 0.95), (False, 0.8)):
        first, _, last = line.reported_as[:, lone & seen[0] & seen[2] & (seen[1] == middle)]
        assert np.mean(tracks.of_row[0][first] == tracks.of_row[2][last]) > least
    assert tracks.count.sum(axis=0).tolist() == [len(run.anomalies) for run in line.runs]
    row = line.runs[2].anomalies["depth_pct"].idxmax()
    assert tracks.depth_mm[tracks.of_row[2][row], 2] == pytest.approx(
        line.runs[2].anomalies["depth_pct"].max() / 100 * 7.9
    )


def test_a_ruling_holds_and_reuses_what_was_learned(line, compared):
    (a, b), (c, d) = compared.pairs[1].one_to_one()[["old", "new"]].to_numpy()[[3, 40]]
    old, new = (run.anomalies["id"] for run in line.runs[1:])
    wishes = Comparison().with_ruling(Ruling(old[a], new[d], True))
    wishes = wishes.with_ruling(Ruling(old[a], new[b], False))
    again = compare(replace(line.project(), comparison=wishes), previous=compared)
    pair = again.pairs[1]
    assert pair.learned is compared.pairs[1].learned
    assert pair.cohort["new"][pair.cohort["old"] == a].tolist() == [d]
    assert Status.MATCHED not in (pair.new_status[b], pair.old_status[c])
    assert compare(again.project, previous=again) is again
