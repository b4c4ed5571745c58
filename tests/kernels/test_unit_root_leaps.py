"""The checks for the leap, which proposes a whole partition."""

import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import special

import oracle
from jaxts_kernels.jump import accept
from jaxts_kernels.models import unit_root as model
from jaxts_kernels.models.unit_root import _leaps
from montecarlo import assert_mean, z_limit, z_scores

SPACE, DRAWS = model.ModelSpace(24, "ct", 0, 1, 3, 4), 20_000


@functools.cache
def setting():
    """The guided data, the prior, every partition, and its exact posterior probability."""

    @jax.jit
    def build(series):
        data = model.Procedure(SPACE).data(series)
        prior = model.make_prior(SPACE, model.root_prior(24), break_odds=2.0)
        dates = model.partition(jnp.arange(sum(SPACE.partition_counts)), SPACE)
        found = model.evidence(dates, data, prior)
        chances = jax.nn.softmax(jnp.stack(found[:2]), axis=None).sum(axis=(0, 1))
        return _leaps.guide(jax.random.key(0), data, prior), prior, dates, chances

    return build(oracle.autoregression(1, 24, 0.8, 1.5))


def features(dates):
    """Whether each row starts a regime, and the number of absent breaks."""
    return (np.asarray(dates)[..., None] == np.arange(SPACE.rows + 1)).sum(axis=-2)


@pytest.mark.experiment
def test_the_proposal_has_the_law_that_its_density_states():
    guided, prior, dates, _ = setting()
    logs = np.asarray(guided.log_density(dates, prior))
    assert special.logsumexp(logs) == pytest.approx(0, abs=1e-9)
    keys = jax.random.split(jax.random.key(0), DRAWS)
    draw = jax.jit(jax.vmap(lambda key: guided.regimes.bounds[guided.draw(key, prior)]))
    assert_mean(features(draw(keys)), np.exp(logs) @ features(dates.T))
    np.testing.assert_array_equal(
        draw(keys)[0], guided.regimes.bounds[jax.jit(guided.draw)(keys[0], prior)]
    )


@pytest.mark.experiment
def test_leaps_keep_the_exact_posterior_and_unweighed_ones_do_not():
    guided, prior, dates, chances = setting()
    starts = dates.T[np.random.default_rng(0).choice(len(chances), DRAWS, p=np.asarray(chances))]

    def leap(key, own, faulty):
        state, (first, second) = (
            model.state_of_model(jnp.zeros((), int), own, prior),
            jax.random.split(key),
        )
        proposal = _leaps.propose_leap(first, state, guided, prior)
        proposal = proposal._replace(log_ratio=jnp.where(faulty, 0.0, proposal.log_ratio))
        return accept(second, state, proposal)[0].break_dates

    run, keys = jax.jit(jax.vmap(leap, (0, 0, None))), jax.random.split(jax.random.key(1), DRAWS)
    sound, broken = (
        np.abs(z_scores(features(run(keys, starts, faulty)) - features(starts)))
        for faulty in (False, True)
    )
    assert sound.max() < z_limit(sound.size) < broken.max()
