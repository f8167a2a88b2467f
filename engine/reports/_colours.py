"""The colours of documents. Each comes with a shape or a word, so that a grey print reads."""

from engine.strength.acceptance import Verdict

RED, ORANGE, BLUE, GREEN, GREY, INK = (
    "#d62728",
    "#f07f13",
    "#2b7bd6",
    "#2e9e6b",
    "#8a9199",
    "#1f3a5f",
)
VERDICT_INKS = {
    Verdict.IMMEDIATE: RED,
    Verdict.REPAIR: RED,
    Verdict.NOT_ASSESSED: "#b84fc4",
    Verdict.SCHEDULED: ORANGE,
    Verdict.REVIEW: BLUE,
    Verdict.ACCEPT: GREY,
    Verdict.REPAIRED: GREEN,
}
LEVEL_INKS = (GREEN, BLUE, ORANGE, "#ee6fb0", RED)


def conclusion_ink(verdict: Verdict) -> str:
    return GREEN if verdict is Verdict.ACCEPT else VERDICT_INKS[verdict]
