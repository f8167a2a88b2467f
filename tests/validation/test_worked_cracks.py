"""The worked examples for cracks, and the real pressure history."""

import json

import numpy as np
import pytest

from engine.growth.fatigue import integrate
from engine.readers.pressure_history import LogChoices, count_cycles, read_pressure_history
from engine.strength import fad, ln_sec, newman_raju
from engine.strength.crack import Crack, ng18_toughness

PSI = 0.006894757


def _ln_sec(given):
    sizes = {k: given[k] for k in ("od_mm", "wall_mm", "depth_mm", "length_mm", "smys_mpa")}
    shape = {} if given["shape"] == "ellipse" else {"fullness": 1.0}
    crack = Crack(toughness=ng18_toughness(given["charpy_j"]), **sizes, **shape)
    return {
        "toughness_mpa_sqrt_m": crack.toughness,
        "original_burst_mpa": ln_sec.original_burst_mpa(crack),
        "modified_burst_mpa": ln_sec.modified_burst_mpa(crack),
    }


def _intensities(given, depth, length, stress):
    width = given.get("half_width_mm", np.inf)
    factors = newman_raju.plate_factors(given["wall_mm"], depth, length, width)
    return [stress * newman_raju.root_depth(depth) * factor for factor in factors]


def _newman_raju(given):
    found = _intensities(given, given["depth_mm"], given["length_mm"], given["stress_mpa"])
    return dict(zip(("k_deepest_mpa_sqrt_m", "k_surface_mpa_sqrt_m"), found, strict=True))


def _paris(given):
    def rates(depth, length):
        ranges = _intensities(given, depth, length, given["stress_range_mpa"])
        return [given["c_mm_per_cycle_mpa_sqrt_m"] * each ** given["m"] for each in ranges]

    depths = np.linspace(given["depth_mm"], given["final_depth_mm"], 30)[None]
    cycles, length = integrate(rates, depths, np.array([float(given["length_mm"])]))
    return {"cycles": cycles[0, -1], "final_length_mm": length[0, -1]}


def _rainflow(given):
    return {"range_mpa_and_cycles": np.column_stack(count_cycles(np.array(given["series_mpa"])))}


def _fad(given):
    lr = np.array(given["lr"])
    option_1 = fad.option_1(lr, given["smys_mpa"], given["smts_mpa"])
    return {"bs7910_option_1": option_1, "api579_level_2": fad.level_2(lr)}


WORKED = {
    "ln-sec": _ln_sec,
    "newman-raju": _newman_raju,
    "paris": _paris,
    "rainflow": _rainflow,
    "fad": _fad,
}


@pytest.mark.parametrize("method", WORKED)
def test_worked_examples(data, method):
    every = json.loads((data / "worked-examples.json").read_text(encoding="utf-8"))
    examples = [example for example in every if example["method"] == method]
    assert examples
    for example in examples:
        found = WORKED[method](example["inputs"])
        for key, expected in example["expected"].items():
            tolerance = example["tolerance"]["relative"]
            np.testing.assert_allclose(found[key], expected, tolerance, err_msg=example["id"])


def test_the_real_history_has_the_count_that_its_notes_give(data):
    history = read_pressure_history(data / "ili/pressure-history.csv", choices=LogChoices("psi"))
    ranges, cycles = np.array(history.ranges_mpa) / PSI, np.array(history.cycles)
    assert (history.readings, cycles.sum(), cycles[ranges >= 25].sum()) == (9026, 2048, 63)
    assert ranges[-1] == pytest.approx(443.523, rel=1e-3)
    assert cycles @ ranges**3 == pytest.approx(3.867e8, rel=1e-3)
    assert (str(history.first_day), str(history.last_day)) == ("2015-03-01", "2016-03-10")
    found = " ".join(history.findings)
    assert "gaps, 1 h in all" in found and "and 23 more" in found
