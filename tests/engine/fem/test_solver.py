"""The element, the tangent, the linear solver and the load path, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import coo_array

from engine.fem import _element, _equilibrium
from engine.fem._cholesky import Cholesky
from engine.fem._compile import Cores
from engine.fem._system import System
from engine.fem.analysis import analyse
from engine.fem.material import POISSON, intact_burst_mpa, power_law_material
from engine.fem.mesh import Mesh
from engine.fem.meshing import flawless_mesh
from engine.fem.model import Model
from engine.fem.path import Ending

MODULUS = 207_000.0
STEEL = power_law_material(360, 460, MODULUS)


def rough_mesh(half=True, along=5, around=6):
    """Synthetic: every element has a shape of its own."""
    random = np.random.default_rng(1)
    angle = np.linspace(0, math.pi, around) if half else np.arange(around) * 2 * math.pi / around
    inner, wall = (random.uniform(low, low + 5, (along, around)) for low in (40, 6))
    return Mesh(np.cumsum(random.uniform(5, 30, along)), angle, inner, inner + wall, half=half)


def elastic_response(system):
    x = np.zeros(system.size)
    system.internal_forces(x)
    system.factorise(x, 0.0)
    return system.solve(system.pressure_forces(x))


@pytest.mark.parametrize("size", [1e-5, 0.05], ids=["elastic", "plastic"])
def test_patch_of_distorted_elements_has_uniform_stress_and_no_inner_force(size):
    mesh = rough_mesh()
    system, x = System(Model(mesh, STEEL)), np.zeros(System(Model(mesh, STEEL)).size)
    turn = np.linalg.qr(np.array([[1, 0.3, 0.2], [-0.3, 1, 0.1], [-0.2, -0.1, 1]]))[0]
    stretch = np.diag(np.exp([size, -size / 2, -size / 2]))
    system.split(x)[0][:] = mesh.nodes @ (turn @ stretch - np.eye(3)).T
    on_nodes, on_modes = system.split(system.internal_forces(x))

    inner = on_nodes[mesh.numbers[1:-1, 1:-1, 1:-1]]
    assert max(abs(inner).max(), abs(on_modes).max()) < 1e-7 * abs(on_nodes).max()
    shear = MODULUS / (2 + 2 * POISSON)
    strains = STEEL.plastic_strain + STEEL.stress_mpa / (3 * shear)
    expected = min(3 * shear * size, np.interp(size, strains, STEEL.stress_mpa))
    assert system.points[..., _element.MISES] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("restrained", [False, True])
def test_thick_cylinder_follows_lame(restrained):
    a, b = 50.0, 75.0
    mesh = flawless_mesh(2 * b, b - a)
    system = System(Model(mesh, STEEL, restrained))
    motion = system.split(elastic_response(system))[0][mesh.numbers[1]]
    radial = (motion[0, :, 0] - motion[-1, :, 0]) / 2

    r, mean = np.linspace(a, b, 4), a**2 / (b**2 - a**2)
    hoop, through = mean * (1 + b**2 / r**2), mean * (1 - b**2 / r**2)
    axial = 2 * POISSON * mean if restrained else mean
    assert radial == pytest.approx(r * (hoop - POISSON * (through + axial)) / MODULUS, rel=0.01)


def test_long_elements_do_not_lock_in_bending():
    mesh = replace(flawless_mesh(500, 5), axial_mm=np.array([0, 1000, 2000.0]))
    model = Model(mesh, STEEL, moment_nmm=1e6)
    system = System(model)
    elastic_response(system)
    forces = np.zeros(system.size)
    system.split(forces)[0][:, 2] = model.added_forces
    motion = system.split(system.solve(forces))[0]
    inertia = math.pi * (250**4 - 245**4) / 4
    stretched = 1e6 * 2000 * 250 / (MODULUS * inertia)
    assert motion[mesh.numbers[-1, 0, -1], 2] == pytest.approx(stretched, rel=0.01)


@pytest.mark.parametrize("scale", [5, 3000], ids=["elastic", "plastic"])
def test_tangent_is_the_derivative_of_the_forces(scale):
    """Between restrained ends the pressure has a potential, so its part must be exact too."""
    system, pressure = System(Model(rough_mesh(half=False), STEEL, restrained=True)), 40.0
    x = elastic_response(system) * scale / 30
    system.internal_forces(0.6 * x)
    system.commit()
    system.internal_forces(x)
    assert (system.points[..., _element.PLASTIC] > 0).any() == (scale > 5)
    system.note_triaxiality()
    system.factorise(x, pressure)
    forces = np.random.default_rng(2).normal(size=system.size) * system.free
    move = system.solve(forces)
    h = 1e-6 / abs(move).max()

    def unbalanced(at):
        return (system.internal_forces(at) - pressure * system.pressure_forces(at)) * system.free

    difference = (unbalanced(x + h * move) - unbalanced(x - h * move)) / (2 * h)
    assert np.linalg.norm(difference - forces) < 1e-4 * np.linalg.norm(forces)


@pytest.mark.parametrize("cores", [1, 2, 7])
@pytest.mark.parametrize("half", [True, False])
@pytest.mark.parametrize("shift", [1.0, -10.0], ids=["definite", "indefinite"])
def test_cholesky_solves_what_numpy_solves(cores, half, shift):
    mesh, random = rough_mesh(half, along=8, around=9), np.random.default_rng(3)
    held = random.random(mesh.nodes.shape) < 0.05
    roots = random.normal(size=(len(mesh.elements), 24, 24))
    matrices = roots @ roots.transpose(0, 2, 1) + shift * np.eye(24)
    unknowns = (3 * mesh.elements[:, :, None] + np.arange(3)).reshape(-1, 24)
    places = np.repeat(unknowns, 24, axis=1).ravel(), np.tile(unknowns, 24).ravel()
    free = ~held.ravel()
    dense = coo_array((matrices.ravel(), places)).toarray()[np.ix_(free, free)]
    assert (np.linalg.eigvalsh(dense)[0] < 0) == (shift < 0)

    solver, x = Cholesky(mesh, held, Cores(cores)), random.normal(size=held.size)
    expected = np.zeros_like(x)
    expected[free] = np.linalg.solve(dense, x[free])
    solver.factorise(matrices)
    solver.solve(x)
    assert x == pytest.approx(expected, abs=1e-7 * abs(expected).max())


@pytest.mark.parametrize(
    ("od", "wall", "strengths"),
    [(610, 10, (360, 460)), (610, 10, (555, 625)), (219, 8, (245, 415)), (1422, 12, (740, 780))],
)
def test_flawless_pipe_peaks_at_the_closed_form(od, wall, strengths):
    found = analyse(Model(flawless_mesh(od, wall), power_law_material(*strengths, MODULUS)))
    assert found.path.ending is Ending.PAST_PEAK
    assert found.failure.instability_mpa == pytest.approx(
        intact_burst_mpa(od, wall, *strengths), rel=0.02
    )
    assert math.isnan(found.failure.ligament_mpa)


def test_axial_tension_alone_collapses_the_pipe_at_its_tensile_strength():
    section = math.pi * 600 * 10
    endings = [
        analyse(
            Model(flawless_mesh(610, 10), STEEL, axial_force_n=share * 460 * section)
        ).path.ending
        for share in (0.9, 1.05)
    ]
    assert endings == [Ending.PAST_PEAK, Ending.OVERLOADED]


def test_path_that_stalls_has_no_failure_pressure(monkeypatch):
    find = _equilibrium.Equilibrium.find

    def up_to_15(self, x, pressure, added, gauge):
        return find(self, x, pressure, added, gauge) if pressure < 15 else None

    monkeypatch.setattr(_equilibrium.Equilibrium, "find", up_to_15)
    found = analyse(Model(flawless_mesh(610, 10), STEEL))
    assert found.path.ending is Ending.STALLED
    assert math.isnan(found.failure.burst_mpa)
