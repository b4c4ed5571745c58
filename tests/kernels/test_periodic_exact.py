"""The periodic model's exact routes, against dense regressions."""

import functools
import math

import jax
import numpy as np
import pytest
from scipy import optimize, special, stats
from statsmodels.tsa.statespace.sarimax import SARIMAX

import periodic_oracle as oracle
from jaxts._runtime.compilation import jit
from jaxts_kernels import classical, periodicity, student
from jaxts_kernels.models import periodic as model
from jaxts_kernels.predictive import Predictive
from montecarlo import assert_mean

pytestmark = pytest.mark.usefixtures("unoptimized")

KEY = jax.random.key(0)
SPACES = {
    "the thesis's": model.ModelSpace(45, 4, "c", 3, 1, 6, "levels"),
    "pooled": model.ModelSpace(44, 3, "ct", 2, 1, 6),
    "no terms": model.ModelSpace(30, 2, "n", 2, 0, 6),
}


def prior_of(space):
    return (model.independent_prior if space.form == "levels" else model.pooled_prior)(space)


def dates_of(space):
    """(5.3c), as the position of the first new value."""
    margin = max(space.length // 10, space.min_regime)
    later = range(space.max_order + margin + 1, space.length - margin + 1)
    return [0, *later] if space.max_breaks else [0]


@functools.partial(jit, static=0)
def fit(space, y, count):
    data, prior = model.make_data(y, space, count), prior_of(space)
    models = model.enumerate_models(data, prior)
    drawn = model.draw_parameters(KEY, models, data, prior, 2000, 8)
    return models.log_weights, drawn, model.predict(drawn.coefficients, drawn.variance, data)


@pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)
def test_every_models_weight_and_the_next_values_law(space):
    y, prior, dates = oracle.persistent(space.length, shift=1), prior_of(space), dates_of(space)
    log_weights, drawn, forecast = jax.device_get(fit(space, y, space.length))
    expected, laws = np.full(log_weights.shape, -np.inf), []
    for lags, tightness in np.ndindex(log_weights.shape[:2]):
        for date in dates:
            evidence, mean, spread, squares = oracle.posterior(
                y, space, prior, lags + 1, tightness, date
            )
            chance = (0.5 / (len(dates) - 1) if date else 0.5) if space.max_breaks else 1
            weight = evidence + np.log(chance / log_weights[..., 0].size)
            expected[lags, tightness, oracle.grid_date(space, date)] = weight
            row = oracle.design(np.append(y, 0), space, date)[0][-1, : len(mean)]
            laws.append((weight, y[-1] + row @ mean, squares * (1 + row @ spread @ row)))
    np.testing.assert_allclose(log_weights, expected, atol=1e-7)

    weights, centers, squares = np.transpose(laws)
    rows, points = space.length - space.max_order, y[-1] + np.array([[-2.0], [0.0], [2.0]])
    exact = stats.t.cdf(points, rows, centers, np.sqrt(squares / rows)) @ special.softmax(weights)
    each = stats.norm.cdf(points, forecast.means[0], forecast.sds[0])
    assert_mean(each.reshape(3, 8, -1).mean(axis=1).T, exact)
    assert set(drawn.order) <= set(range(1, space.max_order + 1))


def test_padding_changes_nothing():
    space = SPACES["pooled"]
    y = oracle.persistent(space.length)
    short = space._replace(length=37)
    found = fit(space, y, 37)[0]
    data = model.make_data(y[-37:], short)
    expected = jit(model.enumerate_models)(data, prior_of(short)).log_weights
    np.testing.assert_allclose(found[np.isfinite(found)], expected[np.isfinite(expected)])


