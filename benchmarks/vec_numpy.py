"""Koop, León-González and Strachan's sampler in NumPy, one chain at a time.

It works on cross-products. It draws the vectors with the free terms integrated out, and then all
the other coefficients in one block, as separate regressions along the covariance's axes.
"""

import numpy as np
from scipy.linalg.lapack import dpotrf, dsyev, dtrtrs

COUNT, RANK, TERMS = 4, 2, 4
SHAPES, SCALES = np.array([20.0, 2, 2]), np.array([5.0, 0.1, 0.1])


def run(columns: np.ndarray, sweeps: int, seed: int) -> np.ndarray:
    """Draws of the vectors. The columns are levels, lags, orthogonal terms and differences."""
    rng, products, size = np.random.default_rng(seed), columns @ columns.T, RANK + COUNT + TERMS
    rows, terms, steps = columns.shape[1], slice(2 * COUNT, -COUNT), slice(-COUNT, None)
    combine = np.eye(len(columns), size + COUNT, RANK - COUNT)
    combine[:COUNT] = 0
    slopes = np.vstack([-rng.normal(size=(size, COUNT)) / 10, np.eye(COUNT)])
    combine[:COUNT, :RANK], shrinkage = rng.normal(size=(COUNT, RANK)) / 2, SCALES / SHAPES
    blocks, diagonal = np.repeat(range(3), [RANK, COUNT, TERMS]), np.arange(size)
    sizes, with_terms = products.diagonal()[terms], products[terms]
    known, identity, lower = COUNT * np.eye(COUNT * RANK), np.eye(COUNT), np.tri(COUNT, k=-1)

    bartletts = rng.normal(size=(sweeps, COUNT, COUNT)) * lower
    degrees = COUNT + 2 + rows + TERMS - np.arange(COUNT)
    bartletts[:, range(COUNT), range(COUNT)] = np.sqrt(rng.chisquare(degrees, (sweeps, COUNT)))
    gammas = rng.gamma(SHAPES + COUNT * np.bincount(blocks) / 2, size=(sweeps, 3))
    noises = rng.normal(size=(sweeps, COUNT * RANK)), rng.normal(size=(sweeps, COUNT, size, 1))
    kept = np.empty((sweeps, COUNT, RANK))
    for draw, bartlett, gamma, first, second in zip(kept, bartletts, gammas, *noises, strict=True):
        weights = combine @ slopes
        scale = (
            identity
            + weights.T @ products @ weights
            + weights[terms].T @ weights[terms] / shrinkage[2]
        )
        white = dtrtrs(dpotrf(scale, lower=1)[0], bartlett, lower=1, trans=1)[0]
        inverse = white @ white.T

        levels = (
            products[:COUNT] - with_terms[:, :COUNT].T / (sizes + 1 / shrinkage[2]) @ with_terms
        )
        weights[:COUNT], weights[terms] = 0, 0
        effects = -slopes[:RANK] @ inverse
        pairs = effects @ -slopes[:RANK].T
        precision = (levels[:, None, :COUNT, None] * pairs[:, None]).reshape(known.shape) + known
        root = dpotrf(precision, lower=1)[0]
        half = dtrtrs(root, (levels @ weights @ effects.T).ravel(), lower=1)[0]
        draw[:] = dtrtrs(root, half + first, lower=1, trans=1)[0].reshape(COUNT, RANK)
        combine[:COUNT, :RANK] = draw

        values, axes, _ = dsyev(inverse)
        whole = combine.T @ products @ combine
        precisions = values[:, None, None] * whole[:size, :size]
        precisions[:, diagonal, diagonal] += (
            np.where(blocks == 2, values[:, None], 1) / shrinkage[blocks]
        )
        right = (whole[:size, steps] @ axes * values).T[:, :, None] + np.linalg.cholesky(
            precisions
        ) @ second
        turned = np.linalg.solve(precisions, right)[:, :, 0].T
        slopes[:size] = -turned @ axes.T
        turned[-TERMS:] *= np.sqrt(values)
        shrinkage = (SCALES + np.bincount(blocks, (turned**2).sum(axis=1)) / 2) / gamma
    return kept
