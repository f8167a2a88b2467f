"""The model as plain JSON values and back, led by its type hints. A file never names a class."""

import dataclasses
import datetime
import enum
import math
import numbers
import sys
from collections.abc import Callable, Mapping
from types import MappingProxyType, NoneType
from typing import Any, Literal, Union

import numpy as np
import pandas as pd

from engine.model.errors import InputError
from engine.model.progress import Cancelled
from engine.model.setting import SettingGroup
from engine.storage import _members
from engine.storage._hints import blank_table, is_a, members, parts, required

_NOT_FINITE = {"NaN": math.nan, "Infinity": math.inf, "-Infinity": -math.inf}
_ACCEPTED: dict[Any, Any] = {
    bool: bool | np.bool_,
    int: numbers.Integral,
    float: numbers.Real,
    tuple: tuple | list,
}


class Unreadable(Exception):
    """The content is not what the model's hints describe."""

    def __init__(self, problem: str, is_unknown: bool = False) -> None:
        super().__init__(problem)
        self.is_unknown = is_unknown
        self.place: list[str] = []


def _tag(hint: Any) -> str:
    return str(parts(hint)[0].__name__)


def _item_hints(arguments: tuple[Any, ...], count: int) -> tuple[Any, ...]:
    return arguments[:1] * count if arguments[-1] is ... else arguments


def _is_record(kind: Any) -> bool:
    return dataclasses.is_dataclass(kind) or is_a(kind, SettingGroup)


class Encoder:
    """Tables, arrays and files go to `members`, and their names into the JSON."""

    def __init__(self, tick: Callable[[], None] = lambda: None) -> None:
        self.members: dict[str, bytes] = {}
        self._tick = tick

    def encode(self, value: Any, hint: Any, blank: pd.DataFrame | None = None) -> Any:
        kind, arguments = parts(hint)
        if kind is Union:
            return self._one_of(value, arguments, blank)
        if kind is Literal and value in arguments:
            return value
        if is_a(kind, enum.Enum):
            return kind(value).value
        if kind is int and isinstance(value, float) and value.is_integer():
            return int(value)
        if not (isinstance(kind, type) and isinstance(value, _ACCEPTED.get(kind, kind))):
            raise TypeError(f"a {type(value).__name__} cannot be stored as {hint}")
        if kind in (bool, int, str):
            return kind(value)
        if kind is float:
            if math.isfinite(value):
                return int(value) if isinstance(value, numbers.Integral) else float(value)
            return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
        if kind is datetime.datetime:
            return value.isoformat()
        if kind is datetime.date:
            return datetime.date.isoformat(value)
        if kind is tuple:
            hints = _item_hints(arguments, len(value))
            return [self.encode(*pair) for pair in zip(value, hints, strict=True)]
        if kind is frozenset:
            return sorted((self.encode(item, arguments[0]) for item in value), key=repr)
        if is_a(kind, Mapping):
            return [list(map(self.encode, item, arguments)) for item in value.items()]
        if _is_record(kind):
            return self._record(value, kind)
        return self._member(value, kind, blank)

    def _one_of(self, value: Any, hints: tuple[Any, ...], blank: pd.DataFrame | None) -> Any:
        if value is None and NoneType in hints:
            return None
        options = {parts(hint)[0]: hint for hint in hints if hint is not NoneType}
        if len(options) == 1:
            return self.encode(value, options.popitem()[1], blank)
        fitting = [kind for kind in options if isinstance(value, _ACCEPTED.get(kind, kind))]
        if not fitting:
            raise TypeError(f"a {type(value).__name__} is none of {hints}")
        hint = options[type(value) if type(value) in fitting else fitting[0]]
        return {_tag(hint): self.encode(value, hint, blank)}

    def _record(self, value: Any, kind: Any) -> dict[str, Any]:
        actual: Any = type(value)
        if actual is not kind:
            raise TypeError(f"a {actual.__name__} would be read back as a {kind.__name__}")
        hints = members(kind)
        names = value.given if isinstance(value, SettingGroup) else hints
        return {
            name: self.encode(getattr(value, name), hints[name], blank_table(kind, name))
            for name in names
        }

    def _member(self, value: Any, kind: Any, blank: pd.DataFrame | None) -> Any:
        self._tick()
        if kind is bytes and not value:
            return ""
        packers: dict[Any, Callable[[Any], _members.Member]] = {
            bytes: _members.pack_file,
            np.ndarray: _members.pack_array,
            pd.DataFrame: _members.pack_table,
        }
        if kind not in packers:
            raise TypeError(f"the project file has no form for {kind}")
        name, self.members[name] = packers[kind](value)
        if kind is not pd.DataFrame:
            return name
        extra = [] if blank is None else [c for c in value.columns if c not in blank.columns]
        return {"table": name} | ({"extra": extra} if extra else {})


