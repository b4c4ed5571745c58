"""Telling a sheet's table from a second one or a legend below it."""

import itertools
from collections.abc import Iterator

from jaxts._data.cells import is_missing, is_number
from jaxts._data.names import date_part
from jaxts._data.sheet.across import dates_across
from jaxts._data.sheet.rows import HEAD, Row, is_value

# A block with fewer numbers than this is taken for a part of the titles, if a larger one follows.
_FEWEST_NUMBERS = 11


def main_table(rows: list[Row]) -> tuple[range, list[str]]:
    """Return the places of the first table with its titles, and a note if others follow."""
    starts = [0, *_further_tables(rows), len(rows)]
    blocks = [range(start, stop) for start, stop in itertools.pairwise(starts)]

    def size(block: range) -> int:
        cells = (cell for i in block[: HEAD * HEAD] for cell in rows[i].cells[:HEAD])
        return len(list(itertools.islice(filter(is_number, cells), _FEWEST_NUMBERS)))

    chosen = max(blocks, key=size) if len(blocks) > 1 else blocks[0]
    notes = []
    if chosen.stop < len(rows):
        line = rows[chosen.stop].number
        notes.append(f"Left out a legend or a table from line {line}. --lines {line}.. reads it.")
    return range(chosen.stop) if chosen is blocks[0] else chosen, notes


def _further_tables(rows: list[Row]) -> Iterator[int]:
    """Yield the place at which each table after the first begins."""
    last, first, between = None, 0, list[int]()
    seen = set[tuple]()
    for i, row in enumerate(rows):
        if last is not None and not between and _has_digits(row):
            last = i
        elif row.is_blank or row.is_comment or not any(map(is_value, row.cells[:HEAD])):
            between.append(i)
        else:
            if last is not None and between:
                seen.update(map(_start_of, rows[first : last + 1]))
                if _starts_anew(rows[last], [rows[j] for j in between], row, seen):
                    yield next((j for j in between if not rows[j].is_blank), i)
                    seen.clear()
                first = between[0]
            last, between = i, []


def _start_of(row: Row) -> tuple:
    """Return a row's cells up to its first value, which tell one line of a table from another."""
    cells = row.cells[:HEAD]
    return tuple(cells[: next((j + 1 for j, x in enumerate(cells) if is_value(x)), HEAD)])


def _has_digits(row: Row) -> bool:
    """Return quickly whether a row that follows one of data is likely to be data too."""
    return any(x[-1:].isdigit() and not x[:1].isalpha() for x in map(str, row.cells[:3]))


def _starts_anew(before: Row, between: list[Row], row: Row, seen: set[tuple]) -> bool:
    """Return whether a row with values belongs to another table than the one ``before`` it."""
    texts = [one for one in between if not one.is_blank and not one.is_comment]
    headers = [one for one in texts if sum(not is_missing(x) for x in one.cells[:HEAD]) > 1]
    has_gap = any(one.is_blank for one in between)
    is_set_off = has_gap or len(texts) > len(headers)
    if is_set_off and dates_across(row.cells):
        return True
    places = [j for j, cell in enumerate(before.cells[:HEAD]) if is_value(cell)]
    cells = [row.cells[j] for j in places if j < len(row.cells)]
    if is_set_off and 2 * sum(is_value(x) or is_missing(x) for x in cells) <= len(places):
        return bool(texts) or len(places) > 1
    if not headers or not (is_set_off or any(map(date_part, headers[-1].cells[:HEAD]))):
        return False
    # What merely comes again on a new page has new dates after it.
    return _start_of(row) in seen or any(_start_of(one) not in seen for one in texts)
