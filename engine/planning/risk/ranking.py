"""Which repairs remove the most risk, and which the most for their cost."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Ints, chunks
from engine.planning.risk.programme import Basis

_CHUNK = 65_536


@dataclass(frozen=True, eq=False)
class Ranking:
    """Risk is the discounted expected cost of failures until the next inspection."""

    defects: Ints
    """Positions in the line, by the risk that each one's repair removes."""
    defect_risk: Floats
    joints: Ints
    """Positions in Joints, by the risk that each one's dig removes over its cost."""
    joint_risk: Floats
    joint_cost: Floats
    """Of the dig alone, without the mobilisation that it shares."""


def ranking_of(
    basis: Basis, at_risk: Ints, risk_of: Callable[[Ints], Floats], until: int
) -> Ranking:
    seasons, joints = basis.seasons, basis.joints
    worth = seasons.yearly_worth * (seasons.years < until)
    risk = np.concatenate([np.zeros(0), *(risk_of(p) @ worth for p in chunks(at_risk, _CHUNK))])
    by_risk, joint_risk = np.argsort(-risk, kind="stable"), joints.risk @ worth
    by_gain = np.argsort(-joint_risk / np.maximum(joints.dig_cost, 1e-9), kind="stable")
    return Ranking(
        at_risk[by_risk], risk[by_risk], by_gain, joint_risk[by_gain], joints.dig_cost[by_gain]
    )
