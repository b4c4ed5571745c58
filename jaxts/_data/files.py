"""Reading a delimited text file into a frame of strings."""

import codecs
import csv
import io
import sys

import pandas as pd

from jaxts._data.cells import read_number
from jaxts._data.dates import read_date
from jaxts._errors import InputError
from jaxts._files import PathLike, read_bytes


def read_frame(path: PathLike) -> pd.DataFrame:
    """Read a CSV file, or standard input for ``-``."""
    name = "standard input" if path == "-" else str(path)
    text = _decode(sys.stdin.buffer.read() if path == "-" else read_bytes(path), name)
    lines = _split(text, name)
    filled = [i for i, (_, row) in enumerate(lines) if any(row)]
    if not filled:
        raise InputError(f"{name} is empty")
    lines = lines[filled[0] : filled[-1] + 1]
    first = lines[0][1]
    for number, row in lines:
        if any(row[len(first) :]) or (
            any(row) and len(row) < len(first) and any(first[len(row) :])
        ):
            raise InputError(
                f"line {number} of {name} has {len(row)} cell(s) but line {lines[0][0]} has "
                f"{len(first)}. Keep one header row and the data, with a point as decimal mark"
            )
    rows = [(row + [""] * len(first))[: len(first)] for _, row in lines]
    if all(read_number(cell) is not None or read_date(cell) for cell in first):
        return pd.DataFrame(rows, dtype=object)
    return pd.DataFrame(rows[1:], columns=rows[0], dtype=object)


def _decode(content: bytes, name: str) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{name} is not UTF-8 or UTF-16 text. Save it as 'CSV UTF-8'")
    return text


def _split(text: str, name: str) -> list[tuple[int, list[str]]]:
    """The rows with their line numbers, split at the separator that the first row uses."""
    head = text.lstrip("\r\n").partition("\n")[0].partition("\r")[0]
    unquoted = "".join(head.split('"')[::2])
    separator = next((mark for mark in "\t;,|" if mark in unquoted), "\t")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        return [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"cannot read line {reader.line_num} of {name}: {error}") from None
