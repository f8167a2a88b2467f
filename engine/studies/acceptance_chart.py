"""The acceptance chart: the deepest acceptable defect against its length, for each kind of pipe."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.methods import Method
from engine.model.arrays import Floats, Ints
from engine.model.settings import Settings
from engine.strength.acceptance import DEPTH_LIMIT, IMMEDIATE_FPR
from engine.strength.box import Box


@dataclass(frozen=True, eq=False)
class AcceptanceChart:
    """Kinds of pipe stand in order of their number of defects. Where pressure or tolerance varies
    within one, its curves are for the highest, so a defect above a curve may still pass."""

    pipe_of: Ints
    """For each defect, or -1 where it is a crack or cannot be assessed."""
    pipes: pd.DataFrame
    length_mm: Floats
    repair_pct: Floats
    """Kind of pipe × length: the depth at which ERF is 1, and at most 80 %."""
    immediate_pct: Floats


def acceptance_chart(assessment: Assessment) -> AcceptanceChart:
    line, box = assessment.line, assessment.condition.box
    keys = ["od_mm", "wall_mm", "smys_mpa", "design_factor"]
    worst = {"wall_mm": "min", "smts_mpa": "min", "depth_sd_mm": "max", "absolute_sizing": "max"}
    worst = dict.fromkeys(keys, "min") | worst | {"pressure_mpa": "max"}
    rows = pd.DataFrame({name: getattr(line, name) for name in worst})[
        line.assessable & ~line.is_crack
    ]
    groups = rows.groupby([rows[key].round(1 if key == "wall_mm" else 2) for key in keys])
    pipes = groups.agg(worst).reset_index(drop=True).assign(defects=groups.size().to_numpy())
    order = np.argsort(-pipes["defects"].to_numpy(), kind="stable")
    pipes = pipes.iloc[order].reset_index(drop=True)
    pipe_of = np.full(len(line), -1)
    pipe_of[rows.index] = np.argsort(order)[groups.ngroup().to_numpy()]

    longest = np.fmax.reduce(np.asarray(box.length_mm), initial=1000.0)
    lengths = np.geomspace(1.0, 2 * longest, 240)
    values = {name: pipes[name].to_numpy()[:, None] for name in worst}
    pressure = values.pop("pressure_mpa")
    sound = Box(**values, depth_mm=0.0, length_mm=lengths)
    method, settings = assessment.condition.method, assessment.project.settings
    return AcceptanceChart(
        pipe_of,
        pipes,
        lengths,
        _deepest_pct(method, sound, settings, "allowed_mpa", pressure),
        _deepest_pct(method, sound, settings, "burst_mpa", IMMEDIATE_FPR * pressure),
    )


def _deepest_pct(
    method: Method, box: Box, settings: Settings, result: str, least: Floats
) -> Floats:
    """By halving, which the jump in the original B31G does not upset."""
    passes, step = np.zeros(np.broadcast(least, box.length_mm).shape), DEPTH_LIMIT
    for _ in range(16):
        step /= 2
        strength = method.assess(replace(box, depth_mm=(passes + step) * box.wall_mm), settings)
        passes += step * (getattr(strength, result) >= least)
    return 100 * passes
