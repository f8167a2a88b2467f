"""PCORRC, Shell-92 and the modified DNV equation. None has a safety factor of its own."""

from typing import Any

from engine.methods._sheet import Sheet, ratio_text
from engine.methods.method import X80_MPA, Method, deeper_than
from engine.model.arrays import Numbers
from engine.model.settings import Settings
from engine.strength import dnv, modified_dnv, pcorrc, shell92
from engine.strength.box import Box
from engine.strength.limits import Limit


class Pcorrc(Method):
    id = "pcorrc"
    source = "PCORRC (Stephens and Leis, 2000), for steel with a Charpy energy of 61 J or more"
    model_error = (1.322, 0.213)
    burst_mpa = staticmethod(pcorrc.burst_mpa)

    def _limits(self, box: Box, settings: Settings) -> dict[Limit, Any]:
        too_deep = deeper_than(box, pcorrc.MAX_DEPTH_RATIO)
        return super()._limits(box, settings) | {Limit.DEEPER_THAN_80: too_deep}

    def _work(self, sheet: Sheet, settings: Settings) -> tuple[str, str]:
        box = sheet.box
        factor = pcorrc.length_factor(box.od_mm, box.wall_mm, box.depth_mm, box.length_mm)
        sheet.add("Length factor", "k = 1 − exp(−0.157 × L / √(0.5 × D × (t − d)))", factor)
        return "2 × t × SMTS / D × (1 − d / t × k)", "F × Pb"


class Shell92(Method):
    id = "shell-92"
    source = "Shell-92 (Ritchie and Last, 1995)"
    model_error = (1.552, 0.198)
    burst_mpa = staticmethod(shell92.burst_mpa)

    def _limits(self, box: Box, settings: Settings) -> dict[Limit, Any]:
        too_deep = deeper_than(box, shell92.MAX_DEPTH_RATIO)
        return super()._limits(box, settings) | {Limit.DEEPER_THAN_85: too_deep}

    def _work(self, sheet: Sheet, settings: Settings) -> tuple[str, str]:
        sheet.add("Bulging factor", "M = √(1 + 0.805 × z)", shell92.bulging(sheet.z()))
        return f"1.8 × t × SMTS / D × {ratio_text('d / t', 'M')}", "F × Pb"


class ModifiedDnv(Method):
    id = "modified-dnv"
    source = "DNV's equation with a fitted bulging factor (Applied Sciences 16, 6626, 2026)"
    research = True
    burst_mpa = staticmethod(modified_dnv.burst_mpa)

    def _pressures(self, box: Box, settings: Settings) -> tuple[Numbers, Numbers]:
        burst = modified_dnv.burst_mpa(
            box.od_mm, box.wall_mm, box.depth_mm, box.length_mm, box.smts_mpa, box.width_mm
        )
        return burst, dnv.MODELLING_FACTOR * box.design_factor * burst

    def _limits(self, box: Box, settings: Settings) -> dict[Limit, Any]:
        return super()._limits(box, settings) | {
            Limit.DEEPER_THAN_85: deeper_than(box, dnv.MAX_DEPTH_RATIO),
            Limit.ABOVE_X80: box.smys_mpa > X80_MPA,
        }

    def _work(self, sheet: Sheet, settings: Settings) -> tuple[str, str]:
        box, z = sheet.box, sheet.z()
        degrees = modified_dnv.width_degrees(box.od_mm, box.width_mm)
        angle = "θ = 360 × min(1, w / (π × D))" if box.width_mm > 0 else "θ = 0"
        sheet.add("Width, in degrees", angle, degrees)
        equation = "M = √(1 + 0.3996 × z + 0.0176 × z²) + 0.0721 × (1 − θ / 360)^6.3521"
        sheet.add("Bulging factor", equation, modified_dnv.bulging(z, degrees))
        return f"2 × t × SMTS / (D − t) × {ratio_text('d / t', 'M')}", "0.9 × F × Pb"
