import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.model.errors import InputError
from engine.model.flaw_settings import CHECKLIST, FlawSettings
from engine.model.grid import Grid, Region, Scan
from engine.model.manual import ManualAssessment, ProfilePoint, TypedDefect
from engine.model.settings import Settings
from engine.model.units import Depth, UnitSystem
from engine.reports.manual import manual_sections
from engine.reports.manual_headline import manual_headline
from engine.reports.manual_json import manual_json
from engine.reports.render import plain_text, to_json
from engine.strength.acceptance import Verdict
from engine.studies.manual import assess_manual
from tests.helpers import PIPE, modified_b31g

CLEAR = dict.fromkeys(CHECKLIST, "no")


def mm(value):
    return Depth(value, False)


def one(depth_mm=4.0, length_mm=200.0, pipe=(), **flaw):
    flaw = FlawSettings(depth=mm(depth_mm), length_mm=length_mm, **flaw)
    return ManualAssessment(pipe=Settings(**PIPE | dict(pipe)), flaw=flaw)


def profile(*points, **flaw):
    typed = tuple(ProfilePoint(x, mm(d)) for x, d in points)
    return replace(one(shape="profile", **flaw), profile=typed)


def several(*rows, **flaw):
    typed = tuple(TypedDefect(x, y, mm(d), length, 30) for x, y, d, length in rows)
    return replace(one(shape="defects", **flaw), defects=typed)


def readings(values, **flaw):
    return replace(one(shape="readings", **flaw), readings_mm=tuple(values))


def grid(*pits, **flaw):
    """Synthetic: bowls of a place, a depth and a radius, on 1,500 by 600 mm of 10 mm wall."""
    x, y = np.arange(0, 1501, 10.0), np.arange(0, 601, 10.0)
    wall = np.full((len(x), len(y)), 10.0)
    for along, around, depth, radius in pits:
        distance = np.hypot(x[:, None] - along, y - around) / radius
        wall = np.minimum(wall, 10 - depth * np.maximum(1 - distance**2, 0))
    return replace(one(shape="grid", **flaw), scan=Scan(Grid(x, y, wall, synthetic=True)))


def by(result, method, level=None):
    return next(r for r in result.results if r.method == method and level in (None, r.level))


def evaluate(formula):
    """As a checker would with a calculator."""
    for sign, python in {"×": "*", "−": "-", "²": "**2", "^": "**", "√": "sqrt", "π": "pi"}.items():
        formula = formula.replace(sign, python)
    return eval(formula, {**vars(math), "min": min, "max": max})


EVERY_KIND = [
    one(width_mm=900, axial_stress_mpa=-150, fca_mm=1, loss_mm=0.3, groove_radius_mm=9),
    one(width_mm=20, groove_angle=30, design_code="viii-1", surface="inside", fca_mm=0.5),
    one(9.9, 2000),
    one(0, 10),
    several((0, 0, 4, 100), (110, 45, 6, 60), (900, 0, 7, 20)),
    several((0, 0, 5, 40), (0, 42, 5, 40), design_code="b31.3"),
    profile((0, 0), (50, 2), (100, 2), (120, 7), (160, 2), (400, 1), (420, 0), axial_stress_mpa=80),
    readings([9, 8.5, 9.4] * 5, fca_mm=1, surface="inside", design_code="viii-1"),
    grid((400, 300, 6, 80), (1100, 200, 4, 200), gauge_tolerance_mm=0.2),
]


@pytest.mark.parametrize("manual", EVERY_KIND)
def test_a_calculator_gives_the_result_of_every_step(manual):
    result = assess_manual(manual)
    for outcome in result.results:
        for step in outcome.working.steps:
            printed = float(step.result.split()[0])
            assert evaluate(step.values) == pytest.approx(printed, rel=2e-3, abs=1e-3), step
        [last] = [s for s in outcome.working.steps if s.symbols.startswith("Ps =")]
        assert float(last.result.split()[0]) == pytest.approx(outcome.safe_mpa, rel=1e-4)
    for units in UnitSystem:
        assert not re.search(r"\b(nan|inf)\b", plain_text(manual_sections(result, units)))
    assert to_json(manual_json(result))


