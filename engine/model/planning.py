"""What the user gives for planning by risk. docs/plan-method.md gives the defaults' sources."""

import calendar
import datetime
import math
import re
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from typing import Any

from engine.model.errors import InputError
from engine.model.setting import Choice, Date, Number, Setting, SettingGroup, Stage
from engine.model.settings import HORIZON_YEARS
from engine.model.units import Quantity, UnitSystem

LONGEST_INTERVAL_YEARS = 15
CONSEQUENCE_CLASSES = ("A", "B", "C", "D")
SERVICES = {
    "gas": "Natural gas: class B",
    "liquid": "Oil or product: class B",
    "water": "Water: class C",
    "utility": "Dead leg or utility: class D",
}
SAFETY_CLASS_TARGETS = {"low": 1e-3, "medium": 1e-4, "high": 1e-5, "very-high": 1e-6}
"""DNV's annual probabilities, from memory and unconfirmed."""
_MONTHS = {str(number): calendar.month_name[number] for number in range(1, 13)}
_SUFFIXES = {"k": 1e3, "m": 1e6, "million": 1e6, "bn": 1e9}


@dataclass(frozen=True, kw_only=True, eq=False)
class Money(Number[Any]):
    """An amount in the plan's currency, which may be typed as 350k, 1.5M or 2 000 000.

    >>> PlanSettings.dig_cost.parse("1.5M"), PlanSettings.dig_cost.text(115e3)
    (1500000.0, '115 000')
    """

    bounds: tuple[float, float] = (0.0, 1e15)

    def _parse(self, text: str, units: UnitSystem) -> float:
        digits = "".join(text.lower().split())
        suffix = next((each for each in _SUFFIXES if digits.endswith(each)), "")
        digits = digits.removesuffix(suffix)
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
            raise InputError(
                f"'{text}' can be read in two ways. Type it with spaces between the thousands, "
                "or as in 115k or 1.5M."
            )
        if re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?", digits):
            digits = digits.replace(",", "")
        return super()._parse(digits or text, units) * _SUFFIXES.get(suffix, 1.0)

    def text(self, value: Any, units: UnitSystem = UnitSystem.SI) -> str:
        return f"{value:,.2f}".removesuffix(".00").replace(",", " ")


@dataclass(frozen=True, kw_only=True, eq=False)
class _Currency(Setting[str]):
    def _parse(self, text: str, units: UnitSystem) -> str:
        return text

    def checked(self, value: Any, units: UnitSystem = UnitSystem.SI) -> Any:
        if not 0 < len(value) <= 8 or not value.isprintable():
            raise InputError(f"{self.label}: '{value}' is no short name or sign, such as EUR.")
        return value


_CONSEQUENCE: dict[str, Any] = {"group": "Consequence", "stage": Stage.PLAN}
_COSTS: dict[str, Any] = {"group": "Costs", "stage": Stage.PLAN}
_TARGET: dict[str, Any] = {"group": "Target", "stage": Stage.PLAN}
_LIMITS: dict[str, Any] = {"group": "Limits", "stage": Stage.PLAN}
_RISK: dict[str, Any] = {"group": "Unseen defects and credit", "stage": Stage.RELIABILITY}
_leak = partial(Money, default=None, blank="as a rupture", **_CONSEQUENCE)
_days = partial(Number, bounds=(0.0, 365.0), **_COSTS)
_Optional = Setting[float | None]


