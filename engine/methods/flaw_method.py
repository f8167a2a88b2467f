"""What a method takes and gives when one measured flaw is assessed by hand."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.model.flaw import Flaw
from engine.model.flaw_settings import FLAW_METHOD_NAMES, FlawSettings
from engine.model.sections import Working
from engine.model.settings import Settings
from engine.model.sizing import sizing_sd
from engine.model.units import Quantity
from engine.strength.acceptance import DEPTH_LIMIT, IMMEDIATE_FPR, ROUNDING, Verdict, checks
from engine.strength.box import Box
from engine.strength.loss import Loss

WITH_TOLERANCE = "Depth with tolerance"


@dataclass(frozen=True, eq=False)
class Site:
    """One loss, with the pipe that it is in and the user's settings."""

    flaw: Flaw
    loss: Loss
    pipe: Settings
    settings: FlawSettings

    @cached_property
    def box(self) -> Box:
        flaw, tolerance = self.flaw, self.pipe.depth_tolerance
        return Box(
            od_mm=flaw.od_mm,
            wall_mm=flaw.wall_mm,
            depth_mm=min(self.loss.depth_mm, flaw.wall_mm),
            length_mm=self.loss.length_mm,
            width_mm=self.loss.width_mm,
            smys_mpa=flaw.smys_mpa,
            smts_mpa=flaw.smts_mpa,
            design_factor=flaw.design_factor,
            depth_sd_mm=sizing_sd(tolerance.mm(flaw.wall_mm), self.pipe.certainty_pct / 100),
            absolute_sizing=not tolerance.relative,
            axial_stress_mpa=flaw.axial_stress_mpa,
        )

    def with_loss(self, loss: Loss) -> "Site":
        return replace(self, loss=loss)


@dataclass(frozen=True)
class Check:
    """A value against its limit. With a missing number it is neither passed nor failed."""

    name: str
    value: float
    relation: str
    """≥, ≤, > or <."""
    limit: float
    quantity: Quantity = Quantity.NUMBER
    source: str = ""

    @property
    def passed(self) -> bool | None:
        if math.isnan(self.value) or math.isnan(self.limit):
            return None
        margin = (self.value - self.limit) * (1 if self.relation in "≥>" else -1)
        rounding = ROUNDING * max(abs(self.limit), 1.0)
        return bool(margin >= -rounding if self.relation in "≥≤" else margin > rounding)


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One method's answer at one level. A number that the method does not give is NaN."""

    method: str
    name: str
    level: int
    burst_mpa: float = math.nan
    safe_mpa: float = math.nan
    allowed_mpa: float = math.nan
    """The highest operating pressure: the safe one, less any margin for incidental pressure."""
    rsf: float = math.nan
    verdict: Verdict | None = None
    """None where there is no MAOP to judge against, and nothing else decides."""
    limits: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    working: Working | None = None
    notes: tuple[str, ...] = ()
    """What it had to assume."""
    stretch_mm: tuple[float, float] | None = None
    """The part of the profile that governs."""
    research: bool = False
    flaw: str = ""
    """Among several flaws, which is the worst by this method."""

    @property
    def failed_at_any_pressure(self) -> list[Check]:
        return [c for c in self.checks if c.passed is False and c.quantity is not Quantity.PRESSURE]

    @property
    def fails(self) -> bool:
        return self.verdict in (Verdict.IMMEDIATE, Verdict.REPAIR)

    @property
    def severity(self) -> tuple[int, float]:
        """The lower, the worse."""
        verdict = min(Verdict.REVIEW, Verdict.REVIEW if self.verdict is None else self.verdict)
        return verdict, math.inf if math.isnan(self.allowed_mpa) else self.allowed_mpa


