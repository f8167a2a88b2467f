"""A method's working for one defect: its equations with the values filled in, in mm and MPa.

The results come from the functions that do the assessment, so the two cannot drift apart.
"""

import re

from engine.model.arrays import Numbers
from engine.model.sections import Step
from engine.strength.box import Box
from engine.strength.ratio import length_parameter

_SYMBOL = re.compile(r"[A-Za-zα-ω][A-Za-z0-9α-ω]*")


class Sheet:
    """Equations in turn. Each result becomes a symbol that later ones can use."""

    def __init__(self, box: Box) -> None:
        self.box = box
        self.steps: list[Step] = []
        self.values: dict[str, float] = {}
        self.let(D=box.od_mm, t=box.wall_mm, d=box.depth_mm, L=box.length_mm, w=box.width_mm)
        self.let(SMYS=box.smys_mpa, SMTS=box.smts_mpa, F=box.design_factor)
        self.let(σL=box.axial_stress_mpa)

    def let(self, **values: Numbers) -> None:
        self.values |= {symbol: float(value) for symbol, value in values.items()}

    def add(self, name: str, equation: str, result: Numbers, unit: str = "") -> float:
        symbol, formula = equation.split(" = ")
        filled = _SYMBOL.sub(lambda match: self._shown(match[0]), formula)
        self.steps.append(Step(name, equation, filled, f"{float(result):.5g} {unit}".strip()))
        self.let(**{symbol: result})
        return float(result)

    def _shown(self, symbol: str) -> str:
        if symbol not in self.values:
            return symbol
        value = self.values[symbol]
        return f"({value:.5g})" if value < 0 else f"{value:.5g}"

    def z(self) -> float:
        z = length_parameter(self.box.od_mm, self.box.wall_mm, self.box.length_mm)
        return self.add("Length parameter", "z = L² / (D × t)", z)


def ratio_text(loss: str, bulging: str) -> str:
    return f"(1 − {loss}) / (1 − {loss} / {bulging})"
