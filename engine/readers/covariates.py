"""Conditions along the line that may bear on corrosion, from an xlsx or CSV file."""

import re
from pathlib import Path

import numpy as np

from engine.model.errors import InputError
from engine.model.growth import Covariate
from engine.model.units import Quantity, unit_factor
from engine.readers._grid import HEAD_ROWS, Grid
from engine.readers._plain_table import grids

__all__ = ["read_covariates"]

_DISTANCE = re.compile(r"(?:log )?(?:distance|dist\.?|odometer|chainage)[\s_]*[\[(]?(\w*)\.?[\])]?")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?")
_MOST = 6


def read_covariates(path: str | Path, sheet: str | None = None) -> tuple[Covariate, ...]:
    """A column of distance, with its unit, and up to six others: temperature, CO2, pH and so on.

    A blank cell is no reading. Any other cell that is not a number is an InputError.
    """
    found = [
        (name, grid, top, place, match[1])
        for name, grid in grids(Path(path), sheet)
        for top in range(min(grid.height, HEAD_ROWS))
        for place, header in enumerate(grid.row(top))
        if (match := _DISTANCE.fullmatch(" ".join(header.lower().split())))
    ]
    if len(found) != 1:
        raise InputError(
            f"{Path(path).name} needs one column like 'Distance [m]', beside columns such as "
            f"'Temperature [°C]' and 'pH', and has {len(found)}. Correct it, or name the sheet."
        )
    name, grid, top, place, unit = found[0]
    headers, rows = grid.row(top), np.arange(top + 1, grid.height)
    if not unit or (factor := unit_factor(unit, Quantity.DISTANCE)) is None:
        raise InputError(f"{name}: give '{headers[place]}' its unit, as in 'Distance [m]'.")
    for row in rows[grid.shifted(top, rows)]:
        raise InputError(f"{name}, row {row + 1}: more cells than the header. Check its commas.")
    distance = factor * _numbers(name, grid, top, place)
    others = [k for k, header in enumerate(headers) if header.strip() and k != place]
    if not 1 <= len(others) <= _MOST:
        raise InputError(f"{name} has {len(others)} columns besides distance. Give 1 to {_MOST}.")
    covariates = []
    for other in others:
        values, title = _numbers(name, grid, top, other), " ".join(headers[other].split())
        for row in rows[np.isfinite(values) & np.isnan(distance)]:
            raise InputError(f"{name}, row {row + 1}: there is no distance. Fill it in.")
        used = np.flatnonzero(np.isfinite(values))
        used = used[np.argsort(distance[used], kind="stable")]
        for row in rows[used[1:][np.diff(distance[used]) == 0]]:
            raise InputError(f"{name}, row {row + 1}: that distance is listed twice. Keep one.")
        if len(np.unique(values[used])) < 2:
            raise InputError(f"{name}: '{title}' does not vary along the line. Delete the column.")
        covariates.append(
            Covariate(title, tuple(distance[used].tolist()), tuple(values[used].tolist()))
        )
    return tuple(covariates)


def _numbers(name: str, grid: Grid, top: int, place: int) -> np.ndarray:
    rows = np.arange(top + 1, grid.height)
    texts = [str(text).strip() for text in grid.cells(place, rows).texts()]
    for row, text in zip(rows, texts, strict=True):
        is_ambiguous = re.fullmatch(r"[1-9]\d{0,2},\d{3}", text)
        if text and (is_ambiguous or not _NUMBER.fullmatch(text)):
            raise InputError(
                f"{name}, row {row + 1}: '{text}' under '{grid.row(top)[place]}' is not a plain "
                "number. Write it as in 1250.5, or leave the cell empty."
            )
    return np.array([float(text.replace(",", ".") or "nan") for text in texts])
