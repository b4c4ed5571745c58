"""Checks 3 and 4: an independent oracle, enumeration and the sampler agree, batched or looped."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from blackjax.util import run_inference_algorithm
from scipy import integrate

import jaxts
import oracle
from jaxts_kernels.models import unit_root as model
from montecarlo import assert_mean

evidence = jax.jit(model.evidence)


@functools.partial(jax.jit, static_argnums=0)
def all_dates(space):
    return model.partition(jnp.arange(sum(space.partition_counts)), space)


@functools.partial(jax.jit, static_argnums=0)
def data_of(procedure, y):
    return procedure.data(y)


def make_prior(space, family="flat", lower=-1.0, **options):
    root = functools.partial(model.root_prior, space.length, family, lower=lower)
    return jax.jit(lambda: model.make_prior(space, root(), **options))()


def exact_posterior(space, data, prior):
    """As [unit root or not, lag order, break count], and the evidence behind it."""
    dates = all_dates(space)
    found = jax.device_get(evidence(dates, data, prior))
    weights = np.exp(np.stack(found[:2]) - np.max(found[:2]))
    counts = (np.asarray(dates) < space.rows).sum(axis=0)
    return weights @ (counts[:, None] == np.arange(space.max_breaks + 1)) / weights.sum(), found


@pytest.mark.parametrize(
    ("rows", "breaks", "regime"), [(20, 3, 4), (9, 4, 1), (12, 2, 4), (9, 0, 2)]
)
def test_every_partition_is_numbered_once(rows, breaks, regime):
    space = model.ModelSpace(rows + 1, "c", 0, 0, breaks, regime)
    found = [
        tuple(d for d in dates if d < rows) for dates in np.asarray(all_dates(space)).T.tolist()
    ]
    assert sorted(found) == sorted(oracle.partitions(rows, breaks, regime))


@pytest.mark.parametrize(
    ("trend", "family", "lower", "published"),
    [
        ("c", "flat", -1.0, False),
        ("ct", "normal", 0.0, True),
        ("ct", "jeffreys", -1.0, False),
        ("n", "flat", 0.0, False),
    ],
)
def test_enumeration_matches_the_oracle(trend, family, lower, published):
    space = model.ModelSpace(24, trend, 0, 2, 0 if trend == "n" else 2, 6)
    procedure, y = (
        model.Procedure(space, standardize=not published),
        oracle.autoregression(1, 24, 0.8, 1.5),
    )
    prior = make_prior(space, family, lower, break_odds=None if published else 0.5)
    dates = np.asarray(all_dates(space))
    found = np.array(evidence(dates, data_of(procedure, y), prior))

    scaled, terms = (
        np.asarray(jax.jit(procedure.prepare)(y).series),
        np.asarray(procedure.terms()),
    )
    density, expected, weights = (
        oracle.root_density(family, 24, lower),
        np.zeros_like(found),
        np.zeros_like(found[0]),
    )
    for lags, i in np.ndindex(weights.shape):
        present = [date for date in dates[:, i].tolist() if date < space.rows]
        likelihood = oracle.likelihood(scaled, terms, 2, lags, present, 10.0)
        expected[:, lags, i] = oracle.evidence(likelihood, density, lower)
        by_size = 24 ** (-(lags + len(terms) * len(present)) / 2)
        weights[lags, i] = (
            by_size if published else 0.5 ** len(present) / space.partition_counts[len(present)]
        )
    expected[:2] = np.log(expected[:2] * weights / weights.sum() / 2)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("family", ["flat", "jeffreys"])
def test_tail_probability_matches_the_oracle(family):
    space, y = model.ModelSpace(120, "c", 1, 1, 0, 12), oracle.autoregression(2, 120, 0.97)
    procedure = model.Procedure(space, standardize=False)
    prior = make_prior(space, family)
    state = model.state_of_model(jnp.array(1), jnp.zeros(0, int), prior)
    found = jax.jit(model.tail_probability)(0.975, state, data_of(procedure, y), prior)
    likelihood = oracle.likelihood(y, np.ones((1, 120)), 1, 1, [], 10.0)
    density = oracle.root_density(family, 120, -1.0)
    below, above = (
        integrate.simpson(likelihood(roots) * density(roots), x=roots)
        for roots in (np.linspace(-1, 0.975, 4001), np.linspace(0.975, 1.1, 4001))
    )
    assert found == pytest.approx(above / (above + below), abs=1e-6)


@pytest.fixture(
    scope="module",
    params=[("c", "flat"), pytest.param(("ct", "jeffreys"), marks=pytest.mark.experiment)],
)
def uncertain(request):
    """Three series that leave the root, the lags and the breaks in doubt."""
    trend, family = request.param
    space = model.ModelSpace(70, trend, 0, 3, 3, 7)
    series = [
        oracle.autoregression(s, 70, r, shift)
        for s, r, shift in [(0, 1, 0), (1, 0.8, 1), (2, 0.95, 0.8)]
    ]
    prior = make_prior(space, family, coefficient_variance=0.5, break_odds=1.0)
    return space, jnp.asarray(np.stack(series, axis=1)), prior


@pytest.mark.slow
def test_the_sampler_matches_enumeration(uncertain):
    # Noise alone gives a total variation near 0.4 * sum(sqrt(p)) / sqrt(ESS). For these 32 cells,
    # at a tenth of an effective draw a sweep, 256,000 draws bring that to about half the limit.
    space, series, prior = uncertain
    data = jax.device_get(jax.jit(jax.vmap(model.Procedure(space).data, 1))(series))
    states, _ = jaxts.run_chains(
        model.sweep,
        model.initial_state,
        data,
        prior,
        batched=True,
        chains=32,
        warmup=200,
        draws=8000,
    )
    for i in range(3):
        exact, found = exact_posterior(space, jax.tree.map(lambda x, i=i: x[i], data), prior)
        assert exact.max() < 0.7
        cells = (
            states.root[i] < 1,
            states.lags[i],
            (states.break_dates[i] < space.rows).sum(axis=-1),
        )
        visits = np.bincount(np.ravel_multi_index(cells, exact.shape).ravel(), minlength=exact.size)
        distance = np.abs(visits / visits.sum() - exact.ravel()).sum() / 2
        print(f"Total variation from enumeration: {distance:.4f}")
        assert distance < 0.02

        weights = np.exp(found.log_stationary - np.max(found[:2]))
        mean = exact[0].sum() + exact[1].sum() * np.average(found.stationary_mean, weights=weights)
        assert_mean(states.root[i].mean(axis=1), mean)


@pytest.mark.parametrize("uncertain", [("c", "flat")], indirect=True)
@pytest.mark.slow
def test_batched_equals_looped(uncertain):
    space, series, prior = uncertain
    procedure, keys = model.Procedure(space), jax.random.split(jax.random.key(0), 3)

    def chain(key, y):
        data = procedure.data(y)
        start = model.initial_state(key, data, prior)
        return run_inference_algorithm(key, model.sampler(data, prior), 30, initial_position=start)[
            1
        ][0]

    batched, one = jax.jit(jax.vmap(chain, (0, 1)))(keys, series), jax.jit(chain)
    odds = jax.jit(model.posterior_odds, static_argnums=3)(keys, series, prior, procedure).log_odds
    for i in range(3):
        for together, alone in zip(batched, one(keys[i], series[:, i]), strict=True):
            np.testing.assert_allclose(together[i], alone, atol=1e-8)
        exact, _ = exact_posterior(space, data_of(procedure, series[:, i]), prior)
        assert jax.nn.sigmoid(odds[i]) == pytest.approx(exact[0].sum())


@pytest.mark.parametrize("standardize", [True, False])
def test_the_no_break_shortcut_is_the_same_posterior(standardize):
    space = model.ModelSpace(50, "ct", 1, 6, 0, 5)
    procedure, prior = (
        model.Procedure(space, standardize),
        make_prior(space),
    )
    y = jnp.asarray(oracle.autoregression(0, 50, 0.9, drift=0.3))
    odds = jax.jit(model.posterior_odds, static_argnums=3)(None, y[:, None], prior, procedure)
    assert odds.log_odds[0] == pytest.approx(
        evidence(jnp.zeros(0, int), data_of(procedure, y), prior).log_odds()
    )


def test_evidence_keeps_its_batch_with_no_terms():
    space = model.ModelSpace(60, "n", 0, 2, 0, 6)

    def evidence(series, dates):
        prior = model.make_prior(space, model.root_prior(60))
        return model.evidence(dates, model.Procedure(space).data(series), prior)

    found = jax.eval_shape(evidence, np.zeros(60), np.zeros((0, 5), int))
    assert {part.shape for part in found} == {(3, 5)}
