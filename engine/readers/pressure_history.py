"""A log of pressure against time, from a SCADA export, checked and rainflow-counted."""

import datetime
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import rainflow

from engine.model.arrays import Bools, Floats, Ints
from engine.model.crack import PressureHistory
from engine.model.errors import InputError
from engine.model.mapping import ListingMapping
from engine.model.timeline import DAYS_PER_YEAR
from engine.model.units import Quantity, unit_factor
from engine.readers import _log_times as times
from engine.readers._cells import Cells
from engine.readers._files import Source
from engine.readers._grid import HEAD_ROWS, Grid
from engine.readers._numbers import AmbiguousNumbers, decimal_signs, read_numbers
from engine.readers._table import row_list

__all__ = ["LogChoices", "count_cycles", "read_pressure_history"]

_PRESSURE = r"(?i)press|presi[oó]n|druck|давлен|(?<![a-z])(?:p|pi?t[-_ ]?\d+\w*|value)(?![a-z])"
_UNIT = r"(?i)(?<![a-z])(mpa|kpa|bar|psi|kgf?/cm[2²])[ (]?[ga]?(?![a-z])"
_TIME = r"(?i)time|date|zeit|fecha|hora|elapsed|(?<![a-z])(?:t|hours?|minutes?|seconds?|days?)\b"
_TAG = r"(?i)(?<![a-z])(?:tag|point|sensor|signal|channel|station|instrument|gauge|variable)"
_QUALITY = r"(?i)qualit|status|state|flag|valid"
_BAD = r"(?i)^(?:bad|invalid|fail|fault|error|stale|offline|comm\w* ?(?:fail|loss|lost))"
_SECONDS = {"s|secs?|seconds?": 1.0, "mins?|minutes?": 60.0, "h|hrs?|hours?": 3600.0}
_SECONDS["d|days?"] = 86_400.0
_DAY_S, _FEWEST, _HIGHEST_MPA, _VACUUM_MPA = 86_400.0, 3, 70.0, -0.11
_GAP_STEPS, _SPIKE_SHARE, _CLASS_WIDTH = 1.5, 0.25, 0.005


@dataclass(frozen=True)
class LogChoices:
    """What a file may leave open."""

    unit: str | None = None
    column: str | None = None
    """The header of the pressure, where there are several."""
    date_order: str | None = None
    """dmy or mdy."""
    drop_spikes: bool = False


def count_cycles(series: Floats) -> tuple[Floats, Floats]:
    """Rising ranges and their cycles, by ASTM E1049. What is left over counts as half cycles.

    >>> [each.tolist() for each in count_cycles(np.array([0.0, 5, 1, 4, 0]))]
    [[3.0, 5.0], [1.0, 1.0]]
    """
    moving = series[np.append(True, np.diff(series) != 0)]
    turns = np.ones(len(moving), bool)
    turns[1:-1] = np.diff(np.sign(np.diff(moving))) != 0
    points = moving[turns].tolist()
    # The library needs three points, and a repeated one changes nothing.
    counted = np.array(rainflow.count_cycles(points + points[-1:]), float).reshape(-1, 2)
    ranges, cycles = counted[counted[:, 0] > 0].T
    return ranges, cycles


def read_pressure_history(
    path: str | Path, sheet: str | None = None, choices: LogChoices = LogChoices()
) -> PressureHistory:
    """A column of time, or one of date and one of clock, and a column of pressure."""
    source = Source(Path(path), ListingMapping())
    filled = [each for each in source.sheets if sheet or source.grid(each).height]
    if not sheet and len(logs := [each for each in filled if _first_row(source.grid(each))]) > 1:
        raise InputError(
            f"{source.file_name} has readings on the sheets {', '.join(logs)}. Name one as "
            "FILE#SHEET, or save it by itself."
        )
    chosen = source.named(sheet) if sheet else next(iter(logs or source.sheets), None)
    try:
        log = _Log(source.grid(chosen), choices)
        return _counted(source.name(chosen), source.sha256, log, choices.drop_spikes)
    except InputError as error:
        raise InputError(f"{source.name(chosen)}: {error}") from None


