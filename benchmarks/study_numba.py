"""The study of `study.py` as Numba loops: simulate, run ADF and the Bayes test, and count.

As in jaxts, a replication's shocks serve all roots, and the roots lie along the vector lanes. Sizes
are fixed, so simulation and moments are one pass and no series is stored.
"""

import math

import numpy as np

from harness import on_all_cores
from numba_core import compiled, inlined

LENGTH, LAGS, CELLS, MA = 200, 4, 100, 0.55
SIZE, ROWS, STEPS = LAGS + 2, LENGTH - LAGS - 1, 13
PRECISION, VARIANCE_PRIOR, BINS = 0.1, 0.0005, 384
POWER = VARIANCE_PRIOR + ROWS / 2
RATE = POWER - 0.75
WHOLE = math.sqrt(math.pi) * math.exp(math.lgamma(POWER - 0.5) - math.lgamma(POWER))
SHALLOW = (-1 / 48, 1 / 2560, -61 / 7741440, 1261 / 7431782400, -79 / 20761804800)
# Where a cell's numbers lie in the one array of work, which lets the compiler see them apart.
ROOT, LEVEL, RECENT, FIRST, SUMS, MATRIX = (CELLS * row for row in (0, 1, 2, 7, 12, 20))
MEANS, FACTOR, FOUND, END = (CELLS * row for row in (56, 62, 98, 104))


@inlined
def simulate(w: np.ndarray, forcing: np.ndarray) -> None:
    """Leaves the first values, the last level and differences, and the sums."""
    for c in range(CELLS):
        y = step = 0.0
        for t in range(LAGS + 1):
            step = (w[ROOT + c] - 1) * y + forcing[t]
            y += step
            w[FIRST + t * CELLS + c], w[RECENT + (LAGS - t) * CELLS + c] = y, step
        w[LEVEL + c] = y
    w[SUMS:MATRIX] = 0.0
    for first in range(LAGS + 1, LENGTH, STEPS):
        pushes = forcing[first : first + STEPS]
        for c in range(CELLS):
            y, pull = w[LEVEL + c], w[ROOT + c] - 1
            d1, d2 = w[RECENT + c], w[RECENT + CELLS + c]
            d3, d4 = w[RECENT + 2 * CELLS + c], w[RECENT + 3 * CELLS + c]
            s0 = s1 = s2 = s3 = s4 = squares = cross = total = 0.0
            for t in range(STEPS):
                d = pull * y + pushes[t]
                s0, s1, s2, s3, s4 = s0 + d * d, s1 + d * d1, s2 + d * d2, s3 + d * d3, s4 + d * d4
                squares, cross, total = squares + y * y, cross + y * d, total + y
                y, d1, d2, d3, d4 = y + d, d, d1, d2, d3
            w[LEVEL + c], w[RECENT + c], w[RECENT + CELLS + c] = y, d1, d2
            w[RECENT + 2 * CELLS + c], w[RECENT + 3 * CELLS + c] = d3, d4
            w[SUMS + c] += s0
            w[SUMS + CELLS + c] += s1
            w[SUMS + 2 * CELLS + c] += s2
            w[SUMS + 3 * CELLS + c] += s3
            w[SUMS + 4 * CELLS + c] += s4
            w[SUMS + 5 * CELLS + c] += squares
            w[SUMS + 6 * CELLS + c] += cross
            w[SUMS + 7 * CELLS + c] += total


@inlined
def at(base: int, i: int, j: int) -> int:
    return base + (i * SIZE + j) * CELLS


@inlined
def column(lag: int) -> int:
    return lag - 1 if lag else LAGS + 1


@inlined
def put(i: int, j: int) -> int:
    return at(MATRIX, max(i, j), min(i, j))


@compiled
def row(w: np.ndarray, place: int) -> np.ndarray:
    return w[place : place + CELLS]


@compiled
def moments(w: np.ndarray) -> None:
    """Each further lag gains a difference at the start of the sample and loses one at the end."""
    for c in range(CELLS):
        level, before, last = (
            w[SUMS + 6 * CELLS + c],
            w[FIRST + (LAGS - 1) * CELLS + c],
            w[LEVEL + c],
        )
        w[put(LAGS, LAGS) + c], w[MEANS + LAGS * CELLS + c] = (
            w[SUMS + 5 * CELLS + c],
            w[SUMS + 7 * CELLS + c],
        )
        total = last - w[FIRST + LAGS * CELLS + c]
        for k in range(LAGS + 1):
            w[put(column(0), column(k)) + c] = w[SUMS + k * CELLS + c]
        w[put(LAGS, column(0)) + c], w[MEANS + column(0) * CELLS + c] = level, total
        for i in range(LAGS):
            gained = w[FIRST + (LAGS - i) * CELLS + c] - w[FIRST + (LAGS - i - 1) * CELLS + c]
            lost = w[RECENT + i * CELLS + c]
            for j in range(LAGS):
                if j >= i:
                    other = (
                        w[FIRST + (LAGS - j) * CELLS + c] - w[FIRST + (LAGS - j - 1) * CELLS + c]
                    )
                    change = gained * other - lost * w[RECENT + j * CELLS + c]
                    w[put(i, j) + c] = w[put(column(i), column(j)) + c] + change
            level += before * gained - (last - w[RECENT + c]) * lost + w[put(0, i) + c]
            total += gained - lost
            w[put(LAGS, i) + c], w[MEANS + i * CELLS + c] = level, total


