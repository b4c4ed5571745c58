"""Reading one date by itself."""

import datetime
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jaxts._data.names import folded
from jaxts._data.time_axis.seasons import WHOLE_YEAR, Season, read_month, read_season
from jaxts._errors import InputError

_PARTS = {
    "Y": r"(?P<year>\d{4})",
    "y": r"(?P<year>\d{4}|\d\d)",
    "M": r"(?P<month>\d\d?)",
    "N": r"(?P<name>[^\W\d_]{3,})\.?",
    "D": r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?",
    "T": r"(?:,?[ t_]\d\d?:\d\d.*)?",
    "W": r"(?:[^\W\d]{2,}\.?,? )?",
}
_SPELLINGS = [
    re.compile(pattern.format(**_PARTS))
    for pattern in (
        "{Y}[-/.]{M}[-/.]{D}{T}",
        r"{Y}(?P<month>\d\d)(?P<day>\d\d){T}",
        r"{Y}(?P<month>\d\d)",
        "{Y}[-/]{M}",
        "{M}[-/.]{Y}",
        "{Y}[- ]?m{M}[- ]?d{D}",
        r"{W}{D}\.?[- ]?(?:de )?{N}[- ]?(?:de )?{y}{T}",
        "{W}{N} {D},? {Y}{T}",
        "{Y}[- ]{N}[- ]{D}",
    )
]
_WITH_SEASON = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})(?P<season>[^\d.,:].*|[.,:] ?[^\W\d].*)",
        r"(?P<season>.*[^\d.,]|.*[^\W\d][.,]|q\d[.,]?)(?P<year>\d{4})(?: ?r\.?)?",
        r"(?P<season>[^\W\d]{3,}\.?[-' ]+|q\d[-' ]+|\dq)(?P<year>\d\d)",
    )
]
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)")
THREE_NUMBERS = re.compile(r"(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)" + _PARTS["T"], re.ASCII)
YEAR_AND_NUMBER = re.compile(r"(\d{4})(?:([:.,])(\d{1,20}))?", re.ASCII)
PIVOT = 30
"""Spreadsheets read a two-digit year from here on as 19xx."""
EXAMPLES = "Write dates as 1979, 1979Q3, 1979-07 or 1979-07-01"
_LONGEST = 60


class Period(NamedTuple):
    """A date, as the first day of what it names."""

    day: datetime.date
    months: int
    """Its length, which is 0 for anything shorter than a month."""


def read_date(cell: Any, order: str | None = None, numerals: int = 3) -> Period | None:
    """Return the period that ``cell`` names by itself, or None.

    ``numerals`` gives the months in a season that has only a number, as in 1979 III.
    """
    if cell is pd.NaT:
        return None
    if isinstance(cell, pd.Period) and cell.freqstr[0] in "QY":
        return period_of(cell.qyear, 3 * cell.quarter - 2, months=3)
    if isinstance(cell, pd.Period | datetime.date):
        return period_of(cell.year, cell.month, cell.day)
    text = plain_text(cell)
    if len(text) > _LONGEST or not re.search(r"\d\d", text):
        return None
    if match := THREE_NUMBERS.fullmatch(text):
        numbers = dict(zip(order or "dmy", match.group(1, 3, 4), strict=True))
        return period_of(_year(numbers["y"]), int(numbers["m"]), int(numbers["d"]))
    if re.fullmatch(r"\d{4}(\.0)?", text):
        return period_of(int(text[:4]), 1, months=12)
    for match in filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)):
        parts = match.groupdict()
        if month := read_month(parts["name"]) if "name" in parts else int(parts["month"]):
            day = parts.get("day")
            return period_of(_year(parts["year"]), month, int(day or 1), months=int(not day))
    if week := read_week(text):
        try:
            return Period(datetime.date.fromisocalendar(*week, 1), 0)
        except ValueError:
            return None
    if not (found := year_and_season(text)):
        return None
    season = found[1]._replace(months=found[1].months or numerals)
    return period_of(found[0], season.first_month, months=season.months or 0)


def year_and_season(text: str) -> tuple[int, Season] | None:
    """Split the `plain_text` of a date such as 1979Q3, III/1979 or Juli 1979."""
    for match in filter(None, (spelling.fullmatch(text) for spelling in _WITH_SEASON)):
        season = read_season(match["season"].removesuffix(" de "))
        if season and (season != WHOLE_YEAR or len(match["year"]) == 4):
            return _year(match["year"]), season
    return None


def read_split_year(text: str) -> int | None:
    """Return the first year of a date such as 1980-81 or 1980/1981."""
    match = re.fullmatch(r"([12]\d{3}) ?[-/] ?(\d\d|\d{4})", text)
    return int(match[1]) if match and str(int(match[1]) + 1).endswith(match[2]) else None


def read_week(text: str) -> tuple[int, int] | None:
    return (int(match[1]), int(match[2])) if (match := _WEEK.fullmatch(text)) else None


def is_date(cell: Any) -> bool:
    """Return whether a cell can be read as a date, and is not also a plain number."""
    text = plain_text(cell)
    if re.fullmatch(r"[\d.,]*", text) and text.count(".") < 2:
        return False
    numbered = THREE_NUMBERS.fullmatch(text) or YEAR_AND_NUMBER.fullmatch(text)
    return bool(numbered or read_date(cell, numerals=1) or read_split_year(text))


def read_period(
    text: str, name: str, order: str | None, period: int | None = None
) -> tuple[np.datetime64, int]:
    """Return the first day of an option's date, and its length in months: 0 for a single day."""
    found = read_date(text, order)
    if (match := YEAR_AND_NUMBER.fullmatch(plain_text(text))) and match[2] and period:
        months = 12 // period
        found = period_of(int(match[1]), (int(match[3]) - 1) * months + 1, months=months)
    if found is None:
        raise InputError(f"cannot read {text!r} in {name} as a date. {EXAMPLES}")
    return np.datetime64(found.day, "D"), found.months


def plain_text(cell: Any) -> str:
    return folded(str(cell)[: 2 * _LONGEST]).rstrip("* ")


def period_of(year: int, month: int, day: int = 1, months: int = 0) -> Period | None:
    try:
        return Period(datetime.date(year, month, day), months)
    except (ValueError, OverflowError):
        return None


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + 1900 + 100 * (year < PIVOT)
