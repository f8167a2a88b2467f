"""The table of methods for cracks: failure pressure and limits, for one crack or for many."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from engine.model.arrays import Bools, Floats, Ints, Numbers
from engine.model.crack import CrackSettings
from engine.strength import fad, ln_sec, newman_raju
from engine.strength.acceptance import DEPTH_LIMIT, ROUNDING
from engine.strength.crack import (
    ELLIPSE,
    LEAST_TOUGHNESS,
    Crack,
    ng18_toughness,
    transition_toughness,
    upper_shelf_toughness,
)
from engine.strength.limits import Limit, exceeded

ASSUMED_BODY_J, ASSUMED_SEAM_J = 17.6, 5.4
"""13 and 4 ft-lbf: 49 CFR 192.712(e), for a line with no history of failures by cracking."""
SOURCES = {
    "ln-sec": "NG-18 (Kiefner, Maxey, Eiber and Duffy, 1973)",
    "modified-ln-sec": "Modified Ln-Sec (Kiefner, 2008)",
    "corrected-ln-sec": "Kere and Huang's regression on 122 tests and analyses, Eq. 1 to 6",
    "fad": "BS 7910:2013 or API 579 Part 9, with K by Newman and Raju (1981)",
}
_LN_SEC = {
    "ln-sec": ln_sec.original_burst_mpa,
    "modified-ln-sec": ln_sec.modified_burst_mpa,
    "corrected-ln-sec": ln_sec.corrected_burst_mpa,
}


def full_size_charpy_j(settings: CrackSettings, in_seam: Bools | bool) -> Numbers:
    """The size of specimen goes with a stated energy, never with an assumed one."""
    size = 1.0 if settings.specimen == "full" else float(Fraction(settings.specimen))
    body = settings.charpy_j / size if settings.charpy_j else ASSUMED_BODY_J
    seam = settings.seam_charpy_j / size if settings.seam_charpy_j else min(ASSUMED_SEAM_J, body)
    return np.where(in_seam, seam, body)


def takes_stated_toughness(settings: CrackSettings, in_seam: Bools | bool) -> Bools:
    """One K may be the pipe body's, so it never stands in for a seam's own energy."""
    has_own = np.logical_and(in_seam, settings.seam_charpy_j is not None)
    return np.asarray((settings.toughness is not None) & ~has_own)


def with_steel(crack: Crack, settings: CrackSettings) -> Crack:
    """With the toughness, profile and residual stress that the settings give it."""
    energy = full_size_charpy_j(settings, crack.in_seam)
    cautious = np.where(
        crack.in_seam,
        transition_toughness(energy, crack.wall_mm),
        upper_shelf_toughness(energy, crack.smys_mpa),
    )
    is_stated, stated = takes_stated_toughness(settings, crack.in_seam), settings.toughness or 0.0
    return replace(
        crack,
        toughness=np.where(is_stated, stated, ng18_toughness(energy))[()],
        fad_toughness=np.where(is_stated, stated, cautious)[()],
        fullness=ELLIPSE if settings.crack_profile == "ellipse" else 1.0,
        residual_mpa=settings.residual_mpa,
    )


def advised(in_seam: bool) -> str:
    return "fad" if in_seam else "modified-ln-sec"


@dataclass(frozen=True)
class CrackMethod:
    id: str
    curve: str = "bs7910"

    @classmethod
    def governing(cls, settings: CrackSettings, in_seam: bool) -> "CrackMethod":
        return cls(settings.crack_method or advised(in_seam), settings.fad_curve)

    def burst_mpa(self, crack: Crack) -> Floats:
        is_fad = self.id == "fad"
        return np.asarray(fad.burst_mpa(crack, self.curve) if is_fad else _LN_SEC[self.id](crack))

    def ruptures(self, crack: Crack, pressure_mpa: Numbers) -> Bools:
        """With the toughness that this method takes."""
        own = replace(crack, toughness=crack.fad_toughness) if self.id == "fad" else crack
        return ln_sec.ruptures(own, pressure_mpa)

    def limits(self, crack: Crack) -> Ints:
        tests = {Limit.DEEPER_THAN_80: crack.depth_ratio > DEPTH_LIMIT + ROUNDING}
        if self.id == "fad":
            tests[Limit.CRACK_TOO_SHORT] = crack.aspect > newman_raju.MAX_ASPECT + ROUNDING
            tests[Limit.NO_RESIDUAL_STRESS] = np.logical_and(crack.in_seam, crack.residual_mpa == 0)
            return exceeded(tests)
        tests[Limit.BRITTLE_SEAM] = np.asarray(crack.in_seam)
        tests[Limit.BRITTLE_STEEL] = self._is_brittle(crack) & np.logical_not(crack.in_seam)
        if self.id == "corrected-ln-sec":
            del tests[Limit.DEEPER_THAN_80]
            for limit, value, (low, high) in (
                (Limit.FITTED_PIPE, crack.od_mm / crack.wall_mm, ln_sec.FITTED_SLENDERNESS),
                (Limit.FITTED_DEPTH, crack.depth_ratio, ln_sec.FITTED_DEPTH_RATIO),
                (Limit.FITTED_ASPECT, crack.aspect, ln_sec.FITTED_ASPECT),
            ):
                tests[limit] = (value < low - ROUNDING) | (value > high + ROUNDING)
            tests[Limit.ABOVE_SOUND_PIPE] = self.burst_mpa(crack) > ln_sec.sound_mpa(crack)
        return exceeded(tests)

    def _is_brittle(self, crack: Crack) -> Bools:
        """The modified equation stays finite as toughness vanishes. It cannot hold on the lower
        shelf, nor where even a flat plate's K has passed the toughness before it bursts."""
        factors = newman_raju.plate_factors(crack.wall_mm, crack.depth_mm, crack.length_mm)
        hoop = self.burst_mpa(crack) * newman_raju.hoop_per_pressure(crack)
        intensity = np.maximum(*factors) * hoop * newman_raju.root_depth(crack.depth_mm)
        return np.asarray((intensity > crack.toughness) | (crack.fad_toughness <= LEAST_TOUGHNESS))

    def critical_depth_mm(self, crack: Crack, pressure_mpa: Numbers) -> Floats:
        """The deepest crack of each length that holds the pressure; zero where none does."""
        holds, step = np.zeros(np.broadcast(crack.length_mm, pressure_mpa).shape), 1.0
        for _ in range(18):
            step /= 2
            deeper = crack.sized((holds + step) * crack.wall_mm, crack.length_mm)
            holds += step * (self.burst_mpa(deeper) >= pressure_mpa)
        return holds * crack.wall_mm
