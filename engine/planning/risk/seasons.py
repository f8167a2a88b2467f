"""The years of a plan, and the time in each at which its digs can take place."""

import datetime
from dataclasses import dataclass

import numpy as np
from dateutil.relativedelta import relativedelta

from engine.model.arrays import Floats, Ints
from engine.model.errors import InputError
from engine.model.planning import PlanSettings
from engine.model.settings import HORIZON_YEARS
from engine.model.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Seasons:
    """Times are in years from the inspection. A period runs from one season's digs to the next."""

    now: float
    years: Ints
    """The whole years of the plan, from the current one."""
    times: Floats
    """Of each season's digs. Only the first years can lack a season."""
    discount: float

    @property
    def horizon(self) -> int:
        return int(self.years[-1]) + 1

    @property
    def starts(self) -> Floats:
        """Of the years; the current one starts now."""
        return np.maximum(self.years, self.now).astype(float)

    @property
    def year_of(self) -> Ints:
        """For each season, the place of its year among `years`."""
        return self.place(self.times)

    def inspections(self, interval_years: int) -> Floats:
        """An inspection whose date is over takes place at the end of this year."""
        first = max(interval_years, self.years[0] + 1)
        return np.arange(first, self.horizon, interval_years, dtype=float)

    def place(self, times: Floats) -> Ints:
        return np.floor(times).astype(np.intp) - self.years[0]

    def exposure(self, until: Floats) -> Floats:
        """Time × year: the share of each year that has passed by then."""
        return ((until[:, None] - self.starts) / (self.years + 1 - self.starts)).clip(0, 1)

    @property
    def mix(self) -> Floats:
        """Year × period: turns yearly rates into each period's mean rate."""
        ends = np.append(self.times, self.horizon)
        overlap = np.diff(self.exposure(ends), axis=0) * (self.years + 1 - self.starts)
        return (overlap / np.diff(ends)[:, None]).T

    def worth(self, times: Floats) -> Floats:
        """Today's value of one unit of money that is spent then."""
        return (1 + self.discount) ** (self.now - times)

    @property
    def yearly_worth(self) -> Floats:
        """Of what is spread over a year, such as the cost of failures."""
        return self.worth((self.starts + self.years + 1) / 2)

    def time_in(self, years: Floats) -> Floats:
        """When work that is fixed for those whole years is done: in the season, if there is one."""
        by_year = self.starts
        by_year[self.year_of] = self.times
        place = self.place(np.clip(years, self.years[0], self.years[-1]))
        return np.where(years < self.horizon, by_year[place], float(self.horizon))

    def start_of(self, deadlines: Floats) -> Floats:
        """When work is done that cannot wait for the season: as its deadline's year begins."""
        return np.maximum(np.floor(deadlines), self.now)

    def by_year(self, to_date: Floats) -> Floats:
        """What each year adds, from figures to date in the last axis.

        The current year takes in all that has gathered before it, so that a defect which is
        already critical never looks safe.
        """
        return np.maximum(np.diff(to_date[..., self.years + 1].astype(float), prepend=0.0), 0.0)


def seasons_of(timeline: Timeline, settings: PlanSettings) -> Seasons:
    first, last = int(settings.season_from), int(settings.season_to)
    ready = timeline.assessed + relativedelta(months=settings.lead_months)
    years = np.arange(
        timeline.this_year, min(timeline.this_year + settings.horizon_years, HORIZON_YEARS)
    )

    def in_season(day: datetime.date) -> datetime.date:
        if (day.month - first) % 12 <= (last - first) % 12:
            return day
        return datetime.date(day.year + (day.month > first), first, 1)

    days = (in_season(max(timeline.anniversary(int(year)), ready)) for year in years)
    times = np.array([timeline.years_to(day) for day in days])
    times = times[times < years + 1]
    if not len(times):
        raise InputError(
            "The lead time and the season leave no time to dig within the plan's horizon. "
            "Shorten the lead time (--lead-months), or lengthen the horizon (--horizon)."
        )
    return Seasons(timeline.now, years, times, settings.discount_pct / 100)
