"""Reading cells as numbers, with a point or a comma as the decimal mark."""

import contextlib
import dataclasses
import functools
import itertools
import math
import numbers
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.series import Column
from jaxts._errors import InputError

_MISSING_WORDS = {"na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "#na"}
_MISSING = _MISSING_WORDS | {"", "-", "--", ":", ".", "..", "..."}
_GROUPING = (
    "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'\N{RIGHT SINGLE QUOTATION MARK}"
)
_PLAIN = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "-")
    | {"\N{HORIZONTAL ELLIPSIS}": "..."}
    | dict.fromkeys(_GROUPING, " ")
)
_UNIT = re.compile(r"^([+-]?)[$€£¥] ?| ?[$€£¥%]$")
_UNSURE = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def _grammar(decimal: str, thousands: str) -> re.Pattern:
    whole = rf"(\d+|[1-9]\d{{0,2}}( \d{{3}})+|[1-9]\d{{0,2}}([{thousands}]\d{{3}})+)"
    return re.compile(
        rf"[+-]?(({whole}([{decimal}]\d*)?|[{decimal}]\d+)(e[+-]?\d+)?|inf|infinity)", re.ASCII
    )


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_FLOAT = {".": str.maketrans("", "", ", "), ",": str.maketrans(",", ".", ". ")}


def read_number(cell: Any, decimal: str = ".") -> float | None:
    """Return the cell's value, NaN if it is missing, or None if it is not a number."""
    if not isinstance(cell, str):
        if cell is None or cell is pd.NA or cell is pd.NaT:
            return math.nan
        if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
            return float(cell)
        cell, decimal = str(cell), "."
    text = _bare(cell)
    if text in _MISSING:
        return math.nan
    return float(text.translate(_TO_FLOAT[decimal])) if _GRAMMARS[decimal].fullmatch(text) else None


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
    present = (str(cell) for cell in cells if not is_missing(cell))
    if (first := next(present, None)) is None:
        return False
    if re.match(r"\d+[-/:]\d", first):  # dates or times
        return True
    texts = itertools.chain([first], present)
    return not any(re.fullmatch(r"[^a-z]*\d[^a-z]*(e.?\d+)?", text, re.I) for text in texts)


def read_columns(
    columns: Sequence[Column], table: Sequence[Column], decimal: str | None, separator: str | None
) -> tuple[list[Column], list[str]]:
    """Convert the cells that are numbers, and return a note on any doubtful decimal mark.

    A column's mark is the one that its own cells show, or else the one that the ``table`` shows.
    """
    common = functools.cache(lambda: set(filter(None, (_mark_shown(one.cells) for one in table))))
    found, notes = [], list[str]()
    for one in columns:
        mark = decimal or _mark_shown(one.cells)
        if not mark and len(common()) == 1:
            mark = min(common())
        mark = mark or _guess_mark(one.name, one.cells, separator, notes)
        found.append(dataclasses.replace(one, cells=_as_numbers(one.cells, mark)))
    return found, notes[:1]


def _bare(text: str) -> str:
    text = text.translate(_PLAIN).strip().lower()
    text = f"-{text[1:-1]}" if text[:1] + text[-1:] == "()" else text
    return _UNIT.sub(r"\1", text) or text


def _texts(cells: np.ndarray) -> Iterator[str]:
    """Yield the cells that may reveal the decimal mark: those with a mark or three characters."""
    texts = (cell for cell in (cells if cells.dtype.kind in "OUT" else ()) if isinstance(cell, str))
    return (_bare(text) for text in texts if "." in text or "," in text or len(text) == 3)


def _mark_shown(cells: np.ndarray) -> str | None:
    for text in _texts(cells):
        fits = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(text)]
        if len(fits) == 1:
            return fits[0]
    return None


def _guess_mark(name: str, cells: np.ndarray, separator: str | None, notes: list[str]) -> str:
    """Pick the decimal mark of cells such as 1.234 and 1,234, or refuse if it is too doubtful."""
    texts = list(_texts(cells))
    if not (unsure := next(filter(_UNSURE.fullmatch, texts), None)):
        return "."
    # Beside 987, a 1.002 is more likely to be a thousand than a one.
    hundreds = any(re.fullmatch(r"[+-]?\d{3}", text) for text in texts)
    doubt = f"{unsure!r} in column {name!r} could hold a decimal mark or a thousands mark"
    if separator != "," and ("," in unsure or (hundreds and separator == ";")):
        raise InputError(f"{doubt}. Say which with --decimal . or --decimal ,")
    if "," in unsure or separator == ";":
        notes.append(
            f"{doubt}, and was read as {read_number(unsure):g}. If that is wrong, give --decimal ,"
        )
    return "."


def _as_numbers(cells: np.ndarray, decimal: str) -> np.ndarray:
    if cells.dtype.kind in "iuf":
        return cells
    if decimal == "." and cells.dtype == object and set(map(type, cells)) <= {str, float}:
        with contextlib.suppress(ValueError):
            return np.where(cells == "", math.nan, cells).astype(float)
    values = [read_number(cell, decimal) for cell in cells]
    if None not in values:
        return np.array(values, float)
    mixed = [str(cell) if x is None else x for cell, x in zip(cells, values, strict=True)]
    return np.array(mixed, object)
