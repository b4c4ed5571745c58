"""The autocorrelations of one series or of its residuals, the Ljung-Box test, and their plot.

They are computed in NumPy, since compiling would take a thousand times as long as the work.
"""

import dataclasses

import numpy as np

from jaxts._report.plots import COLORS, Axes, whole_ticks

# A normal variate lies within so many standard deviations of its mean 95% of the time.
_Z = 1.959963984540054


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class Correlogram:
    """How strongly values depend on the ones before them. Lists run from lag 1."""

    acf: list[float]
    """The autocorrelations. Every lag's sum of products is divided by the same sum of squares."""
    acf_band: list[float]
    """Half the width of each lag's 95% band, if the correlations from that lag on are zero."""
    pacf: list[float]
    """The partial autocorrelations, which solve the Yule-Walker equations of ``acf``."""
    pacf_band: float
    """Half the width of their 95% band, beyond the order of an autoregression."""
    ljung_box_statistic: float
    """The Ljung-Box statistic of all the lags in ``acf``."""
    ljung_box_df: int
    """Its degrees of freedom: the number of lags, less that of any fitted coefficients."""
    ljung_box_p_value: float
    """The chance of so large a statistic if the values are independent."""


def correlogram(
    values: np.ndarray,
    lags: int,
    fitted: int = 0,
    expected: np.ndarray | float = 0.0,
    terms: int = 0,
) -> Correlogram:
    """Return the correlogram of ``values``, to which so many lag coefficients were ``fitted``.

    A NaN is a missing value. It enters no product, and the test counts the pairs that are left.
    If many further ``terms`` were fitted, the test counts so many values fewer, and measures the
    autocorrelations from those that are ``expected`` under its null.
    """
    from jaxts._method.residual_tests import chi_square_test

    known = ~np.isnan(values)
    count, centred = int(known.sum()), np.where(known, values - np.nanmean(values), 0.0)
    products = _lagged_products(centred / np.abs(centred).max(), lags)
    acf, pairs = products[1:] / products[0], count - np.arange(1.0, lags + 1)
    if not known.all():
        pairs = _lagged_products(known, lags)[1:].round().clip(1)
    test = chi_square_test(
        (count - terms) * (count + 2) * np.sum((acf - expected) ** 2 / pairs), lags - fitted
    )
    earlier_squares = np.cumsum(acf**2) - acf**2
    return Correlogram(
        acf=acf.tolist(),
        acf_band=(_Z * np.sqrt((1 + 2 * earlier_squares) / count)).tolist(),
        pacf=_partial_autocorrelations(acf).tolist(),
        pacf_band=_Z / count**0.5,
        ljung_box_statistic=test.statistic,
        ljung_box_df=test.df,
        ljung_box_p_value=test.p_value,
    )


def _lagged_products(values: np.ndarray, lags: int) -> np.ndarray:
    """Return the sum of ``values[t] * values[t - lag]`` for each lag from 0."""
    size = 1 << (len(values) + lags).bit_length()
    return np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2)[: lags + 1]


def _partial_autocorrelations(acf: np.ndarray) -> np.ndarray:
    """Run the recursion of Durbin and Levinson."""
    partial, coefficients, variance = np.empty_like(acf), np.empty_like(acf), 1.0
    for lag in range(len(acf)):
        earlier = coefficients[:lag]
        partial[lag] = coefficients[lag] = (acf[lag] - earlier @ acf[:lag][::-1]) / variance
        earlier -= partial[lag] * earlier[::-1]
        variance *= 1 - partial[lag] ** 2
    return partial


def draw_correlations(
    panel: Axes, values: list[float], band: list[float] | float, period: int | None, title: str
) -> None:
    """Draw a stem for each lag over the shaded ``band``, with a tick at each year of lags."""
    lags = np.arange(1, len(values) + 1)
    half = np.broadcast_to(band, lags.shape)
    edges = np.arange(len(lags) + 1) + 0.5
    panel.stairs(half, edges, baseline=-half, fill=True, color=COLORS[0], alpha=0.18)
    panel.axhline(0, color="0.5", linewidth=0.8)
    panel.vlines(lags, 0, values, color=COLORS[0], linewidth=1.2)
    panel.plot(lags, values, "o", color=COLORS[0], markersize=3 * (len(lags) <= 60))
    panel.set(xlabel="Lag", xlim=(0.5, edges[-1]))
    panel.use_sticky_edges = False
    if period and period <= len(lags) <= 10 * period:
        panel.set_xticks([1, *lags[period - 1 :: period]])
    else:
        whole_ticks(panel)
    panel.set_title(title, loc="left")


def draw_correlogram(axes: dict[str, Axes], found: Correlogram, period: int | None) -> None:
    """Fill the panels "acf" and "pacf"."""
    axes["pacf"].sharey(axes["acf"])
    draw_correlations(axes["acf"], found.acf, found.acf_band, period, "Autocorrelations, 95% band")
    draw_correlations(axes["pacf"], found.pacf, found.pacf_band, period, "Partial autocorrelations")
