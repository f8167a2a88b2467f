"""What the comparison of runs adds to the headline, the cautions and the inputs."""

from collections.abc import Iterator

import numpy as np

from engine.assessment import Assessment
from engine.inspection.api1163 import Finding
from engine.inspection.boxes import width_hours
from engine.inspection.compared import Compared
from engine.inspection.digs import all_digs
from engine.inspection.landmarks import Basis
from engine.inspection.legacy import Legacy
from engine.inspection.pair import RunPair, Status
from engine.inspection.performance import Performance
from engine.inspection.readings import diameter_mm
from engine.model.clock import short_way
from engine.model.setting import Input, Origin
from engine.model.units import Quantity, UnitSystem
from engine.reports.words import count, listing, span_text

# Boxes further apart than this, and than five times the scatter, are not plausibly one defect.
_FAR_M, _FAR_H = 0.3, 1.5
_WHERE = "under Compare > For review, and in lost.csv"


def run_year(compared: Compared, run: int) -> int | None:
    """If that tells it from the others."""
    years = [each.date.year if each.date else None for each in compared.runs]
    return years[run] if years.count(years[run]) == 1 else None


def run_name(compared: Compared, run: int) -> str:
    return str(run_year(compared, run) or f"run {compared.numbers[run] + 1}")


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


def check_sentence(tool: Performance) -> str:
    check, sized = tool.check, tool.digs[tool.digs["reported_mm"].notna()]
    assert check
    bias = ""
    if np.isfinite(tool.bias_mm):
        pct = 100 * ((sized["reported_mm"] - sized["measured_mm"]) / sized["wall_mm"]).mean()
        side = "shallow" if pct < 0 else "deep"
        bias = f"On average the tool reads {abs(pct):.1f} % of the wall too {side}. "
    return (
        f"{bias}{check.within} of {count(check.digs, 'field depth')} within the stated tolerance, "
        f"so {100 * check.lower:.0f} to {100 * check.upper:.0f} % of all depths are likely to be. "
        f"By API 1163 the stated {100 * check.certainty:g} % is {check.finding}."
    )


def lost_sentence(assessment: Assessment) -> str:
    """For the headline. Empty unless the comparison has something to put up for review."""
    compared, legacy = assessment.comparison, assessment.legacy
    if compared is None or legacy is None:
        return ""
    failed = "The runs could not be compared: only the newest is assessed." * bool(compared.failure)
    names = [compared.given.runs[each.number].name for each in compared.left_out]
    left_out = [f"Left out, for want of an alignment: {listing(names)}."] if names else []
    pins = any(pair.alignment.contradicted for pair in compared.pairs)
    parts = [failed, *left_out, "A pinned weld contradicts the listings." * pins]
    return " ".join(
        filter(None, [*parts, review_sentence(legacy), _deeper_digs(assessment, compared)])
    )


def correction_doubts(compared: Compared, units: UnitSystem) -> Iterator[str]:
    """The user's pins and made matches that the listings speak against."""
    for pair in compared.pairs:
        old, new = run_name(compared, pair.old), run_name(compared, pair.new)
        for places in pair.alignment.contradicted:
            a, b, expected = (units.text(at, Quantity.DISTANCE) for at in places)
            yield (
                f"Check the pin {a} of {old} = {b} of {new}: the listings put that weld at "
                f"{expected}. A wrong pin loses the matches near it."
            )
        if far := list(_far_matches(compared, pair, units)):
            yield f"Check the matches that you made from {old} to {new}: {listing(far, 3)}."


