"""Tables for other programs, in which a user's text stays text."""

import csv
import io
import math
from typing import Any

import pandas as pd

_FORMULA_STARTS = "=", "+", "-", "@", "\t", "\r"


def as_csv(table: pd.DataFrame) -> str:
    content = io.StringIO()
    writer = csv.writer(content, lineterminator="\n")
    writer.writerow(map(_cell, table.columns))
    writer.writerows(map(_cell, row) for row in table.itertuples(index=False, name=None))
    return content.getvalue()


def _cell(value: Any) -> str:
    if value is None or value is pd.NA:
        return ""
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(f"{value:.12g}"))
    # A spreadsheet would run text that starts like a formula.
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else str(value)
