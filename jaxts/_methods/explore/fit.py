"""From a checked series to a first look at it."""

import math

import numpy as np

from jaxts._data.series import Series, refuse_perfect_fit
from jaxts._errors import InputError
from jaxts._method import seasons
from jaxts._method.correlogram import correlogram
from jaxts._method.declaration import Context
from jaxts._method.result import describe
from jaxts._method.sample_size import capped_note
from jaxts._methods.explore.options import ExploreOptions
from jaxts._methods.explore.result import ExploreResult

_FEWEST_VALUES, _VALUES_TO_A_LAG = 8, 20
_ROUGH = (
    "With so many lags for its length, the Ljung-Box test rejects white noise too often. Lower "
    "max_lags to check a p-value that is just below 5%."
)


def fit(options: ExploreOptions, series: Series, context: Context) -> ExploreResult:
    length = len(series.values)
    period = seasons.period_of(series, options.period) if options.period else series.calendar.period
    seasons.require_values(length, _FEWEST_VALUES, 1, "a correlogram")
    refuse_perfect_fit(series, 0)
    lags, notes = _lags(options.max_lags, length, period)
    found = correlogram(series.values, lags)
    if _VALUES_TO_A_LAG * lags > length and 0.01 < found.ljung_box_p_value < 0.05:
        notes.append(_ROUGH)
    means = None
    if period and length >= 2 * period:
        season = (seasons.season_of(series, 0, period) + np.arange(length)) % period
        means = (np.bincount(season, series.values) / np.bincount(season)).tolist()
    return ExploreResult(
        **describe(series, notes),
        **vars(found),
        rows=length,
        max_lags=lags,
        period=period,
        mean=float(series.values.mean()),
        sd=float(series.values.std(ddof=1)),
        seasonal_means=means,
    )


def _lags(given: int | None, length: int, period: int | None) -> tuple[int, list[str]]:
    """Return the last lag, with a note if its default had to be capped."""
    if given is None:
        usual, most = max(int(10 * math.log10(length)), 2 * (period or 0)), length // 2 - 1
        return min(usual, most), [capped_note("max_lags", usual, most)] if most < usual else []
    if given >= length:
        raise InputError(
            f"it is too short for max_lags={given}, which needs {given + 1} values; {length} "
            f"values allow at most {length - 1}"
        )
    return given, []
