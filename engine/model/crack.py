"""How cracks are assessed: toughness, fatigue and scatter. docs/cracks.md gives each source."""

import datetime
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from engine.model.errors import InputError
from engine.model.setting import Choice, Number, Setting, SettingGroup
from engine.model.units import Quantity

CRACK_METHOD_NAMES = {
    "ln-sec": "Original Ln-Sec",
    "modified-ln-sec": "Modified Ln-Sec",
    "corrected-ln-sec": "Corrected Ln-Sec (research)",
    "fad": "Assessment diagram (FAD)",
}
PARIS_LAWS = {
    "bs7910": (1.65e-8, 3.0),
    "bs7910-mean": (1.22e-8, 2.88),
    "typical": (6.89e-9, 3.0),
}
"""C and m, for mm a cycle and ΔK in MPa √m."""
_LAW_NAMES = {
    "bs7910": "BS 7910, upper bound",
    "bs7910-mean": "BS 7910, mean",
    "typical": "Ferrite-pearlite, typical",
}
_SPECIMENS = ("3/4", "2/3", "1/2", "1/3", "1/4")
# At a ΔK of 20 MPa √m. A C that is meant for other units lies a thousand times outside.
_CREDIBLE_MM_PER_CYCLE = (3e-6, 0.1)

_Optional = Setting[float | None]
_STEEL: dict[str, Any] = {"group": "Toughness"}
_FATIGUE: dict[str, Any] = {"group": "Fatigue"}
_SCATTER: dict[str, Any] = {"group": "Scatter"}
_energy = partial(Number, quantity=Quantity.ENERGY, bounds=(0.5, 1000.0), default=None, **_STEEL)


class CrackSettings(SettingGroup):
    # fmt: off
    charpy_j: _Optional = _energy(
        label="Charpy energy", option="--charpy", blank="17.6 J",
        help="Of the pipe body, on the upper shelf, as tested.")
    seam_charpy_j: _Optional = _energy(
        label="Seam's Charpy", option="--seam-charpy", blank="5.4 J",
        help="For cracks in an ERW, flash, lap or unknown seam, at the operating temperature.")
    specimen: Setting[str] = Choice(
        label="Specimen", default="full", option="--specimen", **_STEEL,
        choices={"full": "Full size"} | {size: f"{size} size" for size in _SPECIMENS},
        help="The energy of a sub-size specimen is scaled by its area.")
    toughness: _Optional = Number(
        label="Toughness", default=None, quantity=Quantity.TOUGHNESS, bounds=(5.0, 1e9),
        option="--toughness", blank="from Charpy", **_STEEL,
        help="K of the metal that the crack is in. Wins over the pipe body's Charpy energy.")
    crack_method: Setting[str | None] = Choice(
        label="Method for cracks", default=None, choices=CRACK_METHOD_NAMES, blank="as advised",
        option="--crack-method", **_STEEL,
        help="Advised: modified Ln-Sec in the pipe body, and the diagram in a brittle seam.")
    crack_profile: Setting[str] = Choice(
        label="Crack profile", default="ellipse", option="--crack-profile", **_STEEL,
        choices={"ellipse": "Semi-ellipse", "rectangle": "Rectangle"},
        help="For Ln-Sec. The diagram and fatigue take a semi-ellipse.")
    fad_curve: Setting[str] = Choice(
        label="Diagram", default="bs7910", option="--fad-curve", **_STEEL,
        choices={"bs7910": "BS 7910 Option 1", "api579": "API 579 Level 2"})
    residual_mpa: Setting[float] = Number(
        label="Residual stress", default=0.0, quantity=Quantity.STRESS, bounds=(0.0, 1200.0),
        option="--residual-stress", **_STEEL,
        help="Across the crack, uniform through the wall. Only the diagram takes it.")
    hydrotest_mpa: _Optional = Number(
        label="Hydrotest", default=None, quantity=Quantity.PRESSURE, bounds=(0.05, 100.0),
        option="--hydrotest", blank="not planned", **_STEEL,
        help="Gives the largest crack that survives this pressure, and its life.")

    cycles_per_year: Setting[float] = Number(
        label="Cycles a year", default=12.0, bounds=(0.0, 1e9), option="--cycles", **_FATIGUE,
        help="Where there is no pressure history.")
    range_mpa: _Optional = Number(
        label="Pressure range", default=None, quantity=Quantity.PRESSURE, bounds=(0.001, 70.0),
        option="--pressure-range", blank="0 to MAOP", help="Of each cycle.", **_FATIGUE)
    weibull_scale_mpa: _Optional = Number(
        label="Weibull scale", default=None, quantity=Quantity.STRESS, bounds=(0.01, 1000.0),
        option="--weibull-scale", blank="not used", **_FATIGUE,
        help="Of the ranges of hoop stress, in place of one pressure range.")
    weibull_shape: Setting[float] = Number(
        label="Weibull shape", default=1.0, bounds=(0.3, 20.0), option="--weibull-shape",
        **_FATIGUE)
    paris_law: Setting[str] = Choice(
        label="Growth law", default="bs7910", choices=_LAW_NAMES, option="--paris-law", **_FATIGUE,
        help="Ferritic steel in air. Sour service and hydrogen are many times faster.")
    paris_c: _Optional = Number(
        label="Paris C", default=None, bounds=(1e-16, 1e-2), option="--paris-c", **_FATIGUE,
        blank="the law's", help="In mm a cycle, for ΔK in MPa √m, whatever units are shown.")
    paris_m: _Optional = Number(
        label="Paris m", default=None, bounds=(1.5, 6.0), option="--paris-m", blank="the law's",
        **_FATIGUE)
    threshold: Setting[float] = Number(
        label="Threshold ΔK", default=0.0, quantity=Quantity.TOUGHNESS, bounds=(0.0, 20.0),
        option="--threshold", help="2 MPa √m in air; none in a corrosive medium.", **_FATIGUE)
    geometry_factor: _Optional = Number(
        label="Constant Y", default=None, bounds=(0.3, 10.0), option="--geometry-factor",
        blank="not used", **_FATIGUE,
        help="ΔK = Y Δσ √(π a) at a fixed length, in place of Newman and Raju's solution.")
    crack_rate_mm_yr: Setting[float] = Number(
        label="SCC rate", default=0.0, quantity=Quantity.RATE, bounds=(0.0, 10.0),
        option="--scc-rate", help="Growth by the environment, added to fatigue.", **_FATIGUE)

    crack_model_median: Setting[float] = Number(
        label="Model median", default=1.0, bounds=(0.5, 2.5), option="--crack-model-median",
        help="Test over predicted failure pressure; lognormal.", **_SCATTER)
    crack_model_log_sd: Setting[float] = Number(
        label="Model log sd", default=0.15, bounds=(0.03, 0.6), option="--crack-model-log-sd",
        help="Also the scatter of the corrected model, which its paper does not give.", **_SCATTER)
    toughness_cov: Setting[float] = Number(
        label="Toughness CoV", default=0.1, bounds=(0.0, 0.4), option="--toughness-cov",
        help="Of K; lognormal, with the stated value as its median.", **_SCATTER)
    fatigue_log_sd: Setting[float] = Number(
        label="Growth log sd", default=0.5, bounds=(0.1, 1.2), option="--fatigue-log-sd",
        help="Of one lognormal factor on the growth rate, whose median is 1.", **_SCATTER)
    # fmt: on

    @property
    def paris(self) -> tuple[float, float]:
        c, m = PARIS_LAWS[self.paris_law]
        return self.paris_c or c, self.paris_m or m

    def _check_together(self) -> None:
        if self.range_mpa and self.weibull_scale_mpa:
            raise InputError(
                "Give a pressure range (--pressure-range) or a Weibull scale (--weibull-scale), "
                "not both."
            )


