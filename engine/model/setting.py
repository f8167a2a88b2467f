"""What a setting is. Forms, command-line options and reports all derive from this declaration."""

import datetime
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from functools import partial
from types import MappingProxyType
from typing import Any, ClassVar, Generic, Self, TypeVar, overload

from engine.model.errors import InputError
from engine.model.units import Depth, Quantity, UnitSystem, parse_quantity

T = TypeVar("T", covariant=True)


class Stage(IntEnum):
    """The steps of an assessment, in order. A setting affects its own stage and the later ones."""

    LINE = 1
    GROWTH = 2
    RELIABILITY = 3
    STRENGTH = 4
    PLAN = 5


class Origin(StrEnum):
    FILE = "file"
    USER = "user"
    ASSUMED = "assumed"
    CALIBRATED = "calibrated"


@dataclass(frozen=True)
class Input:
    """A value as it was used, and where it came from."""

    key: str
    label: str
    text: str
    origin: Origin


@dataclass(frozen=True, kw_only=True, eq=False)
class Setting(Generic[T]):
    """On a class it reads as the declaration; on an instance, as the value or the default."""

    label: str
    default: T
    option: str
    group: str
    stage: Stage = Stage.STRENGTH
    help: str = ""
    blank: str = ""
    """What holds when there is neither a value nor a default."""
    only_for: tuple[str, str] | None = None
    """The key of another setting, and the value that it must have for this one to matter."""
    key: str = field(default="", init=False)

    def __set_name__(self, owner: type, name: str) -> None:
        object.__setattr__(self, "key", name)

    @overload
    def __get__(self, instance: None, owner: type) -> "Setting[T]": ...
    @overload
    def __get__(self, instance: object, owner: type) -> T: ...
    def __get__(self, instance: Any, owner: type) -> Any:
        return self if instance is None else instance.given.get(self.key, self.default)

    def parse(self, text: str, units: UnitSystem = UnitSystem.SI) -> Any:
        """A typed value, checked. A bare number is in the given system's unit."""
        try:
            value = self._parse(text.strip(), units)
        except InputError as error:
            raise InputError(f"{self.label}: {error}") from None
        return self.checked(value, units)

    def checked(self, value: Any, units: UnitSystem = UnitSystem.SI) -> Any:
        return value

    def text(self, value: Any, units: UnitSystem = UnitSystem.SI) -> str:
        """The value for display, in a form that parse reads back."""
        return str(value)

    def default_text(self, units: UnitSystem = UnitSystem.SI) -> str:
        """What holds when it is not given. A default that was converted keeps three digits."""
        text = self.blank if self.default is None else self.text(self.default, units)
        return re.sub(r"\d+\.\d{4,}", lambda digits: f"{float(digits[0]):.3g}", text)

    def _parse(self, text: str, units: UnitSystem) -> Any:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True, eq=False)
class Number(Setting[T]):
    quantity: Quantity = Quantity.NUMBER
    bounds: tuple[float, float]
    whole: bool = False

    def _parse(self, text: str, units: UnitSystem) -> float:
        return parse_quantity(text, self.quantity, units.unit(self.quantity))

    def checked(self, value: Any, units: UnitSystem = UnitSystem.SI) -> Any:
        low, high = self.bounds
        if not low <= value <= high:
            has_unit = self.quantity not in (Quantity.NUMBER, Quantity.PERCENT, Quantity.YEARS)
            raise InputError(
                f"{self.label}: {self.text(value, units)} is outside {self.text(low, units)} to "
                f"{self.text(high, units)}. "
                + ("Check the value, and type its unit after it." if has_unit else "Correct it.")
            )
        if self.whole and value != math.floor(value):
            raise InputError(f"{self.label}: {value:g} is not a whole number.")
        return int(value) if self.whole else float(value)

    def text(self, value: Any, units: UnitSystem = UnitSystem.SI) -> str:
        if self.whole and self.quantity is Quantity.NUMBER:
            return f"{value:.0f}"
        return units.exact(value, self.quantity)


