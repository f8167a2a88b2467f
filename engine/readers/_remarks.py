"""Texts about single rows, gathered column by column."""

import numpy as np

from engine.model.arrays import Bools
from engine.readers._cells import Texts
from engine.readers._measures import Measure


class Remarks:
    def __init__(self, size: int) -> None:
        self.texts: Texts = np.full(size, "", object)
        self.given = np.zeros(size, bool)

    def add(self, rows: Bools, text: str | Texts) -> None:
        """One text for all of these rows, or one for each."""
        if rows.any():
            gaps = np.where(self.given[rows], " ", "").astype(object)
            self.texts[rows] = self.texts[rows] + gaps + text
            self.given |= rows

    def about(self, measure: Measure, rows: Bools, template: str) -> None:
        """With each row's own value in place of the {}."""
        if rows.any():
            before, after = template.split("{}")
            self.add(rows, before + measure.shown(rows) + after)

    def unreadable(self, measure: Measure, label: str, rows: Bools | bool = True) -> None:
        template = f"{label} {{}} is not a number. Correct the cell."
        self.about(measure, measure.unreadable & rows, template)
