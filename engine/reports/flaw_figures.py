"""The pictures of a calculation sheet: the flaw as it was measured, and on the pipe."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.model.arrays import Floats
from engine.model.flaw import Flaw, Pit, Readings, RiverBottom
from engine.model.grid import Grid
from engine.model.relief import relief_of
from engine.model.sections import Figure
from engine.model.units import Quantity, UnitSystem
from engine.reports._colours import BLUE, GREY, INK, ORANGE, RED
from engine.strength.pits import profile_of

_SCALE, _GAP, _STEEL = "viridis_r", "#bebebe", "#dde3ea"
_MOST_STATIONS, _MOST_NUMBERED = 500, 30


@dataclass(frozen=True)
class Stretch:
    """The part of the profile that governs a method's result."""

    from_mm: float
    to_mm: float
    method: str


def flaw_figures(flaw: Flaw, stretch: Stretch | None, units: UnitSystem) -> list[Figure]:
    drawing = _Drawing(flaw, stretch, units)
    match flaw.shape:
        case Grid():
            first = drawing.grid(flaw.shape)
        case RiverBottom():
            first = drawing.river_bottom(flaw.shape)
        case Readings():
            first = drawing.readings(flaw.shape)
        case pits:
            first = drawing.pits(pits)
    return [first, *drawing.on_the_pipe()]


def _pooled(stations: Floats, values: Floats, axis: int) -> tuple[Floats, Floats]:
    """No more cells than print, each with its least reading; and their edges."""
    starts = np.arange(0, len(stations), math.ceil(len(stations) / _MOST_STATIONS))
    steps = np.diff(stations) if len(stations) > 1 else np.ones(1)
    edges = np.r_[
        stations - np.r_[steps[0], steps][: len(stations)] / 2, stations[-1] + steps[-1] / 2
    ]
    return np.r_[edges[starts], edges[-1]], np.fmin.reduceat(values, starts, axis)


