"""The records in force, as arrays over the rows of a line."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from engine.model.arrays import Bools, Floats, Ints
from engine.model.project import Project
from engine.model.records import GAUGE_TOLERANCE_MM, ImportedDepth, Measurement
from engine.model.timeline import DAYS_PER_YEAR, YEARS, Timeline

_Record = TypeVar("_Record")


def by_position(table: pd.DataFrame, records: Mapping[int, _Record]) -> dict[int, _Record]:
    """Records by anomaly id, now by position in the table. Orphans are left out."""
    places = pd.Index(table["id"]).get_indexer(list(records)).tolist() if records else []
    return {at: record for at, record in zip(places, records.values(), strict=True) if at >= 0}


@dataclass(frozen=True, eq=False)
class Measured:
    """The measurements that replace the tool's sizes: those no older than its inspection."""

    records: Mapping[int, Measurement]
    """By position."""

    @classmethod
    def of(cls, project: Project, table: pd.DataFrame) -> "Measured":
        found = by_position(table, project.records.measurements_in_force())
        inspected = project.run.date
        return cls({at: m for at, m in found.items() if not inspected or m.date >= inspected})

    @property
    def index(self) -> Ints:
        return np.array(list(self.records), np.intp)

    @property
    def has_findings(self) -> Bools:
        return np.array([bool(m.found) for m in self.records.values()], bool)

    def over(self, listed: Floats, name: str) -> Floats:
        """The listing's values, with that field of each measurement which has it in their place."""
        values = np.array([getattr(m, name) for m in self.records.values()], float)
        return self.put(listed, np.where(np.isnan(values), listed[self.index], values))

    def put(self, listed: np.ndarray, values: np.ndarray | float) -> np.ndarray:
        if not self.records:
            return listed
        result = listed.copy()
        result[self.index] = values
        return result

    def tolerance_mm(self, listed: Floats) -> Floats:
        return self.over(self.put(listed, GAUGE_TOLERANCE_MM), "tolerance_mm")

    def length_tolerance_mm(self, listed: Floats) -> Floats:
        """An imported depth leaves the tool's length, and so its tolerance."""
        kept = {at: m for at, m in self.records.items() if not isinstance(m, ImportedDepth)}
        return Measured(kept).tolerance_mm(listed)

    def years(self, timeline: Timeline, size: int) -> Floats:
        """When each row had its size, from the inspection."""
        years = np.zeros(size)
        for at, found in self.records.items():
            before = (found.date - timeline.inspected).days / DAYS_PER_YEAR
            years[at] = before if before < 0 else min(timeline.years_to(found.date), YEARS[-1])
        return years
