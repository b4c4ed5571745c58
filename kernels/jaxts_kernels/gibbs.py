"""Composing draws and jumps into a sweep, and a sweep into a BlackJAX sampler."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
from jaxtyping import PRNGKeyArray

from jaxts_kernels.jump import JumpInfo, Proposal, accept, decide

if TYPE_CHECKING:
    from blackjax.base import SamplingAlgorithm

__all__ = ["Kernel", "Step", "as_sampler", "compose", "repeat"]

Kernel = Callable[[PRNGKeyArray, Any, Any, Any], tuple[Any, dict[str, JumpInfo]]]
"""One sweep: ``(key, state, data, prior) -> (state, info)``."""


Step = Callable[[PRNGKeyArray, Any, Any, Any], Any]
"""``(key, state, data, prior)`` to the new state for a draw, or to a `Proposal` for a move."""


class _Jumped(NamedTuple):
    state: Any
    info: JumpInfo


def compose(**steps: Step) -> Kernel:
    """Run ``steps`` in the order given, each with its own key.

    A move's proposal is accepted or rejected here, and reported under the step's name.
    """

    def kernel(key: PRNGKeyArray, state: Any, data: Any, prior: Any) -> tuple[Any, dict]:
        info = {}
        step_keys, accept_keys = jax.random.split(key, (2, len(steps)))
        for i, (name, step) in enumerate(steps.items()):
            outcome = step(step_keys[i], state, data, prior)
            if isinstance(outcome, Proposal):
                outcome, info[name] = accept(accept_keys[i], state, outcome)
            elif isinstance(outcome, _Jumped):
                outcome, info[name] = outcome
            state = outcome
        return state, info

    return kernel


def repeat(move: Step, times: int) -> Step:
    """A step for `compose` that tries ``move`` several times and is compiled once."""

    def step(key: PRNGKeyArray, state: Any, data: Any, prior: Any) -> _Jumped:
        def attempt(state: Any, random: tuple[PRNGKeyArray, jax.Array]) -> tuple[Any, JumpInfo]:
            move_key, uniform = random
            return decide(uniform, state, move(move_key, state, data, prior))

        keys = jax.random.split(key, times + 1)
        random = keys[1:], jax.random.uniform(keys[0], (times,))
        return _Jumped(*jax.lax.scan(attempt, state, random))

    return step


def as_sampler(kernel: Kernel, data: Any, prior: Any) -> "SamplingAlgorithm":
    """Bind a sweep to its data and prior. Call it inside ``jit`` to keep both traced."""
    from blackjax.base import SamplingAlgorithm

    def init(position: Any, key: PRNGKeyArray | None = None) -> Any:
        return position

    def step(key: PRNGKeyArray, state: Any) -> tuple[Any, dict[str, JumpInfo]]:
        return kernel(key, state, data, prior)

    return SamplingAlgorithm(init, step)
