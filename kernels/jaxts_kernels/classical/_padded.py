"""These wrappers of four statistics take a padded series' ``length`` by position."""

from jaxtyping import Array, ArrayLike, Float

from jaxts_kernels.autoregression import Trend
from jaxts_kernels.classical._dickey_fuller import Criterion, Statistic, adf, dfgls
from jaxts_kernels.classical._kpss import kpss
from jaxts_kernels.classical._phillips_perron import phillips_perron


def padded_adf(
    series: Float[Array, "places"],
    length: ArrayLike,
    trend: Trend,
    lags: ArrayLike,
    most_lags: int,
    criterion: Criterion | None = None,
) -> Statistic:
    """Return `adf` of the first ``length`` values of ``series``, shaped ``[places]``.

    ``trend`` and ``criterion`` are as there, and ``lags`` may be traced up to ``most_lags``.
    """
    return adf(series, trend, lags, criterion, length=length, most_lags=most_lags)


def padded_dfgls(
    series: Float[Array, "places"],
    length: ArrayLike,
    trend: Trend,
    lags: ArrayLike,
    most_lags: int,
    criterion: Criterion | None = None,
) -> Statistic:
    """Return `dfgls` of the first ``length`` values of ``series``, shaped ``[places]``.

    ``trend`` and ``criterion`` are as there, and ``lags`` may be traced up to ``most_lags``.
    """
    return dfgls(series, trend, lags, criterion, length=length, most_lags=most_lags)


def padded_phillips_perron(
    series: Float[Array, "places"], length: ArrayLike, trend: Trend, lags: ArrayLike
) -> Statistic:
    """Return `phillips_perron` of the first ``length`` values of ``series``, shaped ``[places]``.

    ``trend`` is as there, and ``lags`` may be traced.
    """
    return phillips_perron(series, trend, lags, length=length)


def padded_kpss(
    series: Float[Array, "places"], length: ArrayLike, trend: Trend, lags: ArrayLike | None = None
) -> Statistic:
    """Return `kpss` of the first ``length`` values of ``series``, shaped ``[places]``.

    ``trend`` is as there, and ``lags`` may be traced.
    """
    return kpss(series, trend, lags, length=length)
