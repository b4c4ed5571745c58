"""From the model's draws to spaces, diagnostics and autoregressions in the data's units."""

import functools
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._analyses.cointegration.dynamics import Autoregressions
from jaxts._analyses.cointegration.spaces import CointegratingSpace, projections, summarize_space
from jaxts._analyses.diagnostics import Diagnostics, diagnose
from jaxts._analyses.seasonal_cointegration.options import FREQUENCIES, Specification
from jaxts._analyses.seasonal_cointegration.procedure import Candidate, Procedure
from jaxts._analyses.seasonal_cointegration.runs import Workshop
from jaxts._runtime.compilation import jit
from jaxts_kernels.models import seasonal_cointegration as model

_TERMS = {"rc": "constant", "rt": "trend", "2": "cos(pi t)", "1": "exp(-i pi t/2)"}
_BLOCKS, _BLOCK = 256, 32


def factors(
    states: model.State, which: Specification, frequency: int
) -> tuple[np.ndarray, np.ndarray]:
    """B as ``[*draws, terms, rank]`` and A as ``[*draws, series, rank]``, without their padding."""
    vectors, loadings = (np.asarray(x[frequency]) for x in (states.vectors, states.loadings))
    if frequency == 2:
        (real, imaginary), (first, second) = np.split(vectors, 2), np.split(loadings, 2)
        vectors, loadings = real + 1j * imaginary, first - 1j * second
    rank, size = which.ranks[frequency], len(vectors) - 1 + which.restricted[frequency]
    return np.moveaxis(vectors[:size, :rank], (0, 1), (-2, -1)), np.moveaxis(
        loadings[:rank], (0, 1), (-1, -2)
    )


def spaces(
    shop: Workshop,
    index: int,
    states: model.State,
    names: list[str],
    first: list[int],
    coverage: float,
) -> tuple[dict[str, CointegratingSpace], list[str]]:
    """Also notes on any weak normalisation."""
    which, found, notes = shop.models[index], {}, []
    *_, offset, weights = jax.device_get(
        _standardize(shop.procedure, shop.values, shop.scales, shop.candidates[index])
    )
    for f, key in enumerate(FREQUENCIES):
        terms = names + [_TERMS.get(which.trend if key == "0" else key, "")] * which.restricted[f]
        to_raw = np.diag(np.append(1 / shop.scales, weights[f]))
        to_raw[-1, :-1] = -4 * offset / shop.scales * (key == "0" and which.trend == "rc")
        to_raw = to_raw[: len(terms), : len(terms)]
        found[key], sound = summarize_space(
            *factors(states, which, f), to_raw, shop.scales, terms, first, coverage
        )
        if not sound:
            notes.append(
                f"The {FREQUENCIES[key].lower()} relations are poorly normalised on "
                f"{', '.join(found[key].normalized_on)}. Name other series with normalize."
            )
    return dict(sorted(found.items())), notes


def diagnose_chains(
    states: model.State, which: Specification, names: list[str]
) -> tuple[Diagnostics, tuple[str, ...]]:
    """On what the data identify, which the vectors and the loadings themselves are not."""
    quantities: dict[str, Any] = {"the shrinkage": states.shrinkage}
    quantities |= {
        f"the variance of {name}": states.covariance[i, i] for i, name in enumerate(names)
    }
    for f, label in enumerate(map(str.lower, FREQUENCIES.values())):
        vectors, loadings = factors(states, which, f)
        if which.ranks[f]:
            size = np.linalg.norm(loadings @ vectors.conj().mT, axis=(-2, -1))
            quantities[f"the size of the {label} adjustment"] = size
        if 0 < which.ranks[f] < vectors.shape[-2]:
            shares = np.diagonal(projections(vectors), 0, -2, -1).real
            quantities |= {
                f"the {label} projection at {name}": shares[..., i] for i, name in enumerate(names)
            }
    return diagnose(quantities)


def averaged(shop: Workshop, chances: np.ndarray) -> list[tuple[int, model.State]]:
    """Blocks of stable draws, of which each model has its share."""
    shares = (np.arange(_BLOCKS) + 0.5) / _BLOCKS * chances.sum()
    counts, found = np.bincount(np.searchsorted(np.cumsum(chances), shares)), []
    for index in np.flatnonzero(counts).tolist():
        states, stable = shop.kept(index)
        if stable.any():
            states = thin(states, stable, counts[index] * _BLOCK)
            blocks = np.arange(counts[index] * _BLOCK).reshape(-1, _BLOCK)
            found += [(index, jax.tree.map(itemgetter((..., own)), states)) for own in blocks]
    return found


def thin(states: model.State, stable: np.ndarray, count: int) -> model.State:
    """``count`` of the stable draws, evenly spread, on one axis."""
    places = np.argwhere(stable)[np.linspace(0, stable.sum() - 1, count).astype(int)]
    return jax.tree.map(lambda x: x[..., places[:, 0], places[:, 1]], states)


def autoregressions(shop: Workshop, parts: Sequence[tuple[int, model.State]]) -> Autoregressions:
    each = (
        _in_levels(shop.procedure, shop.values, shop.scales, shop.candidates[i], states)
        for i, states in parts
    )
    return jax.tree.map(lambda *x: np.concatenate(x, axis=-1), *each)


@functools.partial(jit, static=0)
def _standardize(procedure: Procedure, values: jax.Array, scales: jax.Array, one: Candidate) -> Any:
    return procedure.standardize(values, scales, one)


@functools.partial(jit, static=0)
def _in_levels(
    procedure: Procedure, values: jax.Array, scales: jax.Array, one: Candidate, states: model.State
) -> Any:
    _, terms, offset, _ = procedure.standardize(values, scales, one)
    (lagged, on_terms), column = model.level_form(states), scales[:, None]
    lagged *= column / column[:, None]
    forcing = jnp.tensordot(terms[:, procedure.length :].T, on_terms, 1) * column
    forcing += offset[:, None] - jnp.tensordot(offset, lagged.sum(axis=0), 1)
    found: Any = lagged, forcing, states.covariance * column * column[:, None]
    return Autoregressions(*found)


def as_variables(
    shop: Workshop, index: int, states: model.State, stable: np.ndarray
) -> dict[str, Any]:
    """The chains as the variables of a data set."""
    found = autoregressions(
        shop, [(index, jax.tree.map(lambda x: x.reshape(*x.shape[:-2], -1), states))]
    )
    each = "chain", "draw"

    def by_chain(values: np.ndarray) -> np.ndarray:
        return np.moveaxis(values, -1, 0).reshape(*stable.shape, *values.shape[:-1])

    return {
        "coefficients": ((*each, "lag", "regressor", "series"), by_chain(found.coefficients)),
        "covariance": ((*each, "regressor", "series"), by_chain(found.covariance)),
        "shrinkage": (each, states.shrinkage),
        "stable": (each, stable.astype(int)),
    }
