"""The paper's sampler of the seasonally cointegrated VAR in NumPy, one chain at a time.

It works on cross-products, draws all the loadings and short-run terms in one block, and draws the
two parts of the annual vector together. The model has ranks 1,1,1, one lag and the published prior.
"""

import numpy as np
from scipy import special
from scipy.linalg.lapack import dpotrf, dtrtri, dtrtrs

COUNT, DF, SCALE, PRECISION = 2, 4, 0.1 * np.eye(2), 20.0
BLOCKS = slice(0, 2), slice(2, 4), slice(4, 8)
WEIGHTS = np.array([1.0, 1, 2, 2, 1, 1])
TURN = np.array([[[1.0, 0], [0, -1]], [[0, 1], [1, 0]]])


def cross_products(y: np.ndarray) -> tuple[np.ndarray, int]:
    a, b, c, d, e, f = (y[5 - m : len(y) - m] for m in range(6))
    columns = np.hstack([b + c + d + e, b - c + d - e, 2 * (e - c), 2 * (d - b), b - f, a - e])
    return columns.T @ columns, len(columns)


def relations(vectors: np.ndarray) -> np.ndarray:
    """From the eight entries of the vectors, on the last axis."""
    matrix = np.zeros((*vectors.shape[:-1], 12, 8))
    matrix[..., range(8), [0, 0, 1, 1, 2, 2, 2, 2]] = vectors
    matrix[..., 4:6, 3], matrix[..., 6:8, 3] = -vectors[..., 6:], vectors[..., 4:6]
    matrix[..., range(8, 12), range(4, 8)] = 1
    return matrix


def run(y: np.ndarray, sweeps: int, seed: int) -> np.ndarray:
    """Each draw's log shrinkage, and the first entry of each frequency's projection."""
    rng, (products, rows) = np.random.default_rng(seed), cross_products(y)
    vectors, shrinkage, kept = (
        np.array([1.0, -1, 1, -1, 1, 0, 0, 1]) / 5,
        1.0,
        np.empty((sweeps, 9)),
    )
    grams = [products[z, z] for z in BLOCKS]
    annual_gram, identity = grams[2].reshape(2, 2, 2, 2), np.eye(4) * PRECISION
    chi = np.sqrt(rng.chisquare(DF + rows - np.arange(2), (sweeps, 2)))
    gammas, noises = rng.gamma(1 + 6, size=sweeps), rng.normal(size=(sweeps, 21))
    for draw, roots, gamma, noise in zip(kept, chi, gammas, noises, strict=True):
        matrix = relations(vectors)
        whole = matrix.T @ products @ matrix
        whole[range(6), range(6)] += WEIGHTS / shrinkage
        whole[6:, 6:] += SCALE
        lower = dpotrf(whole, lower=1, clean=1)[0]
        # The errors' precision is white @ white.T.
        white = dtrtrs(lower[6:, 6:], [[roots[0], 0], [noise[20], roots[1]]], lower=1, trans=1)[0]
        rotated = lower[6:, :6].T @ white + noise[:12].reshape(6, 2)
        slopes = dtrtrs(lower[:6, :6], rotated, lower=1, trans=1)[0]
        shrinkage = (1 + WEIGHTS @ (slopes**2).sum(axis=1) / 2) / gamma
        whitened = np.vstack([-matrix[:10, :6] @ slopes, white])
        for f, z in enumerate(BLOCKS):
            whitened[z] = 0
            cross = products[z] @ whitened
            if f < 2:
                precision = grams[f] * (slopes[f] @ slopes[f]) + identity[:2, :2]
                linear = cross @ slopes[f]
            else:
                effects = TURN @ slopes[2:4]
                pairs = np.einsum("pqn,rsn->pqrs", effects, effects)
                precision = (
                    np.einsum("pirj,pqrs->qisj", annual_gram, pairs).reshape(4, 4) + 2 * identity
                )
                linear = np.einsum("pin,pqn->qi", cross.reshape(2, 2, 2), effects).ravel()
            inverse = dtrtri(dpotrf(precision, lower=1, clean=1)[0], lower=1)[0]
            vectors[z] = inverse.T @ (inverse @ linear + noise[12:][z])
            if f < 2:
                whitened[z] = -np.outer(vectors[z], slopes[f])
        draw[0], draw[1:] = shrinkage, vectors
    squares = kept[:, 1:] ** 2
    pairs = squares[:, :2], squares[:, 2:4], squares[:, 4:6] + squares[:, 6:]
    return np.column_stack([np.log(kept[:, 0]), *(x[:, 0] / x.sum(axis=1) for x in pairs)])


def prior_average(y: np.ndarray, draws: int, seed: int) -> float:
    """The paper's estimate of the untruncated log evidence, batched over the draws."""
    rng, (products, rows), values = np.random.default_rng(seed), cross_products(y), []
    for _ in range(draws // 1000):
        matrix = relations(rng.normal(size=(1000, 8)) / np.sqrt(np.repeat([1, 2], 4) * PRECISION))
        whole, precision = matrix.mT @ products @ matrix, WEIGHTS * rng.gamma(1, size=(1000, 1))
        whole[:, range(6), range(6)] += precision
        whole[:, 6:, 6:] += SCALE
        logs = np.log(np.linalg.cholesky(whole).diagonal(0, 1, 2))
        values.append(np.log(precision).sum(axis=1) - logs @ np.repeat([2, DF + rows], [6, 2]))
    constant = special.multigammaln((DF + rows) / 2, 2) - special.multigammaln(DF / 2, 2)
    return (
        special.logsumexp(values)
        - np.log(draws)
        + constant
        + DF * np.log(0.1)
        - rows * np.log(np.pi)
    )