@dataclass(frozen=True, kw_only=True, eq=False)
class DepthSetting(Setting[T]):
    max_pct: float
    max_mm: float

    def _parse(self, text: str, units: UnitSystem) -> Depth:
        return Depth.parse(text, units.unit(Quantity.WALL))

    def checked(self, value: Any, units: UnitSystem = UnitSystem.SI) -> Any:
        if not 0 <= value.value <= (self.max_pct if value.relative else self.max_mm):
            raise InputError(
                f"{self.label}: {self.text(value, units)} is outside 0 to {self.max_pct:g} % or "
                f"{units.exact(self.max_mm, Quantity.WALL)}. Write % after a share of the wall."
            )
        return value

    def text(self, value: Any, units: UnitSystem = UnitSystem.SI) -> str:
        return units.exact(value.value, Quantity.PERCENT if value.relative else Quantity.WALL)


@dataclass(frozen=True, kw_only=True, eq=False)
class Choice(Setting[T]):
    choices: Mapping[str, str]
    """Each id, and its name in words."""

    def _parse(self, text: str, units: UnitSystem) -> str:
        return next((key for key in self.choices if key.lower() == text.lower()), text)

    def checked(self, value: Any, units: UnitSystem = UnitSystem.SI) -> Any:
        if value not in self.choices:
            raise InputError(f"{self.label}: '{value}' is not one of {', '.join(self.choices)}.")
        return value

    def text(self, value: Any, units: UnitSystem = UnitSystem.SI) -> str:
        return self.choices[value]


@dataclass(frozen=True, kw_only=True, eq=False)
class Date(Setting[T]):
    year_alone: bool = False
    """Whether a bare year will do. It means that year's last day: the youngest the line can be."""

    def _parse(self, text: str, units: UnitSystem) -> datetime.date:
        iso = f"{text}-12-31" if self.year_alone and re.fullmatch(r"\d{4}", text) else text
        try:
            return datetime.date.fromisoformat(iso)
        except ValueError:
            raise InputError(
                f"'{text}' is not a date. Write year-month-day, as in 2022-02-23."
            ) from None

    def checked(self, value: Any, units: UnitSystem = UnitSystem.SI) -> Any:
        if not 1860 <= value.year <= 2200:
            raise InputError(f"{self.label}: {value} is not between 1860 and 2200.")
        return value


class SettingGroup:
    """The values that the user gave for the settings that a subclass declares. Immutable.

    Any other reads as its default.
    """

    declared: ClassVar[Mapping[str, Setting[Any]]]
    given: Mapping[str, Any]

    def __init_subclass__(cls) -> None:
        found = {key: value for key, value in vars(cls).items() if isinstance(value, Setting)}
        cls.declared = MappingProxyType(found)

    def __init__(self, **given: Any) -> None:
        """None stands for a value that is not given."""
        if unknown := set(given) - set(self.declared):
            raise TypeError(f"not settings: {sorted(unknown)}")
        values = {key: self.declared[key].checked(v) for key, v in given.items() if v is not None}
        object.__setattr__(self, "given", MappingProxyType(values))
        self._check_together()

    def _check_together(self) -> None:
        """Raise InputError where values that are each possible cannot go together."""

    def replace(self, **changes: Any) -> Self:
        return type(self)(**{**self.given, **changes})

    def matters(self, key: str) -> bool:
        condition = self.declared[key].only_for
        return condition is None or getattr(self, condition[0]) == condition[1]

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("Settings are immutable: use replace().")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.given == other.given

    def __hash__(self) -> int:
        return hash(frozenset(self.given.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **self.given), ()

    def __repr__(self) -> str:
        values = ", ".join(f"{key}={value!r}" for key, value in self.given.items())
        return f"{type(self).__name__}({values})"
