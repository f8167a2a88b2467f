"""Small helpers for sentences, and for columns of words."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.model.arrays import Bools, Floats, Ints
from engine.model.units import Quantity, UnitSystem


def count(number: int, singular: str, plural: str = "") -> str:
    """
    >>> count(1, "dig"), count(2636, "row"), count(2, "defect needs", "defects need")
    ('1 dig', '2,636 rows', '2 defects need')
    """
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def listing(items: Iterable[Any], most: int = 8) -> str:
    """
    >>> listing([1, 2, 3]), listing(range(5), most=2)
    ('1, 2 and 3', '0, 1 and 3 more')
    """
    every = list(items)
    shown = [str(item) for item in every[:most]]
    if len(every) > most:
        shown.append(f"{len(every) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def rows(numbers: Sequence[int], most: int = 8) -> str:
    return f"{'row' if len(numbers) == 1 else 'rows'} {listing(numbers, most)}"


def span_text(values: Floats, quantity: Quantity, units: UnitSystem) -> str:
    """
    >>> span_text(np.array([7.9, 9.5, 7.9]), Quantity.WALL, UnitSystem.SI)
    '7.9 and 9.5 mm'
    """
    distinct = np.unique(values.round(9))
    low, high = (f"{value:.6g}" for value in units.convert(distinct[[0, -1]], quantity))
    text = low if low == high else f"{low} {'and' if len(distinct) == 2 else 'to'} {high}"
    return f"{text} {units.unit(quantity)}".strip()


def in_words(describe: Callable[..., str], *codes: Ints | Bools) -> pd.Categorical:
    """A column of text, made once for each combination of the codes and not for each row."""
    combination: Ints = np.zeros(len(codes[0]), np.int64)
    for code in codes:
        own, distinct = (code, (0, 1)) if code.dtype == bool else pd.factorize(code, sort=True)
        combination = combination * len(distinct) + own
        if combination.max(initial=0) > 1 << 30:
            combination = pd.factorize(combination, sort=True)[0]
    combination, distinct = pd.factorize(combination, sort=True)
    first = np.empty(len(distinct), np.intp)
    first[combination] = np.arange(len(combination))
    texts = [describe(*(int(code[i]) for code in codes)) for i in first]
    which, distinct = pd.factorize(np.array(texts, object))
    return pd.Categorical.from_codes(which[combination], distinct.astype(str))
