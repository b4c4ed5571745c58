"""Dates that come in parts: a year and a season in two columns, or a year that is written once."""

import collections
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jaxts._data.cells import Columns, is_missing, whole_numbers
from jaxts._data.names import as_label, date_part, is_unit_name
from jaxts._data.time_axis.dates import plain_text, year_and_season
from jaxts._data.time_axis.seasons import WHOLE_YEAR, Season, read_season, settle_lengths
from jaxts._errors import InputError

_LETTERS = {1: "M", 3: "Q", 6: "H"}
_NAMED_LENGTHS = {"month": 1, "quarter": 3}
# Columns without a name for dates are looked at only so far in, and so far down.
_FIRST_COLUMNS, _LABEL_COLUMNS, _SAMPLE = 6, 20, 400

Seasons = list[Season | None]


class Joined(NamedTuple):
    places: list[int]
    """The columns that were joined."""
    cells: list[Any]


def join_parts(columns: Columns) -> Joined | None:
    """Return whole dates, if a column of years has one of seasons, or of months and days."""
    parts = [date_part(name) for name, _ in columns]
    named = [i for part in ("month", "quarter", "time") for i in _places(parts, part)]
    for year in [*_places(parts, "year")[:1], *range(min(len(parts), _FIRST_COLUMNS))]:
        if not _holds_years(columns[year][1], parts[year] == "year"):
            continue
        others = range(min(len(columns), _LABEL_COLUMNS))
        texts = [i for i in others if str(columns[i][1][0])[:1].isalpha()]
        for place in dict.fromkeys([*named[:3], year + 1, year - 1, *texts]):
            if not 0 <= place < len(columns) or place == year or is_unit_name(columns[place][0]):
                continue
            if seasons := _seasons_in(columns[place][1], parts[place], columns[year][1]):
                return _with_days(_joined(columns, year, place, seasons), columns, parts)
        if counted := _by_week_or_day(columns, parts, year):
            return counted
    return None


def with_years_filled(cells: list[Any]) -> list[Any]:
    """Complete a column such as 1979 Q1, Q2, Q3, or one in which a year heads its seasons."""
    words = (x for x in cells[:_SAMPLE] if isinstance(x, str) and not re.search(r"\d{4}|^\d+$", x))
    if all(read_season(word) in (None, WHOLE_YEAR) for word in words):
        return cells
    years: list[int | None] = []
    seasons: Seasons = []
    for cell in cells:
        year = year_in(cell)
        found = (year, WHOLE_YEAR) if year else year_and_season(plain_text(cell))
        years.append(found[0] if found else None)
        seasons.append(found[1] if found else read_season(cell))
    return _spelt(years, settle_lengths(seasons), cells) if any(years) else cells


def year_in(cell: Any) -> int | None:
    text = as_label(cell).removesuffix(".0")
    return int(text) if re.fullmatch(r"[12]\d{3}", text, re.ASCII) else None


def _places(parts: list[str | None], wanted: str) -> list[int]:
    return [i for i, part in enumerate(parts) if part == wanted]


def _holds_years(cells: np.ndarray, is_named: bool) -> bool:
    shown = [year_in(cell) for cell in cells[:_SAMPLE] if not is_missing(cell)]
    if is_named or not shown or None in shown:
        return is_named and any(shown)
    steps = np.abs(np.diff(np.array(shown)))
    has_blanks = len(shown) < min(len(cells), _SAMPLE)
    return bool(np.sum(steps <= 1) >= 0.5 * len(steps) and (has_blanks or 0 in steps))


def _seasons_in(cells: np.ndarray, part: str | None, years: np.ndarray) -> Seasons:
    """Return each row's season, or none if the column holds something else."""

    def read(some: np.ndarray) -> Seasons:
        codes, distinct = pd.factorize(pd.Series(some, dtype=object), use_na_sentinel=False)
        found = [WHOLE_YEAR if is_missing(x) else read_season(x) for x in distinct]
        return [found[code] for code in codes]

    sample = read(cells[:_SAMPLE])
    seasons = [one for one in sample if one and one != WHOLE_YEAR]
    if not seasons or 2 * sample.count(None) > len(sample):
        return []
    length = _NAMED_LENGTHS.get(part or "")
    if not length and not all(one.months for one in seasons):
        has_repeats = len(pd.unique(years[:_SAMPLE])) <= len(sample) / 1.5
        if None in sample or not has_repeats or not _come_in_turn(seasons):
            return []
    found = settle_lengths([x and x._replace(months=x.months or length) for x in read(cells)])
    # Series called M1, M2 and M3 do not fill a year.
    months = sum(one.months or 0 for one in set(found) if one and one != WHOLE_YEAR)
    return found if part or months >= 12 else []


