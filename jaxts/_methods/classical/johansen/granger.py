"""Granger causality in a system that may be integrated or cointegrated."""

import dataclasses

import numpy as np
from scipy.special import fdtrc

from jaxts._method.design import Design
from jaxts._method.least_squares import triangle
from jaxts._method.sample_size import rows_needed
from jaxts_kernels.error_correction import TERM_COUNTS


@dataclasses.dataclass(frozen=True)
class GrangerTest:
    """The F test that the past of the ``causing`` series does not help to predict ``caused``."""

    causing: list[str]
    caused: str
    statistic: float
    df: list[int]
    p_value: float


def granger_tests(design: Design, values: np.ndarray, names: list[str]) -> list[GrangerTest]:
    """Test each series on each other, and the others together. Too short a system gives none.

    The VAR in levels gets one lag more than it needs, which is left out of the test. The statistic
    then has its usual law at any rank (Toda and Yamamoto 1995; Dolado and Lütkepohl 1996).
    """
    wider, count = dataclasses.replace(design, lags=design.lags + 1), design.count
    if wider.rows < rows_needed(wider.coefficients):
        return []
    columns, lagged = wider.columns(values), wider.lags * count
    last = len(columns) - 2 * count - TERM_COUNTS[design.trend].restricted
    # Given the oldest level, the lagged differences span the levels that are tested.
    changes = columns[last - lagged : last].reshape(wider.lags, count, -1)
    oldest = columns[-2 * count : -count] - changes.sum(axis=0)
    others = np.vstack([columns[: last - lagged], columns[last : -2 * count], oldest])
    root = triangle(np.vstack([others, *changes, columns[-count:]]).T)
    own = slice(len(others), -count)
    inverse = np.linalg.inv(root[own, own])
    slopes, variances = inverse @ root[own, -count:], np.sum(root[-count:, -count:] ** 2, axis=0)
    freedom = count * (wider.rows - wider.coefficients)

    def test(causing: list[int], caused: int) -> GrangerTest:
        tested = np.isin(np.arange(lagged) % count, causing)
        white = np.linalg.solve(triangle(inverse[tested].T).T, slopes[tested, caused])
        statistic = float(np.mean(white**2) * wider.rows / variances[caused])
        p_value = float(fdtrc(len(white), freedom, statistic))
        causes = [names[i] for i in causing]
        return GrangerTest(causes, names[caused], statistic, [len(white), freedom], p_value)

    found = []
    for caused in range(count):
        rest = [i for i in range(count) if i != caused]
        found += [test(own, caused) for own in [[i] for i in rest] + [rest] * (count > 2)]
    return found
