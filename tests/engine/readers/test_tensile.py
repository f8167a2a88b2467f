"""Tensile tests, all synthetic."""

import numpy as np
import openpyxl
import pytest

from engine.fem import material
from engine.model.errors import InputError
from engine.readers.tensile import read_tensile_test, tensile_test_from_text

STRAIN = np.array([0, 0.0018, 0.005, 0.02, 0.06, 0.12, 0.2])
STRESS = np.array([0, 372, 400, 440, 490, 510, 470.0])


def text(header, first, second, delimiter="\t"):
    rows = [f"{a:.8g}{delimiter}{b:.8g}" for a, b in zip(first, second, strict=True)]
    return "\r\n".join([*filter(None, [header]), *rows])


@pytest.mark.parametrize(
    "written",
    [
        text("Strain (%)\tStress (MPa)", 100 * STRAIN, STRESS),
        text("Stress [ksi],Strain [in/in]", STRESS / 6.894757, STRAIN, ","),
        text("Specimen 4;\nStrain;Stress\n%;N/mm2", 100 * STRAIN, STRESS, ";").replace(".", ","),
        text(
            "True strain\tTrue stress, psi", np.log1p(STRAIN), STRESS * (1 + STRAIN) / 0.006894757
        ),
        text("", STRESS, 100 * STRAIN),
        text("microstrain\tstress", 1e6 * STRAIN, STRESS),
    ],
)
def test_one_curve_reads_alike_however_it_is_written(written):
    test = tensile_test_from_text(written)
    assert test.strain == pytest.approx(STRAIN, rel=1e-5)
    assert test.stress_mpa == pytest.approx(STRESS, rel=1e-5)


def test_every_guess_is_noted():
    notes = " ".join(tensile_test_from_text(text("", STRAIN, STRESS / 6.894757)).notes)
    assert all(word in notes for word in ("column A", "a fraction", "ksi", "engineering"))


def test_half_a_row_at_either_end_is_noted():
    written = text("Strain (%)\tStress (MPa)\n0\tn/a", 100 * STRAIN, STRESS) + "\nMax\t510"
    notes = " ".join(tensile_test_from_text(written).notes)
    assert "Row 2 " in notes and "Row 10 " in notes


def test_workbook_with_other_columns(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time (s)", "Load (kN)", "Strain (%)", "Stress (MPa)"])
    for second, (strain, stress) in enumerate(zip(STRAIN, STRESS, strict=True)):
        book.active.append([second, stress / 10, 100 * strain, stress])
    book.save(tmp_path / "coupon.xlsx")
    test = read_tensile_test(tmp_path / "coupon.xlsx")
    assert test.stress_mpa == pytest.approx(STRESS)
    assert "coupon.xlsx" in test.name


@pytest.mark.parametrize(
    ("written", "words"),
    [
        (" ", "nothing to paste"),
        ("1\t400\n2\t450", "5 points"),
        (text("Extension\tLoad", 100 * STRAIN, STRESS), "which columns"),
        (text("Strain\tStress (psi)", STRAIN, STRESS), "not that of a pipe steel"),
        (text("Strain (mm/mm)\tStress", 100 * STRAIN, STRESS), "no tensile test does"),
        (text("Strain\tStress", STRAIN, STRESS).replace("440", "44o"), "B5"),
        (text("Strain\tStress", STRAIN[[0, 1, 4, 2, 3, 5, 6]], STRESS), "A5"),
        (text("Plastic strain\tStress", STRAIN, STRESS), "total strain"),
    ],
)
def test_bad_curve_is_refused_with_its_cure(written, words):
    with pytest.raises(InputError, match=words):
        tensile_test_from_text(written)


def test_curve_becomes_true_stress_up_to_the_neck():
    steel = material.tested_material(STRAIN, STRESS, 207_000)
    assert steel.true_tensile_mpa == pytest.approx(510 * 1.12)
    plastic = np.log(1.06) - 490 * 1.06 / 207_000
    stress = np.interp(plastic, steel.plastic_strain, steel.stress_mpa)
    assert stress == pytest.approx(490 * 1.06, rel=0.002)
    assert (np.diff(steel.stress_mpa) >= 0).all()


def test_curve_that_stops_at_yield_is_refused():
    with pytest.raises(InputError, match="ductile"):
        material.tested_material(STRAIN[:3], STRESS[:3], 207_000)
