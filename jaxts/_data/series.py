"""Checking one column and turning it into a series that can be analysed."""

import contextlib
import dataclasses

import numpy as np

from jaxts._data.calendar import Calendar
from jaxts._data.transform import Transform
from jaxts._errors import InputError
from jaxts._words import counted

# Squares and products of values within these sizes neither overflow nor underflow.
_LARGEST, _SMALLEST = 1e60, 1e-60
_PERFECT_FIT = 1e-8
_MEND = "Fill it in, or keep only the data on one side of it"


@dataclasses.dataclass(frozen=True, eq=False)
class Column:
    """One series as it was given, oldest first, before any check of its values."""

    name: str
    cells: np.ndarray
    """Numbers, with text wherever a cell is none."""
    calendar: Calendar


@dataclasses.dataclass(frozen=True)
class Series:
    """Values at evenly spaced dates, oldest first. They are finite, unless gaps were allowed."""

    name: str
    values: np.ndarray
    calendar: Calendar
    transform: str | None
    notes: tuple[str, ...]
    table_lengths: tuple[int, ...] = ()
    """The distinct lengths of the series that are analysed with it, in order."""
    table_size: int = 1
    """The number of those series, itself included."""
    levels: np.ndarray | None = None
    """If the values are differences, these are the values of which they were taken."""
    polynomial: np.ndarray | None = None
    """That lag polynomial's coefficients, from lag 0 on."""

    @property
    def history(self) -> np.ndarray:
        """The values before any differences were taken, but after any logs."""
        return self.values if self.levels is None else self.levels

    def integrate(self, future: np.ndarray) -> np.ndarray:
        """Return how `history` goes on, if the values go on as ``future[step, ...]``."""
        if self.polynomial is None:
            return future
        path = list(self.history[1 - len(self.polynomial) :])
        for value in future:
            path.append(value - sum(c * path[-j] for j, c in enumerate(self.polynomial) if j and c))
        return np.array(path[-len(future) :])


def check_series(column: Column, transform: Transform, gaps: bool = False) -> Series:
    """Trim the empty ends of a column and refuse what no method could use.

    With ``gaps``, an empty cell or an absent date inside the series becomes NaN.
    """
    values, calendar = _numbers(column), column.calendar
    used = filled_rows(column)
    trimmed = len(values) - len(values[used])
    values, calendar = values[used], calendar.select(used)
    _refuse_uneven(values, calendar)
    if gaps:
        values, calendar = _with_every_date(values, calendar)
    else:
        _refuse_gaps(values, calendar)
    transform = transform.of_column(column.name)
    values, levels = transform.apply(values, calendar), None
    if (polynomial := transform.polynomial(calendar)) is not None:
        levels, (values, calendar) = values, _differenced(values, calendar, polynomial)
    known = values[~np.isnan(values)]
    size = np.nanmax(np.abs(values if levels is None else levels))
    if len(known) > 1 and np.ptp(known) <= 4 * np.spacing(size):
        subject = "it" if levels is None else f"its {transform.name}"
        raise InputError(f"{subject} is constant, and a test needs a series that varies")
    if len(known) > 1 and not _SMALLEST < np.abs(known).max() < _LARGEST:
        raise InputError(f"its values reach {np.abs(known).max():.3g} in size. Rescale it")
    notes = (
        (f"Left out {counted(trimmed, 'empty cell')} before or after the data.",) if trimmed else ()
    )
    return Series(
        column.name, values, calendar, transform.name, notes, levels=levels, polynomial=polynomial
    )


def _differenced(
    values: np.ndarray, calendar: Calendar, polynomial: np.ndarray
) -> tuple[np.ndarray, Calendar]:
    """Return the differences and their dates. One that reaches into a gap is missing."""
    lost = len(polynomial) - 1
    if len(values) <= lost:
        raise InputError(f"it is too short: the differences use up {lost} of {len(values)} values")
    changes = np.sum(
        [c * values[lost - j : len(values) - j] for j, c in enumerate(polynomial) if c], 0
    )
    used = filled_rows(Column("", changes, calendar))
    return changes[used], calendar.select(slice(lost, None)).select(used)


