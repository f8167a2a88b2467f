"""Excel workbooks: real numbers in the user's units, under frozen headers with filters.

openpyxl lays out the sheets. The rows of long tables are put in afterwards, some fifty times
faster than it writes them.
"""

import io
import math
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from engine.model.progress import Progress, part, silent
from engine.model.sections import Section, Table, Text, Working
from engine.model.settings import HORIZON_YEARS
from engine.model.units import Quantity, UnitSystem, probability_text
from engine.reports import _rows
from engine.reports.columns import COLUMNS, Column
from engine.storage.atomic import replacing

EXCEL_ROWS = 1_048_576
_LONGEST_TEXT, _LONGEST_NAME = 32_767, 31
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_HEADER = {
    "font": Font(bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor="1F3A5F"),
    "alignment": Alignment(wrap_text=True, vertical="center"),
}
_SUFFIXES = {
    "_mm_yr": Quantity.RATE,
    "_pct": Quantity.PERCENT,
    "_mpa": Quantity.PRESSURE,
    "_mm": Quantity.WALL,
    "_m": Quantity.DISTANCE,
    "_years": Quantity.YEARS,
}
# Where the window's label is missing, or needs its neighbours to be understood.
_LABELS = {
    "od_mm": Column("Outside diameter", Quantity.LENGTH),
    "smys_mpa": Column("SMYS", Quantity.STRESS),
    "smts_mpa": Column("SMTS", Quantity.STRESS),
    "depth_now_pct": Column("Depth now", Quantity.PERCENT),
    "length_now_mm": Column("Length now", Quantity.LENGTH),
    "depth_rate_mm_yr": Column("Depth rate", Quantity.RATE),
    "repair_year": Column("Repair year"),
    "vendor_burst_mpa": Column("Vendor's burst", Quantity.PRESSURE),
    "latitude_deg": Column("Latitude (°)"),
    "longitude_deg": Column("Longitude (°)"),
    "leak_next": Column("Leak next"),
    "rupture_next": Column("Rupture next"),
    "old_run": Column("Old run"),
    "pof": Column("PoF"),
    "annual_pof": Column("Annual PoF"),
}
_PROBABILITY = re.compile(r"(annual_|highest_)?pof|(leak|rupture)(?!_cost)|(expected_)?failures")
_MONEY = re.compile(r"(?!risk_per)(\w+_)?cost|budget|risk(_repaired|_year_\d+)?")

Sheet: TypeAlias = pd.DataFrame | Sequence[Section]


def column_of(name: str) -> Column:
    """A column that has no label of its own gets one, and its unit, from its name."""
    if name.endswith("_repaired"):
        plain = column_of(name.removesuffix("_repaired"))
        return replace(plain, label=f"{plain.label}, with repairs")
    if known := _LABELS.get(name) or COLUMNS.get(name):
        return known
    suffix = next((suffix for suffix in _SUFFIXES if name.endswith(suffix)), "")
    label = name.removesuffix(suffix).replace("_", " ").capitalize()
    return Column(label, _SUFFIXES.get(suffix))


@dataclass(frozen=True)
class _Body:
    frame: pd.DataFrame
    styles: list[int]


