"""Reading a column of dates. Some spellings mean something only beside the rest of it."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.calendar import Calendar
from jaxts._data.options import ReadOptions
from jaxts._data.time_axis import dates
from jaxts._data.time_axis.clock import read_times
from jaxts._data.time_axis.dates import Period, period_of, plain_text, read_date
from jaxts._data.time_axis.timeline import Timeline
from jaxts._errors import InputError
from jaxts._words import counted

_SHORT_YEAR = re.compile(r"[^:]*(\d[-/. ]|[^\W\d][-.' ]*)\d\d( .*)?")
_FREQUENCIES = {0: "daily", 1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "annual"}
# Fewer rows of a finer frequency than this may be typing errors.
_FEWEST_ROWS = 6

Periods = list[Period | None]


def read_calendar(cells: Sequence[Any], name: str, options: ReadOptions) -> Timeline:
    """Return the calendar of a date column, and a note on any choice that was made."""
    codes, distinct = pd.factorize(pd.Series(cells, dtype=object), use_na_sentinel=False)
    texts, notes = list(map(plain_text, distinct)), list[str]()
    numbered = [dates.YEAR_AND_NUMBER.fullmatch(text) for text in texts]
    if all(numbered) and any(match and int(match[3] or 0) for match in numbered):
        periods, codes = _within_years([numbered[code] for code in codes]), np.arange(len(codes))
    else:
        periods, notes = _read_distinct(list(distinct), texts, name, options.date_order)
    if None in periods:
        row = int(np.flatnonzero(codes == periods.index(None))[0])
        raise InputError(
            f"cannot read {str(cells[row])[:60]!r} in data row {row + 1} of {name} as a date. "
            f"{dates.EXAMPLES}, or give --date-column"
        )
    ordinals, lengths = np.array([(x.day.toordinal(), x.months) for x in periods if x]).T
    days = (ordinals - datetime.date(1970, 1, 1).toordinal()).astype("datetime64[D]")
    if not lengths.any() and (timed := read_times(list(distinct), days, codes, options)):
        return timed._replace(notes=notes + timed.notes)
    kept, chosen = _one_frequency(days, lengths, name, options.frequency)
    rows = np.flatnonzero(kept[codes])
    return Timeline(Calendar.of(days[codes[rows]]), rows, notes + chosen)


def _read_distinct(
    cells: list[Any], texts: list[str], name: str, order: str | None
) -> tuple[Periods, list[str]]:
    if all(map(dates.read_week, texts)) and (weeks := _stata_weeks(texts)):
        return weeks, []
    if len(texts) > 1 and all(map(dates.read_split_year, texts)):
        note = f"Years such as {texts[0]} are dated by their first part. --start overrides that."
        return [period_of(int(text[:4]), 1, months=12) for text in texts], [note]
    notes = list[str]()
    if not order and (three := next(filter(None, map(dates.THREE_NUMBERS.fullmatch, texts)), None)):
        order, notes = ("dmy", []) if three[2] == "." else _find_order(texts, name)
    periods = [read_date(cell, order) for cell in cells]
    # Several numerals above four show that they all count months.
    unread = (text for text, period in zip(texts, periods, strict=True) if period is None)
    if sum(bool((x := dates.year_and_season(text)) and not x[1].months) for text in unread) > 1:
        periods = [read_date(cell, order, numerals=1) for cell in cells]
    if all(not re.search(r"\d{4}", x) and _SHORT_YEAR.fullmatch(x) for x in texts):
        periods = _in_one_run(periods)
        day = periods[0] and periods[0].day
        notes = [*notes, f"The years have two digits, and {texts[0]} was read as {day}."]
    return periods, notes


def _one_frequency(
    days: np.ndarray, lengths: np.ndarray, name: str, wanted: str | None
) -> tuple[np.ndarray, list[str]]:
    """Return which dates to keep, where years, quarters and months share a column."""
    kinds, counts = np.unique(lengths, return_counts=True)
    names, whole = [_FREQUENCIES[kind] for kind in kinds], Calendar.of(days)
    # A spreadsheet may have turned some months into their first days.
    is_respelt = kinds[0] == 0 and len(np.unique(days)) == len(days) and whole.is_even()
    is_one = len(kinds) == 1 or (len(kinds) == 2 and is_respelt)
    if is_one and wanted in (None, whole.frequency, names[0]):
        return np.ones(len(days), bool), []
    found = " and ".join([whole.frequency] if is_one else names)
    if wanted and (is_one or wanted not in names):
        raise InputError(f"the dates in {name} are {found}; got frequency {wanted!r}")
    if not wanted and counts[0] < min(_FEWEST_ROWS, counts.max()):
        raise InputError(f"the dates in {name} are {found}. Mend them, or pick with --frequency")
    kept = lengths == kinds[names.index(wanted) if wanted else 0]
    return kept, [
        f"The dates are {found}. Read the {wanted or names[0]} ones, and left out "
        f"{counted(int(np.sum(~kept)), 'other')}; --frequency picks those."
    ]


def _stata_weeks(texts: list[str]) -> Periods | None:
    """Read weeks such as 1979w3, of which a year has 52, unless they are those of ISO 8601."""
    weeks = list(filter(None, map(dates.read_week, texts)))
    if "-" in texts[0] or not all(year and 0 < week <= 52 for year, week in weeks):
        return None
    starts = (datetime.date(year, 1, 1) + datetime.timedelta(7 * week - 7) for year, week in weeks)
    return [Period(day, 0) for day in starts]


def _in_one_run(periods: Periods) -> Periods:
    """Move two-digit years by centuries, so that the dates do not jump."""
    years = np.unwrap([one.day.year for one in periods if one], period=100).astype(int)
    moved = iter(years - 100 * (years.max(initial=0) >= 2000 + dates.PIVOT + 20))
    return [x and period_of(int(next(moved)), x.day.month, x.day.day, x.months) for x in periods]


def _find_order(texts: list[str], name: str) -> tuple[str, list[str]]:
    """Return the order of day and month that alone gives real dates, or else evenly spaced ones."""
    readings = {order: [read_date(text, order) for text in texts] for order in ("dmy", "mdy")}
    fewest = min(periods.count(None) for periods in readings.values())
    possible = [order for order, periods in readings.items() if periods.count(None) == fewest]
    if len(possible) == 1 or fewest or readings["dmy"] == readings["mdy"]:
        return possible[0], []
    days = {x: np.array([one.day for one in readings[x] if one], "datetime64[D]") for x in possible}
    even = [order for order in possible if Calendar.of(days[order]).is_even()]
    if len(even) > 1 and len(np.unique(days["dmy"])) < len(texts) / 2:  # A day has many times.
        even = [order for order in even if Calendar.of(days[order]).unit in ("day", "weekday")]
    doubt = f"the dates in {name}, such as {texts[0]!r}, could have the day or the month first"
    if len(even) != 1:
        raise InputError(f"{doubt}. Say which with --date-order dmy or --date-order mdy")
    note = f"T{doubt[1:]}. Only {even[0]} spaces them evenly; --date-order overrides that."
    return even[0], [note]


def _within_years(matches: list[Any]) -> Periods:
    """Read dates such as 1979:3 and 1979.3, which count seasons, and 1979.50, a share of a year."""
    years, digits = [match[1] for match in matches], [match[3] or "0" for match in matches]
    twelfths = np.array([float(f"0.{x}") for x in digits]) * 12
    decimals = all(match[2] != ":" for match in matches)
    if decimals and np.allclose(twelfths, twelfths.round(), 0, 0.07):
        months = twelfths.round().astype(int) + 1
    elif decimals and min(map(len, digits)) > 2 and np.allclose(twelfths % 1, 0.5, 0, 0.07):
        months = twelfths.astype(int) + 1  # These are the middles of the months.
    else:
        months = np.array([min(int(x), 99) for x in digits])
        # As a number, October's 1979.10 has lost its zero.
        for i in (i for i, x in enumerate(digits) if x == "1"):
            neighbours = range(max(i - 1, 0), min(i + 2, len(years)))
            near = {int(digits[j]) for j in neighbours if years[j] == years[i]}
            months[i] = 10 if near & {9, 11} else 1
        if np.mean(months > 4) < 0.1:
            months = (months - 1) * (3 if months.max() > 2 else 6) + 1
    pairs = zip(years, months.tolist(), strict=True)
    return [period_of(int(year), month, months=1) for year, month in pairs]
