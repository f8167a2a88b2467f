"""The comparison of runs as report sections."""

from functools import partial
from typing import Any

import numpy as np

from engine.assessment import Assessment
from engine.inspection.compared import Compared
from engine.inspection.pair import RunPair, Status
from engine.inspection.performance import Detection, SizingError
from engine.model.clock import short_way
from engine.model.sections import Figure, Section, Table, Text
from engine.model.units import Quantity, UnitSystem
from engine.reports.columns import COLUMNS
from engine.reports.comparison_tables import lost_table, pair_table
from engine.reports.comparison_words import (
    left_out_sentences,
    pair_name,
    pair_sentence,
    review_sentence,
    run_name,
)

_MOST_ROWS, _MOST_POINTS = 25, 4000
_INKS = ("#1f5fa8", "#c25a00", "#3a7d44", "#7a4fa3")
_STYLES, _MARKS = ("-", "--", "-.", ":"), "os^D"
_METHOD = (
    "Runs are aligned on the pattern of their joint lengths, never on joint numbers. Defects are "
    "matched by place, clock, shape and surface after Omolegbe (2026), with errors learned from "
    "these runs. A pair counts as matched above a probability of {:g}."
)


def comparison_sections(assessment: Assessment, units: UnitSystem = UnitSystem.SI) -> list[Section]:
    """None for one run without digs."""
    compared = assessment.comparison
    if compared is None:
        return []
    sections: list[Section] = [Text("Not compared", (compared.failure,))] * bool(compared.failure)
    if compared.left_out:
        sections.append(Text("Not compared", tuple(left_out_sentences(compared))))
    if compared.pairs:
        method = _METHOD.format(compared.project.comparison.options.confidence)
        sentences = (pair_sentence(compared, pair) for pair in compared.pairs)
        sections += [
            Text("Matching", (*sentences, method)),
            *_lost(assessment, units),
            alignment_table(compared, units),
            Figure("Odometer drift", partial(_draw_drift, compared, units), 55),
            Figure(
                "Depths of the one-to-one pairs", partial(_draw_depths, compared), 65,
                "Points above the line grew, or were read deeper by the newer tool.",
            ),
            *_fastest(compared, units),
        ]  # fmt: skip
    sections += tool_sections(compared, units)
    if any(tool.check for tool in compared.tools):
        caption = "Dashed: the usual band of both tolerances. Open marks lie outside their own."
        sections.append(Figure("Unity plot", partial(_draw_unity, compared), 80, caption))
    return sections


def _rows(title: str, frame: Any, names: list[str], units: UnitSystem) -> Table:
    def text(name: str, value: Any) -> str:
        return value if isinstance(value, str) else COLUMNS[name].text(value, units)

    rows = frame[names][:_MOST_ROWS].itertuples(index=False)
    title += f" ({_MOST_ROWS} of {len(frame):,})" * (len(frame) > _MOST_ROWS)
    header = tuple(COLUMNS[name].header(units) for name in names)
    return Table(title, header, tuple(tuple(map(text, names, row)) for row in rows))


def _lost(assessment: Assessment, units: UnitSystem) -> list[Section]:
    assert assessment.comparison and assessment.legacy
    lost = lost_table(assessment.comparison, assessment.legacy, by_year=True)
    if lost.empty:
        return []
    note = (
        "No verdict or probability uses these depths. Distances are on the newest run's odometer."
    )
    sentence = review_sentence(assessment.legacy) or "These defects have all been reviewed."
    sections: list[Section] = [Text("For review", (f"{sentence} {note}",))]
    is_open, title = lost["reason"] == "", "Deep defects that the newest run did not confirm"
    if is_open.any():
        names = list(lost.columns.drop(["reason", "new_row"]))
        sections.append(_rows(title, lost[is_open], names, units))
    if not is_open.all():
        names = ["old_run", "old_row", "distance_m", "depth_pct", "reason"]
        sections.append(_rows(f"{title}: reviewed", lost[~is_open], names, units))
    return sections