@dataclass(frozen=True)
class _Drawing:
    flaw: Flaw
    stretch: Stretch | None
    units: UnitSystem

    def _in(self, millimetres: Any) -> Any:
        return self.units.convert(np.asarray(millimetres, float), Quantity.LENGTH)

    def _label(self, name: str) -> str:
        return self.units.header(name, Quantity.LENGTH)

    def _colours(self, thickness_mm: Floats) -> Any:
        from matplotlib import colormaps
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import Normalize

        low = min(np.fmin.reduce(thickness_mm, axis=None), 0.8 * self.flaw.wall_mm)
        scale = colormaps[_SCALE].with_extremes(bad=_GAP)
        return ScalarMappable(Normalize(*self._in([low, self.flaw.wall_mm])), scale)

    def _section(self, axes: Any, position_mm: Floats, thickness_mm: Floats) -> None:
        """The wall that is left, along the pipe."""
        x, y, wall = self._in(position_mm), self._in(thickness_mm), self._in(self.flaw.wall_mm)
        axes.fill_between(x, y, color=_STEEL, linewidth=0)
        axes.plot(x, y, color=INK, label="least wall")
        axes.axhline(wall, color=GREY, linestyle="--", linewidth=0.8, label="sound wall")
        if self.stretch:
            ends = self._in([self.stretch.from_mm, self.stretch.to_mm])
            axes.axvspan(*ends, color=ORANGE, alpha=0.22, linewidth=0, label="governing stretch")
        axes.set(xlabel=self._label("Along the pipe"), ylabel=self._label("Wall"))
        axes.set_ylim(0, 1.08 * max(wall, np.fmax.reduce(y)))
        axes.figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)

    def _about_stretch(self) -> str:
        if not self.stretch:
            return ""
        start, end = (
            self.units.text(at, Quantity.LENGTH)
            for at in (self.stretch.from_mm, self.stretch.to_mm)
        )
        return f" By {self.stretch.method}, the stretch from {start} to {end} governs."

    def grid(self, grid: Grid) -> Figure:
        i, j = grid.thinnest
        along, around = grid.axial_mm, grid.circumferential_mm

        def draw(figure: Any) -> None:
            axes = figure.subplot_mosaic(
                "ms;pc", width_ratios=[4.2, 1], height_ratios=[2.2, 1], empty_sentinel="c"
            )
            plan, side, profile = axes["m"], axes["s"], axes["p"]
            profile.sharex(plan)
            side.sharey(plan)
            x, cells = _pooled(along, grid.thickness_mm, 0)
            y, cells = _pooled(around, cells, 1)
            colours = self._colours(cells)
            style = {"norm": colours.norm, "cmap": colours.cmap, "rasterized": True}
            plan.pcolormesh(self._in(x), self._in(y), self._in(cells.T), **style)
            plan.plot(*self._in([along[i], around[j]]), "x", color=RED, markersize=7, mew=1.5)
            for end in (self.stretch.from_mm, self.stretch.to_mm) if self.stretch else ():
                plan.axvline(self._in(end), color=ORANGE, linewidth=1.2)
            plan.set(xlim=self._in(x[[0, -1]]), ylim=self._in(y[[-1, 0]]))
            plan.set_ylabel(self._label("Round the pipe"))
            plan.tick_params(labelbottom=False)
            self._section(profile, along, grid.axial_profile_mm)
            least = self._in(grid.circumferential_profile_mm)
            side.fill_betweenx(self._in(around), least, color=_STEEL, linewidth=0)
            side.plot(least, self._in(around), color=INK)
            side.axvline(self._in(self.flaw.wall_mm), color=GREY, linestyle="--", linewidth=0.8)
            side.set(xlim=profile.get_ylim(), xlabel=self._label("Wall"))
            side.tick_params(labelleft=False)
            figure.colorbar(colours, ax=plan, location="top", aspect=50, label=self._label("Wall"))

        least = self.units.text(grid.thickness_mm[i, j], Quantity.WALL)
        caption = f"The cross is the least reading, {least}."
        caption += " Grey cells have none." * bool(np.isnan(grid.thickness_mm).any())
        return Figure(
            "Wall thickness, and its two critical profiles",
            draw,
            112,
            caption + self._about_stretch(),
        )

    def river_bottom(self, river: RiverBottom) -> Figure:
        def draw(figure: Any) -> None:
            self._section(figure.subplots(), river.position_mm, self.flaw.wall_mm - river.depth_mm)

        return Figure("River-bottom profile", draw, 58, self._about_stretch().strip())

    def readings(self, readings: Readings) -> Figure:
        def draw(figure: Any) -> None:
            axes, values = figure.subplots(), self._in(readings.thickness_mm)
            axes.plot(np.arange(len(values)) + 1, values, "o", color=INK, ms=3.5, label="reading")
            axes.axhline(np.nanmean(values), color=BLUE, linewidth=0.9, label="mean")
            axes.axhline(self._in(self.flaw.wall_mm), color=GREY, ls="--", label="sound wall")
            axes.set(xlabel="Reading", ylabel=self._label("Wall"))
            axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
            axes.locator_params("x", integer=True)
            figure.legend(loc="outside lower center", ncols=3)

        return Figure("Point readings", draw, 55)

    def pits(self, pits: tuple[Pit, ...]) -> Figure:
        along, lost = profile_of(pits)
        margin = 0.12 * np.ptp(along)
        along, lost = np.r_[along[0] - margin, along, along[-1] + margin], np.r_[0, lost, 0]
        has_plan = any(pit.width_mm > 0 for pit in pits)

        def draw(figure: Any) -> None:
            *plans, profile = figure.subplots(1 + has_plan, sharex=True, squeeze=False)[:, 0]
            left = np.maximum(self.flaw.wall_mm - lost, 0)
            self._section(profile, along, left)
            profile.margins(x=0)
            for plan in plans:
                self._plan(plan, pits)

        caption = "Each defect is drawn as the box that holds it."
        caption += " A dashed one is loss from inside." * (
            has_plan and any(pit.inside for pit in pits)
        )
        title = "Plan and section" if has_plan else "Section along the pipe"
        return Figure(title, draw, 48 + 26 * has_plan, caption + self._about_stretch())

    def _plan(self, axes: Any, pits: tuple[Pit, ...]) -> None:
        for number, pit in enumerate(pits, 1):
            width = pit.width_mm if pit.width_mm > 0 else 0.0
            x = self._in([pit.start_mm, pit.start_mm + pit.length_mm])
            low, high = self._in([pit.centre_mm - width / 2, pit.centre_mm + width / 2])
            edge = "--" if pit.inside else "-"
            axes.fill_between(x, low, high, facecolor=f"{BLUE}33", edgecolor=INK, linestyle=edge)
            if len(pits) <= _MOST_NUMBERED:
                text = f"{number}: " * (len(pits) > 1) + self.units.text(
                    pit.depth_mm, Quantity.WALL
                )
                text += " deep" * (len(pits) == 1)
                axes.text(x.mean(), (low + high) / 2, text, ha="center", va="center", size=7)
        axes.margins(x=0, y=0.25)
        axes.invert_yaxis()
        axes.set_ylabel(self._label("Round the pipe"))

    def on_the_pipe(self) -> list[Figure]:
        if (relief := relief_of(self.flaw)) is None or min(relief.thickness_mm.shape) < 2:
            return []
        is_inside = np.nansum(relief.inside_mm) > np.nansum(relief.outside_mm)
        lost = np.nan_to_num(relief.inside_mm if is_inside else relief.outside_mm)
        length, arc = (float(np.ptp(at)) for at in (relief.axial_mm, relief.circumferential_mm))
        span = max(length, min(arc, relief.od_mm))
        wanted = min(0.05 * span, 0.1 * relief.od_mm) / max(lost.max(), 1e-3)
        times = max(factor for factor in (1, 2, 3, 5, 10) if factor <= max(wanted, 1))

        def draw(figure: Any) -> None:
            from matplotlib.colors import LightSource

            arc = relief.circumferential_mm - relief.circumferential_mm[relief.deepest[1]]
            angle, outer = arc / (relief.od_mm / 2), relief.od_mm / 2
            # Seen from inside, the pipe is turned over, so that the loss faces up.
            radius = -(outer - relief.wall_mm + times * lost) if is_inside else outer - times * lost
            x = np.broadcast_to(relief.axial_mm[:, None], lost.shape)
            y, z = -radius * np.sin(angle), radius * np.cos(angle)
            wall, colours = relief.thickness_mm, self._colours(relief.thickness_mm)
            corners = np.minimum.reduce(
                [wall[:-1, :-1], wall[1:, :-1], wall[:-1, 1:], wall[1:, 1:]]
            )
            axes = figure.add_subplot(projection="3d", proj_type="ortho")
            faces = np.pad(colours.to_rgba(self._in(corners)), ((0, 1), (0, 1), (0, 0)), "edge")
            plain = {"linewidth": 0, "antialiased": False, "rasterized": True, "clip_on": False}
            light = LightSource(70, -60) if is_inside else LightSource(250, 60)
            axes.plot_surface(
                x, y, z, rstride=1, cstride=1, facecolors=faces, lightsource=light, **plain
            )
            ranges = [(v.min(), v.max() + 1e-6) for v in (x, y, z)]
            axes.set(xlim=ranges[0], ylim=ranges[1], zlim=ranges[2])
            sides = np.array([high - low for low, high in ranges])
            tall = 0.5 * (0.42 * sides[0] + 0.91 * sides[1]) + 0.87 * sides[2]
            axes.set_box_aspect(sides, zoom=min(0.95 * math.hypot(*sides) / tall, 1.9))
            axes.view_init(30, -65)
            axes.set_axis_off()
            figure.colorbar(colours, ax=axes, shrink=0.8, pad=0.3, label=self._label("Wall"))

        caption = f"Seen from {'inside' if is_inside else 'outside'}, with downstream to the right."
        caption += f" Depths are drawn {times} times their size." * (times > 1)
        return [Figure("On the pipe", draw, 62, " ".join([caption, *relief.notes]))]
