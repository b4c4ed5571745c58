"""The periodic tests and forecasts in NumPy, for one series at a time.

Like jaxts they work season by season at each place where a break can split the rows, get every
order from one factorisation, and mix normal laws for the forecast.
"""

import numpy as np
from scipy import special


def split_products(y: np.ndarray, period: int, order: int, shifts: bool) -> np.ndarray:
    """Of two intercepts, the lags and the change; the splits of date d are d to d + period - 1."""
    lagged = np.lib.stride_tricks.sliding_window_view(y, order + 1)[:, ::-1]
    columns = np.column_stack([np.ones(len(lagged)), lagged[:, 1:], lagged[:, 0] - lagged[:, 1]])
    columns = np.vstack([np.zeros((-len(lagged) % period, order + 2)), columns])
    columns = columns.reshape(-1, period, order + 2)
    before = np.concatenate([np.zeros_like(columns[:1]), np.cumsum(columns, axis=0)])
    whole = columns.transpose(1, 2, 0) @ columns.transpose(1, 0, 2)
    products = np.empty((*before.shape[:2], order + 3, order + 3))
    products[..., 2:, 2:] = whole[:, 1:, 1:]
    last = np.broadcast_to(before[-1], before.shape) if shifts else before[-1] - before
    for i, sums in enumerate([last, before]):
        products[..., i, 2:] = products[..., 2:, i] = sums[..., 1:]
        products[..., i, i] = sums[..., 0]
    products[..., 0, 1] = products[..., 1, 0] = before[..., 0] * shifts
    return products.reshape(-1, order + 3, order + 3)


def over_seasons(values: np.ndarray, period: int) -> np.ndarray:
    running = np.concatenate([np.zeros_like(values[:1]), np.cumsum(values, axis=0)])
    return running[period:] - running[:-period]


def allowed_dates(length: int, period: int, order: int, margin: int) -> tuple[np.ndarray, ...]:
    """Date 0, which is no break, and the rest, with their log prior probabilities."""
    rows = length - order + -(length - order) % period
    dates = np.r_[0, rows - (length - order) + margin + 1 : rows - margin + 1]
    return dates, np.log(np.where(dates, 1 / (len(dates) - 1), 1))