def _fastest(compared: Compared, units: UnitSystem) -> list[Section]:
    table = pair_table(compared, compared.pairs[-1])
    grew = table[(table["change"] == "grew") & table["status"].isin(["matched", "made by you"])]
    grew = grew.sort_values(["growth_mm", "old_depth_pct"], ascending=False)
    names = ["old_row", "new_row", "distance_m", "old_depth_pct", "new_depth_pct", "growth_mm_yr"]
    title = f"Growth beyond tool error, {pair_name(compared, compared.pairs[-1])}"
    return [_rows(title, grew, [*names, "probability"], units)] if len(grew) else []


def _by_column(title: str, names: list[str], columns: list[dict[str, str]]) -> Table:
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = ((label, *(column.get(label, "–") for column in columns)) for label in labels)
    return Table(title, ("", *names), tuple(rows))


def alignment_table(compared: Compared, units: UnitSystem) -> Table:
    def column(pair: RunPair) -> dict[str, str]:
        alignment, frame, model = pair.alignment, pair.learned.frame, pair.learned.model
        drift = drift_m(pair)[1]
        ends = [units.number(value, Quantity.DISTANCE) for value in (drift.min(), drift.max())]
        minutes = 60 * short_way(np.quantile(frame.offset_h, [0.05, 0.95]))
        found = {
            "Aligned on": str(alignment.basis),
            "Direction": "opposite" if alignment.opposite else "the same",
            "Welds paired": f"{len(alignment.pairs):,}",
            "Replaced stretches": f"{len(alignment.changes()):,}",
            units.header("Odometer difference", Quantity.DISTANCE): " to ".join(ends),
            "Clock offset (clock minutes)": f"{minutes[0]:.0f} to {minutes[1]:.0f}",
            "Axial scatter": units.text(1e3 * model.axial.sd, Quantity.LENGTH),
            "Clock scatter (clock minutes)": f"{60 * model.clock.sd:.0f}",
        }
        for side, status in (("Older", pair.old_status), ("Newer", pair.new_status)):
            counts = enumerate(np.bincount(status).tolist())
            found |= {f"{side}: {Status(k).words}": f"{n:,}" for k, n in counts if n}
        return found

    names = [pair_name(compared, pair) for pair in compared.pairs]
    return _by_column("Alignment and matching", names, list(map(column, compared.pairs)))


def tool_sections(compared: Compared, units: UnitSystem) -> list[Section]:
    def depth(value: float) -> str:
        return units.text(value, Quantity.WALL)

    def error(found: SizingError) -> str:
        return depth(found.sd0_mm) + f" + {found.per_depth:.2f} × depth" * (
            found.per_depth >= 0.005
        )

    def detected(found: Detection) -> dict[str, str]:
        least, greatest = found.fitted_mm
        half, most = (
            depth(d) if least <= d <= greatest else "not determined"
            for d in (found.half_mm, found.depth_90_mm)
        )
        return {
            "Half reported from": half,
            "90 % reported from": most,
            "Detection from": found.source,
        }

    tools, between = [], []
    for tool in compared.tools:
        found = {
            "Reporting threshold": f"{tool.threshold_pct:.0f} % ({depth(tool.threshold_mm)})",
            "Sizing error (sd)": error(tool.sizing),
            "Sizing error from": tool.sizing.source,
        } | (detected(tool.detection) if tool.detection else {})
        if np.isfinite(tool.bias_mm):
            found["Bias against digs"] = f"{depth(tool.bias_mm)} ± {depth(tool.bias_error_mm)}"
        if check := tool.check:
            found["Digs within tolerance"] = f"{check.within} of {check.digs}"
            found["95 % bounds on that share"] = (
                f"{100 * check.lower:.0f} to {100 * check.upper:.0f} %"
            )
            found["API 1163: stated tolerance"] = f"{check.finding} at {100 * check.certainty:g} %"
        tools.append(found)
    for each in compared.agreements:
        between.append(
            {
                "One-to-one pairs used": f"{each.pairs:,}",
                "Step: bias and growth": f"{depth(each.step_mm)} ± {depth(each.step_error_mm)}",
                "Scatter of the step (sd)": error(each.scatter),
                "Step at mill anomalies: bias": depth(each.static_step_mm),
            }
            if each
            else {"One-to-one pairs used": "too few"}
        )
    names = [run_name(compared, run) for run in range(len(tools))]
    sections: list[Section] = [_by_column("The tools", names, tools)]
    if between:
        names = [pair_name(compared, pair) for pair in compared.pairs]
        sections.append(_by_column("Depths between runs", names, between))
    return sections


