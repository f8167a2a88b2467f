"""Cracks and fatigue."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from engine.growth.fatigue import integrate
from engine.model.arrays import Floats
from engine.model.progress import Progress
from engine.readers.pressure_history import count_cycles
from engine.selftest.case import Check
from engine.strength import fad, ln_sec, newman_raju
from engine.strength.crack import Crack, ng18_toughness


def strength(folder: Path, progress: Progress) -> Iterator[Check]:
    toughness = ng18_toughness(20)
    crack = Crack(
        od_mm=508, wall_mm=5.7, depth_mm=2.85, length_mm=200, smys_mpa=433, toughness=toughness
    )
    for name, expected, method in (
        ("Ln-Sec", 5.4151, ln_sec.original_burst_mpa),
        ("Modified Ln-Sec", 5.74303, ln_sec.modified_burst_mpa),
    ):
        yield Check(f"{name}: burst pressure [MPa]", expected, float(method(crack)), 1e-3)
    # A small half circle in a thick plate.
    deepest = newman_raju.plate_factors(1000, 1, 2, math.inf)[0] * newman_raju.root_depth(1)
    closed = 1.04 * math.sqrt(math.pi * 0.001 / 2.464)
    yield Check("Stress intensity at 100 MPa [MPa√m]", 100 * closed, float(100 * deepest), 1e-3)
    curve = (1 - 0.14) * (0.3 + 0.7 * math.exp(-0.65))
    yield Check("Failure assessment curve at Lr = 1", curve, float(fad.level_2(1.0)), 1e-6)


def fatigue(folder: Path, progress: Progress) -> Iterator[Check]:
    counted = dict(zip(*count_cycles(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2])), strict=True))
    for size, cycles in ((4, 1.5), (8, 1.0), (9, 0.5)):
        yield Check(f"Rainflow: cycles with a range of {size}", cycles, counted.get(size, 0))

    def rates(depth_mm: Floats, length_mm: Floats) -> tuple[Floats, Floats]:
        return 1.65e-8 * (100 * np.sqrt(np.pi * depth_mm / 1000)) ** 3, 0 * length_mm

    life = integrate(rates, np.linspace(2, 8, 30)[None], np.array([50.0]))[0][0, -1]
    closed = 2 * (2**-0.5 - 8**-0.5) / (1.65e-8 * (100 * math.sqrt(math.pi / 1000)) ** 3)
    yield Check("Paris' law: cycles from 2 to 8 mm", closed, life, 5e-3)