def spread(weights: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    return np.searchsorted(np.cumsum(weights), (np.arange(count) + rng.random()) / count)


def root_tests(
    y: np.ndarray, period: int, draws: int, rng: np.random.Generator, every: bool
) -> np.ndarray:
    """The product and, with ``every``, the sum, each season, the three F tests and no break."""
    lower = np.linalg.cholesky(
        split_products(y - y.mean(), period, 1, True) + np.diag([0, 0.25, 0, 0])
    )
    curvature, gap = lower[:, 2, 2] ** 2, lower[:, 3, 2] / lower[:, 2, 2]
    each = [
        np.log(2 * lower[:, 0, 0] * lower[:, 1, 1] * lower[:, 2, 2]),
        lower[:, 3, 3] ** 2,
        *(gap, 1 / curvature, curvature, curvature * gap, curvature * gap**2),
    ]
    dates, log_prior = allowed_dates(len(y), period, 1, max(len(y) // 10, period))
    sums = over_seasons(np.column_stack(each), period)[dates]
    half_log_det, squares, total, total_spread, zeroth, linear, square = sums.T
    freedom = len(y) - 1 - 2 * period
    weights = special.softmax(log_prior - half_log_det - freedom / 2 * np.log(squares))

    own = dates + (np.arange(period)[:, None] - dates) % period
    chosen = spread(weights, draws, rng)
    sds = np.sqrt(squares[chosen] / rng.chisquare(freedom, draws) / curvature[own[:, chosen]])
    product = product_test((1 + gap[own[:, chosen]]) / sds, sds, rng)
    if not every:
        return np.array([product])

    centers, widths = np.vstack([total, gap[own]]), np.r_[period, [2] * period][:, None]
    scales = np.sqrt(np.vstack([total_spread, 1 / curvature[own]]) * squares / freedom)
    at_null = (1 + (centers / scales) ** 2 / freedom) ** (-(freedom + 1) / 2) / scales
    at_null = at_null @ weights / (np.sqrt(freedom) * special.beta(0.5, freedom / 2))
    upper, below = special.stdtr(freedom, [-centers / scales, (-widths - centers) / scales])
    points = at_null / (at_null + (upper - below) / widths @ weights)

    sizes = np.array([[period], [period], [period - 1]])
    distances = [square, square + 4 * (linear + zeroth), square - linear**2 / zeroth]
    p_values = special.fdtrc(sizes, freedom, distances / squares * freedom / sizes) @ weights
    return np.r_[product, points, p_values, weights[0]]


def product_test(means: np.ndarray, sds: np.ndarray, rng: np.random.Generator) -> float:
    """Integrates along drawn directions. ``means`` are in sds."""
    period, standard = len(means), means + rng.standard_normal(means.shape)
    distance, product = np.linalg.norm(standard, axis=0), np.prod(standard * sds, axis=0)
    center = np.sum(standard * means, axis=0) / distance
    limit = distance * np.abs(product) ** (-1 / period)
    at_zero, at_limit = np.exp(-np.square([center, limit - center]) / 2) / np.sqrt(2 * np.pi)
    edge = np.array([0 * at_limit, at_limit])
    before = np.array([np.ones_like(limit), special.ndtr(limit - center)]) - special.ndtr(-center)
    now = center * before + at_zero - edge
    for power in range(1, period - 1):
        before, now = now, center * now + power * before - limit**power * edge
    at_null = np.mean((product > 0) * limit**period * at_limit / now[0]) / period
    return at_null / (at_null + np.mean(now[1] / now[0]) / 2)


def forecast(
    y: np.ndarray, period: int, order: int, horizon: int, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """The mean and the sd at each step, under the published prior. 8 draws share a model."""
    size, groups = order + 2, draws // 8
    ridge = np.diag(np.r_[[0.01] * size, 0])
    lower = np.linalg.cholesky(split_products(y, period, order, False) + ridge)
    rotated = lower[:, -1, :-1]
    half_log_det = np.cumsum(np.log(10 * np.einsum("sii->si", lower)[:, :-1]), axis=1)[:, 2:]
    explained = np.cumsum(rotated**2, axis=1)[:, 2:]
    squares = lower[:, -1, -1:] ** 2 + explained[:, -1:] - explained
    dates, log_prior = allowed_dates(len(y), period, order, len(y) // 10)
    half_log_det, squares = (over_seasons(x, period)[dates] for x in (half_log_det, squares))
    rows = len(y) - order
    weights = special.softmax(log_prior[:, None] - half_log_det - rows / 2 * np.log(squares))

    which, lags = np.divmod(spread(weights.ravel(), groups, rng), order)
    variance = np.tile(squares[which, lags][:, None] / rng.chisquare(rows, (groups, 4)), 2)
    own = dates[which] + (np.arange(period)[:, None] - dates[which]) % period
    noise = rng.standard_normal((period, groups, size, 4), np.float32)
    right = rotated[own][..., None] + np.sqrt(variance)[:, None] * np.concatenate(
        [noise, -noise], -1
    )
    right *= (np.arange(size) <= 2 + lags[:, None])[..., None]
    needed, places = np.unique(own, return_inverse=True)
    inverses = np.linalg.inv(lower[needed, :-1, :-1]).swapaxes(1, 2)
    coefficients = (inverses[places] @ right).transpose(0, 2, 1, 3).reshape(period, size, draws)
    phi = coefficients[:, :1:-1].copy()
    phi[:, -1] += 1

    # The mean's path, and the response to each future shock.
    paths = np.zeros((order + horizon, 1 + horizon, draws))
    paths[:order, 0] = y[-order:, None]
    for step in range(horizon):
        past, now = paths[step : step + order, : step + 1], paths[step + order]
        now[: step + 1] = np.einsum("ld,lkd->kd", phi[step % period], past)
        now[0] += coefficients[step % period, 0]
        now[step + 1] = 1
    means, responses = paths[order:, 0], paths[order:, 1:]
    variances = np.einsum("hkd,hkd->hd", responses, responses) * variance.ravel()
    return np.array([means.mean(axis=1), np.sqrt(means.var(axis=1) + variances.mean(axis=1))])
