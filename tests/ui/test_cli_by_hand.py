"""The commands `defect` and `grid`."""

import json

import pandas as pd
import pytest

from tests.helpers import modified_b31g
from ui.cli import run_command

PIPE = "--od 508 --wall 10 --grade X52 --maop 9"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(text, *paths):
        status = run_command([*text.split(), *map(str, paths), "--json"])
        out, err = capsys.readouterr()
        return json.loads(out) if status == 0 else (status, err)

    return command


def test_the_20_inch_grid_gives_both_printed_profiles(run, data):
    options = "--od 502 --wall 14.2 --loss 0.77 --smys 360 --smts 490 --maop 6.4 --spacing 10"
    found = run(f"grid {options}", data / "grids" / "x52-20in.csv")
    printed = pd.read_csv(data / "grids" / "x52-20in.profiles.csv")
    for name, key in (("ACP", "axial_profile_mm"), ("CCP", "circumferential_profile_mm")):
        assert found[key] == list(printed.loc[printed["profile"] == name, "thickness_mm"])
    assert found["min_thickness_mm"] == 8 and found["governing"]["verdict"] == "accept"


def test_the_12_inch_sheet_is_read_as_it_is_and_fails_by_every_method(run, data):
    options = "--od 12.75in --wall 0.376in --smys 30000psi --maop 285psi --axial rows"
    found = run(f"grid {options}", data / "grids" / "12in_oil_cml28.xlsx")
    inches = [0.367] * 5 + [0.1995, 0.021, 0.181] + [0.341] * 5
    assert found["axial_profile_mm"] == pytest.approx([25.4 * value for value in inches])
    assert {result["verdict"] for result in found["results"]} == {"immediate"}


def test_a_profile_at_each_level(run, tmp_path):
    (tmp_path / "p.csv").write_text("position,depth\n0,0\n0.001,4\n200,4\n200.001,0\n")
    found = run(f"defect {PIPE} --profile p.csv --method effective-area --method modified-b31g")
    bursts = [result["burst_mpa"] for result in found["results"]]
    assert bursts == pytest.approx(
        [modified_b31g(40 / 0.85, 200), modified_b31g(40, 200)], rel=1e-4
    )
    for level in (1, 2):
        results = run(f"defect {PIPE} --profile p.csv --level {level}")["results"]
        assert {result["level"] for result in results} == {level}
        [part_5] = [result for result in results if result["method"] == "api579-p5"]
        assert part_5["burst_mpa"] is None


def test_neighbours_and_readings(run, tmp_path):
    found = run(
        f"defect {PIPE} --pit 0,4,90 --pit 110,30%,90,30 --pit 900,2,10 --method modified-b31g"
    )
    assert found["results"][0]["burst_mpa"] == pytest.approx(modified_b31g(40, 200))
    assert [flaw["flaw"] for flaw in found["flaws"]] == ["Defects 1 + 2", "Defect 3"]
    (tmp_path / "r.csv").write_text("9.0\n9.2\n9.4\n" * 5)
    safe = [r["safe_mpa"] for r in run(f"defect {PIPE} --readings r.csv --fca 1")["results"]]
    assert safe == pytest.approx([2 * 259.2 * 8.2 / 508 / k for k in (1, 0.9)])


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("--length 50", "--depth"),
        ("--depth 2 --length 50 --level 2", "profile or a grid"),
        ("--pit 1,2", "START,DEPTH,LENGTH"),
        ("--profile none.csv", "none.csv"),
        ("--depth 2 --length 50 --loss 1 --measured-wall 9", "not both"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, words):
    status, message = run(f"defect {PIPE} {arguments}")
    assert status == 2 and words in message and "Traceback" not in message


def test_inches_that_name_no_unit_are_asked_about(run, tmp_path):
    (tmp_path / "p.csv").write_text("0,0\n5,0.25\n10,0\n")
    assert "--unit" in run(f"defect {PIPE} --profile p.csv")[1]
    assert run(f"defect {PIPE} --profile p.csv --unit in")["governing"]["stretch_mm"] == [0, 254]
    (tmp_path / "g.csv").write_text("0.39,0.39,0.39\n0.39,0.21,0.39\n0.39,0.39,0.39\n")
    assert "0.5in" in run(f"grid g.csv {PIPE} --unit in --spacing 0.5")[1]
