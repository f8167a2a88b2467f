import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from engine.assessment import assess
from engine.methods import METHODS
from engine.model.case import Case, Correlation, DepthProfile, KeptCase
from engine.model.errors import InputError
from engine.model.flaw import Flaw, Pit
from engine.model.level3 import Level3
from engine.model.random_variable import RandomVariable as Variable
from engine.model.settings import Settings
from engine.model.units import UnitSystem
from engine.readers.case import case_text, read_case
from engine.reliability.corrosion import Corrosion
from engine.reliability.samplers import estimate
from engine.reports import workbench as sections
from engine.reports import workbench_words as words
from engine.strength.box import Box
from engine.strength.dnv_complex import complex_shape
from engine.strength.plastic_flow import GRADE_CLASSES
from engine.studies import workbench, workbench_level3
from engine.studies.workbench_cases import from_listing, from_manual, with_method
from engine.studies.workbench_sweeps import sweeps
from tests.helpers import project_of
from tests.validation import burst
from tests.validation.samplers import grid_result

PINHOLE = Case(
    method="dnv-b",
    years=2,
    od_mm=Variable(508.0),
    wall_mm=Variable(10.0, 0.4),
    uts_mpa=Variable(500.0),
    depth_mm=Variable(7.0, 0.6),
    length_mm=Variable(0.0),
    pressure_mpa=Variable(8.0),
)


def pof(case, year=0, sampler="importance"):
    return estimate(case, sampler, year).years[0].pof


def test_a_correlated_case_has_its_closed_form_and_leaves_the_fast_path():
    case = replace(PINHOLE, correlations=(Correlation("wall_mm", "depth_mm", -0.5),))
    found = estimate(case, year=0)
    assert found.sampler == "importance" and "fast path" in found.warnings[0]
    assert found.years[0].pof == pytest.approx(stats.norm.sf(3 / math.sqrt(0.76)), rel=0.1)


@pytest.mark.parametrize("sampler", ["importance", "subset", "directional", "line", "kriging"])
def test_a_leak_and_a_burst_that_are_equally_likely_add_up(sampler):
    sound = 2 * 10 * 500 / 498
    case = replace(
        PINHOLE,
        wall_mm=Variable(10.0),
        depth_mm=Variable(7.6, 0.6),
        pressure_mpa=Variable(sound - 4, 1.0),
    )
    assert pof(case, 0, sampler) == pytest.approx(2 * stats.norm.sf(4), rel=0.1)


def test_a_case_file_reads_back_and_its_new_tables_are_checked(tmp_path):
    case = replace(
        PINHOLE,
        depth_mm=Variable(7.0, 0.6, "weibull", lower=0.0, upper=9.5),
        correlations=(Correlation("wall_mm", "depth_mm", 0.3),),
        profile=DepthProfile((0.0, 20.0, 50.0), (0.0, 7.0, 0.0)),
        reading_error_mm=Variable(0.0, 0.2),
        assumed=("wall_mm",),
    )
    path, text = tmp_path / "case.toml", case_text(case)
    path.write_text(text)
    assert read_case(path) == case
    for old, new, said in [
        ("value = 0.3", "value = 3", "from -1 to 1"),
        ('["wall_mm", "depth_mm"]', '["wall_mm", "deep"]', "cannot be correlated"),
        ("between", "of", "not understood"),
        ("upper = 9.5", "upper = 5", "between the lower and the upper"),
        ("20.0, 50.0", "60.0, 50.0", "which rises"),
    ]:
        path.write_text(text.replace(old, new))
        with pytest.raises(InputError, match=said):
            read_case(path)


def test_the_grade_classes_model_errors_are_those_of_the_burst_tests(data):
    tests = burst.burst_tests(data).dropna(subset="uts_mpa")
    number = tests["grade"].str.extract(r"X(\d+)")[0].astype(float).fillna(0)
    ratios = burst.ratios(tests, "plastic-flow").groupby(np.digitize(number, [60, 80]))
    for own, (_, found) in zip(GRADE_CLASSES, ratios, strict=True):
        error = own.model_error
        assert (error.mean, error.sd) == pytest.approx((found.mean(), found.std()), abs=6e-4)
        assert own.tests.startswith(f"{len(found)} ")


