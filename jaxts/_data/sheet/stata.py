"""From the bytes of a Stata file to a frame of numbers and dates."""

import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.sheet.frame import Sheet
from jaxts._errors import InputError

SIGNATURE = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")

_DATE_FORMAT = re.compile(r"%-?t?([cCdwmqhy])")
_MONTHS = {"m": 1, "q": 3, "h": 6}
_EPOCH = np.datetime64("1960", "Y")


def read_stata(content: bytes, name: str) -> Sheet:
    """Return the file's numbers as they are stored, with its value labels beside them."""
    try:
        with warnings.catch_warnings(action="ignore"):
            reader: Any = pd.read_stata(io.BytesIO(content), iterator=True)
            frame = reader.read(convert_dates=False, convert_categoricals=False)
            tables = reader.value_labels()
            # pandas has no public way to a column's format or to the name of its labels.
            described = list(zip(frame.columns, reader._fmtlist, reader._lbllist, strict=True))
            for column, form, _ in described:
                if match := _DATE_FORMAT.match(form):
                    frame[column] = _as_dates(frame[column].to_numpy(float), match[1])
    except Exception as error:
        raise InputError(f"cannot read {name} as a Stata file ({error})") from None
    labels = {column: tables[table] for column, _, table in described if table in tables}
    return Sheet(frame, [], value_labels=labels)


def _as_dates(counts: np.ndarray, unit: str) -> np.ndarray:
    """Convert a count of periods since 1960, or of years, to their first moments."""

    def elapsed(values: np.ndarray, code: str) -> np.ndarray:
        return values.astype(f"timedelta64[{code}]")

    if unit == "y":
        dates = _EPOCH + elapsed(counts - 1960, "Y")
    elif unit == "w":
        dates = _EPOCH + elapsed(counts // 52, "Y") + elapsed(counts % 52 * 7, "D")
    elif unit in _MONTHS:
        dates = _EPOCH + elapsed(counts * _MONTHS[unit], "M")
    else:
        dates = _EPOCH + elapsed(counts, "D" if unit == "d" else "ms")
    return dates.astype("datetime64[s]")