class PlanSettings(SettingGroup):
    """Costs, targets and limits. None of them changes a verdict."""

    # fmt: off
    service: Setting[str] = Choice(
        label="Service", default="gas", choices=SERVICES, option="--service",
        help="Gives the class wherever no stretch or place does.", **_CONSEQUENCE)
    rupture_cost_a: Setting[float] = Money(
        label="Rupture, class A", default=150e6, option="--rupture-cost-a", **_CONSEQUENCE)
    rupture_cost_b: Setting[float] = Money(
        label="Rupture, class B", default=50e6, option="--rupture-cost-b", **_CONSEQUENCE)
    rupture_cost_c: Setting[float] = Money(
        label="Rupture, class C", default=15e6, option="--rupture-cost-c", **_CONSEQUENCE)
    rupture_cost_d: Setting[float] = Money(
        label="Rupture, class D", default=3e6, option="--rupture-cost-d", **_CONSEQUENCE)
    leak_cost_a: _Optional = _leak(label="Leak, class A", option="--leak-cost-a")
    leak_cost_b: _Optional = _leak(label="Leak, class B", option="--leak-cost-b")
    leak_cost_c: _Optional = _leak(label="Leak, class C", option="--leak-cost-c")
    leak_cost_d: _Optional = _leak(label="Leak, class D", option="--leak-cost-d")

    currency: Setting[str] = _Currency(
        label="Currency", default="USD", option="--currency",
        help="A name only: nothing is converted.", **_COSTS)
    inspection_cost: Setting[float] = Money(
        label="One inspection", default=350e3, option="--inspection-cost", **_COSTS)
    dig_cost: Setting[float] = Money(
        label="Dig and repair, per joint", default=115e3, option="--dig-cost", **_COSTS)
    mobilisation_cost: Setting[float] = Money(
        label="Mobilisation", default=250e3, option="--mobilisation-cost",
        help="Paid once in each year that has digs, which share it.", **_COSTS)
    replacement_cost_per_m: Setting[float] = Money(
        label="New pipe, per metre", default=3300.0, option="--replacement-cost", **_COSTS)
    production_per_day: Setting[float] = Money(
        label="A day's production", default=400e3, option="--production-value",
        help="Lost in a shutdown, and in proportion when the pressure is lowered.", **_COSTS)
    inspection_days: Setting[float] = _days(
        label="Days shut down to inspect", default=0.5, option="--inspection-days")
    repair_days: Setting[float] = _days(
        label="Days shut down to repair", default=5.0, option="--repair-days",
        help="Once in each year that has digs. Zero if you repair in service.")
    discount_pct: Setting[float] = Number(
        label="Discount rate", default=2.0, quantity=Quantity.PERCENT, bounds=(0.0, 30.0),
        option="--discount", **_COSTS)
    horizon_years: Setting[int] = Number(
        label="Compare costs over", default=20, quantity=Quantity.YEARS, whole=True,
        bounds=(3, HORIZON_YEARS), option="--horizon", **_COSTS)

    line_target: Setting[float] = Number(
        label="Probability per km and year", default=1e-3, bounds=(1e-8, 0.99),
        option="--line-target", only_for=("line_safety_class", "none"),
        help="Always per kilometre. Each defect has its own target too, in Settings.", **_TARGET)
    line_safety_class: Setting[str] = Choice(
        label="Or a DNV safety class", default="none", option="--line-safety-class",
        choices={"none": "None", "low": "Low: 1e-3", "medium": "Medium: 1e-4",
                 "high": "High: 1e-5", "very-high": "Very high: 1e-6"},
        help="Its probability then holds for each km and year.", **_TARGET)
    target_scope: Setting[str] = Choice(
        label="It holds for", default="line", option="--target-scope",
        choices={"line": "The line as a whole", "segment": "Every segment"}, **_TARGET)
    usual_interval_years: Setting[int] = Number(
        label="Compare with inspecting every", default=5, quantity=Quantity.YEARS, whole=True,
        bounds=(1, LONGEST_INTERVAL_YEARS), option="--usual-interval",
        help="The interval of the deterministic plan.", **_TARGET)

    yearly_budget: _Optional = Money(
        label="Yearly repair budget", default=None, blank="no limit", option="--budget",
        help="For digs and their mobilisation.", **_LIMITS)
    yearly_digs: Setting[int | None] = Number(
        label="Most digs a year", default=None, blank="no limit", whole=True, bounds=(0, 10**6),
        option="--max-digs", help="Each joint that is opened counts as one.", **_LIMITS)
    lead_months: Setting[int] = Number(
        label="Lead time, months", default=0, whole=True, bounds=(0, 24), option="--lead-months",
        help="From the assessment date to the first dig that is not urgent.", **_LIMITS)
    season_from: Setting[str] = Choice(
        label="Digging season from", default="1", choices=_MONTHS, option="--season-from",
        **_LIMITS)
    season_to: Setting[str] = Choice(
        label="Digging season to", default="12", choices=_MONTHS, option="--season-to", **_LIMITS)

    detected_pct: Setting[float] = Number(
        label="90 % detected at", default=10.0, quantity=Quantity.PERCENT, bounds=(0.0, 60.0),
        option="--detection-depth",
        help="The depth that the tool finds nine times in ten. Zero: it misses nothing.", **_RISK)
    new_defects_pct: Setting[float] = Number(
        label="New defects start at", default=100.0, quantity=Quantity.PERCENT,
        bounds=(0.0, 1000.0), option="--new-defects",
        help="Of the pace so far: the listed defects over the line's age.", **_RISK)
    credit: Setting[str] = Choice(
        label="Take credit for", default="none", option="--credit",
        choices={"none": "Nothing", "hydrotest": "A survived hydrotest",
                 "operation": "A survived operating pressure"}, **_RISK)
    survived_mpa: _Optional = Number(
        label="Survived pressure", default=None, quantity=Quantity.PRESSURE, bounds=(0.05, 100.0),
        option="--survived",
        help="Of a hydrotest, the lowest along the line. In operation, at the inlet.", **_RISK)
    survived_on: Setting[datetime.date | None] = Date(
        label="Survived on", default=None, option="--survived-on", **_RISK)
    # fmt: on

    def _check_together(self) -> None:
        stated = self.survived_mpa, self.survived_on
        if self.credit != "none" and None in stated:
            raise InputError(
                "Credit needs the pressure that the line survived, and the date "
                "(--survived, --survived-on)."
            )

    def matters(self, key: str) -> bool:
        return self.credit != "none" if key.startswith("survived") else super().matters(key)

    @property
    def target_per_km(self) -> float:
        return SAFETY_CLASS_TARGETS.get(self.line_safety_class, self.line_target)

    @property
    def service_class(self) -> str:
        return SERVICES[self.service][-1]

    def failure_costs(self, consequence_class: str) -> tuple[float, float]:
        """Of a leak, and of a rupture."""
        letter = consequence_class.lower()
        leak, rupture = (getattr(self, f"{kind}_cost_{letter}") for kind in ("leak", "rupture"))
        return rupture if leak is None else leak, rupture


