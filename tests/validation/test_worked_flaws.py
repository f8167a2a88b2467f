"""The worked examples of Level 2 and API 579, each through a whole assessment by hand."""

import json

import numpy as np
import pytest

from engine.model.flaw_settings import FlawSettings
from engine.model.grid import Grid, Scan
from engine.model.manual import ManualAssessment, ProfilePoint, TypedDefect
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.studies.manual import assess_manual
from tests.conftest import DATA

OURS = ("effective-area", "kastner", "dnv-interacting", "dnv-complex", "api579-p4", "api579-p5")
FILE = DATA / "worked-examples.json"
EXAMPLES = [e for e in json.loads(FILE.read_text()) if e["method"] in OURS] if FILE.exists() else []
# The steps of our working that hold an example's values.
SYMBOLS = {
    "strength_ratio": "R", "axial_failure_stress_mpa": "σa", "combined_length_mm": "L",
    "combined_depth_mm": "d", "mean_mm": "tam", "cov": "COV", "t_min_hoop_mm": "tC",
    "t_min_axial_mm": "tL", "t_lim_mm": "tlim", "rt": "Rt", "q": "Q", "averaging_length_mm": "La",
    "axial_mean_mm": "ts", "circumferential_mean_mm": "tθ", "lambda": "λ", "mt": "Mt",
    "lmsd_required_mm": "Lmsd", "mawp_mpa": "MAWP",
}  # fmt: skip


def test_every_method_has_an_example(data):
    assert {example["method"] for example in EXAMPLES} == set(OURS)


@pytest.mark.parametrize("example", EXAMPLES, ids=[example["id"] for example in EXAMPLES])
def test_example(example):
    found = results(example["method"], example["inputs"])
    for key, expected in example["expected"].items():
        if isinstance(expected, bool):
            assert found[key] == expected, key
        else:
            assert found[key] == pytest.approx(expected, rel=example["tolerance"]["relative"]), key


def results(method, inputs):
    manual = manual_of(inputs)
    outcomes = assess_manual(manual, [method], inputs.get("level")).results
    first, grid = outcomes[0], manual.scan and manual.scan.grid
    steps = {step.symbols.split()[0]: step for step in first.working.steps}
    values = {symbol: float(step.result.split()[0]) for symbol, step in steps.items()}
    start, end = first.stretch_mm or (0, 0)
    area = "x" in steps and steps["x"].symbols.startswith("x = A") and steps["x"].values.split()[0]
    return {
        "burst_mpa": first.burst_mpa,
        "rsf": first.rsf,
        "mawp_reduced_mpa": first.safe_mpa,
        "from_mm": start,
        "to_mm": end,
        "area_mm2": float(area),
        "axial_profile_mm": grid and list(grid.axial_profile_mm),
        "circumferential_profile_mm": grid and list(grid.circumferential_profile_mm),
        **{f"level_{each.level}_pass": not each.fails for each in outcomes},
        **{key: values.get(symbol) for key, symbol in SYMBOLS.items()},
    }


def manual_of(inputs):
    wall = inputs["wall_mm"]
    sound = wall - inputs.get("loss_mm", 0)
    pipe = {key: inputs.get(key) for key in ("wall_mm", "smys_mpa", "smts_mpa", "design_factor")}
    pipe["od_mm"] = inputs.get("od_mm") or inputs["id_mm"] + 2 * wall
    if "flow_stress_mpa" in inputs:
        pipe |= {"smys_mpa": inputs["flow_stress_mpa"] - 68.95, "smts_mpa": 600}
    flaw = {
        key: inputs.get(key) for key in ("allowable_mpa", "weld_efficiency", "fca_mm", "loss_mm")
    }
    flaw["design_code"] = inputs.get("code")
    flaw["surface"] = "inside" if inputs.get("side") == "internal" else "outside"
    flaw["averaging"] = "centred" if inputs.get("window") == "centred" else "lowest"
    shape, points = {}, inputs.get("profile")
    if "axial_profile_mm" in inputs:
        spacing = inputs["axial_spacing_mm"]
        points = [(n * spacing, sound - t) for n, t in enumerate(inputs["axial_profile_mm"])]
    if points:
        flaw["shape"] = "profile"
        shape["profile"] = tuple(ProfilePoint(x, Depth(d, False)) for x, d in points)
    elif "defects" in inputs:
        flaw["shape"] = "defects"
        shape["defects"] = tuple(
            TypedDefect(d["start_mm"], None, Depth(d["depth_mm"], False), d["length_mm"])
            for d in inputs["defects"]
        )
    elif "readings_mm" in inputs:
        flaw["shape"], shape["readings_mm"] = "readings", tuple(inputs["readings_mm"])
    elif "grid_mm" in inputs:
        thickness = np.array(inputs["grid_mm"]).T
        along, around = (np.arange(n) * inputs["axial_spacing_mm"] for n in thickness.shape)
        flaw["shape"], shape["scan"] = "grid", Scan(Grid(along, around, thickness))
    else:
        depth = inputs.get("depth_mm") or sound - inputs["min_thickness_mm"]
        flaw |= {"depth": Depth(depth, False), "length_mm": inputs.get("length_mm", 50)}
        flaw["width_mm"] = inputs.get("width_mm")
    settings = Settings(**pipe, maop_mpa=inputs.get("pressure_mpa"))
    return ManualAssessment(pipe=settings, flaw=FlawSettings(**flaw), **shape)
