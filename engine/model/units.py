"""Units at the edges: reading what users type, and showing numbers in their system."""

import math
import re
from dataclasses import dataclass
from enum import Enum, StrEnum
from typing import Any

from engine.model.errors import InputError

MM_PER_IN = 25.4
MPA_PER_PSI = 0.006894757293168361


class Quantity(Enum):
    NUMBER = "number"
    PERCENT = "percentage"
    LENGTH = "length"
    WALL = "thickness"
    DISTANCE = "distance"
    PRESSURE = "pressure"
    STRESS = "stress"
    RATE = "growth rate"
    YEARS = "time"
    DENSITY = "density"
    PER_DISTANCE = "frequency"
    FORCE = "force"
    MOMENT = "moment"
    ENERGY = "energy"
    TOUGHNESS = "toughness"


_MM = {"mm": 1.0, "cm": 10.0, "m": 1e3, "km": 1e6, "in": MM_PER_IN, "mil": MM_PER_IN / 1e3}
_MM |= {"ft": 12 * MM_PER_IN, "mi": 63_360 * MM_PER_IN}
_MPA = {"MPa": 1.0, "kPa": 1e-3, "bar": 0.1, "psi": MPA_PER_PSI, "ksi": 1e3 * MPA_PER_PSI}
_MPA |= {"kgf/cm2": 0.0980665}

# Each unit's size in the engine's unit, which stands first.
_FACTORS: dict[Quantity, dict[str, float]] = {
    Quantity.NUMBER: {"": 1.0},
    Quantity.PERCENT: {"%": 1.0},
    Quantity.LENGTH: _MM,
    Quantity.WALL: _MM,
    Quantity.DISTANCE: {"m": 1.0} | {name: mm / 1e3 for name, mm in _MM.items()},
    Quantity.PRESSURE: _MPA,
    Quantity.STRESS: _MPA,
    Quantity.RATE: {"mm/yr": 1.0, "mil/yr": _MM["mil"], "in/yr": MM_PER_IN},
    Quantity.YEARS: {"years": 1.0},
    Quantity.DENSITY: {"kg/m3": 1.0, "lb/ft3": 16.018463},
    Quantity.PER_DISTANCE: {"per km": 1.0, "per mile": 1e6 / _MM["mi"]},
    Quantity.FORCE: {"kN": 1.0, "N": 1e-3, "MN": 1e3, "kip": 4.4482216153, "lbf": 4.4482216153e-3},
    Quantity.MOMENT: {"kNm": 1.0, "Nm": 1e-3, "kip-ft": 1.3558179483, "lbf-ft": 1.3558179483e-3},
    Quantity.ENERGY: {"J": 1.0, "ft-lbf": 1.3558179483, "ft-lb": 1.3558179483},
    Quantity.TOUGHNESS: {"MPa√m": 1.0, "ksi√in": 1.0988434941, "N/mm^1.5": 1000**-0.5},
}
_SPELLINGS = {
    '"': "in", "inch": "in", "inches": "in", "mils": "mil", "feet": "ft", "foot": "ft", "'": "ft",
    "mile": "mi", "miles": "mi", "psig": "psi", "barg": "bar", "n/mm2": "mpa", "kg/cm2": "kgf/cm2",
    "mpy": "mil/yr", "mm/y": "mm/yr", "mm/a": "mm/yr", "mm/year": "mm/yr", "year": "years",
    "yr": "years", "y": "years", "ftlb": "ft-lb", "ft lb": "ft-lb", "ft.lb": "ft-lb",
    "ftlbf": "ft-lb", "mpa √m": "mpa√m", "ksi √in": "ksi√in", "mpa.m^0.5": "mpa√m",
    "ksi.in^0.5": "ksi√in",
}  # fmt: skip
_TYPED = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)")


def unit_factor(unit: str, quantity: Quantity) -> float | None:
    """A unit's size in the engine's unit, or None if it does not measure this quantity.

    >>> unit_factor("in.", Quantity.LENGTH), unit_factor("psi", Quantity.LENGTH)
    (25.4, None)
    """
    name = unit.strip().rstrip(".").lower().replace("²", "2").replace("³", "3")
    name = _SPELLINGS.get(name, name)
    return next((f for known, f in _FACTORS[quantity].items() if known.lower() == name), None)


def parse_quantity(text: str, quantity: Quantity, bare_unit: str | None = None) -> float:
    """A typed value in the engine's unit. A bare number is in bare_unit, or else the engine's.

    >>> parse_quantity("0,5 in", Quantity.LENGTH), parse_quantity("64bar", Quantity.PRESSURE)
    (12.7, 6.4)
    """
    match = _TYPED.fullmatch(text.strip().replace("−", "-"))
    if match is None:
        raise InputError(f"'{text}' is not a number. Type one such as 9.5.")
    unit = match[2] or bare_unit
    factor = unit_factor(unit, quantity) if unit else 1.0
    if factor is None:
        known = ", ".join(_FACTORS[quantity])
        cure = f"Use one of: {known}." if known else "Type the number alone."
        raise InputError(f"'{text}': '{unit}' is no unit of {quantity.value}. {cure}")
    return _number(match[1]) * factor


def _number(digits: str) -> float:
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"'{digits}' can be read in two ways. "
            f"Type {digits.replace(',', '')} or {digits.replace(',', '.')}."
        )
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"'{digits}' is not a number. Type it without thousands separators.")
    return value