def test_the_margins_are_where_the_verdict_turns():
    margins = assess_manual(one(pipe={"rate_mm_yr": 0.25})).margins
    assert 0.72 * modified_b31g(10 * margins.depth_mm, 200) == pytest.approx(9, abs=0.005)
    assert 0.72 * modified_b31g(40, margins.length_mm) == pytest.approx(9, abs=0.005)
    assert margins.life_years == pytest.approx((margins.depth_mm - 4) / 0.25, abs=0.02)


def test_a_short_pit_lasts_until_80_percent_and_a_shallow_one_may_be_any_length():
    margins = assess_manual(one(2, 10)).margins
    assert margins.life_years == pytest.approx(6 / 0.4, abs=0.02) and margins.length_mm == math.inf


def test_part_4_life_is_that_of_its_closed_form():
    least = 9 * 508 / (2 * 0.72 * 360)
    margins = assess_manual(readings([9.0, 9.2, 9.4] * 5)).margins
    assert margins.life_years == pytest.approx((9.2 - 0.9 * least) / 0.4, abs=0.02)


def test_the_measured_wall_and_the_gauge_tolerance_count():
    result = assess_manual(one(3.5, measured_wall_mm=9.5, gauge_tolerance_mm=0.25))
    assert result.governing.burst_mpa == pytest.approx(modified_b31g(375 / 9.5, 200, wall=9.5))


def with_tolerance(manual):
    return replace(manual, pipe=manual.pipe.replace(depth_tolerance=Depth(10, relative=True)))


@pytest.mark.parametrize(
    "manual, words",
    [
        (one(6, 300), "measure a profile or a grid"),
        (profile((0, 0), (10, 6), (290, 6), (300, 0)), "run Level 3"),
        (profile((0, 0), (150, 6), (300, 0), governing="modified-b31g"), "let a Level 2 method"),
        (one(8.5, 10), "No level accepts this depth"),
        (readings([9.9, 6] * 8), "measure a thickness grid"),
        (with_tolerance(one(7.2, 10)), "No level accepts that: repair it."),
    ],
)
def test_a_failed_level_names_the_next_step(manual, words):
    result = assess_manual(manual)
    assert result.verdict < Verdict.REVIEW and words in manual_headline(result).basis


def test_a_narrow_pit_that_is_too_deep_needs_no_axial_strength():
    found = assess_manual(one(8.5, 30.0, width_mm=30.0))
    assert any(each.method == "kastner" and each.fails for each in found.results)
    assert not any("axial load" in each.why_not for each in found.repairs)
    assert [r.kind[:4] for r in found.repairs if not r.why_not] == ["Bolt", "Pres", "Cut "]


def test_the_checklist_stands_beside_the_verdict_and_sets_the_digging_pressure():
    unchecked, clear = assess_manual(one()), assess_manual(one(**CLEAR))
    assert "cracks, dent, gouge and loss on a seam" in manual_headline(unchecked).unchecked
    assert (unchecked.digging_mpa, clear.digging_mpa) == pytest.approx((7.2, 9))
    cracked = assess_manual(one(**CLEAR | {"cracks": "yes"}))
    assert {r.verdict for r in cracked.results if not r.fails} == {Verdict.REVIEW}
    assert "cracks were found" in manual_headline(cracked).doubt
    assert [r.kind[:4] for r in cracked.repairs if not r.why_not] == ["Bolt", "Pres", "Cut "]


def test_a_wide_flaw_under_tension_fails_on_its_width():
    result = assess_manual(one(6, 20, width_mm=800, axial_stress_mpa=60))
    assert by(result, "modified-b31g").verdict is Verdict.REVIEW
    assert result.governing.method == "kastner" and result.governing.fails
    assert assess_manual(result.manual, ["effective-area"]).governing == result.governing


def test_part_5_fails_near_a_discontinuity_and_in_a_sharp_groove():
    assert by(assess_manual(one(2, 50, lmsd_mm=130)), "api579-p5").verdict is Verdict.ACCEPT
    for flaw in ({"lmsd_mm": 120}, {"groove_radius_mm": 0.9}):
        result = assess_manual(one(2, 50, governing="api579-p5", **flaw))
        assert result.verdict is Verdict.REPAIR and "whatever" in manual_headline(result).answer


