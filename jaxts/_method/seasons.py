"""The period of a seasonal series, what rules a series out, and the names of frequencies."""

import numpy as np

from jaxts._data.calendar import weekday_of
from jaxts._data.series import Series, refuse_perfect_fit
from jaxts._errors import InputError
from jaxts._method.sample_size import capped_note

SEASONAL_TERMS = {
    "n": "no terms",
    "c": "an intercept in each season",
    "ct": "an intercept and a trend in each season",
}
FEWEST_YEARS = 5
_CYCLES = {0: "long run", 1: "annual", 2: "half-yearly"}


def period_of(series: Series, given: int | None) -> int:
    calendar = series.calendar
    if calendar.unit == "year":
        raise InputError("its dates are annual, and the test needs quarterly or monthly data")
    if given and calendar.period not in (None, given):
        raise InputError(f"its dates show {calendar.period} seasons in a year; got period={given}")
    if not given and not calendar.period and calendar.unit != "row":
        raise InputError(
            f"its dates are {calendar.frequency}, and the method takes from 2 to 12 seasons, so "
            "the number of seasons in a year is unknown. Give quarterly or monthly data, or a "
            "period"
        )
    is_weekly = calendar.unit == "weekday" and given == calendar.week.count("1")
    if is_weekly and np.ptp(weekday_of(calendar.days()[::given])):
        raise InputError("its holidays shift the days of the week, so they cannot be its seasons")
    return require_period(given or calendar.period)


def require_period(period: int | None) -> int:
    if period is None:
        raise InputError(
            "the number of seasons in a year is unknown. Give quarterly or monthly dates, or a "
            "period"
        )
    return period


def require_years(length: int, period: int) -> None:
    if length < FEWEST_YEARS * period:
        raise InputError(
            f"it is too short: the test needs at least {FEWEST_YEARS} years, or "
            f"{FEWEST_YEARS * period} values; got {length}"
        )


def require_values(length: int, needed: int, period: int, subject: str) -> None:
    if length < needed:
        years = f" ({needed / period:.3g} years)" if period > 1 else ""
        raise InputError(f"it is too short: {subject} needs {needed} values{years}; got {length}")


def breaks_allowed(
    given: int | None, terms: int, length: int, needed: int, period: int
) -> tuple[int, list[str]]:
    """Return a periodic model's ``max_breaks``, with a note if its default had to be capped."""
    if given is None:
        if terms and length < needed:
            return 0, [capped_note("max_breaks", 1, 0)]
        return int(terms > 0), []
    if given and not terms:
        raise InputError("trend n leaves nothing to break. Use trend c, or max_breaks=0")
    require_values(length, needed * given, period, "max_breaks=1")
    return given, []


def season_of(series: Series, position: int, period: int) -> int:
    """Return the season of a position, counted from 0. An undated series starts in season 0."""
    calendar = series.calendar
    return ((int(calendar.ticks[0]) // calendar.step if calendar.period else 0) + position) % period


def calendar_order(series: Series, period: int) -> np.ndarray:
    """Return the periodic kernels' number for season 1, season 2, ..."""
    return (np.arange(period) - season_of(series, len(series.values), period)) % period


def as_terms(period: int, terms: int) -> int:
    """Return how many terms make an ADF regression need as many values as a seasonal one."""
    return terms + 2 * (period - 1)


def refuse_exact_pattern(series: Series, period: int, lags: int) -> None:
    """Refuse a series that repeats a seasonal pattern exactly, even on a line or with a shift."""
    values = series.values
    changes = values[period:] - values[:-period]
    noise = max(1e-8 * values.std(), 8 * np.spacing(np.abs(values).max()))
    if np.sum(np.abs(changes - np.median(changes)) > noise) <= period:
        raise InputError(
            "it repeats an exact seasonal pattern, which leaves no random part to test"
        )
    refuse_perfect_fit(series, period + lags - 1)


def refuse_constant_season(series: Series, period: int) -> None:
    for position in range(period):
        if np.ptp(series.values[position:-1:period]) == 0:
            season = season_of(series, position, period) + 1
            raise InputError(
                f"season {season} has the same value every year, so the next one's coefficient on "
                "it cannot be estimated"
            )


def frequency_keys(period: int) -> tuple[str, ...]:
    return tuple(map(str, range(period // 2 + 1)))


def frequency_name(key: str) -> str:
    return f"{key} ({_CYCLES[int(key)]})" if int(key) in _CYCLES else key


def count_roots(keys: list[str], period: int) -> int:
    """Return the number of unit roots at these frequencies. Complex roots come in pairs."""
    return sum(2 if 2 * int(key) % period else 1 for key in keys)


def describe_roots(keys: list[str], period: int) -> str:
    if len(keys) in (0, len(frequency_keys(period))):
        return "unit roots at all frequencies" if keys else "no unit root"
    if len(keys) == 1:
        return f"a unit root at frequency {keys[0]} alone"
    return f"unit roots at frequencies {', '.join(keys[:-1])} and {keys[-1]}"


def filter_text(keys: list[str], period: int) -> str:
    """Return the lag polynomial that removes unit roots at these frequencies."""
    from jaxts_kernels.seasonality import root_polynomial

    frequencies = list(map(int, keys))
    whole = root_polynomial(period, frequencies)
    if len(keys) < 2 or np.count_nonzero(whole) == 2:
        return _polynomial_text(whole)
    return "".join(f"({_polynomial_text(root_polynomial(period, [f]))})" for f in frequencies)


def _polynomial_text(coefficients: np.ndarray) -> str:
    text = "1"
    for power, c in enumerate(coefficients):
        if power and c:
            size = "" if abs(c) == 1 else f"{abs(c):.4g}"
            text += f" {'-' if c < 0 else '+'} {size}{f'B^{power}' if power > 1 else 'B'}"
    return text
