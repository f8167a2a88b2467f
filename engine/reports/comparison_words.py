"""What the comparison of runs adds to the headline, the cautions and the inputs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.inspection.api1163 import Finding, ToleranceCheck
from engine.inspection.compared import Compared
from engine.inspection.digs import all_digs
from engine.inspection.landmarks import Basis
from engine.inspection.legacy import Legacy
from engine.inspection.pair import RunPair, Status
from engine.model.setting import Input, Origin
from engine.model.units import Quantity, UnitSystem
from engine.reports.words import count, listing, span_text


def run_name(compared: Compared, run: int) -> str:
    """Its year, if that tells it from the others."""
    years = [each.date and each.date.year for each in compared.runs]
    is_telling = years[run] and years.count(years[run]) == 1
    return str(years[run]) if is_telling else f"run {compared.numbers[run] + 1}"


def pair_name(compared: Compared, pair: RunPair) -> str:
    return f"{run_name(compared, pair.old)} to {run_name(compared, pair.new)}"


def pair_sentence(compared: Compared, pair: RunPair) -> str:
    old, new = (np.bincount(s, minlength=len(Status)) for s in (pair.old_status, pair.new_status))
    rest = [f"{new[Status.NEW]:,} new"] * bool(new[Status.NEW])
    rest += [
        f"{old[s]:,} {s.words}" for s in list(Status)[::-1] if s is not Status.MATCHED and old[s]
    ]
    return (
        f"{old[Status.MATCHED]:,} of the {count(int(old.sum()), 'defect')} of "
        f"{run_name(compared, pair.old)} match {new[Status.MATCHED]:,} of the {new.sum():,} of "
        f"{run_name(compared, pair.new)}. {', '.join(rest)}"
    ).strip() + "." * bool(rest)


def check_sentence(check: ToleranceCheck) -> str:
    return (
        f"{check.within} of {count(check.digs, 'field depth')} within the stated tolerance. By API "
        f"1163 it is {check.finding}: the true share is {100 * check.lower:.0f} to "
        f"{100 * check.upper:.0f} %, against {100 * check.certainty:g} %."
    )


def lost_sentence(assessment: Assessment) -> str:
    """For the headline. Empty unless the comparison has something to put up for review."""
    compared, legacy = assessment.comparison, assessment.legacy
    if compared is None or legacy is None:
        return ""
    failed = "The runs could not be compared: only the newest is assessed." * bool(compared.failure)
    names = [compared.given.runs[each.number].name for each in compared.left_out]
    left_out = [f"Left out, for want of an alignment: {listing(names)}."] if names else []
    return " ".join(
        filter(
            None, [failed, *left_out, review_sentence(legacy), _deeper_digs(assessment, compared)]
        )
    )


def _deeper_digs(assessment: Assessment, compared: Compared) -> str:
    """Imported depths only check the tool, which must not pass unsaid where they are worse."""
    digs = compared.tools[-1].digs.query("position >= 0")
    excess = digs["measured_mm"] - assessment.line.depth_mm[digs["position"].to_numpy()]
    deeper = digs["position"][excess[excess > 1e-6].sort_values(ascending=False).index]
    if deeper.empty:
        return ""
    rows = (f"row {row}" for row in compared.readings[-1]["row"].iloc[deeper])
    return (
        f"Found deeper in the field than assessed: {listing(rows, 3)}. Imported depths only check "
        "the tool: record them as field measurements."
    )


def left_out_sentences(compared: Compared) -> Iterator[str]:
    least = compared.project.comparison.options.review_depth_pct
    for each in compared.left_out:
        table, name = each.readings, compared.given.runs[each.number].name
        deep = table["depth_pct"][~table["repaired"] & (table["depth_pct"] >= least - 1e-9)]
        text = f"{each.why} Until then {name} is left out."
        if len(deep):
            text += (
                f" It has {count(len(deep), 'unrepaired defect')} from {least:g} to "
                f"{deep.max():.0f} % deep, which cannot be looked for in the other runs."
            )
        yield text


def review_sentence(legacy: Legacy) -> str:
    if (lost := legacy.unreviewed).empty:
        return ""
    return (
        f"Review {count(len(lost), 'unrepaired defect')} of earlier runs, up to "
        f"{lost['depth_pct'].max():.0f} % deep, that the newest run did not confirm."
    )


def comparison_cautions(assessment: Assessment, units: UnitSystem) -> Iterator[str]:
    compared, legacy = assessment.comparison, assessment.legacy
    if compared is None or legacy is None:
        return
    if compared.failure:
        yield f"{compared.failure} Until then only {compared.runs[-1].name} is used."
    yield from left_out_sentences(compared)
    if len(lost := legacy.unreviewed):
        places = (
            f"row {compared.readings[each.run]['row'].iat[each.position]} of "
            f"{run_name(compared, each.run)} ({each.depth_pct:.0f} %, now at "
            f"{units.text(each.at_m, Quantity.DISTANCE)})"
            for each in lost[:5].itertuples()
        )
        more = [f"{len(lost) - 5:,} more (lost.csv)"] * (len(lost) > 5)
        yield (
            f"{review_sentence(legacy)} No verdict or probability includes them: "
            f"{listing([*places, *more])}. Check the repair records, or ask the vendor."
        )
    if reviewed := len(legacy.lost) - len(lost):
        yield (
            "Marked as reviewed, and in no verdict or probability: "
            f"{count(reviewed, 'deep defect')} of earlier runs that the newest did not confirm "
            "(lost.csv)."
        )
    yield from _about_shrinking(compared)
    if legacy.orphans:
        found = (
            f"row {o.row} of {run_name(compared, o.run)}, {o.what} ({o.why})"
            for o in legacy.orphans
        )
        yield f"Not carried over to the newest run: {listing(found, 20)}."
    if carried := len(legacy.decisions) + len(legacy.measurements):
        yield f"Carried over from the matched rows of an earlier run: {count(carried, 'record')}."
    yield from _about_the_tool(assessment, compared, units)
    yield from _about_the_pairs(compared, units)
    yield from _about_unused_wishes(compared)


def _about_shrinking(compared: Compared) -> Iterator[str]:
    """A match with a far shallower report would otherwise put a deep defect out of sight."""
    if not compared.pairs:
        return
    rows = compared.tracks.deepest[compared.tracks.deepest[:, -1] >= 0]
    earlier, later = [], []
    for run in reversed(range(len(compared.pairs))):
        there = rows[:, run] >= 0
        earlier.append(compared.readings[run].iloc[rows[there, run]])
        later.append(compared.readings[-1].iloc[rows[there, -1]])
        rows = rows[~there]
    old, new = (pd.concat(each, ignore_index=True) for each in (earlier, later))
    fell = old["depth_mm"] - new["depth_mm"] > np.hypot(old["tolerance_mm"], new["tolerance_mm"])
    deep = old["depth_pct"] >= compared.project.comparison.options.review_depth_pct
    found = old[fell & deep & ~new["repaired"]].sort_values("depth_pct", ascending=False)
    if len(found):
        places = (
            f"row {new['row'][k]} ({new['depth_pct'][k]:.0f} %, was {depth:.0f} %)"
            for k, depth in found["depth_pct"].items()
        )
        yield (
            "Reported far shallower than when last seen, and assessed as now reported: "
            f"{listing(places, 5)}. Check whether they were repaired."
        )


def _about_the_tool(assessment: Assessment, compared: Compared, units: UnitSystem) -> Iterator[str]:
    check = compared.tools[-1].check
    for each in calibration_inputs(assessment, units):
        yield f"The depth tolerance is calibrated, and not the stated one: {each.text}."
    if check and check.finding is Finding.REJECTED and not compared.calibration:
        yield (
            f"Only {check.within} of {count(check.digs, 'dig')} lie within the stated tolerance, "
            "which API 1163 therefore rejects. It is used all the same."
        )


def _about_the_pairs(compared: Compared, units: UnitSystem) -> Iterator[str]:
    for pair, agreement in zip(compared.pairs, compared.agreements, strict=True):
        name, alignment = pair_name(compared, pair), pair.alignment
        if not alignment.proven:
            yield f"{name}: the alignment rests on your pins. The listings do not bear it out."
        elif alignment.basis is Basis.DEFECTS:
            yield f"{name}: the welds give no alignment, so it rests on defects and fittings."
        if len(changes := alignment.changes()):
            if alignment.pins:
                yield f"{name}: check your pins. A wrong one makes pipe seem replaced."
            places = (units.text(at, Quantity.DISTANCE) for at in changes["new_start_m"])
            yield f"{name}: the pipe seems replaced or rerouted from {listing(places, 5)}."
        if agreement and agreement.step_mm < -3 * agreement.step_error_mm:
            yield (
                f"{name}: matched depths fall by {units.text(-agreement.step_mm, Quantity.WALL)} "
                "on average. Corrosion does not heal: the newer tool reads shallow, or the older "
                "one deep."
            )


def _about_unused_wishes(compared: Compared) -> Iterator[str]:
    wishes, pairs = compared.project.comparison, (*compared.pairs, *compared.bridges)
    unused = {
        ("pinned weld", ""): len(
            set(wishes.pins) - {pin for p in pairs for pin in p.alignment.pins}
        ),
        ("made or broken match", "made or broken matches"): len(wishes.rulings)
        - sum(len(p.rulings) for p in pairs),
    }
    unused = {} if compared.failure else unused
    unused["field depth", ""] = len(all_digs(compared.project)) - sum(
        len(t.digs) for t in compared.tools
    )
    if found := [count(number, *names) for names, number in unused.items() if number > 0]:
        yield f"Without effect on the comparison, since no run has their rows: {listing(found)}."


def calibration_inputs(assessment: Assessment, units: UnitSystem) -> list[Input]:
    compared, line = assessment.comparison, assessment.line
    if compared is None or compared.calibration is None:
        return []
    used = (100 * line.depth_tolerance_mm / line.wall_mm)[~line.measured & line.assessable].round(1)
    if not len(used):
        return []
    text = f"{span_text(used, Quantity.PERCENT, units)}, since {compared.calibration.reason}"
    return [Input("calibrated_tolerance", "Depth tolerance, calibrated", text, Origin.CALIBRATED)]
