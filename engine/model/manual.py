"""An assessment by hand, as the user typed it: perhaps incomplete, and needing no listing."""

from dataclasses import dataclass, field

from engine.model.crack import CrackBasis
from engine.model.flaw_settings import FlawSettings
from engine.model.grid import Scan
from engine.model.level3 import Level3
from engine.model.policy import PolicySettings
from engine.model.settings import Settings
from engine.model.units import Depth


@dataclass(frozen=True)
class TypedDefect:
    """One of several neighbours. A cell that is still empty is None."""

    start_mm: float | None = None
    centre_mm: float | None = None
    depth: Depth | None = None
    length_mm: float | None = None
    width_mm: float | None = None
    inside: bool | None = None


@dataclass(frozen=True)
class ProfilePoint:
    position_mm: float | None = None
    depth: Depth | None = None


@dataclass(frozen=True)
class ManualAssessment:
    """It keeps every shape that was entered; `flaw.shape` says which of them is assessed."""

    id: int = 1
    name: str = "Defect 1"
    pipe: Settings = field(default_factory=Settings)
    flaw: FlawSettings = field(default_factory=FlawSettings)
    defects: tuple[TypedDefect, ...] = ()
    profile: tuple[ProfilePoint, ...] = ()
    readings_mm: tuple[float | None, ...] = ()
    assumed: tuple[str, ...] = ()
    """In reading the profile or the readings from a file."""
    scan: Scan | None = None
    level3: Level3 = field(default_factory=Level3)
    anomaly_id: int | None = None
    """The listing's anomaly from which it was opened."""
    crack: CrackBasis = field(default_factory=CrackBasis)
    policy: PolicySettings = field(default_factory=PolicySettings)

    @property
    def sound_wall_mm(self) -> float | None:
        """As measured, or the nominal wall less the uniform loss."""
        nominal = self.pipe.wall_mm
        return self.flaw.measured_wall_mm or (nominal and nominal - self.flaw.loss_mm)
