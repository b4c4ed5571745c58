"""Posterior draws, in the units of the data."""

import dataclasses
from typing import TYPE_CHECKING, Any

import jax
import numpy as np

from jaxts._methods.unit_root.posterior import Prepared, enumerate_models, prepare
from jaxts._methods.unit_root.prior import UnitRootPrior
from jaxts._methods.unit_root.rule import kernel_prior
from jaxts._runtime.calls import alone
from jaxts._runtime.runner import Runner
from jaxts_kernels.autoregression import Standardized
from jaxts_kernels.models import unit_root as model
from jaxts_kernels.streams import Purpose, stream

if TYPE_CHECKING:
    import xarray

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

    def dataset(self) -> "xarray.Dataset":
        runner = Runner.on(None, progress=False)
        with runner.scope():
            prepared = alone(prepare(self.procedure, self.values), runner.answer)
            states = self._independent(prepared, runner) if self.states is None else self.states
        return _as_dataset(states, self.procedure.space, prepared.terms, prepared.standardized)

    def _independent(self, prepared: Prepared, runner: Runner) -> model.State:
        space = self.procedure.space
        prior, count = kernel_prior(self.prior, space), self.shape[0] * self.shape[1]
        posterior = alone(enumerate_models(space, prepared, prior, runner), runner.answer)
        table = posterior.probability
        picks = np.random.default_rng(self.seed).choice(table.size, count, p=table.ravel())
        partitions, orders = np.unravel_index(picks, table.shape)
        items = (
            np.arange(count),
            orders + space.min_lags,
            prepared.padded(posterior.dates[partitions], space),
        )
        shared = self.seed, prepared.data, prior
        states = runner.map(
            _draw_block, None, items, shared, block=runner.block_size(_DRAWS_AT_ONCE)
        )
        return jax.tree.map(lambda x: x.reshape(self.shape + x.shape[1:]), states)


def _as_dataset(
    states: model.State, space: model.ModelSpace, terms: np.ndarray, prepared: Standardized
) -> "xarray.Dataset":
    import xarray

    present = states.break_dates < space.rows
    each = ("chain", "draw")
    variables: dict[str, tuple[tuple[str, ...], Any]] = {
        "root": (each, states.root),
        "unit_root": (each, (states.root == 1).astype(int)),
        "variance": (each, states.variance * prepared.scale**2),
        "lags": (each, states.lags),
        "break_count": (each, present.sum(axis=-1)),
        "lag_coefficients": ((*each, "lag"), states.lag_coefficients),
        "break_observations": (
            (*each, "break"),
            np.where(present, states.break_dates + space.max_lags + 2, np.nan),
        ),
    }
    regimes = np.arange(space.max_breaks + 1) <= present.sum(axis=-1, keepdims=True)
    for name, values in zip(
        ("intercepts", "slopes"), _in_raw_units(states, terms, prepared), strict=False
    ):
        variables[name] = ((*each, "regime"), np.where(regimes, values, np.nan))
    dataset = xarray.Dataset({name: pair for name, pair in variables.items() if pair[1].size})
    first = {"chain": 0, "draw": 0}
    return dataset.assign_coords(
        {name: first.get(str(name), 1) + np.arange(size) for name, size in dataset.sizes.items()}
    )


def _in_raw_units(states: model.State, terms: np.ndarray, prepared: Standardized) -> np.ndarray:
    """Intercepts and slopes on t = 1, 2, ..., with the scale and the removed line put back."""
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
