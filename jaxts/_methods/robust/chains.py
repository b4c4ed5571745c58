"""The long chains of a fit, which go on until they converge or reach a limit."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import LOST_PRECISION, InputError, require_finite
from jaxts._method.declaration import Context
from jaxts._method.diagnostics import Diagnostics, diagnose
from jaxts._methods.robust.options import RobustOptions
from jaxts._methods.robust.rule import RobustRule
from jaxts._runtime.blocks import pad, padded_length
from jaxts._runtime.chains import Chains, sample_chains
from jaxts._runtime.compilation import jit
from jaxts._runtime.run_lengths import RunLengths
from jaxts_kernels.models import robust_unit_root as model

# Convergence is checked after so many draws. Each time, 1,000 of them are taken at even steps.
_LOOKS, _KEPT = (2000, 3000, 4000, 6000, 8000, 12_000, 16_000, 24_000), 1000
_RUN = RunLengths(chains=8, warmup=250, draws=_LOOKS[-1])
# So many chains run side by side on the last axis of the kernels' arrays.
_IN_A_GROUP = 4


def standardize(rule: RobustRule, values: np.ndarray) -> model.Standardized:
    """Return the scaled series, padded so that series of like length share their programs."""
    places = padded_length(rule.length, 10 << max(rule.length.bit_length() - 6, 1))
    return jax.device_get(_standardize(pad(values, places), rule.trend, rule.period, rule.length))


def sample(
    options: RobustOptions, scaled: model.Standardized, prior: model.Prior, context: Context
) -> tuple[model.State, Diagnostics, tuple[str, ...]]:
    """Return states shaped ``[chain, draw, ...]``, their diagnostics, and any warning.

    The states lack the series and the weights.
    """
    run = options.run_lengths(_RUN)

    def thinned(groups: Any) -> Any:
        def by_chain(values: np.ndarray) -> np.ndarray:
            step = 1 if options.draws else values.shape[1] // _KEPT
            return np.concatenate(np.moveaxis(values[:, ::step], -1, 1))[: run.chains]

        return jax.tree.map(by_chain, groups)

    def has_converged(found: Chains) -> bool:
        is_look = not options.draws and found.states.root.shape[1] in _LOOKS
        return is_look and not _diagnose(thinned(found.states))[1]

    given = scaled.series[:, None], scaled.data._replace(missing=scaled.data.missing[:, None])
    groups, info = sample_chains(
        _sweep,
        _start,
        given,
        prior,
        run._replace(chains=-(-run.chains // _IN_A_GROUP)),
        context.seed,
        context.runner,
        keep=_keep,
        block=1,
        until=has_converged,
    )
    if any(one.failed.any() for one in info.values()):
        raise InputError(LOST_PRECISION)
    states = thinned(groups)
    return states, *_diagnose(states)


def _diagnose(states: model.State) -> tuple[Diagnostics, tuple[str, ...]]:
    """Diagnose what the verdict rests on. The odds show any disagreement about events, too."""
    require_finite(states.terms, states.variance)
    odds = np.clip(states.log_odds, -10, 10)
    return diagnose({"the root": states.root, "the odds of a unit root": odds})


def _start(key: jax.Array, given: tuple[jax.Array, model.Data], prior: model.Prior) -> model.State:
    return model.initial_state(key, jnp.tile(given[0], _IN_A_GROUP), given[1], prior)


def _sweep(key: jax.Array, state: model.State, given: tuple, prior: model.Prior) -> Any:
    return model.sweep(key, state, given[1], prior)


def _keep(state: model.State, given: tuple, prior: model.Prior) -> model.State:
    return state._replace(series=state.series[:0], weights=state.weights[:0])


_standardize = jit(model.standardize, static=(1, 2), light=True)
