"""Which of a table's lines hold data, as against titles, notes and totals."""

import re
from collections.abc import Callable

from jaxts._data.cells import is_missing, is_number
from jaxts._data.names import as_label, is_total
from jaxts._data.sheet.header import is_metadata_label, names_dates
from jaxts._data.sheet.rows import HEAD, Row, is_value
from jaxts._data.time_axis.dates import is_date
from jaxts._data.time_axis.parts import year_in

_TITLES = 10


def find_body(lines: list[Row]) -> tuple[int, int]:
    """Return where the rows of data start and stop. They begin as the rows in the middle do."""
    middle = [row.cells for row in lines[len(lines) // 2 :][:HEAD] if not row.is_comment]
    starts = [next((j for j, x in enumerate(cells) if is_value(x)), None) for cells in middle]
    if not (known := [j for j in starts if j is not None]):
        return 1, len(lines)
    key = max(sorted(set(known)), key=known.count)
    length = max(len(cells) for cells, start in zip(middle, starts, strict=True) if start == key)

    def is_data(row: Row) -> bool:
        return _is_data(row, key, length)

    start = _first_row(lines, is_data, key)
    stop = next((i for i in range(len(lines), 0, -1) if is_data(lines[i - 1])), len(lines))
    while stop - start > 2 and _is_total(lines[stop - 1], lines[stop - 2], key):
        stop -= 1
    return start, stop


def _is_data(row: Row, key: int, length: int) -> bool:
    """Return whether a row is like those of ``length`` cells whose first value is at ``key``."""
    cells = [cell for cell in row.cells[: key + HEAD] if cell != ""]
    lead = row.cells[key] if key < len(row.cells) else ""
    # Some grids of climate data have their span above them, and their missing code below.
    if row.is_comment or (len(row.cells) < 3 and length > 12 and not is_date(lead)):
        return False
    if lead != "" and is_missing(lead):
        is_labelled = key > 0 and row.lead != ""
        return is_labelled or any(map(is_value, cells)) or all(map(is_missing, cells))
    if is_value(lead):
        return True
    # A mistyped date or a missing one must be refused, and not be taken for a title or a total.
    dated = lead == "" or re.match(r"\W*\d", str(lead))
    numbers = sum(map(is_number, cells))
    return bool(dated and numbers and numbers >= len(cells) - key - (lead != ""))


def _first_row(lines: list[Row], is_data: Callable[[Row], bool], key: int) -> int:
    """Return the first row of data, passing over any line above it that only looks like one."""

    def next_from(place: int) -> int:
        return next((i for i in range(place, len(lines)) if is_data(lines[i])), place)

    start = next_from(0)
    # A title such as "2024-01-05", or "Updated, 2024-01-05" above labels, has a header after it.
    for i in range(start + 1, min(start + 1 + _TITLES, HEAD, len(lines))):
        if not is_data(row := lines[i]) and names_dates(row) and row.width > 1:
            if all(one.width < (3 if key else 2) for one in lines[:i] if is_data(one)):
                start = next_from(i + 1)
            break
    while start < min(len(lines) - 2, HEAD) and is_metadata_label(label := lines[start].lead):
        if any(row.lead == label for row in lines[start + 1 : start + HEAD]):
            break
        start = next_from(start + 1)
    return 1 if start == 0 and len(lines) > 2 and _are_names(lines[0], lines[1]) else start


def _are_names(row: Row, below: Row) -> bool:
    """Return whether a first row of numbers names the series: by years, or as pandas does."""
    names = list(map(as_label, row.cells[:HEAD]))
    if len(names) > 1 and names == ["", *map(str, range(len(names) - 1))]:
        return below.lead != ""
    are_years = len(set(names)) > 1 and all(map(year_in, names))
    return are_years and not any(map(year_in, below.cells[:HEAD]))


def without_last_words(body: list[Row], width: int) -> tuple[list[Row], list[str]]:
    """Drop words such as Provisional, which some lines of aligned columns have at their ends."""
    longer = [
        row
        for row in body
        if row.width > width and all(str(x).isalpha() for x in row.cells[width:])
    ]
    if not 0 < len(longer) < len(body) / 2:
        return body, []
    cut = {row.number: Row(row.number, row.cells[:width]) for row in longer}
    word, line = longer[0].cells[-1], longer[0].number
    note = f"Dropped words after the last column, such as {word!r} in line {line}."
    note += " If they are more than flags, give --flags refuse."
    return [cut.get(row.number, row) for row in body], [note]


def _is_total(row: Row, before: Row, key: int) -> bool:
    """Return whether a last row has no date, and a label such as Total that is new."""
    pairs = zip(row.cells[:key], before.cells, strict=False)
    years = (all(map(year_in, pair)) for pair in zip(row.cells[:HEAD], before.cells, strict=False))
    has_date = any(map(is_date, row.cells[:HEAD])) or any(years)
    return not has_date and any(is_total(own) and not is_total(above) for own, above in pairs)


def without_repeats(rows: list[Row], above: list[Row]) -> tuple[list[Row], list[Row]]:
    """Part the rows of data from the comments among them, and from repeats of the lines above."""
    body, skipped = list[Row](), list[Row]()
    leads, known = {row.lead for row in above}, {tuple(row.cells) for row in above}
    for row in rows:
        is_repeat = row.lead in leads and tuple(row.cells) in known
        (skipped if is_repeat or row.is_comment else body).append(row)
    return body, skipped
