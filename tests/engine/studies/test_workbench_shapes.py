"""API 579 and DNV's interacting defects as limit states."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from engine.model.case import Case, CaseDefect, DepthProfile
from engine.model.errors import InputError
from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment, TypedDefect
from engine.model.random_variable import RandomVariable as Variable
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.readers.case import case_text, read_case
from engine.reliability.corrosion import Corrosion
from engine.reliability.samplers import estimate
from engine.reports.workbench_words import cautions
from engine.studies.manual import assess_manual
from engine.studies.workbench_cases import from_manual, usual_model_error, with_method
from tests.validation.burst import burst_tests

BOX = Case(
    method="api579-p5",
    years=10,
    od_mm=Variable(508.0),
    wall_mm=Variable(10.0),
    uts_mpa=Variable(500.0),
    depth_mm=Variable(5.0),
    length_mm=Variable(200.0),
    pressure_mpa=Variable(9.0),
)
PAIR = replace(
    BOX,
    method="dnv-interacting",
    length_mm=Variable(230.0),
    defects=(CaseDefect(0.0, 100.0, 5.0, 40.0, 0.0), CaseDefect(150.0, 80.0, 4.0, inside=True)),
)


def burst_mpa(case, year=0):
    """Undoes the margin, with every variable at its mean."""
    case = replace(case, **{key: Variable(v.mean) for key, v in case.variables.items()})
    state = Corrosion(replace(case, model_error=Variable(1), pressure_mpa=Variable(2.5)))
    return np.sinh(state.in_year(year).at(np.empty((1, 0)))[0, 0] + np.arcsinh(2.5))


def sound(wall):
    return 2 * wall * 500 / (508 - wall)


def part_5(depth, length=200):
    """With the polynomial of API 579-1 (2016), Table 5.2."""
    terms = [1.4656e-10, -1.5631e-8, 7.1553e-7, -1.8462e-5, 2.957e-4, -0.003054, 0.02089, -0.09642]
    folias = np.polyval([*terms, 0.2909, -0.014195, 1.001], 1.285 * length / (488 * 10) ** 0.5)
    return sound(10) * (1 - depth / 10) / (1 - depth / 10 / folias)


def averaging_mm(depth):
    return 1.123 * ((depth / 10 / (1 - (1 - depth / 10) / 0.9)) ** 2 - 1) ** 0.5 * 4880**0.5


def part_4(depth, length=30):
    return sound(10 - depth * min(1, length / averaging_mm(depth)))


def dnv(depth, length):
    return sound(10) * (1 - depth / 10) / (1 - depth / 10 / (1 + 0.31 * length**2 / 5080) ** 0.5)


def pair(depth, grown=0.0):
    first, second = 100 + grown, 80 + grown
    both = dnv((depth * first + (depth - 1) * second) / (230 + grown), 230 + grown)
    return min(both, dnv(depth, first), dnv(depth - 1, second))


@pytest.mark.parametrize("sampler", ["fast", "form", "line", "kriging"])
@pytest.mark.parametrize(
    ("case", "formula"),
    [
        (BOX, part_5),
        (replace(BOX, method="api579-p4", length_mm=Variable(30)), part_4),
        (PAIR, pair),
    ],
)
def test_with_a_random_depth_the_probability_has_a_closed_form(case, formula, sampler):
    critical = optimize.brentq(lambda depth: formula(depth) - 9, 3, 9.9)
    found = estimate(replace(case, depth_mm=Variable(5, 0.7)), sampler, 0).years[0]
    assert found.pof == pytest.approx(stats.norm.sf(critical, 5, 0.7), rel=0.1) and found.trusted


def test_neighbours_grow_into_their_gap_and_far_ones_stand_alone():
    assert burst_mpa(replace(PAIR, length_rate_mm_yr=Variable(3)), 10) == pytest.approx(pair(5, 30))
    apart = replace(PAIR.defects[1], width_mm=40.0, centre_mm=700.0)
    assert burst_mpa(replace(PAIR, defects=(PAIR.defects[0], apart))) == pytest.approx(dnv(5, 100))


@pytest.mark.parametrize("seed", range(6))
def test_a_profile_equals_a_plain_search_of_every_stretch(seed):
    rng = np.random.default_rng(seed)
    x = np.append(0, rng.uniform(3, 40, 11).cumsum())
    depths = rng.uniform(0, 2 + seed, 12)
    case = replace(
        BOX,
        depth_mm=Variable(depths.max()),
        length_mm=Variable(x[-1]),
        profile=DepthProfile(tuple(x), tuple(depths)),
    )

    def mean(start, end):
        return np.interp(np.linspace(start, end, 2001), x, depths).mean()

    weakest = min(part_5(mean(a, b), b - a) for a in x for b in x if b > a)
    assert burst_mpa(case) == pytest.approx(weakest, rel=1e-3)
    window = min(averaging_mm(depths.max()), x[-1])
    lost = max(mean(a, a + window) for a in np.linspace(0, x[-1] - window, 800))
    assert burst_mpa(replace(case, method="api579-p4")) == pytest.approx(sound(10 - lost), rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_colonys_case_bursts_where_its_assessment_does(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.uniform([0, 100, 2, 20, 20], [900, 600, 6, 150, 60], (7, 5))
    manual = ManualAssessment(
        pipe=Settings(od_mm=508, wall_mm=10, smys_mpa=400, smts_mpa=500, maop_mpa=6),
        flaw=FlawSettings(shape="defects", governing=("dnv-interacting", "b31g")[seed % 2]),
        defects=tuple(TypedDefect(x, y, Depth(d, relative=False), *box) for x, y, d, *box in sizes),
    )
    result = assess_manual(manual)
    case = from_manual(result, 1, Settings(strength_bias=1.0)).case
    assert case.method == result.governing.method
    expected = next(each for each in result.results if each.method == "dnv-interacting")
    assert burst_mpa(with_method(case, "dnv-interacting")) == pytest.approx(expected.burst_mpa)


@pytest.mark.parametrize("method", ["api579-p4", "api579-p5"])
def test_the_model_errors_are_those_of_the_burst_tests(data, method):
    ratios = []
    for test in burst_tests(data).query("kind == 'natural' and uts_mpa > 0").itertuples():
        keys = ("od_mm", "wall_mm", "uts_mpa", "depth_mm", "length_mm")
        case = replace(BOX, method=method, **{key: Variable(getattr(test, key)) for key in keys})
        ratios.append(test.burst_mpa / burst_mpa(case))
    error = usual_model_error(case)
    assert error.mean == pytest.approx(np.mean(ratios), abs=0.005)
    assert error.sd == pytest.approx(np.std(ratios, ddof=1), abs=0.005)


def test_api_579s_limit_is_said():
    case = replace(BOX, depth_rate_mm_yr=Variable(0.4))
    assert ["less wall" in " ".join(cautions(case, year)) for year in (7, 8)] == [False, True]


def test_means_that_resize_a_shape_are_said():
    assert not cautions(PAIR, 0)
    [said] = cautions(replace(PAIR, length_mm=Variable(115)), 0)
    assert "length is 50 % of that of the defects" in said
    shaped = replace(BOX, profile=DepthProfile((0, 100, 200), (0, 6.25, 0)))
    assert "depth is 80 % of the profile's" in cautions(shaped, 0)[0]
    assert not cautions(replace(shaped, method="dnv-b"), 0)


def test_defects_read_back_and_are_checked(tmp_path):
    path, text = tmp_path / "case.toml", case_text(PAIR)
    path.write_text(text)
    assert read_case(path) == PAIR
    for old, new, said in [
        ("length_mm = 80.0", "length_mm = -80", "defect 2: length_mm is -80"),
        ("length_mm = 80.0", "", "defect 2: add length_mm"),
        ("start_mm = 150.0", "start_mm = nan", "defect 2: start_mm is nan"),
        ("depth_mm = 4.0", "depth_mm = 40", "defect 2: depth_mm, 40, is more than wall_mm"),
        ("inside = true", 'inside = "yes"', "true or false"),
        ("width_mm", "breadth_mm", "breadth_mm"),
    ]:
        path.write_text(text.replace(old, new))
        with pytest.raises(InputError, match=said):
            read_case(path)
    with pytest.raises(InputError, match=r"needs \[\[defects"):
        Corrosion(replace(PAIR, defects=()))
