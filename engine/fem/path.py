"""Follows a model's load path up to and through its greatest pressure.

Each step prescribes the strain of the ligaments that strain most, and finds the pressure. That
strain goes on rising where both the pressure and the volume turn back.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from engine.fem import _element
from engine.fem._equilibrium import Equilibrium
from engine.fem._system import System
from engine.fem.model import Model
from engine.model.arrays import Floats
from engine.model.progress import Progress, silent

_FIRST_STRAIN = 0.8
"""Of the first step, in yield strains."""
_GREATEST_STRAIN = 1.0
_GREATEST_RISE = 0.3
_MOST_STEPS = 60
_MOST_CUTS = 6


@dataclass(frozen=True, eq=False)
class State:
    """An equilibrium. Stresses are true stresses."""

    pressure_mpa: float
    bulge_mm: float
    """The radial displacement of the bore at the thinnest ligament, from its section's centre."""
    travel: float
    """The sum of the steps' prescribed strains."""
    displacement_mm: Floats
    stress_mpa: Floats
    """Each element's mean: xx, yy, zz, xy, yz, xz."""
    mises_mpa: Floats
    """Each element's mean."""
    plastic_strain: Floats
    ligament_mpa: Floats
    """The mean von Mises stress through the wall, at each station."""
    ligament_strain: Floats
    strain_usage: float
    """The greatest ratio of plastic strain to its local limit, at any integration point."""


class Ending(Enum):
    PAST_PEAK = "past the greatest pressure"
    LEVEL = "where the pressure had ceased to rise"
    TORN = "at a plastic strain of 100 %, with the pressure still rising"
    STALLED = "where no equilibrium was found"
    OVERLOADED = "under the added loads alone"


@dataclass(frozen=True, eq=False)
class LoadPath:
    model: Model
    states: tuple[State, ...]
    """The first has no pressure."""
    ending: Ending


def follow(
    model: Model,
    progress: Progress = silent,
    on_state: Callable[[State], None] | None = None,
    cores: int | None = None,
) -> LoadPath:
    states: list[State] = []
    done = 0.0
    progress(done)
    system = System(model, cores)
    solver = Equilibrium(system, lambda: progress(done))

    def record(x: Floats, pressure: float, travel: float) -> None:
        nonlocal done
        system.commit()
        states.append(_state(system, x, pressure, travel))
        done = 1 - 0.88 ** len(states)
        if on_state:
            on_state(states[-1])

    with np.errstate(all="ignore"):  # An iterate that goes astray is caught by its residual.
        ending = _walk(system, solver, states, record)
    return LoadPath(model, tuple(states), ending)


def _walk(
    system: System,
    solver: Equilibrium,
    states: list[State],
    record: Callable[[Floats, float, float], None],
) -> Ending:
    material = system.model.material
    added = np.zeros(system.size)
    system.split(added)[0][:, 2] = system.model.added_forces
    x = _add_loads(system, solver, added)
    if x is None:
        return Ending.OVERLOADED
    pressure, cuts = 0.0, 0
    system.factorise(x, pressure)
    last = tangent = system.solve(system.pressure_forces(x))
    record(x, pressure, 0.0)
    if not system.model.has_added_loads:
        system.internal_forces(0.01 * tangent)
        system.note_triaxiality()
    step = _FIRST_STRAIN * material.yield_mpa / material.modulus_mpa
    while len(states) < _MOST_STEPS:
        gauge, before = system.strain_gauge(x, last)[0], solver.factorisations
        rise = float(step / (gauge @ tangent))
        if pressure and abs(rise) > _GREATEST_RISE * pressure:
            shorter = _GREATEST_RISE * pressure / abs(rise)
            step, rise = step * shorter, rise * shorter
        found = solver.find(x + rise * tangent, pressure + rise, added, gauge)
        # The gauge may be met by a leap to another branch, where the strain is somewhere else.
        if found is None or system.strain_gauge(x, found[0] - x)[1] > max(4 * step, 0.01):
            cuts, step = cuts + 1, step / 3
            if _is_level(states):
                return Ending.LEVEL
            if cuts > _MOST_CUTS:
                return Ending.STALLED
            continue
        last, tangent, (x, pressure) = found[0] - x, solver.per_pressure, found
        record(x, pressure, states[-1].travel + step)
        strain = states[-1].ligament_strain.max()
        peak = max(state.pressure_mpa for state in states)
        # A yield plateau makes an early peak, which hardening then overtakes.
        if pressure < 0.9999 * peak and strain > 0.4 * material.uniform_strain:
            return Ending.PAST_PEAK
        if strain > _GREATEST_STRAIN:
            return Ending.TORN
        effort, cuts = solver.factorisations - before, max(cuts - 1, 0)
        longest = max(0.15 * material.uniform_strain, 0.25 * strain)
        step = min(step * (2.0 if effort <= 2 else 1.4 if effort <= 4 else 0.8), longest, 0.06)
    return Ending.STALLED


