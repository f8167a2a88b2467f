"""The entries for API 579 Parts 4 and 5."""

import math
from dataclasses import replace

import numpy as np

from engine.methods._level2 import flat_bottomed
from engine.methods._sheet import Sheet, ratio_text
from engine.methods.flaw_method import Check, FlawMethod, Outcome, Site, judged
from engine.methods.method import MAX_TEMPERATURE_C
from engine.model.flaw import Flaw
from engine.model.flaw_settings import FlawSettings
from engine.model.units import Quantity
from engine.strength import api579
from engine.strength.limits import Limit, limit_words
from engine.strength.loss import Profile

# For hoop and for axial stress: the MAWP of a wall {t}, and the least wall for a pressure {P}.
_MAWP = {
    "pipeline": ("2 × S × {t} / D", "4 × S × {t} / D"),
    "b31.3": ("2 × S × {t} / (D − 0.8 × {t})", "4 × S × {t} / (D − 1.6 × {t})"),
    "viii-1": ("S × {t} / (Di / 2 + 0.6 × {t})", "2 × S × {t} / (Di / 2 − 0.4 × {t})"),
}
_WALL = {
    "pipeline": ("{P} × D / (2 × S)", "{P} × D / (4 × S)"),
    "b31.3": ("{P} × D / (2 × (S + 0.4 × {P}))", "{P} × D / (4 × (S + 0.4 × {P}))"),
    "viii-1": ("{P} × Di / 2 / (S − 0.6 × {P})", "{P} × Di / 2 / (2 × S + 0.4 × {P})"),
}
_STRESS = {
    "pipeline": "F × SMYS",
    "b31.3": "min(2 / 3 × SMYS, SMTS / 3)",
    "viii-1": "min(2 / 3 × SMYS, SMTS / 3.5)",
}


def allowable_stress_mpa(flaw: Flaw, settings: FlawSettings) -> float:
    return settings.allowable_mpa or api579.code_stress_mpa(
        settings.design_code, flaw.smys_mpa, flaw.smts_mpa, flaw.design_factor
    )


class _Work(Sheet):
    """What both parts begin with, and their shared equations."""

    def __init__(self, site: Site, more_loss_mm: float = 0.0) -> None:
        super().__init__(site.box)
        flaw, settings = site.flaw, site.settings
        self.code, self.fca = settings.design_code, flaw.fca_mm
        self.nominal = flaw.wall_mm + flaw.loss_mm
        loss = flaw.loss_mm + more_loss_mm
        self.let(tnom=self.nominal, LOSS=loss, FCA=self.fca, RSFa=flaw.allowable_rsf)
        self.let(P=flaw.pressure_mpa, E=settings.weld_efficiency, σL=abs(flaw.axial_stress_mpa))
        stress = allowable_stress_mpa(flaw, settings)
        self.let(Sa=stress)
        basis = "Sa" if settings.allowable_mpa else _STRESS[self.code]
        stress = self.add(
            "Allowable stress", f"S = {basis} × E", stress * settings.weld_efficiency, "MPa"
        )
        inside = flaw.od_mm - 2 * self.nominal + 2 * (loss + self.fca) * flaw.inside
        equation = "Di = D − 2 × tnom" + " + 2 × (LOSS + FCA)" * flaw.inside
        self.cylinder = api579.Cylinder(
            self.code, flaw.od_mm, self.add("Inside diameter", equation, inside, "mm"), stress
        )
        self.least = self.add(
            "Least reading", "tmm = t − d", flaw.wall_mm - site.box.depth_mm, "mm"
        )
        self.for_loads = abs(flaw.axial_stress_mpa) * flaw.wall_mm / stress
        self._loads = " + tsl" if self.for_loads else ""
        if self.for_loads:
            self.add("Wall for the outside loads", "tsl = σL × t / S", self.for_loads, "mm")

    def required(self, pressure: str, axial: bool) -> float:
        wall = self.cylinder.required_mm(self.values[pressure], axial) + self.for_loads * axial
        formula = _WALL[self.code][axial].format(P=pressure) + self._loads * axial
        name, symbol = (("hoop", "tC"), ("axial", "tL"))[axial]
        return self.add(f"Least wall for {name} stress", f"{symbol} = {formula}", wall, "mm")

    def mawp(self, name: str, symbol: str, wall: str, wall_mm: float, axial: bool = False) -> float:
        formula = f"max(0, {_MAWP[self.code][axial].format(t=wall)})"
        if wall_mm > 0:
            formula = formula[7:-1]
        return self.add(
            name, f"{symbol} = {formula}", self.cylinder.mawp_mpa(wall_mm, axial), "MPa"
        )


