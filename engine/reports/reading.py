"""How a listing was understood."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from engine.model.run import Run
from engine.model.seams import SEAM_TYPES
from engine.model.sections import Section, Table
from engine.model.units import Quantity, UnitSystem
from engine.reports.words import count, listing, span_text

_MOST_BAD_ROWS = 25


def bad_rows(run: Run, problem: pd.Series) -> list[str]:
    """A message for each unreadable row, and each metal-loss row that has a problem."""
    bad = problem[problem != ""]
    shown = bad.iloc[:_MOST_BAD_ROWS]
    found = [*zip(run.metal_loss()["row"][shown.index], shown, strict=True)]
    found += [(row.row, row.problem) for row in run.unreadable[:_MOST_BAD_ROWS]]
    messages = [f"{run.name}, row {row}: {text}" for row, text in sorted(found)]
    if more := len(bad) + len(run.unreadable) - len(found):
        messages.append(f"{count(more, 'more bad row')}: see the list of what is not assessed.")
    return messages


def _deepest_pct(run: Run) -> float:
    """Of the possible depths; NaN if they are in mm and the listing has no wall."""
    loss = run.metal_loss()
    depths = loss["depth_pct"].fillna(100 * loss["depth_mm"] / loss["wall_mm"])
    return round(float(depths[depths <= 100 + 1e-7].max()), 6)


def reading_summary(run: Run) -> dict[str, Any]:
    loss = run.metal_loss()
    return {
        **run.counts(),
        "deepest_pct": _deepest_pct(run),
        "columns": run.columns,
        "warnings": [*bad_rows(run, loss["problem"]), *run.warnings],
        "sheet": run.sheet,
        "bad_metal_loss": int((loss["problem"] != "").sum()),
        "repaired": int((loss["repair"] != "").sum()),
        "not_assessed": run.other_anomalies()["event"].value_counts().to_dict(),
    }


def reading_sections(run: Run) -> list[Section]:
    counts = [(kind.replace("_", " ").capitalize(), f"{n:,}") for kind, n in run.counts().items()]
    if (deepest := _deepest_pct(run)) >= 0:
        counts.append(("Deepest, % of the wall", f"{deepest:.1f}"))
    others = run.other_anomalies()["event"].value_counts()
    columns = tuple(
        (" ".join(column.header.split()), column.field or "not used", column.unit or "")
        for column in sorted(run.columns, key=lambda column: column.field is None)
    )
    sections = [
        Table(f"Rows of {run.name}", (), tuple(counts)),
        Table("Listed, but not assessed", (), tuple((e, f"{n:,}") for e, n in others.items())),
        Table("Columns", ("Header", "Read as", "Unit"), columns),
    ]
    return [section for section in sections if section.rows]


def stated_in(run: Run, units: UnitSystem) -> dict[str, tuple[str, bool]]:
    """By the setting that would stand in for them: the listing's own values, in words, and whether
    every metal-loss row has one. Empty if there is no metal loss to ask about."""
    loss = run.metal_loss()
    if loss.empty:
        return {}

    def numbers(column: str, quantity: Quantity) -> tuple[str, bool]:
        values = loss[column].dropna().to_numpy()
        return span_text(values, quantity, units) if len(values) else "", len(values) == len(loss)

    def words(column: str, names: Mapping[str, str]) -> tuple[str, bool]:
        found = set(loss[column].unique())
        return listing(names.get(word, word) for word in sorted(found - {""})), "" not in found

    smys = numbers("smys_mpa", Quantity.STRESS)
    factor = numbers("design_factor", Quantity.NUMBER)
    has_design = bool(loss["design_mpa"].notna().any())
    return {
        "od_mm": numbers("od_mm", Quantity.LENGTH),
        "wall_mm": numbers("wall_mm", Quantity.WALL),
        "grade": (f"SMYS {smys[0]}", smys[1]) if smys[0] else words("grade", {}),
        "smys_mpa": smys,
        "smts_mpa": numbers("smts_mpa", Quantity.STRESS),
        "design_factor": factor if factor[0] else ("from the design pressure" * has_design, False),
        "maop_mpa": numbers("maop_mpa", Quantity.PRESSURE),
        "seam": words("seam_type", SEAM_TYPES),
    }