def _come_in_turn(seasons: list[Season]) -> bool:
    """Return whether they count up or down and start again, as the names of series would not."""
    numbers = np.array([one.number for one in seasons])
    steps = np.abs(np.diff(numbers))
    counts = np.isin(steps[steps > 0], (1, numbers.max() - 1))
    return bool(counts.any() and counts.mean() > 0.8 and numbers.max() in (2, 4, 12))


def _by_week_or_day(columns: Columns, parts: list[str | None], year: int) -> Joined | None:
    """Return whole dates, if a column counts the weeks or the days of each year."""
    years = whole_numbers(columns[year][1])
    for place in [*_places(parts, "day of year"), *_places(parts, "week")]:
        numbers = whole_numbers(columns[place][1])
        if years is None or numbers is None or max(years.max(), np.abs(numbers).max()) > 3000:
            continue
        if parts[place] == "week":
            return Joined([year, place], [f"{x}w{y}" for x, y in zip(years, numbers, strict=True)])
        days = (years - 1970).astype("datetime64[Y]") + (numbers - 1).astype("timedelta64[D]")
        return Joined([year, place], days.astype(str).tolist())
    return None


def _joined(columns: Columns, year: int, place: int, seasons: Seasons) -> Joined:
    shown = columns[year][1]
    cells = [f"{as_label(a)} {as_label(b)}" for a, b in zip(shown, columns[place][1], strict=True)]
    years = list(map(year_in, shown))
    for row in (i for i, one in enumerate(years) if not one and not is_missing(shown[i])):
        seasons[row] = None
    return Joined([year, place], _spelt(years, seasons, cells))


def _with_days(found: Joined, columns: Columns, parts: list[str | None]) -> Joined:
    """Add any columns of days and of hours, which count only if a month comes more than once."""
    after = found.places[-1] + 1
    beside = [after] if after < len(columns) and not columns[after][0] else []
    finer = {"{}-{}": _places(parts, "day") or beside, "{} {}:00": _places(parts, "hour")}
    for spelling, places in finer.items():
        numbers = whole_numbers(columns[places[0]][1]) if places else None
        if numbers is None or numbers.max() > 31 or len(set(found.cells)) == len(numbers):
            break
        pairs = zip(found.cells, numbers, strict=True)
        cells = [spelling.format(cell.replace("M", "-"), number) for cell, number in pairs]
        found = Joined([*found.places, places[0]], cells)
    return found


def _spelt(years: list[int | None], seasons: Seasons, cells: list[Any]) -> list[Any]:
    """Return a date for each row. A row with no season keeps its cell, and is refused later."""

    def spell(year: int | None, season: Season | None, cell: Any) -> Any:
        if season is None or season == WHOLE_YEAR:
            return cell if season is None else str(year)
        return f"{year}{_LETTERS[season.months or 1]}{season.number}"

    return list(map(spell, _filled(years, seasons) if None in years else years, seasons, cells))


def _filled(years: list[int | None], seasons: Seasons) -> list[int | None]:
    """Give each row the year that is written somewhere in its run of seasons."""
    lengths = collections.Counter(x.months for x in seasons if x and x != WHOLE_YEAR)
    usual = max(lengths, key=lengths.__getitem__, default=None)
    numbers = {i: x.number for i, x in enumerate(seasons) if x and x.months == usual}
    steps = np.diff(list(numbers.values()))
    direction = -1 if np.sum(steps == -1) > np.sum(steps == 1) else 1
    runs: list[list[int]] = [[]]
    shown: list[int | None] = [None]
    last = None
    for row, year in enumerate(years):
        wraps = row in numbers and last is not None and (numbers[row] - last) * direction < 0
        if wraps or (year and shown[-1] not in (None, year)):
            runs.append([])
            shown.append(None)
            last = None
        runs[-1].append(row)
        shown[-1], last = year or shown[-1], numbers.get(row, last)
    # Only a part of a year at either end can do without its number.
    for end, inner, step in (0, 1, -direction), (-1, -2, direction):
        if len(shown) > 1 and not shown[end] and (neighbour := shown[inner]):
            shown[end] = neighbour + step
    for run in (run for run, year in zip(runs, shown, strict=True) if not year):
        raise InputError(f"the seasons from data row {run[0] + 1} on have no year. Write it in")
    return [year for run, year in zip(runs, shown, strict=True) for _ in run]
