"""An assessment by hand: every method that applies to a flaw, and the answer that they give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from engine.methods.flaw_method import FlawMethod, Outcome, Site
from engine.methods.flaw_methods import FLAW_METHODS
from engine.model.errors import InputError
from engine.model.flaw import Flaw
from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress, part, silent
from engine.model.units import UnitSystem
from engine.strength.acceptance import Verdict
from engine.studies import manual_advice as advice
from engine.studies.manual_advice import Repair
from engine.studies.manual_flaw import flaw_of, missing, with_scan_for_pipe
from engine.studies.manual_margins import Margins, margins_of
from engine.studies.manual_parts import Parts, parts_of

if TYPE_CHECKING:
    from engine.studies.level3 import Level3Result

[_KASTNER] = (method for method in FLAW_METHODS if method.id == "kastner")
_FOUND = {
    "cracks": "cracks were found",
    "dent": "in a dent",
    "gouge": "a gouge, which the corrosion methods do not cover",
    "seam_weld": "on a seam, where corrosion may be selective",
}


@dataclass(frozen=True, eq=False)
class ManualResult:
    manual: ManualAssessment
    flaw: Flaw
    parts: Parts
    results: tuple[Outcome, ...]
    """By level. Where there are several flaws, each method's result is that of its worst."""
    governing: Outcome
    """The chosen or advised method's; but Kastner's where the flaw's width is worse."""
    site: Site
    """The flaw that governs."""
    by_flaw: tuple[Outcome, ...]
    """The governing method's result for each of `parts.sites`."""
    advice: str
    margins: Margins | None
    """None with no MAOP, or no verdict."""
    level3: "Level3Result | None" = None

    @property
    def verdict(self) -> Verdict | None:
        return self.governing.verdict

    @property
    def stretch_mm(self) -> tuple[float, float] | None:
        """The governing method's; or, if that has none, the first Level 2 method's."""
        others = (each for each in self.results if each.level == 2)
        return next((o.stretch_mm for o in (self.governing, *others) if o.stretch_mm), None)

    @property
    def next_step(self) -> str:
        return advice.next_step(self.governing, self.verdict, self.site)

    @property
    def digging_mpa(self) -> float:
        return advice.digging_pressure_mpa(self.governing.allowed_mpa, self.verdict, self.site)

    @property
    def repairs(self) -> tuple[Repair, ...]:
        """Those that fit every flaw."""
        is_wide = any(
            result.method == "kastner"
            and result.fails
            and not result.allowed_mpa >= self.site.flaw.pressure_mpa  # Else it is only too deep.
            for result in self.results
        )
        passes = self.verdict is Verdict.ACCEPT
        each = (advice.repairs_for(site, passes, is_wide) for site in self.parts.sites)
        return tuple(max(kind, key=lambda r: bool(r.why_not)) for kind in zip(*each, strict=True))

    def with_level3(self, level3: "Level3Result | None") -> "ManualResult":
        """Level 3 governs, unless the user has chosen a method, or it has no answer.

        With no answer it keeps the others from `accept`: they know nothing of its added loads.
        """
        if level3 is None:
            return self
        outcome = _doubted(level3.outcome, self.manual.flaw, self.parts)
        if outcome.verdict is Verdict.NOT_ASSESSED:
            doubted = _with_limits(self.governing, f"Level 3 {outcome.limits[0]}")
            others = (doubted if each is self.governing else each for each in self.results)
            return replace(self, results=(*others, outcome), governing=doubted, level3=level3)
        shown = replace(self, results=(*self.results, outcome), level3=level3)
        if self.manual.flaw.governing:
            return shown
        why = "Level 3 governs, since it analyses the measured shape."
        return replace(shown, governing=outcome, advice=why)


def assess_manual(
    manual: ManualAssessment,
    methods: Sequence[str] = (),
    level: int | None = None,
    units: UnitSystem = UnitSystem.SI,
    progress: Progress = silent,
) -> ManualResult:
    """By the named methods, or else by all that apply; at one level, or else at both.

    The verdict is today's: there is no growth in it. The units are those of the messages.
    """
    if manual.flaw.shape == "crack":
        raise InputError("A crack is not metal loss: assess it as a crack.")
    manual = with_scan_for_pipe(manual)
    flaw, settings = flaw_of(manual, units), manual.flaw
    parts = parts_of(flaw, manual, units)
    chosen = _chosen(flaw, settings, parts, methods, level)
    lead, why = _governing(chosen, flaw, settings)
    deciding = [
        lead,
        *([_KASTNER] if _has_width(flaw, settings, parts) and lead is not _KASTNER else []),
    ]
    found, every = {}, list(dict.fromkeys([*chosen, *deciding]))
    by_flaw: tuple[Outcome, ...] = ()
    for number, method in enumerate(every):
        step = part(progress, 0.8 * number / len(every), 0.8 * (number + 1) / len(every))
        each = _assessed(method, parts, settings, step, every=method is lead)
        found[method] = min(each, key=lambda pair: pair[0].severity)
        if method is lead:
            by_flaw = tuple(outcome for outcome, _ in each)
    governing, site = found[lead]
    wide, at = found[deciding[-1]]
    is_decided = math.isnan(governing.allowed_mpa) or advice.is_too_deep(site)
    if wide.severity < governing.severity and not is_decided:
        governing, site = wide, at
        why = "The flaw's width governs: the other methods look at hoop stress alone."
    margins = None
    if not math.isnan(flaw.pressure_mpa + governing.allowed_mpa):
        others = [] if lead.joins_defects else [each for each in parts.sites if each is not site]
        ordered = [parts.whole if lead.joins_defects else site, *others]
        margins = margins_of(deciding, ordered, part(progress, 0.9, 0.9))
    shown = [each for method, (each, _) in found.items() if method in chosen or each is governing]
    is_too_wide = governing.method == _KASTNER.id and governing.fails
    results = tuple(
        _with_limits(each, "its width fails Kastner's check")
        if is_too_wide and not each.fails
        else each
        for each in shown
    )
    return ManualResult(manual, flaw, parts, results, governing, site, by_flaw, why, margins)


