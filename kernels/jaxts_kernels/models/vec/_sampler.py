"""The sweep leaves out the truncation, so drop the draws that are not `is_stable`."""

from typing import TYPE_CHECKING

from jaxtyping import Array, PRNGKeyArray

from jaxts_kernels import gibbs
from jaxts_kernels.jump import JumpInfo
from jaxts_kernels.models.vec import _cycles, _slopes, _variances
from jaxts_kernels.models.vec._data import Data
from jaxts_kernels.models.vec._model import Prior, State

if TYPE_CHECKING:
    from blackjax.base import SamplingAlgorithm


def sweep(
    key: PRNGKeyArray, state: State, data: Data, prior: Prior, *, bingham: bool = False
) -> tuple[State, dict[str, JumpInfo]]:
    """Return the state after a draw of every block in turn, and an empty info.

    The order is the covariance, A, B, D, G, `rebalance`, the free terms, the shrinkages and the
    tightnesses. With ``bingham``, `draw_basis` takes the place of `draw_vectors`. The sweep leaves
    out the truncation, so drop the draws that are not `is_stable`.
    """
    return gibbs.compose(
        covariance=_variances.draw_covariance,
        loadings=_slopes.draw_loadings,
        vectors=_slopes.draw_basis if bingham else _slopes.draw_vectors,
        short_run=_slopes.draw_short_run,
        cycles=_cycles.draw_cycles,
        rebalance=_slopes.rebalance,
        terms=_variances.draw_terms,
        shrinkage=_variances.draw_shrinkage,
        tightness=_variances.draw_tightness,
    )(key, state, data, prior)


def tempered_sweep(
    key: PRNGKeyArray, state: State, old: Array, new: Array, data: Data, prior: Prior, bingham: bool
) -> tuple[State, Array]:
    """Run `sweep` at the power ``new``, and also return the log weights for `particles.temper`."""
    before, after = (_variances.log_marginal(state, data, prior, power) for power in (old, new))
    return sweep(key, state, data.tempered(new, prior), prior, bingham=bingham)[0], after - before


def sampler(data: Data, prior: Prior) -> "SamplingAlgorithm":
    """Return `sweep` on ``data`` and ``prior`` as a BlackJAX sampling algorithm."""
    return gibbs.as_sampler(sweep, data, prior)
