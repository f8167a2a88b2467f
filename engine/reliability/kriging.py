"""Kriging: a linear trend, and a Gaussian process whose ranges are found by maximum likelihood."""

import numpy as np
from scipy.linalg import cho_solve, lapack, solve_triangular
from scipy.optimize import minimize

from engine.model.arrays import Floats

_MOST_FOR_RANGES = 200
_ANEW = 1.25


class Kriging:
    """For inputs that scatter by about 1. A small fitted nugget lets it pass over a kink."""

    def __init__(self) -> None:
        self._logs: Floats | None = None
        self._started_on = 0

    def fit(self, inputs: Floats, values: Floats) -> None:
        basis, size = _basis(inputs), inputs.shape[1]
        self._trend = np.linalg.lstsq(basis, values, rcond=None)[0]
        rest = values - basis @ self._trend
        self._scale = max(float(rest.std()), 1e-12)
        rest /= self._scale
        some = np.linspace(0, len(rest) - 1, min(len(rest), _MOST_FOR_RANGES)).astype(int)
        starts = [] if self._logs is None else [(self._logs, 12)]
        if len(some) >= _ANEW * self._started_on:  # Ranges that suited fewer points can be a trap.
            starts.append((np.append(np.full(size, -1.5), -9.0), 30))
            self._started_on = len(some)
        found = (
            minimize(
                _unlikeliness,
                start,
                (inputs[some], rest[some]),
                "L-BFGS-B",
                jac=True,
                bounds=[(-7.0, 2.0)] * size + [(-18.0, -2.0)],
                options={"maxfun": most, "ftol": 1e-4},
            )
            for start, most in starts
        )
        self._logs = min(found, key=lambda each: each.fun).x
        assert self._logs is not None
        self._rates = np.exp(self._logs[:-1])
        self._known = inputs * self._rates
        matrix = _correlation(self._known, self._known)
        self._root = np.linalg.cholesky(matrix + np.exp(self._logs[-1]) * np.eye(len(rest)))
        self._weights = cho_solve((self._root, True), rest)
        self._variance = max(float(rest @ self._weights) / len(rest), 0.0)

    def mean(self, inputs: Floats) -> Floats:
        near = _correlation(inputs * self._rates, self._known)
        return _basis(inputs) @ self._trend + self._scale * (near @ self._weights)

    def sd(self, inputs: Floats) -> Floats:
        near = _correlation(inputs * self._rates, self._known)
        told = solve_triangular(self._root, near.T, lower=True, check_finite=False)
        return self._scale * np.sqrt(self._variance * np.maximum(1 - (told**2).sum(axis=0), 0.0))


def _basis(inputs: Floats) -> Floats:
    return np.column_stack([np.ones(len(inputs)), inputs])


def _correlation(a: Floats, b: Floats) -> Floats:
    found = a @ b.T
    found -= (a * a).sum(axis=1)[:, None] / 2
    found -= (b * b).sum(axis=1) / 2
    return np.exp(np.clip(found, -60.0, 0.0, out=found), out=found)


def _unlikeliness(logs: Floats, inputs: Floats, values: Floats) -> tuple[float, Floats]:
    """Minus the log likelihood, with the variance at its best; and its gradient."""
    scaled, nugget, count = inputs * np.exp(logs[:-1]), np.exp(logs[-1]), len(values)
    matrix = _correlation(scaled, scaled)
    root = np.linalg.cholesky(matrix + nugget * np.eye(count))
    inverse = lapack.dpotri(root, lower=True)[0]
    inverse += np.tril(inverse, -1).T
    weights = inverse @ values
    variance = max(float(values @ weights) / count, 1e-100)
    pull = inverse - np.outer(weights, weights) / variance
    both = pull * matrix
    by_rate = (scaled * (both @ scaled)).sum(axis=0) - both.sum(axis=1) @ scaled**2
    value = count / 2 * np.log(variance) + np.log(root.diagonal()).sum()
    return value / count, np.append(by_rate, nugget * pull.trace() / 2) / count
