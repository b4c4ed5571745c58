from typing import Literal, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, Int

from jaxts_kernels._algebra import concatenate
from jaxts_kernels.distributions import InverseGamma, InverseWishart
from jaxts_kernels.linalg import multiply, unbatched, widen
from jaxts_kernels.reduced_rank import as_real, search_directions
from jaxts_kernels.var import SEASONAL_FILTERS, from_seasonal_form

Trend = Literal["n", "rc", "c", "rt"]
ByFrequency = tuple[Array, ...]
"""One for the long-run, the half-yearly and the annual frequency."""

PARTS = (1, 1, 2)
UNIT_ROOTS = ((1, -1), (1, 1), (1, 0, 1))


class Prior(NamedTuple):
    """With the ranks, since all ranks share one shape.

    Given the covariance, the short-run terms and each part of the loadings are normal around zero.
    Their variance is the covariance times the shrinkage, over the number of parts.
    """

    ranks: Int[Array, "3"]
    vector_precisions: ByFrequency
    """Of a column of vectors, in the form of `reduced_rank`: the series, then the term."""
    covariance: InverseWishart
    shrinkage: InverseGamma

    def active(self, frequency: int) -> Bool[Array, "series"]:
        return jnp.arange(len(self.covariance.scale)) < self.ranks[frequency]


class Data(NamedTuple):
    """The cross-products of the columns of `regression_columns`."""

    products: Float[Array, "columns columns"]
    rows: Float[Array, ""]
    directions: ByFrequency
    """The `reduced_rank.search_directions`."""

    def tempered(self, temperature: ArrayLike) -> "Data":
        return Data(self.products * temperature, self.rows * temperature, self.directions)


class State(NamedTuple):
    """Any batch axes come last, and every draw handles them."""

    covariance: Float[Array, "series series *batch"]
    shrinkage: Float[Array, "*batch"]
    """The paper's nu."""
    short_run: Float[Array, "lags*series+1 series *batch"]
    """Gamma: the lagged yearly differences, then the constant."""
    loadings: ByFrequency
    """The paper's A, and below its B, in the form of `reduced_rank`."""
    vectors: ByFrequency


def deterministic_terms(
    trend: Trend, seasonal: bool, length: int, lags: int
) -> Float[np.ndarray, "5 length"]:
    """Those beside the four filters, and the free constant; zero if the model has none.

    Time is 1 in the regression's first row.
    """
    time = np.arange(length) - 3 - lags
    restricted = {"rc": np.ones(length), "rt": time - 2.5}.get(trend, 0 * time)
    waves = np.array([[1, -1, 1, -1], [2, 0, -2, 0], [0, -2, 0, 2]])[:, time % 4]
    return np.vstack([restricted, waves * seasonal, np.full(length, float(trend in ("c", "rt")))])


def regression_columns(
    series: Float[Array, "time series"], terms: Float[ArrayLike, "5 time"], lags: int
) -> Float[Array, "columns rows"]:
    """Each filter's series and its term, the short-run regressors, and the yearly differences."""
    past = [series[4 + lags - m : len(series) - m].T for m in range(5 + lags)]
    filtered = jnp.tensordot(SEASONAL_FILTERS, jnp.stack(past[1:5]), 1)
    used = jnp.asarray(terms)[:, 4 + lags :]
    relations = jnp.concatenate([filtered, used[:4, None]], axis=1).reshape(-1, used.shape[1])
    yearly = [past[m] - past[m + 4] for m in range(lags + 1)]
    return jnp.concatenate([relations, *yearly[1:], used[4:], yearly[0]])


def make_data(columns: Float[Array, "columns rows"], prior: Prior) -> Data:
    products = columns @ columns.T
    blocks = zip(
        relation_rows(len(prior.covariance.scale)), prior.vector_precisions, PARTS, strict=True
    )
    directions = (search_directions(products[z, z], own, parts) for z, own, parts in blocks)
    return Data(products, jnp.asarray(float(columns.shape[1])), tuple(directions))


def make_prior(
    ranks: ArrayLike | tuple[int, ...],
    space_covariances: tuple[ArrayLike, ArrayLike, ArrayLike],
    covariance: InverseWishart,
    shrinkage: InverseGamma,
) -> Prior:
    """``space_covariances`` are the paper's P / m, with a last row for the term."""
    inverses = [unbatched(jnp.linalg.inv)(jnp.asarray(one)) for one in space_covariances]
    annual = 2 * as_real(jnp.concatenate([inverses[2].real, inverses[2].imag]), 2)
    return Prior(jnp.asarray(ranks), (inverses[0], inverses[1], annual), covariance, shrinkage)


def relation_rows(count: int) -> tuple[slice, ...]:
    """Where each frequency's regressors are among the columns."""
    return slice(0, count + 1), slice(count + 1, 2 * count + 2), slice(2 * count + 2, 4 * count + 4)


def relations(state: State, prior: Prior) -> ByFrequency:
    """The real matrices that turn each frequency's regressors into its relations."""
    return tuple(
        as_real(vectors * widen(prior.active(f), vectors.ndim - 1), PARTS[f])
        for f, vectors in enumerate(state.vectors)
    )


def coefficients(state: State) -> Float[Array, "regressors series *batch"]:
    """On all the regressors."""
    each = zip(state.vectors, state.loadings, PARTS, strict=True)
    products = (multiply(as_real(vectors, parts), loadings) for vectors, loadings, parts in each)
    return concatenate([*products, state.short_run])


def level_form(state: State) -> tuple[Float[Array, "order series series *batch"], Array]:
    """The autoregression of `var`, and the coefficients on the five `deterministic_terms`."""
    (count, *batch), whole = state.short_run.shape[1:], coefficients(state)
    filtered = whole[: 4 * count + 4].reshape(4, count + 1, count, *batch)
    lagged = state.short_run[:-1].reshape(len(state.short_run[:-1]) // count, count, count, *batch)
    autoregression = from_seasonal_form(filtered[:, :-1], lagged)
    return autoregression, jnp.concatenate([filtered[:, -1], state.short_run[-1:]])


def replace_one(blocks: ByFrequency, frequency: int, value: Array) -> ByFrequency:
    return (*blocks[:frequency], value, *blocks[frequency + 1 :])
