"""Four statistics of one series that fills only the first ``length`` places of its array.

The length and the lags are traced, so one compilation serves series of many lengths. Studies use
the plain versions, which are faster at one length.
"""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.autoregression import (
    Trend,
    adf_columns,
    fit_root,
    padded_terms,
    standardize_padded,
)
from jaxts_kernels.classical._dickey_fuller import (
    LOCAL_TO_UNITY,
    Criterion,
    Statistic,
    fitted_terms,
    least_squares,
    select_lags,
    t_statistic,
)
from jaxts_kernels.classical._kpss import bandwidth, kpss_ratio
from jaxts_kernels.classical._phillips_perron import corrected
from jaxts_kernels.moments import Moments, cross_products


def padded_adf(
    series: Float[Array, "places"],
    length: ArrayLike,
    trend: Trend,
    lags: ArrayLike,
    most_lags: int,
    criterion: Criterion | None = None,
) -> Statistic:
    """`adf`, for ``lags`` up to ``most_lags``."""
    series, terms = (
        standardize_padded(series, trend, length).series,
        padded_terms(trend, len(series), length),
    )
    return _t_test(series, series, terms, length, lags, most_lags, criterion)


def padded_dfgls(
    series: Float[Array, "places"],
    length: ArrayLike,
    trend: Trend,
    lags: ArrayLike,
    most_lags: int,
    criterion: Criterion | None = None,
) -> Statistic:
    """`dfgls`, likewise."""
    series, terms = (
        standardize_padded(series, trend, length).series,
        padded_terms(trend, len(series), length),
    )
    both = jnp.vstack([series, terms])
    both -= (
        (1 + jnp.divide(LOCAL_TO_UNITY[trend], length))
        * jnp.pad(both[:, :-1], ((0, 0), (1, 0)))
        * terms[0]
    )
    return _t_test(
        series - fitted_terms(terms, both[1:], both[0]),
        series,
        terms[:0],
        length,
        lags,
        most_lags,
        criterion,
    )


def padded_phillips_perron(
    series: Float[Array, "places"], length: ArrayLike, trend: Trend, lags: ArrayLike
) -> Statistic:
    """`phillips_perron`."""
    series, terms = (
        standardize_padded(series, trend, length).series,
        padded_terms(trend, len(series), length),
    )
    moments, places = _moments(series, terms, length, 0, 0), jnp.arange(1, 2 * len(series))
    fit = fit_root(least_squares(moments), 0)
    residuals = (series[1:] - fit.estimate * series[:-1]) * (places[: len(series) - 1] < length)
    sums = jnp.pad(
        jnp.cumsum(residuals - fitted_terms(terms[:, 1:], terms[:, 1:], residuals)), (1, 0)
    )
    totals = (
        sums[jnp.minimum(places, len(sums) - 1)]
        - sums[jnp.clip(places - lags - 1, 0, len(sums) - 1)]
    )
    long_run = totals @ totals / (moments.observations * (lags + 1))
    return Statistic(corrected(fit, long_run, moments.observations, len(terms)), jnp.asarray(lags))


def padded_kpss(
    series: Float[Array, "places"], length: ArrayLike, trend: Trend, lags: ArrayLike | None = None
) -> Statistic:
    """`kpss`."""
    residuals = standardize_padded(series, trend, length).series
    chosen = bandwidth(residuals, length) if lags is None else jnp.asarray(lags)
    return Statistic(kpss_ratio(residuals, chosen, length), chosen)


def _t_test(
    series: Array,
    selection_series: Array,
    terms: Array,
    length: ArrayLike,
    lags: ArrayLike,
    most_lags: int,
    criterion: Criterion | None,
) -> Statistic:
    chosen = jnp.asarray(lags)
    if criterion is not None and most_lags > 0:
        chosen = select_lags(_moments(selection_series, terms, length, lags, most_lags), criterion)
    return t_statistic(_moments(series, terms, length, chosen, most_lags), chosen)


def _moments(
    series: Array, terms: Array, length: ArrayLike, lags: ArrayLike, most_lags: int
) -> Moments:
    """Of all the rows that ``lags`` allow. Further lags are columns that explain nothing."""
    columns = adf_columns(jnp.concatenate([jnp.repeat(series[:1], most_lags), series]), most_lags)
    time, absent = jnp.arange(1, len(series)), jnp.pad(jnp.arange(most_lags) >= lags, (0, 2))
    used = 1.0 * ((time > lags) & (time < length))
    found = cross_products(terms[:, 1:] * used, columns * used * ~absent[:, None])
    return found._replace(products=found.products + jnp.diag(1.0 * absent), observations=used.sum())
