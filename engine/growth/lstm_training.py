"""Trains the LSTM. `python -m engine.growth.lstm_training FILE` makes the weights that ship.

Only `train` loads PyTorch, which holds the GIL: the window calls it in a child process.
"""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.growth import lstm
from engine.growth.lstm import Histories
from engine.model.arrays import Floats
from engine.model.errors import InputError
from engine.model.progress import Progress, silent

_TRAINING_SHARE, _BATCH, _PATIENCE = 0.7, 256, 10
_FEWEST_OWN, _MOST_OWN = 50, 10_000


@dataclass(frozen=True, eq=False)
class Examples:
    histories: Histories
    ahead_years: Floats
    later_mm: Floats
    later_noise_mm: Floats
    rate_mm_yr: Floats
    """True, until then; NaN where it is not known."""


def simulated(
    count: int, seed: int, *, rates_mm_yr: tuple[float, float] = lstm.TRAINED_RATES_MM_YR,
    noise_mm: float | None = None, ahead_years: float | None = None, yearly: bool = False,
) -> Examples:  # fmt: skip
    """Synthetic histories: two in three follow a power law, the rest Paris' law.

    What is not given varies. `yearly` gives five readings a year apart, as in the paper.
    """
    rng = np.random.default_rng(seed)

    def either(share: float, first: Any, second: Any) -> Floats:
        return np.where(rng.random(count) < share, first, second)

    regular = either(1.0 if yearly else 0.35, 1, 0)[:, None] > 0
    gaps = rng.uniform(0.5, 7, (count, 1)) * rng.uniform(0.6, 1.4, (count, lstm.SEQUENCE))
    years = np.cumsum(np.where(regular, 1.0, gaps), axis=1)
    years -= years[:, -1:]
    kept = np.where(regular[:, 0], lstm.SEQUENCE, rng.integers(1, lstm.SEQUENCE + 1, count))
    there = np.arange(lstm.SEQUENCE)[::-1] < kept[:, None]
    ahead = either(0.3, 1.0, rng.uniform(0.2, lstm.LONGEST_YEARS, count))
    ahead = ahead if ahead_years is None else np.full(count, ahead_years)
    noise = either(0.25, 0.0, rng.uniform(0.02, lstm.TRAINED_NOISE_MM, count))
    noise = noise if noise_mm is None else np.full(count, noise_mm)
    rate = rng.uniform(rates_mm_yr[0] ** 0.5, rates_mm_yr[1] ** 0.5, (count, 1)) ** 2
    age = rng.uniform(2, 25, (count, 1)) - np.where(there, years, 0).min(axis=1, keepdims=True)
    times = np.hstack([np.where(there, years, 0.0), ahead[:, None]])
    power = rng.uniform(0.4, 1.2, (count, 1))
    by_power = rate * age / power * (1 + times / age) ** power
    # da/dt = C a^(m/2), through today's depth and rate. It cannot run away within the horizon.
    less, doubling = rng.uniform(0.25, 0.75, (count, 1)), rng.uniform(14, 40, (count, 1))
    by_paris = rate * doubling * (1 - less * times / doubling) ** (-1 / less)
    true = np.where(rng.random((count, 1)) < 2 / 3, by_power, by_paris)
    # An old defect may have had its depth from an earlier, faster time.
    true += either(0.4, rng.uniform(0, 3, count), 0.0)[:, None]
    read = np.maximum(true[:, :-1] + noise[:, None] * rng.normal(size=years.shape), 0.0)
    histories = Histories(years, np.where(there, read, np.nan), noise)
    rates = (true[:, -1] - true[:, -2]) / ahead
    return Examples(histories, ahead, true[:, -1], np.zeros(count), rates)


