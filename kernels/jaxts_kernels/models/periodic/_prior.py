"""The seasons' coefficients are independent under one prior, and pooled under the other."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxts_kernels.distributions import InverseGamma
from jaxts_kernels.models.periodic._data import ModelSpace


class Prior(NamedTuple):
    """Each season's coefficients are normal around ones that all seasons share, or around zero.

    The columns are the last regime's terms, the first regime's terms and the lags. Zero is a
    random walk. Precisions are relative to the error variance, and a precision of zero is flat.
    """

    precision: Float[Array, "columns tightness"]
    """The prior is a mixture with equal weights over the second axis."""
    shared_precision: Float[Array, "columns"] | None
    variance: InverseGamma
    orders: Float[Array, "orders"]
    """These are the probabilities of orders 1, 2, ..."""
    p_break: Float[Array, ""]


def independent_prior(
    space: ModelSpace,
    *,
    term_variance: float = 100.0,
    shift_variance: float = 100.0,
    lag_variance: float = 100.0,
    p_break: float = 0.5,
    min_order: int = 1,
) -> Prior:
    """Return the prior under which the seasons' coefficients are independent normal.

    They are centred on a random walk. Relative to the error variance, the last regime's terms have
    the variance ``term_variance``, the first regime's ``shift_variance``, and the lags
    ``lag_variance``. The error variance has the density 1 / variance. A break has the probability
    ``p_break`` if ``space`` allows one, and the orders from ``min_order`` up are equally likely.

    In the form "levels" the defaults give (5.3) of Vosseler (2013), and infinite variances give
    (4.3).
    """
    variances = np.repeat(
        [term_variance, shift_variance, lag_variance], [space.terms] * 2 + [space.max_order]
    )
    return _prior(space, 1 / variances[:, None], None, p_break, min_order)


def pooled_prior(
    space: ModelSpace,
    *,
    periodicity: Sequence[float] = (0.02, 0.1, 0.5),
    shift_variance: float = 1.0,
    lag_variance: float = 0.1,
    p_break: float = 0.5,
    min_order: int = 1,
) -> Prior:
    """Return the prior that shrinks the seasons towards one shared autoregression.

    It is meant for a standardised series, and a ``space`` in the form "changes". ``periodicity``
    has the sds by which a season's coefficient on the last value may differ from the shared one,
    and each is an equally likely tightness. That on lagged difference j has the variance sd^2 /
    sqrt(j).

    The shared lagged differences have the variance ``lag_variance``. The shared shifts, and each
    season's about them, have ``shift_variance``. All are relative to the error variance.
    ``p_break`` and ``min_order`` are as in `independent_prior`.
    """
    shifts, lags = [shift_variance] * space.terms, range(1, space.max_order)
    shared = [*[100.0, 1.0][: space.terms], *shifts, 0.25, *[lag_variance] * len(lags)]
    own = [
        [*[10.0, 4 * sd**2][: space.terms], *shifts, sd**2, *(sd**2 / math.sqrt(j) for j in lags)]
        for sd in periodicity
    ]
    return _prior(space, 1 / np.transpose(own), 1 / jnp.asarray(shared), p_break, min_order)


def _prior(
    space: ModelSpace, precision: np.ndarray, shared: Array | None, p_break: float, min_order: int
) -> Prior:
    orders = np.arange(1, space.max_order + 1) >= min_order
    return Prior(
        jnp.asarray(precision),
        shared,
        InverseGamma(jnp.zeros(()), jnp.zeros(())),
        jnp.asarray(orders / orders.sum()),
        jnp.asarray(p_break * space.max_breaks, float),
    )
