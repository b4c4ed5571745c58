"""These tests of a unit root are at or near the Gaussian power envelope."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, Int

from jaxts_kernels._padding import value_count
from jaxts_kernels.autoregression import Trend, fit_root, standardize, terms_for
from jaxts_kernels.classical._dickey_fuller import (
    LOCAL_TO_UNITY,
    Criterion,
    Statistic,
    chosen_moments,
    gls_detrend,
    lag_coefficients,
    least_squares,
    local_root,
    quasi_difference,
)
from jaxts_kernels.linalg import add_up
from jaxts_kernels.moments import Moments, time_sums


class MStatistics(NamedTuple):
    """These are the four M statistics. Low values of each speak against a unit root."""

    value: Float[Array, "*batch"]
    """This is MZt."""
    mz_alpha: Float[Array, "*batch"]
    msb: Float[Array, "*batch"]
    mpt: Float[Array, "*batch"]
    lags: Int[Array, "*batch"]


def ng_perron(
    series: Float[Array, "time *batch"],
    trend: Trend,
    lags: ArrayLike,
    criterion: Criterion | None = None,
    *,
    length: ArrayLike | None = None,
    most_lags: int | None = None,
) -> MStatistics:
    """Return the M statistics of Ng and Perron (2001), and their lag order.

    With x the T values less their ``trend`` as in `dfgls`, k = sum(x[t-1]^2) / T^2, and c = -7
    under "c" and -13.5 under "ct",

        MZa = (x[T]^2 / T - s^2) / 2 k,    MSB = sqrt(k) / s,    MZt = MZa MSB
        MPT = (c^2 k - c x[T]^2 / T) / s^2,  or under "ct"  (c^2 k + (1 - c) x[T]^2 / T) / s^2

    The long-run variance s^2 is the mean squared residual of the `dfgls` regression over
    (1 - sum(psi))^2. ``series``, ``lags``, ``criterion``, ``length`` and ``most_lags`` are as
    there.
    """
    series, count = standardize(series, trend, length=length).series, value_count(series, length)
    detrended = gls_detrend(series, trend, local_root(series, trend, length), length)
    no_terms = terms_for(series, "n", length)
    moments, lags = chosen_moments(detrended, series, no_terms, lags, criterion, length, most_lags)
    variance = _long_run_variance(moments, lags, moments.observations)
    last = detrended[count - 1] ** 2
    spread, end = (time_sums([detrended**2])[0] - last) / count**2, last / count
    mz_alpha, msb = (end - variance) / (2 * spread), jnp.sqrt(spread / variance)
    local = LOCAL_TO_UNITY[trend]
    mpt = (local**2 * spread + ((trend == "ct") - local) * end) / variance
    return MStatistics(mz_alpha * msb, mz_alpha, msb, mpt, lags)


def ers(
    series: Float[Array, "time *batch"],
    trend: Trend,
    lags: ArrayLike,
    criterion: Criterion | None = None,
    *,
    length: ArrayLike | None = None,
    most_lags: int | None = None,
) -> Statistic:
    """Return the point-optimal statistic of Elliott, Rothenberg and Stock (1996), and its lags.

        P = (S(a) - a S(1)) / s^2

    S(a) is the residual sum of squares of the quasi-differences at the root a, once their ``trend``
    is fitted, and a is that of `dfgls`. The long-run variance s^2 is the error variance of the
    `adf` regression over (1 - sum(psi))^2. Low values speak against a unit root. ``series``,
    ``lags``, ``criterion``, ``length`` and ``most_lags`` are as in `adf`.
    """
    series, terms = (
        standardize(series, trend, length=length).series,
        terms_for(series, trend, length),
    )
    moments, lags = chosen_moments(series, series, terms, lags, criterion, length, most_lags)
    variance = _long_run_variance(moments, lags, moments.observations - len(terms) - lags - 1)
    root = local_root(series, trend, length)
    at_root, at_one = (_gls_squares(series, trend, one, length) for one in (root, 1.0))
    return Statistic((at_root - root * at_one) / variance, lags)


def envelope_statistic(
    series: Float[Array, "time *batch"], trend: Trend, root: ArrayLike
) -> Float[Array, "*batch"]:
    """Return the statistic of the most powerful test of a unit root against the given ``root``.

        T log(S(root) / S(1))

    S is as in `ers`, and low values reject. Among the tests that depend on neither the scale nor
    the ``trend``, none has more power against that root if the errors are independent and normal
    and the series starts from its trend (Dufour and King 1991). ``series`` is ``[time, *batch]``,
    and ``root`` is one number.
    """
    series = standardize(series, trend).series
    at_root, at_one = (_gls_squares(series, trend, one, None) for one in (root, 1.0))
    return len(series) * jnp.log(at_root / at_one)


def _gls_squares(series: Array, trend: Trend, root: ArrayLike, length: ArrayLike | None) -> Array:
    residuals = quasi_difference(gls_detrend(series, trend, root, length), root, length)
    return time_sums([residuals**2])[0]


def _long_run_variance(moments: Moments, lags: Array, freedom: Array) -> Array:
    factor = least_squares(moments).stacked()
    fit = fit_root(factor, lags)
    return fit.squares / freedom / (1 - add_up(lag_coefficients(factor, lags, fit.estimate))) ** 2
