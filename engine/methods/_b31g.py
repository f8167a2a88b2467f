"""The entries for ASME B31G."""

from typing import Any

import numpy as np

from engine.methods._sheet import Sheet, ratio_text
from engine.methods.method import X70_MPA, Method, deeper_than
from engine.model.arrays import Bools, Numbers
from engine.model.pipe import design_pressure_mpa
from engine.model.settings import Settings
from engine.strength import b31g
from engine.strength.acceptance import ROUNDING
from engine.strength.box import Box
from engine.strength.limits import Limit
from engine.strength.ratio import length_parameter

# Every burst test that modified B31G over-predicts by more than 1 % lies beyond both.
_DEEP_RATIO, _LONG_Z = 0.6, 15.0


class _B31G(Method):
    on_yield = True

    def exempt(self, box: Box, pressure_mpa: Numbers) -> Bools:
        """Up to 10 % of the wall at any length, in a pipe that is within its design pressure."""
        design = design_pressure_mpa(box.od_mm, box.wall_mm, box.smys_mpa, box.design_factor)
        shallow = box.depth_mm / box.wall_mm <= b31g.NEGLIGIBLE_DEPTH_RATIO + ROUNDING
        return np.asarray(shallow & (pressure_mpa <= design * (1 + ROUNDING)))

    def _limits(self, box: Box, settings: Settings) -> dict[Limit, Any]:
        too_deep = deeper_than(box, b31g.MAX_DEPTH_RATIO)
        return super()._limits(box, settings) | {Limit.DEEPER_THAN_80: too_deep}

    def _add_flow_stress(self, sheet: Sheet, formula: str) -> None:
        sheet.flow_stress(formula, self.flow_stress_mpa(sheet.box.smys_mpa, sheet.box.smts_mpa))


class OriginalB31G(_B31G):
    id = "b31g"
    source = "ASME B31G-2012, Level 1, original method"
    flow_stress_mpa = staticmethod(b31g.original_flow_stress_mpa)
    burst_mpa = staticmethod(b31g.original_burst_mpa)

    def _work(self, sheet: Sheet, settings: Settings) -> tuple[str, str]:
        z = sheet.z()
        self._add_flow_stress(sheet, "1.1 × SMYS")
        if z > b31g.ORIGINAL_LONG_Z:
            return "2 × t × σf / D × (1 − d / t)", "F × Pb"
        sheet.add("Bulging factor, z ≤ 20", "M = √(1 + 0.8 × z)", b31g.original_bulging(z))
        return f"2 × t × σf / D × {ratio_text('2 / 3 × d / t', 'M')}", "F × Pb"


class ModifiedB31G(_B31G):
    id = "modified-b31g"
    source = "ASME B31G-2012, Level 1, modified method (0.85 d L)"
    flow_stress_mpa = staticmethod(b31g.modified_flow_stress_mpa)
    burst_mpa = staticmethod(b31g.modified_burst_mpa)

    def _limits(self, box: Box, settings: Settings) -> dict[Limit, Any]:
        long = length_parameter(box.od_mm, box.wall_mm, box.length_mm) > _LONG_Z
        return super()._limits(box, settings) | {
            Limit.ABOVE_X70: box.smys_mpa > X70_MPA,
            Limit.LONG_AND_DEEP: long & deeper_than(box, _DEEP_RATIO),
        }

    def _work(self, sheet: Sheet, settings: Settings) -> tuple[str, str]:
        z = sheet.z()
        self._add_flow_stress(sheet, "SMYS + 68.95")
        add_modified_bulging(sheet, z)
        return f"2 × t × σf / D × {ratio_text('0.85 × d / t', 'M')}", "F × Pb"


def add_modified_bulging(sheet: Sheet, z: float) -> None:
    if z <= b31g.MODIFIED_LONG_Z:
        name, equation = "Bulging factor, z ≤ 50", "M = √(1 + 0.6275 × z − 0.003375 × z²)"
    else:
        name, equation = "Bulging factor, z > 50", "M = 0.032 × z + 3.3"
    sheet.add(name, equation, b31g.modified_bulging(z))
