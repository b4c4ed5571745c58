"""Sampling every hypothesis side by side, and each one's evidence.

For a shift and for none there is a run that jumps among all the combinations of roots, one with
no root, and one for a root at each frequency alone. They differ only in their prior's weights, so
they share one compilation.
"""

import dataclasses
import functools
from typing import Any, Literal

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import LOST_PRECISION, InputError
from jaxts._methods.seasonal.hpd import log_hpd_volume
from jaxts._runtime.chains import chains_at_once, sample_chains
from jaxts._runtime.compilation import jit
from jaxts._runtime.run_lengths import RunLengths
from jaxts._runtime.runner import Runner
from jaxts_kernels.evidence import LogEvidence, map_points
from jaxts_kernels.models import seasonal_unit_root as model
from jaxts_kernels.seasonality import pi_frequencies
from jaxts_kernels.streams import Purpose, stream

Estimator = Literal["bridge", "chib"]
ANY_ROOTS, NO_ROOT = 0, 1
HPD_COVERAGE = 0.99

# Beyond this many draws of a run, the evidence and the HPD region use every so-many-th.
_MOST_DRAWS = 40_000
# A move to within rounding of the stationary region's border fails, and is rejected at no harm.
_FAILED_MOVES = 1e-3


@dataclasses.dataclass(frozen=True)
class Runs:
    """The draws and evidences, shaped ``[shift, run]``. States then have chain and draw."""

    states: model.State
    log_evidence: np.ndarray
    error: np.ndarray
    log_hpd_evidence: np.ndarray
    """The log evidence with pi's prior cut to its HPD region. The jumping run's is meaningless."""


def sample(
    series: np.ndarray,
    prior: model.Prior,
    space: model.ModelSpace,
    lengths: RunLengths,
    seed: int,
    runner: Runner,
) -> model.State:
    weights = _hypotheses(prior, space)
    states, info = sample_chains(
        _sweep,
        _Start(space.period),
        weights,
        (series, prior),
        batched=True,
        lengths=lengths,
        seed=seed,
        runner=runner,
        block=chains_at_once(len(series)),
    )
    failures = info["pi"].failed.mean(axis=(1, 2, 3)).max()
    if failures > _FAILED_MOVES or not np.isfinite(states.variance).all():
        raise InputError(LOST_PRECISION)
    shifts = space.max_breaks + 1
    return jax.tree.map(lambda x: x.reshape(shifts, len(x) // shifts, *x.shape[1:]), states)


def weigh(
    states: model.State,
    series: np.ndarray,
    prior: model.Prior,
    space: model.ModelSpace,
    estimator: Estimator,
    seed: int,
    runner: Runner,
) -> Runs:
    shape, step = states.lags.shape[:2], -(-states.lags[0, 0].size // _MOST_DRAWS)
    count = shape[0] * shape[1]
    thinned = jax.tree.map(lambda x: x.reshape(count, *x.shape[2:])[:, :, ::step], states)
    items = np.arange(count), _hypotheses(prior, space), thinned
    found = runner.map(
        _evidence, estimator, items, (seed, series, prior), block=1, label="Weighing the evidence"
    )
    shrinkage = [
        0.0 if run % shape[1] == ANY_ROOTS else _log_shrinkage(pi, roots[0, 0], seed)
        for run, (pi, roots) in enumerate(zip(thinned.pi, thinned.roots, strict=True))
    ]
    if not np.isfinite([*found, shrinkage]).all():
        raise InputError("the chains are too short to give an evidence. Raise draws and warmup")
    return Runs(states, *(x.reshape(shape) for x in (*found, found.value + shrinkage)))


@functools.partial(jit, static=1, light=True)
def _hypotheses(prior: model.Prior, space: model.ModelSpace) -> model.Weights:
    count = space.period // 2 + 1
    either = prior.weights._replace(dates=jnp.zeros_like(prior.weights.dates))
    runs = [
        one
        for weights in map(either.given_shift, [False, True][: space.max_breaks + 1])
        for one in (weights, *map(weights.given_roots, jnp.eye(count + 1, count, -1, bool)))
    ]
    return jax.tree.map(lambda *parts: jnp.stack(parts), *runs)


def _sweep(key: jax.Array, state: model.State, weights: model.Weights, shared: Any) -> Any:
    series, prior = shared
    return model.sweep(key, state, series, prior._replace(weights=weights))


@dataclasses.dataclass(frozen=True)
class _Start:
    period: int

    def __call__(self, key: jax.Array, weights: model.Weights, shared: Any) -> model.State:
        return model.initial_state(key, self.period, shared[1]._replace(weights=weights))


def _evidence(estimator: Estimator, items: Any, shared: Any) -> LogEvidence:
    (number, weights, states), (seed, series, prior) = jax.tree.map(lambda x: x[0], items), shared
    route = model.bridge_evidence if estimator == "bridge" else model.chib_evidence
    key = stream(seed, Purpose.EVIDENCE, number)
    found = route(key, states, series, prior._replace(weights=weights))
    return jax.tree.map(lambda x: x[None], found)


def _log_shrinkage(pi: np.ndarray, roots: np.ndarray, seed: int) -> float:
    """Return what the log evidence gains when the flat prior covers the HPD region alone."""
    period = pi.shape[-1]
    free = ~roots[pi_frequencies(period)]

    def allowed(points: np.ndarray) -> np.ndarray:
        return np.asarray(_are_stationary(points @ np.eye(period)[free], roots))

    try:
        region = log_hpd_volume(pi.reshape(-1, period)[:, free], allowed, HPD_COVERAGE, seed)
    except np.linalg.LinAlgError:
        return np.nan
    whole = model.log_volumes(period)[roots @ 2 ** np.arange(len(roots))]
    return np.log(HPD_COVERAGE) + whole - region


@jit
def _are_stationary(points: jax.Array, roots: jax.Array) -> jax.Array:
    return map_points(lambda pi: model.is_stationary(pi, roots), points)
