"""Level 3's verdict, words, files and command line, on synthetic flaws."""

import base64
import json
import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas

from engine.fem import _equilibrium
from engine.fem.material import power_law_material
from engine.model.errors import InputError
from engine.model.flaw import Flaw, Pit
from engine.model.flaw_settings import FlawSettings
from engine.model.level3 import Level3, Level3Settings, TensileTest, fingerprint
from engine.model.manual import ManualAssessment
from engine.model.progress import Cancelled
from engine.model.project import Project
from engine.model.sections import Figure
from engine.model.settings import Settings
from engine.model.units import UnitSystem
from engine.reports.level3 import (
    level3_answer,
    level3_sections,
    levels_table,
    write_deck,
    write_vtk,
)
from engine.reports.render import plain_text
from engine.storage.project_file import open_project, save_project
from engine.strength.acceptance import Verdict
from engine.studies.level3 import assess_level3, check_mesh
from ui.cli import run_command

FLAW = Flaw(shape=(Pit(5.7, 300, 60),), od_mm=323.9, wall_mm=9.5, smys_mpa=415, smts_mpa=520)
COARSE = Level3(Level3Settings(mesh="coarse", curve="power-law"))
DESIGN_MPA = 2 * 0.72 * 415 * 9.5 / 323.9
COMMAND = ["defect", "--od", "323.9", "--wall", "9.5", "--smys", "415", "--smts", "520"]
COMMAND += ["--depth", "5.7", "--length", "300", "--width", "60"]


@pytest.fixture(scope="module")
def result():
    return assess_level3(FLAW, COARSE)


def at(result, maop_mpa, **settings):
    flaw = replace(FLAW, pressure_mpa=maop_mpa)
    return result.rejudged(flaw, COARSE, Settings(), FlawSettings(**settings))


def test_burst_is_the_lower_pressure_and_gives_the_reduced_mawp(result):
    assert result.burst_mpa == result.ligament_mpa < result.instability_mpa
    assert result.rsf == pytest.approx(result.burst_mpa / result.flawless_mpa)
    assert result.safe_mpa == pytest.approx(DESIGN_MPA * result.rsf / 0.9)
    assert result.verdict is None and not result.limits


def test_verdict_follows_the_maop(result):
    pressures = (0.99 * result.safe_mpa, 1.01 * result.safe_mpa, result.burst_mpa / 1.09)
    verdicts = [at(result, pressure).verdict for pressure in pressures]
    assert verdicts == [Verdict.ACCEPT, Verdict.REPAIR, Verdict.IMMEDIATE]
    assert at(result, 5, lmsd_mm=20).verdict is Verdict.REVIEW
    assert at(result, 5, design_code="viii-1").safe_mpa < 0.6 * result.safe_mpa


def test_allowance_thins_the_wall_and_the_flaw(result):
    thicker = assess_level3(replace(FLAW, wall_mm=10.5, fca_mm=1.0), COARSE)
    assert (thicker.burst_mpa, thicker.safe_mpa) == pytest.approx(
        (result.burst_mpa, result.safe_mpa)
    )


def test_added_load_lowers_the_safe_pressure_though_it_weakens_the_flawless_pipe_too(result):
    pushed = assess_level3(replace(FLAW, axial_stress_mpa=-300, pressure_mpa=1), COARSE)
    assert pushed.flawless_mpa < result.flawless_mpa
    assert pushed.safe_mpa <= DESIGN_MPA * pushed.burst_mpa / result.flawless_mpa / 0.9 + 1e-9
    assert pushed.verdict is Verdict.REVIEW and "buckling" in pushed.limits[0]


def test_tensile_test_of_the_same_steel_gives_the_same_burst(result):
    steel = power_law_material(415, 520, 207_000)
    strain = np.expm1(steel.plastic_strain + steel.stress_mpa / 207_000)
    test = TensileTest(tuple(strain[:70]), tuple((steel.stress_mpa / (1 + strain))[:70]))
    assert assess_level3(FLAW, COARSE.with_test(test)).burst_mpa == pytest.approx(
        result.burst_mpa, rel=0.01
    )


def test_leak_is_immediate_without_an_analysis(tmp_path):
    leak = assess_level3(replace(FLAW, shape=(Pit(9.5, 20, 20),)), COARSE)
    assert leak.verdict is Verdict.IMMEDIATE and math.isnan(leak.burst_mpa)
    with pytest.raises(InputError, match="no model"):
        write_deck(leak, tmp_path / "leak.inp")


def test_run_that_does_not_converge_says_so_and_gives_no_verdict(monkeypatch):
    monkeypatch.setattr(_equilibrium, "_MOST_FACTORISATIONS", 0)
    stalled = assess_level3(replace(FLAW, pressure_mpa=1), COARSE)
    assert stalled.verdict is None and math.isnan(stalled.safe_mpa)
    text = plain_text(level3_sections(stalled, UnitSystem.SI))
    assert "did not converge" in text and "no result" in text and "not reached" not in text


def test_answer_says_when_the_local_strain_check_fails(result):
    limit = 0.72 * result.failure.strain_limit_mpa
    assert "local strain" not in level3_answer(at(result, 0.99 * limit), UnitSystem.SI)
    assert "fails the local strain" in level3_answer(at(result, 1.01 * limit), UnitSystem.SI)


