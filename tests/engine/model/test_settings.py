import datetime
import pickle
from pathlib import Path

import pytest

from engine.methods import METHODS
from engine.model.errors import InputError
from engine.model.grades import grade, smts_for
from engine.model.setting import Choice
from engine.model.settings import DECLARED, METHOD_NAMES, Settings
from engine.model.units import Depth, UnitSystem


@pytest.mark.parametrize(
    "key, text, units, expected",
    [
        ("od_mm", "24in", "si", 609.6),
        ("od_mm", '24"', "si", 609.6),
        ("od_mm", "24", "us", 609.6),
        ("wall_mm", "9,5", "si", 9.5),
        ("wall_mm", "0,344 in", "si", 8.7376),
        ("maop_mpa", "1025psi", "si", 7.06713),
        ("maop_mpa", "64", "bar", 6.4),
        ("maop_mpa", "70kgf/cm2", "us", 6.86466),
        ("rate_mm_yr", "16 mpy", "si", 0.4064),
        ("depth_tolerance", "15%", "si", Depth(15, True)),
        ("depth_tolerance", "0.5", "si", Depth(0.5, False)),
        ("built", "1985", "si", datetime.date(1985, 12, 31)),
        ("grade", "l415", "si", "X60"),
    ],
)
def test_typed_values(key, text, units, expected):
    found = DECLARED[key].parse(text, UnitSystem(units))
    assert found == (pytest.approx(expected, rel=1e-5) if isinstance(expected, float) else expected)


@pytest.mark.parametrize(
    "key, text, words",
    [
        ("maop_mpa", "1,025psi", "two ways"),
        ("maop_mpa", "1025", "type its unit"),
        ("od_mm", "24", "type its unit"),
        ("od_mm", "24 psi", "no unit of length"),
        ("wall_mm", "nan", "not a number"),
        ("wall_mm", "1e999", "not a number"),
        ("depth_tolerance", "10", "Write %"),
        ("built", "02/03/1985", "year-month-day"),
        ("interval_years", "2.5", "whole"),
        ("grade", "X99", "not an API 5L grade"),
        ("growth", "fast", "not one of half-life"),
    ],
)
def test_refusals_name_the_setting_and_the_cure(key, text, words):
    with pytest.raises(InputError, match=f"^{DECLARED[key].label}.*{words}"):
        DECLARED[key].parse(text)


@pytest.mark.parametrize(
    "values",
    [{"od_mm": 100, "wall_mm": 30}, {"grade": "X65", "smts_mpa": 400}, {"guarded_from": 0.5}],
)
def test_values_that_cannot_go_together(values):
    with pytest.raises(InputError):
        Settings(**values)


@pytest.mark.parametrize("units", UnitSystem)
def test_each_default_reads_back_from_its_text(units):
    for setting in DECLARED.values():
        if setting.default is not None and not isinstance(setting, Choice):
            again = setting.parse(setting.text(setting.default, units), units)
            assert again == setting.default or again == pytest.approx(setting.default, rel=1e-5)


def test_settings_are_immutable_values():
    settings = Settings(od_mm=500)
    with pytest.raises(AttributeError):
        settings.od_mm = 400
    assert pickle.loads(pickle.dumps(settings)) == settings != settings.replace(od_mm=None)


def test_the_choice_of_methods_is_the_table_of_methods():
    assert set(METHOD_NAMES) == set(METHODS)


def test_the_manual_lists_every_option():
    manual = (Path(__file__).parents[3] / "docs" / "settings.md").read_text(encoding="utf-8")
    assert [s.option for s in DECLARED.values() if f"`{s.option}`" not in manual] == []


def test_grades_by_edition():
    assert grade("X52", "psi-2004").smys_mpa == pytest.approx(358.5274, abs=1e-4)
    assert (grade("X70").smys_mpa, grade("X70").smts_mpa) == (485, 570)


def test_an_unlisted_smys_takes_the_tensile_strength_of_the_grade_below():
    assert smts_for(440) == pytest.approx(520, abs=0.2)
    assert (smts_for(150), smts_for(900)) == (150, 900)