def filled_rows(column: Column) -> slice:
    """Return the rows from the first value to the last."""
    present = np.flatnonzero(~np.isnan(_numbers(column)))
    if len(present) == 0:
        raise InputError("it has no values")
    return slice(present[0], present[-1] + 1)


def refuse_perfect_fit(series: Series, lags: int) -> None:
    """Refuse a series that a line and its own past explain to the last digits."""
    values = series.values - series.values.mean()
    values /= values.std()
    lags = max(min(lags, len(values) // 2 - 4), 0)
    window = np.lib.stride_tricks.sliding_window_view(values, lags + 2)
    line = np.vander(np.linspace(-1, 1, len(window)), 2)
    columns, rounding = (
        np.hstack([line, window]),
        4 * np.spacing(np.abs(series.values).max()) / series.values.std(),
    )
    # Most series are so far from it that their cross-products settle the matter.
    with contextlib.suppress(np.linalg.LinAlgError):
        if np.linalg.cholesky(columns.T @ columns / len(window)).diagonal().min() > max(
            1e-4, 2 * rounding
        ):
            return
    residuals = window[:, -1] - columns[:, :-1] @ np.linalg.lstsq(columns[:, :-1], window[:, -1])[0]
    if residuals.std() < max(_PERFECT_FIT, rounding):
        raise InputError(
            "a line and its own past values give a perfect fit, which leaves no random part to test"
        )


def _numbers(column: Column) -> np.ndarray:
    if column.cells.dtype.kind in "iuf":
        return np.asarray(column.cells, float)
    for row, cell in enumerate(column.cells):
        if isinstance(cell, str):
            raise InputError(
                f"{cell!r} at {column.calendar.place(row)} is not a number. Mend it, or give "
                "--missing if it marks a gap, or --decimal if its mark was mistaken"
            )
    return column.cells.astype(float)


def _refuse_uneven(values: np.ndarray, calendar: Calendar) -> None:
    for row in np.flatnonzero(np.isinf(values))[:1]:
        raise InputError(f"the value at {calendar.place(row)} is infinite. {_MEND}")
    for row in np.flatnonzero(np.diff(calendar.ticks) < calendar.step)[:1]:
        raise InputError(f"the dates are unevenly spaced at {calendar.place(row + 1)}")


def _refuse_gaps(values: np.ndarray, calendar: Calendar) -> None:
    advice, other = _MEND, "robust-unit-root allows gaps"
    if calendar.unit in ("day", "weekday") and calendar.step == 1:
        advice += ", or give --holidays all if nothing was to be measured then"
    elif calendar.unit in ("day", "second"):
        advice += ", or drop the dates to treat the rows as consecutive"
    for row in np.flatnonzero(np.isnan(values))[:1]:
        raise InputError(f"the value at {calendar.place(row)} is missing. {advice}; {other}")
    for row in np.flatnonzero(np.diff(calendar.ticks) != calendar.step)[:1]:
        absent = calendar.place(row, 1)
        raise InputError(f"there is a gap in the dates: {absent} is missing. {advice}; {other}")


def _with_every_date(values: np.ndarray, calendar: Calendar) -> tuple[np.ndarray, Calendar]:
    places, rest = np.divmod(calendar.ticks - calendar.ticks[0], calendar.step)
    for row in np.flatnonzero(rest)[:1]:
        raise InputError(f"the dates are unevenly spaced at {calendar.place(row)}")
    count, known = places[-1] + 1, np.count_nonzero(~np.isnan(values))
    if known < count / 3:
        raise InputError(
            f"only {known:,} of its {count:,} periods have a value, and a third must. If it was "
            "observed at a lower frequency, keep only those rows"
        )
    whole = np.full(count, np.nan)
    whole[places] = values
    ticks = calendar.ticks[0] + calendar.step * np.arange(count)
    return whole, dataclasses.replace(calendar, ticks=ticks)