def test_plastic_flow_takes_its_grade_classs_error_unless_the_file_has_one(tmp_path):
    case = replace(PINHOLE, method="plastic-flow", yield_mpa=Variable(450.0))
    (tmp_path / "own.toml").write_text(case_text(case))
    (tmp_path / "bare.toml").write_text(case_text(case).replace("model_error = 1.0", ""))
    own, bare = (Corrosion(read_case(tmp_path / f"{name}.toml")) for name in ("own", "bare"))
    assert (own.case.model_error, bare.case.model_error.dist) == (Variable(1.0), "frechet")
    box = Box(od_mm=508.0, wall_mm=10.0, depth_mm=0.0, length_mm=0.0, smys_mpa=450, smts_mpa=500)
    n = 0.239 * (500 / 450 - 1) ** 0.596
    flawless = ((2 + 3**0.5) / (4 * 3**0.5)) ** (n + 1) * 4 * 10 * 500 / 498
    assert METHODS["plastic-flow"].assess(box).burst_mpa == pytest.approx(flawless)


def test_a_listings_case_has_the_lines_probability_and_its_segment_has_indices():
    found = assess(project_of((45, 200), (30, 60), (55, 40)))
    kept = from_listing(found, 0, 1)
    for year in (0, 5, 15):
        assert pof(kept.case, year) == pytest.approx(found.probabilities.failed[0, year], rel=0.12)
    segment = workbench.segment_findings(kept, found).segment
    assert segment.defects == 3 and 0.6 < sum(each.first.value for each in segment.indices) < 1.02


@pytest.mark.parametrize("method", ["effective-area", "dnv-complex"])
def test_a_grids_case_bursts_at_the_pressure_of_its_assessment(data, method):
    result = grid_result(data)
    case = with_method(from_manual(result, 1, Settings()).case, method)
    case = replace(case, **{key: Variable(v.mean) for key, v in case.variables.items()})
    expected = next(each.burst_mpa for each in result.results if each.method == method)
    if method == "dnv-complex":  # By hand it is the least over several profiles; a case has one.
        river = result.site.loss.axial.corroded()
        expected = complex_shape(502, 13.43, 490, river.position_mm, river.depth_mm).burst_mpa
    case = replace(case, yield_mpa=Variable(360), uts_mpa=Variable(490), model_error=Variable(1))
    state = Corrosion(replace(case, pressure_mpa=Variable(expected))).in_year(0)
    assert state.at(np.empty((1, 0)))[0, 0] == pytest.approx(0, abs=1e-9)


def test_the_reading_error_of_a_profile_can_make_it_leak():
    profile = DepthProfile((0.0, 1.0, 2.0, 3.0, 4.0, 5.0), (7.0, 2.0, 7.0, 2.0, 2.0, 7.0))
    case = replace(PINHOLE, wall_mm=Variable(10), depth_mm=Variable(7), profile=profile)
    found = pof(replace(case, reading_error_mm=Variable(0, 1.0)))
    assert found == pytest.approx(1 - stats.norm.cdf(3) ** 3, rel=0.1)


def test_sensitivity_names_the_measurement_that_would_help_most():
    kept = KeptCase(id=1, name="Pit", case=PINHOLE)
    found = workbench.first_look(kept)
    shares = {"depth_mm": 0.36 / 0.52, "wall_mm": 0.16 / 0.52}
    assert found.sensitivity.factors.variables == pytest.approx(shares, abs=0.01)
    assert found.sensitivity.if_known["wall_mm"].pof == pytest.approx(stats.norm.sf(5), rel=0.1)
    assert "measuring the depth in the ditch: depth is 69 %" in words.basis(kept, found)
    for key, is_said in (("depth_mm", True), ("wall_mm", False)):
        said = words.doubts(replace(kept, case=replace(PINHOLE, assumed=(key,))), found)
        assert any("is assumed" in each for each in said) == is_said


