"""Finding the table in a sheet: its header, the lines above and below it, and which way it runs."""

import re

import pandas as pd

from jaxts._data.cells import is_missing, is_number
from jaxts._data.names import is_total
from jaxts._data.options import ReadOptions, require_size
from jaxts._data.sheet.across import read_dated_rows, read_undated_rows
from jaxts._data.sheet.blocks import main_table
from jaxts._data.sheet.frame import Sheet
from jaxts._data.sheet.header import find_header, is_metadata_label, names_dates
from jaxts._data.sheet.rows import HEAD, Row, as_array, is_value, skipped_note
from jaxts._data.sheet.wide import wide_frame
from jaxts._data.time_axis.dates import is_date
from jaxts._data.time_axis.parts import year_in
from jaxts._errors import InputError
from jaxts._words import counted

_ACROSS = "Time runs across, so each row was read as a series. --layout columns reads it down."


def arrange(rows: list[Row], name: str, separator: str | None, options: ReadOptions) -> Sheet:
    """Return the table's cells with time running down, and notes on the lines left out."""
    first, last = options.lines or (None, None)
    chosen = [row for row in rows if (first or 1) <= row.number <= (last or row.number)]
    if all(row.is_blank for row in chosen):
        raise InputError(f"{name} is empty{' in those lines' if options.lines else ''}")
    require_size(len(chosen), max(len(row.cells) for row in chosen))
    block, notes = (range(len(chosen)), []) if last else main_table(chosen)
    filled = [i for i in block if not chosen[i].is_blank]
    lines = [chosen[i] for i in filled]

    if options.layout != "columns" and (across := read_dated_rows(lines)):
        (frame, skipped), notes = across, [_ACROSS, *notes]
    else:
        start, stop = _body(lines)
        if start >= stop:
            raise InputError(f"{name} has no values")
        header = find_header(lines[:start], lines[start : start + HEAD], separator == " ")
        body, skipped = _without_repeats(
            chosen[filled[start] : filled[stop - 1] + 1], lines[:start]
        )
        around = (*lines[:start], *lines[stop:])
        skipped += [row for row in around if not header or row.number != header.number]
        if not body:
            raise InputError(f"{name} has no values")
        if separator == " " and options.flags != "refuse":
            body, dropped = _without_last_words(body, len(body[0].cells))
            notes += dropped
        is_turned = options.layout in (None, "rows")
        if is_turned and (turned := read_undated_rows(header, body, options.layout)) is not None:
            frame, notes = turned, [_ACROSS, *notes]
        else:
            frame = _as_frame(header, body, name)
    skipped += [row for row in chosen[: block.start] if not row.is_blank]
    around = (*skipped[-4 * HEAD :], *chosen[block.stop :][:HEAD], *rows[: (first or 1) - 1][:HEAD])
    remarks = tuple(" ".join(map(str, row.cells[:HEAD])) for row in around)
    return Sheet(frame, notes + skipped_note(skipped), separator, remarks)


def _body(lines: list[Row]) -> tuple[int, int]:
    """Return where the rows of data start and stop. They begin as the rows in the middle do."""
    middle = [row.cells for row in lines[len(lines) // 2 :][:HEAD] if not row.is_comment]
    starts = [next((j for j, x in enumerate(cells) if is_value(x)), None) for cells in middle]
    if not (known := [j for j in starts if j is not None]):
        return 1, len(lines)
    key = max(sorted(set(known)), key=known.count)
    usual = max(len(cells) for cells, start in zip(middle, starts, strict=True) if start == key)

    def is_data(row: Row) -> bool:
        cells = [cell for cell in row.cells[: key + HEAD] if cell != ""]
        lead = row.cells[key] if key < len(row.cells) else ""
        # Some files of climate data have their span above them, and their missing code below.
        if row.is_comment or (len(row.cells) < 3 and usual > 12 and not is_date(lead)):
            return False
        if lead != "" and is_missing(lead):
            return (
                any(map(is_value, cells))
                or (key > 0 and row.lead != "")
                or all(map(is_missing, cells))
            )
        if is_value(lead):
            return True
        # A mistyped date or a missing one must be refused, and not be taken for a title or a total.
        dated = lead == "" or re.match(r"\W*\d", str(lead))
        numbers = sum(map(is_number, cells))
        return bool(dated and numbers and numbers >= len(cells) - key - (lead != ""))

    start = next((i for i, row in enumerate(lines) if is_data(row)), 0)
    # A date or a number among the titles has a header after it.
    for i in range(start + 1, min(start + 11, HEAD, len(lines))):
        if not is_data(row := lines[i]) and names_dates(row) and row.width > 1:
            # Beside labels, a line such as "Updated, 2024-01-05" looks like data too.
            if all(one.width < (3 if key else 2) for one in lines[:i] if is_data(one)):
                start = next((j for j in range(i + 1, len(lines)) if is_data(lines[j])), i + 1)
            break
    while start + 2 < len(lines) and is_metadata_label(label := lines[start].lead):
        if any(row.lead == label for row in lines[start + 1 : start + HEAD]) or start > HEAD:
            break
        start = next((i for i in range(start + 1, len(lines)) if is_data(lines[i])), len(lines))
    if (
        start == 0
        and len(lines) > 2
        and _are_years(lines[0])
        and not any(map(year_in, lines[1].cells[:HEAD]))
    ):
        start = 1
    stop = next((i for i in range(len(lines), 0, -1) if is_data(lines[i - 1])), len(lines))
    while stop - start > 2 and _is_total(lines[stop - 1], lines[stop - 2], key):
        stop -= 1
    return start, stop


def _are_years(row: Row) -> bool:
    return len(set(row.cells[:HEAD])) > 1 and all(map(year_in, row.cells[:HEAD]))


def _without_last_words(body: list[Row], width: int) -> tuple[list[Row], list[str]]:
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


def _without_repeats(rows: list[Row], above: list[Row]) -> tuple[list[Row], list[Row]]:
    """Part the rows of data from the comments among them, and from repeats of the lines above."""
    body, skipped = list[Row](), list[Row]()
    leads, known = {row.lead for row in above}, {tuple(row.cells) for row in above}
    for row in rows:
        is_repeat = row.lead in leads and tuple(row.cells) in known
        (skipped if is_repeat or row.is_comment else body).append(row)
    return body, skipped


def _as_frame(header: Row | None, body: list[Row], name: str) -> pd.DataFrame:
    labels = header or body[0]
    # R writes no label above its row names.
    one_more = (len(x) == len(labels.cells) + 1 and x[-1] != "" for _, x in body)
    if header and len(labels.cells) > 1 and all(one_more):
        labels = Row(labels.number, ["", *labels.cells])
    if (frame := wide_frame([cells for _, cells in body], len(labels.cells))) is None:
        for row in body:
            _require_fit(row, labels, name)
        frame = pd.DataFrame(as_array(body, len(labels.cells)), dtype=object, copy=False)
    if header:
        frame.columns = pd.Index(labels.cells, dtype=object)
    return frame


def _require_fit(row: Row, labels: Row, name: str) -> None:
    (number, cells), (first, names) = row, labels
    if len(cells) == len(names) or row.is_blank:
        return
    if len(cells) < labels.width or row.width > len(names):
        raise InputError(
            f"line {number} of {name} has {counted(len(cells), 'cell')} but line {first} "
            f"has {len(names)}. Mend that line, or give --separator or --lines"
        )