def own_examples(histories: Histories) -> Examples:
    """Each history's last reading is to be told from those before it."""
    there = np.isfinite(histories.depth_mm)
    used = np.flatnonzero(there.sum(axis=1) >= 2)
    if len(used) < _FEWEST_OWN:
        raise InputError(
            f"Retraining needs {_FEWEST_OWN} histories of two readings or more, and there are "
            f"{len(used)}. Add an earlier inspection, or keep the shipped LSTM."
        )
    used = used[:: len(used) // _MOST_OWN + 1]
    years = np.broadcast_to(histories.years, there.shape)[used]
    depth, rows = histories.depth_mm[used].copy(), np.arange(len(used))
    order = np.argsort(there[used], axis=1, kind="stable")
    last, before, noise = order[:, -1], order[:, -2], histories.noise_mm[used]
    later = depth[rows, last]
    depth[rows, last] = np.nan
    ahead = years[rows, last] - years[rows, before]
    return Examples(Histories(years, depth, noise), ahead, later, noise, np.full(len(used), np.nan))


def retrain(histories: Histories, progress: Progress = silent) -> Floats:
    """From the shipped weights. As many simulated histories keep it from forgetting."""
    own = own_examples(histories)
    examples = [own, simulated(len(own.later_mm), 1)]
    return train(examples, 40, 5e-4, lstm.shipped_weights(), progress)


def network() -> Any:
    import torch

    class Network(torch.nn.Module):
        def __init__(self) -> None:
            super().__init__()
            self.memory = torch.nn.LSTM(lstm.INPUTS, lstm.UNITS, batch_first=True)
            self.head = torch.nn.Linear(lstm.UNITS, lstm.OUTPUTS)

        def forward(self, inputs: Any) -> Any:
            return self.head(self.memory(inputs)[0][:, -1])

    return Network()


def _loss(outputs: Any, anchors: Any, wanted: Any) -> Any:
    """The negative log-likelihood of the later depth and of the rate, and a penalty on healing."""
    depth, rate, log_sd, log_rate_sd = lstm.decoded(outputs, anchors)
    ahead, later, noise, true_rate, is_known = wanted.T
    variance = (2 * log_sd).exp() + noise**2 + 1e-5
    rate_variance = (2 * log_rate_sd).exp() + 1e-5
    of_depth = variance.log() + (depth + rate * ahead - later) ** 2 / variance
    of_rate = rate_variance.log() + (rate - true_rate) ** 2 / rate_variance
    return (of_depth + is_known * of_rate + 100 * (-rate).relu()).mean() / 2


def train(
    examples: list[Examples], epochs: int, step: float, start: Floats | None = None,
    progress: Progress = silent, seed: int = 0,
) -> Floats:  # fmt: skip
    """Adam with a decaying step on seven tenths; the rest stop it early and choose the weights."""
    import torch
    from torch.nn.utils import clip_grad_norm_, parameters_to_vector, vector_to_parameters

    torch.manual_seed(seed)
    torch.set_num_threads(1)
    parts = [(*lstm.encoded(e.histories, e.ahead_years), _wanted(e)) for e in examples]
    inputs, anchors, wanted = (torch.tensor(np.concatenate(p)) for p in zip(*parts, strict=True))
    shuffled, cut = torch.randperm(len(inputs)), round(_TRAINING_SHARE * len(inputs))
    model = network()
    if start is not None:
        vector_to_parameters(torch.tensor(start), model.parameters())
    adam = torch.optim.Adam(model.parameters(), step)
    decay = torch.optim.lr_scheduler.ExponentialLR(adam, 0.02 ** (1 / epochs))

    def loss(rows: Any) -> Any:
        return _loss(model(inputs[rows]), anchors[rows], wanted[rows])

    def state() -> tuple[float, Floats]:
        with torch.no_grad():
            return float(loss(shuffled[cut:])), parameters_to_vector(model.parameters()).numpy()

    (least, best), waited = state(), 0
    for epoch in range(epochs):
        progress(epoch / epochs)
        for rows in shuffled[torch.randperm(cut)].split(_BATCH):
            adam.zero_grad()
            loss(rows).backward()
            clip_grad_norm_(model.parameters(), 1.0)
            adam.step()
        decay.step()
        held_out, weights = state()
        least, best, waited = (
            (held_out, weights, 0) if held_out < least else (least, best, waited + 1)
        )
        if waited >= _PATIENCE:
            break
    return best


def _wanted(examples: Examples) -> Floats:
    rate = examples.rate_mm_yr
    columns = (
        examples.ahead_years, examples.later_mm, examples.later_noise_mm, np.nan_to_num(rate),
        np.isfinite(rate),
    )  # fmt: skip
    return np.stack(columns, -1).astype(np.float32)


if __name__ == "__main__":
    np.save(sys.argv[1], train([simulated(80_000, 0)], 50, 6e-3), allow_pickle=False)