def check_fatigue(basis: "CrackBasis") -> None:
    """What needs two values, and so cannot be asked of a form that is half filled in."""
    settings = basis.settings
    c, m = settings.paris
    if settings.paris_c is None and m != PARIS_LAWS[settings.paris_law][1]:
        raise InputError(f"A Paris exponent of {m:g} needs its own C (--paris-c). Give it.")
    low, high = _CREDIBLE_MM_PER_CYCLE
    if not low <= c * 20**m <= high:
        raise InputError(
            f"With m = {m:g}, a Paris C of {c:g} is not that of steel. Give it in mm a cycle for "
            "ΔK in MPa √m, as 1.65e-8. Multiply a C for N/mm^1.5 by 31.62^m, and one in metres "
            "by 1000."
        )
    has_range = settings.range_mpa or settings.weibull_scale_mpa
    if has_range and "cycles_per_year" not in settings.given and not basis.history:
        raise InputError("A range of pressure or stress needs its cycles a year (--cycles).")


@dataclass(frozen=True)
class PressureHistory:
    """A log of pressure, rainflow-counted. Ranges within half a percent share a class."""

    file_name: str = ""
    sha256: str = ""
    first_day: datetime.date | None = None
    last_day: datetime.date | None = None
    readings: int = 0
    years: float = 1.0
    """The time that the readings cover, without gaps and frozen readings."""
    lowest_mpa: float = 0.0
    highest_mpa: float = 0.0
    ranges_mpa: tuple[float, ...] = ()
    """Rising."""
    cycles: tuple[float, ...] = ()
    findings: tuple[str, ...] = ()
    """Gaps, spikes and whatever else bears on the count."""


@dataclass(frozen=True)
class CrackBasis:
    """What the cracks of a line share, or what one crack has by hand."""

    settings: CrackSettings = field(default_factory=CrackSettings)
    history: PressureHistory | None = None
    """It takes the place of the stated cycles."""
