"""Every example of worked-examples.json for the methods that we have."""

import json

import pytest

from engine.methods import METHODS
from engine.model.pipe import design_pressure_mpa
from engine.model.settings import Settings
from engine.model.sizing import sizing_sd
from engine.strength import b31g, dnv
from engine.strength.box import Box
from engine.strength.dimension_class import CLASSES, dimension_class
from engine.strength.limits import Limit
from tests.conftest import DATA

OURS = (
    *(key for key, method in METHODS.items() if not method.research),
    "b31g-level-0",
    "dimension-class",
    "sizing-sd",
)
FILE = DATA / "worked-examples.json"
EXAMPLES = [e for e in json.loads(FILE.read_text()) if e["method"] in OURS] if FILE.exists() else []
# The steps of our working that hold an example's intermediate values.
SYMBOLS = {"z": "z", "bulging": "M", "h1": "H1", "threshold_stress_mpa": "σ1"}


def test_every_method_has_an_example(data):
    assert {example["method"] for example in EXAMPLES} == set(OURS)


@pytest.mark.parametrize("example", EXAMPLES, ids=[example["id"] for example in EXAMPLES])
def test_example(example):
    found = results(example["method"], example["inputs"])
    for key, expected in example["expected"].items():
        if isinstance(expected, float):
            assert found[key] == pytest.approx(expected, rel=example["tolerance"]["relative"]), key
        else:
            assert found[key] == expected, key


def results(method, inputs):
    if method == "b31g-level-0":
        return {"allowed_length_mm": b31g.allowed_length_mm(**inputs)}
    if method == "sizing-sd":
        return {"sd_fraction": sizing_sd(inputs["tolerance_fraction"], inputs["confidence"])}
    if method == "dimension-class":
        sizes = inputs["length_and_width_mm"]
        return {"classes": [CLASSES[dimension_class(inputs["wall_mm"], *size)] for size in sizes]}
    if method == "dnv-a":
        return part_a(inputs)
    box = box_of(inputs)
    strength = METHODS[method].assess(box)
    steps = {
        s.symbols.split()[0]: float(s.result.split()[0]) for s in METHODS[method].working(box).steps
    }
    design = design_pressure_mpa(box.od_mm, box.wall_mm, box.smys_mpa, box.design_factor)
    return {
        "burst_mpa": strength.burst_mpa,
        "safe_mpa": strength.safe_mpa,
        "design_mpa": design,
        "safe_capped_mpa": min(strength.safe_mpa, design),
        "over_80_pct": bool(strength.limits & Limit.DEEPER_THAN_80),
        **{key: steps.get(symbol) for key, symbol in SYMBOLS.items()},
    }


def box_of(inputs, **more):
    return Box(**{k: v for k, v in inputs.items() if k in Box.__dataclass_fields__}, **more)


def part_a(inputs):
    wall, absolute = inputs["wall_mm"], inputs["sizing"] == "absolute"
    safety_class = inputs["safety_class"].replace(" ", "-")
    if "gamma_d" in inputs:  # The example rounds its factors, and states them.
        stated = dnv.PartialFactors(
            inputs["std_depth_ratio"], 0.85, inputs["gamma_d"], inputs["epsilon_d"], 0.85
        )
        depth = dnv.factored_depth_mm(inputs["depth_mm"], wall, stated)
        tensile = (inputs["smts_mpa"] - inputs["derating_mpa"]) * inputs["alpha_u"]
        capacity = dnv.capacity_mpa(inputs["od_mm"], wall, depth, inputs["length_mm"], tensile)
        return {"safe_mpa": dnv.partial_factors(0.08, safety_class, absolute).gamma_m * capacity}
    if "std_depth_ratio" in inputs:
        sd_mm = inputs["std_depth_ratio"] * wall / (2**0.5 if absolute else 1)
    else:
        tolerance = inputs["tolerance_mm"] if absolute else inputs["tolerance_fraction"] * wall
        sd_mm = sizing_sd(tolerance, inputs["confidence"])
    settings = Settings(
        safety_class=safety_class,
        alpha_u=inputs["alpha_u"],
        temperature_c={0: 20, 15: 75, 30: 100}[inputs["derating_mpa"]],
    )
    box = box_of(inputs, depth_sd_mm=sd_mm, absolute_sizing=absolute)
    factors = dnv.partial_factors(dnv.depth_ratio_sd(sd_mm, wall, absolute), safety_class, absolute)
    return {
        "safe_mpa": METHODS["dnv-a"].assess(box, settings).safe_mpa,
        "std_depth_ratio": factors.sd,
        "gamma_d": factors.gamma_d,
        "epsilon_d": factors.epsilon_d,
    }
