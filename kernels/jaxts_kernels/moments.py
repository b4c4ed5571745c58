"""Cross-products and prefix sums are all that a Gaussian regression needs of its rows."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from jaxts_kernels._storage import store, stored
from jaxts_kernels.linalg import add_up, sum_products, widen

__all__ = ["Moments", "between", "cross_products", "prefix_moments", "temper"]

# The compiler unrolls so few sums of so few rows, and can then vectorise them over the batch.
_SUMS_AT_ONCE, _ROWS_AT_ONCE = 5, 8


class Moments(NamedTuple):
    """Moments are the cross-products of deterministic terms D and data columns Z.

    ``gram`` is D'D, ``cross`` is D'Z, ``products`` is Z'Z, and ``observations`` is the number of
    rows.
    """

    gram: Float[Array, "terms terms *batch"]
    cross: Float[Array, "terms columns *batch"]
    products: Float[Array, "columns columns *batch"]
    observations: Float[Array, "..."]


def time_sums(arrays: Sequence[Array]) -> Array:
    """Sum arrays of one shape over their first axis, several in each pass over memory."""
    whole = len(arrays[0]) // _ROWS_AT_ONCE * _ROWS_AT_ONCE
    if arrays[0].ndim == 1 or whole < 2 * _ROWS_AT_ONCE:
        return jnp.stack(_reduce_together(arrays, jnp.add, 0.0))
    runs = [array[:whole].reshape(-1, _ROWS_AT_ONCE, *array.shape[1:]) for array in arrays]
    groups = (runs[i : i + _SUMS_AT_ONCE] for i in range(0, len(runs), _SUMS_AT_ONCE))
    runs = stored(*(x for group in groups for x in _reduce_together(group, jnp.add, 0.0, axis=1)))
    rest = [add_up(array[whole:]) for array in arrays]
    if len(runs[0]) > _ROWS_AT_ONCE**2 // 2:
        return time_sums(runs) + jnp.stack(store(rest))
    return jnp.stack(stored(*(add_up(run) + end for run, end in zip(runs, rest, strict=True))))


def time_minima(arrays: Sequence[Array]) -> Array:
    """Return the least value of each array over its first axis, in a single pass over memory."""
    return jnp.stack(_reduce_together(arrays, jnp.minimum, jnp.inf))


def _reduce_together(
    arrays: Sequence[Array], combine: Callable, neutral: float, axis: int = 0
) -> Sequence[Array]:
    starts = tuple(jnp.full((), neutral, array.dtype) for array in arrays)
    return jax.lax.reduce(tuple(arrays), starts, lambda a, b: tuple(map(combine, a, b)), (axis,))


def running_sums(array: Array) -> Array:
    """Return cumulative sums over the first axis, by a loop that beats ``cumsum`` on a batch."""
    return jax.lax.scan(lambda total, row: (total + row,) * 2, jnp.zeros_like(array[0]), array)[1]


def gram_matrix(columns: Float[Array, "columns rows *batch"]) -> Array:
    """Return all the cross-products of the columns, as ``[column, column, *batch]``."""
    return jnp.einsum("ir...,jr...->ij...", columns, columns)


def cross_products(
    terms: Float[Array, "terms rows"], columns: Float[Array, "columns rows"]
) -> Moments:
    """Return D'D, D'Z, Z'Z and the number of rows of one regression.

    ``terms`` holds D' as ``[terms, rows]``, and ``columns`` holds Z' as ``[columns, rows]``.
    """
    count = jnp.asarray(columns.shape[1], columns.dtype)
    return Moments(terms @ terms.T, terms @ columns.T, columns @ columns.T, count)


def add_rows(
    moments: Moments,
    terms: Float[Array, "terms rows"],
    columns: Float[Array, "columns rows *batch"],
    usable: Bool[Array, "rows *batch"],
) -> Moments:
    """Return the moments with a few more rows, of which each data set takes the ``usable`` ones."""
    terms, columns = widen(terms, columns.ndim) * usable, columns * usable

    def products(left: Array, right: Array) -> Array:
        return sum_products(left.swapaxes(0, 1)[:, :, None], right.swapaxes(0, 1)[:, None])

    return Moments(
        moments.gram + products(terms, terms),
        moments.cross + products(terms, columns),
        moments.products + products(columns, columns),
        moments.observations + usable.sum(axis=0),
    )


def prefix_moments(
    terms: Float[Array, "terms rows"], columns: Float[Array, "columns rows"]
) -> Moments:
    """Return moments in which ``gram[..., t]`` and ``cross[..., t]`` cover the first t rows.

    ``terms`` and ``columns`` are as in `cross_products`, and t runs from 0 to the number of rows.
    Any regime's D'D and D'Z then take one subtraction: see `between`. ``products`` and
    ``observations`` cover all rows, since the coefficients of Z do not break.
    """

    def running(other: Array) -> Array:
        sums = jnp.cumsum(terms[:, None] * other[None], axis=-1)
        return jnp.pad(sums, ((0, 0), (0, 0), (1, 0)))

    return cross_products(terms, columns)._replace(gram=running(terms), cross=running(columns))


def between(prefix: Moments, bounds: Int[Array, "bounds *batch"]) -> Moments:
    """Return the moments of the regimes between consecutive ``bounds``.

        gram[:, :, r] = prefix.gram[:, :, bounds[r + 1]] - prefix.gram[:, :, bounds[r]]

    ``cross`` is found likewise. ``prefix`` comes from `prefix_moments`, and ``bounds`` holds rising
    row numbers as ``[regimes + 1, *batch]``. So ``gram`` is ``[terms, terms, regimes, *batch]``,
    while ``products`` and ``observations`` still cover all rows.
    """

    def regimes(sums: Array) -> Array:
        at_bounds = jnp.take(sums, bounds, axis=2, mode="clip")
        return at_bounds[:, :, 1:] - at_bounds[:, :, :-1]

    def together() -> list[Array]:  # On an accelerator, each reading is a launch.
        both = regimes(jnp.concatenate([prefix.gram, prefix.cross], axis=1))
        return jnp.split(both, [len(prefix.gram)], axis=1)

    gram, cross = jax.lax.platform_dependent(
        cpu=lambda: [regimes(prefix.gram), regimes(prefix.cross)], default=together
    )
    return Moments(gram, cross, widen(prefix.products, bounds.ndim + 1), prefix.observations)


def one_regime(moments: Moments) -> Moments:
    """Return ``moments`` with an axis of one regime, as `between` gives them without a break."""
    return moments._replace(gram=moments.gram[:, :, None], cross=moments.cross[:, :, None])


def sliding_regressions(
    band: Float[Array, "size ... places"], cross: Float[Array, "... places"]
) -> tuple[Array, Array]:
    """Return the determinant and the squares explained for each run of ``size`` regressors.

    ``band[l, ..., a]`` is the cross-product of regressors a and a + l. Runs overlap, so Schur's
    recursion on the residuals of their two ends gives them all at a cost of ``size`` squared each.
    """
    last, first, last_cross, first_cross, first_square = band, band, cross, cross, band[0]
    determinant, explained = band[0], cross**2 / band[0]
    for _ in range(len(band) - 1):
        last, last_cross = last[:-1, ..., 1:], last_cross[..., 1:]
        first, first_cross = first[1:, ..., :-1], first_cross[..., :-1]
        forwards, backwards = stored(first[0] / first_square[..., :-1], first[0] / last[0])
        first_square = first_square[..., :-1] - backwards * first[0]
        last, first, last_cross, first_cross = stored(
            last - forwards * first,
            first - backwards * last,
            last_cross - forwards * first_cross,
            first_cross - backwards * last_cross,
        )
        determinant = determinant[..., :-1] * last[0]
        explained = explained[..., :-1] + last_cross**2 / last[0]
    return determinant, explained


def temper(moments: Moments, temperature: Float[Array, ""]) -> Moments:
    """Return the moments whose likelihood is that of ``moments`` to the power ``temperature``.

    Every cross-product, and the number of rows, is multiplied by the temperature. Draws see the
    data only through moments, so this is how a temperature reaches them.
    """
    return Moments(*(temperature * part for part in moments))
