"""Tables into which stretches, places, replacements and scenarios are typed or pasted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QApplication

from engine.model.errors import InputError
from engine.model.planning import PlanSettings
from engine.model.units import Quantity, UnitSystem, parse_quantity
from widgets.entry_table import Entry, EntryTable

_QUANTITIES = {"distance": Quantity.DISTANCE, "percent": Quantity.PERCENT}


@dataclass(frozen=True)
class PlanEntry(Entry):
    """Its kind is text, class, year, money, degrees, distance or percent."""

    field: str = ""
    is_needed: bool = False

    def header(self, units: UnitSystem) -> str:
        hints = {"class": "A to D", "degrees": "°", "money": "per joint"}
        hints |= {kind: units.unit(quantity) for kind, quantity in _QUANTITIES.items()}
        return f"{self.label}\n{hints.get(self.kind, '')}"

    def parse(self, text: str, units: UnitSystem) -> Any:
        match self.kind:
            case "text":
                return text
            case "class":
                return text.upper()
            case "money":
                return PlanSettings.dig_cost.parse(text)
            case "year" if not (text.isdecimal() and len(text) == 4):
                raise InputError(f"'{text}' is no calendar year. Type one such as 2030.")
            case "year":
                return int(text)
        quantity = _QUANTITIES.get(self.kind, Quantity.NUMBER)
        return parse_quantity(text.removesuffix("°"), quantity, units.unit(quantity))

    def text(self, value: Any, units: UnitSystem) -> str:
        if self.kind == "money":
            return PlanSettings.dig_cost.text(value)
        if self.kind in ("text", "class", "year"):
            return str(value)
        figure = units.convert(value, _QUANTITIES.get(self.kind, Quantity.NUMBER))
        return f"{round(figure, 7 if self.kind == 'degrees' else 2):.12g}"


class PlanTable(EntryTable):
    """A row for each record. An empty cell leaves its field to the default."""

    def __init__(self, name: str, make: Callable[..., Any], entries: Sequence[PlanEntry]) -> None:
        super().__init__(name, entries)
        self._make, self._entries = make, entries

    def show_records(self, records: Sequence[Any], units: UnitSystem) -> None:
        cells = ([getattr(each, entry.field) for entry in self._entries] for each in records)
        self.show_rows([[None if cell == "" else cell for cell in row] for row in cells], units)

    def records(self) -> tuple[Any, ...]:
        """Raises InputError."""
        if problem := self.problem():
            raise InputError(problem)
        found = []
        for number, row in enumerate(self.rows(), 1):
            cells = zip(self._entries, row, strict=True)
            if not (given := {entry.field: cell for entry, cell in cells if cell is not None}):
                continue
            if lacking := [e for e in self._entries if e.is_needed and e.field not in given]:
                raise InputError(f"Row {number}: fill in '{lacking[0].label}', or empty the row.")
            try:
                found.append(self._make(**given))
            except InputError as error:
                raise InputError(f"Row {number}: {error}") from None
        return tuple(found)

    def paste(self) -> None:
        """From the current cell on, and without headers, whose units could be others."""
        lines = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
        top, left = max(self.currentIndex().row(), 0), max(self.currentIndex().column(), 0)
        if (wide := max(map(len, lines), default=0)) > len(self._entries) - left:
            names = ", ".join(entry.label.lower() for entry in self._entries[left:])
            self.refused.emit(f"The clipboard has {wide} columns, but only these fit: {names}.")
            return
        rows = enumerate(lines, top)
        self._model.write({(r, c): cell for r, line in rows for c, cell in enumerate(line, left)})
