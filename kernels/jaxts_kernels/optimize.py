"""An augmented Lagrangian around Optax's L-BFGS finds maxima under equality constraints.

The tolerances suit a problem in which a unit step changes the function and each constraint by
about one, such as a log posterior in whitened coordinates. ``vmap`` over starts.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float

__all__ = ["Maximum", "maximize"]

_ROUNDS, _STEPS = 12, 200
# A stiff first round takes each start to the branch of the constraint that is nearest to it.
_FIRST_PENALTY, _LAST_PENALTY = 1e2, 1e6
_VIOLATION, _SLOPE = 1e-6, 1e-3


class Maximum(NamedTuple):
    """This is where a search ended. It ``converged`` if that point is ``feasible`` and level."""

    position: Float[Array, "size"]
    value: Float[Array, ""]
    feasible: Bool[Array, ""]
    converged: Bool[Array, ""]


def maximize(
    function: Callable[[Array], Array],
    constraint: Callable[[Array], Float[Array, "constraints"]],
    start: Float[Array, "size"],
) -> Maximum:
    """Return a local maximum of ``function`` among the points where ``constraint`` is zero.

    Both take a point shaped like ``start``, which is ``[size]``. The first returns a scalar f and
    the second a vector c. As in Nocedal and Wright (2006), each round minimises

        -f(x) + multipliers . c(x) + penalty |c(x)|^2 / 2

    and then adds penalty c(x) to the multipliers and raises the penalty. The search ends when it
    has converged, or after 12 rounds.
    """

    def one_round(carry: Any) -> Any:
        number, found, multipliers = carry
        penalty = jnp.minimum(_FIRST_PENALTY * 3.0**number, _LAST_PENALTY)

        def loss(position: Array) -> Array:
            violation = constraint(position)
            total = (multipliers + penalty * violation / 2) @ violation - function(position)
            return jnp.where(jnp.isnan(total), jnp.inf, total)

        position, slope = _minimize(loss, found.position)
        violation, value = constraint(position), function(position)
        multipliers += penalty * violation
        feasible = jnp.all(jnp.abs(violation) < _VIOLATION) & jnp.isfinite(value)
        found = Maximum(position, value, feasible, feasible & (slope < _SLOPE))
        return number + 1, found, multipliers

    unknown = Maximum(start, jnp.zeros_like(start[0]), jnp.array(False), jnp.array(False))
    return jax.lax.while_loop(
        lambda carry: (carry[0] < _ROUNDS) & ~carry[1].converged,
        one_round,
        (0, unknown, jnp.zeros_like(constraint(start))),
    )[1]


def _minimize(loss: Callable[[Array], Array], start: Array) -> tuple[Array, Array]:
    """Return the point where L-BFGS stops, and the length of the gradient there."""
    import optax

    solver, evaluate = optax.lbfgs(), optax.value_and_grad_from_state(loss)

    def step(carry: Any) -> Any:
        position, state, _, _ = carry
        value, gradient = evaluate(position, state=state)
        move, state = solver.update(
            gradient, state, position, value=value, grad=gradient, value_fn=loss
        )
        slope = jnp.linalg.norm(optax.tree.get(state, "grad"))
        return position + move, state, slope, jnp.any(position + move != position)

    def unfinished(carry: Any) -> Array:
        _, state, slope, moved = carry
        return moved & (slope > _SLOPE / 100) & (optax.tree.get(state, "count") < _STEPS)

    first = start, solver.init(start), jnp.full_like(start[0], jnp.inf), jnp.array(True)
    position, _, slope, _ = jax.lax.while_loop(unfinished, step, first)
    return position, slope
