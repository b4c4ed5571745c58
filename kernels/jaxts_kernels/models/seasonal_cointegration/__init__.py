"""This is the seasonally cointegrated VAR of Wróblewska (2020), for quarterly series.

    y[t] - y[t-4] = A1 B1' y1[t] + A2 B2' y2[t] + 2 Re(A3 B3^H y3[t]) + short-run terms + e[t]

y1, y2 and y3 are the last year's values, filtered to keep the long-run, half-yearly and annual
unit roots. Matrices are padded to full rank, so all ranks and deterministic cases have one shape.
"""

from jaxts_kernels.models.seasonal_cointegration._draws import (
    covariance_conditional,
    draw_covariance,
    draw_loadings,
    draw_short_run,
    draw_shrinkage,
    draw_vectors,
    loadings_conditional,
    log_density,
    rebalance,
    short_run_conditional,
    shrinkage_conditional,
    vectors_conditional,
)
from jaxts_kernels.models.seasonal_cointegration._evidence import (
    anneal,
    draw_prior,
    explosive_roots,
    log_marginal,
    log_stable_prior,
)
from jaxts_kernels.models.seasonal_cointegration._model import (
    Data,
    Prior,
    State,
    Trend,
    deterministic_terms,
    level_form,
    make_data,
    make_prior,
    regression_columns,
)
from jaxts_kernels.models.seasonal_cointegration._regression import draw_regression
from jaxts_kernels.models.seasonal_cointegration._sampler import gibbs_sweep, sampler, sweep
from jaxts_kernels.models.seasonal_cointegration._scaling import (
    Standardized,
    error_sds,
    standardize,
)

__all__ = [
    "Data",
    "Prior",
    "Standardized",
    "State",
    "Trend",
    "anneal",
    "covariance_conditional",
    "deterministic_terms",
    "draw_covariance",
    "draw_loadings",
    "draw_prior",
    "draw_regression",
    "draw_short_run",
    "draw_shrinkage",
    "draw_vectors",
    "error_sds",
    "explosive_roots",
    "gibbs_sweep",
    "level_form",
    "loadings_conditional",
    "log_density",
    "log_marginal",
    "log_stable_prior",
    "make_data",
    "make_prior",
    "rebalance",
    "regression_columns",
    "sampler",
    "short_run_conditional",
    "shrinkage_conditional",
    "standardize",
    "sweep",
    "vectors_conditional",
]
