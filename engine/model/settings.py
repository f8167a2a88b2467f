"""Every setting of an assessment, declared once. docs/settings.md gives each default's source."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from engine.model.errors import InputError
from engine.model.grades import EDITIONS, GRADE_NAMES, grade
from engine.model.growth import SEVERAL_RUNS
from engine.model.seams import SEAM_TYPES
from engine.model.setting import Choice, Date, DepthSetting, Number, Setting, SettingGroup, Stage
from engine.model.units import Depth, Quantity, UnitSystem

HORIZON_YEARS = 30
METHOD_NAMES = {
    "modified-b31g": "Modified B31G",
    "b31g": "Original B31G",
    "dnv-a": "DNV-RP-F101 Part A",
    "dnv-b": "DNV-RP-F101 Part B",
    "pcorrc": "PCORRC",
    "shell-92": "Shell-92",
    "modified-dnv": "Modified DNV (research)",
    "plastic-flow": "Plastic flow (research)",
}
INTERACTION_RULES = {
    "3t": "3t × 3t",
    "6t": "6t × 6t",
    "1in-6t": "1 in × 6t",
    "dnv": "DNV-RP-F101",
}

_PIPE: dict[str, Any] = {"group": "Pipe", "stage": Stage.LINE}
_DATES: dict[str, Any] = {"group": "Dates", "stage": Stage.LINE}
_PRESSURE: dict[str, Any] = {"group": "Pressure", "stage": Stage.LINE}
_TOOL: dict[str, Any] = {"group": "Tool", "stage": Stage.LINE}
_STRENGTH: dict[str, Any] = {"group": "Strength", "stage": Stage.STRENGTH}
_GROWTH: dict[str, Any] = {"group": "Growth", "stage": Stage.GROWTH}
_PART_A: dict[str, Any] = _STRENGTH | {"only_for": ("method", "dnv-a")}
_HALF_LIFE: dict[str, Any] = _GROWTH | {"only_for": ("growth", "half-life")}
_RATE: dict[str, Any] = _GROWTH | {"only_for": ("growth", "rate")}
_POWER_LAW: dict[str, Any] = _GROWTH | {"only_for": ("growth", "power-law")}
_PROBABILITY: dict[str, Any] = {"group": "Probability", "stage": Stage.RELIABILITY}
_PLAN: dict[str, Any] = {"group": "Schedule", "stage": Stage.PLAN}
_LEVELS: dict[str, Any] = {"group": "Warning levels", "stage": Stage.PLAN, "bounds": (1e-8, 1.0)}

_pressure = partial(Number, quantity=Quantity.PRESSURE, bounds=(0.05, 70.0), default=None)
_stress = partial(Number, quantity=Quantity.STRESS, bounds=(100.0, 1200.0), default=None)
_Optional = Setting[float | None]


@dataclass(frozen=True, kw_only=True, eq=False)
class _GradeChoice(Choice[str | None]):
    def checked(self, value: Any, units: UnitSystem = UnitSystem.SI) -> Any:
        try:
            return grade(value).name
        except InputError as error:
            raise InputError(f"{self.label}: {error}") from None


# The date belongs to a run, not to the settings, but is asked for in the same way.
INSPECTION_DATE: Setting[datetime.date | None] = Date(
    label="Inspection date", default=None, option="--date", blank="today", **_DATES
)
INSPECTION_DATE.__set_name__(object, "date")


class Settings(SettingGroup):
    """The pipe, and how a line of it is assessed.

    >>> settings = Settings(od_mm=609.6, grade="L360")
    >>> settings.grade, settings.method, sorted(settings.given)
    ('X52', 'modified-b31g', ['grade', 'od_mm'])
    """

    # fmt: off
    od_mm: _Optional = Number(
        label="Outside diameter", default=None, quantity=Quantity.LENGTH, bounds=(30.0, 3000.0),
        option="--od", help="For rows where the listing gives none.", **_PIPE)
    wall_mm: _Optional = Number(
        label="Wall thickness", default=None, quantity=Quantity.WALL, bounds=(1.0, 100.0),
        option="--wall", help="For rows where the listing gives none.", **_PIPE)
    grade: Setting[str | None] = _GradeChoice(
        label="Grade", default=None, choices={name: name for name in GRADE_NAMES},
        option="--grade", help="API 5L. For rows where the listing gives no strength.", **_PIPE)
    grade_edition: Setting[str] = Choice(
        label="Grade table", default="mpa", choices=EDITIONS, option="--grade-edition",
        help="Which edition of API 5L gives a grade its strengths.", **_PIPE)
    smys_mpa: _Optional = _stress(
        label="SMYS", option="--smys", blank="from the grade",
        help="Specified minimum yield strength; wins over the grade.", **_PIPE)
    smts_mpa: _Optional = _stress(
        label="SMTS", option="--smts", blank="from the grade",
        help="Specified minimum tensile strength; wins over the grade.", **_PIPE)
    seam: Setting[str] = Choice(
        label="Seam type", default="unknown", choices=SEAM_TYPES, option="--seam",
        help="For rows where the listing gives none.", **_PIPE)
    location_class: Setting[str] = Choice(
        label="Location class", default="1", option="--location-class",
        choices={"1": "Class 1, or a liquid line", "2": "Class 2", "3": "Class 3", "4": "Class 4"},
        help="Gives the design factor, and selects the rules of 49 CFR 192.", **_PIPE)
    design_factor: _Optional = Number(
        label="Design factor", default=None, bounds=(0.1, 0.8), option="--design-factor",
        blank="from the class", help="Safe pressure is this times burst. Wins over the listing.",
        **_PIPE)

    built: Setting[datetime.date | None] = Date(
        label="Year built", default=None, year_alone=True, option="--built",
        blank="30 years before the inspection", help="A year, or a date.", **_DATES)
    assessed: Setting[datetime.date | None] = Date(
        label="Assess as of", default=None, option="--as-of", blank="the inspection date",
        help="Defects are grown to this date, and the schedule starts from it.", **_DATES)
    discovered: Setting[datetime.date | None] = Date(
        label="Date of discovery", default=None, option="--discovered",
        blank="the inspection date", help="The code's deadlines count from it.", **_DATES)

    maop_mpa: _Optional = _pressure(
        label="MAOP", option="--maop",
        help="Maximum allowable operating pressure, at the inlet. Wins over the listing.",
        **_PRESSURE)
    outlet_mpa: _Optional = _pressure(
        label="Outlet pressure", option="--outlet-pressure", blank="MAOP all along",
        help="The pressure then falls linearly from the MAOP at the inlet.", **_PRESSURE)
    density_kg_m3: _Optional = Number(
        label="Product density", default=None, quantity=Quantity.DENSITY, bounds=(0.5, 2500.0),
        option="--density", blank="no static head",
        help="Adds the static head that the elevations give.", **_PRESSURE)
    pressure_pct: Setting[float] = Number(
        label="Run at", default=100.0, quantity=Quantity.PERCENT, bounds=(5.0, 150.0),
        option="--pressure-percent", help="A what-if: this share of the stated pressure.",
        **_PRESSURE)

    depth_tolerance: Setting[Depth] = DepthSetting(
        label="Depth tolerance", default=Depth(10.0, relative=True), max_pct=50.0, max_mm=5.0,
        option="--depth-tolerance",
        help="In % of the wall (MFL), or a thickness (UT). For rows where the listing gives none.",
        **_TOOL)
    length_tolerance_mm: Setting[float] = Number(
        label="Length tolerance", default=10.0, quantity=Quantity.LENGTH, bounds=(0.0, 200.0),
        option="--length-tolerance", help="For rows where the listing gives none.", **_TOOL)
    tolerances: Setting[str] = Choice(
        label="Tolerances to use", default="listing", option="--tolerances",
        choices={"listing": "The listing's, where it has them", "given": "Yours, for every row"},
        help="Overrule the listing only where digs or the vendor bear that out.", **_TOOL)
    certainty_pct: Setting[float] = Number(
        label="Certainty of the tolerances", default=80.0, quantity=Quantity.PERCENT,
        bounds=(50.0, 99.9), option="--certainty", **_TOOL)

    method: Setting[str] = Choice(
        label="Method", default="modified-b31g", option="--method", choices=METHOD_NAMES,
        help="Gives the burst pressure, the safe pressure and the verdict.", **_STRENGTH)
    interaction: Setting[str] = Choice(
        label="Clusters", default="vendor", option="--interaction", group="Strength",
        choices={"vendor": "The vendor's own"} | INTERACTION_RULES, stage=Stage.PLAN,
        help="A rule also joins neighbours whose gaps, along × round the pipe, are within it.")
    safety_class: Setting[str] = Choice(
        label="DNV safety class", default="medium", option="--safety-class",
        choices={"low": "Low", "medium": "Medium", "high": "High", "very-high": "Very high"},
        **_PART_A)
    alpha_u: Setting[float] = Number(
        label="DNV material factor αu", default=0.96, bounds=(0.8, 1.0), option="--alpha-u",
        help="1.0 under supplementary requirement U.", **_PART_A)
    temperature_c: Setting[float] = Number(
        label="Temperature, °C", default=20.0, bounds=(-60.0, 250.0), option="--temperature",
        help="DNV Part A derates above 50 °C. The other methods say when it is past their limit.",
        **_STRENGTH)
    incidental_factor: Setting[float] = Number(
        label="DNV incidental factor", default=1.1, bounds=(1.0, 1.5), option="--incidental-factor",
        help="The safe pressure must cover this times the operating pressure.", **_PART_A)

    growth: Setting[str] = Choice(
        label="Growth model", default="half-life", option="--growth",
        choices={
            "half-life": "Size over half the line's age", "age": "Size over the line's age",
            "rate": "A stated rate", "power-law": "Power law",
        } | SEVERAL_RUNS, help="With several inspections, the default is bayes.", **_GROWTH)
    min_rate_mm_yr: Setting[float] = Number(
        label="Least depth rate", default=0.1, quantity=Quantity.RATE, bounds=(0.0, 5.0),
        option="--min-rate", **_HALF_LIFE,
        help="Size over age, a stated rate and the power law have none unless you give one.")
    rate_mm_yr: Setting[float] = Number(
        label="Stated depth rate", default=0.4, quantity=Quantity.RATE, bounds=(0.0, 5.0),
        option="--rate", **_RATE)
    length_rate_mm_yr: Setting[float] = Number(
        label="Stated length rate", default=0.0, quantity=Quantity.RATE, bounds=(0.0, 100.0),
        option="--length-rate", **_RATE)
    exponent: Setting[float] = Number(
        label="Exponent", default=0.78, bounds=(0.1, 2.0), option="--exponent",
        help="Size follows the defect's age to this power.", **_POWER_LAW)
    onset_years: Setting[float] = Number(
        label="Corrosion began after", default=3.0, quantity=Quantity.YEARS, bounds=(0.0, 100.0),
        option="--onset", help="Counted from construction.", **_POWER_LAW)
    growth_cov: Setting[float] = Number(
        label="CoV of growth", default=0.3, bounds=(0.0, 1.5), option="--growth-cov",
        help="Lognormal; depth and length share one factor.", **_GROWTH)
    recoats: Setting[str] = Choice(
        label="Under a recoat", default="stop", option="--recoats",
        choices={"stop": "External growth stops", "grow": "Growth goes on"},
        help="For defects between a recoat's start and end rows.", **_GROWTH)

    forecast_date: Setting[datetime.date | None] = Date(
        label="Forecast depths for", default=None, option="--forecast",
        help="Adds forecast.csv: what a tool would report on that date.", **_GROWTH)

    capacity: Setting[str] = Choice(
        label="Capacity", default="dnv-b", option="--capacity",
        choices={"dnv-b": "DNV-RP-F101", "pcorrc": "PCORRC", "shell-92": "Shell-92"},
        help="The burst pressure behind the probability of failure.", **_PROBABILITY)
    model_median: _Optional = Number(
        label="Model error, median", default=None, bounds=(0.5, 2.5), option="--model-median",
        blank="fitted to burst tests", help="Test over predicted; lognormal.", **_PROBABILITY)
    model_log_sd: _Optional = Number(
        label="Model error, log sd", default=None, bounds=(0.03, 0.6), option="--model-log-sd",
        blank="fitted to burst tests", **_PROBABILITY)
    wall_cov: Setting[float] = Number(
        label="CoV of the wall", default=0.03, bounds=(0.005, 0.12), option="--wall-cov",
        help="Normal, about the nominal wall.", **_PROBABILITY)
    strength_bias: Setting[float] = Number(
        label="Tensile strength over SMTS", default=1.09, bounds=(0.8, 1.5),
        option="--strength-bias", help="The mean; lognormal.", **_PROBABILITY)
    strength_cov: Setting[float] = Number(
        label="CoV of strength", default=0.03, bounds=(0.0, 0.2), option="--strength-cov",
        **_PROBABILITY)
    pressure_bias: Setting[float] = Number(
        label="Peak over stated pressure", default=1.05, bounds=(0.5, 1.5),
        option="--pressure-bias", help="The mean; Gumbel.", **_PROBABILITY)
    pressure_cov: Setting[float] = Number(
        label="CoV of pressure", default=0.03, bounds=(0.0, 0.2), option="--pressure-cov",
        **_PROBABILITY)

    interval_years: Setting[int] = Number(
        label="Next inspection after", default=5, quantity=Quantity.YEARS, whole=True,
        bounds=(1, HORIZON_YEARS), option="--interval", **_PLAN)
    target: Setting[float] = Number(
        label="Target probability", default=1e-3, bounds=(1e-8, 0.99), option="--target",
        help="A defect is repaired before it reaches this.", **_PLAN)
    target_basis: Setting[str] = Choice(
        label="The target is", default="annual", option="--target-basis",
        choices={"annual": "A probability per year", "cumulative": "A probability to date"},
        **_PLAN)
    coalescence: Setting[str] = Choice(
        label="Pits that fail if joined", default="auto", option="--coalescence",
        choices={
            "auto": "Review, if there are several runs", "review": "Review",
            "schedule": "Schedule a repair", "list": "Only list them",
        }, help="Close pits that as one defect pass ERF 1 before the next inspection.", **_PLAN)
    dig_gap_m: Setting[float] = Number(
        label="Join digs closer than", default=3.0, quantity=Quantity.DISTANCE, bounds=(0.0, 100.0),
        option="--dig-gap", help="Repairs on neighbouring joints in one year share a dig.", **_PLAN)
    segment_m: Setting[float] = Number(
        label="Segment length", default=500.0, quantity=Quantity.DISTANCE, bounds=(10.0, 100_000.0),
        option="--segment", **_PLAN)

    guarded_from: Setting[float] = Number(
        label="Guarded (blue) from", default=1e-4, option="--guarded-from", **_LEVELS)
    elevated_from: Setting[float] = Number(
        label="Elevated (orange) from", default=1e-3, option="--elevated-from", **_LEVELS)
    high_from: Setting[float] = Number(
        label="High (pink) from", default=1e-2, option="--high-from", **_LEVELS)
    severe_from: Setting[float] = Number(
        label="Severe (red) from", default=1e-1, option="--severe-from", **_LEVELS)
    # fmt: on

    def _check_together(self) -> None:
        if self.od_mm and self.wall_mm and self.wall_mm > self.od_mm / 4:
            raise InputError(
                f"A wall of {self.wall_mm:g} mm is more than a quarter of the {self.od_mm:g} mm "
                "diameter. Check both, and their units."
            )
        smys = self.stated_smys_mpa
        if smys and self.smts_mpa and self.smts_mpa < smys:
            raise InputError(
                f"SMTS of {self.smts_mpa:g} MPa is below the SMYS of {smys:g} MPa. Check both."
            )
        if list(self.warning_thresholds) != sorted(set(self.warning_thresholds)):
            raise InputError(
                "The warning levels must rise from guarded to elevated, high and severe."
            )

    def matters(self, key: str) -> bool:
        """The least rate holds for every model of several runs too, and for any if it is given."""
        holds = key == "min_rate_mm_yr" and (self.growth in SEVERAL_RUNS or key in self.given)
        return holds or super().matters(key)

    @property
    def stated_smys_mpa(self) -> float | None:
        of_grade = grade(self.grade, self.grade_edition).smys_mpa if self.grade else None
        return self.smys_mpa or of_grade

    @property
    def warning_thresholds(self) -> tuple[float, ...]:
        return (self.guarded_from, self.elevated_from, self.high_from, self.severe_from)

    def up_to(self, stage: Stage) -> dict[str, Any]:
        """The given values that can affect a stage's result."""
        return {key: value for key, value in self.given.items() if DECLARED[key].stage <= stage}


DECLARED: Mapping[str, Setting[Any]] = Settings.declared
