"""A case as a limit state with two modes: a burst, and a leak when the depth reaches the wall."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.methods import METHODS, Method
from engine.model.arrays import Floats
from engine.model.case import INTERACTION_METHODS, PROFILE_METHODS, Case, DepthProfile
from engine.model.errors import InputError
from engine.model.flaw_settings import FLAW_METHOD_NAMES
from engine.model.random_variable import RandomVariable
from engine.reliability import _shapes
from engine.reliability.limit_state import LimitState
from engine.reliability.space import Space
from engine.strength.plastic_flow import grade_class

MODES = ("burst", "leak")
READING_ERRORS = 6
"""Independent errors, evenly along a profile. Between two of them the error passes smoothly."""
MOST_STATIONS = 48
_LIKE = {"effective-area": "modified-b31g", "dnv-interacting-a": "dnv-a"}
_OF_PROFILE = {
    "effective-area": _shapes.effective_area,
    "dnv-complex": _shapes.dnv_complex,
    "api579-p5": _shapes.local_loss,
}
_OD, _WALL, _FLOW, _LENGTH, _PRESSURE, _MODEL, _DEPTH, _GROWN, _READINGS = range(9)

Burst = Callable[[Floats, Floats, Floats, Floats, Floats], Floats]
"""Of diameter, wall, greatest depth, length and flow stress, as a method's `burst_mpa` is."""


def box_method(case: Case) -> Method:
    """The case's method; or, for one that is not in `METHODS`, the likest that is."""
    if case.method not in FLAW_METHOD_NAMES:
        known = ", ".join(FLAW_METHOD_NAMES)
        raise InputError(f"'{case.method}' is not a method for a case. Use one of: {known}.")
    if case.method not in case.methods:
        shape = "a [profile]" if case.method in PROFILE_METHODS else "[[defects]]"
        raise InputError(f"The method {case.method} needs {shape}. Add that, or use another.")
    method = METHODS.get(case.method) or METHODS[_LIKE.get(case.method, "dnv-b")]
    needed = ["yield_mpa" if method.on_yield else "uts_mpa"]
    for key in needed + ["uts_mpa"] * (method.id == "plastic-flow"):
        if getattr(case, key) is None:
            raise InputError(f"The method {case.method} needs {key}. Add it under [variables].")
    return method


def with_grade_error(case: Case) -> Case:
    """Plastic flow brings its grade class's model error, unless the case has one."""
    is_open = "model_error" in case.assumed and case.model_error == RandomVariable(1.0)
    if case.method == "plastic-flow" and is_open and case.yield_mpa:
        return replace(case, model_error=grade_class(case.yield_mpa.mean).model_error)
    return case


def measured_sizes(case: Case) -> tuple[float, float]:
    """The depth and length of its profile, or else of its defects. The variables replace them."""
    if case.profile:
        places = case.profile.position_mm
        return max(case.profile.depth_mm), places[-1] - places[0]
    return _shapes.overall_sizes(case.defects)


