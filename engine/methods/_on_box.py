"""Level 1 for a flaw: its overall length and greatest depth; and the check of its width."""

import math
from dataclasses import replace

from engine.methods import METHODS
from engine.methods._sheet import Sheet
from engine.methods.flaw_method import FlawMethod, Outcome, Site, judged
from engine.methods.method import Method, deeper_than
from engine.model.sections import Step
from engine.strength import b31g, kastner
from engine.strength.acceptance import DEPTH_LIMIT
from engine.strength.limits import Limit, limit_words
from engine.strength.loss import Loss
from engine.strength.modified_dnv import equivalent_pit

SIZED = ("defect", "defects", "profile", "grid")


class OnBox(FlawMethod):
    """A method of the listing's table."""

    level = 1
    shapes = SIZED

    def __init__(self, method: Method) -> None:
        self._method, self.id, self.source = method, method.id, method.source
        self.on_yield, self.research = method.on_yield, method.research

    def _assess(self, site: Site) -> Outcome:
        method, box, pipe = self._method, site.box, site.pipe
        strength = method.assess(box, pipe)
        notes = {
            "The depth tolerance is 10 % of the wall.": method.allows_for_sizing
            and "depth_tolerance" not in pipe.given,
            "With no width, the flaw goes all round the pipe.": self.id in ("dnv-a", "dnv-b")
            and site.flaw.axial_stress_mpa < 0
            and math.isnan(site.loss.width_mm),
        }
        outcome = replace(
            self._outcome(site),
            burst_mpa=float(strength.burst_mpa),
            safe_mpa=float(strength.safe_mpa),
            allowed_mpa=float(strength.allowed_mpa),
            rsf=float(strength.rsf),
            limits=tuple(limit_words(int(strength.limits))),
            working=method.working(box, pipe),
            notes=tuple(text for text, holds in notes.items() if holds),
        )
        return judged(outcome, site, bool(method.exempt(box, site.flaw.pressure_mpa)))


class OnEquivalentBox(OnBox):
    """The modified DNV equation, with its paper's three rules for clusters."""

    def _assess(self, site: Site) -> Outcome:
        loss, od = site.loss, site.flaw.od_mm
        if len(loss.pits) < 2:
            return super()._assess(site)
        rule, pit = equivalent_pit(loss.pits, od)
        outcome = super()._assess(site.with_loss(Loss.of_pits([pit], od, loss.name)))
        assert outcome.working

        def mean(size: str, overall: float) -> str:
            terms = (f"{getattr(p, size):.5g} × {p.depth_mm:.5g}" for p in loss.pits)
            return f"({' + '.join(terms)}) / {overall:.5g}"

        along = ("Σ(Li × di) / L", mean("length_mm", pit.length_mm))
        around = ("Σ(wi × di) / w", mean("width_mm", pit.width_mm))
        both = tuple(f"max({a}, {b})" for a, b in zip(along, around, strict=True))
        symbols, values = {"axial": along, "circumferential": around, "composite": both}[rule]
        step = Step(
            f"Equivalent depth, by the {rule} rule",
            f"d = min(dmax, {symbols})",
            f"min({max(p.depth_mm for p in loss.pits):.5g}, {values})",
            f"{pit.depth_mm:.5g} mm",
        )
        return replace(
            outcome, working=replace(outcome.working, steps=(step, *outcome.working.steps))
        )


class Kastner(FlawMethod):
    """The other methods look at hoop stress alone. This finds a flaw that is too wide."""

    id = "kastner"
    level = 1
    source = "Kastner et al. (1981), with closed ends and modified B31G's flow stress"
    shapes = SIZED
    on_yield = True

    @property
    def name(self) -> str:
        return "Kastner (width)"

    def _assess(self, site: Site) -> Outcome:
        flaw, sheet = site.flaw, Sheet(site.box)
        od, wall, has_width = flaw.od_mm, flaw.wall_mm, not math.isnan(site.loss.width_mm)
        width = site.loss.width_mm if has_width else math.pi * od
        sheet.let(w=width, σL=abs(flaw.axial_stress_mpa))
        flow = b31g.modified_flow_stress_mpa(flaw.smys_mpa, flaw.smts_mpa)
        sheet.flow_stress("SMYS + 68.95", flow)
        eta = sheet.add("Wall that is left", "η = 1 − d / t", 1 - site.box.depth_mm / wall)
        beta = sheet.add(
            "Half angle", "β = min(π, w / (D − t))", kastner.half_angle(od, wall, width)
        )
        equation = "R = η × (π − β × (1 − η)) / (η × π + 2 × (1 − η) × sin(β))"
        ratio = sheet.add("Strength ratio", equation, kastner.strength_ratio(eta, beta))
        stress = sheet.add("Axial failure stress", "σa = σf × R", flow * ratio, "MPa")

        def pressure(factor: float) -> float:
            return max(factor * stress - abs(flaw.axial_stress_mpa), 0.0) * 4 * wall / od

        burst, safe = pressure(1.0), pressure(flaw.design_factor)
        sheet.add("Failure pressure", "Pb = max(0, σa − σL) × 4 × t / D", burst, "MPa")
        sheet.add("Safe pressure", "Ps = max(0, F × σa − σL) × 4 × t / D", safe, "MPa")
        notes = {
            "With no width, the flaw goes all round the pipe.": not has_width,
            "The compression is taken as a tension of the same size.": flaw.axial_stress_mpa < 0,
        }
        outcome = replace(
            self._outcome(site),
            burst_mpa=burst,
            safe_mpa=safe,
            allowed_mpa=safe,
            rsf=ratio,
            limits=tuple(limit_words(Limit.DEEPER_THAN_80 * deeper_than(site.box, DEPTH_LIMIT))),
            working=sheet.working(self.name, self.source),
            notes=tuple(text for text, holds in notes.items() if holds),
        )
        return judged(outcome, site)


def level_1_methods() -> list[FlawMethod]:
    return [(OnEquivalentBox if m.id == "modified-dnv" else OnBox)(m) for m in METHODS.values()]
