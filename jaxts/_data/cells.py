"""Reading cells as numbers, with a point or a comma as the decimal mark."""

import itertools
import math
import numbers
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

_MISSING_WORDS = {"na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "#na", "nd", "n.d.", "n.c."}
_MISSING = _MISSING_WORDS | {"", "-", "--", "---", ":", ".", "..", "..."}
_GROUPING = (
    "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'\N{RIGHT SINGLE QUOTATION MARK}"
)
_PLAIN = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "-")
    | {"\N{HORIZONTAL ELLIPSIS}": "..."}
    | dict.fromkeys(_GROUPING, " ")
)
_UNIT = re.compile(r"^([+-]?)[$€£¥] ?| ?[$€£¥%]$")
_SIGNS_OF_A_GAP = re.compile(r"\*+|#(div/0!|value!|ref!|name\?|num!|null!|spill!|calc!)")
# These are the letters of the statistical offices. A capital B, K or M would be a multiplier.
_FLAG = re.compile(
    r"(?<=[\d%])( +[bcdefinprsuvz]{1,3}| +[EFPR]|[pr]| ?[(\[][A-Za-z]{1,3}[)\]]| ?[*†#]{1,3})$"
    r"|(?<=^:) ?@?[A-Za-z]{1,3}$"
)
_LIKE_A_NUMBER = re.compile(r"[^a-z\d]*\d[^a-z]*(e.?\d+)?", re.IGNORECASE)
_LONGEST_NUMBER = 100

Columns = list[tuple[str, np.ndarray]]
"""The names and the cells of a table's columns."""


def _grammar(decimal: str, thousands: str) -> re.Pattern:
    whole = rf"(\d+|[1-9]\d{{0,2}}( \d{{3}})+|[1-9]\d{{0,2}}([{thousands}]\d{{3}})+)"
    return re.compile(
        rf"[+-]?(({whole}([{decimal}]\d*)?|[{decimal}]\d+)(e[+-]?\d+)?|inf|infinity)", re.ASCII
    )


GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_FLOAT = {".": str.maketrans("", "", ", "), ",": str.maketrans(",", ".", ". ")}


def read_number(cell: Any, decimal: str = ".") -> float | None:
    """Return the cell's value, NaN if it is missing, or None if it is not a number."""
    if not isinstance(cell, str):
        if cell is None or cell is pd.NA or cell is pd.NaT:
            return math.nan
        if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
            return float(cell)
        cell, decimal = str(cell), "."
    if len(cell) > _LONGEST_NUMBER:
        return None
    text = bare(cell)
    if text in _MISSING or (text[0] in "*#" and _SIGNS_OF_A_GAP.fullmatch(text)):
        return math.nan
    return float(text.translate(_TO_FLOAT[decimal])) if GRAMMARS[decimal].fullmatch(text) else None


def has_flag(cell: Any) -> bool:
    """Return whether a cell is a number with a flag after it, which `read_number` drops."""
    return isinstance(cell, str) and is_number(cell) and bool(_FLAG.search(cell.strip()))


def is_sign_of_a_gap(cell: Any) -> bool:
    """Return whether a cell holds stars or a spreadsheet's error, which read as missing."""
    return isinstance(cell, str) and bool(_SIGNS_OF_A_GAP.fullmatch(cell.strip().lower()))


def whole_numbers(cells: np.ndarray) -> np.ndarray | None:
    """Return the cells as integers, or None unless each is one."""
    if cells.dtype.kind not in "iufOUT" or not len(cells):
        return None
    try:
        values = cells.astype(float)
    except (ValueError, TypeError, OverflowError):
        return None
    is_whole = (np.abs(values) < 2**53).all() and (values == values.round()).all()
    return values.astype(np.int64) if is_whole else None


def is_missing(cell: Any) -> bool:
    value = read_number(cell)
    return value is not None and math.isnan(value)


def is_number(cell: Any) -> bool:
    """Return whether a cell holds a number under either decimal mark."""
    values = (read_number(cell, mark) for mark in ".,")
    return any(x is not None and not math.isnan(x) for x in values)


def is_text(cells: np.ndarray) -> bool:
    """Return whether a column holds no number, even a mistyped one. One stray word is not text."""
    if cells.dtype.kind in "iuf":
        return False
    present = (str(x)[:_LONGEST_NUMBER] for x in _distinct(cells) if not is_missing(x))
    if (first := next(present, None)) is None:
        return False
    if re.match(r"\d+[-/:]\d", first):  # dates or times
        return True
    texts = itertools.chain([first], present)
    return not any(_LIKE_A_NUMBER.fullmatch(text) or has_flag(text) for text in texts)


def _distinct(cells: np.ndarray) -> Iterator[Any]:
    seen = set[str]()
    for cell in cells:
        if (text := str(cell)) not in seen:
            seen.add(text)
            yield cell


def bare(text: str) -> str:
    """Return a cell's text without its flag, its unit and its typography."""
    text = text.translate(_PLAIN).strip()
    text = (text if text[-1:].isdigit() else _FLAG.sub("", text[:_LONGEST_NUMBER])).lower()
    text = f"-{text[1:-1]}" if text[:1] + text[-1:] == "()" else text
    return _UNIT.sub(r"\1", text) or text
