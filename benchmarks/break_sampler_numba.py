"""The sweep of `jaxts_kernels.models.unit_root` as Numba loops, with all sizes fixed.

It has a constant and the default prior. Unlike a batch, a loop can skip work: a move that is out of
range is not evaluated, a change of lags keeps its factor, and only allowed dates are scanned.
"""

import math

import numpy as np

from harness import on_all_cores
from numba_core import compiled, inlined

LAGS, BREAKS, JUMPS = 4, 3, 7
SIZE, PRECISION, VARIANCE_PRIOR = LAGS + 2, 0.1, 0.0005
F32, ONE = np.float32, 127 << 23


@inlined
def collapse(
    factor: np.ndarray, bounds: np.ndarray, sums: np.ndarray, products: np.ndarray
) -> float:
    """The unit triangle, with the pivots on its diagonal; returns the regimes' determinant."""
    ratio = 1.0
    for i in range(SIZE):
        for j in range(SIZE):
            factor[i, j] = products[i, j]
    for k in range(BREAKS + 1):
        start, stop = np.uint64(bounds[k]), np.uint64(bounds[k + 1])
        if start == stop:
            break
        size = bounds[k + 1] - bounds[k] + PRECISION
        ratio *= size / PRECISION
        for i in range(SIZE):
            share = (sums[stop, i] - sums[start, i]) / size
            for j in range(SIZE):
                factor[i, j] -= share * (sums[stop, j] - sums[start, j])
    for j in range(SIZE - 1):
        inverse = 1 / factor[j, j]
        for i in range(j + 1, SIZE):
            factor[i, j] = factor[j, i] * inverse
            for k in range(i, SIZE):
                factor[i, k] -= factor[i, j] * factor[j, k]
    return ratio


@inlined
def fit_root(factor: np.ndarray, lags: int) -> tuple[float, float, float]:
    curvature = cross = squares = 0.0
    for j in range(lags, LAGS):
        curvature += factor[j, j] * factor[LAGS, j] ** 2
        cross += factor[j, j] * factor[LAGS, j] * factor[LAGS + 1, j]
        squares += factor[j, j] * factor[LAGS + 1, j] ** 2
    pivot, slope = factor[LAGS, LAGS], factor[LAGS + 1, LAGS]
    curvature, cross = curvature + pivot, cross + pivot * slope
    squares += pivot * slope**2 + factor[LAGS + 1, LAGS + 1]
    return 1 + cross / curvature, curvature, squares - cross**2 / curvature


@inlined
def weigh(factor: np.ndarray, ratio: float, lags: int, variance: float) -> tuple[float, float]:
    """The model's log likelihood given the variance, and the probability of a unit root in it."""
    center, curvature, squares = fit_root(factor, lags)
    for j in range(lags):
        ratio *= factor[j, j] / PRECISION
    width = math.sqrt(2 * variance / curvature)
    mass = math.erfc((center - 1) / width) - math.erfc((center + 1) / width)
    at_one = math.exp(-(((1 - center) / width) ** 2))
    total = at_one + mass * width * math.sqrt(math.pi) / 4
    return math.log(total / math.sqrt(ratio)) - squares / (2 * variance), at_one / total


@inlined
def room(bounds: np.ndarray, regime: int, least: int) -> int:
    return max(bounds[regime + 1] - bounds[regime] - 2 * least + 1, 0)


@inlined
def propose(
    rng: np.random.Generator, bounds: np.ndarray, count: int, least: int
) -> tuple[int, float]:
    """Change ``bounds`` by a birth, death or relocation; return the count and the reverse odds."""
    kind = int(3 * rng.random())
    removes, inserts = kind > 0, kind != 1
    if count == (0 if removes else BREAKS):
        return count, 0.0
    if removes:
        for k in range(1 + int(rng.random() * count), BREAKS + 1):
            bounds[k] = bounds[k + 1]
        count -= 1
    free = 0
    for k in range(count + 1):
        free += room(bounds, k, least)
    if not inserts:
        return count, (count + 1) / free
    if free == 0:
        return count, 0.0
    pick, k = int(rng.random() * free), 0
    while pick >= room(bounds, k, least):
        pick, k = pick - room(bounds, k, least), k + 1
    for later in range(BREAKS, k + 1, -1):
        bounds[later] = bounds[later - 1]
    bounds[k + 1] = bounds[k] + least + pick
    return count + 1, 1.0 if removes else free / (count + 1)


@inlined
def draw_date(
    rng: np.random.Generator,
    edges: tuple[int, int, int],
    least: int,
    columns: np.ndarray,
    weights: np.ndarray,
    variance: float,
    work: tuple,
) -> int:
    """From a rough envelope, and then one round of rejection."""
    (start, old, stop), (fits, penalties, rough, bits) = edges, work
    low = high = 0.0
    for c in range(SIZE):
        low, high = low + weights[c] * columns[c, start], high + weights[c] * columns[c, stop]
    first, count = np.uint64(start + least), stop - start - 2 * least + 1
    for i in range(np.int32(count)):
        total, before = 0.0, np.float64(np.int32(i)) + (least + PRECISION)
        for c in range(SIZE):
            total += weights[c] * columns[c, first + np.uint64(i)]
        after = (stop - start + 2 * PRECISION) - before
        penalties[i] = before * after
        fits[i] = ((total - low) ** 2 * after + (high - total) ** 2 * before) / penalties[i]
        rough[i] = fits[i]
    # Positive numbers have the order of their bits, and only an integer maximum vectorises.
    top = np.int32(0)
    for i in range(count):
        top = max(top, bits[i])
    bits[0] = top
    best, scale, whole = np.float64(rough[0]), 1 / (2 * variance), F32(0)
    for i in range(count):
        power = np.int32(F32(max((fits[i] - best) * scale, -50.0) * (2**23 / math.log(2))))
        bits[i] = power - (np.int32(F32(penalties[i]).view(np.int32) - ONE) >> 1) + (ONE + 1024)
    for i in range(count):
        whole += rough[i]
    left, i = F32(rng.random()) * whole, 0
    while i + 8 < count:
        block = F32(0)
        for j in range(8):
            block += rough[np.uint64(i + j)]
        if block > left:
            break
        left, i = left - block, i + 8
    while i + 1 < count and rough[i] <= left:
        left, i = left - rough[i], i + 1
    exact = math.exp((fits[i] - best) * scale) / math.sqrt(penalties[i])
    return start + least + i if rng.random() * rough[i] < exact else old