def _first_row(grid: Grid) -> list[int]:
    """Of the readings, in a list; or an empty one. It starts a run of rows with two figures."""

    def has_figures(row: int) -> bool:
        pattern = r"""[-+−"'=]*[.,]?\d|[A-Za-z]{3,9}\.? \d{1,2},? \d"""
        return sum(bool(re.match(pattern, cell.strip())) for cell in grid.row(row)) >= 2

    rows = [row for row in range(min(grid.height, HEAD_ROWS)) if any(grid.row(row))]
    good = [has_figures(row) for row in rows]
    return [row for n, row in enumerate(rows) if good[n] and sum(good[n : n + 4]) >= _FEWEST][:1]


class _Log:
    def __init__(self, grid: Grid, choices: LogChoices) -> None:
        if not (found := _first_row(grid)):
            raise InputError(
                "no readings were found. Give a column of time and one of pressure, headed as "
                "'Time' and 'Pressure (bar)'."
            )
        above = [row for row in range(found[0]) if sum(map(bool, grid.row(row))) > 1]
        unit_row = [row for row in range(found[0]) if re.search(_UNIT, " ".join(grid.row(row)))]
        heads = [grid.row(row) + [""] * grid.width for row in sorted({*above[-2:], *unit_row[-1:]})]
        self._headers = [" ".join(row[c] for row in heads).strip() for c in range(grid.width)]
        rows = np.arange(found[0], grid.height)
        self._cells = [grid.cells(column, rows) for column in range(grid.width)]
        self.rows: Ints = rows + 1
        self._used: set[int] = set()
        self.seconds, self.is_dated = self._times(choices.date_order)
        self.pressure_mpa = self._pressures(choices)
        self._refuse_several_gauges()
        self.is_bad: Bools = np.zeros(len(rows), bool)
        for header, cells in self._others():
            if re.search(_QUALITY, header):
                self.is_bad |= cells.matching(_BAD)
        if above and (shifted := grid.shifted(above[-1], rows)).any():
            raise InputError(
                f"there are more cells than headers in {row_list(self.rows[shifted])}. If the "
                "commas are decimal, save the file with semicolons between the cells."
            )
        self.is_blank: Bools = ~np.any([cells.filled for cells in self._cells], axis=0)

    def _others(self) -> list[tuple[str, Cells]]:
        """The columns that are neither time nor the pressure."""
        columns = enumerate(zip(self._headers, self._cells, strict=True))
        return [column for n, column in columns if n not in self._used]

    def _refuse_several_gauges(self) -> None:
        """In one column, each step from one gauge to another would count as a cycle."""
        read = np.isfinite(self.seconds + self.pressure_mpa)
        for header, cells in self._others():
            rows = read & cells.filled
            if not re.search(_TAG, header) or re.search(_QUALITY, header):
                continue
            # Names, or a few numbers that recur: not the readings of another gauge.
            codes, counts = np.unique(cells.codes[rows], return_counts=True)
            is_named = cells.matching(r"\pL|^\d+$")[rows].all() and (counts >= _FEWEST).all()
            are_words = cells.matching(r"^\pL")[rows].all()
            shares_times = len(np.unique(self.seconds[rows])) <= 0.75 * rows.sum()
            if len(codes) > 1 and is_named and (are_words or shares_times):
                raise InputError(
                    f"column '{header}' names several gauges ({cells.examples(rows)}). Keep the "
                    "rows of one, on the discharge side, and delete the rest."
                )

    def _texts(self, column: int, most: int | None = None) -> pd.Series:
        cells = self._cells[column]
        rows = np.flatnonzero(cells.filled)[:most] if most else np.arange(len(self.rows))
        return cells.series(rows)

    def _numbers(self, column: int) -> tuple[Floats, list[str]]:
        def signs() -> set[str]:
            others = (c for n, c in enumerate(self._cells) if n not in self._used)
            return set().union(*map(decimal_signs, others))

        cells: Cells = self._cells[column]
        try:
            found = read_numbers(cells, signs)
        except AmbiguousNumbers as error:
            raise InputError(
                f"{error} in column '{self._headers[column]}' can be read in two ways. Save the "
                "numbers with a decimal point, and without thousands separators."
            ) from None
        return np.where(found.bounds == 0, found.values, np.nan), list(found.units)

    def _times(self, order: str | None) -> tuple[Floats, bool]:
        columns = range(len(self._cells))
        dates = [c for c in columns if times.looks_like_dates(self._texts(c, 50))]
        clocks = [c for c in columns if times.looks_like_clocks(self._texts(c, 50))]
        self._used = {*dates, *clocks}
        if dates:
            seconds = times.stamp_seconds(self._texts(dates[0]), order)
            if clocks and not (seconds[np.isfinite(seconds)] % _DAY_S).any():
                seconds = seconds + times.clock_seconds(self._texts(clocks[0]))
            return seconds, True
        for column in (c for c in columns if re.search(_TIME, self._headers[c])):
            values, header = self._numbers(column)[0], self._headers[column]
            if not np.isfinite(values).any():
                continue
            self._used.add(column)
            if 9e8 < (middle := np.nanmedian(values)) < 4e9:
                return values, True
            for names, seconds_each in _SECONDS.items():
                if re.search(rf"(?i)(?<![a-z])(?:{names})(?![a-z_])", header):
                    return values * seconds_each, False
            if 25_000 < middle < 75_000 and re.search("(?i)date", header):
                return (values * _DAY_S).round() + times.EXCEL_EPOCH_S, True
        raise InputError(
            "no column of time was found. Give dates with their times, or elapsed time headed "
            "with its unit, as 'Time (h)'."
        )

    def _pressures(self, choices: LogChoices) -> Floats:
        headers = self._headers
        free = [c for c, cells in enumerate(self._cells) if cells.filled.any()]
        free = [c for c in free if c not in self._used]
        named = [
            c for c in free if re.search(_PRESSURE, headers[c]) or re.search(_UNIT, headers[c])
        ]
        if wanted := (choices.column or "").casefold():
            named = [c for c in free if headers[c].casefold() == wanted]
            named = named or [c for c in free if wanted in headers[c].casefold()]
        else:
            named = [c for c in named if self._cells[c].matching(r"\d").any()] or free
        if len(named) != 1:
            listed = ", ".join(f"'{headers[c]}'" for c in named or free) or "no other column"
            raise InputError(f"say which column is the pressure (--history-column): {listed}.")
        column = named[0]
        values, in_cells = self._numbers(column)
        self._used.add(column)
        stated = {unit.lower() for unit in (*re.findall(_UNIT, headers[column]), *in_cells)}
        factors = {unit_factor(u, Quantity.PRESSURE) for u in (*stated, choices.unit) if u}
        if not factors:
            raise InputError(
                f"column '{headers[column]}' names no unit. Say which it is (--history-unit), or "
                "head the column as 'Pressure (bar)'."
            )
        if len(factors) > 1 or (factor := factors.pop()) is None:
            units = " and ".join(sorted({*stated, (choices.unit or "").lower()} - {""}))
            raise InputError(f"column '{headers[column]}' cannot be a pressure in {units}.")
        return values * factor


