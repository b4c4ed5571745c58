"""Finding the table in a sheet: its header, the lines above and below it, and which way it runs."""

import pandas as pd

from jaxts._data.options import ReadOptions, require_size
from jaxts._data.sheet.across import read_dated_rows, read_undated_rows
from jaxts._data.sheet.blocks import main_table
from jaxts._data.sheet.body import find_body, without_last_words, without_repeats
from jaxts._data.sheet.frame import Sheet
from jaxts._data.sheet.header import find_header
from jaxts._data.sheet.rows import HEAD, Row, as_array, skipped_note
from jaxts._data.sheet.wide import wide_frame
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
    block, below = (range(len(chosen)), []) if last else main_table(chosen)
    own = chosen[block.start : block.stop]

    lines, aliases = [row for row in own if not row.is_blank], dict[str, str]()
    if options.layout != "columns" and (across := read_dated_rows(lines)):
        (frame, skipped, aliases), notes = across, [_ACROSS]
    else:
        frame, skipped, notes = _read_under_header(own, name, separator == " ", options)
    skipped += [row for row in chosen[: block.start] if not row.is_blank]
    around = (*skipped[-4 * HEAD :], *chosen[block.stop :][:HEAD], *rows[: (first or 1) - 1][:HEAD])
    remarks = tuple(" ".join(map(str, row.cells[:HEAD])) for row in around)
    return Sheet(frame, notes + below + skipped_note(skipped), separator, remarks, aliases=aliases)


def _read_under_header(
    rows: list[Row], name: str, is_spaced: bool, options: ReadOptions
) -> tuple[pd.DataFrame, list[Row], list[str]]:
    """Return a table that has no dates across, the lines left out of it, and any notes."""
    filled = [i for i, row in enumerate(rows) if not row.is_blank]
    lines = [rows[i] for i in filled]
    start, stop = find_body(lines)
    among = rows[filled[start] : filled[stop - 1] + 1] if start < stop else []
    body, skipped = without_repeats(among, lines[:start])
    if all(row.is_blank for row in body):
        raise InputError(f"{name} has no values")
    header = find_header(lines[:start], lines[start : start + HEAD], is_spaced)
    around = (*lines[:start], *lines[stop:])
    skipped += [row for row in around if not header or row.number != header.number]
    notes = list[str]()
    if is_spaced and options.flags != "refuse":
        body, notes = without_last_words(body, len(body[0].cells))
    may_turn = options.layout in (None, "rows")
    if may_turn and (turned := read_undated_rows(header, body, options.layout)) is not None:
        return turned, skipped, [_ACROSS, *notes]
    return _as_frame(header, body, name), skipped, notes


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
