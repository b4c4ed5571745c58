"""Composing draws and jumps into a sweep, and a sweep into a BlackJAX sampler."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import jax
from jaxtyping import PRNGKeyArray

from jaxts_kernels.jump import JumpInfo, Proposal, accept

if TYPE_CHECKING:
    from blackjax.base import SamplingAlgorithm

__all__ = ["Kernel", "as_sampler", "compose"]

Kernel = Callable[[PRNGKeyArray, Any, Any, Any], tuple[Any, dict[str, JumpInfo]]]
"""One sweep: ``(key, state, data, prior) -> (state, info)``."""


def compose(**steps: Callable[[PRNGKeyArray, Any, Any, Any], Any]) -> Kernel:
    """Run ``steps`` in the order given, each with its own key.

    A step is a function ``(key, state, data, prior)``. A draw returns the new state. A move
    returns a `Proposal`, which is accepted or rejected here and reported under the step's name.
    """

    def kernel(key: PRNGKeyArray, state: Any, data: Any, prior: Any) -> tuple[Any, dict]:
        info = {}
        step_keys, accept_keys = jax.random.split(key, (2, len(steps)))
        for i, (name, step) in enumerate(steps.items()):
            outcome = step(step_keys[i], state, data, prior)
            if isinstance(outcome, Proposal):
                outcome, info[name] = accept(accept_keys[i], state, outcome)
            state = outcome
        return state, info

    return kernel


def as_sampler(kernel: Kernel, data: Any, prior: Any) -> "SamplingAlgorithm":
    """Bind a sweep to its data and prior. Call it inside ``jit`` to keep both traced."""
    from blackjax.base import SamplingAlgorithm

    def init(position: Any, key: PRNGKeyArray | None = None) -> Any:
        return position

    def step(key: PRNGKeyArray, state: Any) -> tuple[Any, dict[str, JumpInfo]]:
        return kernel(key, state, data, prior)

    return SamplingAlgorithm(init, step)
