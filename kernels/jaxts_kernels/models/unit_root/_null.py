"""This module finds and fits the most probable model under a unit root, for a bootstrap."""

from typing import NamedTuple, Self

import jax.numpy as jnp
from jax.scipy.special import logsumexp
from jaxtyping import Array, Float, Int

from jaxts_kernels.autoregression import adf_moments
from jaxts_kernels.bootstrap import FittedNull, faint_drift
from jaxts_kernels.models.unit_root._exact import fitted_null
from jaxts_kernels.models.unit_root._model import break_count, make_data, regime_forcing
from jaxts_kernels.models.unit_root._prior import Prior
from jaxts_kernels.moments import Moments
from jaxts_kernels.processes import level_coefficients


class NullModels(NamedTuple):
    """These are the most probable models under a unit root, by lag order and break count."""

    log_mass: Float[Array, "orders counts"]
    log_height: Float[Array, "orders counts"]
    """This is the joint log density of the best partition."""
    dates: Int[Array, "max_breaks orders counts"]

    @classmethod
    def among(cls, dates: Array, log_heights: Array, log_masses: Array, data: Moments) -> Self:
        """Return those among the partitions ``dates``, whose logs are ``[order, partition]``."""
        has_count = break_count(dates, data) == jnp.arange(len(dates) + 1)[:, None]
        heights = jnp.where(
            has_count & (log_masses[:, None] > -jnp.inf), log_heights[:, None], -jnp.inf
        )
        top = log_masses.max()
        masses = jnp.exp(log_masses - top) @ has_count.T.astype(float)
        return cls(top + jnp.log(masses), heights.max(axis=-1), dates[:, heights.argmax(axis=-1)])

    def joined(self) -> "NullModels":
        """Return the models of all the parts that lie on the first axis."""
        best = self.log_height.argmax(axis=0)[None, None]
        dates = jnp.take_along_axis(self.dates, best, axis=0)[0]
        return NullModels(logsumexp(self.log_mass, axis=0), self.log_height.max(axis=0), dates)

    def mode(self, prior: Prior) -> tuple[Array, Array]:
        """Return the modal lag order, and the best dates for it at the modal break count."""
        order, count = jnp.unravel_index(self.log_mass.argmax(), self.log_mass.shape)
        return prior.min_lags + order, self.dates[:, order, count]


def null_of_model(
    series: Array, terms: Array, model: tuple[Array, Array], prior: Prior, keeps_drift: bool
) -> FittedNull:
    """Return the `fitted_null` of a ``model``'s lags and dates, as an autoregression.

    ``series`` is on the scale of the prior. Unless it ``keeps_drift``, a model with no break loses
    any `faint_drift`.
    """
    (lags, dates), max_lags = model, len(prior.lag_precision)
    data = make_data(series, terms, max_lags) if len(dates) else _unbroken(series, terms, max_lags)
    terms = terms[:, max_lags + 1 :]
    state = fitted_null(lags, dates, data, prior)
    forcing = regime_forcing(state, terms)
    if len(terms) and not keeps_drift:
        highest = terms[0] if len(terms) == 1 else terms[1] - terms[1].mean()
        forcing -= faint_drift(forcing, highest, state.variance) * (break_count(dates, data) == 0)
    null = FittedNull.of(series, level_coefficients(state.root, state.lag_coefficients), forcing)
    return null._replace(scale=jnp.sqrt(state.variance))


def _unbroken(series: Array, terms: Array, max_lags: int) -> Moments:
    """Return `make_data` as if all rows were one, which is quicker and serves without breaks."""
    whole = adf_moments(series, terms, max_lags)
    gram, cross = (jnp.stack([jnp.zeros_like(x), x], axis=-1) for x in whole[:2])
    return whole._replace(gram=gram, cross=cross)
