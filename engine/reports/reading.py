"""How a listing was understood."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from engine.model.anomalies import METAL_LOSS_KINDS
from engine.model.arrays import Floats
from engine.model.fields import FIELDS
from engine.model.mapping import CHOICES, UNUSED, Answer, Topic
from engine.model.offers import offer_words
from engine.model.run import OtherSheet, Run, kept_by_run
from engine.model.seams import SEAM_TYPES
from engine.model.sections import Section, Table
from engine.model.units import Quantity, UnitSystem
from engine.reports._client import for_client
from engine.reports.words import count, listing, span_text

_MOST_BAD_ROWS = 25
_ASKED = {
    Topic.COLUMN: "Column",
    Topic.UNIT: "Unit of",
    Topic.EVENT: "Event",
    Topic.SURFACE: "Surface code",
    Topic.SHEET: "Sheet",
    Topic.HEADER_ROW: "Header row",
    Topic.DECIMAL: "Decimal sign",
    Topic.ENCODING: "Encoding",
    Topic.RESTARTS: "Distances that start again",
    Topic.MEMBERS: "Rows inside clusters",
    Topic.WALL: "Wall",
}


def _of_loss(run: Run, *names: str) -> pd.DataFrame:
    """Some columns of the metal loss, without the cost of copying all."""
    is_loss = run.anomalies["kind"].isin(METAL_LOSS_KINDS)
    return run.anomalies[list(names)][is_loss].reset_index(drop=True)


def bad_rows(run: Run, problem: pd.Series) -> list[str]:
    """A message for each unreadable row, and each row of the line that has a problem."""
    bad = problem[problem != ""]
    shown = bad.iloc[:_MOST_BAD_ROWS]
    numbers = run.assessed_rows()["row"][shown.index] if len(shown) else []
    found = [*zip(numbers, shown, strict=True)]
    found += [(row.row, row.problem) for row in run.unreadable[:_MOST_BAD_ROWS]]
    messages = [f"{run.name}, row {row}: {text}" for row, text in sorted(found)]
    if more := len(bad) + len(run.unreadable) - len(found):
        messages.append(f"{count(more, 'more bad row')}: see the list of what is not assessed.")
    return messages


def _deepest_pct(run: Run) -> float:
    """Of the possible depths; NaN if they are in mm and the listing has no wall."""
    loss = _of_loss(run, "depth_pct", "depth_mm", "wall_mm")
    depths = loss["depth_pct"].fillna(100 * loss["depth_mm"] / loss["wall_mm"])
    return round(float(depths[depths <= 100 + 1e-7].max()), 6)


def reading_summary(run: Run) -> dict[str, Any]:
    loss = _of_loss(run, "problem", "repair")
    return {
        **run.counts(),
        "deepest_pct": _deepest_pct(run),
        "columns": run.columns,
        "warnings": [*bad_rows(run, loss["problem"]), *run.warnings],
        "sheet": run.sheet,
        "date": run.date,
        "offered": {offer.key: offer.text for offer in run.offers},
        "other_sheets": run.other_sheets,
        "mapping": [str(answer) for answer in run.mapping.answers],
        "template": run.mapping.template or None,
        "bad_metal_loss": int((loss["problem"] != "").sum()),
        "repaired": int((loss["repair"] != "").sum()),
        "not_assessed": run.other_anomalies()["event"].value_counts().to_dict(),
    }


@kept_by_run
def reading_sentence(run: Run) -> str:
    counts, deepest = run.counts(), _deepest_pct(run)
    parts = [f"{count(counts['metal_loss'], 'row')} of metal loss", count(counts["welds"], "weld")]
    parts.append(count(counts["cracks"] + counts["other"], "other row"))
    bad = counts["unreadable"] + int((_of_loss(run, "problem")["problem"] != "").sum())
    return (
        f"It reads as {listing(parts)}."
        + (f" The deepest is {deepest:.0f} % of the wall." if deepest >= 0 else "")
        + (f" {count(bad, 'row has', 'rows have')} a fault." if bad else "")
    )


def reading_cautions(run: Run, but: Collection[str] = ()) -> list[str]:
    """The reader's warnings for the window, less those that it shows in another place."""
    shown = {text.casefold() for text in but}
    return [for_client(text) for text in run.warnings if text.casefold() not in shown]


def refusal_words(refusal: object) -> str:
    return for_client(str(refusal))


