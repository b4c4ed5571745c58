"""From the tables and arrays of Python's libraries to a pandas frame."""

from typing import Any

import numpy as np
import pandas as pd

from jaxts._data.names import as_label, date_part
from jaxts._data.sheet.frame import Sheet
from jaxts._data.time_axis.columns import looks_like_dates
from jaxts._data.time_axis.parts import join_parts
from jaxts._errors import InputError

_UNITS = "the index"


def read_object(data: Any) -> Sheet:
    """Return the data as a frame whose index and columns each have one level."""
    try:
        frame = _as_frame(data)
    except (ValueError, TypeError):
        raise InputError(
            "the data should be a file name, a pandas, Polars, Arrow or xarray object, or an "
            "array or list with time along its first axis and at most two axes; got "
            f"{type(data).__name__}"
        ) from None
    aliases = {}
    if isinstance(frame.columns, pd.MultiIndex):
        aliases = {str(labels): _joined(labels) for labels in frame.columns}
        frame = frame.set_axis(list(map(_joined, frame.columns)), axis=1)
    sheet = _with_one_level(frame) if isinstance(frame.index, pd.MultiIndex) else Sheet(frame, [])
    return sheet._replace(aliases=aliases)


def _as_frame(data: Any) -> pd.DataFrame:
    library = type(data).__module__.partition(".")[0]
    if library == "xarray":
        return _from_xarray(data)
    if library in ("polars", "pyarrow"):
        data = (data.collect() if hasattr(data, "collect") else data).to_pandas()
    elif isinstance(data, np.ma.MaskedArray) and data.dtype.names is None:
        data = np.ma.filled(data.astype(float if data.dtype.kind in "iuf" else object), np.nan)
    if isinstance(data, pd.Series | pd.DataFrame | dict | np.ma.MaskedArray):
        return pd.DataFrame(data)
    return pd.DataFrame(np.asarray(data), copy=False)


def _from_xarray(data: Any) -> pd.DataFrame:
    """Return a column for each variable and each place along the dimensions other than time."""
    dimensions = list(data.dims)
    timed = [x for x in dimensions if date_part(x) or looks_like_dates(data[x].to_numpy())]
    time = (timed or dimensions or ["time"])[0]
    arrays = data.data_vars.values() if hasattr(data, "data_vars") else [data]
    parts = []
    for array in (one.sortby(time) for one in arrays if time in one.dims):
        others = [x for x in array.dims if x != time]
        if not others:
            parts.append(array.to_pandas().to_frame(array.name or 0))
            continue
        wide = array.stack(_place=others).transpose(time, "_place").to_pandas()
        own = [array.name] if len(arrays) > 1 else []
        parts.append(wide.set_axis([_joined((*own, *x)) for x in wide.columns], axis=1))
    return pd.concat(parts, axis=1)


def _with_one_level(frame: pd.DataFrame) -> Sheet:
    """Turn the levels of the index into columns: those of the time, and one that names units."""
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    if joined := join_parts([(str(one.name or ""), one.to_numpy()) for one in levels]):
        others = [one for i, one in enumerate(levels) if i not in joined.places]
        levels = [*others, pd.Index(joined.cells, name="date")]
    timed = [i for i, one in enumerate(levels) if date_part(one.name)]
    for is_surely_time in (
        _has_dates,
        lambda one: looks_like_dates(one.unique().to_numpy(), surely=True),
    ):
        timed = timed or [i for i, one in enumerate(levels) if is_surely_time(one)][-1:]
    timed = timed or [len(levels) - 1]
    front = {
        levels[i].name if date_part(levels[i].name) else "time": levels[i].to_numpy() for i in timed
    }
    if units := [one for i, one in enumerate(levels) if i not in timed]:
        front[_UNITS] = np.array(list(map(_joined, zip(*units, strict=True))), object)
    whole = pd.concat([pd.DataFrame(front), frame.reset_index(drop=True)], axis=1)
    return Sheet(whole, [], series_column=_UNITS if units else None)


def _has_dates(level: pd.Index) -> bool:
    return isinstance(level, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)


def _joined(labels: Any) -> str:
    return ", ".join(filter(None, map(as_label, labels)))
