"""Clusters as a table, and in words."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.model.arrays import Ints, Numbers
from engine.model.progress import Progress, silent
from engine.model.sections import Section, Table
from engine.model.units import Quantity, UnitSystem, probability_text
from engine.reliability.measures import at_time
from engine.reports.columns import COLUMNS
from engine.reports.words import count, in_words, listing, rows
from engine.strength.acceptance import Verdict
from engine.strength.cluster_profile import ClusterProfiles
from engine.strength.interaction import RULES
from engine.strength.limits import limit_words


def cluster_table(
    assessment: Assessment, most_profiles: int = 50_000, progress: Progress = silent
) -> pd.DataFrame:
    """One row for each cluster. Level 2 is computed for so many, from the highest ERF down."""
    clustered, clusters, own = assessment.clustered, assessment.clusters, assessment.own_condition
    line, boxes, head, plan = assessment.line, clusters.boxes, clusters.head, assessment.plan
    row, erf = line.table["row"].to_numpy(), clustered.erf(own)
    level2 = np.full((2, len(clusters)), np.nan)
    method = np.full(len(clusters), "not computed: see the cluster's details", object)
    profiles, chosen = ClusterProfiles(clusters, own.box), np.argsort(-erf)[:most_profiles]
    level2[0, chosen], level2[1, chosen], method[chosen] = profiles.results(chosen, progress)
    governing, failed = clustered.governing_row(own), assessment.probabilities.failed[head]
    year = np.where(plan.schedule.listed, plan.schedule.year, np.nan)[head]
    return pd.DataFrame(
        {
            "cluster": np.arange(1, len(clusters) + 1),
            "row": row[head],
            "members": clusters.groups.reduce(np.add, (~clusters.is_outline).astype(int)),
            "joined_by": in_words(
                lambda by_rule: _joined_by(assessment, by_rule), clusters.by_rule
            ),
            "distance_m": boxes.distance_m,
            "joint": boxes.table["joint"],
            "depth_pct": 100 * boxes.depth_mm / boxes.wall_mm,
            "length_mm": boxes.length_mm,
            "width_mm": boxes.width_mm,
            "wall_mm": boxes.wall_mm,
            "burst_mpa": clustered.burst_mpa(own),
            "safe_mpa": clustered.safe_mpa(own),
            "erf": erf,
            "verdict": pd.Categorical.from_codes(
                plan.verdicts.verdict[head], [v.word for v in Verdict]
            ),
            "limits": in_words(lambda bits: "; ".join(limit_words(bits)), clustered.limits(own)),
            "governing_row": pd.Series(row[governing]).where(governing >= 0).astype("Int64"),
            "level2_burst_mpa": level2[0],
            "level2_safe_mpa": level2[1],
            "level2_method": pd.Categorical(method),
            "pof_now": at_time(failed, line.timeline.now),
            "pof_next": failed[:, plan.verdicts.until_years],
            "repair_year": pd.Series(line.timeline.calendar_year(year)).astype("Int64"),
            "notes": in_words(
                lambda *bits: "; ".join(n for n, bit in zip(_NOTES, bits, strict=True) if bit),
                *_note_flags(assessment, level2[1]),
            ),
        }
    )


_NOTES = (
    "inside and outside depths are added",
    "a member has no clock or width, and may lie anywhere round the pipe",
    "a member is measured in the field",
    "the vendor's effective-area pressure governs one of its rows",
    "its Level 2 safe pressure is below the pressure here: assess it by hand",
)


def _note_flags(assessment: Assessment, level2_safe_mpa: Numbers) -> list[np.ndarray]:
    clusters = assessment.clusters
    by_row = assessment.line.measured, assessment.own_condition.by_vendor
    return [
        clusters.through,
        clusters.by_rule & np.isnan(clusters.boxes.width_mm),
        *(clusters.groups.reduce(np.maximum, flag) for flag in by_row),
        level2_safe_mpa < clusters.boxes.pressure_mpa,
    ]


def _joined_by(assessment: Assessment, by_rule: int) -> str:
    return RULES[assessment.clusters.rule] if by_rule else "the vendor"


def interaction_sentence(assessment: Assessment) -> str:
    """What the chosen rule joins beyond the vendor's clusters, and what each other would."""
    clusters = assessment.clusters
    if not np.isfinite(assessment.line.distance_m[clusters.live]).any() and clusters.live.any():
        return "The listing has no distances, so no interaction rule can join its defects."
    if clusters.rule not in RULES and not any(found.defects for found in clusters.joined.values()):
        return "Only the vendor's own clusters are used. No interaction rule would join more."
    others = listing(
        f"{RULES[rule]} {found.defects:,} into {found.clusters:,}"
        for rule, found in clusters.joined.items()
        if rule != clusters.rule
    )
    if chosen := clusters.joined.get(clusters.rule):
        return (
            f"Beyond the vendor's clusters, {RULES[clusters.rule]} joins "
            f"{count(chosen.defects, 'defect')} into {count(chosen.clusters, 'cluster')}. "
            f"The other rules would join: {others}."
        )
    return (
        "Only the vendor's own clusters are used. An interaction rule (--interaction) would join "
        f"more defects into clusters: {others}."
    )


