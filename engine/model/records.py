"""Field measurements and overrides: dated records on anomalies' ids, laid over the readings.

No record is ever removed. One that is withdrawn stays, with the date of that.
"""

import datetime
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

from engine.model.errors import InputError
from engine.model.setting import Date, DepthSetting, Number, Setting, SettingGroup
from engine.model.units import Depth, Quantity

GAUGE_TOLERANCE_MM = 0.5
"""Stands in for a gauge's tolerance that was not given."""


class MeasurementForm(SettingGroup):
    """How a measurement is asked for. Each option is its key within --measured."""

    # fmt: off
    date: Setting[datetime.date | None] = Date(
        label="Date", default=None, option="date", group="Field")
    depth: Setting[Depth | None] = DepthSetting(
        label="Depth", default=None, max_pct=100.0, max_mm=100.0, option="depth", group="Field",
        help="The greatest, from the sound wall round it.")
    length_mm: Setting[float | None] = Number(
        label="Length", default=None, quantity=Quantity.LENGTH, bounds=(0.5, 100_000.0),
        option="length", group="Field")
    width_mm: Setting[float | None] = Number(
        label="Width", default=None, quantity=Quantity.LENGTH, bounds=(0.5, 10_000.0),
        option="width", blank="the listing's", group="Field")
    wall_mm: Setting[float | None] = Number(
        label="Wall", default=None, quantity=Quantity.WALL, bounds=(1.0, 100.0), option="wall",
        blank="the listing's", help="Of sound pipe next to the defect.", group="Field")
    tolerance_mm: Setting[float] = Number(
        label="Gauge tolerance", default=GAUGE_TOLERANCE_MM, quantity=Quantity.WALL,
        bounds=(0.0, 5.0), option="tolerance", group="Field")
    # fmt: on


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """What was found in the ditch. A width or a wall that is None stays the listing's."""

    anomaly_id: int
    date: datetime.date
    depth_mm: float
    length_mm: float
    width_mm: float | None = None
    wall_mm: float | None = None
    tolerance_mm: float | None = None
    """The gauge's, in depth."""
    by: str = ""
    manual_id: int | None = None
    """The manual assessment that it came from. Its result is kept for the record only."""
    manual_method: str = ""
    manual_burst_mpa: float | None = None
    found: tuple[str, ...] = ()
    """The items of the checklist that were found, such as cracks."""
    withdrawn: datetime.date | None = None

    def __post_init__(self) -> None:
        sizes = {"length": self.length_mm, "width": self.width_mm, "wall": self.wall_mm}
        for name, value in sizes.items():
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"The measured {name} must be more than zero. Correct it.")
        for name, value in {
            "measured depth": self.depth_mm,
            "tolerance": self.tolerance_mm,
        }.items():
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"The {name} must be zero or more. Correct it.")
        if self.wall_mm is not None and self.depth_mm > self.wall_mm * (1 + 1e-9):
            raise InputError(
                f"The measured depth is {100 * self.depth_mm / self.wall_mm:.0f} % of the measured "
                "wall. Check both, and their units."
            )


class ImportedDepth(Measurement):
    """Stands for an imported dig while a line is assessed. Its length is still the tool's."""


@dataclass(frozen=True, kw_only=True)
class Override:
    """The vendor's effective-area pressure governs this anomaly, in place of the method's."""

    anomaly_id: int
    date: datetime.date
    reason: str
    by: str = ""
    withdrawn: datetime.date | None = None

    def __post_init__(self) -> None:
        if not self.reason.strip():
            raise InputError("Give the reason why the vendor's pressure is to govern.")


_Record = TypeVar("_Record", Measurement, Override)


@dataclass(frozen=True)
class Records:
    """
    >>> found = Measurement(anomaly_id=7, date=datetime.date(2026, 5, 4), depth_mm=3, length_mm=80)
    >>> records = Records().with_measurements([found])
    >>> list(records.measurements_in_force())
    [7]
    >>> records.without_measurements([7], datetime.date(2026, 5, 5)).measurements_in_force()
    {}
    """

    measurements: tuple[Measurement, ...] = ()
    overrides: tuple[Override, ...] = ()

    def with_measurements(self, measurements: Iterable[Measurement]) -> "Records":
        return replace(self, measurements=(*self.measurements, *measurements))

    def with_overrides(self, overrides: Iterable[Override]) -> "Records":
        return replace(self, overrides=(*self.overrides, *overrides))

    def without_measurements(self, anomaly_ids: Iterable[int], date: datetime.date) -> "Records":
        """With all of those anomalies' measurements withdrawn, so that the tool's sizes hold."""
        return replace(self, measurements=_withdrawn(self.measurements, set(anomaly_ids), date))

    def without_overrides(self, anomaly_ids: Iterable[int], date: datetime.date) -> "Records":
        return replace(self, overrides=_withdrawn(self.overrides, set(anomaly_ids), date))

    def measurements_in_force(self) -> dict[int, Measurement]:
        """By anomaly: the latest by date, and of one day's the last that was recorded."""
        return _in_force(self.measurements)

    def overrides_in_force(self) -> dict[int, Override]:
        return _in_force(self.overrides)


def _in_force(records: tuple[_Record, ...]) -> dict[int, _Record]:
    return {r.anomaly_id: r for r in sorted(records, key=lambda r: r.date) if not r.withdrawn}


def _withdrawn(
    records: tuple[_Record, ...], ids: Collection[int], date: datetime.date
) -> tuple[_Record, ...]:
    return tuple(
        replace(r, withdrawn=date) if r.anomaly_id in ids and not r.withdrawn else r
        for r in records
    )