def write_workbook(
    path: Path,
    sheets: Mapping[str, Sheet],
    units: UnitSystem = UnitSystem.SI,
    progress: Progress = silent,
    most_rows: int = EXCEL_ROWS,
) -> Path:
    """Frames are in the engine's units. One that is too long goes on in "Name 2", and so on."""
    book, bodies = Workbook(), {}
    book.remove(book.active)
    book.properties.creator = "wallwise"
    for name, content in sheets.items():
        if not isinstance(content, pd.DataFrame):
            _write_sections(book.create_sheet(name[:_LONGEST_NAME]), content)
            continue
        for number, start in enumerate(range(0, max(len(content), 1), most_rows - 1), 1):
            title = f"{name[: _LONGEST_NAME - 4]} {number}" if start else name[:_LONGEST_NAME]
            rows = content.iloc[start : start + most_rows - 1]
            body = _Body(rows, _lay_out(book.create_sheet(title), rows, units))
            bodies[f"xl/worksheets/sheet{len(book.worksheets)}.xml"] = body
    skeleton = io.BytesIO()
    book.save(skeleton)
    total, done = max(sum(body.frame.size for body in bodies.values()), 1), 0
    with (
        replacing(path) as scratch,
        zipfile.ZipFile(skeleton) as source,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for member in source.namelist():
            if member not in bodies:
                target.writestr(member, source.read(member))
                continue
            size = bodies[member].frame.size
            step = part(progress, done / total, (done + size) / total)
            with target.open(member, "w", force_zip64=size > 2e7) as file:
                _write_body(file, source.read(member), bodies[member], units, step)
            done += size
    return path


def _lay_out(sheet: Any, frame: pd.DataFrame, units: UnitSystem) -> list[int]:
    """The header, and the style of each column's cells."""
    styles = []
    for number, (name, values) in enumerate(frame.items(), 1):
        header = column_of(name).header(units)
        _style(_put(sheet, 1, number, header), _HEADER)
        sample = Cell(sheet)
        sample.number_format = _number_format(name, values, units)
        styles.append(sample.style_id)
        longest = 10
        if not (_rows.is_number(values) or _rows.is_date(values)):
            longest = max((len(str(text)) for text in values.iloc[:3000].unique()), default=0)
        width = max(min(longest, 50), len(header) / 2 + 2, *map(len, header.split()))
        sheet.column_dimensions[get_column_letter(number)].width = width + 3
    sheet.row_dimensions[1].height = 32
    sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
    sheet.auto_filter.ref = _extent(frame)
    return styles


def _extent(frame: pd.DataFrame) -> str:
    return f"A1:{get_column_letter(frame.shape[1])}{len(frame) + 1}"


def _number_format(name: str, values: pd.Series, units: UnitSystem) -> str:
    column = column_of(name)
    if _rows.is_date(values):
        return "yyyy-mm-dd"
    if values.dtype.kind != "f":
        return "General"
    if _PROBABILITY.match(name) or column.show is probability_text:
        return "0.0E+00"
    if _MONEY.fullmatch(name):
        return "#,##0"
    if column.quantity:
        is_coarse = column.quantity in (Quantity.PERCENT, Quantity.LENGTH)
        return f"{0:.{units.decimals(column.quantity) + is_coarse}f}"
    return "0.000" if "erf" in name.split("_") else "General"


def _write_body(file: Any, xml: bytes, body: _Body, units: UnitSystem, progress: Progress) -> None:
    head, end, tail = xml.partition(b"</sheetData>")
    file.write(re.sub(rb'(?<=<dimension ref=")[^"]*', _extent(body.frame).encode(), head))

    def rows(chunk: pd.DataFrame) -> memoryview:
        cells = [
            _cells(name, values, style, units)
            for (name, values), style in zip(chunk.items(), body.styles, strict=True)
        ]
        row = _rows.numbers(pd.Series(chunk.index + 2), 0)
        return _rows.joined(['<row r="', row, '">', *cells, "</row>"], len(chunk))

    for text in _rows.in_chunks(body.frame.reset_index(drop=True), rows, progress):
        file.write(text)
    file.write(end + tail)


def _cells(name: str, values: pd.Series, style: int, units: UnitSystem) -> _rows.Cells:
    if _rows.is_date(values):
        values = (values - _EXCEL_EPOCH).dt.days
    elif not _rows.is_number(values):
        return _rows.texts(values, _text_cell, "<c/>")
    if quantity := column_of(name).quantity:
        values = units.convert(values, quantity)
    word = _text_cell(f"> {HORIZON_YEARS}" if quantity is Quantity.YEARS else "infinite")
    cells = _rows.numbers(values, 11, blank="<c/>", infinities=(word, word))
    return replace(cells, marks=(f'<c s="{style}"><v>', "</v></c>"))


def _text_cell(value: Any) -> str:
    if not (text := escape(_storable(str(value)))):
        return "<c/>"
    space = ' xml:space="preserve"' * (text != text.strip())
    return f'<c t="inlineStr"><is><t{space}>{text}</t></is></c>'


def _storable(text: str) -> str:
    """XML has no room for control characters, and Excel reads _x0041_ as a letter."""
    text = re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)
    return re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text[:_LONGEST_TEXT])


def _put(sheet: Any, row: int, column: int, text: str) -> Any:
    cell = sheet.cell(row, column, _storable(text))
    cell.data_type = "s"  # And not a formula, whatever it starts with.
    return cell


def _style(cell: Any, style: Mapping[str, Any]) -> None:
    for name, value in style.items():
        setattr(cell, name, value)


def _write_sections(sheet: Any, sections: Sequence[Section]) -> None:
    widths, wrapped = (
        (44, 44, 24, 24, 24, 24),
        Alignment(wrap_text=True, vertical="top", horizontal="left"),
    )
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.sheet_view.showGridLines = False
    line = 1
    for section in sections:
        rows: Sequence[Sequence[str]]
        match section:
            case Text():
                rows = [(paragraph,) for paragraph in section.paragraphs]
            case Table() if section.rows:
                rows = [*[section.header] * bool(section.header), *section.rows]
            case Working():
                rows = [(section.source,), *((*vars(s).values(),) for s in section.steps)]
            case _:
                continue
        if section.title:
            _put(sheet, line, 1, section.title).font = Font(bold=True, size=12, color="1F3A5F")
            line += 1
        for cells in rows:
            for number, text in enumerate(cells, 1):
                cell = _put(sheet, line, number, text)
                cell.alignment = wrapped
                if isinstance(section, Table) and cells is section.header:
                    _style(cell, _HEADER)
                elif number > 1 and re.fullmatch(r"(0|[1-9]\d{0,2}(,\d{3})*)", text):
                    cell.value = int(text.replace(",", ""))
            if len(cells) == 1:  # Excel does not fit a merged cell's height to its text.
                sheet.merge_cells(start_row=line, end_row=line, start_column=1, end_column=3)
                sheet.row_dimensions[line].height = 15 * max(math.ceil(len(cells[0]) / 110), 1)
            line += 1
        line += 1
