"""How many values an autoregression needs."""

import math

from jaxts._errors import InputError

FEWEST_ROWS = 10
_SPARE_ROWS = 3


def refuse_both_lags(lags: int | None, max_lags: int | None) -> None:
    if lags is not None and max_lags is not None:
        raise InputError("lags fixes the lag order and max_lags averages over it: give only one")


def rows_needed(coefficients: int) -> int:
    return max(FEWEST_ROWS, coefficients + _SPARE_ROWS)


def length_needed(lags: int, terms: int) -> int:
    """Return the shortest series for ``lags`` lags and ``terms`` deterministic coefficients."""
    return lags + 1 + rows_needed(lags + 1 + terms)


def require_length(length: int, lags: int, terms: int, option: str) -> None:
    """Refuse a series too short for the ``lags`` that the user set through ``option``."""
    if length < length_needed(0, terms):
        raise InputError(
            f"it is too short: the test needs at least {length_needed(0, terms)} values; "
            f"got {length}"
        )
    if length < length_needed(lags, terms):
        most = max(p for p in range(length) if length_needed(p, terms) <= length)
        raise InputError(
            f"it is too short for {option}={lags}, which needs {length_needed(lags, terms)} "
            f"values; {length} values allow at most {most}"
        )


def comfortable(length: int, lags: int, terms: int) -> bool:
    """Return whether there are three rows to a coefficient, the rule that caps defaults."""
    return length - lags - 1 >= max(FEWEST_ROWS, 3 * (lags + 1 + terms))


def schwert(length: int) -> int:
    """Return the lags by Schwert's (1989) rule, rounded up as in statsmodels and arch."""
    return math.ceil(12 * (length / 100) ** 0.25)


def cap_lags(length: int, lags: int, terms: int) -> tuple[int, list[str]]:
    """Return a default ``max_lags``, lowered with a note if the series is short."""
    capped = max((p for p in range(lags + 1) if comfortable(length, p, terms)), default=0)
    return capped, [capped_note("max_lags", lags, capped)] if capped < lags else []


def capped_note(option: str, default: int, capped: int) -> str:
    return f"The series is short, so {option} was capped at {capped} (default {default})."


def require_bartlett_lags(length: int, lags: int, terms: int, spare: int) -> None:
    """Refuse more lags in a long-run variance than the length less ``spare``."""
    require_length(length, 0, terms, "lags")
    if lags > length - spare:
        raise InputError(f"lags should be at most {length - spare} for {length} values; got {lags}")
