"""The user's word on how runs compare.

Nothing here names a run by its place in the project: a pin is known by its distances and a match by
its anomalies' ids, so both outlast reading a file again or adding a run.
"""

import datetime
from dataclasses import dataclass, field, replace
from typing import ClassVar

from engine.model.errors import InputError
from engine.model.setting import Choice, Number, Setting, SettingGroup, Stage
from engine.model.units import Depth, Quantity


class AlignmentError(InputError):
    """Two runs cannot be shown to be of one line."""

    old_run = -1
    """The position of the older of them, where that is known."""


@dataclass(frozen=True)
class Pin:
    """These two distances, each on its own run's odometer, are one weld."""

    WITHIN_M: ClassVar[float] = 0.01

    old_m: float
    new_m: float


@dataclass(frozen=True)
class Ruling:
    """Two anomalies of different runs are, or are not, the same defect."""

    old_id: int
    new_id: int
    same: bool


@dataclass(frozen=True)
class Review:
    """Why a deep defect of an older run, which the newest did not report, needs no more action."""

    anomaly_id: int
    date: datetime.date
    reason: str

    def __post_init__(self) -> None:
        if not self.reason.strip():
            raise InputError("Give the reason why this defect needs no further review.")


@dataclass(frozen=True)
class Dig:
    """A depth that was measured in the ditch, or in a pull test."""

    measured: Depth
    run: str = ""
    """The name of the run whose tool it tests, for a measurement without an anomaly."""
    anomaly_id: int = 0
    reported: Depth | None = None
    """What the tool said. Without it and without an anomaly, the tool missed the defect."""
    wall_mm: float | None = None
    tolerance: Depth | None = None
    """Of the measurement itself."""
    source: str = ""
    row: int = 0


class CompareOptions(SettingGroup):
    # fmt: off
    confidence: Setting[float] = Number(
        label="Least probability of a match", default=0.8, bounds=(0.5, 0.999),
        option="--match-probability", group="Comparison", stage=Stage.LINE,
        help="Pairs above it form the tracks on which growth is measured.")
    review_depth_pct: Setting[float] = Number(
        label="Review lost defects from", default=40.0, quantity=Quantity.PERCENT,
        bounds=(0.0, 100.0), option="--review-depth", group="Comparison", stage=Stage.LINE,
        help="An unrepaired defect this deep that the newest run did not report is listed.")
    field_tolerance_mm: Setting[float] = Number(
        label="Tolerance of field depths", default=0.25, quantity=Quantity.WALL, bounds=(0.0, 3.0),
        option="--field-tolerance", group="Comparison", stage=Stage.LINE,
        help="At the tool's certainty, for measurements that state none.")
    calibration: Setting[str] = Choice(
        label="Depth tolerance", default="evidence", option="--calibration", group="Comparison",
        choices={"evidence": "As digs and runs show it", "vendor": "As stated, whatever they show"},
        stage=Stage.LINE,
        help="Evidence widens the tolerance readily, and narrows it only on 30 digs or more.")
    # fmt: on


@dataclass(frozen=True)
class Comparison:
    pins: tuple[Pin, ...] = ()
    rulings: tuple[Ruling, ...] = ()
    digs: tuple[Dig, ...] = ()
    options: CompareOptions = field(default_factory=CompareOptions)
    reviews: tuple[Review, ...] = ()

    def with_pin(self, pin: Pin) -> "Comparison":
        """It takes the place of any other pin on either weld."""
        others = (
            old
            for old in self.pins
            if min(abs(old.old_m - pin.old_m), abs(old.new_m - pin.new_m)) > Pin.WITHIN_M
        )
        return replace(self, pins=(*others, pin))

    def without_pin(self, pin: Pin) -> "Comparison":
        return replace(self, pins=tuple(old for old in self.pins if old != pin))

    def with_ruling(self, ruling: Ruling) -> "Comparison":
        kept = self.without_ruling(ruling.old_id, ruling.new_id)
        return replace(kept, rulings=(*kept.rulings, ruling))

    def without_ruling(self, old_id: int, new_id: int) -> "Comparison":
        others = (old for old in self.rulings if {old.old_id, old.new_id} != {old_id, new_id})
        return replace(self, rulings=tuple(others))

    def with_review(self, review: Review) -> "Comparison":
        return replace(self, reviews=(*self.without_review(review.anomaly_id).reviews, review))

    def without_review(self, anomaly_id: int) -> "Comparison":
        return replace(self, reviews=tuple(r for r in self.reviews if r.anomaly_id != anomaly_id))

    def with_digs(self, digs: tuple[Dig, ...]) -> "Comparison":
        """A file that is imported again takes the place of its earlier rows."""
        sources = {(dig.source, dig.run) for dig in digs}
        others = (old for old in self.digs if (old.source, old.run) not in sources)
        return replace(self, digs=(*others, *digs))
