"""The pipe at each row: the listing's values, with the user's settings laid over or under them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.model.arrays import Floats, Numbers
from engine.model.grades import grade, smts_for
from engine.model.lean import lean
from engine.model.setting import Origin
from engine.model.settings import Settings

# 49 CFR 192.111 by location class; 195.106 gives liquid lines the first.
_DESIGN_FACTORS = {"1": 0.72, "2": 0.60, "3": 0.50, "4": 0.40}


@dataclass(frozen=True, eq=False)
class Sourced:
    """A value for each row, NaN where there is none, and where each came from."""

    values: Floats
    _source: np.ndarray
    _origins: tuple[Origin, ...]

    def scaled(self, factor: Floats) -> "Sourced":
        return replace(self, values=self.values * factor)

    def by_origin(self) -> dict[Origin, Floats]:
        """The values in use that each origin gave."""
        parts: dict[Origin, Floats] = {}
        for number, origin in enumerate(self._origins):
            used = self.values[(self._source == number) & np.isfinite(self.values)]
            if len(used):
                parts[origin] = np.concatenate([parts.get(origin, []), used])
        return parts


def first_of(size: int, *candidates: tuple[Floats | float | None, Origin]) -> Sourced:
    """For each row, the first candidate that has a value."""
    values, source = np.full(size, np.nan), np.full(size, -1, np.int8)
    for number, (candidate, _) in enumerate(candidates):
        if candidate is not None:
            take = np.isnan(values) & np.isfinite(candidate)
            values, source[take] = np.where(take, candidate, values), number
    sources = lean(source)
    if size and sources.strides == (0,) and np.ndim(only := candidates[source[0]][0]):
        values = np.asarray(only) if source[0] >= 0 else values
    return Sourced(lean(values), sources, tuple(origin for _, origin in candidates))


def given_or_assumed(settings: Settings, key: str) -> Origin:
    return Origin.USER if key in settings.given else Origin.ASSUMED


def design_pressure_mpa(
    od_mm: Numbers, wall_mm: Numbers, smys_mpa: Numbers, design_factor: Numbers
) -> Numbers:
    """49 CFR 192.105 and 195.106, with the seam and temperature factors at 1."""
    return 2 * wall_mm * smys_mpa * design_factor / od_mm


def pipe_by_row(table: pd.DataFrame, settings: Settings) -> dict[str, Sourced]:
    """The listing's size and strength win over the settings; the user's MAOP and factor win."""
    size = len(table)

    def file(column: str) -> tuple[Floats, Origin]:
        return table[column].to_numpy(), Origin.FILE

    od = first_of(size, file("od_mm"), (settings.od_mm, Origin.USER))
    wall = first_of(size, file("wall_mm"), (settings.wall_mm, Origin.USER))
    smys, smts = _strengths(table, settings)

    implied = table["design_mpa"].to_numpy() / design_pressure_mpa(
        od.values, wall.values, smys.values, 1.0
    )
    implied = np.where((implied > 0.1) & (implied < 0.805), implied.round(2), np.nan)
    class_factor = _DESIGN_FACTORS[settings.location_class]
    listed = table["design_factor"].fillna(pd.Series(implied, table.index)).to_numpy()
    is_stricter = (settings.location_class != "1") & ~(listed <= class_factor)
    stricter_class = np.where(is_stricter, class_factor, np.nan)
    factor = first_of(
        size,
        (settings.design_factor, Origin.USER),
        (stricter_class, Origin.USER),
        (listed, Origin.FILE),
        (class_factor, given_or_assumed(settings, "location_class")),
    )
    maop = first_of(size, (settings.maop_mpa, Origin.USER), file("maop_mpa"))
    return {
        "od_mm": od,
        "wall_mm": wall,
        "smys_mpa": smys,
        "smts_mpa": smts,
        "design_factor": factor,
        "maop_mpa": maop,
    }


def _strengths(table: pd.DataFrame, settings: Settings) -> tuple[Sourced, Sourced]:
    size = len(table)
    codes, names = pd.factorize(table["grade"])
    grades = [grade(name, settings.grade_edition) if name else None for name in names]
    row_smys = np.array([g.smys_mpa if g else np.nan for g in grades])[codes]
    row_smts = np.array([g.smts_mpa if g else np.nan for g in grades])[codes]
    chosen = grade(settings.grade, settings.grade_edition) if settings.grade else None
    user_smys = settings.stated_smys_mpa

    smys = first_of(
        size,
        (table["smys_mpa"].to_numpy(), Origin.FILE),
        (row_smys, Origin.FILE),
        (user_smys, Origin.USER),
    )

    def of_same_steel(smts: Floats | float | None, its_smys: Floats | float | None) -> Floats:
        """A tensile strength holds only for rows of the steel that it was stated for."""
        smts_mpa = np.full(size, np.nan if smts is None else smts)
        fits = True if its_smys is None else np.abs(smys.values / its_smys - 1) < 0.02
        return np.where(fits & ~(smts_mpa < smys.values), smts_mpa, np.nan)

    levels, level = np.unique(smys.values, return_inverse=True)
    implied = np.array([smts_for(v) if np.isfinite(v) else np.nan for v in levels])[level]
    smts = first_of(
        size,
        (table["smts_mpa"].to_numpy(), Origin.FILE),
        (of_same_steel(row_smts, row_smys), Origin.FILE),
        (of_same_steel(settings.smts_mpa, user_smys), Origin.USER),
        (of_same_steel(chosen.smts_mpa, chosen.smys_mpa) if chosen else None, Origin.USER),
        (implied, Origin.ASSUMED),
    )
    return smys, smts