class _Api579(FlawMethod):
    part: int

    def __init__(self, level: int) -> None:
        self.level = level
        self.source = f"API 579-1/ASME FFS-1 (2016), Part {self.part}, Level {level}"

    def has_strength(self, flaw: Flaw, settings: FlawSettings) -> bool:
        return not math.isnan(allowable_stress_mpa(flaw, settings))

    def _finished(
        self, site: Site, work: _Work, safe: float, tests: list[Check], notes: list[str]
    ) -> Outcome:
        """A limit that is exceeded fails the level, and leaves its pressure in doubt."""
        is_hot = site.pipe.temperature_c > MAX_TEMPERATURE_C and not site.settings.allowable_mpa
        limits = limit_words(Limit.HOT * is_hot)
        limits += [f"t{test.name[1:]} is too small" for test in tests if test.passed is False]
        if site.flaw.axial_stress_mpa < 0:
            notes.append(
                "The compression needs as much wall as a tension; buckling is not checked."
            )
        return replace(
            self._outcome(site),
            safe_mpa=safe,
            allowed_mpa=safe,
            limits=tuple(limits),
            checks=tuple(replace(test, source=f"API 579 Part {self.part}") for test in tests),
            working=work.working(f"{self.name}, Level {self.level}", self.source),
            notes=tuple(notes),
        )


