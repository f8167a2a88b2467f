"""How much more a flaw can take: its remaining life, and the largest depth and length that pass."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from engine.methods.flaw_method import FlawMethod, Site
from engine.model.progress import Progress
from engine.strength.acceptance import Verdict

LONGEST_LIFE_YEARS = 100.0
_LONGEST_MM = 1e5


@dataclass(frozen=True)
class Margins:
    """By one method. Infinite where no limit is reached, and NaN where there is no answer."""

    method_name: str
    life_years: float
    depth_mm: float
    """The largest that passes, at today's length and shape."""
    length_mm: float


def margins_of(methods: Sequence[FlawMethod], sites: Sequence[Site], progress: Progress) -> Margins:
    """The first site is the one that governs. Life is that of whichever fails first.

    Growth takes the place of the future corrosion allowance, so life counts from today's wall.
    """
    site, wall = sites[0], sites[0].flaw.wall_mm
    pipe, loss = site.pipe, site.loss

    def passes(at: Site, **change: float) -> bool:
        progress(1.0)
        changed = at.with_loss(at.loss.changed(wall, **change))
        verdicts = (method.assess(changed).verdict for method in methods)
        return all(verdict in (Verdict.ACCEPT, Verdict.REVIEW) for verdict in verdicts)

    def lasts(at: Site) -> Callable[[float], bool]:
        today, length = replace(at, flaw=replace(at.flaw, fca_mm=0.0)), at.loss.length_mm
        growth = pipe.length_rate_mm_yr / length if length > 0 else 0.0
        return lambda years: passes(
            today, deeper_mm=pipe.rate_mm_yr * years, longer=1 + growth * years
        )

    life = math.inf
    for each in sites:
        life = min(life, _largest(lasts(each), 0.0, min(life, LONGEST_LIFE_YEARS), 0.01))
        if not life > 0:
            life = 0.0
            break
    depth = length = math.nan
    if loss.depth_mm > 0 and loss.length_mm > 0:
        depth = _largest(lambda d: passes(site, deeper=d / loss.depth_mm), 1e-3, wall, 2e-3)
        stretched = lambda log: passes(site, longer=math.exp(log) / loss.length_mm)  # noqa: E731
        length = math.exp(_largest(stretched, 0.0, math.log(_LONGEST_MM), 2e-4))
    return Margins(methods[0].name, life, depth, length)


def _largest(passes: Callable[[float], bool], low: float, high: float, within: float) -> float:
    """By halving, which a jump in the method cannot mislead. The answer itself passes.

    Infinite if even the highest passes; minus infinite if even the lowest fails.
    """
    if passes(high):
        return math.inf
    if not passes(low):
        return -math.inf
    while high - low > within:
        middle = (low + high) / 2
        low, high = (middle, high) if passes(middle) else (low, middle)
    return low
