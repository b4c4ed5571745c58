import jax
import jax.numpy as jnp
import numpy as np

from jaxts_kernels.streams import Purpose, standard_key, stream


def test_a_stream_gives_the_numbers_of_jaxs_default_generator():
    @jax.jit
    def numbers(key):
        keys = jax.random.split(jax.random.fold_in(key, 2**32 - 1), (2, 2))
        return [
            jax.random.bits(keys[1, 0], (3, 5), kind)
            for kind in (jnp.uint8, jnp.uint32, jnp.uint64)
        ]

    ours = stream(2**40 + 7, Purpose.CHAINS, 9)
    theirs = jax.random.fold_in(jax.random.fold_in(jax.random.key(2**40 + 7), 1), 9)
    for found, expected in zip(numbers(ours), numbers(theirs), strict=True):
        np.testing.assert_array_equal(found, expected)
    assert jax.random.poisson(standard_key(ours), 50.0) == jax.random.poisson(theirs, 50.0)
