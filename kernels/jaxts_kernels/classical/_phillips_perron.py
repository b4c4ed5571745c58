"""Phillips and Perron (1988) correct the Dickey-Fuller t ratio for correlated errors."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels._padding import clear_padding
from jaxts_kernels.autoregression import (
    Trend,
    fit_root,
    standardize,
    terms_for,
)
from jaxts_kernels.classical._dickey_fuller import Statistic, fitted_terms, least_squares, t_ratio
from jaxts_kernels.classical._rows import moving_totals, order_moments
from jaxts_kernels.moments import time_sums


def phillips_perron(
    series: Float[Array, "time *batch"],
    trend: Trend,
    lags: ArrayLike,
    *,
    length: ArrayLike | None = None,
) -> Statistic:
    """Return the Z-tau statistic of Phillips and Perron (1988) and its ``lags``.

        Z = sqrt(short_run / long_run) t - n (long_run - short_run) / (2 sqrt(long_run S))

    Here t is the Dickey-Fuller t ratio of the regression on ``trend`` and y[t-1], which has n rows,
    and S is the sum of squares of y[t-1] about the trend. ``short_run`` is the residuals' variance,
    and ``long_run`` adds twice each autocovariance j with the weight 1 - j / (lags + 1). Low values
    speak against a unit root.

    ``series`` is ``[time, *batch]`` and the results are ``[*batch]``. With a ``length`` it is one
    series that fills the first ``length`` places of a zero-padded array, and both ``length`` and
    ``lags`` may be traced.
    """
    series = standardize(series, trend, length=length).series
    terms = terms_for(series, trend, length)
    moments = order_moments(series, terms, 0, 0, length)
    rows = moments.observations
    fit = fit_root(least_squares(moments), 0)
    residuals = clear_padding(series[1:] - fit.estimate * series[:-1], length, first=1)
    residuals -= fitted_terms(terms[:, 1:], terms[:, 1:], residuals)

    # The Bartlett-weighted autocovariances sum to the squares of a moving total.
    totals = moving_totals(residuals, lags, length)
    long_run = time_sums([jnp.square(totals)])[0] / (rows * (lags + 1))
    short_run = fit.squares / rows
    scaled = jnp.sqrt(short_run / long_run) * t_ratio(fit, rows - len(terms) - 1)
    bias = rows * (long_run - short_run) / (2 * jnp.sqrt(long_run * fit.curvature))
    return Statistic(scaled - bias, jnp.full(series.shape[1:], lags))
