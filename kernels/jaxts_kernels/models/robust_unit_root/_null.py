"""This module draws series with a unit root and the events of a fit, for a bootstrap."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, PRNGKeyArray

from jaxts_kernels.bootstrap import Scheme, redraw
from jaxts_kernels.models.robust_unit_root._model import (
    Data,
    State,
    errors,
    precisions,
    series_from,
    simulate,
)


class PosteriorNull(NamedTuple):
    """This null takes each series' events, variances and tails from one posterior draw."""

    states: State
    """The draws lie on the first axis."""
    arma: Float[Array, "6"]
    """These are the short-run terms' medians. Some draws have a moving average that all but cancels
    a large root, and those would put white noise among the null's series."""
    series: Float[Array, "time"]
    data: Data

    @classmethod
    def of(cls, states: State, count: int, series: Array, data: Data) -> "PosteriorNull":
        """Return the null of ``count`` of the ``states`` of the standardised ``series``."""
        chosen = np.linspace(0, len(states.root) - 1, count).astype(int)
        some = jax.tree.map(lambda x: x[chosen], states)
        return cls(some, jnp.median(some.arma, axis=0), series, data)

    def simulate(self, key: PRNGKeyArray, scheme: Scheme, length: int) -> Float[Array, "length"]:
        """Return a series. Under the scheme "normal" its errors are the model's own Student t."""
        choice, own = jax.random.split(key)
        which = jax.random.randint(choice, (), 0, len(self.states.root))
        drawn = jax.tree.map(lambda x: x[which], self.states)._replace(series=self.series)
        null = drawn._replace(root=jnp.ones(()), start=jnp.zeros(()), arma=self.arma)
        if scheme == "normal":
            return simulate(own, null, self.data)[:length]
        sds = jax.lax.rsqrt(precisions(drawn, self.data)[:length])
        shocks = sds * redraw(own, errors(drawn, self.data)[:length] / sds, scheme)
        return series_from(jnp.pad(shocks, (0, len(self.series) - length)), null, self.data)[
            :length
        ]
