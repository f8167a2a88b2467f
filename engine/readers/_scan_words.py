"""What the words round a grid say: its axes, its unit, its meaning, and a C-scan's keys."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from engine.model.grid_source import MM_PER
from engine.readers._names import any_of, fold, unit_named

_AXIAL = any_of([
    "axial*", "ax", "longitudinal", "along", "meridional", "distance", "dist", "chainage",
    "distancia", "axiale", "осев*", "轴向",
])  # fmt: skip
_AROUND = any_of([
    "circ*", "around", "round", "hoop", "clock", "oclock", "angle", "theta", "deg", "degree*",
    "transverse", "arc", "umfang*", "окружн*", "周向", "环向",
])  # fmt: skip
_WALL = any_of([
    "thick*", "thk", "remaining", "remain", "rwt", "wt", "wall", "espes*", "wanddicke", "dicke",
    "epaisseur", "толщин*", "壁厚",
])  # fmt: skip
_LOSS = any_of(["depth*", "loss", "profund*", "tiefe", "profondeur", "глубин*", "深度"])
_LEFT = any_of(["remaining", "remain", "residual"])
_HEIGHT = any_of(["deviation*", "height*"])
_NOMINAL = any_of(["nominal", "nom", "nwt"])
_DIAMETER = any_of(["od", "outside diameter", "outer diameter", "pipe diameter"])
_STEP = any_of(["pitch", "step", "spacing", "resolution", "res", "increment", "interval",
                "grid size", "dx", "dy"])  # fmt: skip
_ORIGIN = any_of(["start", "origin", "offset"])
SUMMARY = any_of([
    "min", "minimum", "minima", "max", "maximum", "mean", "average", "avg", "median", "ctp", "acp",
    "ccp", "total", "totals", "sum", "std", "stdev", "count", "tmin", "tmm",
])  # fmt: skip
_PAIR = re.compile(r"([^=:]*[^\W\d][^=:]*)[=:](.*)")
_AMOUNT = re.compile(r"(-?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s;,]*)")
_DEGREES = re.compile(r"\b(deg|degrees?|angle|theta)\b")


def direction(text: str) -> str:
    """ "axial" or "around", if the text names just one of them."""
    words = fold(text)
    axial, around = bool(_AXIAL.search(words)), bool(_AROUND.search(words))
    if axial == around:
        return "around" if around and "distance" in words and "axial" not in words else ""
    # API 579's circumferential inspection planes each lie at one axial position.
    return "axial" if axial != ("plane" in words) else "around"


def meaning(text: str) -> str:
    words = fold(text)
    if _LOSS.search(words):
        return "" if _LEFT.search(words) else "depth"
    if _HEIGHT.search(words):
        return "height"
    return "thickness" if _WALL.search(words) or words.split()[:1] == ["t"] else ""


def unit_in(text: str) -> str:
    """
    >>> [unit_in(t) for t in ("x_mm", "Depth (% wt)", "Wall in mils", "t [in]", "Angle", "scan in")]
    ['mm', '%', 'mil', 'in', 'deg', 'in']
    """
    words = fold(text)
    if re.search(r"\b(pct|percent\w*)\b", words):
        return "%"
    if re.search(r"\b(o ?)?clock\b", words) and "deg" not in words:
        return "clock"
    bracketed = re.findall(r"[(\[]([^)\]]*)[)\]]", text)
    plain = [word for word in words.split()[:-1] if len(word) > 1 and word != "in"]
    for candidate in (*bracketed, *words.split()[-1:], *plain):
        if (unit := unit_named(candidate)) in MM_PER:
            return str(unit)
    return "deg" if _DEGREES.search(words) else ""


@dataclass
class Keys:
    """What the lines above the readings state. An amount comes with its unit, or with ""."""

    steps: dict[str, tuple[float, str]] = field(default_factory=dict)
    """By "axial", "around", "x" (the columns), "y" (the rows), or "" for both."""
    origins: dict[str, tuple[float, str]] = field(default_factory=dict)
    sizes: dict[str, tuple[float, str]] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    axial: str = ""
    unit: str = ""
    position_unit: str = ""
    meaning: str = ""
    no_reading: float | None = None

    def size_mm(self, key: str) -> float | None:
        value, unit = self.sizes.get(key, (0.0, ""))
        return value * MM_PER.get(unit or self.position_unit or self.unit, 0.0) or None


def read_keys(lines: Iterable[list[str]]) -> Keys:
    keys = Keys()
    for cells in lines:
        cells = [cell for cell in cells if cell]
        pairs = [_PAIR.fullmatch(cell) for cell in cells]
        if len(cells) > 1 and all(pair and pair[2].strip() for pair in pairs):
            for each in filter(None, pairs):
                _take(keys, each[1], each[2])
        elif pair := _PAIR.fullmatch(_joined(cells)):
            _take(keys, pair[1], pair[2])
        elif len(cells) > 1:
            _take(keys, cells[0], _joined(cells[1:]))
        elif cells and not re.search(r"\d", cells[0]) and (said := meaning(cells[0])):
            keys.meaning, keys.unit = said, keys.unit or _reading_unit(cells[0])
    return keys


def _joined(cells: list[str]) -> str:
    """A decimal comma may have been taken for the delimiter."""
    return re.sub(r"(?<=\d)\t(?=\d)", ",", "\t".join(cells)).replace("\t", " ")


def _reading_unit(text: str) -> str:
    return unit if (unit := unit_in(text)) in ("mm", "in", "mil", "%") else ""


def _axis(key: str) -> str:
    words = set(fold(key).split())
    if way := direction(key):
        return way
    if words & {"x", "dx", "scan", "column", "columns", "col", "cols"}:
        return "x"
    return "y" if words & {"y", "dy", "index", "row", "rows"} else ""


def _take(keys: Keys, key: str, value: str) -> None:
    words, found = fold(key), _AMOUNT.match(value.strip())
    if found is None:
        _take_words(keys, key, value)
        return
    number = float(found[1].replace(",", "."))
    amount = (number, unit_in(found[2]) or unit_named(found[2]) or unit_in(key))
    if _STEP.search(words) and number > 0 and not meaning(key):
        # "2 x 5 mm" does not say which is which.
        steps = {float(n.replace(",", ".")) for n, _ in _AMOUNT.findall(value)}
        if len(steps) == 1 and amount[1] in ("", "deg", *MM_PER):
            keys.steps[_axis(key)] = (number, amount[1] or unit_in(value))
    elif _ORIGIN.search(words) and _axis(key):
        keys.origins[_axis(key)] = amount
    elif re.search(r"\b(no ?data|null|missing|invalid|no reading)\b", words):
        keys.no_reading = number
    elif _DIAMETER.search(words):
        keys.sizes["od"] = amount
    elif _NOMINAL.search(words) and (meaning(key) == "thickness" or " " not in words):
        keys.sizes["wall"] = amount
    elif words in ("rows", "columns") and number.is_integer():
        keys.counts[words] = int(number)


def _take_words(keys: Keys, key: str, value: str) -> None:
    words, axis = fold(key), _axis(key)
    if re.search(r"\bunits?\b", words):
        if axis or re.search(r"position|coord|length", words):
            keys.position_unit = unit_in(value) if unit_in(value) in MM_PER else keys.position_unit
        else:
            keys.unit = _reading_unit(value) or keys.unit
            keys.meaning = meaning(key) or keys.meaning
            if " " not in words and keys.unit in ("mm", "in"):
                keys.position_unit = keys.position_unit or keys.unit
        return
    sides = {axis, _axis(value)}
    if sides in ({"x", "axial"}, {"y", "around"}):
        keys.axial = "columns"
    elif sides in ({"y", "axial"}, {"x", "around"}):
        keys.axial = "rows"
    elif re.search(r"\b(data|values?|type|mode|quantity|readings?|measure\w*)\b", words):
        keys.meaning = meaning(value) or keys.meaning
        keys.unit = keys.unit or _reading_unit(value)