def _counted(name: str, sha256: str, log: _Log, drop_spikes: bool) -> PressureHistory:
    rows, seconds, pressure, findings = log.rows, log.seconds, log.pressure_mpa, []
    pressure = np.where(log.is_bad, np.nan, pressure)
    unread = ~log.is_blank & ~log.is_bad & ~np.isfinite(seconds + pressure)
    impossible = (pressure < _VACUUM_MPA) | (pressure > _HIGHEST_MPA)
    keep = np.isfinite(seconds + pressure) & ~impossible
    if impossible.sum() > 0.2 * np.isfinite(pressure).sum():
        raise InputError(
            f"the pressure is below a vacuum or above {_HIGHEST_MPA:g} MPa in "
            f"{row_list(rows[impossible])}. Check its unit."
        )
    if keep.sum() < max(_FEWEST, unread.sum()):
        raise InputError(f"no time or no pressure can be read in {row_list(rows[~keep])}.")
    if unread.any():
        findings.append(f"Left out, with no readable time or pressure: {row_list(rows[unread])}.")
    if log.is_bad.any():
        findings.append(f"Left out, marked as bad in the file: {row_list(rows[log.is_bad])}.")
    if impossible.any():
        findings.append(f"Left out, with an impossible pressure: {row_list(rows[impossible])}.")
    order = np.flatnonzero(keep)
    order = order[::-1] if seconds[order[0]] > seconds[order[-1]] else order
    if (back := np.diff(seconds[order]) < 0).any():
        # When the clocks go back, sorting would shuffle two hours into cycles that never were.
        is_clock_change = np.diff(seconds[order]).min() >= -3600 and back.mean() < 0.01
        what = "kept in the file's order" if is_clock_change else "sorted by time"
        findings.append(f"Time runs back at {row_list(rows[order[1:][back]])}: {what}.")
        order = order if is_clock_change else order[np.argsort(seconds[order], kind="stable")]
    rows, seconds, pressure = rows[order], seconds[order], pressure[order]
    covered_s = _covered(rows, seconds, pressure, findings)
    if (spikes := _spikes(pressure)).any():
        what = "left out" if drop_spikes else "counted"
        findings.append(f"Spikes of one reading, {what}: {row_list(rows[spikes])}.")
        pressure = pressure[~spikes] if drop_spikes else pressure
    ranges, cycles = _in_classes(*count_cycles(pressure))
    epoch = datetime.date(1970, 1, 1)
    first, last = (
        epoch + datetime.timedelta(seconds=float(each)) if log.is_dated else None
        for each in (seconds.min(), seconds.max())
    )
    return PressureHistory(
        file_name=name,
        sha256=sha256,
        first_day=first,
        last_day=last,
        readings=len(pressure),
        years=covered_s / _DAY_S / DAYS_PER_YEAR,
        lowest_mpa=float(pressure.min()),
        highest_mpa=float(pressure.max()),
        ranges_mpa=tuple(ranges.tolist()),
        cycles=tuple(cycles.tolist()),
        findings=tuple(findings),
    )


