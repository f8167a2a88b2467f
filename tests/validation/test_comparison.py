"""Alignment and matching on the real runs. Joint numbers are the truth, and are withheld."""

import numpy as np
import pytest

from engine.inspection.alignment import align
from engine.inspection.compared import compare
from engine.model.comparison import AlignmentError
from engine.model.project import Project
from engine.model.settings import Settings
from tests.validation import comparison as score


@pytest.fixture(scope="module")
def runs(data):
    return score.real_runs(data)


@pytest.mark.parametrize("old", [0, 1])
@pytest.mark.parametrize(
    "change",
    [
        lambda run: run,
        lambda run: score.moved(run, lambda d: 2e4 - d),
        lambda run: score.cut(run, 800),
        lambda run: score.cut(run, 500),
    ],
    ids=["as-listed", "reversed", "cut", "cut-among-equal-joints"],
)
def test_welds_pair_with_their_true_partners(runs, old, change):
    first, second = runs[old], change(runs[old + 1])
    renumbered = score.renumbered(second, lambda table: table.index.astype(str))
    assert score.welds_right(first, second, align(score.renumbered(first), renumbered)) >= 0.995


def test_two_halves_of_the_line_are_not_one_line(runs):
    upstream = score.moved(runs[1], lambda d: d.where(d < 8000))
    with pytest.raises(AlignmentError):
        align(upstream, score.moved(runs[2], lambda d: d.where(d > 8200)))


def test_2015_matches_2022_and_not_a_decoy(runs):
    true, decoy = score.confident_and_decoy(compare(Project(runs[1:], Settings(od_mm=609.6))), 0)
    assert true[0] >= 600 and true[0] >= 8 * decoy[0]


def test_runs_without_weld_rows_match_and_not_a_decoy(data):
    runs = score.four_runs(data)[1:3]
    sizes = [len(run.anomalies) for run in runs]
    counts = score.confident_and_decoy(compare(Project(runs, Settings(od_mm=863.6))), 0)
    true, decoy = (each[np.argmin(sizes)] for each in counts)
    assert true >= 0.6 * min(sizes) and true >= 8 * decoy