class Decoder:
    """`claim` is told how much memory a table will take, and may refuse it."""

    def __init__(
        self, read: Callable[[str], bytes], claim: Callable[[int], None] = lambda _: None
    ) -> None:
        self._read, self._claim = read, claim
        self._made: dict[tuple[Any, str], Any] = {}

    def decode(self, data: Any, hint: Any, blank: pd.DataFrame | None = None) -> Any:
        kind, arguments = parts(hint)
        if kind is Union:
            return self._one_of(data, arguments, blank)
        if kind is float and isinstance(data, str) and data in _NOT_FINITE:
            return _NOT_FINITE[data]
        if kind in (int, float) and type(data) is int and abs(data) > sys.float_info.max:
            raise Unreadable("a number is too large")
        if kind in (bool, int, str, float):
            return _expect(data, *((int, float) if kind is float else (kind,)))
        if kind is Literal or is_a(kind, enum.Enum):
            known = {a: a for a in arguments} if kind is Literal else {m.value: m for m in kind}
            if _expect(data, str, int) not in known:
                raise Unreadable(f"the value {data!r}", is_unknown=True)
            return known[data]
        if kind in (datetime.date, datetime.datetime):
            try:
                return kind.fromisoformat(_expect(data, str))
            except ValueError:
                raise Unreadable(f"{data!r} is no date") from None
        if kind is tuple:
            hints = _item_hints(arguments, len(_expect(data, list)))
            if len(hints) != len(data):
                raise Unreadable(f"{len(data)} values stand where {len(hints)} belong")
            return tuple(map(self.decode, data, hints))
        if kind is frozenset:
            return frozenset(self.decode(item, arguments[0]) for item in _expect(data, list))
        if is_a(kind, Mapping):
            pair = tuple.__class_getitem__(arguments)
            pairs = dict(self.decode(item, pair) for item in _expect(data, list))
            return pairs if kind is dict else MappingProxyType(pairs)
        if is_a(kind, SettingGroup) or (_is_record(kind) and kind.__dataclass_params__.eq):
            return self._record(data, kind)
        # What is equal only to itself, as a run that revisions share, is one object again.
        key = (kind, repr(data))
        if key not in self._made:
            is_record = _is_record(kind)
            self._made[key] = (
                self._record(data, kind) if is_record else self._member(data, kind, blank)
            )
        return self._made[key]

    def _one_of(self, data: Any, hints: tuple[Any, ...], blank: pd.DataFrame | None) -> Any:
        if data is None and NoneType in hints:
            return None
        options = {_tag(hint): hint for hint in hints if hint is not NoneType}
        if len(options) == 1:
            return self.decode(data, options.popitem()[1], blank)
        _only(_expect(data, dict), options, "the kind")
        if len(data) != 1:
            raise Unreadable("a value must be of one kind")
        [(tag, content)] = data.items()
        return self.decode(content, options[tag], blank)

    def _record(self, data: Any, kind: Any) -> Any:
        hints, values = members(kind), {}
        _only(_expect(data, dict), hints, "the entry")
        if missing := required(kind) - data.keys():
            raise Unreadable(f"'{min(missing)}' is missing")
        for name, content in data.items():
            try:
                values[name] = self.decode(content, hints[name], blank_table(kind, name))
            except Unreadable as error:
                error.place.insert(0, name)
                raise
        try:
            return kind(**values)
        except (InputError, ValueError, TypeError, LookupError, OverflowError) as error:
            raise Unreadable(str(error).rstrip(".")) from None

    def _member(self, data: Any, kind: Any, blank: pd.DataFrame | None) -> Any:
        if kind is bytes:
            return self._read(data) if _expect(data, str) else b""
        try:
            if kind is np.ndarray:
                return _members.unpack_array(self._read(_expect(data, str)))
            _only(_expect(data, dict), ("table", "extra"), "the entry")
            name = _expect(data.get("table"), str)
            frame = _members.unpack_table((name, self._read(name)), blank, self._claim)
        except (InputError, Unreadable, Cancelled, MemoryError):
            raise
        except Exception as error:  # NumPy, Arrow and pandas each have many ways to refuse.
            raise Unreadable(f"its numbers cannot be read ({error})") from None
        if blank is not None:
            extra = _expect(data.get("extra", []), list)
            _only(frame.columns, [*blank.columns, *extra], "the column")
        return frame


def _expect(data: Any, *kinds: type) -> Any:
    if type(data) not in kinds:
        raise Unreadable(f"{data!r:.40} is a value of the wrong kind")
    return data


def _only(names: Any, known: Any, what: str) -> None:
    for name in names:
        if name not in known:
            raise Unreadable(f"{what} '{name}'", is_unknown=True)
