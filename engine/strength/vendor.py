"""The vendor's effective-area pressure, where the user lets it govern."""

from dataclasses import replace

import numpy as np

from engine.model.arrays import Floats, Numbers
from engine.model.lean import same_if_equal
from engine.model.line import Line
from engine.model.measured import by_position
from engine.model.records import Records
from engine.strength import b31g
from engine.strength.box import Strength


def sound_pipe_mpa(line: Line) -> Floats:
    """The most that the effective area method can give."""
    flow = b31g.modified_flow_stress_mpa(line.smys_mpa, line.smts_mpa)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(b31g.modified_burst_mpa(line.od_mm, line.wall_mm, 0.0, 0.0, flow))


def governing_vendor_mpa(line: Line, records: Records) -> Floats:
    """NaN where it does not govern. It is that of the tool's sizes, so a measurement ends it."""
    chosen = np.zeros(len(line), bool)
    chosen[list(by_position(line.table, records.overrides_in_force()))] = True
    stated = line.table["vendor_effective_area_mpa"].to_numpy()
    holds = chosen & (stated > 0) & line.assessable & ~line.measured
    return np.where(holds, np.minimum(stated, sound_pipe_mpa(line)), np.nan)


def scaled(strength: Strength, factor: Numbers) -> Strength:
    """The pressures keep the method's safety factor, and fall as the method's do."""
    safe = strength.safe_mpa * factor
    return replace(
        strength,
        burst_mpa=strength.burst_mpa * factor,
        safe_mpa=safe,
        allowed_mpa=same_if_equal(strength.allowed_mpa * factor, safe),
        rsf=np.minimum(strength.rsf * factor, 1.0),
    )
