"""Reading one cell as a number."""

import math
import numbers
import re
from typing import Any

import pandas as pd

_MISSING = {"", "na", "n/a", "nan", "null", ".", "..", ":", "#n/a"}
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.ASCII)


def read_number(cell: Any) -> float | None:
    """The cell's value, NaN if it is missing, or None if it is not a number."""
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return math.nan
    if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
        return float(cell)
    text = str(cell).strip().lower().replace("\N{MINUS SIGN}", "-")
    if text in _MISSING:
        return math.nan
    return float(text) if _NUMBER.fullmatch(text) else None


def is_missing(cell: Any) -> bool:
    value = read_number(cell)
    return value is not None and math.isnan(value)
