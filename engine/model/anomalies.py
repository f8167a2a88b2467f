"""The anomaly table: a pandas frame with one row for each anomaly, in the file's order.

It holds what the file says and nothing else. A number that the file lacks is NaN and a text is
empty; settings and defaults are laid over it later, in engine.model.line.

| column | holds |
| --- | --- |
| id | permanent id, made from the anomaly's place and size, and never 0 |
| row | the row's number in the user's sheet or file |
| kind | a Kind |
| parent | id of the cluster that this row is a member of, or 0 |
| manufacturing | mill or construction metal loss, which does not grow |
| event, comment | the file's own words |
| distance_m, elevation_m | along the line, and above any datum |
| latitude_deg, longitude_deg, easting_m, northing_m | on the map, in the file's own datum and grid |
| joint, to_weld_m | the joint's label, and the distance from its upstream weld (not negative) |
| clock_h, seam_clock_h | hours from the top, 0 to 12, looking downstream |
| surface | external, internal, mid-wall, or empty |
| depth_pct, depth_mm | as the file states it: the percentage if it has one, else mm. Never both |
| length_mm, width_mm | axial, and round the pipe |
| depth_tolerance_pct, depth_tolerance_mm | the tool's, in the way that the file states it |
| length_tolerance_mm | the tool's |
| od_mm, wall_mm, grade, smys_mpa, smts_mpa | the pipe there; the grade as engine.model.grades names it |
| seam_type | a key of SEAM_TYPES, or empty |
| maop_mpa, design_mpa, design_factor | the file's pressures there |
| seam_weld, girth_weld | on, near, or empty, as the file's words say |
| in_dent, gouge | the metal loss lies in a dent; it is mechanical damage |
| repair | the evidence that it is repaired, such as "composite wrap, rows 10 to 14", or empty |
| recoated | it lies wholly between the start and the end row of a recoat |
| vendor_burst_mpa, vendor_safe_mpa, vendor_erf | the vendor's own results, for comparison only |
| vendor_ratio | the vendor's RPR or FPR: low is bad, and the divisor varies |
| vendor_effective_area_mpa | the vendor's burst pressure from a depth profile that the file lacks |
| note | a doubt that does not stop the assessment, such as a depth of "<10" |
| problem | why the row cannot be trusted or read, with its value and the cure; it is not assessed |
"""  # noqa: E501

from collections.abc import Mapping
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from engine.model.arrays import Ints


class Kind(StrEnum):
    METAL_LOSS = "metal-loss"
    CLUSTER = "cluster"
    CRACK = "crack"
    DENT = "dent"
    OTHER = "other"


METAL_LOSS_KINDS = (Kind.METAL_LOSS.value, Kind.CLUSTER.value)
COORDINATES = ("latitude_deg", "longitude_deg", "easting_m", "northing_m")

_NUMBERS = (
    "distance_m", "elevation_m", "to_weld_m", "clock_h", "seam_clock_h", "depth_pct", "depth_mm",
    "length_mm", "width_mm", "depth_tolerance_pct", "depth_tolerance_mm", "length_tolerance_mm",
    "od_mm", "wall_mm", "smys_mpa", "smts_mpa", "maop_mpa", "design_mpa", "design_factor",
    "vendor_burst_mpa", "vendor_safe_mpa", "vendor_erf", "vendor_ratio",
    "vendor_effective_area_mpa", *COORDINATES,
)  # fmt: skip
_TEXTS = (
    "event", "comment", "joint", "surface", "grade", "seam_type", "seam_weld", "girth_weld",
    "repair", "note", "problem",
)  # fmt: skip
_FLAGS = ("manufacturing", "in_dent", "gouge", "recoated")

_COLUMNS: dict[str, tuple[str, Any]] = {
    "id": ("int64", 0),
    "row": ("int64", 0),
    "kind": ("str", Kind.METAL_LOSS.value),
    "parent": ("int64", 0),
    **dict.fromkeys(_NUMBERS, ("float64", np.nan)),
    **dict.fromkeys(_TEXTS, ("str", "")),
    **dict.fromkeys(_FLAGS, ("bool", False)),
}


def anomaly_table(columns: Mapping[str, Any]) -> pd.DataFrame:
    """A whole table from some of its columns. Rows count from 2 and ids are made, unless given."""
    unknown = set(columns) - set(_COLUMNS)
    if unknown:
        raise KeyError(f"not columns of the anomaly table: {sorted(unknown)}")
    given = {name: pd.Series(values).reset_index(drop=True) for name, values in columns.items()}
    index = pd.RangeIndex(max(map(len, given.values()), default=0))
    given.setdefault("row", pd.Series(index + 2))

    def column(name: str, dtype: str, blank: Any) -> pd.Series:
        if name not in given:
            return pd.Series([blank], dtype=dtype).repeat(len(index)).set_axis(index)
        if dtype == "str":
            return given[name].astype(dtype).fillna(blank)
        if dtype == given[name].dtype == "float64":
            return given[name]
        return given[name].fillna(blank).astype(dtype)

    table = pd.DataFrame({name: column(name, *rest) for name, rest in _COLUMNS.items()}, copy=False)
    if "id" not in columns:
        table["id"] = _permanent_ids(table)
    return table


def _permanent_ids(table: pd.DataFrame) -> Ints:
    """Ids that survive sorting the file, adding rows to it and reading it again.

    Decisions are stored against them, so the hash (FNV-1a on whole words) must never change.
    """
    steps = {"distance_m": 1e-3, "clock_h": 1 / 60, "length_mm": 0.1, "width_mm": 0.1}
    steps |= {"depth_pct": 0.1, "depth_mm": 0.01}

    def mixed(state: Any, words: Any) -> Any:
        state = (state ^ words.astype(np.int64).view(np.uint64)) * np.uint64(0x100000001B3)
        return state ^ (state >> np.uint64(29))

    state = np.full(len(table), 0xCBF29CE484222325, np.uint64)
    for name, step in steps.items():
        values = np.nan_to_num(table[name].to_numpy(), nan=-1.0).clip(-1e12, 1e12)
        state = mixed(state, np.floor(values / step + 0.5001))  # Ties fall alike in any unit.
    twins = pd.Series(state).groupby(state).cumcount().to_numpy()
    return (mixed(state, twins) >> np.uint64(2)).astype(np.int64) + 1
