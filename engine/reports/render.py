"""Results as plain text, HTML, spreadsheet cells and JSON. Users' text stays text in each."""

import datetime
import json
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from html import escape
from typing import Any

import numpy as np

from engine.model.sections import Figure, Section, Table, Text, Working

_NUMBER = re.compile(r"(\? )?[<>]? ?[-−\d.,:e+]+|–|")


def is_numeric(cells: Iterable[str]) -> bool:
    return all(map(_NUMBER.fullmatch, cells))


def _is_numeric(table: Table, column: int) -> bool:
    return is_numeric(row[column] for row in table.rows)


def _step_lines(working: Working) -> list[tuple[str, str, str]]:
    return [(step.name, step.symbols, f"= {step.values} = {step.result}") for step in working.steps]


def _in_words(sections: Iterable[Section]) -> list[Section]:
    return [section for section in sections if not isinstance(section, Figure)]


def plain_text(sections: Iterable[Section]) -> str:
    blocks = []
    for section in _in_words(sections):
        lines = [section.title] if section.title else []
        match section:
            case Text():
                lines += [f"  {paragraph}" for paragraph in section.paragraphs]
            case Table():
                lines += _aligned(section)
            case Working():
                lines.append(f"  {section.source}")
                for name, symbols, values in _step_lines(section):
                    lines += [f"  {name}: {symbols}", f"      {values}"]
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def _aligned(table: Table) -> list[str]:
    rows = [table.header, *table.rows] if table.header else list(table.rows)
    columns = [
        [
            (cell.rjust if _is_numeric(table, i) else cell.ljust)(max(map(len, cells)))
            for cell in cells
        ]
        for i, cells in enumerate(zip(*rows, strict=True))
    ]
    return ["  " + "  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def html(sections: Iterable[Section]) -> str:
    parts = []
    for section in _in_words(sections):
        if section.title:
            parts.append(f"<h4>{escape(section.title)}</h4>")
        match section:
            case Text():
                parts += [f"<p>{escape(paragraph)}</p>" for paragraph in section.paragraphs]
            case Table():
                rows = [_html_row(section, section.header, "th")] if section.header else []
                rows += [_html_row(section, row, "td") for row in section.rows]
                parts.append(f'<table cellspacing="0">{"".join(rows)}</table>')
            case Working():
                parts.append(f"<p>{escape(section.source)}</p>")
                for name, symbols, values in _step_lines(section):
                    parts.append(
                        f"<p>{escape(name)}: <i>{escape(symbols)}</i><br>{escape(values)}</p>"
                    )
    return "".join(parts)


def _html_row(table: Table, cells: Sequence[str], tag: str) -> str:
    sides = ("right" if _is_numeric(table, i) else "left" for i in range(len(cells)))
    inner = (f'<{tag} align="{s}">{escape(c)}</{tag}>' for c, s in zip(cells, sides, strict=True))
    return f"<tr>{''.join(inner)}</tr>"


def spreadsheet_text(text: str) -> str:
    """With a leading apostrophe if a spreadsheet would take it for a formula.

    >>> [spreadsheet_text(text) for text in ("=1+1", "-10", "-A1", "ok")]
    ["'=1+1", '-10', "'-A1", 'ok']
    """
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula and not re.fullmatch(r"[-+]?\d+(\.\d+)?", text) else text


def to_json(content: Any) -> str:
    """Strict JSON: a number that is missing or infinite becomes null."""
    return json.dumps(_plain(content), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    if hasattr(value, "__dataclass_fields__"):
        return _plain(asdict(value))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, datetime.date):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value
