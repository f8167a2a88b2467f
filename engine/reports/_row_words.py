"""The two columns of words in the table of defects: the reason for a verdict, and the notes."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from engine.assessment import Assessment
from engine.growth.single_run import is_dormant
from engine.model.arrays import Bools
from engine.planning.schedule import WHYS
from engine.planning.verdicts import Reason
from engine.reports.words import in_words
from engine.reports.words_of_plan import WHY
from engine.strength.acceptance import Verdict

_REASONS = {
    Reason.NONE: "",
    Reason.NEAR_BURST: "burst pressure at most 1.1 times the pressure",
    Reason.TOO_DEEP: "80 % of the wall or deeper",
    Reason.ERF: "ERF above 1",
    Reason.DEPTH_WITH_TOLERANCE: "depth plus tolerance of 80 % or more",
    Reason.REACHES_ERF: "reaches ERF 1",
    Reason.REACHES_DEPTH: "reaches 80 % of the wall",
    Reason.REACHES_TARGET: "reaches the target probability",
    Reason.JOINS: "reaches ERF 1 if it joins its neighbours",
}
_BASES = (
    "a crack",
    "as a cluster",
    "measured in the field",
    "by the vendor's effective-area pressure",
)


def _with_texts(
    words: pd.Categorical, rows: Bools, texts: Callable[[pd.Series], Any]
) -> pd.Categorical:
    """Those rows get the texts that are made of their present ones."""
    index = np.flatnonzero(rows)
    made = pd.Series(texts(pd.Series(words[index], index).astype("str")), index, "str")
    known = words.categories.append(pd.Index(made.unique())).unique()
    codes = words.codes.astype(np.int32)
    codes[index] = known.get_indexer(made)
    return pd.Categorical.from_codes(codes, known)


def reasons_by_row(assessment: Assessment) -> pd.Categorical:
    line, plan, rules = assessment.line, assessment.plan, assessment.project.rules
    verdict, schedule = plan.verdicts.verdict, plan.schedule

    def describe(
        reason: int, rule: int, moved: int, late: int, why: int, review: int, *bases: int
    ) -> str:
        if reason in (Reason.CODE_IMMEDIATE, Reason.CODE_DEADLINE):
            text = f"{rules.name}: {rules.rules[rule].name}"
        elif reason == Reason.CODE_OVERDUE:
            text = f"past the deadline of {rules.name}: {rules.rules[rule].name}"
        else:
            text = _REASONS[Reason(reason)]
        if review:
            doubts = ("the method may not apply", _REASONS[Reason.JOINS])
            doubt = ", and ".join(words for k, words in enumerate(doubts) if review >> k & 1)
            text = f"passes, but {doubt}" + (text and f"; later {text}")
        move = "moved past its due date" if late else "moved by the user" if moved else ""
        move = WHY[WHYS[why]] if why >= 0 else move
        basis = ", ".join(words for words, holds in zip(_BASES, bases, strict=True) if holds)
        text = f"{text} ({basis})" if text and basis else text or basis
        return "; ".join(filter(None, [move, text]))

    codes = plan.verdicts.reason, plan.deadlines.rule, schedule.moved, schedule.late, schedule.why
    bases = (
        line.is_crack,
        assessment.clusters.of >= 0,
        line.measured,
        assessment.condition.by_vendor,
    )
    joins = plan.joined.fails if plan.joined else np.zeros(len(line), bool)
    doubts = np.where(joins, 2 + (assessment.condition.limits > 0), 1).astype(np.int8)
    reasons = in_words(describe, *codes, doubts * (verdict == Verdict.REVIEW), *bases)
    is_bad = verdict == Verdict.NOT_ASSESSED
    reasons = _with_texts(reasons, is_bad, lambda _: line.problem[is_bad])
    reasons = _with_texts(reasons, plan.marked_done, lambda _: "marked done")
    return _with_texts(reasons, line.repaired, lambda _: line.table["repair"][line.repaired])


def notes_by_row(assessment: Assessment) -> pd.Categorical:
    """What is worth knowing about a row, beyond its verdict and its limits."""
    line, condition, table = assessment.line, assessment.condition, assessment.line.table
    flags = {
        "manufacturing anomaly, which does not grow": table["manufacturing"].to_numpy()
        & ~line.is_crack,
        "recoated, and taken not to grow": is_dormant(line, assessment.project.settings)
        & ~(table["manufacturing"].to_numpy() | line.is_crack),
        "on the seam": line.on_seam,
        "near the seam": (table["seam_weld"] == "near").to_numpy() & ~line.on_seam,
        "on a girth weld": line.on_girth_weld,
        "near a girth weld": (table["girth_weld"] == "near").to_numpy() & ~line.on_girth_weld,
        "counted with its cluster": ~assessment.plan.verdicts.stands_alone,
        "B31G accepts up to 10 % of the wall at any length": (condition.erf > 1)
        & ~line.is_crack
        & condition.method.exempt(condition.box, line.pressure_mpa),
    }
    notes = in_words(
        lambda *bits: "; ".join(text for text, bit in zip(flags, bits, strict=True) if bit),
        *flags.values(),
    )

    def with_more(notes: pd.Categorical, more: pd.Series, rows: Bools) -> pd.Categorical:
        return _with_texts(notes, rows, lambda old: old.mask(old != "", old + "; ") + more[rows])

    notes = with_more(notes, table["note"], (table["note"] != "").to_numpy())
    has_verdict = assessment.plan.verdicts.verdict != Verdict.NOT_ASSESSED
    return with_more(notes, line.problem, ~line.assessable & has_verdict)
