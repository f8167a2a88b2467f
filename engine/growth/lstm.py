"""The LSTM's inputs, and its forward pass on plain arrays, so that forecasting needs no PyTorch."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from scipy.special import expit

from engine.model.arrays import Floats, Numbers
from engine.model.errors import InputError

SEQUENCE, UNITS, INPUTS, OUTPUTS = 5, 50, 8, 4
LONGEST_YEARS = 10.0
"""It is trained to look so far ahead. Beyond that, the rate is kept."""
TRAINED_RATES_MM_YR, TRAINED_NOISE_MM = (0.01, 0.8), 1.2
TRAINED_GAPS_YEARS = (0.4, 9.0)
SHAPES = (
    (4 * UNITS, INPUTS), (4 * UNITS, UNITS), (4 * UNITS,), (4 * UNITS,), (OUTPUTS, UNITS),
    (OUTPUTS,),
)  # fmt: skip
"""Of the weights, in PyTorch's order."""
_USUAL_RATE, _RATE_SPREAD = 0.2, 0.15


@dataclass(frozen=True, eq=False)
class Histories:
    """History × reading, oldest first. A reading that is NaN is absent; each has one at least."""

    years: Floats
    depth_mm: Floats
    noise_mm: Floats
    """By history: the standard deviation of a reading."""


@dataclass(frozen=True, eq=False)
class Prediction:
    depth_mm: Floats
    """True, so many years after the last reading."""
    depth_sd_mm: Floats
    rate_mm_yr: Floats
    """The mean until then; never negative."""
    rate_sd_mm_yr: Floats


@cache
def shipped_weights() -> Floats:
    with files("resources").joinpath("lstm.npy").open("rb") as file:
        return np.load(file, allow_pickle=False)


def encoded(histories: Histories, ahead_years: Numbers) -> tuple[Floats, Floats]:
    """The last five readings as history × step × input, and the anchors that the outputs correct.

    The anchors are the last depth, a shrunk slope, the noise and the years ahead.
    """
    pad = ((0, 0), (SEQUENCE, 0))
    depth = np.pad(histories.depth_mm, pad, constant_values=np.nan)
    years = np.pad(np.broadcast_to(histories.years, histories.depth_mm.shape), pad)
    order = np.argsort(np.isfinite(depth), axis=1, kind="stable")[:, -SEQUENCE:]
    depth, years = (np.take_along_axis(each, order, 1) for each in (depth, years))
    there, noise = np.isfinite(depth), histories.noise_mm[:, None]
    depth, years = np.nan_to_num(depth), np.where(there, years - years[:, -1:], 0.0)
    follows = np.pad(there[:, :-1], ((0, 0), (1, 0)))
    gap = np.where(follows, np.diff(years, prepend=0.0), 0.0)
    rate = np.where(follows, np.diff(depth, prepend=0.0), 0.0) / np.maximum(gap, 0.05)
    centred = there * (years - years.sum(1, keepdims=True) / there.sum(1, keepdims=True))
    doubt = (noise[:, 0] / _RATE_SPREAD) ** 2 + 1e-6
    slope = ((centred * depth).sum(1) + doubt * _USUAL_RATE) / ((centred**2).sum(1) + doubt)
    ahead = np.broadcast_to(np.minimum(ahead_years, LONGEST_YEARS), len(depth))
    surprise = follows * (rate - slope[:, None]) / (0.03 + noise / np.maximum(gap, 0.05))
    columns = (
        there, depth / 4, years / 10, gap / 4, surprise.clip(-6, 6), 3 * slope[:, None].clip(-1, 2),
        np.sqrt(2 * noise), ahead[:, None] / 5,
    )  # fmt: skip
    inputs = np.stack(np.broadcast_arrays(*columns), -1) * there[..., None]
    anchors = np.stack([depth[:, -1], slope, noise[:, 0], ahead], -1)
    return inputs.astype(np.float32), anchors.astype(np.float32)


def decoded(outputs: Any, anchors: Any) -> tuple[Any, Any, Any, Any]:
    """Today's depth, the rate, and the logs of two deviations. For arrays and tensors alike."""
    depth = anchors[:, 0] + anchors[:, 2] * outputs[:, 0]
    return depth, anchors[:, 1] + 0.1 * outputs[:, 1], 2 * outputs[:, 2] - 1, 2 * outputs[:, 3] - 2


def forward(weights: Floats, inputs: Floats) -> Floats:
    sizes = [int(np.prod(shape)) for shape in SHAPES]
    if len(weights) != sum(sizes) or not np.isfinite(weights).all():
        raise InputError("The project's retrained LSTM is damaged. Go back to the shipped one.")
    parts = np.split(np.asarray(weights, np.float32), np.cumsum(sizes)[:-1])
    on_input, on_state, bias, second_bias, head, head_bias = map(np.reshape, parts, SHAPES)
    state = cell = np.zeros((len(inputs), UNITS), np.float32)
    for step in range(SEQUENCE):
        gates = inputs[:, step] @ on_input.T + state @ on_state.T + bias + second_bias
        enter, keep, new, leave = np.split(gates, 4, axis=1)
        cell = expit(keep) * cell + expit(enter) * np.tanh(new)
        state = expit(leave) * np.tanh(cell)
    return state @ head.T + head_bias


def predict(
    histories: Histories, ahead_years: Numbers, weights: Floats | None = None
) -> Prediction:
    inputs, anchors = encoded(histories, ahead_years)
    outputs = forward(shipped_weights() if weights is None else weights, inputs).astype(float)
    depth, rate, log_sd, log_rate_sd = decoded(outputs, anchors)
    rate, beyond = np.maximum(rate, 0.0), np.maximum(ahead_years / np.float64(LONGEST_YEARS), 1.0)
    return Prediction(
        np.maximum(depth, 0.0) + rate * ahead_years, np.exp(log_sd) * beyond, rate,
        np.exp(log_rate_sd),
    )  # fmt: skip