def test_paths_variances_and_stationarity_follow_the_companion_matrices():
    phi = np.random.default_rng(0).normal(0, 0.7, (3, 4, 200))
    companions = [np.tile(np.eye(3, k=-1), (200, 1, 1)) for _ in range(4)]
    state, covariance, means, variances = np.array([1.0, 2, 3])[:, None], np.zeros((3, 3)), [], []
    for step in range(6):
        matrix = companions[step % 4]
        matrix[:, 0] = phi[:, step % 4].T
        state, covariance = matrix @ state, matrix @ covariance @ matrix.mT + np.diag([1, 0, 0])
        means.append(state[:, 0, 0])
        variances.append(covariance[:, 0, 0])
    path = jit(periodicity.continue_path)(np.array([1.0, 2, 3]), phi, np.zeros((6, 200)))
    np.testing.assert_allclose(path, means, atol=1e-10)
    np.testing.assert_allclose(jit(periodicity.path_variances, 1)(phi, 6), variances)
    radius = np.abs(np.linalg.eigvals(functools.reduce(np.matmul, companions[::-1]))).max(axis=1)
    assert 0.2 < np.mean(radius < 1) < 0.8
    np.testing.assert_array_equal(jit(periodicity.is_stationary)(phi), radius < 1)


def test_a_mixtures_quantiles_and_scores():
    rng = np.random.default_rng(0)
    means, sds = rng.standard_t(2, (1, 4000)), np.exp(rng.normal(size=(1, 4000)))
    means[0, 0] = 1e30  # as an explosive draw gives
    mixture, levels = Predictive(means, sds, np.full(4000, 1 / 4000)), np.array([1e-4, 0.3, 0.99])
    found = jit(Predictive.quantiles)(mixture, levels)
    np.testing.assert_allclose(stats.norm.cdf(found, means, sds).mean(axis=1), levels, rtol=1e-7)
    density = stats.norm.pdf(0.5, means, sds).mean()
    assert jit(Predictive.log_density)(mixture, np.array([0.5])) == pytest.approx(np.log(density))
    grid, one = np.linspace(-30, 30, 600_001), Predictive(np.eye(1), 2 * np.eye(1), np.ones(1))
    squares = (stats.norm.cdf(grid, 1, 2) - (grid > 0.50005)) ** 2
    assert jit(Predictive.crps)(one, np.array([0.50005])) == pytest.approx(squares.sum() / 1e4)


@pytest.mark.parametrize("size", [1, 3, 4, 11, 12])
def test_the_f_tail(size):
    ratios = np.geomspace(1e-5, 30, 40)
    found = jit(student.f_tail, 1)(ratios, size, 17.0)
    np.testing.assert_allclose(found, stats.f.sf(ratios * 17 / size, size, 17), rtol=1e-6)


@functools.partial(jit, static=(0, 1))
def root_tests(space, shift_variance, keys, y):
    flat = {"term_variance": math.inf, "lag_variance": math.inf}
    prior = model.independent_prior(space, shift_variance=shift_variance, **flat)
    data = model.make_data(y, space)
    return jax.lax.map(lambda key: model.root_tests(key, data, prior, 256), keys)


