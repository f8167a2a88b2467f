"""The entries for DNV-RP-F101."""

from typing import Any

import numpy as np

from engine.methods._sheet import Sheet, ratio_text
from engine.methods.method import X80_MPA, Method, deeper_than
from engine.model.arrays import Numbers
from engine.model.settings import Settings
from engine.strength import dnv
from engine.strength.box import Box
from engine.strength.limits import Limit
from engine.strength.ratio import length_parameter, strength_ratio

_UNFACTORED = dnv.PartialFactors(sd=0.0, gamma_m=1.0, gamma_d=1.0, epsilon_d=0.0, xi=1.0)
_HELD = " × max(0, min(1, H1))"


class _Dnv(Method):
    burst_mpa = staticmethod(dnv.capacity_mpa)

    def _limits(self, box: Box, settings: Settings) -> dict[Limit, Any]:
        return super()._limits(box, settings) | {
            Limit.DEEPER_THAN_85: deeper_than(box, dnv.MAX_DEPTH_RATIO),
            Limit.ABOVE_X80: box.smys_mpa > X80_MPA,
            Limit.COMPRESSION: False,
        }


def _terms(box: Box, tensile_mpa: Numbers, factors: dnv.PartialFactors) -> dict[str, Numbers]:
    """R, Ar and H1. A defect of unknown width is taken to go all round the pipe."""
    q = dnv.bulging(length_parameter(box.od_mm, box.wall_mm, box.length_mm))
    loss = dnv.factored_depth_mm(box.depth_mm, box.wall_mm, factors) / box.wall_mm
    width = np.where(np.isnan(box.width_mm), np.pi * box.od_mm, box.width_mm)
    ratio = strength_ratio(loss, q)
    area = dnv.area_ratio(box.od_mm, box.wall_mm, box.depth_mm, width)
    h1 = dnv.compression_factor(
        box.axial_stress_mpa, tensile_mpa, ratio, area, factors.gamma_m, factors.xi
    )
    return {"x": loss, "w": width, "R": ratio, "Ar": area, "H1": h1}


def _pressure(box: Box, tensile_mpa: Numbers, factors: dnv.PartialFactors) -> Numbers:
    depth = dnv.factored_depth_mm(box.depth_mm, box.wall_mm, factors)
    capacity = dnv.capacity_mpa(box.od_mm, box.wall_mm, depth, box.length_mm, tensile_mpa)
    compressed = box.axial_stress_mpa < 0
    if np.any(compressed):
        h1 = _terms(box, tensile_mpa, factors)["H1"]
        capacity = capacity * np.where(compressed, np.clip(h1, 0, 1), 1.0)
    return factors.gamma_m * capacity


def _work_burst(sheet: Sheet, tensile_mpa: Numbers) -> str:
    box, terms = sheet.box, _terms(sheet.box, tensile_mpa, _UNFACTORED)
    sheet.add("Length correction", "Q = √(1 + 0.31 × z)", dnv.bulging(sheet.z()))
    sheet.add("Strength ratio", f"R = {ratio_text('d / t', 'Q')}", terms["R"])
    if not box.axial_stress_mpa < 0:
        return "2 × t × fu / (D − t) × R"
    sheet.let(w=terms["w"])
    sheet.add("Section that is left", "Ar = 1 − d / t × min(1, w / (π × D))", terms["Ar"])
    threshold = dnv.compression_threshold_mpa(tensile_mpa, terms["R"])
    sheet.add("Compression matters beyond", "σ1 = −0.5 × fu × R", threshold, "MPa")
    sheet.add("Compression factor", "H1 = (1 + σL / (fu × Ar)) / (1 − R / (2 × Ar))", terms["H1"])
    return "2 × t × fu / (D − t) × R" + _HELD


class DnvPartB(_Dnv):
    id = "dnv-b"
    source = "DNV-RP-F101 Part B (2010), single defect"
    model_error = (1.287, 0.205)

    def _pressures(self, box: Box, settings: Settings) -> tuple[Numbers, Numbers]:
        burst = _pressure(box, box.smts_mpa, _UNFACTORED)
        return burst, dnv.MODELLING_FACTOR * box.design_factor * burst

    def _work(self, sheet: Sheet, settings: Settings) -> tuple[str, str]:
        tensile = sheet.add("Tensile strength", "fu = SMTS", sheet.box.smts_mpa, "MPa")
        return _work_burst(sheet, tensile), "0.9 × F × Pb"


class DnvPartA(_Dnv):
    id = "dnv-a"
    source = "DNV-RP-F101 Part A (2015 to 2019), single defect"
    allows_for_sizing = True

    def _tensile_mpa(self, box: Box, settings: Settings) -> Numbers:
        return (box.smts_mpa - dnv.derating_mpa(settings.temperature_c)) * settings.alpha_u

    def _factors(self, box: Box, settings: Settings) -> dnv.PartialFactors:
        sd = dnv.depth_ratio_sd(box.depth_sd_mm, box.wall_mm, box.absolute_sizing)
        return dnv.partial_factors(sd, settings.safety_class, box.absolute_sizing)

    def _pressures(self, box: Box, settings: Settings) -> tuple[Numbers, Numbers]:
        tensile, factors = self._tensile_mpa(box, settings), self._factors(box, settings)
        return _pressure(box, tensile, _UNFACTORED), _pressure(box, tensile, factors)

    def _incidental_factor(self, settings: Settings) -> float:
        return settings.incidental_factor

    def _limits(self, box: Box, settings: Settings) -> dict[Limit, Any]:
        return super()._limits(box, settings) | {
            Limit.HOT: settings.temperature_c > dnv.MAX_TEMPERATURE_C,
            Limit.SIZING: self._factors(box, settings).sd > dnv.MAX_SIZING_SD,
        }

    def _work(self, sheet: Sheet, settings: Settings) -> tuple[str, str]:
        box = sheet.box
        tensile, factors = self._tensile_mpa(box, settings), self._factors(box, settings)
        sheet.let(derating=dnv.derating_mpa(settings.temperature_c), αu=settings.alpha_u)
        sheet.add("Tensile strength", "fu = (SMTS − derating) × αu", tensile, "MPa")
        burst = _work_burst(sheet, tensile)
        terms = _terms(box, tensile, factors)
        sheet.let(s=factors.sd, γm=factors.gamma_m, γd=factors.gamma_d, εd=factors.epsilon_d)
        sheet.let(ξ=factors.xi)
        name = f"Factored depth, {settings.safety_class} safety class, s = StD[d/t]"
        sheet.add(name, "x = min(1, γd × (d / t + εd × s))", min(float(terms["x"]), 1.0))
        sheet.add("Factored strength ratio", f"Rf = {ratio_text('x', 'Q')}", terms["R"])
        safe = "γm × 2 × t × fu / (D − t) × Rf"
        if box.axial_stress_mpa < 0:
            equation = "Hf = (1 + σL / (ξ × fu × Ar)) / (1 − γm × Rf / (2 × ξ × Ar))"
            sheet.add("Factored compression factor", equation, terms["H1"])
            safe += _HELD.replace("H1", "Hf")
        return burst, safe