def test_levels_side_by_side_give_the_pressure_that_is_allowed(result):
    incidental = replace(result.outcome, level=1, safe_mpa=11.0, allowed_mpa=10.0)
    assert levels_table([incidental], UnitSystem.SI).rows[0][2] == "10.00"


def test_it_can_be_cancelled():
    def stop(fraction):
        if fraction > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        assess_level3(FLAW, COARSE, stop)


def test_fingerprint_follows_the_model_alone():
    same = replace(FLAW, pressure_mpa=7, design_factor=0.5)
    others = [replace(FLAW, shape=(Pit(5.7, 300, 61),)), replace(FLAW, fca_mm=0.1)]
    assert fingerprint(same, COARSE) == fingerprint(FLAW, COARSE) != fingerprint(FLAW, Level3())
    assert fingerprint(FLAW, COARSE) not in [fingerprint(other, COARSE) for other in others]


def test_sections_follow_the_units_and_their_figures_draw(result):
    sections = level3_sections(result, UnitSystem.US)
    text = plain_text(sections)
    assert f"{result.burst_mpa / 0.006894757:.0f} psi" in text
    assert "MPa" not in text and " mm" not in text
    for figure in (each for each in sections if isinstance(each, Figure)):
        figure.draw(canvas := Canvas())
        assert "(in)" in canvas.axes[0].get_xlabel()


def test_vtk_holds_the_mesh_and_its_stress(result, tmp_path):
    write_vtk(result, tmp_path / "a.vtu")
    kinds = {"Float32": "<f4", "Int32": "<i4", "UInt8": "u1"}
    arrays = {
        each.get("Name"): np.frombuffer(base64.b64decode(each.text)[4:], kinds[each.get("type")])
        for each in ElementTree.parse(tmp_path / "a.vtu").iter("DataArray")
    }
    mesh, pressure = result.run.meshed.mesh, arrays["pressure_mpa"][0]
    assert (arrays["connectivity"].reshape(-1, 8) == mesh.elements).all()
    axial = arrays["stress_mpa"].reshape(-1, 6)[mesh.end_elements, 2].mean()
    assert axial == pytest.approx(pressure * 152.45**2 / (161.95**2 - 152.45**2), rel=0.02)


def test_command_gives_the_same_result_and_its_files(result, tmp_path, capsys):
    options = ["--method", "fe", "--mesh", "coarse", "--curve", "power-law", "--json"]
    assert run_command([*COMMAND, *options, "--deck", str(tmp_path / "a.inp")]) == 0
    (found,) = json.loads(capsys.readouterr().out)["results"][:1]
    assert (found["method"], found["level"]) == ("fe", 3)
    assert found["instability_mpa"] == pytest.approx(result.instability_mpa)
    assert "TYPE=C3D8I" in (tmp_path / "a.inp").read_text()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--moment", "5"], "--moment is for Level 3"),
        (["--level", "3", "--deck", "a.txt"], "must end in .inp"),
        (["--level", "3", "--curve", "test"], "--tensile-test"),
        (["--level", "3", "--tensile-test", "nowhere.csv"], "nowhere.csv"),
    ],
)
def test_command_refuses_bad_options(options, words, capsys):
    assert run_command([*COMMAND, *options]) == 2
    assert words in capsys.readouterr().err


def test_mesh_check_halves_the_elements_and_keeps_the_lower_pressure():
    small = replace(FLAW, shape=(Pit(5, 40, 20),), od_mm=60.3, wall_mm=11)
    checked = check_mesh(assess_level3(small, COARSE))
    first, second = (run.analysis for run in checked.runs)
    assert len(second.model.mesh.elements) > 4 * len(first.model.mesh.elements)
    assert checked.burst_mpa == min(first.failure.burst_mpa, second.failure.burst_mpa)
    assert abs(checked.mesh_change) < 0.03
    assert "Halved" in plain_text(level3_sections(checked, UnitSystem.SI))


def test_choices_and_tensile_test_survive_the_project_file(tmp_path):
    test = TensileTest((0.0, 0.1), (0.0, 500.0), "coupon.csv", ("A note.",))
    manual = ManualAssessment(level3=Level3(Level3Settings(moment_knm=5)).with_test(test))
    save_project(Project(manual=(manual,)), tmp_path / "a.wallwise")
    assert open_project(tmp_path / "a.wallwise").manual[0].level3 == manual.level3


def test_level_3_governs_with_no_maop(result, monkeypatch, capsys):
    monkeypatch.setattr("engine.studies.level3.assess_level3", lambda *_, **__: result)
    assert run_command([*COMMAND, "--method", "fe", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [each["method"] for each in found["results"]] == ["fe"]
    assert found["governing"]["method"] == "fe"


def test_nothing_is_accepted_beside_a_run_that_does_not_converge(monkeypatch, capsys):
    monkeypatch.setattr(_equilibrium, "_MOST_FACTORISATIONS", 0)
    options = ["--maop", "1", "--method", "fe", "--mesh", "coarse", "--json"]
    assert run_command([*COMMAND, *options]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [each["verdict"] for each in found["results"]] == ["not-assessed", "review"]
    assert any("Level 3 did not converge" in warning for warning in found["warnings"])