def _far_matches(compared: Compared, pair: RunPair, units: UnitSystem) -> Iterator[str]:
    frame, model = pair.learned.frame, pair.learned.model
    od = diameter_mm(compared.runs, compared.project.settings)
    for link in pair.links[pair.links["made"]].itertuples():
        old, new = (
            compared.readings[pair.old].iloc[link.old],
            compared.readings[pair.new].iloc[link.new],
        )
        at = pair.alignment.to_new(np.array([old["distance_m"]]))
        length = np.nan_to_num([old["length_mm"], new["length_mm"]]) / 1e3
        width = width_hours(np.nan_to_num([old["width_mm"], new["width_mm"]]), od)
        along = abs(np.diff([at[0], new["distance_m"]] + length * frame.to_middle)[0])
        hours = abs(short_way(frame.old_clock(at, np.array([old["clock_h"]])) - new["clock_h"])[0])
        apart = []
        if along - length.sum() / 2 > max(_FAR_M, 5 * model.axial.sd):
            apart.append(units.text(along, Quantity.DISTANCE))
        if hours - width.sum() / 2 > max(_FAR_H, 5 * model.clock.sd):
            apart.append(f"{hours:.1f} clock hours")
        if apart:
            yield f"rows {old['row']} and {new['row']} lie {' and '.join(apart)} apart"


def _deeper_digs(assessment: Assessment, compared: Compared) -> str:
    """Such as one of a row without a length, which cannot count as a measurement."""
    digs = compared.tools[-1].digs.query("position >= 0")
    excess = digs["measured_mm"] - assessment.line.depth_mm[digs["position"].to_numpy()]
    deeper = digs["position"][excess[excess > 1e-6].sort_values(ascending=False).index]
    if deeper.empty:
        return ""
    rows = (f"row {row}" for row in compared.readings[-1]["row"].iloc[deeper])
    return f"Found deeper in the field than assessed: {listing(rows, 3)}. Check their records."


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
    yield from correction_doubts(compared, units)
    yield from _about_imported_depths(assessment, legacy)
    if len(lost := legacy.unreviewed.query("now < 0")):
        places = (
            f"row {compared.readings[each.run]['row'].iat[each.position]} of "
            f"{run_name(compared, each.run)} ({each.depth_pct:.0f} %, now at "
            f"{units.text(each.at_m, Quantity.DISTANCE)})"
            for each in lost.itertuples()
        )
        yield (
            f"The newest run lacks {count(len(lost), 'deep, unrepaired defect')} of earlier runs. "
            f"No verdict or probability includes them: {listing(places, 5)}. Check the repair "
            f"records, or ask the vendor. All are listed {_WHERE}."
        )
    if len(shrunk := legacy.unreviewed.query("now >= 0")):
        newest = compared.readings[-1]
        places = (
            f"row {newest['row'].iat[at]} ({newest['depth_pct'].iat[at]:.0f} %, was {was:.0f} %)"
            for at, was in zip(shrunk["now"], shrunk["depth_pct"], strict=True)
        )
        yield (
            "Reported far shallower than when last seen, and not assessed at the earlier depth: "
            f"{listing(places, 5)}. Check whether they were repaired. All are listed {_WHERE}."
        )
    if reviewed := len(legacy.lost) - len(legacy.unreviewed):
        yield (
            "Marked as reviewed, with their earlier depths in no verdict or probability: "
            f"{count(reviewed, 'deep defect')} of earlier runs that the newest did not confirm, "
            f"listed {_WHERE}."
        )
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


def _about_imported_depths(assessment: Assessment, legacy: Legacy) -> Iterator[str]:
    if not legacy.dug:
        return
    in_force, table = assessment.applied.records.measurements_in_force(), assessment.line.table
    ids = [each.anomaly_id for each in legacy.dug if in_force[each.anomaly_id] is each]
    if names := [f"row {row}" for row in table["row"][table["id"].isin(ids)]]:
        yield (
            f"Imported digs found {count(len(names), 'defect')} deeper than reported, and count as "
            f"field measurements: {listing(names, 5)}. The length is the tool's, and growth is "
            "assumed from the day of the inspection. A field measurement that you record takes "
            "a dig's place."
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
            places = (units.text(at, Quantity.DISTANCE) for at in changes["new_start_m"])
            what = "the pipe seems replaced or rerouted"
            if alignment.contradicted:
                what = "with your pins, the welds differ and nothing is matched"
            yield f"{name}: {what} from {listing(places, 5)}."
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
