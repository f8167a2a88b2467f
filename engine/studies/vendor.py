"""Which method and inputs reproduce the vendor's own pressures and ERF.

Agreement shows that depth, length, wall, diameter and strength were all read as the vendor meant.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.methods import METHODS, Method
from engine.model.arrays import Bools, Floats, Ints
from engine.model.line import Line
from engine.model.pipe import design_pressure_mpa
from engine.model.settings import Settings
from engine.strength.box import Box

__all__ = ["Reproduction", "beside_effective_area", "reproductions"]

CLOSE = 0.02
"""Sizes are listed to 1 % of the wall, and that alone can move a pressure by over 1 %."""
_MOST = 0.9
_SAMPLE = 4000
_ENOUGH_TO_FIT = 10
_CANDIDATES = ("modified-b31g", "b31g", "dnv-b", "dnv-a", "pcorrc", "shell-92")
_EFFECTIVE_AREA = "the vendor's effective-area pressure"


@dataclass(frozen=True)
class Recipe:
    method: str
    """Its name."""
    with_tolerance: bool = False
    basis: str = "burst"
    """The pressure that it starts from: burst, safe, or capped (safe, at most the design one)."""
    reference: str = ""
    """What a ratio holds that against: maop, listed (the listing's MAOP), design, or yield."""
    fitted: float | None = None
    """A reference pressure in MPa, or for a pressure a factor, that only the figures imply."""


@dataclass(frozen=True, eq=False)
class Reproduction:
    column: str
    """Of the anomaly table."""
    recipe: Recipe
    """The one that comes nearest."""
    positions: Ints
    """The rows that were compared, among the metal loss."""
    theirs: Floats
    ours: Floats
    reference_mpa: Floats
    """In those rows, the pressure that the recipe's reference names; empty if it has none."""
    design_factor: Floats

    @cached_property
    def gaps(self) -> Floats:
        return np.abs(self.ours / self.theirs - 1)

    @cached_property
    def agrees(self) -> Bools:
        return _agree(self.column, self.ours, self.theirs)

    @property
    def is_reproduced(self) -> bool:
        return bool(self.agrees.mean() >= _MOST)


def _agree(column: str, ours: Floats, theirs: Floats) -> Bools:
    rounding = 0.0 if column.endswith("_mpa") else 0.005  # A ratio may have two decimals.
    return np.abs(ours - theirs) <= CLOSE * theirs + rounding


class _Calculator:
    """Our figure for some rows, by any recipe."""

    def __init__(self, line: Line, settings: Settings, rows: Ints) -> None:
        self._box, self._settings = Box.of(line).take(rows), settings
        self._tolerance_mm = line.depth_tolerance_mm[rows]
        self._effective = line.table["vendor_effective_area_mpa"].to_numpy()[rows]
        self._known: dict[tuple[str, bool], tuple[Floats, Floats]] = {}
        box = self._box
        at_yield = np.asarray(design_pressure_mpa(box.od_mm, box.wall_mm, box.smys_mpa, 1.0))
        self.references = {
            "maop": line.pressure_mpa[rows],
            "listed": line.table["maop_mpa"].to_numpy()[rows],
            "design": at_yield * box.design_factor,
            "yield": at_yield,
        }

    def _pressures(self, name: str, with_tolerance: bool) -> tuple[Floats, Floats]:
        box = self._box
        if name == _EFFECTIVE_AREA:
            return self._effective, self._effective * box.design_factor
        if with_tolerance:
            box = replace(box, depth_mm=np.minimum(box.depth_mm + self._tolerance_mm, box.wall_mm))
        method = next(method for method in METHODS.values() if method.name == name)
        strength = method.assess(box, self._settings)
        return strength.burst_mpa, strength.safe_mpa

    def figure(self, column: str, recipe: Recipe) -> Floats:
        key = recipe.method, recipe.with_tolerance
        if key not in self._known:
            self._known[key] = self._pressures(*key)
        burst, safe = self._known[key]
        capped = np.minimum(safe, self.references["design"])
        pressure = {"burst": burst, "safe": safe, "capped": capped}[recipe.basis]
        if column.endswith("_mpa"):
            return pressure * (recipe.fitted or 1.0)
        reference = self.references.get(recipe.reference, recipe.fitted or 1.0)
        return reference / pressure if column == "vendor_erf" else pressure / reference


def _recipes(column: str) -> Iterator[Recipe]:
    """The plainest first, since the first of equals is taken."""
    references = {
        "vendor_erf": ("maop", "listed", "design"),
        "vendor_ratio": ("maop", "listed", "design", "yield"),
    }.get(column, ("",))
    bases = {"vendor_burst_mpa": ("burst",), "vendor_ratio": ("burst", "safe")}
    names = [(METHODS[key].name, more) for more in (False, True) for key in _CANDIDATES]
    for name, with_tolerance in names + [(_EFFECTIVE_AREA, False)] * (column != "vendor_burst_mpa"):
        for basis in bases.get(column, ("safe", "capped")):
            for reference in references:
                yield Recipe(name, with_tolerance, basis, reference)


def _nearest(column: str, calculator: _Calculator, theirs: Floats) -> Recipe:
    def merit(recipe: Recipe) -> tuple[float, float]:
        ours = calculator.figure(column, recipe)
        gaps = np.nan_to_num(np.abs(ours / theirs - 1), nan=1e3, posinf=1e3)
        return float(_agree(column, ours, theirs).mean()), -round(float(np.median(gaps)), 4)

    def fitted(recipe: Recipe) -> Recipe:
        bare = replace(recipe, reference="")
        ratios = theirs / calculator.figure(column, bare)
        ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
        ratio = float(np.median(ratios)) if len(ratios) else 1.0
        return replace(bare, fitted=1 / ratio if column == "vendor_ratio" else ratio)

    def rank(recipe: Recipe) -> tuple[float, float]:
        share, closeness = merit(recipe)
        return min(share, _MOST), closeness

    recipes = list(_recipes(column))
    best = max(recipes, key=rank)
    # With a free factor, any method fits a few rows, or rows that are all alike.
    if (
        merit(best)[0] < _MOST
        and len(theirs) >= _ENOUGH_TO_FIT
        and np.ptp(theirs) > 0.1 * theirs.max()
    ):
        free = max(dict.fromkeys(map(fitted, recipes)), key=rank)
        if merit(free)[0] >= _MOST:
            return free
    return best


def _stated(line: Line, column: str) -> tuple[Floats, Ints]:
    """One of the vendor's columns, and the rows in which it can be compared with ours."""
    theirs = line.table[column].to_numpy()
    return theirs, np.flatnonzero((theirs > 0) & line.assessable & ~line.is_crack)


def beside_effective_area(
    line: Line, method: Method, settings: Settings
) -> tuple[Ints, Floats, Floats] | None:
    """The rows with the vendor's effective-area pressure; that; and the method's burst pressure."""
    theirs, rows = _stated(line, "vendor_effective_area_mpa")
    if not len(rows):
        return None
    return rows, theirs[rows], method.assess(Box.of(line).take(rows), settings).burst_mpa


def reproductions(line: Line, settings: Settings) -> list[Reproduction]:
    """One for each of the vendor's columns that the listing has."""
    found = []
    for column in ("vendor_burst_mpa", "vendor_safe_mpa", "vendor_erf", "vendor_ratio"):
        theirs, rows = _stated(line, column)
        if not len(rows):
            continue
        sample = rows[:: len(rows) // _SAMPLE + 1]
        with np.errstate(divide="ignore", invalid="ignore"):  # A hole has no strength.
            recipe = _nearest(column, _Calculator(line, settings, sample), theirs[sample])
            calculator = _Calculator(line, settings, rows)
            ours = calculator.figure(column, recipe)
        reference = calculator.references.get(recipe.reference, np.empty(0))
        factor = line.design_factor[rows]
        found.append(Reproduction(column, recipe, rows, theirs[rows], ours, reference, factor))
    return found
