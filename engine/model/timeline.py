"""The dates of an assessment. Time is counted in years from the inspection."""

import datetime
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.model.arrays import Floats
from engine.model.errors import InputError
from engine.model.settings import HORIZON_YEARS, Settings

DAYS_PER_YEAR = 365.25
ASSUMED_AGE_YEARS = 30.0
YEARS = np.arange(HORIZON_YEARS + 1.0)


@dataclass(frozen=True)
class Timeline:
    inspected: datetime.date
    assessed: datetime.date
    discovered: datetime.date
    age_years: float
    """The line's age at the inspection."""

    @classmethod
    def of(cls, date: datetime.date | None, settings: Settings) -> "Timeline":
        inspected = date or datetime.date.today()
        age = ASSUMED_AGE_YEARS
        if settings.built:
            age = (inspected - settings.built).days / DAYS_PER_YEAR
            if age <= 0:
                raise InputError(
                    f"The line was built on {settings.built}, which is not before its inspection "
                    f"on {inspected}. Correct either date, or give the day that it was built."
                )
        line = cls(inspected, settings.assessed or inspected, settings.discovered or inspected, age)
        for name, day in (("assessment", line.assessed), ("discovery", line.discovered)):
            if not 0 <= line.years_to(day) < HORIZON_YEARS - 1:
                raise InputError(
                    f"The date of {name}, {day}, must lie within the {HORIZON_YEARS - 1} years "
                    f"after the inspection on {inspected}. Correct either date."
                )
        return line

    @property
    def now(self) -> float:
        return self.years_to(self.assessed)

    @property
    def this_year(self) -> int:
        """The whole year from the inspection in which the assessment date falls."""
        return math.floor(self.now)

    def anniversary(self, years: int) -> datetime.date:
        day = min(self.inspected.day, 28) if self.inspected.month == 2 else self.inspected.day
        year = self.inspected.year + years
        return self.inspected.replace(year=year, day=day) if years else self.inspected

    def _days(self) -> Floats:
        return np.array([(self.anniversary(int(y)) - self.inspected).days for y in YEARS], float)

    def years_to(self, day: datetime.date) -> float:
        """Whole on each anniversary of the inspection."""
        days = (day - self.inspected).days
        return float(np.interp(days, self._days(), YEARS, left=-math.inf, right=math.inf))

    def years_after(self, day: datetime.date, days: Floats) -> Floats:
        """The times that lie so many days after a date; infinite past the horizon."""
        return np.interp((day - self.inspected).days + days, self._days(), YEARS, right=math.inf)

    def dates(self, years: Floats) -> Any:
        """Times as an array of dates; none for a time past the horizon."""
        days = np.floor(np.interp(years, YEARS, self._days(), right=np.nan) + 1e-6)
        dates = np.datetime64(self.inspected) + np.nan_to_num(days).astype("timedelta64[D]")
        return np.where(np.isnan(days), np.datetime64("NaT"), dates)

    def calendar_year(self, years: Any) -> Any:
        """The calendar year in which each whole year starts, or this one for the current year."""
        return np.maximum(self.inspected.year + years, self.assessed.year)
