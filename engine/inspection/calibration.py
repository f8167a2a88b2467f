"""The depth tolerance that the evidence supports. It is widened readily, and narrowed with care."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, stdtrit

from engine.inspection.api1163 import Finding
from engine.inspection.performance import ENOUGH, Agreement, Performance, error_at_digs
from engine.model.arrays import Floats
from engine.model.line import Line
from engine.model.sizing import sizing_sd

_LEAST_SHARE = 0.5


@dataclass(frozen=True)
class Calibration:
    reason: str
    factor: float = 1.0
    """On the stated tolerance, which makes the least that may hold."""
    base_mm: float = 0.0
    per_depth: float = 0.0
    """The tolerance that digs show. Depths stay as reported."""
    tested_to_mm: float = 0.0
    """A deeper defect keeps at least the stated tolerance."""
    under_call_mm: float = 0.0
    """Added on top: the stated tolerance allows for scatter, and must not swallow a bias."""

    def tolerance_mm(self, stated_mm: Floats, depth_mm: Floats) -> Floats:
        least = np.where(depth_mm <= self.tested_to_mm, self.factor, max(self.factor, 1.0))
        return (
            np.fmax(least * stated_mm, self.base_mm + self.per_depth * depth_mm)
            + self.under_call_mm
        )


def calibration_of(
    tool: Performance, agreement: Agreement | None, certainty: float
) -> Calibration | None:
    """For the newest run. None leaves the stated tolerance."""
    check, sized = tool.check, tool.digs[tool.digs["reported_mm"].notna()]
    if check and np.isfinite(tool.bias_mm):
        error, per_sd = error_at_digs(sized, certainty), 1 / sizing_sd(1.0, certainty)
        margin = stdtrit(check.digs - 1, 0.95) * tool.bias_error_mm
        counts = f"{check.within} of {check.digs} digs lie within the stated tolerance"
        if check.finding is Finding.EXCEEDED and check.digs >= ENOUGH:
            # The upper 95 % bounds of the scatter and of the under-call.
            per_sd *= np.sqrt((check.digs - 1) / chdtri(check.digs - 1, 0.95))
            base = per_sd * error.sd0_mm + max(margin - tool.bias_mm, 0.0)
            deepest = float(sized["reported_mm"].max())
            return Calibration(counts, _LEAST_SHARE, base, per_sd * error.per_depth, deepest)
        if check.finding is Finding.REJECTED or tool.bias_mm < -margin:
            reason = f"only {counts}"
            if check.finding is not Finding.REJECTED:
                reason = f"the tool reports less depth than {check.digs} digs found"
            base, slope = per_sd * error.sd0_mm, per_sd * error.per_depth
            return Calibration(reason, 1.0, base, slope, under_call_mm=max(-tool.bias_mm, 0.0))
        if check.digs >= ENOUGH:
            return None
    # 2.2 / √n is 1.645 standard errors of the quantile on which the excess rests.
    if (
        agreement
        and agreement.pairs >= ENOUGH
        and agreement.excess > 1 + 2.2 / agreement.pairs**0.5
    ):
        reason = f"{agreement.pairs:,} matched depths scatter more than both tolerances allow"
        return Calibration(reason, agreement.excess)
    return None


def calibrated(line: Line, calibration: Calibration | None, certainty: float) -> Line:
    """A depth that was measured in the field keeps its gauge's tolerance, and a crack its own."""
    if calibration is None:
        return line
    stated = line.depth_tolerance_mm
    tolerance = np.where(
        line.measured | line.is_crack, stated, calibration.tolerance_mm(stated, line.depth_mm)
    )
    return replace(line, depth_tolerance_mm=tolerance, depth_sd_mm=sizing_sd(tolerance, certainty))