@compiled
def regress(w: np.ndarray, bayes: bool) -> None:
    """Leaves the root's estimate less one, its curvature and the squares."""
    center, scale, size = (
        row(w, FOUND + 4 * CELLS),
        row(w, FOUND + 5 * CELLS),
        ROWS + PRECISION * bayes,
    )
    for i in range(SIZE):
        for j in range(i + 1):
            out, given = row(w, at(FACTOR, i, j)), row(w, at(MATRIX, i, j))
            left, right = row(w, MEANS + i * CELLS), row(w, MEANS + j * CELLS)
            a, b, ridge = (
                1.0 * (bayes and i == LAGS),
                1.0 * (bayes and j == LAGS),
                PRECISION * (bayes and i == j < LAGS),
            )
            for c in range(CELLS):
                x, y = left[c] - a * center[c] * ROWS, right[c] - b * center[c] * ROWS
                moved = given[c] - center[c] * (a * right[c] + b * x)
                out[c] = moved - x * y / size + ridge * scale[c]
    for j in range(SIZE - 1):
        pivot, share = row(w, at(FACTOR, j, j)), row(w, at(FACTOR, 0, 1))
        for c in range(CELLS):
            pivot[c] = 1 / pivot[c]
        for i in range(j + 1, SIZE):
            own = row(w, at(FACTOR, i, j))
            for c in range(CELLS):
                share[c] = own[c] * pivot[c]
            for k in range(j + 1, i + 1):
                out, other = row(w, at(FACTOR, i, k)), row(w, at(FACTOR, k, j))
                for c in range(CELLS):
                    out[c] -= share[c] * other[c]
    for c in range(CELLS):
        inverse = w[at(FACTOR, LAGS, LAGS) + c]
        w[FOUND + c], w[FOUND + CELLS + c] = (
            w[at(FACTOR, LAGS + 1, LAGS) + c] * inverse,
            1 / inverse,
        )
        w[FOUND + 2 * CELLS + c] = w[at(FACTOR, LAGS + 1, LAGS + 1) + c]


@inlined
def tail(depth: float) -> float:
    """The mass of the Student kernel beyond a depth; none, to rounding, if that is large."""
    if RATE * depth > 60:
        return 0.0
    monomial = math.sqrt(depth)
    total = gamma = math.sqrt(math.pi / RATE) * math.erfc(math.sqrt(RATE) * monomial)
    monomial *= math.exp(-RATE * depth)
    for order in range(1, 11):
        gamma, monomial = ((order - 0.5) * gamma + monomial) / RATE, monomial * depth
        if order % 2 == 0:
            total += SHALLOW[order // 2 - 1] * gamma
    return total / 2


@inlined
def count(histogram: np.ndarray, margin: np.ndarray, bits: np.ndarray, test: int) -> None:
    for c in range(CELLS):
        distance = min(max(((bits[c] & 0x7FFFFFFF) >> 19) - (115 << 4), 0), BINS - 1)
        histogram[c, test, BINS + (-1 - distance if margin[c] < 0 else distance)] += 1


@compiled
def replicate(
    rng: np.random.Generator, roots: np.ndarray, critical: float, replications: int
) -> tuple[np.ndarray, np.ndarray]:
    w, forcing, margin = np.zeros(END), np.empty(LENGTH), np.empty(CELLS, np.float32)
    histogram, totals = np.zeros((CELLS, 2, 2 * BINS), np.int64), np.zeros((2, CELLS))
    w[:CELLS], bits = roots, margin.view(np.int32)
    for _ in range(replications):
        previous = 0.0
        for t in range(LENGTH):
            shock = rng.standard_normal()
            forcing[t], previous = shock + MA * previous, shock
        simulate(w, forcing)
        moments(w)
        for c in range(CELLS):
            total, squares = w[SUMS + 7 * CELLS + c] + w[LEVEL + c], w[SUMS + c]
            for t in range(LAGS):
                total += w[FIRST + t * CELLS + c]
                squares += (w[FIRST + (t + 1) * CELLS + c] - w[FIRST + t * CELLS + c]) ** 2
            drift = (w[LEVEL + c] - w[FIRST + c]) / (LENGTH - 1)
            w[FOUND + 4 * CELLS + c] = total / LENGTH
            w[FOUND + 5 * CELLS + c] = squares / (LENGTH - 1) - drift**2
        regress(w, False)
        for c in range(CELLS):
            precision = w[FOUND + CELLS + c] * (ROWS - SIZE) / w[FOUND + 2 * CELLS + c]
            statistic = w[FOUND + c] * math.sqrt(precision)
            totals[0, c] += statistic
            margin[c] = statistic - critical
        count(histogram, margin, bits, 0)
        regress(w, True)
        for c in range(CELLS):
            slope, spread = w[FOUND + c], 2 * VARIANCE_PRIOR * w[FOUND + 5 * CELLS + c]
            squared = (spread + w[FOUND + 2 * CELLS + c]) / w[FOUND + CELLS + c]
            depth = math.log(1 + slope**2 / squared)
            near, far = tail(depth), tail(math.log(1 + (2 + slope) ** 2 / squared))
            mass = (WHOLE - near if slope < 0 else near) - far
            log_odds = -POWER * depth - math.log(math.sqrt(squared) * mass / 2 + 1e-300)
            totals[1, c] += 1 / (1 + math.exp(-log_odds))
            margin[c] = log_odds
        count(histogram, margin, bits, 1)
    return histogram, totals


def run(roots: np.ndarray, critical: float, replications: int, parts: int = 2) -> np.ndarray:
    """The rejection rates, as ``[cell, test]``."""

    def part(seed: int) -> np.ndarray:
        histogram, _ = replicate(
            np.random.default_rng(seed), roots, critical, replications // parts
        )
        return histogram[..., :BINS].sum(axis=-1)

    return sum(on_all_cores(part, range(parts))) / replications