@dataclass(frozen=True)
class Depth:
    """A depth or its tolerance, stated either in mm or in percent of the wall."""

    value: float
    relative: bool

    @classmethod
    def parse(cls, text: str, bare_unit: str | None = None) -> "Depth":
        if text.strip().endswith("%") or (bare_unit == "%" and text.strip()[-1:].isdigit()):
            return cls(parse_quantity(text, Quantity.PERCENT), True)
        return cls(parse_quantity(text, Quantity.WALL, bare_unit), False)

    def mm(self, wall_mm: Any) -> Any:
        return self.value / 100 * wall_mm if self.relative else self.value


# The unit and decimals that each system shows: SI, then US customary.
_SHOWN: dict[Quantity, tuple[tuple[str, int], tuple[str, int]]] = {
    Quantity.NUMBER: (("", 2), ("", 2)),
    Quantity.PERCENT: (("%", 0), ("%", 0)),
    Quantity.LENGTH: (("mm", 0), ("in", 1)),
    Quantity.WALL: (("mm", 2), ("in", 3)),
    Quantity.DISTANCE: (("m", 2), ("ft", 1)),
    Quantity.PRESSURE: (("MPa", 2), ("psi", 0)),
    Quantity.STRESS: (("MPa", 1), ("psi", 0)),
    Quantity.RATE: (("mm/yr", 2), ("mil/yr", 1)),
    Quantity.YEARS: (("years", 1), ("years", 1)),
    Quantity.DENSITY: (("kg/m3", 0), ("lb/ft3", 1)),
    Quantity.PER_DISTANCE: (("per km", 4), ("per mile", 4)),
    Quantity.FORCE: (("kN", 0), ("kip", 1)),
    Quantity.MOMENT: (("kNm", 1), ("kip-ft", 1)),
    Quantity.ENERGY: (("J", 1), ("ft-lbf", 1)),
    Quantity.TOUGHNESS: (("MPa√m", 0), ("ksi√in", 0)),
}


class UnitSystem(StrEnum):
    SI = "si"
    BAR = "bar"
    US = "us"

    def _shown(self, quantity: Quantity) -> tuple[str, int]:
        if self is UnitSystem.BAR and quantity is Quantity.PRESSURE:
            return "bar", 1
        return _SHOWN[quantity][self is UnitSystem.US]

    def unit(self, quantity: Quantity) -> str:
        return self._shown(quantity)[0]

    def decimals(self, quantity: Quantity) -> int:
        return self._shown(quantity)[1]

    def convert(self, value: Any, quantity: Quantity) -> Any:
        """A number or an array, from the engine's unit to this system's."""
        return value / _FACTORS[quantity][self.unit(quantity)]

    def number(self, value: float, quantity: Quantity) -> str:
        """The figure alone, for a column whose header has the unit. A missing value is a dash."""
        if not math.isfinite(value):
            return "–"
        return f"{self.convert(value, quantity):.{self.decimals(quantity)}f}"

    def text(self, value: float, quantity: Quantity) -> str:
        """
        >>> UnitSystem.US.text(7.067, Quantity.PRESSURE)
        '1025 psi'
        """
        if not math.isfinite(value):
            return "–"
        return f"{self.number(value, quantity)} {self.unit(quantity)}".strip()

    def at_most(self, value: float, quantity: Quantity) -> float:
        """A limit rounded down to the digits that are shown, so that they are themselves safe."""
        step = _FACTORS[quantity][self.unit(quantity)] / 10 ** self.decimals(quantity)
        return math.floor(value / step + 1e-9) * step if math.isfinite(value) else value

    def exact(self, value: float, quantity: Quantity) -> str:
        """An input, with as many digits as it needs."""
        return f"{self.convert(value, quantity):.6g} {self.unit(quantity)}".strip()

    def header(self, label: str, quantity: Quantity) -> str:
        unit = self.unit(quantity)
        return f"{label} ({unit})" if unit else label


def clock_text(hours: float) -> str:
    """
    >>> clock_text(0.5), clock_text(7.4167), clock_text(float("nan"))
    ('12:30', '7:25', '')
    """
    if not math.isfinite(hours):
        return ""
    hour, minute = divmod(round(hours * 60) % 720, 60)
    return f"{hour or 12}:{minute:02d}"


def probability_text(probability: float) -> str:
    """Two digits; the fast path is not validated below 1e-8, so it shows none there.

    >>> [probability_text(p) for p in (0.25, 3.14e-5, 1e-12, 0.9999)]
    ['0.25', '3.1e-5', '< 1e-8', '> 0.99']
    """
    if not math.isfinite(probability):
        return "–"
    if probability < 1e-8:
        return "< 1e-8"
    if 0.99 < probability <= 1:
        return "> 0.99"
    return two_digits(probability)


def two_digits(value: float) -> str:
    """
    >>> [two_digits(v) for v in (123.4, 2.0, 0.0314, 0.00314, 0)]
    ['123', '2.0', '0.031', '3.1e-3', '0']
    """
    if not math.isfinite(value):
        return "–"
    if value >= 9.95 or value == 0:
        return f"{value:.0f}"
    return f"{value:#.2g}" if value >= 0.01 else f"{value:.1e}".replace("e-0", "e-")
