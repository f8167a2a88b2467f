"""A result table as plain arrays, which a view can sort, search and show without pandas."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from engine.model.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    import pandas as pd

_DIGITS = re.compile(r"\d+")


@dataclass(frozen=True, eq=False)
class TableData:
    """A text column holds each row's rank among its labels, so every column sorts as numbers."""

    keys: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """What each row stands for: the frame's index."""
    values: dict[str, Floats] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    is_outlook: Bools | None = None
    widest: dict[str, list[int]] = field(default_factory=dict)
    """For each column, the rows with its extreme values or its longest text."""
    orders: dict[tuple[str, ...], Ints] = field(default_factory=dict)
    """The first and the latest order that were asked for."""

    @cached_property
    def keys_are_rows(self) -> bool:
        return np.array_equal(self.keys, np.arange(len(self)))

    @classmethod
    def of(cls, frame: "pd.DataFrame", is_outlook: Bools | None = None) -> "TableData":
        from engine.model.lean import lean

        values, labels = {}, {}
        for name, column in frame.items():
            if column.dtype.kind == "M":
                days = column.to_numpy().astype("datetime64[D]")
                values[name] = lean(_unless(np.isnat(days), days))
            elif column.dtype.kind in "iufb":
                values[name] = column.to_numpy(float, na_value=np.nan)
            else:
                codes, labels[name] = _ranked(name, column)
                values[name] = lean(_unless(codes < 0, codes))
        widest = {name: _widest(column, labels.get(name)) for name, column in values.items()}
        return cls(frame.index.to_numpy(), values, labels, is_outlook, widest)

    def sorted_by(self, by: tuple[str, ...]) -> Ints:
        """The rows in order of those columns; a minus before a name means downwards."""
        if not by or not len(self):
            return np.arange(len(self))
        if (order := self.orders.get(by)) is None:
            rest = self.orders.get(by[1:])
            keys = [
                -self.values[name[1:]] if name[0] == "-" else self.values[name]
                for name in (by if rest is None else by[:1])
            ]
            order = np.lexsort(keys[::-1]) if rest is None else rest[np.lexsort([keys[0][rest]])]
            for old in list(self.orders)[1:]:
                self.orders.pop(old, None)
            self.orders[by] = order
        return order

    def __len__(self) -> int:
        return len(self.keys)

    def has(self, name: str) -> Bools:
        """The rows whose text in that column is not empty."""
        return self._with_label(name, [bool(label) for label in self.labels[name]])

    def matching(self, query: str) -> Bools:
        """Rows that have every word: a number as their row or joint, any other within a text."""
        found = np.ones(len(self), bool)
        for word in query.casefold().split():
            if re.fullmatch(r"[\d.]+", word):
                here = self._with_label("joint", [joint == word for joint in self.labels["joint"]])
                here |= self.values["row"] == (int(word) if word.isdecimal() else -1)
            else:
                here = np.zeros(len(self), bool)
                for name, labels in self.labels.items():
                    here |= self._with_label(name, [word in label.casefold() for label in labels])
            found &= here
        return found

    def _with_label(self, name: str, chosen: list[bool]) -> Bools:
        if not any(chosen):
            return np.zeros(len(self), bool)
        return np.array([*chosen, False])[_codes(self.values[name])]


def _unless(is_blank: Bools, whole: np.ndarray) -> Floats:
    """Single precision holds every whole number up to 16 million."""
    values = whole.astype(np.float32)
    values[is_blank] = np.nan
    return values


def _codes(ranks: Floats) -> Ints:
    return np.fmax(ranks, -1).astype(np.intp)


def _ranked(name: str, column: "pd.Series") -> tuple[Ints, list[str]]:
    texts = column.astype("category").cat
    codes, labels = texts.codes.to_numpy(), texts.categories.tolist()
    if name in ("verdict", "warning_level", "warning_level_next"):
        return codes, labels
    # Python's sort would hold the GIL for as long as it compares.
    order = np.argsort(np.array(list(map(_natural, labels)), "T"), kind="stable")
    ranks = np.append(np.argsort(order), -1).astype(np.int32)
    return ranks[codes], [labels[place] for place in order.tolist()]


def _widest(values: Floats, labels: list[str] | None) -> list[int]:
    if not len(values) or not values.strides[0]:
        return [0] * bool(len(values))
    sizes = (
        np.where(np.isnan(values), 0, values)
        if labels is None
        else np.array([*map(len, labels), 0], np.int32)[_codes(values)]
    )
    return [int(sizes.argmin()), int(sizes.argmax())]


def _natural(text: str) -> str:
    """Joint 90 before joint 100."""
    return _DIGITS.sub(lambda run: f"\x01{chr(min(len(run[0]), 999))}{run[0]}", text.casefold())
