"""Reading columns of cells as numbers, and saying what was guessed or dropped on the way."""

import contextlib
import dataclasses
import functools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from jaxts._data.cells import GRAMMARS, bare, has_flag, is_sign_of_a_gap, read_number
from jaxts._data.names import listing
from jaxts._data.options import ReadOptions
from jaxts._data.series import Column
from jaxts._errors import InputError
from jaxts._words import counted

_UNSURE = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def read_columns(
    columns: Sequence[Column], table: Sequence[Column], options: ReadOptions, separator: str | None
) -> tuple[list[Column], list[str]]:
    """Convert the cells that are numbers, and return notes on any doubt.

    A column's mark is the one that its own cells show, or else the one that the ``table`` shows.
    """
    common = functools.cache(lambda: set(filter(None, (_mark_shown(one.cells) for one in table))))
    found, doubts, flagged, signs = [], list[str](), list[str](), list[str]()
    for one in columns:
        mark = options.decimal or _mark_shown(one.cells)
        if not mark and len(common()) == 1:
            mark = min(common())
        mark = mark or _guess_mark(one.name, one.cells, separator, doubts)
        if (values := _plain_numbers(one.cells, mark)) is None:
            values = _as_numbers(one.cells, mark, options)
            flagged += _places(one, has_flag) if options.flags != "refuse" else []
            signs += _places(one, is_sign_of_a_gap)
        found.append(dataclasses.replace(one, cells=values))
    notes = doubts[:1]
    if flagged:
        notes.append(
            f"Dropped {counted(len(flagged), 'flag')} after numbers, such as {flagged[0]}. If they "
            "are more than flags, give --flags refuse."
        )
    if signs:
        notes.append(f"Read as missing: {listing(signs)}.")
    return found, notes


def _places(column: Column, holds: Callable[[Any], bool]) -> list[str]:
    """Name the cells of some kind, none of which ends in a digit."""
    texts = ((row, x) for row, x in enumerate(column.cells) if isinstance(x, str))
    return [
        f"{cell!r} in {column.name} at {column.calendar.place(row)}"
        for row, cell in texts
        if not cell[-1:].isdigit() and holds(cell)
    ]


def _texts(cells: np.ndarray) -> Iterator[str]:
    """Yield the cells that may reveal the decimal mark: those with a mark or three characters."""
    texts = (cell for cell in (cells if cells.dtype.kind in "OUT" else ()) if isinstance(cell, str))
    return (bare(text) for text in texts if "." in text or "," in text or len(text) == 3)


def _mark_shown(cells: np.ndarray) -> str | None:
    for text in _texts(cells):
        fits = [mark for mark, grammar in GRAMMARS.items() if grammar.fullmatch(text)]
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


def _plain_numbers(cells: np.ndarray, decimal: str) -> np.ndarray | None:
    """Return the cells as numbers if NumPy can read them all, which is much quicker."""
    if cells.dtype.kind in "iuf":
        return cells
    if decimal == "." and cells.dtype == object and set(map(type, cells)) <= {str, float}:
        with contextlib.suppress(ValueError):
            return np.where(cells == "", math.nan, cells).astype(float)
    return None


def _as_numbers(cells: np.ndarray, decimal: str, options: ReadOptions) -> np.ndarray:
    def read(cell: Any) -> float | None:
        if options.flags == "refuse" and has_flag(cell):
            return None
        return math.nan if str(cell) in (options.missing or ()) else read_number(cell, decimal)

    values = list(map(read, cells))
    if None not in values:
        return np.array(values, float)
    mixed = [str(cell) if x is None else x for cell, x in zip(cells, values, strict=True)]
    return np.array(mixed, object)
