"""Forecasts that take their growth from another, whatever its model, and their sizes elsewhere."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from engine.growth.forecast import Forecast, Nodes, Sizes
from engine.model.arrays import Floats, Ints
from engine.model.line import Line

_Sizes = TypeVar("_Sizes", bound=Sizes)


def with_measurements(forecast: Forecast, line: Line) -> Forecast:
    return _Remeasured(forecast, line) if line.measured.any() else forecast


def _each(values: Floats, like: Floats) -> Floats:
    """A value for each defect, shaped to go with its sizes."""
    return values.reshape(-1, *[1] * (like.ndim - 1))


@dataclass(frozen=True, eq=False)
class _Remeasured:
    """A measured defect has its measured size until that date, and the model's growth after it."""

    model: Forecast
    line: Line

    @cached_property
    def depth_sd_mm(self) -> Floats:
        return np.where(self.line.measured, self.line.depth_sd_mm, self.model.depth_sd_mm)

    @cached_property
    def length_sd_mm(self) -> Floats:
        return np.where(self.line.measured, self.line.length_sd_mm, self.model.length_sd_mm)

    def mean(self, index: Ints, years: Floats) -> Sizes:
        sizes, chosen = self.model.mean(index, years), self.line.measured[index]
        if not chosen.any():
            return sizes
        own = self._anew(index[chosen], years, lambda at: self.model.mean(index[chosen], at))
        depth, length = np.array(sizes.depth_mm), np.array(sizes.length_mm)
        depth[chosen], length[chosen] = own.depth_mm, own.length_mm
        return Sizes(depth, length)

    def nodes(self, index: Ints, years: Floats, resolution: float) -> Nodes:
        return self._anew(index, years, lambda at: self.model.nodes(index, at, resolution))

    def draw(self, index: Ints, years: Floats, count: int, rng: np.random.Generator) -> Sizes:
        return self._anew(index, years, lambda at: self.model.draw(index, at, count, rng))

    def _anew(self, index: Ints, years: Floats, sizes_at: Callable[[Floats], _Sizes]) -> _Sizes:
        chosen = np.flatnonzero(self.line.measured[index])
        if not len(chosen):
            return sizes_at(years)
        rows = index[chosen]
        times = np.union1d(years, self.line.sized_years[rows])
        sizes, dated = sizes_at(times), np.searchsorted(times, self.line.sized_years[rows])

        def anew(paths: Floats, measured: Floats) -> Floats:
            result, then = paths.take(np.searchsorted(times, years), -1), paths[chosen, ..., dated]
            grown = np.fmax(result[chosen] - then[..., None], 0.0)
            result[chosen] = _each(measured[rows], grown) + grown
            return result

        return replace(
            sizes,
            depth_mm=anew(sizes.depth_mm, self.line.depth_mm),
            length_mm=anew(sizes.length_mm, self.line.length_mm),
        )


@dataclass(frozen=True, eq=False)
class Borrowed:
    """Each size is an offset, plus a gain times that of one of the model's defects."""

    model: Forecast
    source: Ints
    depth_offset_mm: Floats
    depth_gain: Floats
    length_offset_mm: Floats
    length_gain: Floats
    depth_sd_mm: Floats
    length_sd_mm: Floats

    def after_the_models_own(self) -> "Borrowed":
        """One forecast for the model's defects, and then these."""
        sds = self.model.depth_sd_mm, self.model.length_sd_mm
        none, whole = np.zeros(len(sds[0])), np.ones(len(sds[0]))
        own = Borrowed(self.model, np.arange(len(none)), none, whole, none, whole, *sds)
        names = [field.name for field in fields(self)[1:]]
        both: dict[str, Any] = {n: np.append(getattr(own, n), getattr(self, n)) for n in names}
        return replace(self, **both)

    def mean(self, index: Ints, years: Floats) -> Sizes:
        return self._moved(index, self.model.mean(self.source[index], years))

    def nodes(self, index: Ints, years: Floats, resolution: float) -> Nodes:
        return self._moved(index, self.model.nodes(self.source[index], years, resolution))

    def draw(self, index: Ints, years: Floats, count: int, rng: np.random.Generator) -> Sizes:
        return self._moved(index, self.model.draw(self.source[index], years, count, rng))

    def _moved(self, index: Ints, sizes: _Sizes) -> _Sizes:
        def moved(size: Floats, offset: Floats, gain: Floats) -> Floats:
            return np.maximum(_each(offset[index], size) + _each(gain[index], size) * size, 0.0)

        return replace(
            sizes,
            depth_mm=moved(sizes.depth_mm, self.depth_offset_mm, self.depth_gain),
            length_mm=moved(sizes.length_mm, self.length_offset_mm, self.length_gain),
        )
