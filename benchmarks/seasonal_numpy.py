"""The seasonal model's samplers in NumPy, one chain at a time: the baselines of `seasonal.py`.

Both take the published prior, quarterly data, a shift and no unit root.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtrs

FILTERS = np.array([[1, 1, 1, 1], [-1, 1, -1, 1], [0, -1, 0, 1], [-1, 0, 1, 0]], float)
GAPS = np.subtract.outer(range(4), range(4))
LOWER, UPPER = np.where(GAPS >= 0, GAPS, 5), np.where(GAPS >= 0, 4 - GAPS, 5)


class Chain:
    def __init__(self, series: np.ndarray, lags: int, seed: int) -> None:
        self.series, self.lags, self.rng = series, lags, np.random.default_rng(seed)
        order, time = 4 + lags, np.arange(len(series))
        self.rows, self.row = len(series) - order, time - order
        self.dummies = np.eye(4)[self.row % 4]
        self.terms = np.column_stack([self.dummies, time - time.mean(), series])
        differences = np.eye(lags + 1, order + 1) - np.eye(lags + 1, order + 1, 4)
        filters = np.pad(FILTERS, ((0, 0), (1, lags)))
        self.weights = np.vstack([filters, differences[1:], differences[:1]])
        self.lagged = time[order:, None] - np.arange(order + 1)
        self.lagged_terms = self.terms[self.lagged].transpose(0, 2, 1).copy()
        self.windows = np.arange(self.rows - 4)[:, None] + np.arange(4)
        self.dynamics = np.pad([-0.1, -0.1, -0.2, 0], (0, lags))
        self.levels, self.shifts, self.variance = np.zeros(5), np.zeros(4), 1.0
        self.date = self.rng.integers(self.rows - 4)
        self.precision, self.log_root = initial_precision(self.dynamics[:4])

    def gibbs(self) -> None:
        """The paper's sweep, with the deterministic terms in one block and the dynamics in one."""
        products, regressors = self._regressions()
        errors = self.filtered @ np.append(-self.levels, 1)
        pattern = self.shifts[self.windows % 4]
        effects = (pattern[:, None] @ sliding_window_view(regressors, 4, 0)[:-1].swapaxes(1, 2))[
            :, 0
        ]
        self._pick_date(
            (effects @ errors - np.einsum("dt,dt->d", effects, effects) / 2) / self.variance
        )
        self._draw_levels(products, regressors)

    def collapsed(self) -> None:
        """The date with the deterministic terms and the variance integrated out."""
        products, regressors = self._regressions()
        cross = regressors @ self.filtered
        root = dpotrf(products, lower=1)[0]
        whitened = dtrtrs(root[:5, :5], cross[:, :5].T, lower=1)[0].T
        gram = regressors @ regressors.T - whitened @ whitened.T
        bordered = np.empty((self.rows - 4, 5, 5))
        bordered[:, :4, :4] = gram[self.windows[:, :, None], self.windows[:, None]]
        bordered[:, 4, :4] = (cross[:, 5] - whitened @ root[5, :5])[self.windows]
        bordered[:, 4, 4] = root[5, 5] ** 2
        logs = np.log(np.linalg.cholesky(bordered).diagonal(0, 1, 2))
        self._pick_date(-logs @ [1, 1, 1, 1, self.rows - 5])
        self._draw_levels(products, regressors)

    def _regressions(self) -> tuple[np.ndarray, np.ndarray]:
        polynomial = np.append(-self.dynamics, 1) @ self.weights
        self.filtered = self.lagged_terms @ polynomial
        first = self.terms[self.lags : self.lags + 4]
        response = np.zeros(2 * self.rows + -2 * self.rows % 4 + 4)
        response[self.rows : self.rows + len(polynomial)] = polynomial
        response = response.reshape(-1, 4).cumsum(axis=0).ravel()
        regressors = sliding_window_view(response, self.rows)[self.rows : 0 : -1].copy()
        return self.filtered.T @ self.filtered + first.T @ self.precision @ first, regressors

    def _pick_date(self, log_weights: np.ndarray) -> None:
        running = np.exp(log_weights - log_weights.max()).cumsum()
        self.date = running.searchsorted(self.rng.random() * running[-1])

    def _draw_levels(self, products: np.ndarray, regressors: np.ndarray) -> None:
        own, whole = regressors[self.date : self.date + 4], np.empty((10, 10))
        whole[:4, :4], whole[4:, :4], whole[4:, 4:] = own @ own.T, (own @ self.filtered).T, products
        root = dpotrf(whole, lower=1)[0]
        self.variance = root[9, 9] ** 2 / self.rng.chisquare(self.rows - 5)
        noise = self.rng.normal(0, np.sqrt(self.variance), 9)
        drawn = dtrtrs(root[:9, :9], root[9, :9] + noise, lower=1, trans=1)[0]
        self.shifts, self.levels = drawn[(np.arange(4) - self.date) % 4], drawn[4:]
        self._draw_dynamics()

    def _draw_dynamics(self) -> None:
        deviations = self.terms @ np.append(-self.levels, 1)
        deviations -= (self.dummies @ self.shifts) * (self.row >= self.date)
        columns = deviations[self.lagged] @ self.weights.T
        products, first = columns.T @ columns, deviations[self.lags : self.lags + 4]
        root = dpotrf(products[:-1, :-1], lower=1)[0]
        mean = dpotrs(root, products[-1, :-1], lower=1)[0]
        noise = self.rng.normal(0, np.sqrt(self.variance), (len(mean), 8))
        # Proposals outside the stationary region cost little, so several are tried.
        for proposed in mean + dtrtrs(root, noise, lower=1, trans=1)[0].T:
            precision, log_root = initial_precision(proposed[:4])
            if log_root > -np.inf:
                gain = first @ (self.precision - precision) @ first / (2 * self.variance)
                if np.log(self.rng.random()) < gain + log_root - self.log_root:
                    self.dynamics, self.precision, self.log_root = proposed, precision, log_root
                return


def initial_precision(pi: np.ndarray) -> tuple[np.ndarray, float]:
    """With half its log determinant, which is minus infinity if pi is not stationary."""
    polynomial = np.array([1.0, 0, 0, 0, -1, 0])
    polynomial[1:5] -= pi @ FILTERS
    lower, upper = polynomial[LOWER], polynomial[UPPER]
    precision = lower @ lower.T - upper @ upper.T
    root, failed = dpotrf(precision)
    return precision, -np.inf if failed else np.log(root.diagonal().prod())


def run(series: np.ndarray, lags: int, sweep: str, chains: int, sweeps: int) -> np.ndarray:
    """Pi and the date, as ``[chain, sweep, quantity]``."""
    draws = np.empty((chains, sweeps, 5))
    for seed, own in enumerate(draws):
        chain = Chain(series, lags, seed)
        for _ in range(20):
            chain.collapsed()
        step = getattr(chain, sweep)
        for draw in own:
            step()
            draw[:4], draw[4] = chain.dynamics[:4], chain.date
    return draws