def _answer_words(answer: Answer) -> tuple[str, str]:
    is_column = answer.topic == Topic.COLUMN
    labels = {UNUSED: "not used", **FIELDS} if is_column else CHOICES.get(answer.topic, {})
    target = f" '{answer.target}'" * bool(answer.target)
    return _ASKED[answer.topic] + target, labels.get(answer.value, answer.value)


def _sheet_words(sheet: OtherSheet) -> str:
    parts = [count(sheet.welds, "weld")] * bool(sheet.welds) + ["pipe data"] * sheet.pipe_data
    parts += [f"{count(sheet.metal_loss, 'row')} of metal loss"] * bool(sheet.metal_loss)
    return listing(parts + [count(sheet.other_rows, "other row")] * bool(sheet.other_rows))


def reading_sections(run: Run) -> list[Section]:
    counts = [(kind.replace("_", " ").capitalize(), f"{n:,}") for kind, n in run.counts().items()]
    if (deepest := _deepest_pct(run)) >= 0:
        counts.append(("Deepest, % of the wall", f"{deepest:.1f}"))
    others = run.other_anomalies()["event"].value_counts()
    columns = tuple(
        (
            " ".join(column.header.split()),
            FIELDS.get(column.field or "", "not used"),
            column.unit or "",
        )
        for column in sorted(run.columns, key=lambda column: column.field is None)
    )
    sections = [
        Table(f"Rows of {run.name}", (), tuple(counts)),
        Table("Listed, but not assessed", (), tuple((e, f"{n:,}") for e, n in others.items())),
        Table("Columns", ("Header", "Read as", "Unit"), columns),
        Table("From other sheets", (), tuple((s.name, _sheet_words(s)) for s in run.other_sheets)),
        Table(
            "Stated for the whole line",
            (),
            tuple((*offer_words(o, run.units), o.where) for o in run.offers),
        ),
        Table("Answers that it was read with", (), tuple(map(_answer_words, run.mapping.answers))),
    ]
    return [section for section in sections if section.rows]


def rounded_span(values: Floats, quantity: Quantity, units: UnitSystem) -> str:
    """With no more decimals than a table gives.

    >>> rounded_span(np.array([7.9, 12.7]), Quantity.WALL, UnitSystem.US)
    '0.311 and 0.5 in'
    """
    if quantity is not Quantity.NUMBER:
        shown = np.round(units.convert(values, quantity), units.decimals(quantity))
        values = shown / units.convert(1.0, quantity)
    return span_text(values, quantity, units)


@kept_by_run
def _stated(run: Run) -> dict[str, tuple[Any, bool]]:
    """By column: the distinct values of the metal loss, and whether no row of it is blank."""
    numbers = (
        "od_mm",
        "wall_mm",
        "smys_mpa",
        "smts_mpa",
        "design_factor",
        "design_mpa",
        "maop_mpa",
    )
    loss, found = _of_loss(run, *numbers, "grade", "seam_type"), {}
    for name, column in loss.items() if len(loss) else ():
        values = pd.Series(column[column != column.shift()].dropna().unique())
        is_whole = column.notna().all() if name in numbers else (values != "").all()
        found[name] = values[values != ""].to_numpy(), bool(is_whole)
    return found


def stated_in(run: Run, units: UnitSystem) -> dict[str, tuple[str, bool]]:
    """By the setting that would stand in for them: the listing's own values, in words, and whether
    every metal-loss row has one. Empty if there is no metal loss to ask about."""
    if not (stated := _stated(run)):
        return {}

    def numbers(column: str, quantity: Quantity) -> tuple[str, bool]:
        values, is_whole = stated[column]
        return rounded_span(values, quantity, units) if len(values) else "", is_whole

    def words(column: str, names: Mapping[str, str]) -> tuple[str, bool]:
        values, is_whole = stated[column]
        return listing(names.get(word, word) for word in sorted(values)), is_whole

    smys = numbers("smys_mpa", Quantity.STRESS)
    factor = numbers("design_factor", Quantity.NUMBER)
    has_design = bool(len(stated["design_mpa"][0]))
    return {
        "od_mm": numbers("od_mm", Quantity.WALL),  # For its decimals: 8.625 in.
        "wall_mm": numbers("wall_mm", Quantity.WALL),
        "grade": (f"SMYS {smys[0]}", smys[1]) if smys[0] else words("grade", {}),
        "smys_mpa": smys,
        "smts_mpa": numbers("smts_mpa", Quantity.STRESS),
        "design_factor": factor if factor[0] else ("from the design pressure" * has_design, False),
        "maop_mpa": numbers("maop_mpa", Quantity.PRESSURE),
        "seam": words("seam_type", SEAM_TYPES),
    }
