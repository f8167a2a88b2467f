"""A result table as plain arrays, which a view can sort, search and show without pandas."""

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from engine.model.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    import pandas as pd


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

    @classmethod
    def of(cls, frame: "pd.DataFrame", is_outlook: Bools | None = None) -> "TableData":
        values, labels = {}, {}
        for name, column in frame.items():
            if column.dtype.kind == "M":
                days = column.to_numpy().astype("datetime64[D]")
                values[name] = np.where(np.isnat(days), np.nan, days.astype(float))
            elif column.dtype.kind in "iufb":
                values[name] = column.to_numpy(float, na_value=np.nan)
            else:
                texts = column.astype("category").cat
                if name not in ("verdict", "warning_level", "warning_level_next"):
                    texts = texts.reorder_categories(sorted(texts.categories, key=_natural)).cat
                labels[name] = texts.categories.tolist()
                values[name] = np.where(texts.codes < 0, np.nan, texts.codes)
        widest = {name: _widest(column, labels.get(name)) for name, column in values.items()}
        return cls(frame.index.to_numpy(), values, labels, is_outlook, widest)

    def sorted_by(self, by: tuple[str, ...]) -> Ints:
        """The rows in order of those columns; a minus before a name means downwards."""
        if not by or not len(self):
            return np.arange(len(self))
        if (order := self.orders.get(by)) is None:
            keys = [self.values[name.lstrip("-")] * (-1 if name[0] == "-" else 1) for name in by]
            order = np.lexsort(keys[::-1])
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
        return np.array([*chosen, False])[np.nan_to_num(self.values[name], nan=-1).astype(int)]


def _widest(values: Floats, labels: list[str] | None) -> list[int]:
    values = np.nan_to_num(values)
    if labels is not None:
        values = np.array([*map(len, labels), 0])[values.astype(int)]
    return [int(values.argmin()), int(values.argmax())] if len(values) else []


def _natural(text: str) -> list[tuple[int, str]]:
    """Joint 90 before joint 100."""
    return [(len(part) * part.isdecimal(), part) for part in re.split(r"(\d+)", text.casefold())]
