import pytest

from engine.model.errors import InputError
from engine.model.random_variable import RandomVariable
from engine.readers.case import read_case

CASE = """method = "dnv-b"
years = 10
[variables]
od_mm = 508
wall_mm = { dist = "normal", mean = 10, cov = 0.03 }
uts_mpa = { dist = "lognormal", mean = 500, sd = 15 }
depth_mm = 3
length_mm = 100
pressure_mpa = 8
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_case_reads_as_notepad_saves_it(tmp_path, encoding):
    (tmp_path / "case.toml").write_text(CASE + "# 20 °C\n", encoding=encoding, newline="\r\n")
    case = read_case(tmp_path / "case.toml")
    assert (case.wall_mm, case.uts_mpa) == (
        RandomVariable(10, 0.3),
        RandomVariable(500, 15, "lognormal"),
    )
    assert (case.depth_rate_mm_yr.mean, case.model_error.mean, case.years) == (0, 1, 10)


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("depth_mm = 3", "", "add depth_mm"),
        ("depth_mm = 3", "depth_mm = 30", "more than wall_mm"),
        ("depth_mm = 3", "depth_mm = 3\ndepth_rate = 1", "'depth_rate' is not known"),
        ("length_mm = 100", "length_mm = -1", "length_mm: a mean of -1"),
        ("length_mm = 100", "length_mm = nan", "length_mm: the mean"),
        ("length_mm = 100", 'length_mm = "long"', "neither a number"),
        ("cov = 0.03", "cov = 3", "as a fraction"),
        ("sd = 15", "sd = 15, cov = 0.1", "either sd or cov"),
        ("lognormal", "beta", "not one of normal"),
        ("mean = 500", "mean = 66700", "uts_mpa: a mean of 66700 is outside"),
        ("years = 10", "years = 2.5", "whole number"),
        ("years = 10", "years =", "not valid TOML"),
    ],
)
def test_a_faulty_case_is_refused(tmp_path, old, new, words):
    (tmp_path / "case.toml").write_text(CASE.replace(old, new))
    with pytest.raises(InputError, match=f"case.toml: .*{words}"):
        read_case(tmp_path / "case.toml")
