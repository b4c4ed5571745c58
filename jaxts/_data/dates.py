"""Reading dates. Some spellings mean something only beside the rest of their column."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.calendar import Calendar
from jaxts._errors import InputError

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_PARTS = {
    "Y": r"(?P<year>\d{4})",
    "y": r"(?P<year>\d{4}|\d\d)",
    "Q": r"(?:q|qtr ?|quarter )(?P<quarter>[1-4])",
    "M": r"(?P<month>\d\d?)",
    "N": rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?",
    "D": r"(?P<day>\d\d?)",
    "T": r"(?:[ t]\d\d?:\d\d.*)?",
}
_SPELLINGS = [
    re.compile(pattern.format(**_PARTS), re.ASCII)
    for pattern in (
        r"{Y}(\.0)?",
        "{Y}[-:./_ ]?{Q}",
        "{Q}[-:./_ ]?{Y}",
        "{Y}[- ]?[hs](?P<half>[12])",
        "{Y}([-/]|[-: ]?m){M}",
        "{M}[-/.]{Y}",
        r"{Y}(?P<month>\d\d)(?P<day>\d\d)?",
        "{N}[- ]{y}",
        "{Y}[- ]{N}",
        "{Y}[-/.]{M}[-/.]{D}{T}",
        r"{D}\.?[- ]?{N}[- ]?{y}{T}",
        "{N} {D},? {Y}{T}",
    )
]
_THREE_NUMBERS = re.compile(r"(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)" + _PARTS["T"], re.ASCII)
_YEAR_AND_NUMBER = re.compile(r"(\d{4})(?:([:.,])(\d+))?", re.ASCII)
_SHORT_YEAR = re.compile(r"[^:]*(\d[-/. ]|[a-z][-. ]*)\d\d( .*)?")
# Spreadsheets read a two-digit year from here on as 19xx.
_PIVOT = 30
_EXAMPLES = "Write dates as 1979, 1979Q3, 1979-07 or 1979-07-01"


def read_date(cell: Any, order: str | None = None) -> datetime.date | None:
    """Return a day in the period that ``cell`` names by itself, or None."""
    if cell is pd.NaT:
        return None
    if isinstance(cell, pd.Period | datetime.date):
        if isinstance(cell, pd.Period) and cell.freqstr[0] in "QY":
            return datetime.date(cell.qyear, 3 * cell.quarter - 2, 1)
        return datetime.date(cell.year, cell.month, cell.day)
    text = _plain(cell)
    if match := _THREE_NUMBERS.fullmatch(text):
        numbers = dict(zip(order or "dmy", match.group(1, 3, 4), strict=True))
        return _date({"year": numbers["y"], "month": numbers["m"], "day": numbers["d"]})
    matches = (spelling.fullmatch(text) for spelling in _SPELLINGS)
    return next((_date(match.groupdict()) for match in matches if match), None)


def is_date(cell: Any) -> bool:
    """Return whether a cell can be read as a date, and is not also a plain number."""
    text = _plain(cell)
    if re.fullmatch(r"[\d.,]*", text) and text.count(".") < 2:
        return False
    numbered = _THREE_NUMBERS.fullmatch(text) or _YEAR_AND_NUMBER.fullmatch(text)
    return bool(read_date(cell) or numbered)


def read_calendar(
    cells: Sequence[Any], name: str, order: str | None = None
) -> tuple[Calendar, list[str]]:
    """Return the calendar of a date column, and a note on any choice that was made."""
    codes, distinct = pd.factorize(pd.Series(cells, dtype=object), use_na_sentinel=False)
    texts, notes = list(map(_plain, distinct)), list[str]()
    numbered = [_YEAR_AND_NUMBER.fullmatch(text) for text in texts]
    dates: list[datetime.date | None]
    if all(numbered) and any(match and int(match[3] or 0) for match in numbered):
        dates, codes = _within_years([numbered[code] for code in codes]), np.arange(len(codes))
    else:
        if not order and (three := next(filter(None, map(_THREE_NUMBERS.fullmatch, texts)), None)):
            order, notes = ("dmy", []) if three[2] == "." else _find_order(texts, name)
        dates = [read_date(cell, order) for cell in distinct]
        if all(_SHORT_YEAR.fullmatch(x) and not re.search(r"\d{4}", x) for x in texts):
            dates = _in_one_run(dates)
            notes = [*notes, f"The years have two digits, and {texts[0]} was read as {dates[0]}."]
    if None in dates:
        row = int(np.flatnonzero(codes == dates.index(None))[0])
        raise InputError(
            f"cannot read {str(cells[row])!r} in data row {row + 1} of {name} as a date. "
            f"{_EXAMPLES}"
        )
    return Calendar.of(np.array(dates, "datetime64[D]")[codes]), notes


def read_period(
    text: str, name: str, order: str | None, period: int | None = None
) -> tuple[np.datetime64, int]:
    """Return the first day of an option's date, and its length in months: 0 for a single day."""
    plain = _plain(text)
    date, months = read_date(text, order), 0
    if (match := _YEAR_AND_NUMBER.fullmatch(plain)) and match[2] and period:
        date = _date({"year": match[1], "month": str((int(match[3]) - 1) * 12 // period + 1)})
        months = 12 // period
    for spelling in _SPELLINGS:
        if (match := spelling.fullmatch(plain)) and not (parts := match.groupdict()).get("day"):
            sizes = {"quarter": 3, "half": 6, "month": 1, "name": 1, "year": 12}
            months = next(size for part, size in sizes.items() if part in parts)
    if date is None:
        raise InputError(f"cannot read {text!r} in {name} as a date. {_EXAMPLES}")
    return np.datetime64(date, "D"), months


def _plain(cell: Any) -> str:
    return " ".join(str(cell).lower().split())


def _date(parts: dict[str, Any]) -> datetime.date | None:
    quarter = int(parts.get("quarter", 2 * int(parts.get("half", 1)) - 1))
    month = int(parts.get("month", 3 * quarter - 2))
    if "name" in parts:
        month = _MONTHS.index(parts["name"]) + 1
    year = int(parts["year"])
    if len(parts["year"]) < 3:
        year += 1900 + 100 * (year < _PIVOT)
    try:
        return datetime.date(year, month, int(parts.get("day") or 1))
    except ValueError:
        return None


def _in_one_run(dates: list[datetime.date | None]) -> list[datetime.date | None]:
    """Move two-digit years by centuries, so that the dates do not jump."""
    years = np.unwrap([date.year for date in filter(None, dates)], period=100).astype(int)
    moved = iter(years - 100 * (years.max(initial=0) >= 2000 + _PIVOT + 20))
    return [
        date and _date({"year": str(next(moved)), "month": date.month, "day": date.day})
        for date in dates
    ]


def _find_order(texts: list[str], name: str) -> tuple[str, list[str]]:
    """Return the order of day and month that alone gives real dates, or else evenly spaced ones."""
    readings = {order: [read_date(text, order) for text in texts] for order in ("dmy", "mdy")}
    fewest = min(dates.count(None) for dates in readings.values())
    possible = [order for order, dates in readings.items() if dates.count(None) == fewest]
    if len(possible) == 1 or fewest or readings["dmy"] == readings["mdy"]:
        return possible[0], []
    days = {order: np.array(readings[order], "datetime64[D]") for order in possible}
    even = [order for order in possible if Calendar.of(days[order]).is_even()]
    doubt = f"the dates in {name}, such as {texts[0]!r}, could have the day or the month first"
    if len(even) != 1:
        raise InputError(f"{doubt}. Say which with --date-order dmy or --date-order mdy")
    note = f"T{doubt[1:]}. Only {even[0]} spaces them evenly; --date-order overrides that."
    return even[0], [note]


def _within_years(matches: list[Any]) -> list[datetime.date | None]:
    """Read dates such as 1979:3 and 1979.3, which count seasons, and 1979.50, a share of a year."""
    years, digits = [match[1] for match in matches], [match[3] or "0" for match in matches]
    twelfths = np.array([float(f"0.{x}") for x in digits]) * 12
    decimals = all(match[2] != ":" for match in matches)
    if decimals and np.allclose(twelfths, twelfths.round(), 0, 0.07):
        months = twelfths.round().astype(int) + 1
    else:
        months = np.array([min(int(x), 99) for x in digits])
        # As a number, October's 1979.10 has lost its zero.
        for i in (i for i, x in enumerate(digits) if x == "1"):
            neighbours = range(max(i - 1, 0), min(i + 2, len(years)))
            near = {int(digits[j]) for j in neighbours if years[j] == years[i]}
            months[i] = 10 if near & {9, 11} else 1
        if np.mean(months > 4) < 0.1:
            months = (months - 1) * (3 if months.max() > 2 else 6) + 1
    pairs = zip(years, months, strict=True)
    return [_date({"year": year, "month": month}) for year, month in pairs]
