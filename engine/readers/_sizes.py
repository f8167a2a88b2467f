"""Depth, length, width and their tolerances, and what is wrong with them."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from engine.model.arrays import Bools, Floats
from engine.model.mapping import Question, Topic
from engine.model.settings import DECLARED
from engine.model.units import Quantity, unit_factor
from engine.readers._measures import Measure, ask_which, first_measure, measures, unit_question
from engine.readers._remarks import Remarks
from engine.readers._table import Table

_ROUNDING_PCT = 1.0
_ROUNDING_MM = 0.06
_SLIP_SHARE = 0.1
"""Two columns that disagree in more of their rows than this do not mean the same thing."""
_LONGEST_MM = 1e6
_MEND = "Correct the cell, or the unit in the header."


def _stated(measure: Measure) -> Bools:
    """Some listings put 0 in every cell that does not apply."""
    return measure.filled & (measure.values != 0)


def _percent(measure: Measure, wall_mm: Floats) -> Floats:
    return np.where(measure.relative, measure.values, measure.values / wall_mm * 100)


@dataclass(frozen=True)
class Sizes:
    table: Table
    depths: list[Measure]
    remaining: Measure
    lengths: list[Measure]
    width: Measure

    @classmethod
    def read(cls, table: Table) -> "Sizes":
        depths = measures(table, "depth", essential=True)
        lengths = measures(table, "length", essential=True)
        # Beside a length in mm or inches, one in metres or feet is the joint's.
        small = [
            length for length in lengths if length.unit not in ("m", "ft") or length.chosen
        ] or lengths
        for length in lengths:
            if all(length is not kept for kept in small):
                table.disuse(length.place)
        return cls(
            table,
            sorted(depths, key=lambda depth: not depth.relative.any()),
            first_measure(table, "remaining_wall", essential=not depths),
            small,
            first_measure(table, "width"),
        )

    @property
    def with_depth(self) -> Bools:
        stated = [_stated(each) for each in (*self.depths, self.remaining)]
        if not self.depths:  # Its unit may be in doubt, and the other questions need not wait.
            stated += [column.cells.matching("[1-9]") for column in self.table.columns("depth")]
        return np.logical_or.reduce(stated)

    @property
    def with_length(self) -> Bools:
        return _stated(self._merged(self.lengths))

    @property
    def with_any(self) -> Bools:
        return np.logical_or.reduce([self.with_depth, *map(_stated, (*self.lengths, self.width))])

    def full_wall(self, wall_mm: Floats) -> Floats:
        """A remaining wall gives a depth only together with the full one, which is asked for."""
        left, given = self.remaining, self.table.mapping.value(Topic.WALL)
        if (
            self.depths
            or left.relative.any()
            or not left.filled.any()
            or np.isfinite(wall_mm).any()
        ):
            self.table.mapping = self.table.mapping.without(Topic.WALL)
            return wall_mm
        if given is None:
            text = (
                f"column {left.name} gives a depth only together with the full wall, as in 9.5mm."
            )
            self.table.ask(Question(text, Topic.WALL))
            return wall_mm
        return np.full(self.table.size, DECLARED["wall_mm"].parse(given))

    def columns(
        self, is_loss: Bools, wall_mm: Floats, problems: Remarks, notes: Remarks
    ) -> dict[str, Floats]:
        """Columns of the anomaly table. A negative size is NaN; a depth beyond the wall is kept."""
        depth = self._depth(is_loss, wall_mm, problems, notes)
        notes.about(self.width, self.width.unreadable, "width {} is not a number.")
        notes.about(self.width, self.width.values < 0, "width {} is negative.")
        return {
            "depth_pct": np.where(depth.relative, depth.values, np.nan),
            "depth_mm": np.where(depth.relative, np.nan, depth.values),
            "length_mm": self._length(is_loss, problems, notes),
            "width_mm": np.where(self.width.values > 0, self.width.values, np.nan),
            **self._tolerances(depth, wall_mm, problems),
        }

    def _merged(self, found: list[Measure]) -> Measure:
        return reduce(Measure.backed_by, found) if found else Measure.absent(self.table.size)

    def _cross_check(
        self, one: Measure, other: Measure, gap: Floats, is_loss: Bools, problems: Remarks
    ) -> Bools:
        """The rows that disagree. The gap is in multiples of what rounding explains."""
        rows = is_loss & (np.abs(gap) > 1)
        if rows.sum() > _SLIP_SHARE * (is_loss & np.isfinite(gap)).sum():
            ask_which(self.table, one, other, rows)
        if rows.any():
            texts = f"{one.name} has " + one.shown(rows) + f" but {other.name} has "
            problems.add(rows, texts + other.shown(rows) + ". Correct one of them.")
        return rows

    def _from_remaining(self, wall_mm: Floats) -> list[Measure]:
        left = self.remaining
        if not left.filled.any():
            return []
        if not left.relative.any() and np.isnan(wall_mm).all():
            return []
        values = (np.where(left.relative, 100, wall_mm) - left.values).round(9)
        written = np.full(self.table.size, "", object)
        written[left.filled] = "(" + left.shown(left.filled) + " of wall remaining)"
        filled = left.unreadable | np.isfinite(values)
        return [replace(left, values=values, bounds=-left.bounds, filled=filled, written=written)]

    def _depth(self, is_loss: Bools, wall_mm: Floats, problems: Remarks, notes: Remarks) -> Measure:
        found = self.depths + self._from_remaining(wall_mm)
        depth = self._merged(found)
        percent = _percent(depth, wall_mm)
        beyond, negative = percent > 100 + 1e-9, depth.values < 0
        problems.unreadable(depth, "depth")
        problems.add(~depth.filled, "the depth is missing. Fill in the cell.")
        problems.about(depth, negative, f"depth {{}} is negative. {_MEND}")
        problems.about(depth, beyond & depth.relative, f"depth {{}} is beyond the wall. {_MEND}")
        if (rows := beyond & ~depth.relative).any():
            if rows.sum() > max(is_loss.sum() / 2, 2):
                text = (
                    f"most depths in column {depth.name} ({depth.cells.examples(rows)}) are more "
                    "than the wall. Is its unit right?"
                )
                question = unit_question(self.table, depth.place, "depth", text, "%")
                self.table.doubt_unit(depth.place, question)
            unit = depth.unit if depth.unit in ("in", "mil") else "mm"
            walls = np.char.mod("%.4g", wall_mm[rows] / (unit_factor(unit, Quantity.WALL) or 1))
            problems.add(
                rows,
                "depth " + depth.shown(rows) + " is beyond the wall of " + walls.astype(object)
                + f" {unit}. Correct the cell, or if this column is percent of wall, give "
                '--column-unit "depth=%".',
            )  # fmt: skip
        open_ended = (depth.bounds > 0) & ~(percent >= 80)
        problems.about(depth, open_ended, "depth {} has no upper limit. Fill in the depth.")
        notes.about(depth, (depth.bounds != 0) & ~open_ended, "depth {} was taken at its bound.")
        notes.add(depth.values == 0, "the depth is 0.")

        values, relative = np.where(negative, np.nan, depth.values), depth.relative.copy()
        for other in found[1:]:
            in_mm = ~depth.relative & ~other.relative
            slack = _ROUNDING_PCT + np.nan_to_num(_ROUNDING_MM / wall_mm * 100) + 0.02 * percent
            gap = np.where(
                in_mm,
                (other.values - depth.values) / (2 * _ROUNDING_MM),
                (_percent(other, wall_mm) - percent) / np.maximum(slack, _ROUNDING_PCT),
            )
            gap[beyond | negative | (depth.bounds != 0) | (other.bounds != 0)] = np.nan
            deeper = self._cross_check(depth, other, gap, is_loss, problems) & (gap > 0)
            values[deeper], relative[deeper] = other.values[deeper], other.relative[deeper]
        return replace(depth, values=values, relative=relative)

    def _length(self, is_loss: Bools, problems: Remarks, notes: Remarks) -> Floats:
        length = self._merged(self.lengths)
        for other in self.lengths[1:]:
            gap = (other.values - length.values) / (2 + 0.02 * np.abs(length.values))
            self._cross_check(length, other, gap, is_loss, problems)
        problems.unreadable(length, "length")
        problems.add(~length.filled, "the length is missing. Fill in the cell.")
        problems.about(length, length.values < 0, "length {} is negative. Correct the cell.")
        problems.about(length, length.values == 0, "length {} is no size. Correct the cell.")
        problems.about(length, length.values > _LONGEST_MM, f"length {{}} is not possible. {_MEND}")
        problems.about(length, length.bounds > 0, "length {} has no upper limit. Fill it in.")
        notes.about(length, length.bounds < 0, "length {} was taken at its bound.")
        sound = (length.values > 0) & (length.values <= _LONGEST_MM)
        rows = sound & is_loss
        if rows.any() and np.median(length.values[rows]) < 3:
            text = (
                f"most lengths in column {length.name} are under 3 mm "
                f"({length.cells.examples(rows)}), which no tool resolves. Is its unit right?"
            )
            is_sure = bool(rows.sum() >= 5)
            question = unit_question(
                self.table, length.place, "length", text, None, blocking=is_sure
            )
            self.table.doubt_unit(length.place, question)
        return np.where(sound, length.values, np.nan)

    def _tolerance(self, field: str, label: str, problems: Remarks) -> Measure:
        found = first_measure(self.table, field, essential=field != "length_tolerance")
        problems.unreadable(found, label)
        return replace(found, values=np.abs(found.values))

    def _tolerances(self, depth: Measure, wall_mm: Floats, problems: Remarks) -> dict[str, Floats]:
        stated = self._tolerance("depth_tolerance", "depth tolerance", problems)
        total = self._tolerance("depth_with_tolerance", "depth with tolerance", problems)
        alike = total.relative == depth.relative
        gap = _percent(total, wall_mm) - _percent(depth, wall_mm)
        gap = np.where(alike, total.values - depth.values, gap).round(9)
        implied = replace(
            total, values=np.where(gap >= 0, gap, np.nan), relative=~alike | total.relative
        )
        larger = np.isnan(stated.values) | np.where(
            implied.relative == stated.relative,
            implied.values > stated.values,
            _percent(implied, wall_mm) > _percent(stated, wall_mm),
        )
        self._warn_of_two_tolerances(stated, total, _percent(implied, wall_mm), wall_mm)
        values = np.where(larger, implied.values, stated.values)
        relative = np.where(larger, implied.relative, stated.relative)
        length = self._tolerance("length_tolerance", "length tolerance", problems)
        return {
            "depth_tolerance_pct": np.where(relative, values, np.nan),
            "depth_tolerance_mm": np.where(relative, np.nan, values),
            "length_tolerance_mm": length.values,
        }

    def _warn_of_two_tolerances(
        self, stated: Measure, total: Measure, implied_pct: Floats, wall_mm: Floats
    ) -> None:
        stated_pct = _percent(stated, wall_mm)
        if (rows := np.abs(implied_pct - stated_pct) > _ROUNDING_PCT).any():
            self.table.warn(
                f"The listing has two depth tolerances in {rows.sum():,} of its rows: typically "
                f"{np.median(stated_pct[rows]):.0f} % in column {stated.name}, and "
                f"{np.median(implied_pct[rows]):.0f} % in column {total.name}. The larger is used. "
                "The schedule depends strongly on it: ask the vendor which holds, and at what "
                "certainty. You can overrule both (Settings, Tool; or --tolerances given)."
            )
