"""The structural models' filter, their futures and their weights."""

import functools

import jax
import numpy as np
import pytest
from scipy import special, stats

import structural_oracle as oracle
from jaxts_kernels.models import _structural as structural
from jaxts_kernels.predictive import Simulated
from montecarlo import assert_distributed, assert_mean, assert_rate, z_limit, z_scores

COUNT, FEW, HORIZON = 16, 5, 6
MODELS = structural.default_models(4, COUNT)
POWERS = np.array(structural.POWERS)
NOISE = np.random.default_rng(0).standard_t(4, 30)
Y = np.exp(0.05 * NOISE.cumsum() + np.resize([0.2, 0, -0.3, 0.1], 30))


def one_of(models, i):
    return jax.tree.map(lambda x: x[..., i], models)


def guess(z, period=4):
    changes = np.diff(z), z[period:] - z[:-period]
    return 0.3 * min(min(x.std(), 5 * stats.median_abs_deviation(x)) for x in changes) ** 2


def transformed(y, model):
    return special.boxcox(y / Y.max(), POWERS[model.transform])


@jax.jit
def fit(padded, count, models):
    average = structural.average(padded, count, models, POWERS, FEW)
    return average, average.paths(jax.random.key(0), HORIZON, 512, 2)


def fitted(y, models=MODELS, length=40):
    return jax.device_get(fit(np.pad(y, (length - len(y), 0), "edge"), len(y), models))


def test_likelihoods_weights_and_evidence_match_the_textbook_filter():
    assert set(MODELS.robust) == {False, True}
    (average, _), densities = fitted(Y), []
    for model in (one_of(MODELS, i) for i in range(COUNT)):
        z, power = transformed(Y, model), POWERS[model.transform]
        jacobian = (power - 1) * np.log(Y[1:]) - power * np.log(Y.max())
        densities.append(oracle.log_densities(model, z, guess(z))[0] + jacobian)
    early, whole = np.cumsum(densities, axis=1).T[[FEW - 2, -1]]
    np.testing.assert_allclose(average.log_likelihoods, [early, whole], atol=1e-7)
    expected = special.logsumexp(whole) - special.logsumexp(early)
    assert average.log_evidence() == pytest.approx(expected)
    scores = np.array(densities) @ 0.966 ** np.arange(29)[::-1]
    np.testing.assert_allclose(average.weights, special.softmax(0.7 * scores), atol=1e-8)


def test_with_normal_errors_of_one_variance_the_changes_are_multivariate_t():
    zeros = np.zeros(COUNT)
    models = MODELS._replace(tail=zeros, discount=zeros + 1, transform=np.full(COUNT, 2))
    found, z = fitted(Y, models)[0].log_likelihoods[1], Y / Y.max()
    for i in range(COUNT):
        shape = guess(z) * oracle.covariance_of_changes(one_of(models, i), 29)
        expected = stats.multivariate_t(shape=shape, df=1).logpdf(np.diff(z))
        assert found[i] == pytest.approx(expected - 29 * np.log(Y.max()), abs=1e-7)


def test_paths_follow_the_law_that_the_filter_scores_and_a_wrong_one_is_caught():
    """Each value's probability of a lower one is uniform and independent of the past ones."""
    model = one_of(MODELS, 0)._replace(tail=0.33, robust=True, discount=0.8, transform=1)

    def positions(drawn_by):
        alike = jax.tree.map(lambda x: np.repeat(np.asarray(x)[..., None], COUNT, -1), drawn_by)
        paths, z = fitted(Y[:8], alike)[1][:, 0].T / Y[:8].max(), 2 * np.sqrt(Y[:8] / Y[:8].max())
        futures = 2 * np.sign(paths) * np.sqrt(np.abs(paths))
        each = (oracle.log_densities(model, np.r_[z, own], guess(z))[1] for own in futures)
        return np.array([own[-HORIZON:] for own in each])

    def moments(uniforms):
        z = stats.norm.ppf(uniforms)
        return np.hstack([z, z**2 - 1, z[:, 1:] * z[:, :-1]])

    right = positions(model)
    assert_distributed(right.ravel(), "uniform")
    assert_mean(moments(right), 0)
    scores = z_scores(moments(positions(model._replace(pattern=0 * model.pattern))))
    assert np.abs(scores).max() > z_limit(scores.size)


def test_units_and_padding_change_nothing_and_batched_equals_looped():
    table = np.array([np.pad(y, (10, 0), "edge") for y in (Y, 1e9 * Y, Y - 2, 3 * Y - 6 - 1e4)])
    batched = jax.vmap(functools.partial(fit, count=30, models=MODELS))(table)[1]
    np.testing.assert_allclose(batched[0], fitted(Y)[1], rtol=1e-8)
    np.testing.assert_allclose(batched[1], 1e9 * batched[0], rtol=1e-8)
    # With a negative value there is no transform, so a shift changes nothing either.
    np.testing.assert_allclose(batched[3] + 1e4, 3 * batched[2], rtol=1e-6)


def test_draws_are_scored_as_their_law_is():
    count, values = 20_000, np.array([0.3, -1.5])
    law = Simulated(np.sort(np.random.default_rng(0).normal(size=(2, count))))
    assert_rate(law.cdf(values), stats.norm.cdf(values), count)
    levels = np.array([0.1, 0.77])
    np.testing.assert_allclose(law.quantiles(levels), np.quantile(law.ordered, levels, axis=1))
    density = stats.norm.pdf(values)
    crps = values * (2 * stats.norm.cdf(values) - 1) + 2 * density - np.pi**-0.5
    assert np.abs(law.crps(values) - crps).max() < z_limit(2) / np.sqrt(count)
    # The kernel's scale is 0.093, and the integral of its square is 0.25 over that.
    errors = np.sqrt(density * 0.25 / 0.093 / count)
    assert np.all(np.abs(np.exp(law.log_density(values)) - density) < z_limit(2) * errors)
