"""The reversible-jump step (Green 1995) serves any model.

States have one shape: a varying dimension is a padded array. A move says where it would go and
with what log acceptance ratio, and `accept` does the rest.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, PRNGKeyArray

__all__ = ["JumpInfo", "Proposal", "accept"]


class Proposal(NamedTuple):
    """A proposal is a candidate state with its log acceptance ratio.

    The ratio holds the targets, the proposal densities both ways and any Jacobian. It is minus
    infinity for a candidate outside the model space.
    """

    state: Any
    log_ratio: Float[Array, "*batch"]


class JumpInfo(NamedTuple):
    """This says what became of a proposal. ``failed`` marks a NaN ratio, which is rejected."""

    accepted: Bool[Array, "*batch"]
    failed: Bool[Array, "*batch"]


def accept(key: PRNGKeyArray, state: Any, proposal: Proposal) -> tuple[Any, JumpInfo]:
    """Return the state after a Metropolis-Hastings decision on ``proposal``, and a `JumpInfo`.

    The result is ``proposal.state`` with probability min(1, exp(``proposal.log_ratio``)), and
    otherwise ``state``. The two states have the same structure and shapes. If the ratio has
    batch axes, they are the last axes of the state's arrays, and each chain decides for itself.
    """
    return decide(jax.random.uniform(key, jnp.shape(proposal.log_ratio)), state, proposal)


def decide(uniform: Array, state: Any, proposal: Proposal) -> tuple[Any, JumpInfo]:
    """Return what `accept` does, given the ``uniform`` variate that decides."""
    accepted = uniform < jnp.exp(proposal.log_ratio)
    state = jax.tree.map(
        lambda new, old: old if new is old else jnp.where(accepted, new, old), proposal.state, state
    )
    return state, JumpInfo(accepted, jnp.isnan(proposal.log_ratio))