def cluster_sections(assessment: Assessment, position: int, units: UnitSystem) -> list[Section]:
    """Of the cluster that a row is in, if any."""
    clustered, clusters, own = assessment.clustered, assessment.clusters, assessment.own_condition
    number = int(clusters.of[position])
    if number < 0:
        return []
    boxes, head, row = (
        clusters.boxes,
        clusters.head[number],
        assessment.line.table["row"].to_numpy(),
    )
    members: Ints = clusters.groups.members(number)
    governing = clustered.governing_row(own)[number]
    burst, safe, method = ClusterProfiles(clusters, own.box).result(number)

    def pressures(burst: float, safe: float) -> str:
        both = burst, units.at_most(safe, Quantity.PRESSURE)
        return "burst {}, safe {}".format(*(units.text(p, Quantity.PRESSURE) for p in both))

    depth = units.text(100 * boxes.depth_mm[number] / boxes.wall_mm[number], Quantity.PERCENT)
    until = assessment.plan.verdicts.until_years
    facts = {
        "Members": rows(np.sort(row[members]).tolist(), 20),
        "Joined by": _joined_by(assessment, clusters.by_rule[number]),
        "Overall": f"{depth} deep, {units.text(boxes.length_mm[number], Quantity.LENGTH)} long, "
        f"in a wall of {units.text(boxes.wall_mm[number], Quantity.WALL)}",
        "Level 1": pressures(clustered.burst_mpa(own)[number], clustered.safe_mpa(own)[number])
        + f", ERF {COLUMNS['erf'].text(clustered.erf(own)[number], units)}",
        "Governed by": f"row {row[governing]}" if governing >= 0 else "the overall size",
        "Limits exceeded": "; ".join(limit_words(clustered.limits(own)[number])),
        "Level 2": method
        if np.isnan(burst)
        else f"{pressures(burst, safe)}, by {method}. It sets no verdict.",
        "Probability": f"{probability_text(float(assessment.probabilities.failed[head, until]))} "
        f"by the next inspection, counted once, under row {row[head]}",
        "Note": "; ".join(
            note
            for note, flag in zip(_NOTES, _note_flags(assessment, safe), strict=True)
            if flag[number]
        ),
    }
    shown = tuple((name, text) for name, text in facts.items() if text)
    return [Table(f"Cluster {number + 1}", (), shown)]


def cluster_working(assessment: Assessment, position: int) -> list[Section]:
    """Of the cluster's overall size, unless that is the vendor's own row."""
    number, condition = assessment.clusters.of[position], assessment.clustered.condition
    if number < 0 or not assessment.clusters.is_new[number]:
        return []
    working = condition.method.working(condition.box.take(number), assessment.project.settings)
    return [replace(working, title=f"Cluster {number + 1}, overall. {working.title}")]
