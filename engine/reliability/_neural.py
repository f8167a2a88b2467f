"""A network with one hidden layer, in PyTorch, trained by Levenberg and Marquardt's method."""

import numpy as np
import torch

from engine.model.arrays import Floats

_MOST_NEURONS, _MOST_WEIGHTS = 20, 260
_DECAY = 1e-7


class Network:
    """tanh neurons beside a linear path. Margins near zero count the most."""

    def __init__(self, rng: np.random.Generator) -> None:
        torch.set_num_threads(1)  # The matrices are small: more threads only wait for each other.
        self._rng, self._neurons = rng, 0

    def fit(self, inputs: Floats, values: Floats) -> None:
        x, steps = _with_bias(inputs), 40
        if not self._neurons:
            size, steps = x.shape[1], 60
            self._neurons = max(min(_MOST_NEURONS, _MOST_WEIGHTS // (size + 1)), 4)
            self._scale = max(float(values.std()), 1e-12)
            inner = self._rng.normal(0, 0.6 / np.sqrt(size), size * self._neurons)
            outer = self._rng.normal(0, 0.05, self._neurons + size)
            self._weights = torch.from_numpy(np.concatenate([inner, outer]))
        y = torch.from_numpy(values / self._scale)
        care = 1 / torch.sqrt(1 + (3 * y) ** 2)
        identity = torch.eye(len(self._weights), dtype=torch.float64)

        def loss(weights: torch.Tensor) -> float:
            misses = care * (self._forward(weights, x) - y)
            return float(misses @ misses + _DECAY * weights @ weights)

        damping, best = 1e-2, loss(self._weights)
        for _ in range(steps):
            slopes = self._slopes(x) * care[:, None]
            curvature = slopes.T @ slopes + _DECAY * identity
            misses = care * (self._forward(self._weights, x) - y)
            gradient = (slopes.T @ misses + _DECAY * self._weights)[:, None]
            while damping < 1e6:
                root = torch.linalg.cholesky(curvature + damping * identity)
                tried = self._weights - torch.cholesky_solve(gradient, root)[:, 0]
                if (reached := loss(tried)) < best:
                    self._weights, best, damping = tried, reached, max(damping / 4, 1e-8)
                    break
                damping *= 5
        self._root = torch.linalg.cholesky(curvature + 1e-6 * identity)
        self._noise = (best / len(y)) ** 0.5

    def mean(self, inputs: Floats) -> Floats:
        return self._scale * self._forward(self._weights, _with_bias(inputs)).numpy()

    def sd(self, inputs: Floats) -> Floats:
        """By Laplace's approximation: how far the training points leave it free to move."""
        slopes = self._slopes(_with_bias(inputs))
        free = torch.linalg.solve_triangular(self._root, slopes.T, upper=False)
        return self._scale * self._noise * torch.sqrt(1 + (free * free).sum(dim=0)).numpy()

    def _layers(self, weights: torch.Tensor, size: int) -> tuple[torch.Tensor, ...]:
        inner, outer, linear = weights.split([size * self._neurons, self._neurons, size])
        return inner.view(size, self._neurons), outer, linear

    def _forward(self, weights: torch.Tensor, x: torch.Tensor) -> torch.Tensor:
        inner, outer, linear = self._layers(weights, x.shape[1])
        return torch.tanh(x @ inner) @ outer + x @ linear

    def _slopes(self, x: torch.Tensor) -> torch.Tensor:
        """Of each sample's output, by each weight."""
        inner, outer, _ = self._layers(self._weights, x.shape[1])
        hidden = torch.tanh(x @ inner)
        by_inner = x[:, :, None] * ((1 - hidden**2) * outer)[:, None]
        return torch.cat([by_inner.flatten(1), hidden, x], dim=1)


def _with_bias(inputs: Floats) -> torch.Tensor:
    return torch.from_numpy(np.column_stack([inputs, np.ones(len(inputs))]))