class GeneralLoss(_Api579):
    id = "api579-p4"
    part = 4
    shapes = ("profile", "readings", "grid")
    on_request = ("defect", "defects")

    def _assess(self, site: Site) -> Outcome:
        depths, flaw, stretch, refusal = site.loss.reading_depths_mm, site.flaw, None, ""
        notes: list[str] = []
        if depths is None:
            work = _Work(site)
            along, around, stretch = self._profiles(site, work, notes)
        else:
            work = _Work(site, more_loss_mm=float(depths.mean()))
            refusal = self._points(work, flaw.wall_mm - depths)
            along = around = work.values["tam"]
            work.let(ts=along, tθ=around)
        hoop = work.mawp("MAWP by hoop stress", "PC", "(ts − FCA)", along - work.fca)
        wall = "(tθ − FCA − tsl)" if work.for_loads else "(tθ − FCA)"
        axial = work.mawp(
            "MAWP by axial stress", "PL", wall, around - work.fca - work.for_loads, True
        )
        equation, safe = "Ps = min(PC, PL)", min(hoop, axial)
        if self.level == 2:
            equation, safe = f"{equation} / RSFa", safe / flaw.allowable_rsf
        work.add("Safe pressure", equation, safe, "MPa")
        floor = work.cylinder.least_wall_mm
        equation = f"tlim = max(0.2 × tnom, {floor})"
        limit = work.add("Thickness limit", equation, max(0.2 * work.nominal, floor), "mm")
        if not math.isnan(flaw.pressure_mpa):
            half = max(work.required("P", False), work.required("P", True)) / 2
            equation = "treq = max(0.5 × max(tC, tL), tlim)"
            limit = work.add("Least wall at any point", equation, max(half, limit), "mm")
        tests = [Check("The least future wall", work.least - work.fca, "≥", limit, Quantity.WALL)]
        outcome = self._finished(site, work, math.nan if refusal else safe, tests, notes)
        limits = (*outcome.limits, *filter(None, [refusal]))
        return judged(replace(outcome, stretch_mm=stretch, limits=limits), site)

    def _points(self, work: _Work, readings: np.ndarray) -> str:
        """Why the readings cannot be averaged, or nothing."""
        count, mean = len(readings), float(readings.mean())
        sd = float(readings.std(ddof=1)) if count > 1 else 0.0
        work.let(n=count, total=readings.sum(), sd=sd)
        work.add("Mean of the readings", "tam = total / n", mean, "mm")
        cov = work.add("Their scatter", "COV = sd / tam", sd / mean if mean else math.inf)
        if count < api579.FEWEST_READINGS:
            return f"{count} readings are too few: take {api579.FEWEST_READINGS} or more"
        if cov > api579.MAX_COV:
            return f"the readings scatter too much (COV {cov:.3f}, above 0.10): measure a grid"
        return ""

    def _profiles(
        self, site: Site, work: _Work, notes: list[str]
    ) -> tuple[float, float, tuple[float, float]]:
        loss, flaw = site.loss, site.flaw
        assert loss.axial
        wall = work.add("Future wall", "tml = tnom − FCA", work.nominal - work.fca, "mm")
        ratio = work.add(
            "Remaining ratio",
            "Rt = max(0, (tmm − FCA) / tml)",
            max(0, work.least - work.fca) / wall,
        )
        formula = (
            "1.123 × √(((1 − Rt) / (1 − Rt / RSFa))² − 1)" if ratio < flaw.allowable_rsf else "50"
        )
        q = work.add(
            "Averaging factor", f"Q = {formula}", api579.averaging_factor(ratio, flaw.allowable_rsf)
        )
        length = q * math.sqrt(work.cylinder.inside_mm * wall)
        work.add("Averaging length", "La = Q × √(Di × tml)", length, "mm")

        def mean(profile: Profile, symbol: str, way: str) -> tuple[float, float, float]:
            thickness = np.maximum(flaw.wall_mm - profile.depth_mm, 0.0)
            centred = site.settings.averaging == "centred"
            found, start, end = api579.window_mean(profile.position_mm, thickness, length, centred)
            if length > profile.length_mm:
                notes.append(f"The profile {way} is shorter than La, so all of it is averaged.")
            work.let(A=found * (end - start), Lw=end - start)
            formula = "A / Lw" if end > start else "tmm"
            work.add(
                f"Mean wall {way}, from {start:.5g} to {end:.5g} mm",
                f"{symbol} = {formula}",
                found,
                "mm",
            )
            return found, start, end

        axial = loss.axial
        if loss.pits:  # Sound wall lies beyond them.
            notes += flat_bottomed(site)
            beyond = np.pad(
                axial.position_mm, 1, constant_values=axial.position_mm[[0, -1]] + [-length, length]
            )
            axial = Profile(beyond, np.pad(axial.depth_mm, 1))
        along, start, end = mean(axial, "ts", "along the pipe")
        if loss.around:
            return along, mean(loss.around, "tθ", "round the pipe")[0], (start, end)
        notes.append("With no profile round the pipe, the least reading stands for it.")
        return along, work.add("Wall round the pipe", "tθ = tmm", work.least, "mm"), (start, end)


