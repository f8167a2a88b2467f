"""The options that say how a grid's file is read, cropped and corrected."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import click

from engine.model.errors import InputError
from engine.model.grid import Grid, Region, Scan
from engine.model.grid_source import MEANINGS, POSITION_UNITS, ZEROS, GridOptions
from engine.model.settings import Settings
from engine.model.units import Quantity, parse_quantity
from engine.readers.source import split_source
from ui.cli.options import parsed, stacked, terminal_progress, warn

_UNITS = {"mm": "mm", "in": "in", "inch": "in", "inches": "in", "mil": "mil", "mils": "mil"}
_UNITS |= {"%": "%", "percent": "%", "pct": "%"}
_length = partial(parse_quantity, quantity=Quantity.LENGTH)
_LEAST_MM = 5.0
"""A bare spacing below this, beside readings in inches, was probably meant in inches."""


def _unit(text: str) -> str:
    if (unit := _UNITS.get(text.strip().rstrip(".").lower())) is None:
        raise InputError(f"'{text}' is not one of mm, in, mil, %.")
    return unit


def _spacing(text: str) -> str:
    if not _length(text) > 0:
        raise InputError(f"'{text}' must be above zero.")
    return text


# fmt: off
grid_options = stacked(
    click.option("--spacing", metavar="S", callback=parsed("--spacing", _spacing),
                 help="Between readings, where the file gives no positions."),
    click.option("--circ-spacing", metavar="S", callback=parsed("--circ-spacing", _spacing),
                 help="Round the pipe, where it differs from --spacing."),
    click.option("--unit", metavar="UNIT", callback=parsed("--unit", _unit),
                 help="Of the readings: mm, in, mil or %. Default: from the file, or the wall."),
    click.option("--position-unit", type=click.Choice(POSITION_UNITS),
                 help="Of the file's positions. Default: that of the readings."),
    click.option("--axial", type=click.Choice(["rows", "columns"]),
                 help="rows: each row is one axial position. Default: by the labels, or columns."),
    click.option("--values", "meaning", type=click.Choice(list(MEANINGS)),
                 help="Remaining wall, depth of loss, or surface height with loss negative."),
    click.option("--zeros", type=click.Choice(list(ZEROS)),
                 help="What a remaining wall of zero or less stands for."),
    click.option("--skip-text", is_flag=True, help="Count cells with unreadable text as gaps."),
    click.option("--columns", metavar="AXIAL,CIRC,READING",
                 help="In a list of points: the three columns, by header or letter."),
    click.option("--crop", metavar="CELL..CELL", help="Assess only this part, by two corners."),
    click.option("--exclude", metavar="CELL", multiple=True,
                 help="Leave a reading out. A cell is ROW,COLUMN as messages name it, or H8."),
    click.option("--correct", metavar="CELL=WALL", multiple=True,
                 help="Give a cell another remaining wall, such as 12,17=8.4mm."),
)
# fmt: on


def scan_from(
    file: str, options: Mapping[str, Any], pipe: Settings, wall_mm: float | None = None
) -> Scan:
    """FILE[#SHEET] as a scan. How it was read goes to standard error.

    `wall_mm` is the sound wall from which depths count, if that is not the pipe's nominal wall.
    """
    from engine.readers.grid import read_source
    from engine.readers.grid_meaning import interpret, lay_out

    spacing, around = options["spacing"], options["circ_spacing"]
    wanted = GridOptions(
        od_mm=pipe.od_mm,
        wall_mm=wall_mm or pipe.wall_mm,
        spacing_mm=spacing and _length(spacing),
        circumferential_spacing_mm=around and _length(around),
        columns=tuple(options["columns"].split(",")) if options["columns"] else (),
        **{key: options[key] for key in ("axial", "meaning", "unit", "position_unit", "zeros")},
        skip_text=options["skip_text"],
    )
    source = read_source(*split_source(file), wanted.columns, terminal_progress("Reading"))
    if source.is_long and wanted.axial:
        warn(["--axial is for a matrix, and this is a list of points. Use --columns."])
        wanted = replace(wanted, axial=None)
    reading = interpret(source, wanted)
    bare = [text for text in (spacing, around) if text and text.strip()[-1].isdigit()]
    if reading.taken.unit in ("in", "mil") and (
        small := [t for t in bare if _length(t) < _LEAST_MM]
    ):
        raise InputError(
            f"--spacing: the readings are in inches, but a bare {small[0]} is in mm. Write "
            f"{small[0]}in, or {small[0]}mm."
        )
    is_settled = all(doubt.is_warning for doubt in reading.doubts)
    grid = reading.grid if reading.grid and is_settled else lay_out(source, wanted)
    for note in grid.notes:
        click.echo(f"note: {note}", err=True)
    cure = "--columns names them" if source.is_long else "--axial rows swaps them"
    warn(
        d.text + (f" If that is wrong, {cure}." if d.key == "axial" else "") for d in reading.doubts
    )
    if reading.taken.unit in ("in", "mil"):
        warn(f"A spacing of {text} is in mm. For inches, write {text}in." for text in bare)
    return _edited(Scan(grid), options)


def _edited(scan: Scan, options: Mapping[str, Any]) -> Scan:
    grid = scan.grid
    for text in options["exclude"]:
        scan = scan.corrected(*_cell(grid, text, "--exclude"), None)
    for text in options["correct"]:
        cell, _, wall = text.rpartition("=")
        place = _cell(grid, cell or text, "--correct")
        try:
            thickness_mm = parse_quantity(wall, Quantity.WALL)
        except InputError as error:
            raise InputError(f"--correct: {error}") from None
        if not 0 <= thickness_mm <= 200:
            raise InputError(f"--correct: '{wall}' is outside 0 to 200 mm.")
        scan = scan.corrected(*place, thickness_mm)
    if text := options["crop"]:
        corners = text.split(".." if ".." in text else ":")
        if len(corners) != 2:
            raise InputError(f"--crop: '{text}' is not two corners, such as 5,8..14,22 or B2..H9.")
        along, around = zip(*(_cell(grid, corner, "--crop") for corner in corners), strict=True)
        if along[0] == along[1]:
            raise InputError(f"--crop: '{text}' has no length. Take two axial positions or more.")
        scan = replace(scan, crop=Region(min(along), max(along) + 1, min(around), max(around) + 1))
    if not (scan.used.axial_profile_mm >= 0).any():
        raise InputError("--crop and --exclude leave no reading.")
    return scan


def _cell(grid: Grid, text: str, option: str) -> tuple[int, int]:
    parts = [part.strip().casefold() for part in text.split(",")]
    if excel := re.fullmatch(r"([a-z]{1,3})(\d+)", parts[0]) if len(parts) == 1 else None:
        parts = [excel[2], excel[1]]
    edges = [grid.axial_labels, grid.circumferential_labels]
    is_turned = edges[1][0].startswith("row ")
    if len(parts) == 2:
        found = [
            [i for i, label in enumerate(labels) if f" {label.casefold()}".endswith(f" {part}")]
            for labels, part in zip(edges, parts[::-1] if is_turned else parts, strict=True)
        ]
        if len(found[0]) == len(found[1]) == 1:
            return found[0][0], found[1][0]
    first = grid.cell_name(0, 0)
    example = ",".join(name.rpartition(" ")[2] for name in first.split(", "))
    raise InputError(
        f"{option}: there is no cell '{text}'. The grid runs from {first} (write {example}) to "
        f"{grid.cell_name(-1, -1)}."
    )
