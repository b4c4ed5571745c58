"""This is the vector error-correction model, with the common cycles of Wróblewska (2015).

    plain:   diff(y)[t] = A B' y[t-1] + Gamma' z[t] + free terms + e[t]
    weak:    diff(y)[t] = A B' y[t-1] + G D' z[t] + free terms + e[t]
    strong:  diff(y)[t] = G (A B' y[t-1] + D' z[t]) + free terms + e[t]

z holds the lagged differences, and y[t-1] ends in any restricted term. G has a column for each
cycle, and the co-feature vectors are orthogonal to it. Matrices are padded, so that all forms,
ranks, lag orders and deterministic cases can share one compiled program.
"""

from jaxts_kernels.models.vec._cycles import (
    cycles_conditional,
    draw_cycles,
)
from jaxts_kernels.models.vec._data import Data, make_data, regression_columns
from jaxts_kernels.models.vec._evidence import anneal, log_density, log_savage_dickey
from jaxts_kernels.models.vec._matched import log_tilt
from jaxts_kernels.models.vec._model import (
    Cycles,
    Form,
    Matched,
    Prior,
    SpacePrior,
    State,
    adjustment,
    cycle_effects,
    level_form,
    make_prior,
)
from jaxts_kernels.models.vec._prior import draw_prior, is_stable, log_stable_prior
from jaxts_kernels.models.vec._sampler import sampler, sweep
from jaxts_kernels.models.vec._slopes import (
    Conditional,
    basis_conditional,
    draw_basis,
    draw_loadings,
    draw_short_run,
    draw_vectors,
    loadings_conditional,
    log_loading_prior,
    rebalance,
    short_run_conditional,
    vectors_conditional,
)
from jaxts_kernels.models.vec._variances import (
    covariance_conditional,
    draw_covariance,
    draw_shrinkage,
    draw_terms,
    draw_tightness,
    log_marginal,
    shrinkage_conditional,
    terms_conditional,
    tightness_conditional,
)

__all__ = [
    "Conditional",
    "Cycles",
    "Data",
    "Form",
    "Matched",
    "Prior",
    "SpacePrior",
    "State",
    "adjustment",
    "anneal",
    "basis_conditional",
    "covariance_conditional",
    "cycle_effects",
    "cycles_conditional",
    "draw_basis",
    "draw_covariance",
    "draw_cycles",
    "draw_loadings",
    "draw_prior",
    "draw_short_run",
    "draw_shrinkage",
    "draw_terms",
    "draw_tightness",
    "draw_vectors",
    "is_stable",
    "level_form",
    "loadings_conditional",
    "log_density",
    "log_loading_prior",
    "log_marginal",
    "log_savage_dickey",
    "log_stable_prior",
    "log_tilt",
    "make_data",
    "make_prior",
    "rebalance",
    "regression_columns",
    "sampler",
    "short_run_conditional",
    "shrinkage_conditional",
    "sweep",
    "terms_conditional",
    "tightness_conditional",
    "vectors_conditional",
]
