"""A method's working for one defect: its equations with the values filled in, in mm and MPa.

The results come from the functions that do the assessment, so the two cannot drift apart.
"""

import re
from collections.abc import Sequence

from engine.model.arrays import Numbers
from engine.model.sections import Step, Working
from engine.strength.box import Box
from engine.strength.ratio import length_parameter
from engine.strength.weakest_run import Stretch

_SYMBOL = re.compile(r"(?<![\d.])[A-Za-zα-ω][A-Za-z0-9α-ω]*")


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
        z = length_parameter(self.values["D"], self.values["t"], self.values["L"])
        return self.add("Length parameter", "z = L² / (D × t)", z)

    def flow_stress(self, formula: str, flow_mpa: Numbers) -> None:
        capped = f"min({formula}, SMTS)" if self.box.smts_mpa > 0 else formula
        self.add("Flow stress", f"σf = {capped}", flow_mpa, "MPa")

    def stretch(self, stretch: Stretch) -> None:
        """Its length becomes L, and the metal that it has lost A."""
        self.let(x1=stretch.from_mm, x2=stretch.to_mm, A=stretch.area_mm2)
        name = (
            f"The stretch that governs; by trapezoids, it has lost A = {stretch.area_mm2:.5g} mm²"
        )
        self.add(name, "L = x2 − x1", stretch.length_mm, "mm")

    def polynomial(
        self, name: str, symbol: str, coefficients: Sequence[float], of: str, result: Numbers
    ) -> None:
        terms = (
            f"{c:.5g}" + (f" × {of}" if n else "") + (f"^{n}" if n > 1 else "")
            for n, c in enumerate(coefficients)
        )
        self.add(name, f"{symbol} = {' + '.join(terms)}".replace("+ -", "− "), result)

    def working(self, name: str, source: str) -> Working:
        return Working(f"Working: {name}, in mm and MPa", source, tuple(self.steps))


def ratio_text(loss: str, bulging: str) -> str:
    return f"(1 − {loss}) / (1 − {loss} / {bulging})"
