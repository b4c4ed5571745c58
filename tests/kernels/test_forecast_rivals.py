"""The forecasts whose orders and break BIC picks, against searches by plain least squares."""

import itertools

import jax
import numpy as np
import pytest
from scipy import optimize, signal

from jaxts_kernels.models import periodic as model
from jaxts_kernels.models.periodic._rivals import periodic_ar_with_break, periodic_means_with_break
from jaxts_kernels.models.periodic._sarma import seasonal_arma_with_break

pytestmark = pytest.mark.slow

COUNT, HORIZON = 150, 6
SPACE = model.ModelSpace(157, 4, "c", 2, 1, HORIZON, "changes", 4)
TIME = np.arange(COUNT + HORIZON)
SEASONS = TIME[:, None] % 4 == np.arange(4)


def series(shift):
    shocks = np.random.default_rng(0).normal(size=COUNT)
    pattern = np.resize([3, 0, -2, 1], COUNT) + shift * np.resize([1, 2, -1, 1], COUNT) * (
        TIME[:COUNT] >= 90
    )
    return signal.lfilter([1, 0, 0, 0, 0.6], [1, -0.5], shocks) + pattern


def terms(date):
    return np.hstack([SEASONS, SEASONS * (TIME[:, None] < date)][: 1 + (date > 0)]).astype(float)


def least_squares(regressors, y, first, has_break):
    """The BIC, the next value's forecast and its sd."""
    rows, size = COUNT - first, regressors.shape[1]
    estimates, (squares,) = np.linalg.lstsq(regressors[first:COUNT], y[first:])[:2]
    bic = rows * np.log(squares) + (size + has_break) * np.log(rows)
    return bic, regressors[COUNT] @ estimates, np.sqrt(squares / (rows - size))


@jax.jit
def with_break(padded):
    data = model.make_data(padded, SPACE, COUNT)
    return periodic_ar_with_break(data, 1), periodic_means_with_break(padded, SPACE, COUNT)


@pytest.mark.parametrize("shift", [0, 5])
def test_the_periodic_rivals_pick_the_least_bic(shift):
    y, dates = series(shift), [0, *range(18, 136)]
    par, means = with_break(np.pad(y, (7, 0), "edge"))
    lags = [SEASONS * np.roll(np.pad(y, (0, HORIZON)), j)[:, None] for j in (1, 2)]
    fits = (
        least_squares(np.hstack([terms(date), *lags[:order]]), y, 2, date > 0)
        for date, order in itertools.product(dates, (1, 2))
    )
    np.testing.assert_allclose([par.means[0, 0], par.sds[0, 0]], min(fits)[1:])
    expected = min(least_squares(terms(date), y, 0, date > 0) for date in dates)[1:]
    np.testing.assert_allclose([means.means[0, 0], means.sds[0, 0]], expected)


@pytest.mark.parametrize("shift", [0, 5])
def test_sarma_picks_the_orders_with_the_least_bic(shift):
    y = series(shift)
    date = shift and min(range(26, 136), key=lambda x: least_squares(terms(x), y, 10, True))
    found = jax.jit(seasonal_arma_with_break, static_argnums=1)(np.pad(y, (7, 0)), SPACE, COUNT)

    def product(ordinary, seasonal):
        return np.convolve(np.r_[1, ordinary], np.kron(np.r_[1, seasonal], [1, 0, 0, 0]))

    def model_at(parameters, orders):
        a, big_a, m, big_m = np.split(parameters, np.cumsum(orders)[:-1])
        ar, ma = product(a, big_a), product(m, big_m)
        left = signal.lfilter(ar, [1], y)[10:]
        fitted = terms(date) @ np.linalg.lstsq(terms(date)[10:COUNT], left)[0]
        return signal.lfilter([1], ma, left - fitted[10:COUNT]), ar, ma, fitted[COUNT:]

    def fit(orders):
        start, size = np.zeros(sum(orders)), sum(orders) + terms(date).shape[1] + (date > 0)
        best = optimize.least_squares(lambda x: model_at(x, orders)[0], start, ftol=1e-14)
        return 140 * np.log(best.cost) + size * np.log(140), size, model_at(best.x, orders)

    candidates = [x for x in itertools.product(range(3), repeat=4) if 0 < sum(x) <= 4]
    _, size, (errors, ar, ma, fitted) = min(map(fit, candidates), key=lambda one: one[0])
    forcing = fitted + signal.lfilter(ma, [1], np.pad(errors, (0, HORIZON)))[140:]
    means = signal.lfilter([1], ar, forcing, zi=signal.lfiltic([1], ar, y[::-1]))[0]
    variances = errors @ errors / (140 - size) * np.cumsum(signal.lfilter(ma, ar, TIME == 0) ** 2)
    np.testing.assert_allclose(found.means[:, 0], means, atol=1e-4)
    np.testing.assert_allclose(found.sds[:, 0] ** 2, variances[:HORIZON], rtol=1e-4)
