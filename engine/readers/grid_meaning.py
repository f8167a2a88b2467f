"""From a grid's numbers to remaining wall at known places, and what must be asked on the way."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.model.arrays import Floats
from engine.model.errors import InputError, MissingInputError
from engine.model.grid import Grid, Scan, pitch_mm
from engine.model.grid_source import MEANINGS, MM_PER, READING_UNITS, Edge, GridOptions, Source

_CURES = {
    "wall_mm": "Give --wall.",
    "od_mm": "Give --od.",
    "spacing_mm": "Give --spacing, such as 10mm or 0.5in (or --position-unit, for positions).",
    "meaning": "Give --values thickness, depth or height, and --unit; and check --wall.",
    "unit": "Give --unit mm, in, mil or %; and check --wall.",
    "position_unit": "Give --position-unit, or --spacing.",
    "zeros": "Give --zeros gap or --zeros hole.",
    "skip_text": "Correct them, or give --skip-text to count them as gaps.",
}
UNIT_NAMES = {"in": "inches", "mil": "mils", "%": "percent of the wall"}
_NEAR_WALL = (0.6, 1.35)
_NEAR_ZERO = 0.25


@dataclass(frozen=True)
class Doubt:
    key: str
    """The field of GridOptions that settles it."""
    text: str
    is_guessed: bool = False
    """The grid was laid out on a guess that the user must see and accept."""
    is_warning: bool = False
    """The guess is the convention, and the command line goes on with it."""


@dataclass(frozen=True)
class Reading:
    """The best that can be made of a source so far."""

    grid: Grid | None
    """None while a doubt has no guess."""
    taken: GridOptions
    """With what the file, the values or a guess supplied."""
    doubts: tuple[Doubt, ...]


def lay_out(source: Source, options: GridOptions) -> Grid:
    """The grid, or MissingInputError if a guess could change the verdict."""
    reading = interpret(source, options)
    if questions := [doubt for doubt in reading.doubts if not doubt.is_warning]:
        text = " ".join(f"{doubt.text} {_CURES[doubt.key]}" for doubt in questions)
        raise MissingInputError(f"{source.name}: {text}", tuple(d.key for d in questions))
    assert reading.grid is not None
    return reading.grid


def for_pipe(scan: Scan, od_mm: float | None, wall_mm: float | None) -> Scan:
    """Read again for another pipe: depths count from the wall, and angles need the diameter."""
    source, options = scan.grid.source, scan.grid.options
    if source is None or options is None:
        return scan
    wanted = replace(options, od_mm=od_mm or options.od_mm, wall_mm=wall_mm or options.wall_mm)
    grid = None if wanted == options else interpret(source, wanted).grid
    return replace(scan, grid=replace(grid, synthetic=scan.grid.synthetic)) if grid else scan


def interpret(source: Source, options: GridOptions) -> Reading:
    """Raises InputError only for what no option can settle."""
    work = _Interpretation(source, options)
    thickness = work.thickness()
    along, around = work.places()
    if thickness is None or along is None or around is None or not work.is_whole:
        return Reading(None, work.taken, tuple(work.doubts))
    edges = (source.rows, source.columns)
    if work.taken.axial == "columns":
        thickness, edges = thickness.T, edges[::-1]
    i, j = np.argsort(along), np.argsort(around)
    if (np.diff(i) != 1).any() or (np.diff(j) != 1).any():
        thickness = thickness[np.ix_(i, j)]
    lap_mm = work.lap_mm(around[j])
    # What was settled stays so when the wall is changed afterwards.
    settled = replace(options, meaning=work.taken.meaning, unit=work.taken.unit)
    grid = Grid(
        along[i],
        around[j],
        np.ascontiguousarray(thickness),
        wraps=lap_mm is not None,
        file_name=source.file_name,
        sheet=source.sheet,
        sha256=source.sha256,
        notes=(*work.notes, *source.notes),
        axial_labels=tuple(edges[0].labels[k] for k in i),
        circumferential_labels=tuple(edges[1].labels[k] for k in j),
        circumference_mm=lap_mm,
        source=source,
        options=settled,
    )
    return Reading(grid, work.taken, tuple(work.doubts))


class _Interpretation:
    def __init__(self, source: Source, options: GridOptions) -> None:
        self.source, self.given = source, options
        self.doubts: list[Doubt] = []
        self.notes: list[str] = []
        self.taken = replace(
            options,
            od_mm=options.od_mm or source.od_mm,
            wall_mm=options.wall_mm or source.wall_mm,
            meaning=options.meaning or source.meaning or None,
            unit=options.unit or source.unit or None,
            axial=options.axial or source.axial or "columns",
        )
        for what, own, stated in (
            ("unit", options.unit, source.unit),
            ("kind of reading", options.meaning, source.meaning),
            ("axial direction", options.axial, source.axial),
        ):
            if own and stated and own != stated:
                self.notes.append(f"The file's {what} is '{stated}'; '{own}' was used, as given.")
        for what, mine, its in (
            ("wall", options.wall_mm, source.wall_mm),
            ("diameter", options.od_mm, source.od_mm),
        ):
            if mine and its and abs(mine / its - 1) > 0.02:
                self.notes.append(f"The file states a {what} of {its:g} mm, not {mine:g} mm.")

    @property
    def is_whole(self) -> bool:
        return all(doubt.is_guessed for doubt in self.doubts)

    def ask(self, key: str, text: str, guess: str | None = None, warn: bool = False) -> None:
        if not any(doubt.key == key for doubt in self.doubts):
            self.doubts.append(Doubt(key, text, guess is not None, warn))
        if guess:
            self.taken = replace(self.taken, **{key: guess})  # type: ignore[arg-type]

    def thickness(self) -> Floats | None:
        source = self.source
        if source.unreadable:
            cells = ", ".join(source.unreadable)
            if self.given.skip_text:
                self.notes.append(f"Text was taken as no reading in: {cells}.")
            else:
                self.ask("skip_text", f"Some cells hold no readable number: {cells}.")
        read = source.values[np.isfinite(source.values)]
        if not len(read):
            raise InputError(f"{source.name} has no readings.")
        self._settle(read)
        meaning, unit, wall_mm = self.taken.meaning, self.taken.unit, self.taken.wall_mm
        if not wall_mm and (meaning != "thickness" or unit == "%"):
            self.ask("wall_mm", "Depths and percentages count from the wall, which is not known.")
            return None
        wall_mm = wall_mm or math.nan
        factor = wall_mm / 100 if unit == "%" else MM_PER[str(unit)]
        if meaning == "thickness":
            return self._without_zeros(source.values * factor)
        worst = source.values if meaning == "height" or source.greatest is None else source.greatest
        depth = worst * (factor if meaning == "depth" else -factor)
        for bad, text in (
            (depth > wall_mm * (1 + 1e-9), "is deeper than"),
            (depth < -wall_mm, "stands higher above the surface than the thickness of"),
        ):
            if bad.any():
                self.ask("unit", f"{self._cells(bad, worst)} {text} the {wall_mm:g} mm wall.")
                self.doubts = [
                    replace(d, is_guessed=d.is_guessed and d.key != "unit") for d in self.doubts
                ]
        if -np.nanmin(depth) > max(2 * np.nanmax(depth), 0.1 * wall_mm):
            text = "Read in this way, the surface stands out far more than it is lost."
            self.ask("meaning", text, meaning, warn=self.given.meaning is not None)
        return np.maximum(wall_mm - depth, 0)

    def _cells(self, marked: np.ndarray, values: Floats) -> str:
        row, column = np.unravel_index(marked.argmax(), marked.shape)
        more = f" (and {marked.sum() - 1:,} more)" if marked.sum() > 1 else ""
        names = f"{self.source.rows.labels[row]}, {self.source.columns.labels[column]}"
        return f"The value {values[row, column]:g} at {names}{more}"

    def _without_zeros(self, thickness: Floats) -> Floats:
        if (none := thickness <= 0).any():
            cells, zeros = self._cells(none, self.source.values), self.given.zeros
            if zeros is None:
                self.ask("zeros", f"{cells} leaves no wall: is it a lost echo, or a hole?")
            else:
                self.notes.append(f"{cells} was taken as a {zeros}.")
            thickness[none] = np.nan if zeros == "gap" else 0.0
            if np.isnan(thickness).all():
                raise InputError(f"{self.source.name} has no reading above zero.")
        return thickness

    def _settle(self, read: Floats) -> None:
        """What the readings are, and their unit."""
        meaning, unit, wall_mm = self.taken.meaning, self.taken.unit, self.taken.wall_mm
        low, high = float(read.min()), float(read.max())
        sample = read[:: 1 + len(read) // 100_000]
        shallow, median, upper, peak = map(float, np.percentile(sample, [10, 50, 80, 99.9]))
        span = f"The values run from {low:g} to {high:g}"
        is_loss = abs(shallow) <= _NEAR_ZERO * high and median < 0.6 * high
        is_loss = is_loss and high > 0 and abs(shallow) <= _NEAR_ZERO * peak
        is_height = (
            -low > 2 * max(high, 0) and abs(upper) <= -_NEAR_ZERO * low and median <= -low / 50
        )
        is_height = is_height or (high <= 0 and low < 0)
        looks = "height" if is_height else "depth" if is_loss or high == 0 else "thickness"
        units = (unit,) if unit else READING_UNITS

        def factor(name: str) -> float:
            return (wall_mm or math.nan) / 100 if name == "%" else MM_PER[name]

        def distance(name: str) -> float:
            return abs(math.log(max(upper * factor(name), 1e-9) / (wall_mm or math.nan)))

        fits = [
            u
            for u in units
            if wall_mm and _NEAR_WALL[0] < upper * factor(u) / wall_mm < _NEAR_WALL[1]
        ]
        if meaning is None:
            meaning = looks
            if looks == "thickness" and not fits:
                far = f", near neither zero nor the {wall_mm:g} mm wall" if wall_mm else ""
                text = f"{span}{far}: are they wall or depth?"
                self.ask("meaning", text, looks)
            elif looks == "depth" and shallow > 0.1 * peak and not fits:
                self.ask("meaning", f"{span}: are they wall or depth?", looks)
            elif looks != "thickness" and any(high * factor(u) < 2 * (wall_mm or 0) for u in fits):
                self.ask("meaning", f"{span}: are they wall or depth?", "thickness")
                meaning = "thickness"
        if unit is None and meaning == "thickness":
            unit = "in" if upper < 1.6 else "mm" if upper < 80 else "%" if upper < 112 else "mil"
            unit = min(units, key=distance) if fits else unit
            if len(fits) != 1:
                text = "The file names no unit" + (f". {span}." if len(self.doubts) < 1 else ".")
                self.ask("unit", text, unit)
        elif unit is None:
            deepest = max(high, -low)
            possible = [u for u in units if not deepest * factor(u) > (wall_mm or math.inf)]
            unit = max(possible or ["mil"], key=lambda u: np.nan_to_num(factor(u)))
            if len(possible) != 1 and deepest:
                text = f"{span}, and the file names no unit: loss may be a length or a percentage."
                self.ask("unit", text, unit)
        elif meaning == "thickness" and wall_mm and distance(unit) > math.log(3):
            text = f"{span} {unit}, which is far from the wall of {wall_mm:g} mm."
            self.ask("unit", text)
        self.taken = replace(self.taken, meaning=meaning, unit=unit)
        is_stated = (self.given.meaning or self.source.meaning) and (
            self.given.unit or self.source.unit
        )
        said = f"Readings: {MEANINGS[meaning].lower()}, in {UNIT_NAMES.get(unit, unit)}"
        if wall_mm and (meaning != "thickness" or unit == "%"):
            said += f", counted from a wall of {wall_mm:g} mm"
        self.notes.insert(0, said + ("." if is_stated else " (judged from the values)."))

    def places(self) -> tuple[Floats | None, Floats | None]:
        source, given = self.source, self.given
        along, around = source.rows, source.columns
        if self.taken.axial == "columns":
            along, around = around, along
        elif source.steps_follow_axes:
            along, around = _with_step(along, around), _with_step(around, along)
        way = f"'{along.title}'" if source.is_long else f"Each {str(self.taken.axial)[:-1]}"
        said = f"{way} is {'the' if source.is_long else 'one'} axial position"
        if given.axial or source.axial:
            self.notes.insert(1, f"{said}.")
        else:
            self.notes.insert(1, f"{said} (assumed).")
            text = f"No label says which way is axial. {said}, by assumption."
            self.ask("axial", text, "columns", warn=True)
        if along.unit == "deg":
            raise InputError(
                f"{source.name}: clock positions and degrees run round the pipe, and cannot be "
                "axial. Swap the directions (--axial)."
            )
        if len(along.labels) < 2:
            raise InputError(
                f"{source.name} has only one axial position, which gives the loss no length. Add "
                "readings along the pipe, or swap the directions (--axial)."
            )
        side_mm = given.circumferential_spacing_mm
        if (
            side_mm is None
            and (around.is_unplaced or not along.is_unplaced)
            and around.unit != "deg"
        ):
            side_mm = given.spacing_mm
        if side_mm is None and not given.position_unit and _closes_circle(around, along):
            around = replace(around, unit="deg")
            self.notes.append("The circumferential positions were taken as degrees (assumed).")
        found = (
            self._places(along, given.spacing_mm, "axial"),
            self._places(around, side_mm, "circumferential"),
        )
        is_assumed = not (side_mm or around.unit or given.position_unit)
        lap_mm = math.pi * (self.taken.od_mm or math.inf)
        if is_assumed and found[1] is not None and np.ptp(found[1]) > 1.25 * lap_mm:
            unit = UNIT_NAMES.get(str(self.taken.position_unit), self.taken.position_unit)
            self.doubts = [doubt for doubt in self.doubts if doubt.key != "position_unit"]
            self.ask("position_unit", f"In {unit}, the grid is wider than the pipe is round.")
        return found

    def _places(self, edge: Edge, spacing_mm: float | None, way: str) -> Floats | None:
        count, positions = len(edge.labels), edge.positions
        if spacing_mm is not None and not 0 < spacing_mm < 1e5:
            raise InputError(f"The {way} spacing must be above zero (--spacing).")
        if positions is None or (edge.is_unplaced and (spacing_mm or not self.given.position_unit)):
            if spacing_mm is None and count > 1:
                what = "no positions" if positions is None else "only 1, 2, 3..., like indices"
                self.ask("spacing_mm", f"The {way} spacing is not known: the edge has {what}.")
                return None
            self.notes.append(f"The {way} spacing is {spacing_mm or 0:g} mm, as given.")
            steps = np.arange(count) if positions is None else positions - positions.min()
            return steps * (spacing_mm or 0.0)
        step = pitch_mm(np.sort(positions))
        if edge.unit == "deg" and spacing_mm is None:
            if not self.taken.od_mm:
                self.ask("od_mm", "Clock positions and degrees need the outside diameter.")
                return None
            return positions * math.pi * self.taken.od_mm / 360
        if spacing_mm is not None and step:
            units = [edge.unit] if edge.unit else list(MM_PER)
            if not any(abs(step * MM_PER.get(unit, 0) / spacing_mm - 1) < 0.02 for unit in units):
                self.notes.append(
                    f"The file's {way} positions are {f'{step:g} {edge.unit}'.strip()} apart; the "
                    f"spacing of {spacing_mm:g} mm was used, as given."
                )
            return positions * (spacing_mm / step)
        unit = edge.unit or self.given.position_unit or self._position_unit(step)
        return positions * MM_PER[unit]

    def _position_unit(self, step: float) -> str:
        if self.taken.position_unit:
            return self.taken.position_unit
        stated = [e.unit for e in (self.source.rows, self.source.columns) if e.unit in ("mm", "in")]
        reading = self.taken.unit
        unit = stated[0] if stated else "in" if reading in ("in", "mil") else "mm"
        self.taken = replace(self.taken, position_unit=unit)
        self.notes.append(
            f"The positions name no unit, and were taken as {UNIT_NAMES.get(unit, unit)}."
        )
        if step and (not 0.4 <= step * MM_PER[unit] <= 200 or (reading == "%" and step < 5)):
            self.ask("position_unit", f"The positions are {step:g} apart, and name no unit.", unit)
        return unit

    def lap_mm(self, around: Floats) -> float | None:
        """The circumference, if the grid goes all round the pipe."""
        if not self.taken.od_mm or len(around) < 3:
            return None
        lap, span = math.pi * self.taken.od_mm, float(np.ptp(around))
        if span + 1.05 * pitch_mm(around) < 0.995 * lap:
            return None
        if span > 1.02 * lap:
            self.notes.append(
                f"The grid is {span:.0f} mm wide, and the pipe only {lap:.0f} mm round. Check the "
                "spacing, the diameter and which way is axial."
            )
            return None
        self.notes.append("The grid goes all round the pipe.")
        # A last station that repeats the first must still lie before it on the next lap.
        return max(lap, span * (1 + 1e-9))


def _with_step(edge: Edge, other: Edge) -> Edge:
    if other.positions is None:
        return edge
    steps = pitch_mm(other.positions) * np.arange(len(edge.labels))
    return Edge(edge.labels, other.positions[0] + steps, other.unit)


def _closes_circle(around: Edge, along: Edge) -> bool:
    """0, 30, 60 ... 330, beside an axial pitch that is another."""
    if around.unit or around.positions is None or around.is_unplaced:
        return False
    step, span = pitch_mm(np.sort(around.positions)), float(np.ptp(around.positions))
    is_alike = along.positions is not None and pitch_mm(np.sort(along.positions)) == step
    return step in (15, 22.5, 30, 45, 60, 90) and 360 in (span, span + step) and not is_alike
