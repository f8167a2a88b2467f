"""From a flaw and the user's choices to a model, and from a model to its failure."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.fem.criteria import Failure, failure
from engine.fem.material import Material, mpc_material, power_law_material, tested_material
from engine.fem.mesh import Mesh
from engine.fem.model import Model
from engine.fem.path import LoadPath, State, follow
from engine.model.errors import MissingInputError
from engine.model.flaw import Flaw
from engine.model.level3 import Level3
from engine.model.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Analysis:
    path: LoadPath
    failure: Failure

    @property
    def model(self) -> Model:
        return self.path.model

    @property
    def burst_step(self) -> int:
        """The first state at or above the burst pressure; else the highest."""
        pressure = np.array([state.pressure_mpa for state in self.path.states] or [0.0])
        return int((pressure >= np.fmin(self.failure.burst_mpa, pressure.max())).argmax())


def analyse(
    model: Model, progress: Progress = silent, on_state: Callable[[State], None] | None = None
) -> Analysis:
    path = follow(model, progress, on_state)
    return Analysis(path, failure(path))


def material_of(flaw: Flaw, level3: Level3) -> Material:
    settings, test = level3.settings, level3.test
    if settings.curve == "test":
        if test is None:
            raise MissingInputError(
                "Give the tensile test (--tensile-test), or choose another curve."
            )
        return tested_material(
            np.array(test.strain), np.array(test.stress_mpa), settings.modulus_mpa
        )
    if math.isnan(flaw.smys_mpa + flaw.smts_mpa):
        raise MissingInputError(
            "Level 3 needs both strengths. Give the grade (--grade), or both (--smys, --smts).",
            ("grade",),
        )
    make = mpc_material if settings.curve == "mpc" else power_law_material
    return make(flaw.smys_mpa, flaw.smts_mpa, settings.modulus_mpa)


def model_of(mesh: Mesh, flaw: Flaw, level3: Level3) -> Model:
    """The flaw's own axial stress is that in today's sound wall."""
    settings, section = level3.settings, math.pi * (flaw.od_mm - flaw.wall_mm) * flaw.wall_mm
    return Model(
        mesh,
        material_of(flaw, level3),
        restrained=settings.ends == "restrained",
        axial_force_n=1e3 * settings.axial_force_kn + flaw.axial_stress_mpa * section,
        moment_nmm=1e6 * settings.moment_knm,
    )
