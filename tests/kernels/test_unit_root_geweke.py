"""Check 2 for the break sampler: Geweke's test."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import integrate, stats

from geweke import drifts, either
from jaxts_kernels import gibbs
from jaxts_kernels.autoregression import adf_columns, trend_terms
from jaxts_kernels.distributions import InverseGamma
from jaxts_kernels.models import unit_root as model
from montecarlo import z_limit, z_scores
from oracle import partitions, root_density

CHAINS, ROUNDS, LENGTH, ROWS = 20_000, 8, 19, 16
INITIAL = np.array([0.3, -0.2, 0.5])
SHAPE, SCALE, COEFFICIENT_VARIANCE, BREAK_ODDS = 6.0, 5.0, 0.1, 0.8


def draw_from_prior(family, terms):
    rng = np.random.default_rng(0)
    dates = np.array([(*one, ROWS, ROWS)[:2] for one in partitions(ROWS, 2, 3)])
    counts = (dates < ROWS).sum(axis=1)
    weights = BREAK_ODDS**counts / np.bincount(counts)[counts]
    picks = rng.choice(len(dates), CHAINS, p=weights / weights.sum())
    lags = rng.integers(0, 3, CHAINS)
    grid = np.linspace(-0.5, 1, 20_001)
    cdf = integrate.cumulative_trapezoid(
        root_density(family, LENGTH, -0.5, 0.7, 0.4)(grid), grid, initial=0
    )
    root = np.where(rng.random(CHAINS) < 0.4, 1.0, np.interp(rng.random(CHAINS), cdf, grid))
    variance = stats.invgamma.rvs(SHAPE, scale=SCALE, size=CHAINS, random_state=rng)
    sd = np.sqrt(COEFFICIENT_VARIANCE * variance)[:, None]
    lagged = rng.normal(size=(CHAINS, 2)) * sd * (np.arange(2) < lags[:, None])
    regimes = (
        rng.normal(size=(CHAINS, terms, 3)) * (sd * (np.arange(3) <= counts[picks, None]))[:, None]
    )
    return model.State(lags, dates[picks], root, variance, lagged, regimes)


def features(state, data, prior):
    count = jnp.sum(state.break_dates < ROWS)
    return jnp.concatenate(
        [
            jnp.arange(3) == state.lags,
            jnp.arange(3) == count,
            state.break_dates,
            state.break_dates**2,
            jnp.stack(
                [state.root == 1, state.root, state.root**2, count * state.root, 1 / state.variance]
            ),
            state.lag_coefficients,
            state.lag_coefficients**2,
            state.regime_coefficients.ravel(),
            state.regime_coefficients.ravel() ** 2,
            model.log_density(state, data, prior)[None],
        ]
    )


def birth_without_its_date_proposal(key, state, data, prior):
    """The thesis's step 3, in effect: the ratio lacks the chance of proposing the date."""
    candidate, log_ratio = model.propose_birth_or_death(key, state, data, prior)
    born = jnp.sum(candidate.break_dates < ROWS) - jnp.sum(state.break_dates < ROWS)
    return gibbs.Proposal(candidate, log_ratio - born * jnp.log(8.0))


def variance_without_the_coefficient_prior(key, state, series, terms):
    """The thesis's step 6."""
    rows = jnp.arange(ROWS)
    columns = adf_columns(series, 2)
    level = state.regime_coefficients[:, jnp.sum(rows >= state.break_dates[:, None], axis=0)]
    fitted = state.lag_coefficients @ columns[:2] + (state.root - 1) * columns[2]
    residuals = columns[3] - fitted - jnp.sum(level * terms[:, 3:], axis=0)
    law = InverseGamma(SHAPE + ROWS / 2, SCALE + residuals @ residuals / 2)
    return state._replace(variance=law.sample(key))


@functools.cache
def experiment(trend, family, with_faults):
    space = model.ModelSpace(LENGTH, trend, min_lags=0, max_lags=2, max_breaks=2, min_regime=3)
    terms = trend_terms(trend, LENGTH)
    root = model.root_prior(LENGTH, family, p_unit_root=0.4, lower=-0.5, mean=0.7, sd=0.4)
    prior = model.make_prior(
        space,
        root,
        coefficient_variance=COEFFICIENT_VARIANCE,
        variance_shape=SHAPE,
        variance_scale=SCALE,
        break_odds=BREAK_ODDS,
    )

    def chain(key, start, fault):
        def simulate(key, state):
            series = model.simulate(key, state, jnp.asarray(INITIAL), terms)
            return series, model.make_data(series, terms, 2)

        def sweep(key, state, simulated):
            keys, (series, data) = jax.random.split(key, 3), simulated
            if with_faults:
                birth = gibbs.compose(move=birth_without_its_date_proposal)
                state = either(fault == 1, birth(keys[0], state, data, prior)[0], state)
            state, _ = model.sweep(keys[1], state, data, prior)
            if with_faults:
                redrawn = variance_without_the_coefficient_prior(keys[2], state, series, terms)
                state = either(fault == 2, redrawn, state)
            return state

        return drifts(key, start, ROUNDS, simulate, sweep, lambda s, d: features(s, d[1], prior))

    run = jax.jit(jax.vmap(chain, (0, 0, None)))
    keys, starts = jax.random.split(jax.random.key(0), CHAINS), draw_from_prior(family, len(terms))
    return lambda fault: z_scores(run(keys, starts, fault))


@pytest.mark.parametrize(
    "setting",
    [
        ("ct", "flat", True),
        *(
            pytest.param(("c", family, False), marks=pytest.mark.slow)
            for family in ("normal", "jeffreys")
        ),
    ],
)
def test_the_sweep_keeps_the_joint_distribution(setting):
    scores = experiment(*setting)(0)
    assert np.abs(scores).max() < z_limit(scores.size), scores


@pytest.mark.parametrize("fault", [1, 2], ids=["birth", "variance"])
def test_a_broken_step_is_caught(fault):
    scores = experiment("ct", "flat", True)(fault)
    assert np.abs(scores).max() > z_limit(scores.size), scores
