"""The reversible-jump step (Green 1995), for any model.

States have one shape: a varying dimension is a padded array. A move says where it would go and
with what log acceptance ratio, and `accept` does the rest.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, PRNGKeyArray

__all__ = ["JumpInfo", "Proposal", "accept"]


class Proposal(NamedTuple):
    """A candidate state with its log acceptance ratio.

    The ratio holds the targets, the proposal densities both ways and any Jacobian. It is minus
    infinity for a candidate outside the model space.
    """

    state: Any
    log_ratio: Float[Array, ""]


class JumpInfo(NamedTuple):
    """What became of a proposal. ``failed`` marks a NaN ratio, which is never accepted."""

    accepted: Bool[Array, ""]
    failed: Bool[Array, ""]


def accept(key: PRNGKeyArray, state: Any, proposal: Proposal) -> tuple[Any, JumpInfo]:
    """Move to the proposal with the Metropolis-Hastings probability, or stay."""
    return decide(jax.random.uniform(key), state, proposal)


def decide(uniform: Array, state: Any, proposal: Proposal) -> tuple[Any, JumpInfo]:
    accepted = uniform < jnp.exp(proposal.log_ratio)
    state = jax.tree.map(lambda new, old: jnp.where(accepted, new, old), proposal.state, state)
    return state, JumpInfo(accepted, jnp.isnan(proposal.log_ratio))
