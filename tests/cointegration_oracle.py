"""The seasonally cointegrated VAR row by row, in complex numbers, straight from its equations."""

import numpy as np
from scipy import stats

WEIGHTS = [1, 1, 1, 1], [1, -1, 1, -1], [-1j, -1, 1j, 1]


def factors(state):
    """A and B at each frequency, the term's row included."""
    (real, imaginary), (first, second) = (
        np.split(state.vectors[2], 2),
        np.split(state.loadings[2], 2),
    )
    loadings = state.loadings[0].T, state.loadings[1].T, (first - 1j * second).T
    return list(zip(loadings, (*state.vectors[:2], real + 1j * imaginary), strict=True))


def expected(state, past, time, trend, seasonal):
    """The mean of y[time], from ``past``, latest first."""
    restricted = {"rc": 1, "rt": time - 2.5}.get(trend, 0)
    terms = restricted, seasonal * np.cos(np.pi * time), seasonal * np.exp(-0.5j * np.pi * time)
    total = past[3] + np.append(past[:-4] - past[4:], trend in ("c", "rt")) @ state.short_run
    for (a, b), weights, term, times in zip(factors(state), WEIGHTS, terms, (1, 1, 2), strict=True):
        total += times * (a @ b.conj().T @ np.append(weights @ past[:4], term)).real
    return total


def log_density(state, y, lags, trend, seasonal, ranks, spaces, covariance, shrinkage):
    """``spaces`` are the vectors' covariances, and the last two are the hyperparameters."""
    order, normal = lags + 4, stats.multivariate_normal
    errors = [
        y[t] - expected(state, y[t - order : t][::-1], t - order + 1, trend, seasonal)
        for t in range(order, len(y))
    ]
    total = normal(cov=state.covariance).logpdf(errors).sum()
    total += normal(cov=state.shrinkage * state.covariance).logpdf(state.short_run).sum()
    for (a, b), rank, space, parts in zip(factors(state), ranks, spaces, (1, 1, 2), strict=True):
        for values, spread in [(a[:, :rank], state.shrinkage * state.covariance), (b, space)]:
            squares = np.sum(values.conj() * np.linalg.solve(spread, values)).real
            log_det = np.linalg.slogdet(2 * np.pi / parts * spread)[1]
            total -= parts * (squares + values.shape[1] * log_det) / 2
    total += stats.invwishart(*covariance).logpdf(state.covariance)
    return total + stats.invgamma(shrinkage[0], scale=shrinkage[1]).logpdf(state.shrinkage)


def simulate(length, seed=0):
    """Process (24), after 45 values from zero."""
    rng, y = np.random.default_rng(seed), np.zeros((length + 50, 2))
    covariance = [[1, -np.sqrt(2) / 4], [-np.sqrt(2) / 4, 0.5]]
    for t, shock in enumerate(rng.multivariate_normal([0, 0], covariance, length + 45), start=5):
        y[t] = next_value(y[t - 5 : t][::-1]) + shock
    return y[-length:]


def next_value(past):
    long_run, half_yearly, annual = (weights @ past[:4] for weights in WEIGHTS)
    pull = 0.2 * (half_yearly - long_run) @ [1, -1] + 2 * (0.1j * annual @ [1, -1j]).real
    return past[3] + [pull, 0] + [[0.1, -0.1], [-0.2, 0.17]] @ (past[0] - past[4])