def drift_m(pair: RunPair) -> tuple[Any, Any]:
    """Along the newer run: its odometer less the older one's, counted from its end if opposite."""
    old, new = pair.alignment.old_m, pair.alignment.new_m
    return new, new - (old[0] - old + new[0] if pair.alignment.opposite else old)


def _draw_drift(compared: Compared, units: UnitSystem, figure: Any) -> None:
    axes = figure.subplots()
    for k, pair in enumerate(compared.pairs):
        along, drift = (units.convert(each, Quantity.DISTANCE) for each in drift_m(pair))
        axes.plot(along, drift, _STYLES[k % 4], color=_INKS[k % 4], label=pair_name(compared, pair))
    axes.set_xlabel(units.header("Distance in the newer run", Quantity.DISTANCE))
    axes.set_ylabel(units.header("Newer less older", Quantity.DISTANCE))
    axes.legend()


def _draw_depths(compared: Compared, figure: Any) -> None:
    pairs = compared.pairs[-3:]
    for axes, pair in zip(figure.subplots(1, len(pairs), squeeze=False)[0], pairs, strict=True):
        links = pair.one_to_one()
        old, new = (
            compared.readings[run]["depth_pct"].to_numpy()[links[side]]
            for run, side in ((pair.old, "old"), (pair.new, "new"))
        )
        shown = np.argsort(-np.fmax(old, new))
        shown = np.append(shown[:200], shown[200 :: len(shown) // _MOST_POINTS + 1])
        axes.plot(old[shown], new[shown], "o", color=_INKS[0], markersize=2, alpha=0.5)
        _square(axes, np.append(old, new))
        axes.set_xlabel(f"Depth in {run_name(compared, pair.old)} (%)")
        axes.set_ylabel(f"Depth in {run_name(compared, pair.new)} (%)")


def _draw_unity(compared: Compared, figure: Any) -> None:
    axes, every = figure.subplots(), []
    for run, tool in enumerate(compared.tools):
        if tool.check:
            x, y, band, within = unity_points(tool.digs)
            ink, mark = _INKS[run % 4], _MARKS[run % 4]
            axes.plot(
                x[within], y[within], mark, color=ink, markersize=4, label=run_name(compared, run)
            )
            axes.plot(x[~within], y[~within], mark, color=ink, markersize=4, fillstyle="none")
            for shift in (-band, band):
                axes.plot([0, 100], [shift, 100 + shift], "--", color=ink, linewidth=0.7)
            every += [x, y]
    _square(axes, np.concatenate(every))
    axes.set(xlabel="Field depth (% of the wall)", ylabel="Reported depth (% of the wall)")
    axes.legend()


def unity_points(digs: Any) -> tuple[Any, Any, float, Any]:
    """In percent of the wall: field depths, reported ones, the usual band; and which are within."""
    sized = digs[digs["reported_mm"].notna()]
    x, y, band = (
        (100 * sized[f"{n}_mm"] / sized["wall_mm"]).to_numpy()
        for n in ("measured", "reported", "band")
    )
    return x, y, float(np.median(band)), sized["within"].to_numpy()


def _square(axes: Any, depths_pct: Any) -> None:
    top = min(10 * np.ceil(np.nanmax(depths_pct, initial=10) / 10 + 0.1), 100)
    axes.plot([0, top], [0, top], color="black", linewidth=0.7)
    axes.set(xlim=(0, top), ylim=(0, top), aspect="equal")
