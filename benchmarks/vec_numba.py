"""The sweep of `jaxts_kernels.models.vec` as Numba loops on moments, with all sizes fixed."""

import numpy as np
from numba import njit

from numba_core import compiled
from vec_numpy import COUNT, RANK, SCALES, SHAPES, TERMS

SIZE = 3 * COUNT
# Inlining before types are known turns the sizes into constants.
inlined = njit(fastmath=True, error_model="numpy", inline="always")


@inlined
def cholesky(matrix: np.ndarray, size: int) -> None:
    """In place, with the diagonal inverted."""
    for j in range(size):
        for i in range(j, size):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = 1 / np.sqrt(total) if i == j else total * matrix[j, j]


@inlined
def product(
    out: np.ndarray, left: np.ndarray, right: np.ndarray, rows: int, inner: int, columns: int
) -> None:
    for i in range(rows):
        for j in range(columns):
            total = 0.0
            for k in range(inner):
                total += left[i, k] * right[k, j]
            out[i, j] = total


@inlined
def back_substitute(root: np.ndarray, x: np.ndarray, size: int) -> None:
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            x[i] -= root[k, i] * x[k]
        x[i] *= root[i, i]


@inlined
def draw_block(
    rng: np.random.Generator,
    value: np.ndarray,
    effects: np.ndarray,
    gram: np.ndarray,
    residuals: np.ndarray,
    known: float,
    directions: np.ndarray,
    work: tuple,
    rows: int,
    columns: int,
) -> None:
    """`reduced_rank.VectorLaw.sample`, for a prior precision ``known`` times the identity."""
    pairs, slopes, root, x, pull = work
    product(pairs, effects, effects.T, columns, COUNT, columns)
    product(slopes, residuals, effects.T, rows, COUNT, columns)
    for d in range(rows):
        seen = length = 0.0
        for i in range(rows):
            pull[i] = 0.0
            for j in range(rows):
                pull[i] += gram[i, j] * directions[d, j]
            seen += pull[i] * directions[d, i]
            length += directions[d, i] ** 2
        for a in range(columns):
            for b in range(a + 1):
                root[a, b] = seen * pairs[a, b]
            root[a, a] += known * length
        cholesky(root, columns)
        for a in range(columns):
            total = 0.0
            for i in range(rows):
                total += directions[d, i] * (slopes[i, a] - known * value[i, a])
            for b in range(a):
                total -= root[a, b] * x[b]
            x[a] = total * root[a, a]
        for a in range(columns):
            x[a] += rng.standard_normal()
        back_substitute(root, x, columns)
        for a in range(columns):
            moved = 0.0
            for b in range(columns):
                moved += pairs[a, b] * x[b]
            for i in range(rows):
                value[i, a] += directions[d, i] * x[a]
                slopes[i, a] -= pull[i] * moved


@inlined
def rebalance(
    rng: np.random.Generator, vectors: np.ndarray, loadings: np.ndarray, variance: float
) -> None:
    first, second = rng.standard_normal(), rng.standard_normal()
    twice = 2 / (first**2 + second**2)
    for i in range(COUNT):
        reach = twice * (vectors[i, 0] * first + vectors[i, 1] * second)
        vectors[i, 0] -= reach * first
        vectors[i, 1] -= reach * second
        reach = twice * (loadings[0, i] * first + loadings[1, i] * second)
        loadings[0, i] -= reach * first
        loadings[1, i] -= reach * second
    for j in range(RANK):
        up = down = 0.0
        for i in range(COUNT):
            up += COUNT * vectors[i, j] ** 2
            down += loadings[j, i] ** 2 / variance
        root, noise = 2 * np.sqrt(up * down), rng.standard_normal()
        mode = np.log(root / (2 * up)) / 2
        scale = np.exp(mode + noise / np.sqrt(2 * root))
        ratio = noise**2 - 2 * root * mode**2 - up * (scale**2 - 1) - down * (scale**-2 - 1)
        if rng.random() < np.exp(ratio / 2):
            for i in range(COUNT):
                vectors[i, j] *= scale
                loadings[j, i] /= scale


