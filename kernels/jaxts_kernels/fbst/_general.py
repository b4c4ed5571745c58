"""Posterior draws give the e-value of any null in any model."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxts_kernels.linalg import unbatched
from jaxts_kernels.optimize import Maximum, maximize

_AT_ONCE = 1024


class DrawnEValue(NamedTuple):
    """An e-value from draws comes with the work behind it. It is NaN if no search converged."""

    value: Float[Array, ""]
    log_surprises: Float[Array, "draws"]
    searches: Maximum
    """These are the searches for the null's best point, with the start on a first axis."""


def e_value_from_draws(
    log_surprise: Callable[[Array], Array],
    constraint: Callable[[Array], Float[Array, "constraints"]],
    draws: Float[Array, "draws size"],
    starts: int = 16,
) -> DrawnEValue:
    """Return the e-value (Pereira and Stern 1999) of the null that ``constraint`` is zero.

        value = share of draws with log_surprise(draw) <= greatest log_surprise under the null

    ``draws`` come from the posterior and are ``[draws, size]``. Both functions take one point. The
    maximum is the best of ``starts`` searches, of which half start from the draws nearest the null,
    and half from draws at large. The draws also set the scales, so units do not matter.
    """
    surprises, violations = jax.lax.map(
        lambda draw: (log_surprise(draw), constraint(draw)), draws, batch_size=_AT_ONCE
    )
    center, sd = draws.mean(axis=0), draws.std(axis=0)
    standard = (draws - center) / sd
    root = unbatched(jnp.linalg.cholesky)(standard.T @ standard / len(draws))
    # Quartiles, since a ratio of parameters may have no variance.
    scale = jnp.ptp(jnp.nanquantile(violations, jnp.array([0.25, 0.75]), axis=0), axis=0)

    def position(whitened: Array) -> Array:
        return center + sd * (root @ whitened)

    def search(index: Array) -> Maximum:
        start = unbatched(jnp.linalg.solve)(root, standard[index])
        found = maximize(
            lambda x: log_surprise(position(x)) - surprises[0],
            lambda x: constraint(position(x)) / scale,
            start,
        )
        return found._replace(position=position(found.position), value=found.value + surprises[0])

    nearest = jnp.argsort(jnp.sum((violations / scale) ** 2, axis=1))[: starts - starts // 2]
    at_large = np.linspace(0, len(draws) - 1, starts // 2).astype(int)
    searches = jax.vmap(search)(jnp.concatenate([nearest, at_large]))
    best = jnp.max(searches.value, where=searches.converged, initial=-jnp.inf)
    share = jnp.mean(surprises <= best, dtype=float)
    return DrawnEValue(jnp.where(searches.converged.any(), share, jnp.nan), surprises, searches)
