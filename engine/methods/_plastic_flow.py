"""The entry for the plastic-flow model."""

from typing import Any

from engine.methods._sheet import Sheet, ratio_text
from engine.methods.method import Method, deeper_than
from engine.model.arrays import Numbers
from engine.model.settings import Settings
from engine.strength import dnv, plastic_flow
from engine.strength.box import Box
from engine.strength.limits import Limit


class PlasticFlow(Method):
    """Its model error is a random variable of the probability, and is not in these pressures."""

    id = "plastic-flow"
    source = (
        "Zhu and Leis's flawless pipe with DNV's strength ratio: a substitute for the models of "
        "Ben Seghier et al. (2022)"
    )
    research = True
    on_yield = True
    burst_mpa = staticmethod(dnv.capacity_mpa)

    def flow_stress_mpa(self, yield_mpa: Numbers, tensile_mpa: Numbers, /) -> Numbers:
        return plastic_flow.flow_stress_mpa(yield_mpa, tensile_mpa)

    def _pressures(self, box: Box, settings: Settings) -> tuple[Numbers, Numbers]:
        burst, safe = super()._pressures(box, settings)
        return burst, dnv.MODELLING_FACTOR * safe

    def _limits(self, box: Box, settings: Settings) -> dict[Limit, Any]:
        too_deep = deeper_than(box, dnv.MAX_DEPTH_RATIO)
        return super()._limits(box, settings) | {Limit.DEEPER_THAN_85: too_deep}

    def _work(self, sheet: Sheet, settings: Settings) -> tuple[str, str]:
        strengths = sheet.box.smys_mpa, sheet.box.smts_mpa
        exponent = plastic_flow.hardening_exponent(*strengths)
        sheet.add("Hardening exponent", "n = 0.239 × (SMTS / SMYS − 1)^0.596", exponent)
        equation = f"σf = 2 × {plastic_flow.ZHU_LEIS / 2:.6f}^(n + 1) × SMTS"
        sheet.add("Flow stress", equation, self.flow_stress_mpa(*strengths), "MPa")
        sheet.add("Length correction", "Q = √(1 + 0.31 × z)", dnv.bulging(sheet.z()))
        return f"2 × t × σf / (D − t) × {ratio_text('d / t', 'Q')}", "0.9 × F × Pb"
