"""The relations at one rank, with their standard errors and the tests of restrictions on them."""

import dataclasses
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._data.system import System
from jaxts._errors import InputError, require_finite
from jaxts._method.design import design_call
from jaxts._method.least_squares import inverse_triangle, triangle
from jaxts._method.residual_tests import ChiSquareTest, chi_square_test, residual_tests
from jaxts._method.restrictions import RESTRICTED_TERMS, Restrictions
from jaxts._method.system_checks import largest_root, relation_values
from jaxts._methods.classical.johansen.restricted import Restricted
from jaxts._runtime.calls import Steps
from jaxts_kernels import classical

# A series whose part in the relations is smaller than this cannot be normalised on.
_ABSENT = 1e-8


@dataclasses.dataclass(frozen=True, kw_only=True)
class RestrictionTest(ChiSquareTest):
    """The likelihood-ratio test of all the restrictions together."""

    restrictions: list[str]
    unrestricted_vectors: list[list[float]]
    unrestricted_loadings: list[list[float]]
    calibrated_p_value: float | None = None
    """With ``calibrate``, the p-value among systems that are simulated from the restricted fit."""


def estimate(
    model: Restricted, system: System, rank: int, words: list[str]
) -> Steps[dict[str, Any]]:
    """Return the fields of a result that belong to the fit at this ``rank``."""
    design, names = model.design, [one.name for one in system.members]
    free, found, fitted, alone = yield design_call(_estimate, model, system.values, rank)
    require_finite(found.vectors[:, :rank], fitted.residuals)
    vectors, loadings, pivots = _normalize(found, rank, design.count)
    vector_errors, loading_errors = _errors(model, found.root, vectors, loadings, pivots)
    whole, restriction = free.gains[:rank].sum(), None
    if model.restrictions:
        lost = max(whole - found.gains[:rank].sum(), 0.0)
        unrestricted = _normalize(free, rank, design.count)
        restriction = RestrictionTest(
            **vars(chi_square_test(lost, model.restrictions.degrees(rank))),
            restrictions=words,
            unrestricted_vectors=unrestricted[0].tolist(),
            unrestricted_loadings=unrestricted[1].tolist(),
        )
    exogeneity = {
        name: chi_square_test(max(whole - gains[:rank].sum(), 0.0), rank)
        for name, gains in zip(names, alone, strict=True)
        if 0 < rank < design.count
    }
    coefficients = design.count**2 * design.lags + rank * (
        design.count - len(model.restrictions.exogenous)
    )
    return {
        "fitted_rank": rank,
        "terms": [*names, RESTRICTED_TERMS.get(design.trend)][: model.levels],
        "normalized_on": [names[i] for i in pivots],
        "cointegrating_vectors": vectors.tolist(),
        "cointegrating_vector_errors": vector_errors.tolist(),
        "loadings": loadings.tolist(),
        "loading_errors": loading_errors.tolist(),
        "restriction": restriction,
        "weak_exogeneity": exogeneity,
        "relations": relation_values(system, design.trend, vectors.tolist()),
        "largest_root": largest_root(fitted.coefficients, {1: design.count - rank}),
        "residual_tests": residual_tests(
            fitted.residuals[: design.rows], design.lags + 1, coefficients
        ),
    }


def _estimate(model: Restricted, values: jax.Array, length: jax.Array, rank: jax.Array) -> tuple:
    """Return both sets of relations, the fitted VAR, and the gains with each series exogenous."""
    design, (free, found) = model.design, model.relations(values, length)
    fitted = classical.rank_null(values, *design.specification(), found, rank, length=length)

    def gains_without(series: jax.Array) -> jax.Array:
        order = (series + jnp.arange(design.count)) % design.count
        return classical.restricted_relations(
            free, design.rows_of(length), np.eye(model.levels), order, 1
        ).gains

    return free, found, fitted, jax.lax.map(gains_without, jnp.arange(design.count))


def _normalize(
    found: classical.Relations, rank: int, count: int
) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """Return the vectors and their loadings as rows, and the series that they are normalised on.

    Those are the first, but for any that a restriction leaves out or ties to an earlier one.
    """
    vectors, pivots = np.asarray(found.vectors[:, :rank]), list[int]()
    sizes = np.linalg.norm(found.root[:, : len(vectors)], axis=0)
    span = np.linalg.qr(vectors * sizes[:, None]).Q
    for i in range(count):
        if len(pivots) < rank and np.linalg.svdvals(span[[*pivots, i]])[-1] > _ABSENT:
            pivots.append(i)
    if len(pivots) < rank:
        raise InputError("the restrictions leave a relation that holds none of the series")
    normalized = np.linalg.solve(vectors[pivots].T, vectors.T)
    normalized[:, pivots] = np.eye(rank)
    return normalized + 0.0, vectors[pivots] @ found.loadings[:rank] + 0.0, pivots


def _errors(
    model: Restricted, root: Any, vectors: np.ndarray, loadings: np.ndarray, pivots: list[int]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the asymptotic standard errors of the vectors and the loadings (Johansen 1995)."""
    (levels, changes), restrictions = np.split(root, [model.levels], axis=1), model.restrictions
    relations = levels @ vectors.T
    errors = (changes - relations @ loadings) / np.sqrt(model.design.rows)
    signal = np.linalg.solve(triangle(errors).T, loadings.T)
    fixed = (*restrictions.weights, *map(tuple, np.eye(model.levels)[pivots]))
    free = Restrictions(fixed).basis(model.levels)
    by_level = np.linalg.norm(free @ inverse_triangle(levels @ free), axis=1)
    exogenous = np.linalg.qr(errors[:, list(restrictions.exogenous)]).Q
    by_series = np.linalg.norm(errors - exogenous @ (exogenous.T @ errors), axis=0)
    by_series[list(restrictions.exogenous)] = 0.0
    by_vector, by_loading = (
        np.linalg.norm(inverse_triangle(x), axis=1) for x in (signal, relations)
    )
    return np.outer(by_vector, by_level), np.outer(by_loading, by_series)