def _is_level(states: list[State]) -> bool:
    """Whether the last 3 % of strain, beyond any yield plateau, added under 0.1 % of pressure."""
    travel, pressure = np.array([(state.travel, state.pressure_mpa) for state in states]).T
    return travel[-1] > 0.08 and np.interp(travel[-1] - 0.03, travel, pressure) > 0.999 * max(
        pressure
    )


def _add_loads(system: System, solver: Equilibrium, added: Floats) -> Floats | None:
    x: Floats = np.zeros(system.size)
    moved = np.zeros_like(x)
    system.internal_forces(x)
    if not system.model.has_added_loads:
        return x
    system.split(moved)[0][:, 2] = system.model.added_motion
    share, step = 0.0, 0.5
    while step > 0.01:
        further = min(step, 1 - share)
        found = solver.find(x + further * moved, 0.0, (share + further) * added, None)
        if found is None:
            step /= 4
            continue
        x, moved, share = found[0], (found[0] - x) / further, share + further
        if share > 1 - 1e-9:
            return x
        system.commit()
    return None


def _state(system: System, x: Floats, pressure: float, travel: float) -> State:
    mesh, points = system.model.mesh, system.points
    motion, swelling = system.split(x)[0], points[..., _element.SWELLING]
    mises, plastic = points[..., _element.MISES], points[..., _element.PLASTIC]
    limit = system.model.material.strain_limit(np.clip(system.triaxiality, -3, 3))
    # Steel keeps its volume, so the element's as a whole is the one to divide by.
    swelling = swelling.mean(axis=1, keepdims=True)
    stress = np.einsum("eg,egi->ei", points[..., _element.SECANT] / 4, points[..., _element.TRIAL])
    stress[:, ::4] += points[..., _element.MEAN].mean(axis=1, keepdims=True)
    along, around = mesh.thinnest
    ring = mesh.numbers[along, :, 0]
    moved = (mesh.nodes[ring] + motion[ring])[:, :2]
    radii = [
        np.hypot(*(at[around] - _centre(at, mesh.half))) for at in (moved, mesh.nodes[ring, :2])
    ]
    return State(
        pressure_mpa=pressure,
        bulge_mm=float(radii[0] - radii[1]),
        travel=travel,
        displacement_mm=motion.astype(np.float32),
        stress_mpa=(stress / swelling)[:, [0, 4, 8, 1, 5, 2]].astype(np.float32),
        mises_mpa=(mises / swelling).mean(axis=1).astype(np.float32),
        plastic_strain=plastic.mean(axis=1).astype(np.float32),
        ligament_mpa=mesh.ligament_means(mises / swelling),
        ligament_strain=mesh.ligament_means(plastic),
        strain_usage=float((plastic / limit).max()),
    )


def _centre(ring: Floats, half: bool) -> Floats:
    """Of the ring's outline."""
    ring = np.concatenate([ring, ring[::-1] * (1, -1) if half else ring[:1]])
    lengths = np.hypot(*np.diff(ring, axis=0).T)
    return lengths @ (ring[1:] + ring[:-1]) / (2 * lengths.sum())
