"""What a Level 3 analysis takes besides the flaw. docs/level3.md gives each default's source."""

import hashlib
from dataclasses import dataclass, field

import numpy as np

from engine.model.flaw import Flaw
from engine.model.setting import Choice, Number, Setting, SettingGroup
from engine.model.units import Quantity


class Level3Settings(SettingGroup):
    # fmt: off
    curve: Setting[str] = Choice(
        label="Stress-strain curve", default="mpc", option="--curve", group="Level 3",
        choices={"mpc": "MPC model", "power-law": "Power law", "test": "Tensile test"},
        help="The first two are made from the SMYS and SMTS.")
    modulus_mpa: Setting[float] = Number(
        label="Young's modulus", default=207_000.0, quantity=Quantity.STRESS,
        bounds=(150_000.0, 230_000.0), option="--modulus", group="Level 3")
    ends: Setting[str] = Choice(
        label="Ends", default="closed", option="--ends", group="Level 3",
        choices={"closed": "Closed", "restrained": "Restrained"},
        help="Closed ends carry the pressure's thrust. Restrained ones cannot move, as in soil.")
    axial_force_kn: Setting[float] = Number(
        label="Axial force", default=0.0, quantity=Quantity.FORCE, bounds=(-1e6, 1e6),
        option="--axial-force", group="Level 3",
        help="Besides the pressure's thrust and any axial stress. Tension is positive.")
    moment_knm: Setting[float] = Number(
        label="Bending moment", default=0.0, quantity=Quantity.MOMENT, bounds=(-1e6, 1e6),
        option="--moment", group="Level 3", help="A positive one stretches the flaw's side.")
    mesh: Setting[str] = Choice(
        label="Mesh", default="normal", option="--mesh", group="Level 3",
        choices={"coarse": "Coarse", "normal": "Normal", "fine": "Fine"},
        help="Fine halves the elements at the flaw, and takes about ten times as long.")
    # fmt: on


@dataclass(frozen=True)
class TensileTest:
    """Engineering strain, as a fraction, and engineering stress, in the order of the test."""

    strain: tuple[float, ...] = ()
    stress_mpa: tuple[float, ...] = ()
    name: str = ""
    notes: tuple[str, ...] = ()
    """What was assumed in reading it."""


@dataclass(frozen=True)
class Level3:
    settings: Level3Settings = field(default_factory=Level3Settings)
    test: TensileTest | None = None
    """Used where the settings' curve is `test`."""

    def with_test(self, test: TensileTest) -> "Level3":
        return Level3(self.settings.replace(curve="test"), test)


def fingerprint(flaw: Flaw, level3: Level3) -> str:
    """Of all that the analysis depends on. The MAOP and design code bear only on the verdict."""
    pipe = (flaw.od_mm, flaw.wall_mm, flaw.fca_mm, flaw.smys_mpa, flaw.smts_mpa, flaw.inside)
    choices = [getattr(level3.settings, key) for key in Level3Settings.declared]
    digest = hashlib.sha1(repr((pipe, flaw.axial_stress_mpa, choices, level3.test)).encode())
    for part in flaw.shape if isinstance(flaw.shape, tuple) else vars(flaw.shape).values():
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return digest.hexdigest()