class LocalLoss(_Api579):
    id = "api579-p5"
    part = 5

    def __init__(self, level: int) -> None:
        super().__init__(level)
        self.shapes = ("defects", "profile", "grid") + ("defect",) * (level == 1)

    def _assess(self, site: Site) -> Outcome:
        flaw, settings, work = site.flaw, site.settings, _Work(site)
        inside, future = work.cylinder.inside_mm, work.least - work.fca
        wall = work.add("Future wall", "tc = tnom − LOSS − FCA", flaw.wall_mm - work.fca, "mm")
        ratio = work.add("Remaining ratio", "Rt = max(0, (tmm − FCA) / tc)", max(future, 0) / wall)
        notes: list[str] = []
        stretch, lost, length = None, 1 - ratio, site.loss.length_mm
        if self.level == 1:
            work.add("Share of the section lost", "x = 1 − Rt", lost)
        else:
            assert site.loss.axial
            profile = site.loss.axial.corroded()
            found = api579.profile_rsf(
                profile.position_mm, np.minimum(profile.depth_mm, wall), inside, wall
            )
            work.stretch(found)
            lost = work.add(
                "Share of the section lost", "x = A / (L × tc)", found.mean_depth_mm / wall
            )
            stretch, length = (found.from_mm, found.to_mm), found.length_mm
            notes += flat_bottomed(site)
        shell = min(float(api579.shell_parameter(length, inside, wall)), api579.MAX_LAMBDA)
        work.add("Shell parameter", "λ = min(20, 1.285 × L / √(Di × tc))", shell)
        work.polynomial("Folias factor", "Mt", api579.FOLIAS, "λ", api579.folias(shell))
        rsf = api579.local_rsf(lost * wall, length, inside, wall)
        rsf = work.add("Remaining strength factor", f"RSF = {ratio_text('x', 'Mt')}", rsf)
        mawp = work.mawp("MAWP of the sound wall", "MAWP", "tc", wall)
        reduced = api579.reduced_mawp_mpa(mawp, rsf, flaw.allowable_rsf)
        work.add("Reduced MAWP", "Pr = MAWP × min(1, RSF / RSFa)", reduced, "MPa")
        safe = self._across(site, work, notes)

        spacing = work.add(
            "Distance needed to a discontinuity",
            "Lmsd = 1.8 × √(Di × tc)",
            1.8 * math.sqrt(inside * wall),
            "mm",
        )
        tests = [
            Check("The remaining ratio Rt", ratio, "≥", api579.MIN_REMAINING_RATIO),
            Check("The least future wall", future, "≥", work.cylinder.least_wall_mm, Quantity.WALL),
        ]
        if settings.lmsd_mm is None:
            notes.append("No branch, flange or support lies within Lmsd of the flaw.")
        else:
            tests.append(
                Check(
                    "The distance to a discontinuity",
                    settings.lmsd_mm,
                    "≥",
                    spacing,
                    Quantity.LENGTH,
                )
            )
        if settings.groove_radius_mm is not None:
            radius = work.add(
                "Least root radius", "gr = 0.5 × (1 − Rt) × tc", (1 - ratio) * wall / 2, "mm"
            )
            tests.append(
                Check(
                    "The groove's root radius",
                    settings.groove_radius_mm,
                    "≥",
                    radius,
                    Quantity.WALL,
                )
            )
        outcome = self._finished(site, work, safe, tests, notes)
        if work.values.get("Pw", math.inf) < flaw.pressure_mpa <= safe:
            outcome = replace(
                outcome, limits=(*outcome.limits, "the width matters, and is not given")
            )
        return judged(replace(outcome, rsf=rsf, stretch_mm=stretch), site)

    def _across(self, site: Site, work: _Work, notes: list[str]) -> float:
        """The safe pressure, once the flaw's extent round the pipe is allowed for."""
        loss, reduced, future = site.loss, work.values["Pr"], max(work.least - work.fca, 0.0)
        if loss.width_mm <= 2 * loss.length_mm and not work.for_loads:
            name = f"Safe pressure; the width, {loss.width_mm:.5g} mm, is at most twice the length"
            return work.add(name, "Ps = Pr", reduced, "MPa")
        if work.for_loads and self.level == 2:
            notes.append("Kastner's check stands in for the section analysis under outside loads.")
        needed = work.required("Pr", axial=True)
        if not needed:
            return work.add("Safe pressure", "Ps = Pr", reduced, "MPa")
        is_unknown = math.isnan(loss.width_mm) and not work.for_loads
        symbol = "Pw" if is_unknown else "Ps"
        name = "Were the flaw wide" if is_unknown else "Safe pressure, allowing for the width"
        equation = f"{symbol} = Pr × min(1, max(0, tmm − FCA) / tL)"
        wide = work.add(name, equation, reduced * min(1.0, future / needed), "MPa")
        if not is_unknown:
            return wide
        notes.append("The width, which is not given, is at most twice the length.")
        return work.add("Safe pressure", "Ps = Pr", reduced, "MPa")
