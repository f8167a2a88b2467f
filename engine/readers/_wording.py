"""What one event or comment says."""

import re
from dataclasses import dataclass
from functools import cache

from engine.model.anomalies import Kind
from engine.readers._names import fold, has, words

WELD, FEATURE, UNKNOWN = "weld", "feature", "unknown"
"""What a row can be, if not an anomaly of some Kind."""

_WELDS = ("girth_weld", "seam_weld", "weld")
_LOSSES = ("metal_loss", "cluster", "gouge")
_SURFACES = {"mid_wall": "mid-wall", "external": "external", "internal": "internal"}
# A "composite sleeve" is a wrap.
_REPAIRS = {"wrap": "wrap", "sleeve": "sleeve", "cut_out": "cut-out", "recoat": "recoat"}
_FEATURES = {
    "marker": ("marker",),
    "repair": (*_REPAIRS, "repair"),
    "fitting": ("fitting", "component"),
}
_TERSE = (
    *_WELDS, *_LOSSES, *_SURFACES, *_REPAIRS, "manufacturing", "crack", "dent", "other_anomaly",
    "anomaly", "start", "end", "repaired",
)  # fmt: skip


@dataclass(frozen=True)
class Wording:
    kind: str = UNKNOWN
    feature: str = ""
    """Marker, repair or fitting, if the row is no weld or anomaly."""
    manufacturing: bool = False
    gouge: bool = False
    dent: bool = False
    crack: bool = False
    seam_weld: str = ""
    girth_weld: str = ""
    surface: str = ""
    repair: str = ""
    """The kind of repair that is named."""
    some_repair: bool = False
    """A repair is named, if not its kind."""
    no_repair: bool = False
    """Whatever repair is named restores nothing, or may not be there."""
    edge: str = ""
    """The start or the end of a stretch."""
    repaired: bool = False
    maybe_repaired: bool = False
    terse: bool = False
    """It names a kind and says nothing else, as an event does."""


@cache
def _after(leads: tuple[str, ...], things: tuple[str, ...]) -> re.Pattern[str]:
    article = words("article").pattern
    return re.compile(f"({words(*leads).pattern}) (?:{article} )?({words(*things).pattern})")


def surface_of(folded: str) -> str:
    found = []
    for group, surface in _SURFACES.items():
        folded, count = words(group).subn(" ", folded)  # "Not internal" is used up as external.
        found += [surface] * bool(count)
    return found[0] if len(found) == 1 else ""


def wording(text: str) -> Wording:
    """
    >>> said = wording("*EXT ML ( NEAR GW ON SW ) REPAIRED")
    >>> said.kind, said.surface, said.girth_weld, said.seam_weld, said.repaired
    ('metal-loss', 'external', 'near', 'on', True)
    """
    folded = fold(text)
    if not folded:
        return Wording()
    rest = _after(("without",), (*_LOSSES, "dent", "crack")).sub(" ", folded)
    beside = _after(("near", "on"), (*_WELDS, "dent"))
    places = [(lead, thing) for lead, thing in beside.findall(rest)]
    rest = beside.sub(" ", rest)
    kind = _kind(rest)
    if kind not in (WELD, FEATURE):
        places += [("", weld) for weld in words(*_WELDS).findall(rest)]

    def place(*groups: str) -> str:
        leads = [lead for lead, thing in places if words(*groups).fullmatch(thing)]
        near = all(has(lead, "near") for lead in leads) and bool(leads)
        return "near" if near else "on" if leads else ""

    repaired = "?" not in text and _states_repair(rest)
    starts, ends = has(rest, "start"), has(rest, "end")
    return Wording(
        kind=kind,
        feature=next((name for name, groups in _FEATURES.items() if has(rest, *groups)), ""),
        manufacturing=has(rest, "manufacturing"),
        gouge=has(rest, "gouge"),
        dent=has(rest, "dent") or bool(place("dent")),
        crack=has(rest, "crack"),
        seam_weld=place("seam_weld"),
        girth_weld=place("girth_weld", "weld"),
        # In free text, ID and OD are a number or a diameter as often as a surface.
        surface=surface_of(rest if has(rest, *_LOSSES) else re.sub(r"\b[io]d\b", "", rest)),
        repair=next((name for group, name in _REPAIRS.items() if has(rest, group)), ""),
        some_repair=has(rest, "repair"),
        no_repair="?" in text or has(re.sub(r"\bno\b(?= \d|$)", "", rest), "no_repair"),
        edge="" if starts == ends else "start" if starts else "end",
        repaired=repaired,
        maybe_repaired=not repaired and has(folded, "about_repair", "repaired"),
        terse=not any(map(str.isalpha, words(*_TERSE).sub("", rest))),
    )


def _kind(folded: str) -> str:
    if has(folded, "crack"):
        return Kind.CRACK.value
    if has(folded, "dent"):
        return Kind.DENT.value
    if has(folded, "other_anomaly"):
        return Kind.OTHER.value
    plain = words("fitting", "marker").sub(" ", folded)
    if has(plain, *_LOSSES):
        return (Kind.CLUSTER if has(plain, "cluster") else Kind.METAL_LOSS).value
    if plain != folded or has(folded, *_REPAIRS):
        return FEATURE
    if has(folded, *_WELDS):
        if has(folded, "anomaly", "manufacturing"):
            return Kind.OTHER.value
        return FEATURE if has(folded, "seam_weld", "repair") else WELD
    return Kind.METAL_LOSS.value if has(folded, "manufacturing") else UNKNOWN


def _states_repair(folded: str) -> bool:
    """No list of negations is complete, so any word not known to be harmless counts as one."""
    rest, count = words("repaired").subn(" ", folded)
    harmless = ("beside_repaired", "sleeve", "wrap", "manufacturing", "anomaly", *_LOSSES)
    rest = words(*harmless, *_SURFACES).sub(" ", re.sub(r"\bdig no\b", " ", rest))
    return count > 0 and not any(map(str.isalpha, rest))