def _has_width(flaw: Flaw, settings: FlawSettings, parts: Parts) -> bool:
    """Whether Kastner's check can be made. Under tension it is, even with no width."""
    is_known = not math.isnan(parts.whole.loss.width_mm) or flaw.axial_stress_mpa > 0
    return is_known and settings.shape in _KASTNER.shapes and _KASTNER.has_strength(flaw, settings)


def _chosen(
    flaw: Flaw, settings: FlawSettings, parts: Parts, ids: Sequence[str], level: int | None
) -> list[FlawMethod]:
    def takes(method: FlawMethod) -> bool:
        return settings.shape in method.shapes + method.on_request

    def applies(method: FlawMethod) -> bool:
        if method is _KASTNER:
            return _has_width(flaw, settings, parts)
        return settings.shape in method.shapes

    def named(method_id: str) -> list[FlawMethod]:
        entries = [method for method in FLAW_METHODS if method.id == method_id]
        if not any(map(takes, entries)):
            fitting = ", ".join(dict.fromkeys(m.id for m in FLAW_METHODS if takes(m)))
            shape = FlawSettings.shape.text(settings.shape).lower()
            what = f"cannot assess this kind of data ({shape})" if entries else "is not a method"
            raise InputError(f"'{method_id}' {what}. Use one of: {fitting}.")
        entries = list(filter(takes, entries))
        return [method for method in entries if method.level == level] or entries

    wanted = [method for method_id in dict.fromkeys(ids) for method in named(method_id)]
    if not ids:
        offered = [m for m in FLAW_METHODS if applies(m)]
        offered = [method for method in offered if level in (None, method.level)]
        if not offered:
            raise InputError(
                f"Level {level} needs a profile or a grid. Measure one, or use Level 1."
            )
        wanted = [method for method in offered if method.has_strength(flaw, settings)]
    if settings.governing and settings.governing not in (method.id for method in wanted):
        wanted += named(settings.governing)
    if not wanted or not all(method.has_strength(flaw, settings) for method in wanted):
        raise missing("grade", hint=" SMYS and SMTS (--smys, --smts) will do for a grade.")
    return wanted


def _governing(
    chosen: Sequence[FlawMethod], flaw: Flaw, settings: FlawSettings
) -> tuple[FlawMethod, str]:
    """At its highest level. If the advised one was not asked for, the first that was."""
    advised, why = advice.advised(flaw, settings)
    first = next((method for method in chosen if not method.research), chosen[0])
    for wanted in (settings.governing, advised, "modified-b31g", first.id):
        if entries := [method for method in chosen if method.id == wanted]:
            break
    return max(entries, key=lambda method: method.level), why


def _assessed(
    method: FlawMethod, parts: Parts, settings: FlawSettings, progress: Progress, every: bool
) -> list[tuple[Outcome, Site]]:
    """Unless every flaw is wanted, those that cannot be the worst are left out."""
    sites = [parts.whole] if method.joins_defects else parts.sites
    deepest, lowest = max(sites, key=lambda site: site.loss.depth_mm), math.inf
    found = []
    for number, site in enumerate(sites):
        progress(number / len(sites))
        if every or site is deepest or not method.floor_mpa(site) >= lowest:
            outcome = method.assess(site)
            lowest = min(lowest, outcome.allowed_mpa)
            found.append((_doubted(outcome, settings, parts), site))
    return found


def _doubted(outcome: Outcome, settings: FlawSettings, parts: Parts) -> Outcome:
    """What the checklist found, and a grid that cannot be trusted, keep it from `accept`."""
    if settings.fca_mm and outcome.level < 3 and not outcome.method.startswith("api579"):
        note = "This is today's strength: the method takes off no future allowance."
        outcome = replace(outcome, notes=(*outcome.notes, note))
    return _with_limits(
        outcome, *(_FOUND[key] for key in advice.found_items(settings)), *parts.doubts
    )


def _with_limits(outcome: Outcome, *limits: str) -> Outcome:
    verdict = Verdict.REVIEW if limits and outcome.verdict is Verdict.ACCEPT else outcome.verdict
    return replace(outcome, limits=(*outcome.limits, *limits), verdict=verdict)
