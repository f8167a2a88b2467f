"""The pressures at which a load path meets each criterion of failure."""

import math
from dataclasses import dataclass

import numpy as np

from engine.fem.path import Ending, LoadPath
from engine.model.arrays import Floats


@dataclass(frozen=True)
class Failure:
    """A pressure is NaN where the path did not reach it, or did so only past the peak."""

    instability_mpa: float = math.nan
    ligament_mpa: float = math.nan
    strain_limit_mpa: float = math.nan
    station: tuple[int, int] = (0, 0)
    """Of the ligament that fails first; else, of the one most stressed at the peak."""

    @property
    def burst_mpa(self) -> float:
        return float(np.fmin(self.instability_mpa, self.ligament_mpa))


def failure(path: LoadPath) -> Failure:
    states = path.states
    if len(states) < 2:
        return Failure()
    pressure = np.array([state.pressure_mpa for state in states])
    travel = np.array([state.travel for state in states])
    top = int(pressure.argmax())
    instability, peak_travel = math.nan, travel[top]
    if path.ending is Ending.LEVEL:
        instability = float(pressure[top])
    elif path.ending is Ending.PAST_PEAK and top > 0:
        near = slice(top - 1, top + 2)
        parabola = np.polynomial.Polynomial.fit(travel[near], pressure[near], 2)
        peak_travel = parabola.deriv().roots()[0]
        # Across a kink a parabola overshoots.
        instability = float(min(parabola(peak_travel), 1.002 * pressure[top]))

    def first_reaching(usage: Floats) -> tuple[float, int]:
        """The pressure at which any column of usage, by state, first reaches 1; and which does."""
        after = int((usage.max(axis=1) >= 1).argmax())
        if after == 0:
            return 0.0 if usage[0].max() >= 1 else math.nan, int(usage[top].argmax())
        low, high = usage[after - 1], usage[after]
        shares = np.where(high >= 1, (1 - low) / np.maximum(high - low, 1e-12), np.inf)
        at = travel[after - 1] + shares.min() * (travel[after] - travel[after - 1])
        reached = np.interp(at, travel, np.maximum.accumulate(pressure))
        return float(reached) if at <= peak_travel else math.nan, int(shares.argmin())

    stresses = np.array([state.ligament_mpa.ravel() for state in states])
    ligament, where = first_reaching(stresses / path.model.material.true_tensile_mpa)
    strain_limit, _ = first_reaching(np.array([[state.strain_usage] for state in states]))
    return Failure(instability, ligament, strain_limit, divmod(where, len(path.model.mesh.angle)))
