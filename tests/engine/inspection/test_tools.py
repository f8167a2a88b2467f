import datetime
import json
from dataclasses import replace

import numpy as np
import pytest

from engine.assessment import assess
from engine.inspection.api1163 import Finding, check_tolerance
from engine.inspection.compared import compare
from engine.inspection.performance import fitted_detection, fitted_error
from engine.model.comparison import CompareOptions, Comparison, Dig
from engine.model.records import Measurement, Records
from engine.model.setting import Origin
from engine.model.units import Depth, UnitSystem
from engine.reports.cautions import cautions
from engine.reports.comparison import tool_sections
from engine.reports.inputs import inputs_of
from engine.reports.records import record_table


@pytest.mark.parametrize("name", ["api1163-a", "api1163-b"])
def test_api_1163_worked_examples(data, name):
    found = json.loads((data / "worked-examples.json").read_text("utf-8"))
    example = next(
        e for e in (found["examples"] if isinstance(found, dict) else found) if e["id"] == name
    )
    check, expected = check_tolerance(**example["inputs"]), dict(example["expected"])
    assert (check.finding is Finding.REJECTED) == expected.pop("rejected")
    assert {key: getattr(check, key) for key in expected} == pytest.approx(expected, rel=1e-3)


def test_sizing_error_and_detection_are_recovered():
    rng = np.random.default_rng(0)
    depth = rng.uniform(0.2, 5, 6000)
    error = fitted_error(depth, 0.4 + rng.normal(0, np.hypot(0.3 + 0.1 * depth, 0.2)), "", 0.2)
    assert (error.sd0_mm, error.per_depth) == pytest.approx((0.3, 0.1), rel=0.1)
    seen = rng.random(6000) < 1 / (1 + np.exp(-3 * (depth - 1.2)))
    detection = fitted_detection(depth, seen.astype(float), "")
    assert (detection.half_mm, detection.per_mm) == pytest.approx((1.2, 3), rel=0.1)


def test_runs_alone_give_threshold_step_and_scatter(line, compared):
    tool, agreement = compared.tools[0], compared.agreements[0]
    assert tool.threshold_pct == pytest.approx(10) and np.isnan(tool.bias_mm)
    assert tool.sizing.sd_mm(2.0) == pytest.approx(0.035 * 7.9 + 0.06 * 2.0, rel=0.2)
    deep = line.depth_mm[:2].mean(axis=0) > 1.3
    growth = np.diff(line.depth_mm[:2, deep], axis=0).mean()
    assert agreement.step_mm == pytest.approx(growth - 0.025 * 7.9, abs=0.1)
    assert compared.calibration is None


def dug(line, digs, under_call_mm, sd_mm, **options):
    loss, rng = line.runs[-1].anomalies.nlargest(200, "depth_pct")[-digs:], np.random.default_rng(1)
    depths = loss["depth_pct"] / 100 * 7.9 + rng.normal(under_call_mm, sd_mm, digs)
    found = tuple(
        Dig(Depth(d, False), anomaly_id=k) for k, d in zip(loss["id"], depths, strict=True)
    )
    return replace(
        line.project(),
        runs=line.runs[-1:],
        comparison=Comparison(digs=found, options=CompareOptions(**options)),
    )


def test_an_under_calling_tool_widens_the_tolerance_and_raises_the_probability(line):
    plain, result = (assess(dug(line, 10, 1.2, 0.3, calibration=c)) for c in ("vendor", "evidence"))
    assert result.comparison.tools[0].check.finding is Finding.REJECTED
    assert plain.line.depth_tolerance_mm[~plain.line.measured] == pytest.approx(0.79)
    assert (result.line.depth_tolerance_mm[~result.line.measured] > 1.2).all()
    assert result.plan.planned.sum() > plain.plan.planned.sum()
    assert [i.key for i in inputs_of(result) if i.origin is Origin.CALIBRATED]


def test_a_proven_under_call_within_the_tolerance_is_added_to_it(line):
    result = assess(dug(line, 10, 0.5, 0.01))
    assert result.comparison.tools[0].check.within == 10
    others = result.line.depth_tolerance_mm[~result.line.measured]
    assert others == pytest.approx(0.79 + 0.5, abs=0.01)
    assert compare(dug(line, 10, -0.5, 0.01)).calibration is None


def test_a_deeper_dig_counts_as_a_field_measurement_and_a_shallower_does_not(line):
    run, project = line.runs[-1], replace(line.project(), runs=line.runs[-1:])
    a, b = run.anomalies["depth_pct"].nlargest(60).index[-2:]
    ids, listed = run.anomalies["id"], run.anomalies["depth_pct"] / 100 * 7.9
    depths = ((a, 7.2), (a, 7.0), (b, 0.5))
    digs = tuple(Dig(Depth(d, False), run.name, ids[k], source="digs.csv") for k, d in depths)
    result = assess(replace(project, comparison=Comparison(digs=digs)))
    assert result.line.depth_mm[[a, b]] == pytest.approx([7.2, listed[b]])
    assert np.flatnonzero(result.line.measured).tolist() == [a]
    assert not result.project.records.measurements
    assert result.line.length_sd_mm[a] == result.line.length_sd_mm[b]
    [record] = record_table(result).itertuples()
    assert record.status == "in force" and "imported from digs.csv" in record.by
    assert any(text.startswith("Imported digs found 1 defect") for text in cautions(result))
    for days, expected in ((9, 6.9), (-9, 7.2)):
        day = run.date + datetime.timedelta(days)
        own = Measurement(anomaly_id=ids[a], date=day, depth_mm=6.9, length_mm=30)
        again = assess(replace(result.project, records=Records((own,))), previous=result)
        assert again.line.depth_mm[a] == expected
    assert assess(project, previous=result).line.depth_mm[a] == pytest.approx(listed[a])


def test_detection_beyond_the_depths_behind_it_is_not_determined(compared):
    rng = np.random.default_rng(0)
    depth = rng.uniform(1, 4, 3000)
    seen = rng.random(3000) < 1 / (1 + np.exp(-0.3 * depth))
    tool = replace(compared.tools[0], detection=fitted_detection(depth, seen.astype(float), ""))
    rows = tool_sections(replace(compared, tools=(tool,)), UnitSystem.SI)[0].rows
    assert dict(rows)["Half reported from"] == dict(rows)["90 % reported from"] == "not determined"


def test_only_many_digs_narrow_the_tolerance_and_only_as_deep_as_they_went(line):
    assert compare(dug(line, 29, 0.0, 0.1)).calibration is None
    calibration = compare(dug(line, 60, 0.0, 0.1)).calibration
    assert calibration.tolerance_mm(np.full(2, 0.8), np.array([1.0, 7.0])) == pytest.approx(
        [0.4, 0.8]
    )


def test_scatter_beyond_the_stated_tolerances_widens_them(line, compared):
    project = line.project()
    boasting = replace(project, settings=project.settings.replace(depth_tolerance=Depth(3, True)))
    # The tools' true tolerance is 1.28 × (3.5 + 0.06 × 22) = 6.2 % at the usual depth.
    assert 3 * compare(boasting, previous=compared).calibration.factor == pytest.approx(
        6.2, rel=0.2
    )
