"""Depths measured in digs or in a pull test, from an xlsx or CSV file."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from engine.model.comparison import Dig
from engine.model.errors import InputError
from engine.model.run import Run
from engine.model.units import Depth, Quantity, parse_quantity
from engine.readers._grid import HEAD_ROWS, Grid
from engine.readers._plain_table import grids, refuse, texts, words_and_unit

__all__ = ["read_digs"]

_FIELD = r"(field|measured|actual|true|dig|ditch|nde|ndt|reference)"
_TOOL = r"(ili|reported|tool|predicted|called)"
_HEADERS = {
    "measured": rf"{_FIELD}( max| peak)? depth|depth {_FIELD}",
    "reported": rf"{_TOOL}( max| peak)? depth|depth {_TOOL}",
    "tolerance": rf"({_FIELD}|gauge)( depth)? tol(erance)?",
    "row": r"(listing |ili )?row",
    "distance": r"((log|ili) )?(distance|dist|odometer)",
    "wall": r"(nominal )?(wall( thickness)?|wt|t)",
}
_NOTHING = ("", "-", "–", "n/a", "na", "nd", "missed", "not detected")
_SAME_PLACE_M = 0.05


def read_digs(path: str | Path, sheet: str | None, run: Run) -> tuple[Dig, ...]:
    """A row that gives the listing's row or distance is a dig of that anomaly of the run.

    Any other is a pull test of the run's tool. A bad row is an InputError, since leaving it out
    would flatter the tool.
    """
    name, grid, top, columns = _table(Path(path), sheet)
    loss, digs, problems = run.metal_loss(), [], []
    seen: dict[int, int] = {}
    rows = np.arange(top + 1, grid.height)
    shifted = grid.shifted(top, rows)
    cells = {key: texts(grid, place, rows) for key, (place, _) in columns.items()}
    units = {key: unit for key, (_, unit) in columns.items()}
    for k, number in enumerate((rows + 1).tolist()):
        row = {
            key: text for key, each in cells.items() if (text := each[k]).lower() not in _NOTHING
        }
        try:
            if shifted[k]:
                raise InputError("it has more cells than the header. Check its decimal commas.")
            if row:
                dig = _dig(row, units, run, loss, name, number)
                if dig.anomaly_id and seen.setdefault(dig.anomaly_id, number) != number:
                    raise InputError(f"row {seen[dig.anomaly_id]} measures the same defect.")
                digs.append(dig)
        except InputError as error:
            problems.append(f"{name}, row {number}: {error}")
    refuse(problems)
    if not digs:
        raise InputError(f"{name} has a header and no measurements. Fill them in.")
    for depths in ([dig.measured for dig in digs], [dig.reported for dig in digs]):
        shares = [depth.value for depth in depths if depth and depth.relative]
        if shares and 0 < max(shares) <= 1:
            raise InputError(
                f"{name} has depths in %, such as {max(shares):g}, that look like fractions of the "
                "wall. Write 40 for 40 %."
            )
    return tuple(digs)


def _table(path: Path, sheet: str | None) -> tuple[str, Grid, int, dict[str, tuple[int, str]]]:
    found = []
    for name, grid in grids(path, sheet):
        for top in range(min(grid.height, HEAD_ROWS)):
            columns = _columns(name, grid.row(top))
            if "measured" in columns and {"row", "distance", "reported"} & set(columns):
                below = grid.row(top + 1) if top + 1 < grid.height else []
                units = [cell.strip(" []()").lower() for cell in [*below, *[""] * grid.width]]
                if units[columns["measured"][0]] in ("mm", "in", "mil", "mils", "%"):
                    columns = {k: (at, own or units[at]) for k, (at, own) in columns.items()}
                    top += 1
                found.append((name, grid, top, columns))
                break
    if len(found) > 1:
        raise InputError(
            f"{path.name} has measurements on several sheets. Name one: {found[0][0]}."
        )
    if not found:
        raise InputError(
            f"{path.name} has no table of measurements. It needs a column 'Field depth [mm]' "
            "(or in, or %), and one of 'Row', 'Distance [m]' and 'Reported depth [%]'."
        )
    return found[0]


def _columns(name: str, headers: list[str]) -> dict[str, tuple[int, str]]:
    columns: dict[str, tuple[int, str]] = {}
    for place, header in enumerate(headers):
        words, unit = words_and_unit(header)
        for key, pattern in _HEADERS.items():
            if re.fullmatch(pattern, words):
                if key in columns and key in ("measured", "reported"):
                    raise InputError(f"{name} has two columns like '{header}'. Delete one of them.")
                columns.setdefault(key, (place, "%" if "%" in unit or unit == "pct" else unit))
    return columns


def _dig(
    row: dict[str, str], units: dict[str, str], run: Run, loss: pd.DataFrame, name: str, number: int
) -> Dig:
    def unit_of(key: str) -> str:
        if not units[key] and row[key][-1].isdigit():
            raise InputError(f"'{row[key]}' has no unit. Write it in the header, in brackets.")
        return units[key]

    def depth(key: str) -> Depth | None:
        if key not in row:
            return None
        found = Depth.parse(row[key], unit_of(key))
        most = 100.0 if found.relative else wall or 60.0
        if not 0 <= found.value <= most * (1 + 1e-9):
            raise InputError(
                f"'{row[key]}' {units[key]} is negative, or more than the wall. Check its unit."
            )
        return found

    wall = parse_quantity(row["wall"], Quantity.WALL, unit_of("wall")) if "wall" in row else None
    if wall is not None and not 1 <= wall <= 100:
        raise InputError(
            f"a wall of '{row['wall']}' {units['wall']} is not possible. Check its unit."
        )
    anomaly = None
    if "row" in row:
        here = loss[loss["row"] == parse_quantity(row["row"], Quantity.NUMBER)]
        if here.empty:
            raise InputError(f"row {row['row']} of {run.name} is not metal loss. Correct the row.")
        anomaly = here.iloc[0]
    elif "distance" in row:
        apart = (
            loss["distance_m"]
            - parse_quantity(row["distance"], Quantity.DISTANCE, unit_of("distance"))
        ).abs()
        here = loss[apart <= (0.002 if apart.min() <= 0.002 else _SAME_PLACE_M)]
        if len(here) != 1:
            raise InputError(
                f"{run.name} has {len(here) or 'no'} metal-loss rows at {row['distance']} "
                f"{units['distance']}. Give the listing's row, in a column 'Row'."
            )
        anomaly = here.iloc[0]
    elif "reported" not in units:
        raise InputError("it has neither a row nor a distance. Fill one in.")
    stated = wall
    if wall is None and anomaly is not None and anomaly["wall_mm"] > 0:
        wall = float(anomaly["wall_mm"])
    if (measured := depth("measured")) is None:
        raise InputError("the field depth is missing. Fill it in, or delete the row.")
    key = 0 if anomaly is None else int(anomaly["id"])
    return Dig(measured, run.name, key, depth("reported"), stated, depth("tolerance"), name, number)
