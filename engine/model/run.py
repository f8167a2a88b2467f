"""One inspection of a line, as its listing reports it."""

import datetime
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from engine.model.anomalies import COORDINATES, METAL_LOSS_KINDS, Kind
from engine.model.lean import lean_frame
from engine.model.mapping import ListingMapping
from engine.model.units import UnitSystem

_ROUND_THE_PIPE = r"(?i)circ|girth|transvers|spiral|helic|\bc-?scc|\bgw|umfang|поперечн|кольцев"
_Function = TypeVar("_Function", bound=Callable[..., Any])
_ASSESSED: "weakref.WeakKeyDictionary[Run, weakref.ref[pd.DataFrame]]" = weakref.WeakKeyDictionary()
"""While anything holds a run's assessed rows, they are not copied again."""


def _empty(**dtypes: str) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in dtypes.items()})


_PLACE = {"row": "int64", **dict.fromkeys(("distance_m", "elevation_m", *COORDINATES), "float64")}
WELD_COLUMNS = _PLACE | {"joint": "str"}
WELD_COLUMNS |= dict.fromkeys(("joint_length_m", "wall_mm", "seam_clock_h"), "float64")
FEATURE_COLUMNS = _PLACE | dict.fromkeys(("kind", "event", "comment", "joint"), "str")
FEATURE_COLUMNS |= {"joint_length_m": "float64"}


def _no_welds() -> pd.DataFrame:
    return _empty(**WELD_COLUMNS)


def _no_features() -> pd.DataFrame:
    return _empty(**FEATURE_COLUMNS)


def _no_repairs() -> pd.DataFrame:
    return _empty(
        kind="str", start_m="float64", end_m="float64", start_row="int64", end_row="int64"
    )


@dataclass(frozen=True)
class ColumnReading:
    """How one column of the file was understood. A column that is not used has no field."""

    header: str
    field: str | None
    unit: str | None


@dataclass(frozen=True)
class UnreadableRow:
    """A row that is not blank, and could not be told to be any kind of feature."""

    row: int
    problem: str


@dataclass(frozen=True)
class Offer:
    """A value that stands above the header or on a summary sheet, for the whole line."""

    key: str
    """Of a setting, or "date"."""
    text: str
    """As the setting parses it: in mm or MPa, or an ISO date."""
    where: str


@dataclass(frozen=True)
class OtherSheet:
    """What another sheet of the workbook added to the listing."""

    name: str
    welds: int = 0
    other_rows: int = 0
    pipe_data: bool = False
    metal_loss: int = 0


@dataclass(frozen=True, eq=False)
class Run:
    """Every data row of the file is in one of anomalies, welds, features and unreadable.

    Its frames are never written to. Runs are equal only if they are the same object.
    """

    file_name: str
    anomalies: pd.DataFrame
    """See engine.model.anomalies."""
    sheet: str | None = None
    sha256: str = ""
    date: datetime.date | None = None
    welds: pd.DataFrame = field(default_factory=_no_welds)
    """The girth weld rows, each with the label, length, wall and seam of the joint it starts."""
    features: pd.DataFrame = field(default_factory=_no_features)
    """Rows that are neither weld nor anomaly; the kind is fitting, marker, repair or other."""
    repairs: pd.DataFrame = field(default_factory=_no_repairs)
    """Stretches of the line; the kind is sleeve, wrap, cut-out or recoat."""
    unreadable: tuple[UnreadableRow, ...] = ()
    columns: tuple[ColumnReading, ...] = ()
    warnings: tuple[str, ...] = ()
    units: UnitSystem = UnitSystem.SI
    """The system that is nearest to the file's own units."""
    synthetic: bool = False
    mapping: ListingMapping = field(default_factory=ListingMapping)
    """The answers that it was read with."""
    offers: tuple[Offer, ...] = ()
    other_sheets: tuple[OtherSheet, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.file_name}#{self.sheet}" if self.sheet else self.file_name

    def metal_loss(self) -> pd.DataFrame:
        """The anomalies that the corrosion methods assess."""
        is_loss = self.anomalies["kind"].isin(METAL_LOSS_KINDS)
        return self.anomalies if is_loss.all() else self.assessed_rows().iloc[: is_loss.sum()]

    def _is_axial_crack(self) -> np.ndarray:
        """With a depth and a length, and not said to run round the pipe."""
        found = (self.anomalies["kind"] == Kind.CRACK).to_numpy(copy=True)
        if found.any():
            rows = self.anomalies[found]
            is_sized = rows["depth_pct"].fillna(rows["depth_mm"]).gt(0) & rows["length_mm"].gt(0)
            found[found] = is_sized & ~rows["event"].str.contains(_ROUND_THE_PIPE)
        return found

    def is_assessed(self) -> np.ndarray:
        return self.anomalies["kind"].isin(METAL_LOSS_KINDS).to_numpy() | self._is_axial_crack()

    def assessed_rows(self) -> pd.DataFrame:
        """The metal loss, and after it the axial cracks that have a size."""
        if (kept := _ASSESSED.get(self)) and (rows := kept()) is not None:
            return rows
        is_loss = self.anomalies["kind"].isin(METAL_LOSS_KINDS)
        if is_loss.all():
            return self.anomalies
        index = np.append(np.flatnonzero(is_loss), np.flatnonzero(self._is_axial_crack()))
        rows = lean_frame(self.anomalies, index)
        _ASSESSED[self] = weakref.ref(rows)
        return rows

    def other_anomalies(self) -> pd.DataFrame:
        """Dents, other cracks, weld anomalies and the like, which are listed as not assessed."""
        return self.anomalies[~self.is_assessed()]

    def counts(self) -> dict[str, int]:
        """Rows of each kind. They add up to the data rows, with those of other sheets."""
        return dict(self._counts)

    @cached_property
    def _counts(self) -> dict[str, int]:
        kind = self.anomalies["kind"]
        metal_loss, cracks = int(kind.isin(METAL_LOSS_KINDS).sum()), int((kind == Kind.CRACK).sum())
        return {
            "metal_loss": metal_loss,
            "welds": len(self.welds),
            "cracks": cracks,
            "other": len(kind) - metal_loss - cracks + len(self.features),
            "unreadable": len(self.unreadable),
        }

    def places(self) -> pd.DataFrame:
        """Distance and elevation of every sound row that has a distance, from upstream."""
        names = ["distance_m", "elevation_m"]
        sound = self.anomalies[names][self.anomalies["problem"] == ""]
        places = pd.concat([sound, self.welds[names], self.features[names]])
        return places[np.isfinite(places["distance_m"])].sort_values("distance_m", kind="stable")


def kept_by_run(function: _Function) -> _Function:
    """For a function of a run, and of hashable values after it, whose small result is never
    written to. That is made once, and kept for as long as the run is."""
    kept: weakref.WeakKeyDictionary[Run, dict[Any, Any]] = weakref.WeakKeyDictionary()

    @wraps(function)
    def recalled(run: Run, *values: Any) -> Any:
        found = kept.setdefault(run, {})
        if values not in found:
            found[values] = function(run, *values)
        return found[values]

    return cast(_Function, recalled)
