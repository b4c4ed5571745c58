"""A grid with a row for each year and a column for each season, which holds one series."""

import re

import numpy as np
import pandas as pd

from jaxts._data.cells import is_missing, is_text
from jaxts._data.names import as_label, date_part, listing
from jaxts._data.options import ReadOptions
from jaxts._data.sheet.frame import Sheet
from jaxts._data.time_axis.parts import year_in
from jaxts._data.time_axis.seasons import Season, read_season, settle_lengths
from jaxts._errors import InputError

_MOST_COLUMNS = 60
_SAY_WHICH = "Say which with --layout grid or --layout columns"


def unfold_grid(sheet: Sheet, options: ReadOptions, needs_several: bool = False) -> Sheet:
    """Return a grid as one column of dates and one of values. Any other table stays as it is.

    So does a grid of one series, if the caller ``needs_several``: its seasons are then the series.
    """
    frame, is_asked = sheet.frame, options.layout == "grid"
    if options.layout == "columns" or not 2 < frame.shape[1] + 1 <= _MOST_COLUMNS:
        return _no_grid(sheet, is_asked)
    if not isinstance(frame.index, pd.RangeIndex) and all(map(year_in, frame.index)):
        frame = frame.reset_index(allow_duplicates=True)
    year = next((j for j in range(frame.shape[1]) if _has_years(frame, j)), None)
    if year is None or not (places := _season_places(frame, year, options)):
        return _no_grid(sheet, is_asked)

    frame = frame[[not is_missing(cell) for cell in frame.iloc[:, year]]]
    letter, names = {12: "M", 4: "Q", 2: "H"}[len(places)], list(map(as_label, frame.columns))
    years = [year_in(cell) for cell in frame.iloc[:, year]]
    order = (
        np.argsort(np.array(years), kind="stable") if len(set(years)) == len(years) else slice(None)
    )
    dates = [f"{x}{letter}{i + 1}" for x in np.array(years)[order] for i in range(len(places))]
    others = [j for j in range(len(names)) if j != year and j not in places]
    keys = [j for j in others if j < min(places) and len(set(years)) < len(years)]
    if needs_several and not keys and not is_asked:
        return sheet
    unfolded = frame.iloc[order, keys].iloc[np.arange(len(frame)).repeat(len(places))]
    unfolded = unfolded.reset_index(drop=True)
    unfolded.insert(len(keys), "date", dates, allow_duplicates=True)
    values = frame.iloc[order, places].to_numpy().ravel()
    unfolded.insert(len(keys) + 1, "value", pd.Series(values, dtype=values.dtype), True)
    unused = [
        names[j] for j in others if j not in keys and not is_text(frame.iloc[:, j].to_numpy())
    ]
    left = f", without {listing(unused)}" if any(unused) else ""
    note = f"Read the years by seasons as one series{left}. --layout columns keeps them apart."
    return sheet._replace(frame=unfolded, notes=[*sheet.notes, note], is_padded=True)


def _no_grid(sheet: Sheet, is_asked: bool) -> Sheet:
    if is_asked:
        raise InputError("layout grid needs a column of years, and 2, 4 or 12 columns of seasons")
    return sheet


def _has_years(frame: pd.DataFrame, place: int) -> bool:
    years = (year_in(cell) for cell in frame.iloc[:, place] if not is_missing(cell))
    is_season = place and not date_part(name := frame.columns[place]) and read_season(name)
    return bool(next(years, None)) and all(years) and not is_season


def _season_places(frame: pd.DataFrame, year: int, options: ReadOptions) -> list[int]:
    """Return the columns that make up a year, in order, or none."""
    later, is_asked = list(range(year + 1, frame.shape[1])), options.layout == "grid"
    if isinstance(frame.columns, pd.RangeIndex):  # The table has no header.
        if not is_asked and len(later) in (12, 13):
            raise InputError(f"the columns could be months, or annual series. {_SAY_WHICH}")
        return next((later[:x] for x in (12, 4, 2) if is_asked and len(later) >= x), [])
    names = {j: as_label(name) for j, name in enumerate(frame.columns) if j != year}
    found = [read_season(name) for name in names.values()]
    seasons = dict(zip(names, settle_lengths(found), strict=True))
    for months in (1, 3, 6) if is_asked else (1, 3):
        places = [j for j, one in seasons.items() if one and one.months == months]
        wanted = [Season(months, i + 1) for i in range(12 // months)]
        if sorted(filter(None, map(seasons.get, places))) != wanted:
            continue
        in_order = sorted(places, key=lambda j: seasons[j] or wanted[0])
        # Q1 to Q4 beside Q5 are not quarters.
        following = re.sub(r"\d+$", lambda last: str(int(last[0]) + 1), names[in_order[-1]])
        if not is_asked and following in set(names.values()) - {names[in_order[-1]], "M13"}:
            return []
        if not is_asked and months == 3 and names[places[0]].isdecimal():
            raise InputError(f"the columns could be quarters, or annual series. {_SAY_WHICH}")
        is_fiscal = any(places == in_order[i:] + in_order[:i] for i in range(1, len(places)))
        if is_fiscal and not options.start:
            raise InputError(
                f"the years begin with {names[places[0]]}, so their dates are unknown. Give the "
                "first one's with --start, or give --layout columns"
            )
        return places if is_fiscal else in_order
    return [] if not is_asked or len(later) not in (2, 4, 12) else later
