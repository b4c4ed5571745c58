"""The test is one function of a batch of series, for studies."""

import dataclasses
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, PRNGKeyArray

from jaxts_kernels._error_law import PLAIN, ErrorLaw
from jaxts_kernels.chains import disagree, run_chain
from jaxts_kernels.models.seasonal_unit_root import _extended
from jaxts_kernels.models.seasonal_unit_root._prior import ModelSpace, Prior
from jaxts_kernels.models.seasonal_unit_root._sampler import initial_state, sweep
from jaxts_kernels.seasonality import remove_terms, seasonal_terms


class RootProbabilities(NamedTuple):
    """Each frequency has a probability of a unit root, which is NaN where the work failed."""

    value: Float[Array, "frequencies series"]
    unconverged: Bool[Array, "frequencies series"]
    """This says whether R-hat exceeded 1.1."""


@dataclasses.dataclass(frozen=True)
class Model:
    """A model is the paper's or the extended one, as its space and the errors' law require."""

    space: ModelSpace
    law: ErrorLaw = PLAIN

    @property
    def is_extended(self) -> bool:
        return bool(self.law) or self.space.max_breaks > 1

    def start(self, key: PRNGKeyArray, prior: Prior) -> Any:
        if self.is_extended:
            return _extended.initial_state(key, self.space, prior)
        return initial_state(key, self.space.period, prior)

    def sweep(self, key: PRNGKeyArray, state: Any, series: Array, prior: Prior) -> tuple[Any, dict]:
        if self.is_extended:
            return _extended.sweep(self.law, key, state, series, prior)
        return sweep(key, state, series, prior)


def standardize(series: Float[Array, "time *batch"], space: ModelSpace) -> tuple[Array, Array]:
    """Return ``series`` less its least-squares means and trend and over its scale, and that scale.

    ``space`` gives the period and the trend. The scale is the root mean square of the residuals'
    yearly differences. ``series`` is ``[time, *batch]``, and the scale is ``[*batch]``.
    """
    rest = remove_terms(series, seasonal_terms(space.trend, space.period, space.length))
    scale = jnp.sqrt(jnp.mean((rest[space.period :] - rest[: -space.period]) ** 2, axis=0))
    return rest / scale, scale


def root_probabilities(
    keys: PRNGKeyArray,
    series: Float[Array, "time series"],
    prior: Prior,
    space: ModelSpace,
    chains: int,
    warmup: int,
    draws: int,
    law: ErrorLaw = PLAIN,
) -> RootProbabilities:
    """Return each series' posterior probability of a unit root, as ``[frequency, series]``.

        (draws with the root + 1/2) / (chains * draws + 1)

    ``series`` is ``[time, series]``, and ``keys`` has a key for each. Each is standardized for
    ``space``, and gets ``chains`` chains of `sweep`, which keep ``draws`` draws after ``warmup``
    sweeps. All chains of all series run side by side. With several shifts, or a ``law`` of the
    errors that is not plain, they are those of the extended model.
    """
    model = Model(space, law)

    def chain(key: PRNGKeyArray, values: Array, number: Array) -> Array:
        start_key, run_key = jax.random.split(jax.random.fold_in(key, number))
        start = model.start(start_key, prior)
        states, info = run_chain(run_key, model.sweep, start, values, prior, warmup + draws)
        return jnp.where(info["pi"].failed.any(), jnp.nan, states.roots[warmup:])

    every = jax.vmap(jax.vmap(chain, (None, None, 0)), (0, 1, None), out_axes=-1)
    roots = every(keys, standardize(series, space)[0], jnp.arange(chains))
    # Half a draw on either side keeps the odds finite.
    return RootProbabilities((roots.sum((0, 1)) + 0.5) / (chains * draws + 1), disagree(roots))
