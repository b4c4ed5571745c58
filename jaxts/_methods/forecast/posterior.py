"""Draws of the parameters, exactly or by the sampler."""

import functools
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import InputError, require_finite
from jaxts._method.diagnostics import Diagnostics, diagnose
from jaxts._methods.forecast.forecaster import Forecaster
from jaxts._runtime.blocks import align_end, pad
from jaxts._runtime.chains import sample_chains
from jaxts._runtime.compilation import jit
from jaxts._runtime.run_lengths import RunLengths
from jaxts._runtime.runner import Runner
from jaxts_kernels.models import periodic as model
from jaxts_kernels.periodicity import is_stationary
from jaxts_kernels.streams import Purpose, stream

_FEWEST_STATIONARY, _ENOUGH_STATIONARY = 50, 1000
_NEGLIGIBLE = 1e-3


class Posterior(NamedTuple):
    data: model.Data
    scaling: model.Scaling
    probabilities: np.ndarray
    """The models' probabilities, by order, tightness and break date."""
    drawn: model.Parameters
    kept: np.ndarray
    """The draws that the prior allows."""
    warnings: tuple[str, ...] = ()
    diagnostics: Diagnostics | None = None


def exact(forecaster: Forecaster, seed: int, values: np.ndarray) -> Posterior:
    padded = pad(values, forecaster.space.length)
    found = Posterior(*jax.device_get(_exact(forecaster, seed, padded, len(values))))
    require_finite(found.probabilities.sum(), found.drawn.coefficients.sum())
    if not forecaster.stationary:
        return found
    count, drawn = int(found.kept.sum()), found.drawn
    few = f"only {count} of {len(found.kept):,} draws are stationary"
    if count < _FEWEST_STATIONARY:
        raise InputError(f"{few}. The data speak against stationary, so leave it out")
    probabilities = np.zeros_like(found.probabilities)
    np.add.at(probabilities, (drawn.order - 1, drawn.tightness, drawn.date), found.kept / count)
    warning = f"{few}, so the forecast is imprecise. Raise draws, or leave out stationary."
    warnings = (warning,) if count < _ENOUGH_STATIONARY else ()
    return found._replace(probabilities=probabilities, warnings=warnings)


def resample(
    found: Posterior, forecaster: Forecaster, lengths: RunLengths, seed: int, runner: Runner
) -> Posterior:
    """Run chains in each model that has weight, and mix them by the exact weights, as in (5.10)."""
    weights = np.stack([found.probabilities[..., 0], found.probabilities[..., 1:].sum(-1)], axis=-1)
    models = np.argwhere(weights > _NEGLIGIBLE)
    weights = weights[tuple(models.T)]
    states = sample_chains(
        _stationary_sweep if forecaster.stationary else _sweep,
        _start,
        models,
        (found.data, forecaster.kernel_prior()),
        batched=True,
        lengths=lengths,
        seed=seed,
        runner=runner,
    ).states
    require_finite(states.future)
    quantities = {}
    for i, (lags, _, breaks) in enumerate(models):
        where = f"at order {lags + 1} with {'a' if breaks else 'no'} break, model {i + 1}"
        quantities[f"the next value {where}"] = states.future[i, ..., 0]
        quantities[f"the last value {where}"] = states.future[i, ..., -1]
        quantities[f"the variance {where}"] = states.variance[i]
    diagnostics, warnings = diagnose(quantities)

    count, each = forecaster.draws, lengths.chains * lengths.draws
    chances = np.cumsum(np.repeat(weights / weights.sum() / each, each))
    chosen = np.searchsorted(chances, (np.arange(count) + 0.5) / count)
    drawn = model.Parameters._make(
        np.moveaxis(x.reshape(-1, *x.shape[3:])[chosen], 0, -1)
        for x in (getattr(states, name) for name in model.Parameters._fields)
    )
    kept, warnings = np.ones(count, bool), found.warnings + warnings
    return found._replace(drawn=drawn, kept=kept, warnings=warnings, diagnostics=diagnostics)


@functools.partial(jit, static=0)
def _exact(forecaster: Forecaster, seed: jax.Array, series: jax.Array, count: jax.Array) -> tuple:
    data, scaling = forecaster.data(align_end(series, count), count)
    models, drawn = forecaster.draw(stream(seed, Purpose.CHAINS, 0), data)
    kept = jnp.ones(drawn.variance.shape, bool)
    if forecaster.stationary:
        kept = is_stationary(model.level_coefficients(drawn.coefficients, data))
    return data, scaling, models.probabilities(), drawn, kept


def _start(key: jax.Array, which: jax.Array, shared: Any) -> model.State:
    data, prior = shared
    return model.initial_state(key, data, prior, which[0] + 1, which[1], which[2])


def _sweep(key: jax.Array, state: model.State, _: Any, shared: Any) -> Any:
    return model.sweep(key, state, *shared)


def _stationary_sweep(key: jax.Array, state: model.State, _: Any, shared: Any) -> Any:
    return model.stationary_sweep(key, state, *shared)
