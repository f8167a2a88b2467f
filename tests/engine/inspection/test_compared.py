from dataclasses import replace

import numpy as np
import pytest

from engine.inspection.compared import compare
from engine.inspection.simulate import TOOLS, simulate
from tests.validation.comparison import moved, scored_links


def test_years_count_back_from_the_newest_run(line, compared):
    assert compared.years() == pytest.approx([-5050 / 365.25, -2529 / 365.25, 0], abs=1e-3)
    runs = (replace(line.runs[0], date=None), *line.runs[1:])
    undated = compare(replace(line.project(), runs=runs), previous=compared)
    assert np.isnan(undated.years()).tolist() == [True, False, False]


@pytest.mark.parametrize("short", [0, 2])
def test_a_run_covers_only_the_pipe_that_it_passed_through(line, short):
    runs = list(line.runs)
    runs[short] = moved(runs[short], lambda d: d.where(d < 2000))
    compared = compare(replace(line.project(), runs=tuple(runs)))
    covered, at = compared.covered(), compared.tracks.at_m
    assert covered[(at > 50) & (at < 1900)].all()
    assert (at > 2100).sum() > 100 and not covered[at > 2100, short].any()
    assert covered[(at > 2100) & (at < 4500)][:, [1, 2 - short]].all()


def test_new_pits_among_old_clusters_are_not_all_taken_as_seen_before():
    tools = (replace(TOOLS[0], cluster_mm=250), replace(TOOLS[2], cluster_mm=0))
    line = simulate(tools, joints=1200, per_joint=6, seed=2)
    links = scored_links(line, compare(line.project()).pairs[0])[0]
    sure = links[links["confident"]]
    assert sure["true"].mean() > 0.97
    assert sure["true"].mean() == pytest.approx(sure["probability"].mean(), abs=0.02)


def test_a_run_of_another_line_between_two_is_left_out(line):
    other = simulate(TOOLS[1:2], joints=200, seed=9).runs[0]
    project = replace(line.project(), runs=(line.runs[0], other, line.runs[2]))
    compared = compare(project)
    assert not compared.failure and compared.numbers == (0, 2)
    assert [(each.number, each.later) for each in compared.left_out] == [(1, 2)]
    cohort = compared.pairs[0].cohort
    found, true = set(zip(cohort["old"], cohort["new"], strict=True)), line.true_links(0, 2)
    assert len(found & true) > 0.95 * len(found) > 0.8 * len(true)
    assert compared.covered().shape[1] == len(compared.years()) == 2
    assert compare(project, previous=compared) is compared
