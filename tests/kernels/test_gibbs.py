"""The shared machinery, on a model of its own: is a normal mean zero, or not?"""

import jax
import jax.numpy as jnp
import numpy as np
from blackjax.util import run_inference_algorithm
from jax.scipy.stats import norm

import jaxts
from jaxts_kernels import gibbs
from jaxts_kernels.chains import run_chain
from jaxts_kernels.jump import Proposal, accept
from montecarlo import assert_mean


def switch(key, state, data, prior):
    """A birth draws the mean from its prior, so the ratio is the likelihood's."""
    mean = jnp.where(state == 0, prior * jax.random.normal(key), 0.0)
    return Proposal(mean, norm.logpdf(data, mean) - norm.logpdf(data, state))


def draw_mean(key, state, data, prior):
    weight = prior**2 / (1 + prior**2)
    return jnp.where(state == 0, 0.0, weight * data + jnp.sqrt(weight) * jax.random.normal(key))


def start(key, data, prior):
    return jnp.zeros(())


KERNEL = gibbs.compose(once=switch, again=gibbs.repeat(switch, 2), mean=draw_mean)


def test_chains_times_data_sets_reach_the_exact_posterior():
    data = np.array([0.0, 1.5, 3.0])
    states, info = jaxts.run_chains(KERNEL, start, data, 2.0, batched=True, chains=100, draws=600)
    assert states.shape == (3, 100, 600)
    assert info["again"].accepted.shape == (3, 100, 600, 2)
    odds = norm.pdf(data) / norm.pdf(data, scale=np.sqrt(5))
    assert_mean((states == 0).mean(axis=2).T, np.asarray(odds / (1 + odds)))


def test_a_chain_depends_only_on_its_seed_and_numbers():
    def run(data, **options):
        return jaxts.run_chains(KERNEL, start, data, 2.0, **{"warmup": 0, "draws": 300, **options})[
            0
        ]

    many = run(np.array([1.0, 1.0]), batched=True, chains=7, devices=2)
    np.testing.assert_allclose(run(1.0, chains=3, devices=1), many[0, :3])
    np.testing.assert_allclose(run(1.0, chains=3, warmup=260, draws=40), many[0, :3, 260:])
    assert not np.allclose(many[0], many[1])
    assert not np.allclose(run(1.0, chains=3, seed=1), many[0, :3])


def test_a_sampler_runs_under_blackjax():
    sampler = gibbs.as_sampler(KERNEL, 6.0, 2.0)
    _, (states, _) = run_inference_algorithm(
        jax.random.key(0), sampler, 2000, initial_position=jnp.ones(())
    )
    assert_mean(states, 4.8)


def test_a_continued_chain_is_the_same_chain():
    whole, _ = run_chain(jax.random.key(1), KERNEL, jnp.zeros(()), 1.0, 2.0, 20)
    rest, _ = run_chain(jax.random.key(1), KERNEL, whole[7], 1.0, 2.0, 12, first_sweep=8)
    np.testing.assert_array_equal(whole[8:], rest)


def test_a_nan_ratio_is_rejected_and_reported():
    state, info = accept(jax.random.key(0), 1.0, Proposal(2.0, jnp.nan))
    assert (state, info.accepted, info.failed) == (1.0, False, True)