@pytest.mark.parametrize(
    ("space", "shift_variance", "phi"),
    [
        (model.ModelSpace(70, 4, min_regime=4), 4.0, [0.7, 1.2, 0.9, 1.2]),
        pytest.param(
            model.ModelSpace(61, 3, "ct", form="levels", min_regime=6),
            math.inf,
            [-0.6, -1.5, 0.9],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_the_unit_root_tests_against_dense_regressions(space, shift_variance, phi):
    y, dates, period = oracle.simulate(phi, space.length), dates_of(space), space.period
    runs = jax.device_get(root_tests(space, shift_variance, jax.random.split(KEY, 100), y))
    found = jax.tree.map(lambda x: x[0], runs)
    fits = [oracle.flat_posterior(y, space, shift_variance, date) for date in dates]
    evidence, means, scales, freedom = map(np.array, zip(*fits, strict=True))
    weights = special.softmax(evidence - np.log([1, *[len(dates) - 1] * (len(dates) - 1)]))
    assert found.log_break_odds == pytest.approx(np.log(weights[1:].sum() / weights[0]))
    on_grid = [oracle.grid_date(space, date) for date in dates[1:]]
    np.testing.assert_allclose(found.dates[on_grid], weights[1:] / weights[1:].sum(), atol=1e-10)
    np.testing.assert_allclose(found.phi_mean[[0, 2]], [means[0], weights @ means])

    identity = np.eye(period)
    for i, (rows, value) in enumerate([(identity, 1), (identity, -1), (np.diff(identity).T, 0)]):
        gap = means @ rows.T - value
        f = np.einsum("di,dij,dj->d", gap, np.linalg.inv(rows @ scales @ rows.T), gap) / len(rows)
        assert found.f_statistics[2, i] == pytest.approx(weights @ f)
        assert found.p_values[2, i] == pytest.approx(weights @ stats.f.sf(f, len(rows), freedom))

    def check(null, row, point, lower):
        law = stats.t(freedom, means @ row, np.sqrt(scales @ row @ row))
        expected = law.pdf(point), (law.cdf(point) - law.cdf(lower)) / (point - lower)
        np.testing.assert_allclose(np.exp(null), np.dot(expected, weights), rtol=1e-5)

    check(np.array(found.total)[:, 2], np.ones(period), period, 0)
    for season in range(period):
        check(np.array(found.by_season)[:, 2, season], identity[season], 1, -1)

    # The product by plain draws, with the last season integrated out.
    rng, count = np.random.default_rng(1), 200_000
    at = rng.choice(len(dates), count, p=weights)
    sds = np.sqrt(np.diagonal(scales, 0, 1, 2)[at].T * freedom[at] / rng.chisquare(freedom[at]))
    others = np.prod((means[at].T + sds * rng.normal(size=sds.shape))[:-1], axis=0)
    law = stats.norm(others * means[at, -1], np.abs(others) * sds[-1])
    plain = np.array([law.pdf(1), (law.cdf(1) - law.cdf(-1)) / 2]).reshape(2, 100, -1).mean(-1)
    ours = np.exp(np.array(runs.product)[..., 2])
    assert_mean((ours - plain).T, 0)
    chances = ours[0] / ours.sum(axis=0)
    assert chances.var() < chances.mean() * (1 - chances.mean()) / 256  # that of counting draws


@pytest.mark.parametrize(
    ("period", "trend", "lags"), [(4, "c", 0), (12, "ct", 0), (2, "n", 0), (4, "c", 2)]
)
def test_boswijk_franses_against_nonlinear_least_squares(period, trend, lags):
    patterns = [1.0, [0.5, 2.0], [-1.0], 0.6, 1.02, *[[0.9, 0.9, 0.9, -0.9]] * (lags == 0)]
    series = np.transpose([oracle.simulate(phi, 110, i) for i, phi in enumerate(patterns)])
    test = jit(classical.boswijk_franses, (1, 2, 3))
    found = jax.device_get(test(series, period, trend, lags))
    np.testing.assert_allclose(found.filter.prod(axis=0), 1, rtol=1e-8)
    space = model.ModelSpace(110, period, trend, lags + 1, form="levels")
    for y, value, phi, start in zip(
        series.T, found.value, found.phi.T, found.filter.T, strict=True
    ):
        regressors, change = oracle.design(y, space, 0)
        estimates = np.linalg.lstsq(regressors, change)[0]
        expected = estimates[-period * (lags + 1) :].reshape(-1, period) + np.eye(lags + 1, 1)
        np.testing.assert_allclose(phi.T, expected, atol=1e-8)
        terms, seasons = regressors[:, : space.terms * period], (np.arange(110) - 110) % period

        def residuals(free, y=y, terms=terms, seasons=seasons):
            filtered = y[1:] - np.append(free, 1 / free.prod())[seasons[1:]] * y[:-1]
            dummies = np.eye(period)[seasons[lags + 1 :]]
            past = [filtered[lags - m : -m, None] * dummies for m in range(1, lags + 1)]
            rest = np.hstack([terms, *past])
            return filtered[lags:] - rest @ np.linalg.lstsq(rest, filtered[lags:])[0]

        starts = start[:-1] * 1.05, np.sign(start[:-1])
        least = min(2 * optimize.least_squares(residuals, x, ftol=1e-13).cost for x in starts)
        ratio = len(change) * np.log(least / np.sum((change - regressors @ estimates) ** 2))
        companions = [np.vstack([row, np.eye(lags, lags + 1)]) for row in phi]
        roots = np.linalg.eigvals(functools.reduce(np.matmul, companions[::-1]))
        assert value == pytest.approx(np.sign(roots.real.max() - 1) * np.sqrt(ratio), abs=1e-5)


def test_the_rivals_against_least_squares():
    space = model.ModelSpace(83, 4, "ct", 3, 0, 6, "levels")
    y = oracle.persistent(90) + np.resize([3, 0, -2, 1], 90)

    @jit
    def rivals(y):
        padded = space._replace(length=90)
        data = model.make_data(y, padded, 83)
        return (
            *(rival(data) for rival in (model.periodic_ar, model.seasonal_intercept_ar)),
            *(rival(y, padded, 83) for rival in (model.periodic_means, model.seasonal_naive)),
        )

    par, ar, means, naive = jax.device_get(rivals(y))
    y = y[7:]

    def check(found, shape):
        def regression(path, order):
            regressors, change = oracle.design(path, space, 0)
            lags = regressors[:, 16 : 16 + 4 * order].reshape(len(change), order, 4)
            return np.hstack([regressors[:, :8], shape(lags)]), change

        def bic(order):
            regressors, change = regression(y, order)
            estimates, (squares,) = np.linalg.lstsq(regressors, change)[:2]
            size = len(estimates)
            return 80 * np.log(squares) + size * np.log(80), order, estimates, squares / (80 - size)

        (_, order, estimates, variance), path = min(map(bic, (1, 2, 3))), y
        for _ in range(6):
            path = np.append(
                path, path[-1] + regression(np.append(path, 0), order)[0][-1] @ estimates
            )
        np.testing.assert_allclose(found.means[:, 0], path[83:])
        assert found.sds[0, 0] == pytest.approx(np.sqrt(variance))

    check(par, lambda lags: lags.reshape(len(lags), -1))
    check(ar, lambda lags: lags.sum(axis=-1))
    time = np.arange(89)
    lines = [np.polyfit(time[s:83:4], y[s::4], 1) for s in range(4)]
    np.testing.assert_allclose(means.means[:, 0], [np.polyval(lines[t % 4], t) for t in time[83:]])
    np.testing.assert_allclose(naive.means[:, 0], np.resize(y[-4:], 6))
    variance = np.mean((y[4:] - y[:-4]) ** 2)
    np.testing.assert_allclose(naive.sds[:, 0] ** 2, variance * np.array([1, 1, 1, 1, 2, 2]))


def test_the_seasonal_arma_finds_the_forecast_of_the_true_process():
    orders, truth = {"order": (1, 0, 0), "seasonal_order": (1, 0, 1, 4)}, [0.5, 0.7, -0.4, 1.0]
    y = SARIMAX(np.zeros(9), **orders).simulate(truth, 20_000, rng=np.random.default_rng(0))
    best = SARIMAX(y[-300:], **orders).filter(truth).get_forecast(9)
    found = jit(model.seasonal_arma, 1)(y, model.ModelSpace(len(y), 4, "c", 1, 0, 9))
    # Eight parameters, each with an error of about 1 / sqrt(length), at four standard errors.
    limit = 4 * np.sqrt(8 / len(y))
    np.testing.assert_allclose(found.means[:, 0], best.predicted_mean, atol=limit)
    np.testing.assert_allclose(found.sds[:, 0], best.se_mean, rtol=limit)
