"""The time stamps of a log, as seconds. Day and month are told apart by the whole column."""

import re
import warnings

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from engine.model.arrays import Floats
from engine.model.errors import InputError

EXCEL_EPOCH_S = -2_209_161_600.0
_NUMERIC = r"^(\d{1,4})[-/. ](\d{1,2})[-/. ](\d{1,4})\.?(?:[T ,_]+(.*))?$"
_CLOCK = (
    r"(?i)^(\d{1,2})[:.](\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]\.?m\.?)? ?(Z|UTC|[-+]\d\d:?\d\d)?$"
)


def looks_like_dates(texts: pd.Series) -> bool:
    pattern = r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}|\d[- ][A-Za-z]{3,9}[- ,]+\d|^[A-Za-z]{3,9}\.? \d"
    return bool(len(texts)) and texts.str.contains(pattern).mean() > 0.5


def looks_like_clocks(texts: pd.Series) -> bool:
    return bool(len(texts)) and (texts.str.contains(":") & texts.str.match(_CLOCK)).mean() > 0.5


def clock_seconds(texts: pd.Series) -> Floats:
    """From midnight, less any offset from UTC. An empty cell is midnight."""
    codes, distinct = pd.factorize(texts)
    found = np.full(len(distinct), np.nan)
    for number, text in enumerate(distinct):
        if not text:
            found[number] = 0.0
        elif match := re.match(_CLOCK, text):
            hour, minute, half, zone = int(match[1]), int(match[2]), match[4], match[5] or ""
            hour = hour % 12 + 12 * (half[0] in "pP") if half else hour
            seconds = 3600 * hour + 60 * minute + float((match[3] or "0").replace(",", "."))
            if zone[:1] in ("+", "-"):
                seconds -= int(f"{zone[0]}1") * (3600 * int(zone[1:3]) + 60 * int(zone[-2:]))
            found[number] = seconds if hour <= 24 and minute < 60 else np.nan
    return found[codes]


def stamp_seconds(texts: pd.Series, order: str | None) -> Floats:
    """Since 1970, or NaN. The order is dmy or mdy, for a column that leaves it open."""
    parts = texts.str.replace(r"^(\S+?)[T ,_]+(\d{1,2}[:.]\d\d.*)$", r"\1|\2", regex=True)
    dates = parts.str.replace(r"\|.*", "", regex=True)
    codes, days = pd.factorize(dates)
    numbers = pd.Series(days).str.extract(_NUMERIC).iloc[:, :3].astype(float)
    if numbers[0].notna().mean() <= 0.5:
        return _written_out(texts)
    clock = clock_seconds(parts.str.replace(r"^[^|]*\|?", "", regex=True))
    first, second, third = (numbers[column] for column in numbers)
    if (first > 31).mean() > 0.5:
        return _days(first, second, third)[codes] + clock
    year = third.where(third > 99, third + np.where(third < 70, 2000, 1900))
    readings = {"dmy": _days(year, second, first), "mdy": _days(year, first, second)}
    valid = {key: int(np.isfinite(each).sum()) for key, each in readings.items()}
    if order is None and valid["dmy"] == valid["mdy"]:
        raise InputError(
            f"its dates, such as {days[0]}, can be read day first or month first. Say which "
            "(--date-order), or write them as year-month-day."
        )
    return readings[order or max(valid, key=valid.__getitem__)][codes] + clock


def _days(year: pd.Series, month: pd.Series, day: pd.Series) -> Floats:
    parts = pd.DataFrame({"year": year, "month": month, "day": day}).fillna(0).clip(0, 9999)
    return _seconds(pd.to_datetime(parts, errors="coerce", utc=True))


def _written_out(texts: pd.Series) -> Floats:
    """With the month's name, so that there is no doubt of the order."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        form = guess_datetime_format(texts.iloc[0]) or "mixed"
        stamps = pd.to_datetime(texts, format=form, errors="coerce", utc=True)
        rest = stamps.isna() & texts.str.contains("[A-Za-z]{3}")
        if rest.any():
            again = pd.to_datetime(texts[rest], format="mixed", errors="coerce", utc=True)
            stamps = stamps.fillna(again)
    return _seconds(stamps)


def _seconds(stamps: pd.Series) -> Floats:
    return (stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(float)
