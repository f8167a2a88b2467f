"""A case as a limit state with two modes: a burst, and a leak when the depth reaches the wall."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.methods import METHODS, Method
from engine.model.arrays import Floats
from engine.model.case import PROFILE_METHODS, Case, DepthProfile
from engine.model.errors import InputError
from engine.model.random_variable import RandomVariable
from engine.reliability.limit_state import LimitState
from engine.reliability.space import Space
from engine.strength.dnv_complex import complex_shape
from engine.strength.plastic_flow import grade_class

MODES = ("burst", "leak")
READING_ERRORS = 6
"""Independent errors, evenly along a profile. Between two of them the error passes smoothly."""
MOST_STATIONS = 48
_LIKE = {"effective-area": "modified-b31g", "dnv-complex": "dnv-b"}
_MOST_CALLS = {"effective-area": 400_000, "dnv-complex": 4_000}
_OD, _WALL, _FLOW, _LENGTH, _PRESSURE, _MODEL, _DEPTH = range(7)

Burst = Callable[[Floats, Floats, Floats, Floats, Floats], Floats]
"""Of diameter, wall, greatest depth, length and flow stress, as a method's `burst_mpa` is."""


def box_method(case: Case) -> Method:
    """The case's method; or, for one that takes a profile, the same for a box."""
    if case.method not in (*METHODS, *PROFILE_METHODS):
        known = ", ".join((*METHODS, *PROFILE_METHODS))
        raise InputError(f"'{case.method}' is not a method for a case. Use one of: {known}.")
    if case.method in PROFILE_METHODS and not case.profile:
        raise InputError(f"The method {case.method} needs a [profile]. Add one, or use another.")
    method = METHODS[_LIKE.get(case.method, case.method)]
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
            _MOST_CALLS.get(self.case.method) if self._burst is None else None,
        )

    def _inputs(self, space: Space, scores: Floats, year: float) -> Floats:
        x = space.values(scores)
        depth = x["depth_mm"] + year * np.maximum(x["depth_rate_mm_yr"], 0.0)
        length = x["length_mm"] + year * np.maximum(x["length_rate_mm_yr"], 0.0)
        strengths = (np.maximum(x.get(key, np.nan), 1.0) for key in ("yield_mpa", "uts_mpa"))
        wall = np.maximum(x["wall_mm"], 1e-3)
        rows = [
            np.maximum(x["od_mm"], 2 * wall),
            wall,
            self._method.flow_stress_mpa(*strengths),
            np.maximum(length, 0.0),
            x["pressure_mpa"],
            x["model_error"],
            depth,
        ]
        return np.array([*rows, *scores.T[len(space.names) :]]).T

    def _depths(self, inputs: Floats) -> Floats:
        """Samples × stations, of a profile."""
        scores = inputs[:, _DEPTH + 1 :] @ self._blend if self._errors else 0.0
        return inputs[:, _DEPTH, None] + self._below_deepest + self.case.reading_error_mm.at(scores)

    def margins(self, inputs: Floats) -> Floats:
        """Burst: much like ln(capacity / pressure), but finite. Leak: the share of wall left."""
        od, wall, flow, length, pressure, model, depth = inputs.T[: _DEPTH + 1]
        if self.case.profile:
            depths = self._depths(inputs)
            depth = depths.max(axis=1)
        if self.case.method in PROFILE_METHODS and self._burst is None:
            burst = self._of_profile(od, wall, np.clip(depths, 0.0, wall[:, None]), length, flow)
        else:
            equation = self._burst or self._method.burst_mpa
            # Just short of the wall, a pinhole's burst pressure has no cliff. The leak is beyond.
            held = np.clip(depth, 0.0, wall * (1 - 1e-9))
            burst = np.asarray(equation(od, wall, held, length, flow))
        left, scale = 1 - depth / wall, 0.4 * self.case.pressure_mpa.mean
        left = np.where(left < 0, np.tanh(left), left)
        excess = np.arcsinh(model * burst / scale) - np.arcsinh(pressure / scale)
        return np.array([excess + np.minimum(left, 0.0), left]).T

    def _of_profile(
        self, od: Floats, wall: Floats, depths: Floats, length: Floats, flow: Floats
    ) -> Floats:
        places, length = self._places, np.maximum(length, 1e-3)
        if self.case.method == "dnv-complex":
            rows = zip(od, wall, flow, length[:, None] * places, depths, strict=True)
            return np.array([complex_shape(*row).burst_mpa for row in rows])
        pieces = (depths[:, 1:] + depths[:, :-1]) / 2 * np.diff(places)
        area = np.concatenate([np.zeros((len(od), 1)), pieces.cumsum(axis=1)], axis=1)
        first, last = np.nonzero(places[:, None] < places)
        span = places[last] - places[first]
        # Modified B31G's equation holds 0.85 of the depth, where this has the true mean.
        mean = (area[:, last] - area[:, first]) / span / 0.85
        od, wall, length, flow = (each[:, None] for each in (od, wall, length, flow))
        return np.asarray(self._method.burst_mpa(od, wall, mean, length * span, flow)).min(axis=1)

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
        if case.profile and case.method in PROFILE_METHODS:
            columns += [(deepest - inputs[:, _DEPTH]) / wall, wall, *inputs.T[_DEPTH + 1 :]]
        return np.column_stack(columns)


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