def test_too_few_or_scattered_readings_give_no_pressure():
    for values in ([9.5] * 14, [9.9, 6] * 8):
        result = assess_manual(readings(values))
        assert result.verdict is Verdict.NOT_ASSESSED and math.isnan(result.governing.safe_mpa)


pits = st.tuples(st.floats(0, 300), st.floats(0, 150), st.floats(0.5, 7.5), st.floats(5, 150))


@settings(max_examples=25)
@given(st.lists(pits, min_size=2, max_size=4))
def test_a_cluster_is_never_stronger_than_a_member(rows):
    no_maop = {"pipe": {"maop_mpa": None}}
    together = assess_manual(several(*rows, **no_maop)).results
    for row in rows:
        alone = assess_manual(several(row, **no_maop)).results
        assert all(
            a.safe_mpa <= b.safe_mpa * (1 + 1e-7) for a, b in zip(together, alone, strict=True)
        )


def test_separate_flaws_in_a_scan_are_each_assessed():
    bowls = [(300, 100, 7, 40), (1100, 400, 5, 200)]
    result = assess_manual(grid(*bowls))
    alone = sorted(assess_manual(grid(bowl)).governing.burst_mpa for bowl in bowls)
    assert sorted(each.burst_mpa for each in result.by_flaw) == pytest.approx(alone)
    assert result.governing.burst_mpa == pytest.approx(alone[0])
    assert result.stretch_mm[0] < 1100 < result.stretch_mm[1]


def test_lost_echoes_over_a_second_pit_keep_a_scan_from_being_accepted():
    manual = grid((300, 300, 3, 60), (1000, 300, 7, 100))
    scanned = manual.scan.grid
    wall = np.where(scanned.thickness_mm < 7.5, np.nan, scanned.thickness_mm)
    wall[25:36] = scanned.thickness_mm[25:36]
    result = assess_manual(replace(manual, scan=Scan(replace(scanned, thickness_mm=wall))))
    assert result.verdict is Verdict.REVIEW and "missing" in result.governing.limits[0]


def test_a_trace_of_loss_round_a_flaw_does_not_raise_its_complex_shape_pressure():
    clean = grid((700, 300, 7, 100))
    worn = replace(clean.scan.grid, thickness_mm=clean.scan.grid.thickness_mm - 1e-4)
    first, second = (
        assess_manual(manual, ["dnv-complex"]).governing.burst_mpa
        for manual in (clean, replace(clean, scan=Scan(worn)))
    )
    assert second == pytest.approx(first, rel=1e-3)


@pytest.mark.parametrize("points", [[(0, 3), (50, 4)], [(0, 0), (0.2, 7), (0.4, 0)]])
def test_a_profile_that_is_cut_off_or_in_metres_is_never_accepted(points):
    assert assess_manual(profile(*points)).verdict is Verdict.REVIEW


def test_a_crop_that_hides_a_deeper_pit_is_never_accepted():
    manual = grid((300, 300, 2, 60), (1000, 300, 8.5, 100))
    result = assess_manual(replace(manual, scan=replace(manual.scan, crop=Region(0, 60, 0, 61))))
    assert result.verdict is Verdict.REVIEW and "crop" in manual_headline(result).doubt


def test_a_grid_that_does_not_reach_sound_wall_is_never_accepted():
    result = assess_manual(grid((0, 300, 3, 60)))
    assert result.verdict is Verdict.REVIEW and "sound wall" in manual_headline(result).doubt


@pytest.mark.parametrize(
    "manual, words",
    [
        (one(10.5), "not within the 10 mm wall"),
        (one(measured_wall_mm=25), "nominal one of 10 mm"),
        (one(fca_mm=6, loss_mm=4), "leave nothing"),
        (profile((0, 0), (50, 2), (40, 0)), "Point 3"),
        (readings([9, 0.35 * 254]), "Reading 2"),
        (
            replace(several(), defects=(TypedDefect(0, 0, mm(2), 9), TypedDefect(depth=mm(2)))),
            "Defect 2",
        ),
        (one(governing="dnv-complex", shape="readings"), "readings"),
    ],
)
def test_bad_input_is_named(manual, words):
    with pytest.raises(InputError, match=words):
        assess_manual(manual)
