"""One step's equilibrium, by Newton's method with the factors kept for as long as they serve.

Between factorisations, BFGS updates and a line search mend the direction (Matthies and Strang,
1979).
"""

from collections.abc import Callable

import numpy as np

from engine.fem._system import System
from engine.model.arrays import Floats

_FORCE_TOLERANCE = 5e-3
_PRESSURE_TOLERANCE = 1e-4
_MOST_FACTORISATIONS = 6
_MOST_REUSES = 10
_SLACK = 0.5


class _Inverse:
    """Of the tangent: its factors, and the updates since."""

    def __init__(self, system: System, x: Floats, pressure: float) -> None:
        system.factorise(x, pressure)
        self._solve = system.solve
        self._updates: list[tuple[Floats, Floats]] = []
        self.per_pressure = system.solve(system.pressure_forces(x))
        """The motion for a rise in pressure of 1."""

    def times(self, forces: Floats) -> Floats:
        motion = self._solve(forces)
        for move, miss in self._updates:
            motion += move * (miss @ forces) + miss * (move @ forces)
        return motion

    def learn(
        self, move: Floats, change: Floats, before: Floats, after: Floats, load: Floats
    ) -> Floats:
        """Take in that a share of the move for `before` left `after`. Gives the motion for that."""
        motion, resisted = self.times(after), before - after
        foreseen, work = move - motion, change @ resisted
        if work > 0:
            miss = (change * (0.5 + 0.5 * (resisted @ foreseen) / work) - foreseen) / work
            self._updates.append((change, miss))
            self.per_pressure += change * (miss @ load) + miss * (change @ load)
            motion += change * (miss @ after) + miss * (change @ after)
        return motion


class Equilibrium:
    def __init__(self, system: System, check: Callable[[], None]) -> None:
        """`check` is called at every iteration, and may raise to stop the work."""
        self._system, self._check = system, check
        self.factorisations = 0
        self.per_pressure: Floats = np.zeros(system.size)
        """The motion for a rise in pressure of 1, at the last equilibrium that was found."""

    def _unbalanced(self, x: Floats, pressure: float, added: Floats) -> tuple[Floats, Floats]:
        self._check()
        system = self._system
        load = system.pressure_forces(x) * system.free
        return pressure * load + (added - system.internal_forces(x)) * system.free, load

    def find(
        self, x: Floats, pressure: float, added: Floats, gauge: Floats | None
    ) -> tuple[Floats, float] | None:
        """From a guess. The gauge keeps its reading; with no gauge, the pressure is kept."""
        forces, load = self._unbalanced(x, pressure, added)
        for _ in range(_MOST_FACTORISATIONS):
            if not np.isfinite(forces).all():
                return None
            inverse = _Inverse(self._system, x, pressure)
            self.factorisations += 1
            motion = inverse.times(forces)
            works: list[float] = []
            for reuse in range(_MOST_REUSES):
                rise = (
                    0.0
                    if gauge is None
                    else -float(gauge @ motion / (gauge @ inverse.per_pressure))
                )
                move, pressure = motion + rise * inverse.per_pressure, pressure + rise
                before = forces + rise * load
                works.append(abs(float(move @ before)))
                if reuse >= 4 and works[-1] > 0.3 * works[-3]:
                    pressure -= rise
                    break
                share, forces, load = self._search(x, move, before, pressure, added)
                x = x + share * move
                worst = np.abs(forces / self._system.force_scale).max()
                if worst < _FORCE_TOLERANCE and abs(rise) <= _PRESSURE_TOLERANCE * abs(pressure):
                    self.per_pressure = inverse.per_pressure
                    return x, float(pressure)
                if not np.isfinite(worst):
                    return None
                motion = inverse.learn(move, share * move, before, forces, load)
        return None

    def _search(
        self, x: Floats, move: Floats, before: Floats, pressure: float, added: Floats
    ) -> tuple[float, Floats, Floats]:
        """The share of a move at which the forces do little work along it; and the forces there."""
        start, share = move @ before, 1.0
        low, high = (0.0, 1.0), (np.inf, -1.0)
        for trial in range(6):
            forces, load = self._unbalanced(x + share * move, pressure, added)
            left = float(move @ forces / start)
            if abs(left) < _SLACK or (left > 0 and high[0] == np.inf) or trial == 5:
                break
            if left > 0:
                low = share, left
            else:
                high = share, left if np.isfinite(left) else -3.0
            share = low[0] + (high[0] - low[0]) * np.clip(low[1] / (low[1] - high[1]), 0.2, 0.8)
        return share, forces, load
