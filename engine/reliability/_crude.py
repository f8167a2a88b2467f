"""Monte Carlo and Latin hypercube sampling, which assume nothing about the limit state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri, stdtrit

from engine.model.arrays import Bools, Floats
from engine.reliability._mean import short_of
from engine.reliability.limit_state import Answer, Probe, Stage
from engine.reliability.monte_carlo import interval

_DESIGN = 100
"""Points in one Latin hypercube. The scatter between hypercubes gives the error."""
_FIRST, _BATCH = 2_000, 32_000


@dataclass
class _Tally:
    is_latin: bool
    samples: int = 0
    failures: int = 0
    squares: float = 0.0
    stages: list[tuple[int, float, float]] = field(default_factory=list)

    def add(self, failed: Bools) -> None:
        self.samples += len(failed)
        self.failures += int(np.count_nonzero(failed))
        if self.is_latin:
            self.squares += float((failed.reshape(-1, _DESIGN).sum(axis=1) ** 2).sum())
        if not self.stages or self.samples > 1.2 * self.stages[-1][0]:
            self.stages.append(self.stage)

    @property
    def stage(self) -> tuple[int, float, float]:
        return self.samples, self.failures / self.samples, self.worth

    @property
    def worth(self) -> float:
        """The independent samples that would be as exact (Korn and Graubard, 1998)."""
        designs, pof = self.samples // _DESIGN, self.failures / self.samples
        if not self.is_latin or designs < 20 or min(pof, 1 - pof) * self.samples < 50:
            return self.samples
        variance = (self.squares - self.failures**2 / designs) / (designs - 1)
        variance *= (stdtrit(designs - 1, 0.975) / ndtri(0.975)) ** 2  # It is itself uncertain.
        return self.samples * pof * (1 - pof) / max(variance / _DESIGN, 0.02 * pof * (1 - pof))

    @property
    def cov(self) -> float:
        """With every sample failed, it is that of one survivor."""
        survivors = max(self.samples - self.failures, 1)
        return math.sqrt(survivors / self.failures / self.worth) if self.failures else math.inf

    def answer(self, target: float) -> Answer:
        samples, pofs, worths = np.array(list(dict.fromkeys([*self.stages, self.stage]))).T
        rows = zip(samples, pofs, *interval(pofs * worths, worths), strict=True)
        history = tuple(Stage(int(n), float(p), float(a), float(b)) for n, p, a, b in rows)
        last = history[-1]
        if not self.failures:
            doubt = f"No failure was seen in {self.samples:,} samples: it is an upper bound."
            return Answer(last.high, None, 0.0, last.high, True, doubts=(doubt,), history=history)
        doubts = (short_of(target, self.samples),) if self.cov > target else ()
        return Answer(last.pof, self.cov, last.low, last.high, doubts=doubts, history=history)


def crude(probes: Sequence[Probe], is_latin: bool = False, most: int | None = None) -> list[Answer]:
    """Years share their samples. What has not failed in one year is not tried in those before."""
    lead = probes[0]
    budget, target = min(lead.budget, most or lead.budget), lead.effort.cov
    is_latin = is_latin and budget >= _DESIGN
    tallies = [_Tally(is_latin) for _ in probes]
    unfinished, drawn, more = list(zip(probes, tallies, strict=True)), 0, _FIRST
    while unfinished:
        count = min(more, _BATCH, budget - drawn)
        count -= count % _DESIGN * is_latin
        if count <= 0:
            break
        scores, failed = _scores(lead, count, is_latin), np.ones(count, bool)
        for probe, tally in reversed(unfinished):
            probe.done = lead.done
            failed[failed] = probe.margin(scores if failed.all() else scores[failed]) <= 0
            tally.add(failed)
        drawn += count
        worst = max(tally.cov for _, tally in unfinished)
        lead.note(worst)
        lead.done = max(lead.done, drawn / budget)
        unfinished = [(probe, tally) for probe, tally in unfinished if tally.cov > target]
        more = max(int(drawn * min((worst / target) ** 2 - 1, 2.0) / 2), drawn // 50, 200)
    return [tally.answer(target) for tally in tallies]


def _scores(probe: Probe, count: int, is_latin: bool) -> Floats:
    if not is_latin:
        return probe.rng.standard_normal((probe.size, count)).T
    shape = (probe.size, count // _DESIGN, _DESIGN)
    cells = probe.rng.permuted(np.broadcast_to(np.arange(float(_DESIGN)), shape), axis=2)
    cells += probe.rng.random(shape)
    cells /= _DESIGN
    return ndtri(np.clip(cells, 1e-300, 1 - 1e-16)).reshape(probe.size, count).T
