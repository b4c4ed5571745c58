"""This module defines the prior, the data, the state, and the coefficients that they imply."""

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
"""This has an array each for the long-run, the half-yearly and the annual frequency."""

PARTS = (1, 1, 2)
UNIT_ROOTS = ((1, -1), (1, 1), (1, 0, 1))


class Prior(NamedTuple):
    """The prior includes the ranks, since all ranks share one shape.

    Given the covariance, the short-run terms and each part of the loadings are normal around zero.
    Their variance is the covariance times the shrinkage, over the number of parts.
    """

    ranks: Int[Array, "3"]
    vector_precisions: ByFrequency
    """Each is that of a column of vectors, in the form of `reduced_rank`, with the term last."""
    covariance: InverseWishart
    shrinkage: InverseGamma
    lagged: Bool[ArrayLike, "lags*series"] | None = None
    """This marks the lagged differences that count, so that lag orders can share their rows. The
    others' coefficients meet no data, and so follow their prior."""

    def without_idle_lags(self, state: "State") -> "State":
        """Return ``state`` with zeros for the coefficients of the lags that do not count."""
        if self.lagged is None:
            return state
        counts = widen(jnp.append(self.lagged, True), state.short_run.ndim)
        return state._replace(short_run=state.short_run * counts)

    def active(self, frequency: int) -> Bool[Array, "series"]:
        """Return a ``[series]`` mask of the columns within the rank at ``frequency``."""
        return jnp.arange(len(self.covariance.scale)) < self.ranks[frequency]


class Data(NamedTuple):
    """The data are the cross-products of the columns of `regression_columns`."""

    products: Float[Array, "columns columns"]
    rows: Float[Array, ""]
    directions: ByFrequency
    """These are the `reduced_rank.search_directions`."""

    def tempered(self, temperature: ArrayLike) -> "Data":
        """Return the data whose likelihood is this one's to the power ``temperature``.

        The products and the rows are multiplied by it.
        """
        return Data(self.products * temperature, self.rows * temperature, self.directions)


class State(NamedTuple):
    """A state is one point of the posterior. Any batch axes come last, in every draw."""

    covariance: Float[Array, "series series *batch"]
    shrinkage: Float[Array, "*batch"]
    """The paper calls this nu."""
    short_run: Float[Array, "lags*series+1 series *batch"]
    """This is Gamma, for the lagged yearly differences and then the constant."""
    loadings: ByFrequency
    """These are the paper's A, and the vectors are its B, both in the form of `reduced_rank`."""
    vectors: ByFrequency


def deterministic_terms(
    trend: Trend, seasonal: bool, length: int, lags: int
) -> Float[np.ndarray, "5 length"]:
    """Return the terms beside the four filters, and the free constant, as ``[5, length]``.

    The first is 1 if ``trend`` is "rc", and t - 2.5 if it is "rt". With ``seasonal`` the next three
    are cos(pi t), 2 cos(pi t / 2) and -2 sin(pi t / 2). The last is 1 under "c" and "rt". A term
    that the model lacks is zero. Time t is 1 in the regression's first row, which follows
    ``lags + 4`` periods.
    """
    time = np.arange(length) - 3 - lags
    restricted = {"rc": np.ones(length), "rt": time - 2.5}.get(trend, 0 * time)
    waves = np.array([[1, -1, 1, -1], [2, 0, -2, 0], [0, -2, 0, 2]])[:, time % 4]
    return np.vstack([restricted, waves * seasonal, np.full(length, float(trend in ("c", "rt")))])


def regression_columns(
    series: Float[Array, "time series"], terms: Float[ArrayLike, "5 time"], lags: int
) -> Float[Array, "columns rows"]:
    """Return the columns of the regression with ``lags`` lags, as ``[column, row]``.

    They are each of the four filters of ``series`` with its term, the lagged yearly differences,
    the free constant, and the yearly differences. ``series`` is ``[time, series]``, and ``terms``
    is ``[5, time]``, from `deterministic_terms`. The rows are the periods after the first
    ``lags + 4``.
    """
    past = [series[4 + lags - m : len(series) - m].T for m in range(5 + lags)]
    filtered = jnp.tensordot(SEASONAL_FILTERS, jnp.stack(past[1:5]), 1)
    used = jnp.asarray(terms)[:, 4 + lags :]
    relations = jnp.concatenate([filtered, used[:4, None]], axis=1).reshape(-1, used.shape[1])
    yearly = [past[m] - past[m + 4] for m in range(lags + 1)]
    return jnp.concatenate([relations, *yearly[1:], used[4:], yearly[0]])


def make_data(columns: Float[Array, "columns rows"], prior: Prior) -> Data:
    """Return the ``data`` of every draw: the cross-products of ``columns``, and search directions.

    ``columns`` is ``[column, row]``, from `regression_columns`. Lags that do not count in
    ``prior`` become zeros.
    """
    if prior.lagged is not None:
        count = len(prior.covariance.scale)
        columns = columns.at[4 * count + 4 : -count - 1].multiply(1.0 * widen(prior.lagged, 2))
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
    """Return the prior of the model with the long-run, half-yearly and annual ``ranks``.

    ``space_covariances`` holds the covariance of a column of vectors at each of those frequencies,
    which is the paper's P / m. Each is ``[series + 1, series + 1]`` with a last row for the term,
    and the annual one may be complex. ``covariance`` is the law of the errors' covariance, and
    ``shrinkage`` that of nu.
    """
    inverses = [unbatched(jnp.linalg.inv)(jnp.asarray(one)) for one in space_covariances]
    annual = 2 * as_real(jnp.concatenate([inverses[2].real, inverses[2].imag]), 2)
    return Prior(jnp.asarray(ranks), (inverses[0], inverses[1], annual), covariance, shrinkage)


def relation_rows(count: int) -> tuple[slice, ...]:
    """Return the places of each frequency's regressors among the columns."""
    return slice(0, count + 1), slice(count + 1, 2 * count + 2), slice(2 * count + 2, 4 * count + 4)


def relations(state: State, prior: Prior) -> ByFrequency:
    """Return the real matrices that turn each frequency's regressors into its relations."""
    return tuple(
        as_real(vectors * widen(prior.active(f), vectors.ndim - 1), PARTS[f])
        for f, vectors in enumerate(state.vectors)
    )


def coefficients(state: State) -> Float[Array, "regressors series *batch"]:
    """Return the coefficients on all the regressors."""
    each = zip(state.vectors, state.loadings, PARTS, strict=True)
    products = (multiply(as_real(vectors, parts), loadings) for vectors, loadings, parts in each)
    return concatenate([*products, state.short_run])


def level_form(state: State) -> tuple[Float[Array, "order series series *batch"], Array]:
    """Return the autoregression in levels that ``state`` implies, and its terms' coefficients.

    The first is ``[lags + 4, series, series, *batch]``, as the functions of `var` take it. The
    second is ``[5, series, *batch]``, for the `deterministic_terms`.
    """
    (count, *batch), whole = state.short_run.shape[1:], coefficients(state)
    filtered = whole[: 4 * count + 4].reshape(4, count + 1, count, *batch)
    lagged = state.short_run[:-1].reshape(len(state.short_run[:-1]) // count, count, count, *batch)
    autoregression = from_seasonal_form(filtered[:, :-1], lagged)
    return autoregression, jnp.concatenate([filtered[:, -1], state.short_run[-1:]])


def replace_one(blocks: ByFrequency, frequency: int, value: Array) -> ByFrequency:
    return (*blocks[:frequency], value, *blocks[frequency + 1 :])
