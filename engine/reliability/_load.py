"""Pressure, strength and model error, folded into one variable.

Burst pressure is proportional to the flow stress, so a defect bursts when the log of its geometric
capacity is at most Y = ln(pressure) - ln(model error) - ln(flow stress).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.methods import Method
from engine.model.arrays import Floats, Ints
from engine.reliability.problem import Scatter

_LOG_REACH = 5.0
"""A factor e^5 from its median stands for zero or less, which a normal variable can reach."""
NEGLIGIBLE = 1e-30


@dataclass(frozen=True, eq=False)
class Load:
    """ln P(Y > origin + i × step)."""

    log_exceedance: Floats
    origin: float
    step: float
    sd: float


def on_grid(places: Floats, weights: Floats, size: int, offset: Ints | int = 0) -> Floats:
    """Weights shared between the two whole places on either side, which keeps their mean."""
    below = places.astype(np.int64)
    upper = (weights * (places - below)).ravel()
    lower = np.broadcast_to(weights, places.shape).ravel() - upper
    cells = (below + offset).ravel()
    return np.add(np.bincount(cells, lower, size), np.bincount(cells + 1, upper, size), dtype=float)


@lru_cache(maxsize=8)
def load_of(method: Method, scatter: Scatter) -> Load:
    terms = [
        _logs(*scatter.pressure.nodes(0.002, -8.5, 8.5), sign=1),
        _logs(*scatter.model_error.nodes(0.002, -8.5, 8.5), sign=-1),
        _logs(*_flow_stresses(method, scatter), sign=-1),
    ]
    sd = np.sqrt(sum(np.average((y - y @ w) ** 2, weights=w) for y, w in terms))
    step = max(sd / 100, max(np.ptp(y) for y, _ in terms) / 20_000, 1e-7)
    density, origin = np.ones(1), 0.0
    for y, weights in terms:
        places = (y - y.min()) / step
        density = np.convolve(density, on_grid(places, weights, int(places.max()) + 2))
        origin += y.min()
    # Summed from the top, which keeps the small probabilities exact. Each entry lies between cells.
    exceedance = np.append(np.cumsum(density[::-1])[::-1], 0.0).clip(NEGLIGIBLE, 1.0)
    return Load(np.log(exceedance), float(origin - step / 2), float(step), sd)


def _logs(values: Floats, weights: Floats, sign: int) -> tuple[Floats, Floats]:
    centre = np.log(values @ weights)
    logs = np.log(np.maximum(values, 1e-300)).clip(centre - _LOG_REACH, centre + _LOG_REACH)
    return sign * logs, weights


def _flow_stresses(method: Method, scatter: Scatter) -> tuple[Floats, Floats]:
    strengths = scatter.yield_strength, scatter.tensile_strength
    step = 0.02 if all(strength and strength.sd for strength in strengths) else 0.002
    (yields, yield_weights), (tensiles, tensile_weights) = (
        strength.nodes(step, -8.5, 8.5) if strength else (np.array([np.nan]), np.ones(1))
        for strength in strengths
    )
    weights = np.outer(yield_weights, tensile_weights)
    flow = np.broadcast_to(method.flow_stress_mpa(yields[:, None], tensiles), weights.shape)
    return flow.ravel(), weights.ravel()
