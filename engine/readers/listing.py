"""An inspection listing, from a workbook or a text file."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from engine.model.errors import InputError
from engine.model.lean import lean_frame, release_memory
from engine.model.mapping import (
    Answer,
    ListingMapping,
    Preview,
    Question,
    QuestionError,
    Template,
    Topic,
)
from engine.model.progress import Progress, part, silent
from engine.model.run import ColumnReading, Offer, Run
from engine.model.units import UnitSystem
from engine.readers._files import SheetChoiceError, Source, is_aside
from engine.readers._header_search import check_answers, head_of, ranked_headers
from engine.readers._meanings import warn_of_near_misses
from engine.readers._names import compact
from engine.readers._parts import Chosen, add_parts, choose_sheet, own_anomalies
from engine.readers._preamble import Block, read_date, read_offers
from engine.readers._preview import preview_of
from engine.readers._relations import in_dents
from engine.readers._repairs import credit_other_sheet
from engine.readers._rows import Rows, read_rows
from engine.readers._sheets import LISTING, Side, additions, fill_pipe, read_sides
from engine.readers._table import Table

__all__ = [
    "ListingFile",
    "QuestionError",
    "Reading",
    "SheetChoiceError",
    "read_listing",
    "study_listing",
]

_LONGEST_SUMMARY = 200


@dataclass(frozen=True)
class Reading:
    """How far a file could be read: a run, or else the refusal."""

    mapping: ListingMapping
    """With the answers of a template that was recognised."""
    preview: Preview
    questions: tuple[Question, ...] = ()
    run: Run | None = None
    refusal: InputError | None = None
    belied: str = ""
    """A warning that the values speak against an answer."""

    def result(self) -> Run:
        if self.run is None:
            assert self.refusal
            raise self.refusal
        return self.run


def read_listing(
    path: str | Path,
    sheet: str | None = None,
    progress: Progress = silent,
    *,
    mapping: ListingMapping | None = None,
    templates: Sequence[Template] = (),
) -> Run:
    """Every row of a listing, in the engine's units. docs/listings.md gives the rules.

    A doubt that could change a verdict is a QuestionError, which an answer in the mapping
    settles. A lesser one is among the run's warnings. A bad row is kept, with its problem. Of
    the templates, the first whose header the file has is applied under the mapping.
    """
    return study_listing(path, sheet, progress, mapping=mapping, templates=templates).result()


def study_listing(
    path: str | Path,
    sheet: str | None = None,
    progress: Progress = silent,
    *,
    mapping: ListingMapping | None = None,
    templates: Sequence[Template] = (),
) -> Reading:
    """As read_listing, but once there is a sheet to show, a refusal comes back with a preview."""
    reading = ListingFile(path).study(sheet, progress, mapping=mapping, templates=templates)
    release_memory()
    return reading


class ListingFile:
    """One that is studied again after each answer. Its cells are kept until the file changes."""

    def __init__(self, path: str | Path) -> None:
        self._path = Path(path)
        self._kept: tuple[object, Source] | None = None

    def _source(self, mapping: ListingMapping) -> Source:
        try:
            status = self._path.stat()
        except (OSError, ValueError):  # Source has the words for it.
            return Source(self._path, mapping)
        key = status.st_mtime_ns, status.st_size, mapping.value(Topic.ENCODING)
        if not self._kept or self._kept[0] != key:
            self._kept = None
            self._kept = key, Source(self._path, mapping)
        return self._kept[1]

    def study(
        self,
        sheet: str | None = None,
        progress: Progress = silent,
        *,
        mapping: ListingMapping | None = None,
        templates: Sequence[Template] = (),
    ) -> Reading:
        mapping = mapping or ListingMapping()
        source = self._source(mapping)
        progress(0.2)
        unconfirmed: list[Answer] = []
        if not mapping.template and (template := _recognised(source, sheet, templates)):
            given = mapping.answers
            mapping = ListingMapping(template.answers, template.name).with_answers(given)
            source = self._source(mapping)
            unconfirmed = [answer for answer in template.answers if answer not in given]
        return _study(source, sheet, mapping, progress, unconfirmed)


def _ask_again(table: Table, unconfirmed: Sequence[Answer]) -> None:
    """Nobody chose a recognised template for this file, so it cannot overrule the file's values."""
    for answer, question in table.overruled:
        if answer in unconfirmed:
            template = f"The template '{table.mapping.template}' gives {answer.value}."
            table.ask(replace(question, text=f"{question.text} {template}"))
            table.mapping = table.mapping.without(Topic.UNIT, answer.target)


def _study(
    source: Source,
    sheet: str | None,
    mapping: ListingMapping,
    progress: Progress,
    unconfirmed: Sequence[Answer],
) -> Reading:
    choice = choose_sheet(source, sheet, mapping, part(progress, 0.2, 0.4))
    chosen, mapping = choice.sheet, choice.mapping
    name, grid, table, events = source.name(chosen), source.grid(chosen), None, None
    try:
        table = Table(name, grid, LISTING, mapping)
        progress(0.5)
        sides = read_sides(source, chosen, table, is_named=bool(sheet))
        rows = read_rows(
            table, partial(fill_pipe, sides, table), progress=part(progress, 0.55, 0.9)
        )
        events, run = rows.events, _run(source, choice, rows, sides)
        _ask_again(table, unconfirmed)
        if table.is_in_doubt:
            mapping = table.mapping
            raise QuestionError.of(name, [q for q in table.questions if q.blocking])
    except InputError as refusal:
        headers = ranked_headers(name, grid, LISTING, mapping.without(Topic.HEADER_ROW))
        if table is None and not headers:
            raise
        if table is None and isinstance(refusal, QuestionError):
            headers = ranked_headers(name, grid, LISTING, mapping)
        preview = preview_of(source, chosen, table.header if table else headers[0], table, events)
        asked = table.questions if table else getattr(refusal, "questions", ())
        belied = table.belied if table else ""
        return Reading(mapping, preview, tuple(asked), refusal=refusal, belied=belied)
    progress(1.0)
    preview = preview_of(source, chosen, table.header, table, events)
    return Reading(table.mapping, preview, tuple(table.questions), run, belied=table.belied)


