"""Whether chains have converged."""

import dataclasses
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from jaxts._method.mixing import effective_size, measure_mixing

# The limits of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
_RHAT_LIMIT = 1.01
_ESS_LIMIT = 400
# A log Bayes factor this precise has settled its comparison, if only as a draw.
_PRECISE = 0.1


@dataclasses.dataclass(frozen=True)
class Diagnostics:
    """The worst rank-normalised R-hat, and the worst bulk or tail effective sample size."""

    max_rhat: float
    min_ess: float

    def text(self) -> str:
        return (
            f"largest R-hat {self.max_rhat:.3f}, smallest effective sample size {self.min_ess:,.0f}"
        )


def diagnose(quantities: Mapping[str, ArrayLike]) -> tuple[Diagnostics, tuple[str, ...]]:
    """Diagnose draws shaped ``[chain, draw]``; give a warning if they fall short."""
    names = list(quantities)
    draws = [np.asarray(quantities[name], float) for name in names]
    rhat, bulk, tail = np.transpose([measure_mixing(one) for one in draws])
    # A quantity that never moves says nothing, nor does a tail in which it takes one value.
    moves = np.array([np.ptp(one) > 0 for one in draws])
    rhat = np.where(moves, np.nan_to_num(rhat, nan=1.0, posinf=1e6), 1.0)
    ess = np.nan_to_num(np.where(tail > 0, np.minimum(bulk, tail), bulk))
    ess = np.where(moves, ess, np.inf)
    found = Diagnostics(float(rhat.max()), float(ess.min()))
    if found.max_rhat <= _RHAT_LIMIT and found.min_ess >= _ESS_LIMIT:
        return found, ()
    return found, (
        f"the chains have not converged: R-hat is {found.max_rhat:.3f} for {names[rhat.argmax()]} "
        f"(limit {_RHAT_LIMIT}) and the effective sample size {found.min_ess:.0f} for "
        f"{names[ess.argmin()]} (limit {_ESS_LIMIT}). "
        "Raise draws and warmup before relying on this.",
    )


def unsettled(comparison: str, log_odds: float, error: float) -> tuple[str, ...]:
    """Return a warning if Monte Carlo error could have decided a comparison."""
    if error <= _PRECISE or abs(log_odds) >= 3 * error:
        return ()
    return (
        f"the evidence on {comparison} is too imprecise to settle it: the log odds are "
        f"{log_odds:.2f}, with a standard error of {error:.2f}. Raise draws.",
    )


def mean_error(draws: np.ndarray) -> float:
    """Return the standard error of the mean of draws shaped ``[chain, draw]``."""
    spread = draws.std()
    return float(spread / np.sqrt(effective_size(draws.astype(float)))) if spread else 0.0
