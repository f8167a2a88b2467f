"""What every entry of the table of methods offers."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from engine.methods._sheet import Sheet
from engine.model.arrays import Bools, Numbers
from engine.model.sections import Working
from engine.model.settings import METHOD_NAMES, Settings
from engine.strength.acceptance import ROUNDING
from engine.strength.box import Box, Strength
from engine.strength.limits import Limit, exceeded

# The standards write 483 and 551 MPa, and mean these grades, in whichever edition.
X70_MPA, X80_MPA = 485.5, 555.5
# Above this the design codes derate the steel, and these methods take no account of it.
MAX_TEMPERATURE_C = 120.0

_DEFAULTS = Settings()


class Method(ABC):
    id: ClassVar[str]
    source: ClassVar[str]
    level: ClassVar[int] = 1
    geometry: ClassVar[str] = "box"
    research: ClassVar[bool] = False
    """A research method governs no verdict unless the user chooses it."""
    on_yield: ClassVar[bool] = False
    """Whether the strength that it needs is the yield strength, and not the tensile strength."""
    allows_for_sizing: ClassVar[bool] = False
    model_error: ClassVar[tuple[float, float] | None] = None
    """Median and log sd of test over predicted on natural corrosion; see docs/validation.md."""

    @property
    def name(self) -> str:
        return METHOD_NAMES[self.id]

    def flow_stress_mpa(self, yield_mpa: Numbers, tensile_mpa: Numbers, /) -> Numbers:
        """The stress to which the burst pressure is proportional."""
        return tensile_mpa

    @abstractmethod
    def burst_mpa(
        self, od: Numbers, wall: Numbers, depth: Numbers, length: Numbers, flow: Numbers, /
    ) -> Numbers:
        """The bare equation, in mm and MPa, with no factor and no check of its limits."""

    def assess(self, box: Box, settings: Settings = _DEFAULTS) -> Strength:
        possible = box.possible()
        with np.errstate(invalid="ignore", divide="ignore"):  # Such rows are masked here.
            burst, safe = self._pressures(box, settings)
            sound = self._pressures(replace(box, depth_mm=0.0, axial_stress_mpa=0.0), settings)[0]
            possible = possible & np.isfinite(burst) & np.isfinite(safe) & (sound > 0)
            limits = exceeded(self._limits(box, settings))
            burst, safe = np.where(possible, burst, np.nan), np.where(possible, safe, np.nan)
            return Strength(
                burst_mpa=burst,
                safe_mpa=safe,
                allowed_mpa=safe / self._incidental_factor(settings),
                rsf=burst / sound,
                limits=np.where(possible, limits, int(Limit.BAD_INPUT)),
            )

    def allowed_mpa(self, box: Box, settings: Settings = _DEFAULTS) -> Numbers:
        """The highest operating pressure alone, for sizes that are known to be possible."""
        return self._pressures(box, settings)[1] / self._incidental_factor(settings)

    def exempt(self, box: Box, pressure_mpa: Numbers) -> Bools:
        """Where the method accepts a defect whatever its ERF."""
        return np.array(False)

    def working(self, box: Box, settings: Settings = _DEFAULTS) -> Working:
        """For one defect that the method can assess."""
        sheet = Sheet(box)
        burst_formula, safe_formula = self._work(sheet, settings)
        burst, safe = self._pressures(box, settings)
        sheet.add("Burst pressure", f"Pb = {burst_formula}", burst, "MPa")
        sheet.add("Safe pressure", f"Ps = {safe_formula}", safe, "MPa")
        return sheet.working(self.name, self.source)

    def _pressures(self, box: Box, settings: Settings) -> tuple[Numbers, Numbers]:
        """Burst and safe."""
        flow = self.flow_stress_mpa(box.smys_mpa, box.smts_mpa)
        burst = self.burst_mpa(box.od_mm, box.wall_mm, box.depth_mm, box.length_mm, flow)
        return burst, box.design_factor * burst

    def _incidental_factor(self, settings: Settings) -> float:
        return 1.0

    def _limits(self, box: Box, settings: Settings) -> dict[Limit, Any]:
        return {
            Limit.HOT: settings.temperature_c > MAX_TEMPERATURE_C,
            Limit.COMPRESSION: box.axial_stress_mpa < 0,
        }

    @abstractmethod
    def _work(self, sheet: Sheet, settings: Settings) -> tuple[str, str]:
        """Add the steps that come first, and return the formulas for burst and safe pressure."""


def deeper_than(box: Box, ratio: float) -> Any:
    return box.depth_mm / box.wall_mm > ratio + ROUNDING
