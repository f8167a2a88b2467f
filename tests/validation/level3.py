"""The cases on which Level 3 is checked: against CalculiX, and against burst tests."""

import math

import numpy as np
import pandas as pd

from engine.fem.material import power_law_material
from engine.fem.mesh import Mesh
from engine.fem.model import Model
from engine.model.flaw import Flaw, Pit, RiverBottom
from engine.model.grid import Grid
from engine.model.level3 import Level3, Level3Settings

NOTES = Level3(Level3Settings(curve="power-law", modulus_mpa=205_000))
"""The model of data/grids/x52-20in.md."""
X52_CALCULIX = {"instability_mpa": 27.83, "ligament_mpa": 26.71}

_X60 = {"od_mm": 323.9, "wall_mm": 9.5, "smys_mpa": 415.0, "smts_mpa": 520.0}
_RIVER = RiverBottom(np.array([0, 40, 70, 130, 200.0]), np.array([0, 5.5, 4, 6, 0]), 60.0)
SYNTHETIC = {
    "box": (Flaw(shape=(Pit(5.7, 150, 60),), **_X60), Level3Settings()),
    "inside profile, restrained": (
        Flaw(shape=_RIVER, inside=True, **_X60),
        Level3Settings(ends="restrained", mesh="coarse"),
    ),
    "wide box, pulled and bent": (
        Flaw(shape=(Pit(5.0, 60, 300),), **_X60),
        Level3Settings(axial_force_kn=600, moment_knm=60, mesh="coarse"),
    ),
}

SYNTHETIC_CALCULIX = {
    "box": (22.78, 21.24),
    "inside profile, restrained": (26.29, 24.33),
    "wide box, pulled and bent": (28.60, 26.33),
}
"""Instability and ligament pressure from CalculiX 2.23 on our decks: `benchmark level3`."""


def x52_flaw(data):
    table = np.loadtxt(data / "grids" / "x52-20in.csv", delimiter=",", skiprows=1)
    grid = Grid(10.0 * np.arange(31), 10.0 * np.arange(19), table[:, 1:].T)
    return Flaw(shape=grid, od_mm=502, wall_mm=13.43, smys_mpa=360, smts_mpa=490, pressure_mpa=6.4)


def x52_reference_model(data):
    """On the very mesh of data/grids/x52-20in.inp.gz."""

    def lines(count, outward):
        patch = 10.0 * (np.arange(count) - count // 2)
        beyond = patch[-1] + np.cumsum(outward)
        return np.concatenate([-beyond[::-1], patch, beyond])

    axial = lines(31, [16.0, 25.7, 41.3, 66.3, 106.3, 170.6, 273.7])
    angle = lines(19, [16.1, 25.9, 41.7, 67.0, 107.9, *[110] * 4])[:-1] / 251
    wall = np.full((len(axial), len(angle)), 13.43)
    wall[7:38, 9:28] = np.minimum(x52_flaw(data).shape.thickness_mm, 13.43)
    mesh = Mesh(axial, angle, np.full_like(wall, 237.57), 237.57 + wall)
    return Model(mesh, power_law_material(360, 490, 205_000))


def _tested(row, pits):
    pipe = {"od_mm": row.od_mm, "wall_mm": row.wall_mm}
    return Flaw(shape=pits, smys_mpa=row.yield_mpa, smts_mpa=row.uts_mpa, **pipe), row.burst_mpa


def machined(data):
    """Each test's flaw and burst pressure. A width that was not reported is left unknown."""
    tests = pd.read_csv(data / "burst" / "single.csv").query("kind == 'machined'")
    return {
        row.id: _tested(
            row, (Pit(row.depth_mm, row.length_mm, row.width_mm, inside=row.id == "freire-CPI"),)
        )
        for row in tests.itertuples()
        if not math.isnan(row.uts_mpa)
    }


def colonies(data):
    def pits(row):
        boxes = (map(float, box.split()) for box in row.layout.split(";"))
        return tuple(Pit(row.depth_mm, long, wide, z, s + wide / 2) for z, s, long, wide in boxes)

    tests = pd.read_csv(data / "burst" / "colonies.csv").query("layout_basis == 'inferred'")
    return {row.id: _tested(row, pits(row)) for row in tests.itertuples()}
