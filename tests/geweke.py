"""The joint-distribution test of Geweke (2004).

Many chains start from the prior and alternate between simulating data and sweeping. A correct
sampler leaves the joint law alone, so no function of state and data may drift.
"""

import jax
import jax.numpy as jnp


def drifts(key, start, rounds, simulate, sweep, features):
    """One chain's changes in ``features(state, data)``: overall, and summed over its sweeps."""

    def round_(state, key):
        data_key, sweep_key = jax.random.split(key)
        data = simulate(data_key, state)
        moved = sweep(sweep_key, state, data)
        both = jax.tree.map(lambda *parts: jnp.stack(parts), state, moved)
        return moved, jax.vmap(features, (0, None), 0)(both, data)

    found = jax.lax.scan(round_, start, jax.random.split(key, rounds))[1]
    before, after = found[:, 0], found[:, 1]
    return jnp.concatenate([after[-1] - before[0], (after - before).sum(axis=0)])


def either(condition, one, other):
    return jax.tree.map(lambda a, b: jnp.where(condition, a, b), one, other)