def _covered(rows: Ints, seconds: Floats, pressure: Floats, findings: list[str]) -> float:
    """Gaps and frozen readings hide cycles, so their time is not counted as quiet time."""
    steps = np.diff(seconds)
    if not (steps > 0).any():
        raise InputError("all readings have the same time. Give each its own date and time.")
    # A log that records by exception has uneven steps, of which the long ones are no gaps.
    usual, long = np.percentile(steps[steps > 0], [50, 90], method="lower")
    gaps = steps > (_GAP_STEPS * usual if long < _GAP_STEPS * usual else 10 * long)
    if gaps.any():
        findings.append(
            f"Readings are missing before {row_list(rows[1:][gaps])}. "
            f"These gaps, {_span(float((steps[gaps] - usual).sum()))} in all, are left out "
            "of the time."
        )
    if (steps == 0).any():
        findings.append(f"The time stamp repeats in {row_list(rows[1:][steps == 0])}.")
    counted = np.where(gaps, usual, np.maximum(steps, 0.0))
    moves = np.append(True, np.diff(pressure) != 0)
    starts = np.flatnonzero(moves)
    ends = np.append(starts[1:], len(pressure)) - 1
    frozen = (seconds[ends] - seconds[starts] >= _DAY_S) & (ends - starts >= 10)
    still = (frozen[np.cumsum(moves) - 1] & ~moves)[1:]
    if not (covered := float(counted[~still].sum())):
        raise InputError(
            f"the reading stands still from {row_list(rows[starts[frozen]])} to the end, as on a "
            "frozen gauge. Give the log of a gauge that works, or state the cycles (--cycles)."
        )
    if still.any():
        findings.append(
            f"The reading stands still for a day or more from {row_list(rows[starts[frozen]])}. "
            f"That time, {_span(float(counted[still].sum()))} in all, is left out: a frozen gauge "
            "would hide cycles."
        )
    if usual > 900:
        findings.append(f"Readings {_span(usual)} apart miss faster cycles.")
    if covered < 0.9 * DAYS_PER_YEAR * _DAY_S:
        findings.append(f"It covers only {_span(covered)}, which stand for every year.")
    return covered


def _span(seconds: float) -> str:
    size, unit = (_DAY_S, "days") if seconds >= 2 * _DAY_S else (3600, "h")
    size, unit = (60, "min") if seconds < 3600 else (size, unit)
    return f"{float(f'{seconds / size:.3g}'):g} {unit}"


def _spikes(pressure: Floats) -> Bools:
    """One reading that leaves both neighbours by a quarter of the working pressure or more."""
    up, down = np.diff(pressure)[:-1], -np.diff(pressure)[1:]
    jump = np.minimum(np.abs(up), np.abs(down))
    least = max(_SPIKE_SHARE * np.percentile(pressure, 90), 5 * np.median(np.abs(up)))
    return np.pad((up * down > 0) & (jump > least) & (np.abs(up - down) < jump / 2), 1)


def _in_classes(ranges: Floats, cycles: Floats) -> tuple[Floats, Floats]:
    """Each class has the range that keeps its sum of cubes."""
    classes = np.unique(np.floor(np.log(ranges) / _CLASS_WIDTH), return_inverse=True)[1]
    counts = np.bincount(classes, cycles).astype(float)
    return np.cbrt(np.bincount(classes, cycles * ranges**3) / counts), counts