def _recognised(
    source: Source, sheet: str | None, templates: Sequence[Template]
) -> Template | None:
    def key(cells: Sequence[str]) -> tuple[str, ...]:
        """With the blanks between the headers, since an answer may count columns."""
        return tuple("|".join(map(compact, cells)).rstrip("|").split("|"))

    if not templates:
        return None
    sheets: Sequence[str | None] = [source.named(sheet)] if sheet else source.sheets or [None]
    rows = {key(row) for each in sheets for row in head_of(source.grid(each))}
    return next((t for t in templates if any(t.headers) and key(t.headers) in rows), None)


def _check_targets(table: Table, sides: Sequence[Side]) -> None:
    """A mistyped header must not leave a column as it was, in silence."""
    stray = check_answers(table.name, table.header, table.mapping)
    for side in sides:
        other = side.rows.table
        elsewhere = check_answers(other.name, other.header, other.mapping)
        stray = [a for a in stray if a in elsewhere or a not in other.mapping.answers]
    if stray:
        headers = ", ".join(f"'{each.text}'" for each in table.header.headings[:60] if each.text)
        raise table.refusal(
            f"there is no column '{stray[0].target}' ({stray[0]}). The columns are {headers}."
        )


def _run(source: Source, choice: Chosen, rows: Rows, sides: Sequence[Side]) -> Run:
    table, sheet, welds, repairs = rows.table, choice.sheet, rows.welds(), rows.repairs
    anomalies, parts = add_parts(source, choice, rows, sides, own_anomalies(rows, sheet))
    sides = [*sides, *parts]
    _check_targets(table, sides)
    for side in sides:
        if len(side.rows.repairs):
            credit_other_sheet(anomalies, side.rows.repairs, side.sheet)
            repairs = _joined(repairs, [side.rows.repairs]).sort_values("start_m", kind="stable")
            repairs = repairs.drop_duplicates(["kind", "start_m", "end_m"])
    more = additions(sides, rows)
    anomalies = _joined(anomalies, more.anomalies)
    anomalies["in_dent"] |= in_dents(anomalies)
    offers = _offers(source, sheet, table, sides)
    date = next((datetime.date.fromisoformat(o.text) for o in offers if o.key == "date"), None)
    warn_of_near_misses(table)
    lesser = [q.message for q in table.questions if not q.blocking]
    if table.mapping.template:
        table.warn(f"It was read with the template '{table.mapping.template}'.")
    readings = table.readings()
    return Run(
        file_name=source.file_name,
        anomalies=lean_frame(anomalies),
        sheet=sheet,
        sha256=source.sha256,
        date=date,
        welds=_joined(welds, more.welds),
        features=_joined(rows.features(), more.features),
        repairs=repairs.reset_index(drop=True),
        unreadable=rows.unreadable(),
        columns=readings,
        warnings=(*(text[0].upper() + text[1:] for text in lesser), *table.warnings),
        units=_unit_system(readings),
        mapping=table.mapping,
        offers=offers,
        other_sheets=more.sheets,
    )


def _joined(frame: pd.DataFrame, more: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([frame, *more], ignore_index=True) if more else frame


def _offers(
    source: Source, sheet: str | None, table: Table, sides: Sequence[Side]
) -> tuple[Offer, ...]:
    above = [table.grid.row(row) for row in range(table.header.first_row)]
    blocks: list[Block] = []
    for other in source.sheets:
        is_free = other != sheet and all(side.sheet != other for side in sides)
        is_free &= table.mapping.value(Topic.SHEET, other) != "skip"
        is_near = is_free and (is_aside(other) or source.is_loaded(other))
        if is_near and source.grid(other).height <= _LONGEST_SUMMARY:
            rows = head_of(source.grid(other))
            headers = ranked_headers("", source.grid(other), LISTING, ListingMapping())
            if not (headers and headers[0].has(list(LISTING.columns))):
                blocks.append((f"sheet '{other}', row", rows))
    # What stands above the listing is about the listing, whatever a summary says of other runs.
    offers = read_offers(blocks, sheet) + read_offers([("row", above)], sheet)
    for column in table.columns("date")[:1]:
        days = set(map(read_date, filter(None, column.cells.distinct[:50].to_pylist())))
        if len(days) == 1 and (day := days.pop()):
            table.use(column)
            offers += (Offer("date", day.isoformat(), f"column {column.name}"),)
    return tuple({offer.key: offer for offer in offers}.values())


def _unit_system(readings: tuple[ColumnReading, ...]) -> UnitSystem:
    units = {reading.field: reading.unit for reading in readings}
    if (units.get("length") or units.get("distance")) in ("in", "ft", "mil", "mi"):
        return UnitSystem.US
    pressure = units.get("maop") or units.get("design_pressure") or units.get("vendor_burst")
    return UnitSystem.BAR if pressure in ("bar", "kgf/cm2") else UnitSystem.SI
