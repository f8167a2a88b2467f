from math import exp, sqrt

import pytest

from engine.model.line import line_of
from engine.model.project import Project
from engine.model.settings import Settings
from engine.model.units import MPA_PER_PSI, UnitSystem
from engine.readers.listing import read_listing
from engine.reports.quality import vendor_sentence
from engine.studies.quality import findings
from engine.studies.vendor import reproductions

ODD = """Distance [m],Event,J. len [m],t [mm],OD [mm],d [%],L [mm],W [mm]
0,Weld,12,9.5,508,,,
3,ML,,,,40,100,50
3,ML,,,,40,100,50
2,Dent,,,,,,
12,Weld,12,9.5,,,,
13,ML,,,,140,100,50
14,ML,,,,20,100,5000
60,Weld,12,7.1,,,,
61,ML,,,,<10,100,50
,ML,,7.1,,15,100,50
62,,,,,,,
"""


def test_each_finding_has_its_rows(tmp_path):
    (tmp_path / "odd.csv").write_text(ODD)
    found = {each.key: each.rows for each in findings(read_listing(tmp_path / "odd.csv"))}
    assert {key: rows["row"].tolist() for key, rows in found.items()} == {
        "unreadable": [12],
        "faulty": [7],
        "oversize": [8],
        "duplicates": [3, 4],
        "backwards": [5],
        "gaps": [6],
        "unplaced": [11],
        "notes": [10],
        "wall": [9],
    }
    positions = [found[key]["position"].tolist() for key in ("duplicates", "backwards", "notes")]
    assert positions == [[0, 1], [-1], [4]]


def compared(run, **given):
    settings = Settings(**{"od_mm": 609.6, "maop_mpa": 1025 * MPA_PER_PSI, **given})
    found = reproductions(line_of(Project((run,), settings)), settings)
    return {each.column: each for each in found}


def test_the_real_vendors_figures_are_reproduced_as_their_readme_says(data):
    path = data / "ili" / "rcp-3run.xlsx"
    found = compared(read_listing(path, "2022"))
    assert all(each.is_reproduced for each in found.values())
    assert {
        (e.recipe.method, e.recipe.with_tolerance, e.recipe.fitted) for e in found.values()
    } == {("Modified B31G", False, None)}
    burst = found["vendor_burst_mpa"]
    assert len(burst.gaps) == 2636 and burst.gaps.max() < 0.0076

    found = compared(read_listing(path, "2015"))
    assert (found["vendor_ratio"].recipe.basis, found["vendor_ratio"].recipe.reference) == (
        "burst",
        "listed",
    )

    run = read_listing(path, "2007")
    ratio = compared(run, smys_mpa=65_000 * MPA_PER_PSI)["vendor_ratio"]
    assert ratio.recipe.fitted / MPA_PER_PSI == pytest.approx(1140, abs=3)
    assert "a pressure that the figures imply" in vendor_sentence(run, ratio, UnitSystem.US)


def test_a_misread_column_is_not_reproduced(tmp_path):
    """The pressures are PCORRC's, for 508 x 10 mm and 460 MPa, worked out apart from the engine."""

    def burst(percent, length):
        reach = 1 - exp(-0.157 * length / sqrt(254 * (10 - percent / 10)))
        return 460 * 20 / 508 * (1 - percent / 100 * reach)

    def listing(unit):
        rows = [
            f"{d},{length},{burst(d, length):.2f}"
            for d in (20, 40, 60, 75)
            for length in (40, 150, 400)
        ]
        (tmp_path / "a.csv").write_text("\n".join([f"d [%],L [{unit}],Burst [MPa]", *rows]))
        run = read_listing(tmp_path / "a.csv")
        return run, compared(run, od_mm=508, wall_mm=10, grade="X52")["vendor_burst_mpa"]

    found = listing("mm")[1]
    assert found.is_reproduced and (found.recipe.method, found.recipe.fitted) == ("PCORRC", None)
    assert "is not reproduced" in vendor_sentence(*listing("in"), UnitSystem.SI)


def test_a_change_of_wall_gives_both_sides(tmp_path):
    rows = ["0,Weld,9.5,,,", "3,ML,,359,40,50", "12,Weld,7.1,,,", "13,ML,,448,20,50"]
    header = "Distance [m],Event,t [mm],SMYS [MPa],d [%],L [mm]"
    (tmp_path / "a.csv").write_text("\n".join([header, *rows, "24,Weld,9.5,,,"]))
    assert findings(read_listing(tmp_path / "a.csv"))[-1].rows["comment"].tolist() == [
        "9.50 mm to 7.10 mm; SMYS 359.0 MPa to 448.0 MPa",
        "7.10 mm to 9.50 mm; SMYS 448.0 MPa to not known",
    ]


def test_the_inputs_that_reproduce_an_erf_are_given(data):
    run = read_listing(data / "ili" / "rcp-3run.xlsx", "2022")
    sentence = vendor_sentence(run, compared(run)["vendor_erf"], UnitSystem.US)
    assert "(1025 psi)" in sentence and "(design factor 0.72)" in sentence
