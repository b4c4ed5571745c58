"""The newer unit-root tests in plain NumPy, one regression at a time, as their papers give them."""

import itertools

import numpy as np

LOCAL = {"c": -7.0, "ct": -13.5}


def terms(trend, length):
    return np.vander(np.arange(1.0, length + 1), len(trend) * (trend != "n"), increasing=True)


def regress(target, columns):
    """The coefficients, the residual sum of squares and the t ratio of the first column."""
    coefficients = np.linalg.lstsq(columns, target)[0]
    squares = np.sum((target - columns @ coefficients) ** 2)
    spread = np.sum(np.linalg.pinv(columns)[0] ** 2) * squares / (len(target) - columns.shape[1])
    return coefficients, squares, coefficients[0] / np.sqrt(spread)


def less(values, columns):
    return values - columns @ np.linalg.lstsq(columns, values)[0]


def dickey_fuller(y, trend, lags, skipped=None):
    rows, changes = np.arange((lags if skipped is None else skipped) + 1, len(y)), np.diff(y)
    lagged = [changes[rows - 1 - j] for j in range(1, lags + 1)]
    columns = np.column_stack([y[rows - 1], *lagged, terms(trend, len(y))[rows]])
    return regress(changes[rows - 1], columns)


def maic(y, trend, most):
    rows = len(y) - most - 1
    levels = less(y[most:-1], terms(trend, rows))

    def criterion(lags):
        coefficients, squares, _ = dickey_fuller(y, trend, lags, most)
        tau = coefficients[0] ** 2 * (levels @ levels) / (squares / rows)
        return np.log(squares / rows) + 2 * (tau + lags) / rows

    return min(range(most + 1), key=criterion)


def gls(y, trend, root):
    """The detrended series, and the sum of squares of its quasi-differences."""
    whiten, z = np.eye(len(y)) - root * np.eye(len(y), k=-1), terms(trend, len(y))
    detrended = y - z @ np.linalg.lstsq(whiten @ z, whiten @ y)[0]
    return detrended, np.sum((whiten @ detrended) ** 2)


def ng_perron(y, trend, lags):
    count, local = len(y), LOCAL[trend]
    x = gls(y, trend, 1 + local / count)[0]
    coefficients, squares, _ = dickey_fuller(x, "n", lags)
    variance = squares / (count - lags - 1) / (1 - coefficients[1:].sum()) ** 2
    spread, end = np.sum(x[:-1] ** 2) / count**2, x[-1] ** 2 / count
    mz_alpha, msb = (end - variance) / (2 * spread), np.sqrt(spread / variance)
    mpt = (local**2 * spread + (-local if trend == "c" else 1 - local) * end) / variance
    return mz_alpha * msb, mz_alpha, msb, mpt


def ers(y, trend, lags):
    root, (coefficients, squares, _) = 1 + LOCAL[trend] / len(y), dickey_fuller(y, trend, lags)
    freedom = len(y) - lags - 1 - len(coefficients)
    variance = squares / freedom / (1 - coefficients[1 : lags + 1].sum()) ** 2
    return (gls(y, trend, root)[1] - root * gls(y, trend, 1.0)[1]) / variance


def lee_strazicich(y, form, breaks, lags, trim=0.1):
    """The t ratio at each set of dates."""
    time, first, found = np.arange(len(y)), round(trim * len(y)), {}
    for dates in itertools.combinations(range(max(first, lags + 2), len(y) - first + 1), breaks):
        if np.any(np.diff(dates) <= len(form)):
            continue
        ramps = [np.maximum(time - date + 1, 0) for date in dates] * (form == "ct")
        z = np.column_stack([time, *(time >= date for date in dates), *ramps])
        changes, terms = np.diff(y), np.diff(z, axis=0)
        s = y - z @ np.linalg.lstsq(terms, changes)[0]
        s, rows = s - s[0], time[lags + 1 :]
        lagged = [s[rows - j] - s[rows - j - 1] for j in range(1, lags + 1)]
        columns = np.column_stack([s[rows - 1], *lagged, terms[rows - 1]])
        found[dates] = regress(changes[rows - 1], columns)[2]
    return found


def rescaled_maic(y, trend, most):
    """With one period in each of the kernel's bins, so for at most 51 values."""
    x = less(y, terms(trend, len(y)))
    changes, places = np.diff(x), np.arange(len(y) - 1) / (len(y) - 1)
    weights = np.exp(-(((places - places[:, None]) / 0.1) ** 2) / 2)
    variances = weights @ less(changes, x[:-1, None]) ** 2 / weights.sum(axis=1)
    even = np.append(0, changes / np.sqrt(variances)).cumsum()
    return maic(less(even, terms(trend, len(y))), "n", most)


def union(y, most):
    ratios = []
    for trend, (plain, efficient) in {"c": (2.86, 1.94), "ct": (3.41, 2.85)}.items():
        lags, x = rescaled_maic(y, trend, most), gls(y, trend, 1 + LOCAL[trend] / len(y))[0]
        ratios += [
            dickey_fuller(less(y, terms(trend, len(y))), "n", lags)[2] / plain,
            dickey_fuller(x, "n", lags)[2] / efficient,
        ]
    return min(ratios)
