"""Texts about single rows, gathered column by column."""

import copy

import numpy as np
import pyarrow as pa

from engine.model.arrays import Bools
from engine.readers._cells import Cells, Texts
from engine.readers._measures import Measure


class Remarks:
    def __init__(self, size: int) -> None:
        self.texts: Texts = np.full(size, "", object)
        self.given = np.zeros(size, bool)
        self.only = np.ones(size, bool)
        """The rows that are worth a remark: no weld needs to be told that it has no depth."""

    def add(self, rows: Bools, text: str | Texts) -> None:
        """One text for all of these rows, or one for each."""
        if not isinstance(text, str):
            text = text[self.only[rows]]
        if (rows := rows & self.only).any():
            gaps = np.where(self.given[rows], " ", "").astype(object)
            self.texts[rows] = self.texts[rows] + gaps + text
            self.given |= rows

    def about(self, measure: Measure, rows: Bools, template: str) -> None:
        """With each row's own value in place of the {}."""
        if (rows := rows & self.only).any():
            before, after = template.split("{}")
            self.add(rows, before + measure.shown(rows) + after)

    def unreadable(self, measure: Measure, label: str) -> None:
        self.about(measure, measure.unreadable, f"{label} {{}} is not a number. Correct the cell.")

    def copy(self) -> "Remarks":
        other = copy.copy(self)
        other.texts, other.given = self.texts.copy(), self.given.copy()
        return other

    def cells(self, rows: Bools) -> Cells:
        """With every other row blank."""
        rows = rows & self.given
        distinct = pa.array(["", *self.texts[rows]], pa.string())
        return Cells(np.where(rows, np.cumsum(rows), 0), distinct, np.full(len(distinct), np.nan))
