"""Posterior draws, in the units of the data."""

import dataclasses
from typing import Any

import jax
import numpy as np

from jaxts._method.draws import EACH, Dataset, numbered_dataset
from jaxts._methods.unit_root.posterior import Prepared, prepare, weigh_models
from jaxts._methods.unit_root.prior import UnitRootPrior
from jaxts._methods.unit_root.rule import kernel_prior
from jaxts._runtime.calls import alone
from jaxts._runtime.runner import Runner
from jaxts_kernels.autoregression import Standardized
from jaxts_kernels.models import unit_root as model
from jaxts_kernels.streams import Purpose, stream

_DRAWS_AT_ONCE = 250


@dataclasses.dataclass(frozen=True)
class Draws:
    """A sampler's draws, or all that it takes to make independent ones from an exact posterior."""

    procedure: model.Procedure
    prior: UnitRootPrior
    values: np.ndarray
    shape: tuple[int, int]
    seed: int
    states: model.State | None

    def dataset(self) -> Dataset:
        runner = Runner.on(None, progress=False)
        with runner.scope():
            prepared = alone(prepare(self.procedure, self.values), runner.answer)
            states = self._independent(prepared, runner) if self.states is None else self.states
        return _as_dataset(states, self.procedure.space, prepared)

    def _independent(self, prepared: Prepared, runner: Runner) -> model.State:
        space = self.procedure.space
        prior, count = kernel_prior(self.prior, space), self.shape[0] * self.shape[1]
        posterior = alone(weigh_models(self.procedure, prepared, prior, runner), runner.answer)
        table = posterior.probability
        picks = np.random.default_rng(self.seed).choice(table.size, count, p=table.ravel())
        partitions, orders = np.unravel_index(picks, table.shape)
        dates = prepared.padded(posterior.dates[partitions], space)
        items = np.arange(count), orders + space.min_lags, dates
        shared, block = (self.seed, prepared.data, prior), runner.block_size(_DRAWS_AT_ONCE)
        states = runner.map(_draw_block, None, items, shared, block=block)
        return jax.tree.map(lambda x: x.reshape(self.shape + x.shape[1:]), states)


def _as_dataset(states: model.State, space: model.ModelSpace, prepared: Prepared) -> Dataset:
    present = states.break_dates < space.rows
    observations = np.where(present, states.break_dates + space.max_lags + 2, np.nan)
    variables: dict[str, tuple[tuple[str, ...], Any]] = {
        "root": (EACH, states.root),
        "unit_root": (EACH, (states.root == 1).astype(int)),
        "variance": (EACH, states.variance * prepared.standardized.scale**2),
        "lags": (EACH, states.lags),
        "break_count": (EACH, present.sum(axis=-1)),
        "lag_coefficients": ((*EACH, "lag"), states.lag_coefficients),
        "break_observations": ((*EACH, "break"), observations),
    }
    regimes = np.arange(space.max_breaks + 1) <= present.sum(axis=-1, keepdims=True)
    coefficients = _in_raw_units(states, prepared.terms, prepared.standardized)
    for name, values in zip(("intercepts", "slopes"), coefficients, strict=False):
        variables[name] = ((*EACH, "regime"), np.where(regimes, values, np.nan))
    return numbered_dataset(variables)


def _in_raw_units(states: model.State, terms: np.ndarray, prepared: Standardized) -> np.ndarray:
    """Return intercepts and slopes on t = 1, 2, ..., with the scale and the line put back."""
    count = len(terms)
    step = terms[:, 1] - terms[:, 0]
    to_raw = np.stack([terms[:, 0] - step, step])[:count]  # terms at t = 0, and their slopes
    coefficients = np.einsum("pq,...qr->p...r", to_raw, states.regime_coefficients) * prepared.scale
    line = to_raw @ prepared.line
    coefficients += np.multiply.outer(line, 1 - states.root)[..., None]
    if count == 2:
        coefficients[0] += line[1] * (states.root - states.lag_coefficients.sum(axis=-1))[..., None]
    return coefficients


def _draw_block(static: None, items: tuple, shared: tuple) -> model.State:
    seed, data, prior = shared

    def one(number: jax.Array, lags: jax.Array, dates: jax.Array) -> model.State:
        key = jax.random.fold_in(stream(seed, Purpose.CHAINS, 0), number)
        return model.draw_given_model(key, model.state_of_model(lags, dates, prior), data, prior)

    return jax.vmap(one)(*items)
