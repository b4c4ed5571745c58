import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxts_kernels.autoregression import (
    RootFit,
    Trend,
    adf_moments,
    fit_root,
    standardize,
    trend_terms,
)
from jaxts_kernels.classical._dickey_fuller import Statistic, fitted_terms, least_squares, t_ratio
from jaxts_kernels.moments import time_sums


def phillips_perron(series: Float[Array, "time *batch"], trend: Trend, lags: int) -> Statistic:
    """The Z-tau statistic of Phillips and Perron (1988), with ``lags`` Bartlett weights."""
    series = standardize(series, trend).series
    terms = trend_terms(trend, len(series))
    moments = adf_moments(series, terms, 0)
    rows = moments.observations
    fit = fit_root(least_squares(moments), 0)
    residuals = series[1:] - fit.estimate * series[:-1]
    residuals -= fitted_terms(terms[:, 1:], terms[:, 1:], residuals)

    # The Bartlett-weighted autocovariances sum to the squares of a moving total.
    padded = jnp.pad(residuals, [(lags, lags)] + [(0, 0)] * (series.ndim - 1))
    totals = sum(padded[j : len(padded) - lags + j] for j in range(lags + 1))
    long_run = time_sums([jnp.square(totals)])[0] / (rows * (lags + 1))
    return Statistic(corrected(fit, long_run, rows, len(terms)), jnp.full(series.shape[1:], lags))


def corrected(fit: RootFit, long_run: Array, rows: Array, terms: int) -> Array:
    """The t ratio, given the residuals' long-run variance."""
    short_run = fit.squares / rows
    statistic = jnp.sqrt(short_run / long_run) * t_ratio(fit, rows - terms - 1)
    return statistic - rows * (long_run - short_run) / (2 * jnp.sqrt(long_run * fit.curvature))
