"""What the model's type hints say is stored. Only these decide which classes a file can make."""

import dataclasses
import types
import typing
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from engine.model.grid import Grid
from engine.model.project import Project
from engine.model.run import Run
from engine.model.setting import SettingGroup

# The names that the model imports for type checking alone.
_DEFERRED = {"Grid": Grid, "Project": Project, "Run": Run, "np": np, "pd": pd}


@cache
def parts(hint: Any) -> tuple[Any, tuple[Any, ...]]:
    """A hint's own type, and its arguments. Every union is a `typing.Union`."""
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if hasattr(origin, "__value__"):  # An alias made by a `type` statement.
        return parts(origin.__value__[arguments] if arguments else origin.__value__)
    return (typing.Union if origin is types.UnionType else origin), arguments


def is_a(kind: Any, base: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, base)


@cache
def members(owner: Any) -> Mapping[str, Any]:
    """The hint of each field of a dataclass, or of each value of a group of settings."""
    hints = typing.get_type_hints(owner, localns=_DEFERRED)
    if issubclass(owner, SettingGroup):
        return {key: typing.get_args(hints[key])[0] for key in owner.declared}
    return {field.name: hints[field.name] for field in dataclasses.fields(owner) if field.init}


@cache
def required(owner: Any) -> frozenset[str]:
    """The members that have no default."""
    return frozenset(
        field.name
        for field in (dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ())
        if field.init and field.default is field.default_factory is dataclasses.MISSING
    )


@cache
def blank_table(owner: Any, name: str) -> pd.DataFrame | None:
    """The columns that a field's table has today, if the model states them.

    A row, if there is one, holds their defaults.
    """
    if (owner, name) == (Run, "anomalies"):
        from engine.model.anomalies import anomaly_table

        return anomaly_table({"row": [0]})
    make = getattr(owner, "__dataclass_fields__", {}).get(name)
    blank = make.default_factory() if make and callable(make.default_factory) else None
    return blank if isinstance(blank, pd.DataFrame) and len(blank.columns) else None