class Corrosion:
    """A negative size or rate, which a normal variable can give, counts as none."""

    def __init__(self, case: Case, burst: Burst | None = None) -> None:
        """`burst` takes the place of the method's equation."""
        self.case, self._method, self._burst = with_grade_error(case), box_method(case), burst
        self._variables = self.case.variables
        self._variables.pop("reading_error_mm", None)
        self._pairs = [(each.first, each.second, each.value) for each in case.correlations]
        self._space = Space(self._variables, self._pairs)
        self._errors = READING_ERRORS if case.profile and case.reading_error_mm.sd else 0
        if case.profile:
            self._places, depths = _stations(case.profile)
            self._below_deepest = depths - depths.max()
            at = np.linspace(0, 1, READING_ERRORS)[:, None]
            apart = np.minimum(np.abs(self._places - at) * (READING_ERRORS - 1), 1.0)
            self._blend = np.cos(apart * np.pi / 2)  # Its squares add up to 1.
        self._neighbours, self._most_calls = None, None
        if case.method in INTERACTION_METHODS:
            pipe, grown = (case.od_mm.mean, case.wall_mm.mean), case.length_rate_mm_yr.mean
            self._neighbours = _shapes.Neighbours(case.defects, *pipe, case.years * grown)
            self._measured = measured_sizes(case)
            self._most_calls = 400_000 if len(self._neighbours) > 100 else None
        elif case.is_by_profile and burst is None:
            self._most_calls = 4_000 if case.method == "dnv-complex" else 400_000

    def in_year(self, year: float, is_alone: bool = False) -> LimitState:
        """Alone, it has no scores that it does not need, and cannot share samples with others."""
        unused = {"yield_mpa"} if not self._method.on_yield else set()
        if is_alone and not year:
            unused |= {"depth_rate_mm_yr", "length_rate_mm_yr"}
        space = self._space
        if unused & set(space.names):
            fixed = {
                key: RandomVariable(v.mean) for key, v in self._variables.items() if key in unused
            }
            space = Space(self._variables | fixed, self._pairs)
        return LimitState(
            self.margins,
            space.names + ("reading_error_mm",) * self._errors,
            MODES,
            lambda scores: self._inputs(space, scores, year),
            self._features,
            self._most_calls,
        )

    def _inputs(self, space: Space, scores: Floats, year: float) -> Floats:
        x = space.values(scores)
        depth = x["depth_mm"] + year * np.maximum(x["depth_rate_mm_yr"], 0.0)
        grown = year * np.maximum(x["length_rate_mm_yr"], 0.0)
        strengths = (np.maximum(x.get(key, np.nan), 1.0) for key in ("yield_mpa", "uts_mpa"))
        wall = np.maximum(x["wall_mm"], 1e-3)
        rows = [
            np.maximum(x["od_mm"], 2 * wall),
            wall,
            self._method.flow_stress_mpa(*strengths),
            np.maximum(x["length_mm"] + grown, 0.0),
            x["pressure_mpa"],
            x["model_error"],
            depth,
            grown,
        ]
        return np.array([*rows, *scores.T[len(space.names) :]]).T

    def _depths(self, inputs: Floats) -> Floats:
        """Samples × stations, of a profile."""
        scores = inputs[:, _READINGS:] @ self._blend if self._errors else 0.0
        return inputs[:, _DEPTH, None] + self._below_deepest + self.case.reading_error_mm.at(scores)

    def margins(self, inputs: Floats) -> Floats:
        """Burst: much like ln(capacity / pressure), but finite. Leak: the share of wall left."""
        od, wall, flow, length, pressure, model, depth = inputs.T[: _DEPTH + 1]
        depths = (
            self._depths(inputs) if self.case.profile else np.broadcast_to(depth, (2, len(od))).T
        )
        depth = depths.max(axis=1) if self.case.profile else depth
        if self._neighbours:
            burst, deepest = self._of_neighbours(inputs)
            depth = np.maximum(depth, deepest)
        elif self.case.method not in METHODS and self._burst is None:
            burst = self._of_shape(od, wall, depths, length, flow)
        else:
            equation = self._burst or self._method.burst_mpa
            held = np.clip(depth, 0.0, _just_short(wall))
            burst = np.asarray(equation(od, wall, held, length, flow))
        left, scale = 1 - depth / wall, 0.4 * self.case.pressure_mpa.mean
        left = np.where(left < 0, np.tanh(left), left)
        excess = np.arcsinh(model * burst / scale) - np.arcsinh(pressure / scale)
        return np.array([excess + np.minimum(left, 0.0), left]).T

    def _of_shape(
        self, od: Floats, wall: Floats, depths: Floats, length: Floats, flow: Floats
    ) -> Floats:
        """Without a profile, a box is one of two stations."""
        case, places = self.case, self._places if self.case.profile else np.array([0.0, 1.0])
        sizes = (od, wall, np.clip(depths, 0.0, _just_short(wall)[:, None]))
        arguments = (places, *sizes, np.maximum(length, 1e-3), flow)
        if case.method == "api579-p4":
            return _shapes.general_loss(*arguments, bool(case.defects) or not case.profile)
        return _OF_PROFILE[case.method](*arguments)

    def _of_neighbours(self, inputs: Floats) -> tuple[Floats, Floats]:
        """The burst pressure of the weakest run, and the greatest depth."""
        assert self._neighbours
        od, wall, flow = (inputs[:, k, None] for k in (_OD, _WALL, _FLOW))
        own, grown, (deepest, whole) = self._neighbours, inputs[:, _GROWN], self._measured
        deeper = inputs[:, _DEPTH] - deepest
        depth, length = own.sizes(deeper, np.maximum(inputs[:, _LENGTH] - grown, 0) / whole, grown)
        each = self._method.burst_mpa(od, wall, np.minimum(depth, _just_short(wall)), length, flow)
        return np.asarray(each).min(axis=1), own.deepest_mm + deeper

    def _features(self, inputs: Floats) -> Floats:
        """Nearly logarithms, in which the burst margin is nearly a sum."""
        case, wall = self.case, inputs[:, _WALL]
        deepest = self._depths(inputs).max(axis=1) if case.profile else inputs[:, _DEPTH]
        left = np.clip(1 - deepest / wall, -0.3, 1.0)
        slenderness = inputs[:, _LENGTH] / np.sqrt(inputs[:, _OD] * wall)
        sound = inputs[:, _MODEL] * inputs[:, _FLOW] * wall / inputs[:, _OD]
        scale = 0.4 * case.pressure_mpa.mean
        columns = [
            np.arcsinh(left / 0.1),
            np.arcsinh(slenderness / 0.2),
            np.arcsinh(sound / scale),
            np.arcsinh(inputs[:, _PRESSURE] / scale),
            wall / inputs[:, _OD],
        ]
        if self._burst:
            columns += [wall, inputs[:, _FLOW]]
        if self._neighbours:
            columns += [inputs[:, _GROWN], inputs[:, _DEPTH], wall]
        if case.is_by_profile:
            columns += [(deepest - inputs[:, _DEPTH]) / wall, wall, *inputs.T[_READINGS:]]
        return np.column_stack(columns)


def _just_short(wall: Floats) -> Floats:
    """There, a pinhole's burst pressure has no cliff. The leak is beyond."""
    return wall * (1 - 1e-9)


def _stations(profile: DepthProfile) -> tuple[Floats, Floats]:
    """Places from 0 to 1, and depths. A long profile is thinned to the deepest of each stretch."""
    places, depths = np.array(profile.position_mm), np.array(profile.depth_mm)
    places = (places - places[0]) / (places[-1] - places[0])
    if len(places) <= MOST_STATIONS:
        return places, depths
    fewer = np.linspace(0, 1, MOST_STATIONS)
    deepest = np.interp(fewer, places, depths)
    np.maximum.at(deepest, (places * (MOST_STATIONS - 1)).round().astype(int), depths)
    return fewer, deepest
