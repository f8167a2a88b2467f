"""Random projects, and equality to the last bit. Both follow the model's type hints."""

import dataclasses
import datetime
import enum
from collections.abc import Mapping
from functools import cache
from types import NoneType
from typing import Literal, Union

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst

from engine.model.dossier import Dossier
from engine.model.errors import InputError
from engine.model.planning import AdoptedPlan, Place, Replacement, Scenario, Stretch, Why
from engine.model.pressure_profile import PressureProfile
from engine.model.project import Project
from engine.model.rules import CODES, RuleSet, rule_set
from engine.model.setting import Choice, Date, Number, SettingGroup
from engine.model.units import Depth
from engine.storage._hints import blank_table, is_a, members, parts, required

# Shrinking a whole project takes minutes, and a failure names its place anyway.
UNSHRUNK = settings(phases=[Phase.generate], suppress_health_check=list(HealthCheck))

_TEXTS = st.text(max_size=8) | st.sampled_from(["=1+1", "NaN", "Шов 焊缝", "a\r\nb", "\x00"])
_ZONES = st.sampled_from([datetime.timezone(datetime.timedelta(hours=h)) for h in (0, -7, 5.5)])
_PLAIN = {
    NoneType: st.none(),
    bool: st.booleans(),
    int: st.integers(-(2**63), 2**63 - 1),
    float: st.floats(0.1, 50) | st.floats(),
    str: _TEXTS | st.just("half a pair \udc80"),
    bytes: st.binary(max_size=20),
    datetime.date: st.dates(),
    datetime.datetime: st.datetimes(timezones=_ZONES),
    np.ndarray: npst.arrays(
        st.sampled_from([np.float64, np.float32, np.int64]), npst.array_shapes(max_dims=2)
    ),
}
_CELLS = {"f": st.floats(), "i": _PLAIN[int], "b": st.booleans(), "O": _TEXTS}
_ANY_TABLE = pd.DataFrame({"id": [1], "erf": np.float32([1]), "word": ["a"]})


@st.composite
def _tables(draw, blank):
    """Columns of one kind share their drawn values, each starting at another."""
    size = draw(st.integers(0, 3))
    cells = {k: draw(st.lists(s, min_size=size, max_size=size)) for k, s in _CELLS.items()}
    with np.errstate(over="ignore"):
        return pd.DataFrame(
            {
                name: pd.Series(np.roll(np.array(cells[dtype.kind], object), shift), dtype=dtype)
                for shift, (name, dtype) in enumerate(blank.dtypes.items())
            }
        )


def _setting(setting, hint):
    if isinstance(setting, Number):
        low, high = setting.bounds
        return st.integers(int(low), int(high)) if setting.whole else st.floats(low, high)
    if isinstance(setting, Choice):
        return st.sampled_from(list(setting.choices))
    if isinstance(setting, Date):
        return st.dates(datetime.date(1900, 1, 1), datetime.date(2100, 1, 1))
    if Depth in (hint, *parts(hint)[1]):
        return st.builds(Depth, st.floats(0, 1), st.booleans())
    return values_of(hint)


def _made(kind, values):
    """With as many of the values as the class's own checks allow; None if with none."""
    optional = [name for name in values if name not in required(kind)]
    for dropped in range(len(optional) + 1):
        try:
            return kind(**{k: v for k, v in values.items() if k not in optional[:dropped]})
        except (InputError, ValueError):
            continue
    return None


@st.composite
def _groups(draw, kind):
    keys = draw(st.lists(st.sampled_from(list(kind.declared)), max_size=5, unique=True))
    return _made(kind, {k: draw(_setting(kind.declared[k], members(kind)[k])) for k in keys})


def _records(kind, is_nested):
    def field(name, hint):
        if hint is Project:  # A revision's inputs have no dossier.
            return _records(Project, True)
        if hint is Dossier and is_nested:
            return st.just(Dossier())
        blank = blank_table(kind, name)
        return values_of(hint) if blank is None else _tables(blank)

    fields = {name: field(name, hint) for name, hint in members(kind).items()}
    made = st.fixed_dictionaries(fields).map(lambda values: _made(kind, values))
    return made.filter(lambda value: value is not None)


@cache
def _constrained():
    """Classes whose checks chance would seldom pass."""
    pair = st.tuples(st.floats(0.1, 99), st.floats(0.1, 99))
    start, end, classes = st.floats(-9, 9), st.floats(10, 1e6), st.sampled_from("ABCD")
    ids, whys = st.tuples(_PLAIN[int]), st.tuples(st.sampled_from(Why))
    return {
        Stretch: st.builds(Stretch, start, end, classes, _TEXTS, st.none() | end),
        Place: st.builds(Place, _TEXTS, classes, end, start, radius_m=st.none() | end)
        | st.builds(Place, _TEXTS, classes, latitude_deg=start, longitude_deg=start),
        Replacement: st.builds(Replacement, start, end, st.integers(2000, 2100)),
        Scenario: st.builds(Scenario, st.just("Шов =1"), *[st.floats(10, 150)] * 4),
        AdoptedPlan: st.builds(
            AdoptedPlan, st.dates(), st.dates(), ids, ids, whys, st.none() | _PLAIN[int]
        ),
        RuleSet: st.sampled_from(CODES).map(rule_set),
        PressureProfile: st.builds(
            PressureProfile, _TEXTS, st.just((0.0, 1e3 / 3)), pair, st.none() | pair
        ),
    }


@cache
def values_of(hint):
    kind, arguments = parts(hint)
    if kind in _PLAIN or kind in _constrained():
        return (_PLAIN | _constrained())[kind]
    if kind is Union:
        return st.one_of(*map(values_of, arguments))
    if kind is Literal or is_a(kind, enum.Enum):
        return st.sampled_from(arguments or list(kind))
    if kind is tuple and arguments[-1] is not ...:
        return st.tuples(*map(values_of, arguments))
    if kind in (tuple, frozenset):
        return st.lists(values_of(arguments[0]), max_size=2).map(kind)
    if is_a(kind, Mapping):
        return st.dictionaries(*map(values_of, arguments), max_size=2)
    if kind is pd.DataFrame:
        return _tables(_ANY_TABLE)
    return _groups(kind) if is_a(kind, SettingGroup) else _records(kind, False)


def assert_same(found, expected, place="project"):
    """Runs, grids and history too, which `==` takes by identity or leaves out."""
    if isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_exact=True, obj=place)
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected, place, strict=True)
    elif dataclasses.is_dataclass(expected):
        assert type(found) is type(expected), place
        for name in (field.name for field in dataclasses.fields(expected)):
            assert_same(getattr(found, name), getattr(expected, name), f"{place}.{name}")
    elif isinstance(expected, tuple):
        assert type(found) is tuple and len(found) == len(expected), place
        for number, pair in enumerate(zip(found, expected, strict=True)):
            assert_same(*pair, f"{place}[{number}]")
    elif isinstance(expected, Mapping):
        assert_same(tuple(found.items()), tuple(expected.items()), place)
    elif isinstance(expected, float):
        assert repr(found) == repr(float(expected)), place
    else:
        assert type(found) is type(expected) and found == expected, place
        if isinstance(expected, datetime.datetime):
            assert found.utcoffset() == expected.utcoffset(), place
