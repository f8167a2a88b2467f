from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.inspection import _chain
from engine.inspection.alignment import align
from engine.inspection.landmarks import Basis, welds_of
from engine.inspection.simulate import TOOLS, simulate
from engine.model.anomalies import anomaly_table
from engine.model.comparison import AlignmentError, Pin
from engine.model.run import Run
from tests.validation.comparison import cut, moved


def right_and_wrong(line, old, new, alignment):
    both = line.weld_rows[:2]
    true = {
        (a, b)
        for a, b in both.T.tolist()
        if a in old.welds["row"].values and b in new.welds["row"].values
    }
    found = set(zip(alignment.pairs["old_row"], alignment.pairs["new_row"], strict=True))
    return len(true & found) / len(true), len(found - true)


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda run: run, id="missed-welds"),
        pytest.param(lambda run: moved(run, lambda d: 9000 - d), id="opposite"),
        pytest.param(lambda run: moved(run, lambda d: d.where(d > 3000) - 3000), id="overlap"),
        pytest.param(lambda run: moved(run, lambda d: 1.015 * d), id="worn-wheel"),
        pytest.param(lambda run: moved(run, lambda d: 1.04 * d), id="wrong-wheel"),
        pytest.param(lambda run: cut(run, 150), id="shortened"),
        pytest.param(lambda run: cut(run, 150, closed=False), id="hole"),
    ],
)
def test_welds_find_their_partners(line, change):
    old, new = line.runs[0], change(line.runs[1])
    right, wrong = right_and_wrong(line, old, new, align(old, new))
    assert right > 0.99 and wrong <= 2


def test_a_slip_of_the_odometer_is_not_replaced_pipe(line):
    old, new = line.runs[:2]
    welds = welds_of(new)
    spans = np.diff(welds)
    spans[20::40] *= 0.7
    slipped = moved(new, lambda d: np.interp(d, welds, np.append(0, spans.cumsum())))
    alignment = align(old, slipped)
    assert right_and_wrong(line, old, slipped, alignment) == (1.0, 0)
    assert alignment.changes().empty


def test_elevation_places_a_cut_among_equal_joints(line):
    spans = np.random.default_rng(1).uniform(8, 13, 200)
    spans[70:140] = 12.0
    at = np.append(0, spans.cumsum())
    welds = line.runs[0].welds[:201].assign(distance_m=at, elevation_m=30 * np.sin(at / 150))
    old = replace(line.runs[0], welds=welds, anomalies=line.runs[0].anomalies[:0])
    pairs = align(old, cut(old, 90, 30)).pairs
    assert len(pairs) == 171 and (pairs["old_row"] == pairs["new_row"]).all()


def test_defects_bear_out_the_welds_of_a_short_line():
    for seed in range(5):
        short = simulate(TOOLS[:2], joints=10, per_joint=5, seed=seed)
        assert right_and_wrong(short, *short.runs, align(*short.runs))[1] == 0
        other = simulate(TOOLS[:2], joints=10, per_joint=5, seed=seed + 10)
        with pytest.raises(AlignmentError):
            align(short.runs[0], other.runs[1])


def test_a_long_line_is_aligned_from_probes(line, monkeypatch):
    monkeypatch.setattr(_chain, "_WHOLE_CELLS", 100)
    old, new = line.runs[0], cut(line.runs[1], 150)
    assert right_and_wrong(line, old, new, align(old, new))[0] > 0.99


def test_replaced_pipe_is_not_the_same_pipe(line):
    old, new = line.runs[:2]
    start, end = welds_of(new)[[100, 120]]
    inside = new.welds["distance_m"].between(start, end, "neither")
    laid = new.welds[inside][:12].assign(distance_m=np.linspace(start, end, 14)[1:-1])
    alignment = align(old, replace(new, welds=pd.concat([new.welds[~inside], laid])))
    [change] = alignment.changes().itertuples()
    assert (change.new_start_m, change.new_end_m) == pytest.approx((start, end), abs=0.3)
    assert alignment.shares(np.array([start - 1, start + 50, end + 1])).tolist() == [1, 0, 1]


@pytest.mark.parametrize("to_weld, basis", [(1.0, Basis.IMPLIED), (np.nan, Basis.DEFECTS)])
def test_a_run_without_weld_rows_aligns_on_what_it_has(line, to_weld, basis):
    old, new = line.runs[:2]
    bare = replace(
        old,
        welds=old.welds[:0],
        anomalies=old.anomalies.assign(to_weld_m=old.anomalies["to_weld_m"] * to_weld),
    )
    alignment, at = align(bare, new), old.anomalies["distance_m"].to_numpy()
    assert alignment.basis is basis
    assert np.quantile(np.abs(alignment.to_new(at) - align(old, new).to_new(at)), 0.9) < 0.15


def test_unrelated_lines_are_refused_unless_pinned(line):
    old, other = line.runs[0], simulate(TOOLS[1:2], joints=400, per_joint=4, seed=6).runs[0]
    with pytest.raises(AlignmentError, match="cannot be aligned"):
        align(old, other)
    assert not align(old, other, [Pin(welds_of(old)[5], welds_of(other)[9])]).proven


def test_one_pin_settles_a_line_of_equal_joints(line):
    def even(run, start):
        welds = run.welds[:60].assign(distance_m=start + 12.0 * np.arange(60))
        return replace(run, welds=welds, anomalies=run.anomalies[:0])

    old, new = even(line.runs[0], 0.0), even(line.runs[1], 5.0)
    with pytest.raises(AlignmentError):
        align(old, new)
    pairs = align(old, new, [Pin(120.0, 161.0)]).pairs
    assert len(pairs) == 57 and (pairs["new_m"] - pairs["old_m"] == 41).all()
    assert pairs["pinned"].sum() == 1
    with pytest.raises(AlignmentError, match="contradict"):
        align(old, new, [Pin(120.0, 161.0), Pin(240.0, 101.0), Pin(360.0, 401.0)])


def test_a_few_defects_at_the_same_distances_are_enough():
    def listing(*at_m):
        return Run("synthetic.csv", anomaly_table({"distance_m": at_m}))

    old = listing(120.0, 431.0, 985.0, 1500.0)
    alignment = align(old, listing(120.1, 431.3, 700.0, 985.4, 1500.9))
    assert alignment.to_new(np.array([431.0])) == pytest.approx(431.3)
    with pytest.raises(AlignmentError):
        align(old, listing(90.0, 431.3, 700.0, 1210.0))