@compiled
def sample(
    rng: np.random.Generator,
    columns: np.ndarray,
    products: np.ndarray,
    log_weights: np.ndarray,
    least: int,
    kept: np.ndarray,
) -> None:
    rows, sums = columns.shape[1] - 1, columns.T.copy()
    bounds, tried = np.full(BREAKS + 2, rows), np.empty(BREAKS + 2, np.int64)
    factors, weights = np.empty((2, SIZE, SIZE)), np.ones(SIZE)
    rough = np.empty(rows, F32)
    work = np.empty(rows), np.empty(rows), rough, rough.view(np.int32)
    bounds[0], count, lags, variance, own, ratio, stale = 0, 0, 0, 1.0, 0, 1.0, True
    for sweep in range(len(kept)):
        if stale:
            ratio = collapse(factors[own], bounds, sums, products)
        here, p_unit_root = weigh(factors[own], ratio, lags, variance)
        for _ in range(JUMPS):
            new_lags, new_count, new_ratio, other, odds = lags, count, ratio, own, 1.0
            for k in range(BREAKS + 2):
                tried[k] = bounds[k]
            if rng.random() < 0.25:
                uniform = rng.random()
                distance = 1 + (uniform < 0.4) + (uniform < 0.4**2) + (uniform < 0.4**3)
                new_lags += distance if rng.random() < 0.5 else -distance
                if not 0 <= new_lags <= LAGS:
                    continue
            else:
                (new_count, odds), other = propose(rng, tried, count, least), 1 - own
                if odds == 0:
                    continue
                new_ratio = collapse(factors[other], tried, sums, products)
            there, p_there = weigh(factors[other], new_ratio, new_lags, variance)
            log_ratio = there - here + log_weights[new_count] - log_weights[count]
            if rng.random() < odds * math.exp(log_ratio):
                lags, count, ratio, own = new_lags, new_count, new_ratio, other
                here, p_unit_root = there, p_there
                for k in range(BREAKS + 2):
                    bounds[k] = tried[k]

        factor = factors[own]
        center, curvature, squares = fit_root(factor, lags)
        root, below = 1.0, rng.random() >= p_unit_root
        while below and not -1 < root < 1:
            root = center + math.sqrt(variance / curvature) * rng.standard_normal()
        scale = VARIANCE_PRIOR + (squares + curvature * (root - center) ** 2) / 2
        variance = scale / rng.standard_gamma(VARIANCE_PRIOR + rows / 2)
        weights[LAGS] = 1 - root
        for j in range(LAGS - 1, -1, -1):
            value = 0.0
            if j < lags:
                value = math.sqrt(variance / factor[j, j]) * rng.standard_normal()
                for i in range(j + 1, SIZE):
                    value += factor[i, j] * weights[i]
            weights[j], kept[sweep, 3 + BREAKS + j] = -value, value

        stale = False
        if count:
            k = 1 + int(rng.random() * count)
            edges = bounds[k - 1], bounds[k], bounds[k + 1]
            bounds[k] = draw_date(rng, edges, least, columns, weights, variance, work)
            stale = bounds[k] != edges[1]
        for k in range(count + 1):
            total, size = 0.0, bounds[k + 1] - bounds[k] + PRECISION
            for c in range(SIZE):
                total += weights[c] * (sums[bounds[k + 1], c] - sums[bounds[k], c])
            noise = math.sqrt(variance * size) * rng.standard_normal()
            kept[sweep, 3 + BREAKS + LAGS + k] = (total + noise) / size
        for k in range(BREAKS):
            kept[sweep, 1 + k] = bounds[k + 1]
        kept[sweep, 0], kept[sweep, 1 + BREAKS], kept[sweep, 2 + BREAKS] = root, lags, variance


def run(y: np.ndarray, least: int, chains: int, sweeps: int) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the root and of the break rows, by chain and sweep."""
    y = (y - y.mean()) / np.diff(y).std()
    steps = np.diff(y)
    z = np.array([*(steps[LAGS - j : -j] for j in range(1, LAGS + 1)), y[LAGS:-1], steps[LAGS:]])
    ways = [math.comb(z.shape[1] - (m + 1) * least + m, m) for m in range(BREAKS + 1)]
    given = (
        np.pad(z.cumsum(axis=1), ((0, 0), (1, 0))),
        z @ z.T + np.diag([PRECISION] * LAGS + [0, 0]),
        np.log(0.5 ** np.arange(BREAKS + 1) / ways),
    )
    kept = np.empty((chains, sweeps, 3 + LAGS + 2 * BREAKS + 1))
    on_all_cores(lambda i: sample(np.random.default_rng(i), *given, least, kept[i]), range(chains))
    return kept[..., 0], kept[..., 1 : 1 + BREAKS]
