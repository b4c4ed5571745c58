"""The models of Wróblewska (2015) in NumPy, row by row and in the paper's own parameters."""

import numpy as np
from scipy import special, stats

LOADINGS, VECTOR, LAG = (
    np.array([-0.3, 0.15, -0.24]),
    np.array([1.0, -1, 0]),
    np.array([-0.9, -0.6, 0]),
)


def simulate(length, seed=0):
    """Strong form: one relation and one cycle."""
    y, shocks = np.zeros((length, 3)), np.random.default_rng(seed).normal(size=(length, 3))
    for t in range(2, length):
        cycle = VECTOR @ y[t - 1] + LAG @ (y[t - 1] - y[t - 2])
        y[t] = y[t - 1] + 0.1 + LOADINGS * cycle + shocks[t]
    return y


def draw_slopes(
    rng,
    size,
    form,
    rank,
    cofeatures,
    spaces,
    shrinkage,
    tightness,
    matched=False,
    responds=1,
    lagged=1,
    allowed=None,
):
    """Prior draws of the coefficients on the levels and one lag, and of h.

    ``spaces`` are the two projections away from what is expected, and set the rows of the levels.
    """
    count, cycles = len(spaces[1]), len(spaces[1]) - cofeatures
    loading, lag, h = stats.invgamma(shrinkage[0], scale=shrinkage[1]).rvs((3, size, 1, 1), rng)
    law = stats.invgamma(tightness[0], scale=tightness[1])

    def columns(away, number):
        tau = law.ppf(rng.random((size, 1, 1)) * law.cdf(1))
        noise = rng.normal(size=(size, len(away), number)) / np.sqrt(len(away))
        return noise + (np.sqrt(tau) - 1) * away @ noise

    b, g = columns(spaces[0], rank), columns(spaces[1], cycles).mT if cofeatures else np.eye(count)
    d = np.sqrt(lag) * rng.normal(size=(size, rank + count, cycles))
    if allowed is not None:
        b = allowed @ rng.normal(size=b.shape) / np.sqrt(len(allowed))
    if matched and cofeatures:
        g = np.linalg.svd(g, full_matrices=False)[2]
        d[:, rank:] = np.sqrt(lag) * with_more_rows(rng, size, count, cycles, cofeatures + 3)
    if matched and form == "strong":
        long_run = (
            np.sqrt(loading) * b @ with_more_rows(rng, size, cycles, rank, cofeatures + 2).mT @ g
        )
    elif form == "strong":
        left, _, right = np.linalg.svd(b, full_matrices=False)
        long_run = left @ right @ d[:, :rank] @ g
    else:
        long_run = b @ (np.sqrt(loading) * rng.normal(size=(size, rank, count)))
    return np.concatenate(
        [long_run * responds, np.reshape(lagged, (-1, 1)) * d[:, rank:] @ g], axis=1
    ), h[:, 0, 0]


def with_more_rows(rng, size, rows, columns, more):
    """Matrices of uniform directions, whose cross-products are Wishart with so many more rows."""
    left, _, right = np.linalg.svd(rng.normal(size=(size, rows, columns)), full_matrices=False)
    return left @ right @ np.linalg.qr(rng.normal(size=(size, rows + more, columns)), mode="r")


def log_marginal(slopes, h, y, restricted, terms, covariance):
    """Of the rows after the first two, with the covariance and the free terms integrated out."""
    steps, (df, scale) = np.diff(y, axis=0), covariance
    residuals = steps[1:] - np.column_stack([y[1:-1], restricted[2:], steps[:-1]]) @ slopes
    (rows, count), (values, axes) = steps[1:].shape, np.linalg.eigh(terms.T @ terms)
    variances = 1 + h[:, None] * values
    white = axes.T @ residuals / np.sqrt(variances)[:, :, None]
    return (
        special.multigammaln((df + rows) / 2, count)
        - special.multigammaln(df / 2, count)
        - count * (rows * np.log(np.pi) + np.log(variances).sum(axis=1)) / 2
        + df * np.linalg.slogdet(scale)[1] / 2
        - (df + rows) * np.linalg.slogdet(scale + white.mT @ white)[1] / 2
    )


def explosive(slopes, count):
    long_run, lagged = slopes[:, :count], slopes[:, -count:]
    companion = np.tile(np.eye(2 * count, k=count), (len(slopes), 1, 1))
    companion[:, :, :count] = np.concatenate([np.eye(count) + long_run + lagged, -lagged], axis=1)
    return np.abs(np.linalg.eigvals(companion)).max(axis=1) > 1 + 1e-9


def vahid_engle(y, rank, form):
    """With a constant and one lag, by the textbook's eigenvalue problems."""

    def residuals(a, b):
        b = np.column_stack([np.ones(len(a)), b])
        return a - b @ np.linalg.lstsq(b, a)[0]

    def canonical(a, b):
        values, vectors = np.linalg.eig(
            np.linalg.solve(a.T @ a, a.T @ b @ np.linalg.lstsq(b, a)[0])
        )
        return np.sort(values.real), vectors.real[:, np.argsort(values.real)]

    now, past, levels = np.diff(y, axis=0)[1:], np.diff(y, axis=0)[:-1], y[1:-1]
    relations = (
        levels @ canonical(residuals(levels, past), residuals(now, past))[1][:, y.shape[1] - rank :]
    )
    given, tested = (
        (relations[:, :0], np.hstack([relations, past])) if form == "strong" else (relations, past)
    )
    return -len(now) * np.cumsum(
        np.log1p(-canonical(residuals(now, given), residuals(tested, given))[0])
    )
