"""The names of a table's columns, from the lines above its data."""

import re
from collections.abc import Sequence
from typing import Any

from jaxts._data.names import as_label, date_part, key_of
from jaxts._data.sheet.rows import HEAD, Row, is_value

_ABOUT_SERIES = re.compile(
    r"(pre ?)?units?|(.* )?(id|cdid|code|type|start|end|date|month|update|release|notes?)|"
    r"multiplier|unit multiplier|source|frequency|decimals|currency|ticker|transform.*|factors|"
    r"no\. obs|"
    r"einheit|dimension|stand.*|quelle|unite|unidad|unita|eenheid"
)
_UNIT = re.compile(
    r"[%=]|^[(\[].*[)\]]$|"
    r"\b(in|per ?cent|prozent|index|[mb]illions?|thousands?|mio|mrd|bn|eur|usd)\b",
    re.IGNORECASE,
)


def find_header(above: Sequence[Row], body: Sequence[Row], is_spaced: bool) -> Row | None:
    """Return the line that names the columns, with its names made distinct by its neighbours.

    That is the line that names a date column, or else the lowest of the fullest. A line that only
    describes the series loses to one that names them, and of many the first is their title.
    """
    width = max(row.width for row in body[:HEAD])
    length = max(len(row.cells) for row in body[:HEAD])
    start = min(next((j for j, x in enumerate(row.cells) if x != ""), width) for row in body[:HEAD])
    lines = [row for row in above[-HEAD:] if not row.is_comment]
    comments = [_uncommented(row) for row in above[-HEAD:] if row.is_comment]
    last = [row for row in comments if any(re.search(r"\w", str(x)) for x in row.cells)]
    lines += [row for row in last[-1:] if width <= len(row.cells) <= length]
    if is_spaced:  # Any sentence splits into cells there.
        fitting = [row for row in lines if length - 1 <= len(row.cells) <= length]
        lines = fitting or [row for row in lines[-1:] if any(map(date_part, row.cells))]

    def merit(row: Row) -> tuple[bool, int, bool]:
        cells = row.cells[:width]
        names = [x for x in cells[min(start + 1, width - 1) :] if x != ""]
        describes = _describes(row, start, names[:HEAD])
        is_dated = names_dates(row) and row.width >= width and not all(map(is_value, names[:HEAD]))
        return is_dated, len(names), not describes

    merits = list(map(merit, lines))
    if not lines or not (best := max(merits))[1]:
        return None
    tied = [row for row, own in zip(lines, merits, strict=True) if own == best]
    header = tied[0] if not best[0] and (len(tied) > 2 or not best[2]) else tied[-1]
    names = list(map(as_label, header.cells))
    for row in (row for row in lines if row.number > header.number and len(row.cells) > start):
        if date_part(row.cells[start]) and row.width == start + 1 and start < len(names):
            names[start] = row.cells[start]
    return Row(header.number, _made_distinct(names, header, lines, start))


def names_dates(row: Row) -> bool:
    """Return whether a line names a column of dates. "Frequency, Quarter" does not."""
    parts = set(filter(None, map(date_part, row.cells[:HEAD])))
    return bool(parts & {"date", "time"} if is_metadata_label(row.lead) else parts)


def is_metadata_label(cell: Any) -> bool:
    """Return whether a line that starts with this cell says something about each series."""
    return not date_part(cell) and bool(_ABOUT_SERIES.fullmatch(key_of(cell)))


def _uncommented(row: Row) -> Row:
    first = str(row.lead).lstrip("# ")
    return Row(row.number, [first, *row.cells[1:]] if first else list(row.cells[1:]))


def _describes(row: Row, start: int, names: list[Any]) -> bool:
    """Return whether a line gives the series' units, codes or the like."""
    is_labelled = start < len(row.cells) and is_metadata_label(row.cells[start])
    return is_labelled or all(is_value(x) or _UNIT.search(str(x)[:100]) for x in names)


def _made_distinct(names: list[str], header: Row, lines: list[Row], start: int) -> list[str]:
    """Join names that repeat with those in the line above or below, where merged cells are."""
    places = [j for j, name in enumerate(names) if name and j > start]
    if len({names[j] for j in places}) == len(places):
        return names
    for row in (row for row in lines if abs(row.number - header.number) == 1):
        joined, other = list(names), ""
        for j in range(start + 1, len(names)):
            other = (as_label(row.cells[j]) if j < len(row.cells) else "") or other
            parts = (other, names[j]) if row.number < header.number else (names[j], other)
            joined[j] = ", ".join(filter(None, parts)) if names[j] else ""
        if len({joined[j] for j in places}) == len(places):
            return joined
    return names
