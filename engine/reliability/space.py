"""From independent standard normal scores to correlated variables: Nataf's model."""

from collections.abc import Iterable, Mapping

import numpy as np

from engine.model.arrays import Floats
from engine.model.errors import InputError
from engine.model.random_variable import RandomVariable, normal_nodes

_ROUNDING = 1e-6


class Space:
    """Correlations are Pearson's, between the variables themselves. A constant takes no score."""

    def __init__(
        self,
        variables: Mapping[str, RandomVariable],
        correlations: Iterable[tuple[str, str, float]] = (),
    ) -> None:
        self.variables = dict(variables)
        self.names = tuple(name for name, variable in variables.items() if variable.sd)
        self.pairs = [(a, b, r) for a, b, r in correlations if r and {a, b} <= set(self.names)]
        self._mixing = self._root() if self.pairs else None

    def values(self, scores: Floats) -> dict[str, Floats]:
        """Of every variable, for samples × scores. Scores beyond its own are left alone."""
        own = scores[:, : len(self.names)].T
        own = own if self._mixing is None else self._mixing @ own
        drawn = dict(zip(self.names, own, strict=True))
        return {
            name: variable.at(drawn[name]) if variable.sd else np.full(len(scores), variable.mean)
            for name, variable in self.variables.items()
        }

    def _root(self) -> Floats:
        """The symmetric root, with which each score stays closest to its own variable."""
        matrix = np.eye(len(self.names))
        for first, second, wanted in self.pairs:
            i, j = self.names.index(first), self.names.index(second)
            matrix[i, j] = matrix[j, i] = self._of_scores(first, second, wanted)
        spreads, axes = np.linalg.eigh(matrix)
        if spreads[0] < -_ROUNDING:
            raise InputError(
                "The correlations contradict each other: no variables can have them all. "
                "Weaken the strongest, or add the one that they imply."
            )
        return axes * np.sqrt(np.maximum(spreads, 0.0)) @ axes.T

    def _of_scores(self, first: str, second: str, wanted: float) -> float:
        """The correlation of the two scores that gives the variables theirs."""
        scores, weights = normal_nodes(0.25, -9.0, 9.0)

        def standard(name: str, at: Floats) -> Floats:
            values = self.variables[name].at(scores)
            mean = values @ weights
            return (self.variables[name].at(at) - mean) / np.sqrt((values - mean) ** 2 @ weights)

        def reached(rho: float) -> float:
            other = standard(second, rho * scores[:, None] + np.sqrt(1 - rho**2) * scores)
            return float(weights * standard(first, scores) @ other @ weights)

        low, high = -1.0, 1.0
        if not reached(low) - _ROUNDING <= wanted <= reached(high) + _ROUNDING:
            raise InputError(
                f"With their distributions, {first} and {second} can have a correlation from "
                f"{reached(low):.3f} to {reached(high):.3f}, but not {wanted:g}."
            )
        for _ in range(30):
            middle = (low + high) / 2
            low, high = (middle, high) if reached(middle) < wanted else (low, middle)
        return middle
