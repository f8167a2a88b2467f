"""The problem that the optimiser solves, in bare numbers, and how good an answer to it is."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.model.arrays import Floats, Ints

BARRED = 1e200
"""The cost of an option that is not open to a joint."""
ROUNDING = 1e-9


class Score(NamedTuple):
    """The lower the better, in this order."""

    over: float
    """Beyond the yearly limits, in digs."""
    short: float
    """Of the targets, as probability."""
    cost: float

    @property
    def is_feasible(self) -> bool:
        return self.over == 0 and self.short == 0


@dataclass(frozen=True, eq=False)
class Choice:
    """Each joint takes one option: a dig in one of the seasons, or last of all, no dig."""

    cost: Floats
    """Joint × option: of the dig and of the failures before it. BARRED past a firm deadline."""
    due: Ints
    """The last option with which a joint's defects meet their own target."""
    hazard: Floats
    """Joint × season: the yearly rate of failure in the period after it, if not yet dug."""
    group: Ints
    """Whose limit each joint counts against. It never falls from one joint to the next."""
    limit: Floats
    """Group × season: the most hazard that may be left."""
    campaign: Floats
    """For each season, what its first dig costs on top."""
    use: Floats
    """Joint × resource: one dig, and its price as a share of the usual one."""
    room: Floats
    """Resource × season."""

    @property
    def seasons(self) -> int:
        return len(self.campaign)

    def load(self, option: Ints) -> Floats:
        """Group × season: the hazard that is left."""
        left = self.hazard * (option[:, None] > np.arange(self.seasons))
        load = np.zeros_like(self.limit)
        present, starts = np.unique(self.group, return_index=True)
        if len(present):
            load[present] = np.add.reduceat(left, starts)
        return load

    def used(self, option: Ints) -> Floats:
        return np.array([np.bincount(option, use, self.seasons + 1)[:-1] for use in self.use.T])

    def score(self, option: Ints) -> Score:
        used, season = self.used(option), np.arange(self.seasons)
        late = np.flatnonzero(option > self.due)
        waits = (self.due[late, None] <= season) & (season < option[late, None])
        excess = np.maximum(self.load(option) - self.limit * (1 + ROUNDING), 0.0).sum()
        own = self.cost[np.arange(len(option)), option].sum()
        return Score(
            float(np.maximum(used - self.room - ROUNDING, 0.0).sum().round(6)),
            float(excess + (self.hazard[late] * waits).sum() + ROUNDING * len(late)),
            float(own + self.campaign[used[0] > 0].sum()),
        )
