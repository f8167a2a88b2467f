"""Whether a grid can be trusted: spikes, gaps, its spacing, its extent and its level."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.grid import Grid
from engine.model.units import Quantity, UnitSystem

SOUND = 0.10
"""Loss of up to this share of the wall counts as sound, as in ASME B31G."""
_SPIKE = 0.20
_FAR = 0.15
_STATIONS_ACROSS = 5
_NAMED = 3


@dataclass(frozen=True, eq=False)
class Finding:
    kind: str
    """spikes, gaps, gap-at-thinnest, gap-in-loss, coarse, fine, narrow, wide, level or empty."""
    template: str
    values: tuple[tuple[float, Quantity] | str, ...] = ()
    cells: Ints = field(default_factory=lambda: np.zeros((0, 2), int))
    """A row of axial and circumferential index for each."""
    in_doubt: bool = False
    """The pipe may be weaker than this grid shows."""

    @property
    def is_good(self) -> bool:
        return self.kind in ("fine", "wide")

    def words(self, units: UnitSystem = UnitSystem.SI) -> str:
        texts = (value if isinstance(value, str) else units.text(*value) for value in self.values)
        return self.template.format(*texts)


def findings(grid: Grid, od_mm: float, wall_mm: float) -> tuple[Finding, ...]:
    """Those that put the verdict in doubt come first. Diameter and wall may be NaN."""
    if np.isnan(grid.thickness_mm).all():
        return (Finding("empty", "The grid has no readings.", in_doubt=True),)
    readings = grid.thickness_mm[np.isfinite(grid.thickness_mm)]
    median = float(np.median(readings[:: 1 + len(readings) // 100_000]))
    wall_mm, noise = wall_mm if wall_mm > 0 else median, noise_mm(grid)
    sound_mm = wall_mm - min(max(SOUND * wall_mm, 4 * noise), 2 * SOUND * wall_mm)
    found = (
        *_level(median, wall_mm),
        *_spikes(grid, wall_mm, median, noise),
        *_gaps(grid, wall_mm, sound_mm),
        *_spacing(grid, od_mm, wall_mm, sound_mm),
        _extent(grid, sound_mm),
    )
    return tuple(sorted(found, key=lambda finding: (not finding.in_doubt, finding.is_good)))


def noise_mm(grid: Grid) -> float:
    """The readings' standard deviation about their neighbours, which corrosion hardly moves."""
    sample = grid.thickness_mm[:, :: 1 + grid.thickness_mm.size // 50_000]
    bends = np.abs(np.diff(sample, 2, axis=0))
    bends = bends[np.isfinite(bends)]
    return 1.4826 * float(np.median(bends)) / math.sqrt(6) if len(bends) >= 30 else 0.0


def _named(grid: Grid, cells: Ints) -> str:
    names = "; ".join(grid.cell_name(*cell) for cell in cells[:_NAMED])
    return names + (f"; and {len(cells) - _NAMED:,} more" if len(cells) > _NAMED else "")


def _level(median_mm: float, wall_mm: float) -> Iterator[Finding]:
    if abs(median_mm / wall_mm - 1) > _FAR:
        yield Finding(
            "level",
            "The median reading, {}, is far from the wall of {}. Check the wall, the unit, and "
            "whether the readings are wall or depth.",
            ((median_mm, Quantity.WALL), (wall_mm, Quantity.WALL)),
            in_doubt=median_mm > wall_mm or median_mm < wall_mm / 2,
        )


def _neighbours(grid: Grid) -> list[Floats]:
    padded = np.pad(grid.thickness_mm.astype(np.float32), 1, constant_values=np.nan)
    rows, columns = grid.thickness_mm.shape
    if grid.wraps and columns > 2:
        padded[:, 0], padded[:, -1] = padded[:, -2], padded[:, 1]
    shifts = [(i, j) for i in range(3) for j in range(3) if (i, j) != (1, 1)]
    return [padded[i : i + rows, j : j + columns] for i, j in shifts]


def _spikes(grid: Grid, wall_mm: float, median_mm: float, noise: float) -> Iterator[Finding]:
    first, *others = _neighbours(grid)
    least, most = first.copy(), first.copy()
    for other in others:
        np.fmin(least, other, out=least)
        np.fmax(most, other, out=most)
    read, jump = grid.thickness_mm, max(_SPIKE * wall_mm, 6 * noise)
    # The bottom of a pit whose sides were also measured is no spike.
    thin = least - read > np.maximum(jump, 2 * (wall_mm - least))
    thick = (read - most > jump) | (read > max(wall_mm, median_mm) + 2 * jump)
    for marked, word, advice in (
        (thin, "thinner", "A pinhole, or an echo from an inclusion? Measure again"),
        (thick, "thicker", "A weld, or a doubled echo that hides loss? Measure again"),
    ):
        if len(cells := np.argwhere(marked)):
            cells = cells[np.argsort(-np.abs(read[marked] - wall_mm), kind="stable")]
            count = "1 reading is" if len(cells) == 1 else f"{len(cells):,} readings are"
            yield Finding(
                "spikes",
                f"{count} far {word} than the wall beside, at {{}} ({{}}). {advice}; spikes are "
                "assessed unless you exclude them.",
                ((float(read[tuple(cells[0])]), Quantity.WALL), _named(grid, cells)),
                cells,
            )


def _holes_in_loss(grid: Grid, missing: Bools, wall_mm: float, sound_mm: float) -> Ints:
    """The cells of gaps that touch corroded wall, and span over two walls both ways."""
    from scipy import ndimage

    near = np.ones((3, 3), bool)
    gaps, _ = ndimage.label(missing, near)
    touching = np.unique(
        gaps[missing & ndimage.binary_dilation(grid.thickness_mm < sound_mm, near)]
    )
    boxes, axes = ndimage.find_objects(gaps), (grid.axial_mm, grid.circumferential_mm)

    def is_wide(box: tuple[slice, ...]) -> bool:
        spans = (
            x[min(s.stop, len(x) - 1)] - x[max(s.start - 1, 0)]
            for x, s in zip(axes, box, strict=True)
        )
        return bool(min(spans) > 2.001 * wall_mm)

    return np.argwhere(np.isin(gaps, [gap for gap in touching if is_wide(boxes[gap - 1])]))


def _gaps(grid: Grid, wall_mm: float, sound_mm: float) -> Iterator[Finding]:
    missing = np.isnan(grid.thickness_mm)
    if not missing.any():
        return
    share = 100 * missing.mean()
    text = f"{missing.sum():,} of {missing.size:,} cells " + (
        f"({share:.1f} %)" if share >= 0.05 else "(under 0.1 %)"
    )
    verb = "has" if missing.sum() == 1 else "have"
    text += f" {verb} no reading. Levels 1 and 2 fill none in."
    if missing.all(axis=1).any():
        text += " Where a whole station has none, the profile runs straight across it."
    yield Finding("gaps", text, (), np.argwhere(missing))
    if len(cells := _holes_in_loss(grid, missing, wall_mm, sound_mm)):
        yield Finding(
            "gap-in-loss",
            "Readings are missing over corroded wall, where a deeper pit may lie. Measure at {}.",
            (_named(grid, cells),),
            cells,
            in_doubt=True,
        )
    axial, around = grid.thinnest
    beside: Bools = np.zeros_like(missing)
    columns, count = np.arange(around - 1, around + 2), missing.shape[1]
    columns = columns % count if grid.wraps else columns.clip(0, count - 1)
    beside[max(axial - 1, 0) : axial + 2, columns] = True
    if len(cells := np.argwhere(beside & missing)):
        yield Finding(
            "gap-at-thinnest",
            "There is no reading beside the thinnest point ({}), and the wall may be thinner "
            "there. Measure at {}.",
            (grid.cell_name(axial, around), _named(grid, cells)),
            cells,
            in_doubt=bool(grid.thickness_mm[axial, around] < sound_mm),
        )


def _spacing(grid: Grid, od_mm: float, wall_mm: float, sound_mm: float) -> Iterator[Finding]:
    """API 579's advice for thickness profiles, judged at the thinnest point."""
    advised = float(np.fmin(2 * wall_mm, 0.36 * math.sqrt(od_mm * wall_mm)))
    axial, around = grid.thinnest
    step = float(np.diff(grid.axial_mm[max(axial - 2, 0) : axial + 3]).max(initial=0))
    side = float(np.diff(grid.circumferential_mm[max(around - 2, 0) : around + 3]).max(initial=0))
    values = ((step, Quantity.LENGTH), (side, Quantity.LENGTH), (advised, Quantity.LENGTH))
    if max(step, side) <= advised * 1.001:
        yield Finding("fine", "The grid is fine enough: {} by {}, where {} is advised.", values)
        return
    sound = np.flatnonzero(grid.axial_profile_mm >= sound_mm)
    before = sound[sound <= axial].max(initial=-1)
    across = sound[sound >= axial].min(initial=len(grid.axial_mm)) - before - 1
    is_deep = grid.thickness_mm[axial, around] < (1 - 2 * SOUND) * wall_mm
    in_doubt = bool(is_deep and across < _STATIONS_ACROSS)
    text = "The grid is coarse: {} by {}, where {} is advised."
    if in_doubt:
        text += (
            f" The deepest flaw shows at only {across} station{'s' * int(across > 1)} along the "
            "pipe, so its bottom may lie between readings. Measure more closely there."
        )
    yield Finding("coarse", text, values, np.array([[axial, around]]), in_doubt)


def _extent(grid: Grid, sound_mm: float) -> Finding:
    read = np.isfinite(grid.thickness_mm)
    rim = np.zeros_like(read)
    rim[np.flatnonzero(read.any(axis=1))[[0, -1]]] = True
    thin = grid.thickness_mm < sound_mm
    ways = ["along"] if (rim & thin).any() else []
    if not grid.wraps and read.shape[1] > 1:
        sides = np.flatnonzero(read.any(axis=0))[[0, -1]]
        rim[:, sides] = True
        ways += ["round"] if thin[:, sides].any() else []
    if not ways:
        return Finding("wide", "The grid reaches sound wall on every side.")
    cells = np.argwhere(rim & thin)
    cells = cells[np.argsort(grid.thickness_mm[rim & thin], kind="stable")]
    return Finding(
        "narrow",
        "The grid does not reach sound wall: its edge reads {} at {}. The flaw may be larger; "
        f"extend the grid {' and '.join(ways)} the pipe.",
        ((float(grid.thickness_mm[tuple(cells[0])]), Quantity.WALL), grid.cell_name(*cells[0])),
        cells,
        in_doubt=True,
    )
