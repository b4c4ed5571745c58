"""A unit root is weighed against stationarity in a model that allows for messy data.

    y[t] = level + slope t + seasonal means + shifts[t] + outliers[t] + u[t]
    u[t] = root u[t-1] + v[t],   v a short ARMA whose errors are sd[t] e[t],   e Student t

The deterministic part stands outside the dynamics, so it means the same under both hypotheses. A
sweep costs time in proportion to the length. Every function takes one chain, or a batch of chains
on the last axes of the state's arrays, which is several times faster on a CPU than ``vmap``.
"""

from jaxts_kernels.models.robust_unit_root._events import EventPrior, Events
from jaxts_kernels.models.robust_unit_root._gaps import draw_gaps, fill_gaps
from jaxts_kernels.models.robust_unit_root._model import (
    DEGREES_OF_FREEDOM,
    LEVEL_SHIFT,
    OUTLIER,
    SLOPE_SHIFT,
    Data,
    Prior,
    State,
    errors,
    log_joint,
    precisions,
    simulate,
)
from jaxts_kernels.models.robust_unit_root._prior import Standardized, make_prior, standardize
from jaxts_kernels.models.robust_unit_root._root import (
    RootWeights,
    draw_root,
    jump_arma,
    move_offset,
    root_weights,
    terms_conditional,
)
from jaxts_kernels.models.robust_unit_root._sampler import (
    average_log_odds,
    chain_log_odds,
    initial_state,
    sweep,
)
from jaxts_kernels.models.robust_unit_root._seasons import draw_seasonal_means, seasonal_conditional
from jaxts_kernels.models.robust_unit_root._shifts import jump_event
from jaxts_kernels.models.robust_unit_root._variances import (
    draw_variance,
    draw_weights,
    jump_freedom,
    jump_variance_break,
    variance_conditional,
    weights_conditional,
)

__all__ = [
    "DEGREES_OF_FREEDOM",
    "LEVEL_SHIFT",
    "OUTLIER",
    "SLOPE_SHIFT",
    "Data",
    "EventPrior",
    "Events",
    "Prior",
    "RootWeights",
    "Standardized",
    "State",
    "average_log_odds",
    "chain_log_odds",
    "draw_gaps",
    "draw_root",
    "draw_seasonal_means",
    "draw_variance",
    "draw_weights",
    "errors",
    "fill_gaps",
    "initial_state",
    "jump_arma",
    "jump_event",
    "jump_freedom",
    "jump_variance_break",
    "log_joint",
    "make_prior",
    "move_offset",
    "precisions",
    "root_weights",
    "seasonal_conditional",
    "simulate",
    "standardize",
    "sweep",
    "terms_conditional",
    "variance_conditional",
    "weights_conditional",
]