def test_samplers_that_disagree_are_named():
    kept = KeptCase(id=1, name="Pit", case=PINHOLE)
    found = workbench.compare(kept, ["importance", "line"])
    assert words.agreement(found).startswith("The 2 trusted samplers agree")
    other = estimate(replace(PINHOLE, depth_mm=Variable(7.2, 0.6)), "directional", 0)
    assert "disagree" in words.agreement(found.merged(workbench.Findings(compared={"form": other})))


def test_the_sweeps_have_their_closed_forms():
    case = replace(PINHOLE, depth_mm=Variable(7.0), wall_mm=Variable(10.0, 1.0))
    pressure, depth, grade = sweeps(replace(case, pressure_mpa=Variable(0.5)), 0, ["form"])
    assert pressure.values[2] == 0.5 and grade.values == (42, 52, 65, 80, 100)
    betas = [row.beta for row in depth.found["form"]]
    assert betas == pytest.approx([8.5, 7.0, 5.5, 4.0, 2.5], abs=0.05)


def test_probabilistic_level_3_recovers_a_known_strength(monkeypatch):
    def analysis(flaw, level3, progress):
        [pit], finer = flaw.shape, 1.0 if level3.settings.mesh == "coarse" else 0.9
        sound = 2 * flaw.wall_mm * flaw.smts_mpa / (flaw.od_mm - flaw.wall_mm)
        burst_mpa = finer * sound * np.exp(-pit.depth_mm / flaw.wall_mm)
        return SimpleNamespace(burst_mpa=burst_mpa, limits=())

    monkeypatch.setattr(workbench_level3, "assess_level3", analysis)
    flaw = Flaw(shape=(Pit(5.0, 200, 80),), od_mm=508, wall_mm=10, smys_mpa=400, smts_mpa=500)
    case = replace(
        PINHOLE,
        depth_mm=Variable(5.0, 0.6),
        length_mm=Variable(200.0),
        uts_mpa=Variable(500.0, 20.0),
        depth_rate_mm_yr=Variable(0.3, 0.1),
    )
    found = workbench_level3.probabilistic_level3(case, flaw, Level3())
    assert found.worst_error < 1e-6 and len(found.unseen) == 6
    wall, tensile, depth, rate = (
        np.random.default_rng(0).normal([10, 500, 5, 0.3], [0.4, 20, 0.6, 0.1], (400_000, 4)).T
    )
    bursts = 0.9 * 2 * wall * tensile / (508 - wall) * np.exp(-(depth + 2 * rate) / wall)
    assert found.by_year.years[2].pof == pytest.approx(np.mean(bursts <= 8), rel=0.15)
    monkeypatch.setattr(workbench_level3, "TOLERANCE", -1.0)
    missed = workbench_level3.probabilistic_level3(case, flaw, Level3())
    assert not any(row.trusted for row in missed.by_year.years)
    kept = KeptCase(id=1, name="Pit", case=case, year=2)
    both = workbench.Findings(estimate(case, "form", 2), level3=missed)
    said = f"Level 3 gives {missed.by_year.years[2].pof:.2e}, which cannot be trusted."
    assert said.replace("e-0", "e-") in words.basis(kept, both)
    assert (
        "Not to be trusted" in sections.level3_sections(kept, both, UnitSystem.US)[0].paragraphs[2]
    )


def test_a_listed_defects_case_says_when_its_tolerance_is_assumed():
    found = assess(project_of((40, 100), (40, 100, {"depth_tolerance_pct": 12.0})))
    said = ["scatter is assumed" in " ".join(from_listing(found, k, 1).notes) for k in (0, 1)]
    assert said == [True, False]
