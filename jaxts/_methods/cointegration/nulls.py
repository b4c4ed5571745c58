"""The nulls on a system's ranks and co-features, and their fitted models."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import InputError
from jaxts._methods.cointegration.estimator import Regression
from jaxts_kernels.bootstrap import FittedNull
from jaxts_kernels.linalg import factorize, widen


class Question(NamedTuple):
    """A count on which the models differ. Its nulls are the more restricted side of each step."""

    label: str
    counts: tuple[int, ...]
    """The count in each model."""
    at_least: bool = False
    """Whether a null says "at least so many", as of co-features, and not "at most"."""

    def nulls(self) -> dict[str, np.ndarray]:
        """Return each null's sides: 0 for a model on its border, below if it holds, else above."""
        sign, values = -1 if self.at_least else 1, sorted(set(self.counts))
        tested = values[1:] if self.at_least else values[:-1]
        return {f"{self.label} {x}".strip(): sign * np.subtract(self.counts, x) for x in tested}


def nulls_of(questions: Sequence[Question]) -> dict[str, np.ndarray]:
    """Return the `Question.nulls` of them all, or refuse models that leave nothing to test."""
    found = {name: sides for one in questions for name, sides in one.nulls().items()}
    if not found:
        raise InputError(
            "calibrate tests the ranks or the co-features that are compared, and these are all "
            "fixed. Leave out the rank, or calibrate"
        )
    return found


def null_log_odds(log_weights: jax.Array | np.ndarray, sides: jax.Array | np.ndarray) -> jax.Array:
    """Return each null's log odds, from the models' ``log_weights`` and their ``sides``."""
    holds, fails = (jnp.where(own, log_weights, -jnp.inf) for own in (sides <= 0, sides > 0))
    return jax.nn.logsumexp(holds, axis=-1) - jax.nn.logsumexp(fails, axis=-1)


def fitted_model(
    regression: Regression,
    values: jax.Array,
    scales: jax.Array,
    candidate: Any,
    states: Any,
    stable: jax.Array,
) -> FittedNull:
    """Return the likeliest of a run's stable draws, as a VAR of the standardised series.

    The mean of the draws would not have the model's ranks, and a single draw does.
    """
    series, terms, *_ = regression.standardize(values, scales, candidate)
    draws = jax.tree.map(lambda x: jnp.concatenate(x, axis=-1), states)
    lagged, on_terms = regression.level_form(draws, candidate)
    (length, count), order = series.shape, len(lagged)
    terms = terms[:, order:length].T
    columns = jnp.hstack([*(series[order - j : length - j] for j in range(order + 1)), terms])
    identity = jnp.broadcast_to(widen(jnp.eye(count), 3), lagged.shape[1:])
    weights = jnp.concatenate([identity, *-lagged, -on_terms])
    squares = jnp.sum(
        weights[:, :, None] * jnp.tensordot(columns.T @ columns, weights, 1)[:, None], 0
    )
    misfit = jnp.nan_to_num(jnp.log(factorize(squares).pivots).sum(axis=0), nan=jnp.inf)
    best = jnp.where(stable.ravel() | ~stable.any(), misfit, jnp.inf).argmin()
    return FittedNull.of(series, lagged[..., best], terms @ on_terms[..., best])
