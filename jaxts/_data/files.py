"""Reading a text file, a workbook or a Stata file into a frame of cells."""

import io
import re
import sys
import warnings
import zipfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from jaxts._data.layout import arrange
from jaxts._data.options import MOST_BYTES, ReadOptions, require_size
from jaxts._data.text import Row, read_text
from jaxts._errors import InputError
from jaxts._files import PathLike
from jaxts._options import reject_unknown

_WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")


class Sheet(NamedTuple):
    frame: pd.DataFrame
    notes: list[str]
    separator: str | None = None


def read_file(path: PathLike, options: ReadOptions) -> Sheet:
    """Read a file, or standard input for ``-``. Its content decides the format, not its name."""
    name = "standard input" if path == "-" else str(path)
    content, separator = _read(path, name), None
    if options.sheet and not content.startswith(_WORKBOOKS):
        raise InputError(f"sheet is for workbooks, and {name} is none")
    if _STATA.match(content):
        return Sheet(_read_stata(content, name), [])
    if content.startswith(_WORKBOOKS):
        rows, notes = _read_workbook(content, name, options.sheet)
    else:
        rows, separator, notes = read_text(content, name, options)
    del content
    frame, skipped = arrange(rows, name)
    return Sheet(frame, notes + skipped, separator)


def _read(path: PathLike, name: str) -> bytes:
    try:
        if path != "-":
            _require_bytes(Path(path).stat().st_size, name)
        with sys.stdin.buffer if path == "-" else Path(path).open("rb") as file:
            pieces: list[bytes] = []
            while len(pieces) * 2**24 <= MOST_BYTES and (piece := file.read(2**24)):
                pieces.append(piece)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    _require_bytes(sum(map(len, pieces)), name)
    return b"".join(pieces)


def _require_bytes(size: int, name: str) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{name} is larger than the limit of {MOST_BYTES >> 30} GB. Split it")


def _read_workbook(content: bytes, name: str, sheet: str | None) -> tuple[list[Row], list[str]]:
    """Return a sheet's rows. The default sheet has the most numbers, and so is no cover page."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            _require_room(zipfile.ZipFile(io.BytesIO(content)), name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if sheet and sheet not in names and sheet.isdecimal() and 0 < int(sheet) <= len(names):
            sheet = names[int(sheet) - 1]
        reject_unknown([sheet] if sheet else [], names, "sheet")
        sheets = ((one, book.get_sheet_by_name(one)) for one in ([sheet] if sheet else names))
        tables = {one: cells.to_python(skip_empty_area=False) for one, cells in sheets}
    except (CalamineError, zipfile.BadZipFile, OSError, EOFError, RuntimeError) as error:
        raise InputError(
            f"cannot read {name} as a workbook ({error}). Unpack it, or save it as 'CSV UTF-8'"
        ) from None
    chosen = max(
        tables, key=lambda one: sum(isinstance(x, float | int) for row in tables[one] for x in row)
    )
    others = ", ".join(repr(one) for one in tables if one != chosen and tables[one])
    rows: list[Row] = [
        (i, [x.strip() if isinstance(x, str) else x for x in row])
        for i, row in enumerate(tables[chosen], 1)
    ]
    return rows, [f"Read the sheet {chosen!r}. For {others}, give --sheet."] if others else []


def _require_room(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse a workbook that unpacks to a huge size, or has a cell too far from the rest."""
    _require_bytes(sum(one.file_size for one in archive.infolist()), f"{name}, unpacked,")
    for one in archive.namelist():
        with archive.open(one) as part:
            if corner := re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4096)):
                columns = sum((x - 64) * 26**i for i, x in enumerate(corner[1][::-1]))
                require_size(int(corner[2]), columns)


def _read_stata(content: bytes, name: str) -> pd.DataFrame:
    try:
        with warnings.catch_warnings(action="ignore"):
            return pd.read_stata(io.BytesIO(content))
    except Exception as error:
        raise InputError(f"cannot read {name} as a Stata file ({error})") from None
