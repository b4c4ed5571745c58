"""The law of heavy-tailed errors with seasonal variances, sharing no code with the package."""

import jax.numpy as jnp
import numpy as np
from scipy import stats

from jaxts_kernels._error_law import ErrorLaw, Errors

LAW = ErrorLaw(heavy_tails=True, by_season=True, spread=0.5)
FREEDOMS = np.array([3, 5, 7, 9, 15, 29, 1e8])
SCALES = np.sqrt(FREEDOMS / (FREEDOMS + 2))


def draw_errors(rng, count, years, period):
    """Prior draws, on a first axis."""
    freedom, logs = rng.integers(7, size=count), rng.normal(0, LAW.spread, (count, period))
    df, scale = (x[freedom, None, None] for x in (FREEDOMS, SCALES))
    weights = np.where(df > 99, 1, rng.chisquare(df, (count, years, period)) / df / scale**2)
    return Errors(freedom, np.exp(logs - logs.mean(axis=1, keepdims=True)), weights)


def log_likelihood(residuals, freedom, precisions):
    """With the weights integrated out, at unit variance."""
    return stats.t.logpdf(residuals, FREEDOMS[freedom], 0, SCALES[freedom] / precisions**0.5).sum()


def features(errors):
    logs, weights = jnp.log(errors.season_precisions), jnp.log(errors.weights)
    tails = jnp.stack([errors.freedom, errors.freedom == 0, weights.mean(), jnp.mean(weights**2)])
    return jnp.concatenate([logs, logs**2, tails])
