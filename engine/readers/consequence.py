"""Consequence classes along the line, from an xlsx or CSV file."""

import re
from pathlib import Path

import numpy as np

from engine.model.errors import InputError
from engine.model.planning import Place, PlanSettings, Stretch
from engine.model.units import Quantity, parse_quantity, unit_factor
from engine.readers._grid import HEAD_ROWS, Grid
from engine.readers._plain_table import grids, refuse, texts, words_and_unit

__all__ = ["read_consequence"]

_ALONG = r"((log )?(distance|dist|odometer|chainage)|kp)"
_HEADERS = {
    "class": r"(consequence|cof)( class| category)?|class|category",
    "from": rf"({_ALONG} )?(from|start|begin)( {_ALONG})?",
    "to": rf"({_ALONG} )?(to|end)( {_ALONG})?",
    "name": r"name|place|stretch|description",
    "dig cost": r"(dig|repair) cost( per joint)?",
    "distance": _ALONG,
    "offset": r"offset",
    "latitude": r"lat(itude)?( deg)?",
    "longitude": r"lon(g|gitude)?( deg)?",
    "radius": r"radius|reach",
}
_OF_STRETCH = {"from", "to", "dig cost"}
_OF_PLACE = {"distance", "offset", "latitude", "longitude", "radius"}
_NOTHING = ("", "-", "–", "n/a", "na")
_CURRENCY = r"((?!mio|mln|mil)[a-z]{3}|(us|ca?|au?|nz|r)?[$€£¥₽₹]|kr)?((/| ?per )joint)?"
_Columns = dict[str, tuple[int, str]]


def read_consequence(
    path: str | Path, sheet: str | None = None
) -> tuple[tuple[Stretch, ...], tuple[Place, ...], tuple[str, ...]]:
    """The stretches and the places on every sheet, and notes on what was not read.

    A row with a start and an end is a stretch; one with a distance or coordinates is a place. A bad
    row is an InputError, since leaving it out would make its pipe look cheap to lose.
    """
    found: list[Stretch | Place] = []
    notes: list[str] = []
    problems: list[str] = []
    for name, grid in grids(Path(path), sheet):
        if (header := _header(name, grid)) is None:
            notes += [f"{name} has no column of classes, and was not read."] * (grid.height > 0)
            continue
        top, columns = header
        used = {place for place, _ in columns.values()}
        if rest := [h for k, h in enumerate(grid.row(top)) if h.strip() and k not in used]:
            notes.append(f"{name}: these columns were not read: {', '.join(rest)}.")
        below = [cell.strip(" []()") for cell in grid.row(top + 1)] if top + 1 < grid.height else []
        if any(cell and unit_factor(cell, Quantity.DISTANCE) for cell in below) and not any(
            re.search(r"\d", cell) for cell in below
        ):
            below += [""] * grid.width
            columns, top = {k: (at, own or below[at]) for k, (at, own) in columns.items()}, top + 1
        rows = np.arange(top + 1, grid.height)
        cells = {key: texts(grid, place, rows) for key, (place, _) in columns.items()}
        for k, is_shifted in enumerate(grid.shifted(header[0], rows)):
            row = {key: each[k] for key, each in cells.items() if each[k].lower() not in _NOTHING}
            try:
                if is_shifted:
                    raise InputError("it has more cells than the header. Check its commas.")
                if row:
                    found.append(_entry(row, columns, rows[k] + 1))
            except InputError as error:
                problems.append(f"{name}, row {rows[k] + 1}: {error}")
    refuse(problems)
    if not found:
        raise InputError(
            f"{Path(path).name} has no stretches or places. It needs rows under the columns "
            "'Class', 'From [m]' and 'To [m]'; or 'Class', 'Name' and 'Distance [m]'."
        )
    return (
        tuple(each for each in found if isinstance(each, Stretch)),
        tuple(each for each in found if isinstance(each, Place)),
        tuple(notes),
    )


def _header(name: str, grid: Grid) -> tuple[int, _Columns] | None:
    for top in range(min(grid.height, HEAD_ROWS)):
        named = [
            (key, place, unit or "km" * ("kp" in words.split()))
            for place, (words, unit) in enumerate(map(words_and_unit, grid.row(top)))
            for key, pattern in _HEADERS.items()
            if re.fullmatch(pattern, words)
        ]
        keys = [key for key, _, _ in named if key != "name"]
        if "class" in keys and {"from", "distance", "latitude"} & set(keys):
            for key in (key for key in keys if keys.count(key) > 1):
                raise InputError(f"{name} has two columns for '{key}'. Delete one of them.")
            return top, {key: (place, unit) for key, place, unit in reversed(named)}
    return None


def _entry(row: dict[str, str], columns: _Columns, number: int) -> Stretch | Place:
    def metres(key: str) -> float | None:
        if key not in row:
            return None
        if not columns[key][1] and row[key][-1].isdigit():
            raise InputError(
                f"'{row[key]}' has no unit. Write it in the header, as in '{key.title()} [m]'."
            )
        return parse_quantity(row[key], Quantity.DISTANCE, columns[key][1])

    def degrees(key: str) -> float | None:
        if key not in row:
            return None
        return parse_quantity(row[key].rstrip("°").replace(",", "."), Quantity.NUMBER)

    if "class" not in row:
        raise InputError("it has no class. Give A, B, C or D, or delete the row.")
    letter = row["class"].upper().removeprefix("CLASS").strip()
    if letter.isdigit():
        raise InputError(
            f"'{row['class']}' is no consequence class. A location class does not say what a "
            "failure costs: give A (the dearest), B, C or D."
        )
    name = " ".join(row.get("name", "").replace("\0", "").split())
    if _OF_STRETCH & row.keys() and _OF_PLACE & row.keys():
        raise InputError(
            "it is both a stretch (from, to, dig cost) and a place (distance, offset, coordinates, "
            "radius). Give each a row of its own."
        )
    if _OF_PLACE & row.keys():
        return Place(
            name=name or f"The place in row {number}",
            consequence_class=letter,
            distance_m=metres("distance"),
            offset_m=metres("offset") or 0.0,
            latitude_deg=degrees("latitude"),
            longitude_deg=degrees("longitude"),
            radius_m=metres("radius"),
        )
    start, end = metres("from"), metres("to")
    if start is None or end is None:
        raise InputError("a stretch needs its start and its end. Fill in both.")
    if "dig cost" in row and not re.fullmatch(_CURRENCY, unit := columns["dig cost"][1].lower()):
        raise InputError(
            f"the dig cost '{row['dig cost']}' is in '{unit}', which is no plain currency. Write "
            "it in full, or as in 400k, and take that unit out of the header."
        )
    cost = PlanSettings.dig_cost.parse(row["dig cost"]) if "dig cost" in row else None
    return Stretch(start, end, letter, name, cost)
