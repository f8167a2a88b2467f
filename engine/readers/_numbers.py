"""Numbers from text, with the decimal sign decided for a whole column."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.model.arrays import Bools, Floats
from engine.readers._cells import Cells, Texts, matches
from engine.readers._names import unit_named

_PARTS = (
    r"^'?(?P<bound><=?|>=?|≤|≥|±|\+/-)? *"
    r"(?P<digits>[-+]?[.,]?\d(?:[\d.,]|[ '’]\d{3})*(?:[eE][-+]?\d+)?) *(?P<unit>.*)$"
)
_EITHER = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_BOUNDS = {"<": -1, "<=": -1, "≤": -1, ">": 1, ">=": 1, "≥": 1}


def _form(decimal: str, thousands: str) -> str:
    # One separator throughout, or 1 205,125 would pass for a million.
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:[{sign}]\d{{3}})+" for sign in f"{thousands} '’")
    return rf"^[-+]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?$"


class AmbiguousNumbers(Exception):
    """A column's 1,234 may be a little over one, or over a thousand."""


@dataclass(frozen=True)
class Numbers:
    """A column's numbers as they are written."""

    values: Floats
    """NaN where the cell is blank, or is no number."""
    bounds: Floats
    """-1 for "<10", 1 for ">80", else 0."""
    units: dict[str, Bools]
    """The units that cells carry, and their rows."""


def _split(texts: pa.Array) -> tuple[pa.Array, pa.Array, pa.Array]:
    texts = pc.replace_substring_regex(texts, "[\u00a0\u202f\u2009]", " ")
    texts = pc.replace_substring_regex(pc.utf8_normalize(texts, "NFKC"), "^[−–]", "-")
    texts = pc.replace_substring_regex(texts, '^="(.*)"$', r"\1")
    parts = pc.extract_regex(texts, _PARTS)
    bound, digits, unit = (pc.struct_field(parts, part).fill_null("") for part in range(3))
    return bound, digits, unit


def _signs(digits: pa.Array) -> tuple[Bools, Bools]:
    """Which can be read with a decimal point, and which with a decimal comma."""
    return matches(digits, _form(".", ",")), matches(digits, _form(",", "."))


def _proven(point: Bools, comma: Bools) -> set[str]:
    return {sign for sign, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


def decimal_signs(cells: Cells) -> set[str]:
    """The signs that some cell of the column can only be read with."""
    return _proven(*_signs(_split(cells.distinct.filter(np.isnan(cells.stored))[:5000])[1]))


def _floats(digits: pa.Array, valid: Bools) -> Floats:
    values = pc.if_else(valid, digits, "nan").cast(pa.float64()).to_numpy()
    return np.where(np.abs(values) < 1e100, values, np.nan)


def _plain_floats(texts: pa.Array) -> Floats | None:
    """The quick way, for a column of bare numbers whose first cells prove the decimal sign."""
    sample = texts[:2000]
    signs = _proven(*_signs(sample))
    if signs == {","} and not pc.any(pc.match_substring(texts, ".")).as_py():
        texts = pc.replace_substring(texts, ",", ".")
    elif signs != {"."} and matches(texts, _EITHER).any():
        return None
    try:
        values = texts.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return np.where(np.abs(values) < 1e100, values, np.nan)


def read_numbers(cells: Cells, signs_elsewhere: Callable[[], set[str]], sign: str = "") -> Numbers:
    """A decimal sign that is given settles every 1,234 and 1.234 that the column leaves open.

    >>> cells = Cells.from_text(pa.array(["1.234,5", "12,5 mm", "<10", "1.234", "deep"]))
    >>> read_numbers(cells, set).values.tolist()
    [1234.5, 12.5, 10.0, 1234.0, nan]
    """
    typed = np.isnan(cells.stored) & (pc.binary_length(cells.distinct).to_numpy() > 0)
    values = np.where(np.isfinite(cells.stored), cells.stored, np.nan)
    bounds, units = np.zeros(len(values)), dict[str, Bools]()
    texts = cells.distinct if typed.all() else cells.distinct.filter(typed)
    if (plain := _plain_floats(texts)) is not None:
        values[typed] = plain
    else:
        bound, digits, unit = _split(texts)
        bounds[typed] = Cells.from_text(bound).map(lambda mark: _BOUNDS.get(mark, 0), float)
        written = unit.dictionary_encode()
        names = [unit_named(text) if text else "" for text in written.dictionary.to_pylist()]
        named: Texts = np.array(names, object)[written.indices.to_numpy()]
        known = np.not_equal(named, np.array(None))
        values[typed] = _by_decimal_sign(pc.if_else(known, digits, ""), signs_elsewhere, sign)
        for name in sorted({name for name in names if name}):
            rows = np.zeros(len(values), bool)
            rows[typed] = named == name
            units[name] = rows[cells.codes]
    row_bounds = bounds[cells.codes] if bounds.any() else np.zeros(len(cells.codes))
    return Numbers(values[cells.codes], row_bounds, units)


def _by_decimal_sign(
    digits: pa.Array, signs_elsewhere: Callable[[], set[str]], sign: str
) -> Floats:
    point, comma = _signs(digits)
    either = matches(digits, _EITHER)
    signs = _proven(point, comma)
    if either.any() and not signs:
        signs = {sign} if sign else _sign_from_elsewhere(digits.filter(either), signs_elsewhere())
    # In a column that has both signs, 1,234 is no number that can be trusted.
    point &= ~either | (signs == {"."})
    comma &= ~either | (signs == {","})
    with_point = pc.replace_substring_regex(digits, "[, '’]", "")
    with_comma = pc.replace_substring(pc.replace_substring_regex(digits, "[. '’]", ""), ",", ".")
    return _floats(pc.if_else(point, with_point, with_comma), point | comma)


def _sign_from_elsewhere(digits: pa.Array, signs: set[str]) -> set[str]:
    if not matches(digits, ",").any():
        if "," not in signs:
            return {"."}
    elif len(signs) == 1:
        return signs
    raise AmbiguousNumbers(digits[0].as_py())
