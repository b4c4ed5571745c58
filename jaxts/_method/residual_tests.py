"""The usual tests on a system's residuals, as in Lütkepohl (2005)."""

import dataclasses

import numpy as np
from scipy.special import chdtrc

from jaxts._method.least_squares import triangle

_PORTMANTEAU_LAGS, _ARCH_LAGS, _ROWS_TO_AN_ARCH_LAG = 10, 4, 10


@dataclasses.dataclass(frozen=True)
class ChiSquareTest:
    """A statistic whose null law is chi-square in long samples."""

    statistic: float
    df: int
    p_value: float
    lags: int | None = None


def chi_square_test(statistic: float, df: int, lags: int | None = None) -> ChiSquareTest:
    return ChiSquareTest(float(statistic), df, float(chdtrc(df, statistic)), lags)


def residual_tests(residuals: np.ndarray, order: int, fitted: int) -> dict[str, ChiSquareTest]:
    """Test ``residuals[row, series]`` of a VAR of this ``order``.

    The VAR has ``fitted`` free coefficients on past changes and on the relations.
    """
    centred = residuals - residuals.mean(axis=0)
    white = _whitened(centred, centred)
    return {
        "autocorrelation": _portmanteau(_whitened(centred, residuals), order, fitted),
        "normality": _jarque_bera(white),
        "arch": _arch(white),
    }


def _whitened(values: np.ndarray, by: np.ndarray) -> np.ndarray:
    """Divide by the Cholesky factor of the second moments of ``by``."""
    return np.linalg.solve(triangle(by).T, values.T).T * np.sqrt(len(by))


def _portmanteau(white: np.ndarray, order: int, fitted: int) -> ChiSquareTest:
    (rows, count), lags = white.shape, max(_PORTMANTEAU_LAGS, 2 * order)
    squares = sum(np.sum((white[lag:].T @ white[:-lag]) ** 2) for lag in range(1, lags + 1))
    return chi_square_test(squares / rows, count**2 * lags - fitted, lags)


def _jarque_bera(white: np.ndarray) -> ChiSquareTest:
    skewness, excess = np.mean(white**3, axis=0), np.mean(white**4, axis=0) - 3
    return chi_square_test(len(white) * np.sum(skewness**2 / 6 + excess**2 / 24), 2 * len(excess))


def _arch(white: np.ndarray) -> ChiSquareTest:
    """Add up Engle's (1982) statistics of the uncorrelated residuals.

    The test on all their cross-products needs more rows than most systems have.
    """
    lags, total = int(np.clip(len(white) // _ROWS_TO_AN_ARCH_LAG, 1, _ARCH_LAGS)), 0.0
    for squares in white.T**2:
        windows = np.lib.stride_tricks.sliding_window_view(squares, lags + 1)
        last = triangle(windows - windows.mean(axis=0))[:, -1]
        total += len(windows) * (1 - last[-1] ** 2 / (last @ last))
    return chi_square_test(total, lags * white.shape[1], lags)
