"""Level 3 against worked examples, CalculiX and burst tests. The benchmarks have all the tests."""

import json
import math

import numpy as np
import pytest

from engine.fem import material
from engine.model.level3 import Level3
from engine.studies.level3 import assess_level3
from tests.validation import level3


def examples(data, method):
    found = json.loads((data / "worked-examples.json").read_text())
    found = [(each["inputs"], each["expected"]) for each in found if each["method"] == method]
    assert found
    return found


def test_mpc_curve(data):
    for given, expected in examples(data, "mpc-curve"):
        strengths, modulus = (given["smys_mpa"], given["smts_mpa"]), given["modulus_mpa"]
        stress, steel = (
            np.array(given["true_stress_mpa"]),
            material.mpc_material(*strengths, modulus),
        )
        strain = stress / modulus + material.mpc_plastic_strain(stress, *strengths)
        assert strain == pytest.approx(expected["true_strain"], rel=0.001)
        assert steel.true_tensile_mpa == pytest.approx(expected["true_uts_mpa"], rel=0.001)
        plastic = np.array(expected["true_strain"]) - stress / modulus
        tabled = np.interp(plastic, steel.plastic_strain, steel.stress_mpa)
        assert tabled[1:] == pytest.approx(stress[1:], rel=0.001)


def test_intact_burst(data):
    rules = {
        "tresca_mpa": 1,
        "zhu_leis_mpa": 0.5 + 1 / math.sqrt(3),
        "von_mises_mpa": 2 / math.sqrt(3),
    }
    for given, expected in examples(data, "intact-burst"):
        pipe = [given[key] for key in ("od_mm", "wall_mm", "smys_mpa", "smts_mpa")]
        found = {name: material.intact_burst_mpa(*pipe, k) for name, k in rules.items()}
        assert found | {"n": material.hardening_exponent(*pipe[2:])} == pytest.approx(
            expected, rel=0.001
        )


def test_measured_grid_agrees_with_calculix(data):
    result = assess_level3(level3.x52_flaw(data), level3.NOTES)
    found = {name: getattr(result, name) for name in level3.X52_CALCULIX}
    assert found == pytest.approx(level3.X52_CALCULIX, rel=0.03)
    assert result.flawless_mpa == pytest.approx(29.03, rel=0.005)


@pytest.mark.parametrize("name", level3.SYNTHETIC_CALCULIX)
def test_synthetic_shape_agrees_with_calculix(name):
    flaw, settings = level3.SYNTHETIC[name]
    result = assess_level3(flaw, Level3(settings))
    found = result.instability_mpa, result.ligament_mpa
    assert found == pytest.approx(level3.SYNTHETIC_CALCULIX[name], rel=0.03)


def test_machined_defect_bursts_as_in_its_test_and_in_calculix(data):
    flaw, tested = level3.machined(data)["freire-CPE1"]
    result = assess_level3(flaw, Level3())
    assert result.burst_mpa == pytest.approx(tested, rel=0.03)
    # data/burst/README.md, from a quarter model that was built apart from ours.
    assert (result.instability_mpa, result.ligament_mpa) == pytest.approx((15.58, 14.77), rel=0.03)
