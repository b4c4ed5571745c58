"""Reading a file, whose content decides its format."""

import io
import sys
from pathlib import Path
from typing import Any

from jaxts._data import options as limits
from jaxts._data.options import ReadOptions, require_bytes, require_size
from jaxts._data.sheet import stata
from jaxts._data.sheet.frame import Sheet
from jaxts._data.sheet.layout import arrange
from jaxts._data.sheet.objects import read_object
from jaxts._data.sheet.text import read_text
from jaxts._data.sheet.workbook import read_workbook
from jaxts._errors import InputError
from jaxts._files import PathLike

_WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PARQUET, _FEATHER = b"PAR1", (b"ARROW1\0", b"FEA1\0")
_PIECE = 2**24


def read_file(path: PathLike, options: ReadOptions) -> Sheet:
    """Read a file, or standard input for ``-``."""
    name = "standard input" if path == "-" else str(path)
    content, separator = _read(path, name), None
    if options.sheet and not content.startswith(_WORKBOOKS):
        raise InputError(f"sheet is for workbooks, and {name} is none")
    if stata.SIGNATURE.match(content):
        return stata.read_stata(content, name)
    if content.startswith(_FEATHER) or (content.startswith(_PARQUET) and b"\0" in content):
        return read_object(_read_arrow(content, name))
    if content.startswith(_WORKBOOKS):
        rows, notes = read_workbook(content, name, options.sheet)
    else:
        rows, separator, notes = read_text(content, name, options)
    del content
    sheet = arrange(rows, name, separator, options)
    return sheet._replace(notes=notes + sheet.notes)


def _read(path: PathLike, name: str) -> bytes:
    try:
        if path != "-":
            require_bytes(Path(path).stat().st_size, name)
        with sys.stdin.buffer if path == "-" else Path(path).open("rb") as file:
            pieces: list[bytes] = []
            while len(pieces) * _PIECE <= limits.MOST_BYTES and (piece := file.read(_PIECE)):
                pieces.append(piece)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    require_bytes(sum(map(len, pieces)), name)
    return b"".join(pieces)


def _read_arrow(content: bytes, name: str) -> Any:
    """Return a Parquet or Feather file as a pandas frame, with any index that was saved in it."""
    from pyarrow import feather, parquet

    try:
        if content.startswith(_FEATHER):
            return feather.read_table(io.BytesIO(content), use_threads=False).to_pandas()
        file = parquet.ParquetFile(io.BytesIO(content))
        require_size(file.metadata.num_rows, file.metadata.num_columns)
        return file.read(use_threads=False, use_pandas_metadata=True).to_pandas()
    except InputError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"cannot read {name} as a Parquet or Feather file ({cause})") from None
