"""The model of Franses, Hoek and Paap (1997) with dense matrices, sharing no code with the package.

Priors are dictionaries of the arguments of ``make_prior``, and states those of the package.
"""

import functools

import numpy as np
from scipy import linalg, signal, stats


@functools.cache
def filters(period):
    lags = np.arange(1, period + 1)
    rows, owners = [np.ones(period)], [0]
    if period % 2 == 0:
        rows, owners = [*rows, (-1.0) ** lags], [0, period // 2]
    for f in range(1, (period + 1) // 2):
        rows += [np.cos(2 * np.pi * f * lags / period), -np.sin(2 * np.pi * f * lags / period)]
        owners += [f, f]
    return np.array(rows), np.array(owners)


def seasonal_polynomial(pi):
    return np.r_[1, np.zeros(len(pi) - 1), -1] - np.r_[0, pi @ filters(len(pi))[0]]


def unit_filter(roots, period):
    return _unit_filter(tuple(roots), period)


@functools.cache
def _unit_filter(roots, period):
    frequencies = [k for k in range(period) if roots[min(k, period - k)]]
    return np.atleast_1d(np.poly(np.exp(2j * np.pi * np.array(frequencies) / period))).real


def stationary_part(pi, roots):
    return signal.deconvolve(seasonal_polynomial(pi), unit_filter(roots, len(pi)))[0]


def initial_precision(pi, roots):
    """From the covariance of the filtered values; the patterns that it removes get one."""
    period, rest = len(pi), stationary_part(pi, roots)
    order = len(rest) - 1
    if order == 0:
        return np.eye(period)
    shock = np.diag(np.eye(order)[0])
    covariance = linalg.solve_discrete_lyapunov(linalg.companion(rest), shock, "direct")
    unit = linalg.convolution_matrix(unit_filter(roots, period), period, "valid")
    removed = linalg.null_space(unit)
    return unit.T @ np.linalg.solve(covariance, unit) + removed @ removed.T


def filter_matrix(state, length):
    period = len(state.pi)
    lagged = np.convolve(np.r_[0, state.lag_coefficients], np.r_[1, np.zeros(period - 1), -1])
    whole = np.pad(seasonal_polynomial(state.pi), (0, len(state.lag_coefficients))) - lagged
    return linalg.convolution_matrix(whole, length, "valid")


def design(state, length):
    """The columns of the means, the trend and the shifts."""
    period, order = len(state.pi), len(state.pi) + len(state.lag_coefficients)
    time = np.arange(length)
    dummies = np.eye(period)[(time - order) % period]
    trend = (time - time.mean())[:, None][:, : len(state.trend)]
    return np.hstack([dummies, trend, dummies * (time >= order + state.date)[:, None]])


def has_shift(state, length):
    return state.date < length - 2 * len(state.pi) - len(state.lag_coefficients)


def log_normal(values, variance):
    return 0.0 if np.isinf(variance) else stats.norm.logpdf(values, 0, np.sqrt(variance)).sum()


def log_density(state, series, prior):
    """Without the weights of the roots, the lag count and the date, or the volume of pi."""
    period, lags, variance = len(state.pi), len(state.lag_coefficients), state.variance
    deviations = series - design(state, len(series)) @ np.r_[state.means, state.trend, state.shifts]
    covariance = variance * np.linalg.inv(initial_precision(state.pi, state.roots))
    shape, scale = prior["variance_shape"], prior["variance_scale"]
    return (
        log_normal(filter_matrix(state, len(series)) @ deviations, variance)
        + stats.multivariate_normal.logpdf(deviations[lags : lags + period], cov=covariance)
        + log_normal(state.trend, variance * prior["trend_variance"])
        + log_normal(state.shifts, variance * prior["shift_variance"])
        * has_shift(state, len(series))
        + log_normal(state.lag_coefficients[: state.lags], prior["lag_variance"])
        + (stats.invgamma.logpdf(variance, shape, scale=scale) if shape else -np.log(variance))
    )


def log_density_of_dynamics(state, series, prior):
    """`log_density` with the means, the trend, the shifts and the variance integrated out.

    By Bayes's rule it is the joint density over the conditional one, at any point.
    """
    period, lags, trends = len(state.pi), len(state.lag_coefficients), len(state.trend)
    shifts = period * has_shift(state, len(series))
    columns = design(state, len(series))[:, : period + trends + shifts]
    root = linalg.cholesky(initial_precision(state.pi, state.roots))
    whiten = np.vstack(
        [filter_matrix(state, len(series)), root @ np.eye(period, len(series), lags)]
    )
    variances = np.repeat(
        [np.inf, prior["trend_variance"], prior["shift_variance"]], [period, trends, shifts]
    )
    x = np.vstack([whiten @ columns, np.diag(variances**-0.5)[np.isfinite(variances)]])
    y = np.pad(whiten @ series, (0, np.isfinite(variances).sum()))
    best, (squares,), *_ = np.linalg.lstsq(x, y)
    shape = prior["variance_shape"] + (len(x) - len(best)) / 2
    conditional = stats.invgamma.logpdf(1.0, shape, scale=prior["variance_scale"] + squares / 2)
    conditional += np.linalg.slogdet(x.T @ x / (2 * np.pi)).logabsdet / 2
    means, trend, shift = np.split(np.pad(best, (0, period - shifts)), [period, period + trends])
    point = state._replace(means=means, trend=trend, shifts=shift, variance=1.0)
    return log_density(point, series, prior) - conditional


def draw_pi(rng, roots, period, radius=1.0):
    """Uniform on the stationary region, through its partial autocorrelations (Jones 1987).

    A ``radius`` below one keeps the roots from the border, where `initial_precision` loses digits.
    """
    unit, rest = unit_filter(roots, period), np.ones(1)
    for k in range(1, period + 2 - len(unit)):
        partial = 2 * rng.beta((k + 1) // 2, k // 2 + 1) - 1
        rest = np.r_[rest, 0] - partial * np.r_[0, rest[::-1]]
    weights, owners = filters(period)
    gap = (
        np.r_[np.zeros(period - 1), -1]
        - np.convolve(unit, rest * radius ** np.arange(len(rest)))[1:]
    )
    return np.linalg.solve(weights.T, gap) * ~np.asarray(roots)[owners]
