"""This model has seasonal unit roots and a shift in the means (Franses, Hoek and Paap 1997).

    y[t] = means[season] + trend * t + shifts[season] * (t >= date) + x[t]
    (1 - B^S) x[t] = pi . filtered past x + lag_coefficients . past (1 - B^S) x + e[t]

The filters are those of `jaxts_kernels.seasonality`. `gibbs_sweep` composes the paper's draws.
`sweep` is the collapsed sampler, which mixes faster and also jumps between hypotheses.
"""

from jaxts_kernels.models.seasonal_unit_root._draws import (
    date_conditional,
    draw_date,
    draw_lag_coefficients,
    draw_means,
    draw_shifts,
    draw_trend,
    draw_variance,
    lag_conditional,
    means_conditional,
    propose_pi,
    shifts_conditional,
    trend_conditional,
    variance_conditional,
)
from jaxts_kernels.models.seasonal_unit_root._evidence import bridge_evidence, chib_evidence
from jaxts_kernels.models.seasonal_unit_root._levels import (
    date_probabilities,
    draw_levels,
    log_marginal,
)
from jaxts_kernels.models.seasonal_unit_root._model import State, log_density, simulate
from jaxts_kernels.models.seasonal_unit_root._prior import ModelSpace, Prior, Weights, make_prior
from jaxts_kernels.models.seasonal_unit_root._procedure import (
    RootProbabilities,
    root_probabilities,
    standardize,
)
from jaxts_kernels.models.seasonal_unit_root._region import combinations, is_stationary, log_volumes
from jaxts_kernels.models.seasonal_unit_root._sampler import (
    gibbs_sweep,
    initial_state,
    sampler,
    sweep,
)

__all__ = [
    "ModelSpace",
    "Prior",
    "RootProbabilities",
    "State",
    "Weights",
    "bridge_evidence",
    "chib_evidence",
    "combinations",
    "date_conditional",
    "date_probabilities",
    "draw_date",
    "draw_lag_coefficients",
    "draw_levels",
    "draw_means",
    "draw_shifts",
    "draw_trend",
    "draw_variance",
    "gibbs_sweep",
    "initial_state",
    "is_stationary",
    "lag_conditional",
    "log_density",
    "log_marginal",
    "log_volumes",
    "make_prior",
    "means_conditional",
    "propose_pi",
    "root_probabilities",
    "sampler",
    "shifts_conditional",
    "simulate",
    "standardize",
    "sweep",
    "trend_conditional",
    "variance_conditional",
]