class FlawMethod(ABC):
    id: str
    level: int
    source: str
    shapes: tuple[str, ...]
    """The values of the setting `shape` that it is offered for."""
    on_request: tuple[str, ...] = ()
    """Those that it can take as well, by assuming what they do not say."""
    on_yield = False
    research = False
    joins_defects = False
    """It has a rule of its own for neighbours, and so takes all of them at once."""

    @property
    def name(self) -> str:
        return FLAW_METHOD_NAMES[self.id]

    def has_strength(self, flaw: Flaw, settings: FlawSettings) -> bool:
        return not math.isnan(flaw.smys_mpa if self.on_yield else flaw.smts_mpa)

    def floor_mpa(self, site: Site) -> float:
        """A quick pressure that the allowed one is never below, so that slow work can be spared."""
        return 0.0

    def assess(self, site: Site) -> Outcome:
        """A cluster is never stronger than its weakest member."""
        loss, together = site.loss, self._assess(site)
        if len(loss.pits) < 2 or self.joins_defects:
            return together
        members = (Loss.of_pits([pit], site.flaw.od_mm, loss.name) for pit in loss.pits)
        weakest = min((self._assess(site.with_loss(m)) for m in members), key=lambda o: o.severity)
        if weakest.severity >= together.severity:
            return together
        note = "One member is weaker by itself than the cluster, and stands for it."
        return replace(weakest, notes=(*weakest.notes, note))

    @abstractmethod
    def _assess(self, site: Site) -> Outcome: ...

    def _outcome(self, site: Site) -> Outcome:
        return Outcome(
            method=self.id,
            name=self.name,
            level=self.level,
            research=self.research,
            flaw=site.loss.name,
        )


def judged(outcome: Outcome, site: Site, exempt: bool = False) -> Outcome:
    """With the verdict, and the checks behind it. A method's own failed check means a repair.

    A depth tolerance is added for the 80 % rule only if the user gave one.
    """
    flaw, pipe, pressure = site.flaw, site.pipe, site.flaw.pressure_mpa
    ratio = (site.loss.depth_mm + max(flaw.loss_mm, 0.0)) / (flaw.wall_mm + max(flaw.loss_mm, 0.0))
    has_tolerance = "depth_tolerance" in pipe.given
    added = pipe.depth_tolerance.mm(flaw.wall_mm) / flaw.wall_mm if has_tolerance else 0.0
    with np.errstate(divide="ignore"):
        erf = np.float64(pressure) / outcome.allowed_mpa
    tests = checks(
        fpr=outcome.burst_mpa / pressure,
        erf=erf,
        depth_ratio=ratio,
        tolerance_ratio=added,
        exempt=np.asarray(exempt),
    )
    verdict = Verdict(int(tests.verdict(np.asarray(bool(outcome.limits)))))
    if any(check.passed is False for check in outcome.checks):
        verdict = min(verdict, Verdict.REPAIR)
    depth_rule = (100 * DEPTH_LIMIT, Quantity.PERCENT, "ASME B31G; of the nominal wall")
    listed = [Check("Depth", 100 * ratio, "<", *depth_rule)]
    if has_tolerance:
        listed.append(Check(WITH_TOLERANCE, 100 * (ratio + added), "<", *depth_rule))
    if not math.isnan(outcome.burst_mpa):
        near = (IMMEDIATE_FPR * pressure, Quantity.PRESSURE, "49 CFR 192.933: 1.1 × MAOP")
        listed.append(Check("Burst pressure", outcome.burst_mpa, ">", *near))
    if exempt and erf > 1:
        shallow = (10.0, Quantity.PERCENT, "ASME B31G: any length, within the design pressure")
        listed.append(Check("Depth", 100 * site.loss.depth_mm / flaw.wall_mm, "≤", *shallow))
    else:
        maop = (pressure, Quantity.PRESSURE, "The MAOP")
        listed.append(Check("Allowed pressure", outcome.allowed_mpa, "≥", *maop))
    is_open = verdict is Verdict.NOT_ASSESSED and not math.isnan(outcome.allowed_mpa)
    return replace(outcome, verdict=None if is_open else verdict, checks=(*outcome.checks, *listed))