def _check_span(name: str, from_m: float, to_m: float) -> None:
    if not (math.isfinite(from_m) and math.isfinite(to_m) and from_m < to_m):
        raise InputError(f"{name} must end after it starts. Correct either distance.")


def _check_class(name: str, consequence_class: str) -> None:
    if consequence_class not in CONSEQUENCE_CLASSES:
        raise InputError(f"{name}: '{consequence_class}' is no class. Give A, B, C or D.")


@dataclass(frozen=True)
class Stretch:
    """A length of line whose class the user states. It wins over the service and the places."""

    from_m: float
    to_m: float
    consequence_class: str
    name: str = ""
    dig_cost: float | None = None
    """Per joint, where digging costs otherwise than along the rest of the line."""

    def __post_init__(self) -> None:
        _check_span(self.name or "A stretch", self.from_m, self.to_m)
        _check_class(self.name or "A stretch", self.consequence_class)
        if self.dig_cost is not None and not 0 <= self.dig_cost < math.inf:
            raise InputError(f"{self.name or 'A stretch'}: the cost of a dig cannot be negative.")


@dataclass(frozen=True)
class Place:
    """A platform, houses or the like, which raises the class of the pipe within its reach.

    It lies beside a distance along the line, or at a latitude and longitude.
    """

    name: str
    consequence_class: str = "A"
    distance_m: float | None = None
    offset_m: float = 0.0
    """From the line, at that distance."""
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    radius_m: float | None = None
    """Its reach. For gas, the potential impact radius if none is given."""

    def __post_init__(self) -> None:
        name, north, east = self.name or "A place", self.latitude_deg, self.longitude_deg
        _check_class(name, self.consequence_class)
        if (north is None) != (east is None) or (north is None) == (self.distance_m is None):
            raise InputError(f"{name}: give either a distance, or a latitude and a longitude.")
        if not (abs(north or 0) <= 90 and abs(east or 0) <= 180):
            raise InputError(f"{name}: {north}, {east} is no latitude and longitude in degrees.")
        if not math.isfinite((self.distance_m or 0) + self.offset_m):
            raise InputError(f"{name}: its distance and offset must be numbers.")
        if self.radius_m is not None and not 0 < self.radius_m < math.inf:
            raise InputError(f"{name}: the radius must be more than zero.")