@compiled
def sample(
    rng: np.random.Generator,
    products: np.ndarray,
    fits: np.ndarray,
    sizes: np.ndarray,
    rows: int,
    directions: np.ndarray,
    sweeps: int,
) -> np.ndarray:
    kept, shrinkage = np.empty((sweeps, COUNT, RANK)), SCALES / SHAPES
    vectors, loadings = (
        rng.standard_normal((COUNT, RANK)) / 2,
        rng.standard_normal((RANK, COUNT)) / 10,
    )
    a, b, c, d, e, f, white, effects, own, lagged = np.zeros((10, COUNT, COUNT))
    moments, (weights, pulled) = np.empty((SIZE, SIZE)), np.zeros((2, SIZE, COUNT))
    weights[-COUNT:], x = np.eye(COUNT), np.empty(COUNT)
    work, levels, lags = (a, b, c, x, np.empty(COUNT)), moments[:COUNT], moments[COUNT:]
    squares, lag_gram = np.empty(3), moments[COUNT:, COUNT:]
    for sweep in range(sweeps):
        for i in range(SIZE):
            for j in range(SIZE):
                moments[i, j] = products[i, j]
        for t in range(TERMS):
            share = sizes[t] / (1 + sizes[t] * shrinkage[2])
            for i in range(SIZE):
                for j in range(SIZE):
                    moments[i, j] += share * fits[t, i] * fits[t, j]

        product(pulled, moments, weights, SIZE, SIZE, COUNT)
        product(a, weights.T, pulled, COUNT, SIZE, COUNT)
        for i in range(COUNT):
            a[i, i] += 1
        cholesky(a, COUNT)
        for j in range(COUNT):
            for i in range(COUNT):
                x[i] = rng.standard_normal() if i > j else 0.0
            x[j] = np.sqrt(2 * rng.standard_gamma((COUNT + 2 + rows - j) / 2))
            back_substitute(a, x, COUNT)
            for i in range(COUNT):
                white[i, j] = x[i]

        for block in range(3):
            if block == 0:
                product(d, pulled, white, COUNT, COUNT, COUNT)
                product(e, vectors.T, d, RANK, COUNT, COUNT)
                product(d, levels, vectors, COUNT, COUNT, RANK)
                product(f, vectors.T, d, RANK, COUNT, RANK)
                typical = 0.0
                for i in range(COUNT):
                    for j in range(COUNT):
                        typical += white[i, j] ** 2 / COUNT
                own[0, 0] = own[1, 1] = 1.0
                own[1, 0] = -f[0, 1] * typical / (f[0, 0] * typical + 1 / shrinkage[0])
                draw_block(rng, loadings, white, f, e, 1 / shrinkage[0], own, work, RANK, COUNT)
            elif block == 1:
                product(d, levels, weights, COUNT, SIZE, COUNT)
                product(e, d, white, COUNT, COUNT, COUNT)
                product(effects, loadings, white, RANK, COUNT, COUNT)
                draw_block(
                    rng, vectors, effects, levels, e, COUNT, directions[0], work, COUNT, RANK
                )
            else:
                product(d, lags, weights, COUNT, SIZE, COUNT)
                product(e, d, white, COUNT, COUNT, COUNT)
                draw_block(
                    rng,
                    lagged,
                    white,
                    lag_gram,
                    e,
                    1 / shrinkage[1],
                    directions[1],
                    work,
                    COUNT,
                    COUNT,
                )
            product(d, vectors, loadings, COUNT, RANK, COUNT)
            for i in range(COUNT):
                for j in range(COUNT):
                    weights[i, j], weights[COUNT + i, j] = -d[i, j], -lagged[i, j]
        rebalance(rng, vectors, loadings, shrinkage[0])

        product(d, fits, weights, TERMS, SIZE, COUNT)
        product(e, d, white, TERMS, COUNT, COUNT)
        squares[0] = squares[1] = squares[2] = 0.0
        for t in range(TERMS):
            variance = 1 / (sizes[t] + 1 / shrinkage[2])
            for j in range(COUNT):
                squares[2] += (
                    e[t, j] * sizes[t] * variance + np.sqrt(variance) * rng.standard_normal()
                ) ** 2
        for i in range(COUNT):
            for j in range(COUNT):
                squares[1] += lagged[i, j] ** 2
            for j in range(RANK):
                squares[0] += loadings[j, i] ** 2
                kept[sweep, i, j] = vectors[i, j]
        for i, count in enumerate((RANK, COUNT, TERMS)):
            shrinkage[i] = (SCALES[i] + squares[i] / 2) / rng.standard_gamma(
                SHAPES[i] + COUNT * count / 2
            )
    return kept


def run(columns: np.ndarray, sweeps: int, seed: int) -> np.ndarray:
    """As `vec_numpy.run`."""
    terms, rest = columns[2 * COUNT : -COUNT], np.delete(columns, np.s_[2 * COUNT : -COUNT], axis=0)
    sizes = np.sum(terms**2, axis=1)
    fits = terms @ rest.T / sizes[:, None]
    products = rest @ rest.T - fits.T * sizes @ fits
    grams = products + fits.T * sizes / (1 + sizes * SCALES[2] / SHAPES[2]) @ fits
    directions = np.array(
        [np.linalg.eigh(grams[own, own])[1].T for own in np.s_[:COUNT, COUNT:-COUNT]]
    )
    return sample(
        np.random.default_rng(seed), products, fits, sizes, columns.shape[1], directions, sweeps
    )
