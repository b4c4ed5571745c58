"""The cycles of Beveridge and Nelson (1981): the series less their long-run forecast."""

from typing import NamedTuple

import numpy as np


class Cycles(NamedTuple):
    """The matrices that give the cycles, each with the draw on its first axis."""

    transition: np.ndarray
    """The transition of the state's stationary part. A state is the last values, latest first."""
    stationary: np.ndarray
    """The matrix that takes a state, as a row, to that part."""
    on_terms: np.ndarray

    @classmethod
    def of(cls, coefficients: np.ndarray, on_terms: np.ndarray, rank: int) -> "Cycles":
        """Build them from a VAR of that rank: ``coefficients[draw, order, series, series]``."""
        draws, order, count, _ = coefficients.shape
        # Granger's representation: the trend is a filter of the state, times the long-run impact.
        later = np.cumsum(coefficients[:, ::-1], axis=1)[:, ::-1]
        left, _, right = np.linalg.svd(later[:, 0] - np.eye(count))
        later[:, 0], free, common = np.eye(count), left[..., rank:].mT, right[:, rank:].mT
        impact = common @ np.linalg.solve(free @ later.sum(axis=1) @ common, free)
        permanent = np.tile(later.reshape(draws, -1, count) @ impact, order)
        companion = np.tile(np.eye(order * count, k=count), (draws, 1, 1))
        companion[..., :count] = coefficients.reshape(draws, -1, count)
        return cls(companion - permanent, np.eye(order * count) - permanent, on_terms)

    def along(self, series: np.ndarray, terms: np.ndarray, period: int) -> np.ndarray:
        """Return the cycles as ``[draw, time, series]``, from the first period with a whole state.

        ``terms`` are ``[time, term]``, and start two ``period``s before that one's successor. Their
        steady effect belongs to the trend. Before they start, they change by the same each period.
        """
        count, size = series.shape[1], self.transition.shape[1]
        pushes = self.on_terms @ self.stationary[:, :count]

        def advance(state: np.ndarray, term: np.ndarray) -> np.ndarray:
            return state @ self.transition + (term @ pushes)[:, None]

        earlier = latest = np.zeros((len(pushes), 1, size))
        for first, second in zip(terms[:period], terms[period : 2 * period], strict=True):
            earlier, latest = advance(earlier, first), advance(latest, second)
        years = np.linalg.inv(np.eye(size) - np.linalg.matrix_power(self.transition, period))
        state = (latest + (earlier - latest) @ (years - np.eye(size))) @ years

        windows = np.lib.stride_tricks.sliding_window_view(series, size // count, axis=0)
        cycles = windows[..., ::-1].mT.reshape(-1, size) @ self.stationary[..., :count]
        cycles[:, 0] -= state[:, 0, :count]
        for t, term in enumerate(terms[2 * period :], start=1):
            state = advance(state, term)
            cycles[:, t] -= state[:, 0, :count]
        return cycles