@dataclass(frozen=True)
class Replacement:
    """A length of line that is to be replaced by new pipe."""

    from_m: float
    to_m: float
    year: int
    """The calendar year."""

    def __post_init__(self) -> None:
        _check_span("A replacement", self.from_m, self.to_m)


@dataclass(frozen=True)
class Scenario:
    """A what-if. Each figure is a percentage of what the project has."""

    name: str
    rate_pct: float = 100.0
    consequence_pct: float = 100.0
    tolerance_pct: float = 100.0
    pressure_pct: float = 100.0

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("Give the scenario a name.")
        for label, value, low, high in (
            ("rate", self.rate_pct, 0, 1000),
            ("consequence", self.consequence_pct, 0, 10_000),
            ("tolerance", self.tolerance_pct, 10, 300),
            ("pressure", self.pressure_pct, 10, 150),
        ):
            if not low <= value <= high:
                raise InputError(
                    f"{self.name}: a {label} of {value:g} % is outside {low} to {high} %. "
                    "100 % is the project's own."
                )


STANDARD_SCENARIOS = (
    Scenario("Growth 20 % slower", rate_pct=80.0),
    Scenario("Growth 20 % faster", rate_pct=120.0),
    Scenario("Consequence 50 % lower", consequence_pct=50.0),
    Scenario("Consequence 50 % higher", consequence_pct=150.0),
    Scenario("Tool tolerance halved", tolerance_pct=50.0),
    Scenario("Tool tolerance 50 % wider", tolerance_pct=150.0),
    Scenario("Pressure 10 % lower", pressure_pct=90.0),
)


class Why(StrEnum):
    """Why a plan has a repair in another year than that in which it falls due."""

    RISK = "risk"
    LINE_TARGET = "line-target"
    CAMPAIGN = "campaign"
    YEARLY_LIMIT = "yearly-limit"
    SEASON = "season"
    REPLACED = "replaced"
    WAITS = "waits"
    """For the lead time or the season. It and the next are the only ones that put a repair off."""
    OVER_LIMIT = "over-limit"


@dataclass(frozen=True)
class AdoptedPlan:
    """The years of a plan that the user made the schedule. The three tuples run in step."""

    recorded: datetime.date
    inspected: datetime.date
    """Of the run that it was made for. It lapses with the next."""
    anomaly_ids: tuple[int, ...] = field(default=(), repr=False)
    years: tuple[int, ...] = field(default=(), repr=False)
    """From the inspection."""
    reasons: tuple[Why, ...] = field(default=(), repr=False)
    earlier_interval_years: int | None = None
    """What the user had set before any plan took its place."""

    def __post_init__(self) -> None:
        if not len(self.anomaly_ids) == len(self.years) == len(self.reasons):
            raise ValueError("each repair of a plan has an id, a year and a reason")


@dataclass(frozen=True)
class Planning:
    settings: PlanSettings = field(default_factory=PlanSettings)
    stretches: tuple[Stretch, ...] = ()
    places: tuple[Place, ...] = ()
    replacements: tuple[Replacement, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    """The user's own, beside the standard ones."""
    adopted: AdoptedPlan | None = None
    """All of this that bears on the line's assessment."""
