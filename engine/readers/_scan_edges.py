"""The labels on a grid's edge: names, coordinates, degrees or clock positions."""

import re

import numpy as np

from engine.model.arrays import Floats
from engine.model.grid_source import MM_PER, Edge
from engine.readers._names import unit_named
from engine.readers._scan_words import unit_in

CLOCK = re.compile(r"(?i)(\d{1,2})(?:[:h](\d\d)?(?::\d\d)?(?: ?[ap]m)?| ?o['’ ]?clock)")
LABEL = re.compile(r"(?i)[a-z]{1,3}|(?:[^\W\d]{1,8}[ ._=#-]*)?-?\d+(?:[.,]\d+)? ?\S{0,7}")
_AMOUNT = re.compile(r"(?i)(?:[xyz] ?[=_]? ?(?=.*[a-z°]$)|[xyz] ?= ?)?(-?\d+(?:[.,]\d+)?) ?(\D*)")


def is_label(text: str) -> bool:
    return bool(CLOCK.fullmatch(text) or LABEL.fullmatch(text))


def clock_degrees(text: str) -> float:
    found = CLOCK.fullmatch(text)
    return int(found[1]) % 12 * 30 + int(found[2] or 0) / 2 if found else np.nan


def is_ordered(values: Floats) -> bool:
    steps = np.diff(values)
    return len(values) > 1 and bool((steps > 0).all() or (steps < 0).all())


def is_even(values: Floats) -> bool:
    """Even but for rounding."""
    steps = np.diff(values)
    return is_ordered(values) and bool(np.ptp(steps) <= 0.11 * abs(steps.mean()))


def unwrapped(degrees: Floats) -> Floats:
    """Going on past 12 o'clock, if that puts them in order."""
    for sign in (1, -1):
        laps = np.append(0, np.cumsum(sign * np.diff(degrees) < 0))
        turned = degrees + sign * 360 * laps
        if is_ordered(turned) and np.ptp(turned) <= 360:
            return turned
    return degrees


def is_clock(numbers: Floats) -> bool:
    """Such as 12, 3, 6, 9."""
    in_range = ((numbers > 0) & (numbers < 13)).all() and (numbers == 12).any()
    return bool(in_range and not is_ordered(numbers) and is_even(unwrapped(numbers % 12 * 30)))


def is_unlike_readings(line: Floats, readings: Floats) -> bool:
    """Coordinates start within a step of zero, or else reach far beyond the readings."""
    places = np.unique(line[np.isfinite(line)])
    if len(places) < 2:
        return False
    beyond = 1.5 * np.fmax.reduce(np.abs(readings), axis=None, initial=0)
    return bool(
        np.abs(places).min() <= 1.01 * np.diff(places).max() or np.abs(places).max() > beyond
    )


def edge(word: str, texts: list[str], numbers: Floats, title: str, places: list[str]) -> Edge:
    """`places` are the sheet's own names for these rows or columns."""
    unit, by_place = unit_in(title), tuple(f"{word} {place}" for place in places)
    own = tuple(f"{word} {text}" for text in texts)
    own = own if len(set(texts)) == len(texts) and all(texts) else by_place
    degrees = np.array([clock_degrees(text) for text in texts])
    if np.isfinite(degrees).all():
        return Edge(own, unwrapped(degrees), "deg")
    amounts = [_AMOUNT.fullmatch(text) for text in texts]
    if all(amounts):
        written = {unit_in(a[2]) or unit_named(a[2]) or a[2] for a in amounts if a and a[2]}
        if len(written) > 1 or not written <= {*MM_PER, "deg"}:
            return Edge(own)
        unit = written.pop() if written else unit
        typed = [float(a[1].replace(",", ".")) for a in amounts if a]
        numbers = np.where(np.isfinite(numbers), numbers, typed)
    if not np.isfinite(numbers).all():
        return Edge(own)
    if unit == "clock" or (not unit and is_clock(numbers)):
        hours = numbers.max() < 13
        return Edge(own, unwrapped(numbers % 12 * 30 if hours else numbers), "deg")
    if unit == "deg":
        return Edge(own, unwrapped(numbers), unit)
    return Edge(own if are_indices(numbers) else by_place, numbers, unit if unit in MM_PER else "")


def are_indices(numbers: Floats) -> bool:
    return bool((numbers % 1 == 0).all() and (np.abs(np.diff(numbers)) == 1).all())


def prefix(labels: tuple[str, ...]) -> str:
    """What labels such as C1, C2, C3 share."""
    found = {re.sub(r"[ ._#-]*\d+$", "", label.partition(" ")[2]).upper() for label in labels}
    return found.pop() if len(found) == 1 else ""
