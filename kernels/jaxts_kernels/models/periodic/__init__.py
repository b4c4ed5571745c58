"""This is the periodic autoregression with at most one break (Vosseler 2013, chapters 3 to 5).

    y[t] = phi[season] . past y + terms[season, regime] . (1, t) + e[t]

The model is conjugate given its order and date, so `enumerate_models` and `draw_parameters` give
the posterior exactly. `sweep` is the thesis's sampler. Seasons are counted as in `periodicity`.
"""

from jaxts_kernels.models.periodic._data import (
    Data,
    Form,
    ModelSpace,
    Scaling,
    level_coefficients,
    make_data,
    standardize,
)
from jaxts_kernels.models.periodic._draws import Parameters, draw_parameters
from jaxts_kernels.models.periodic._exact import Models, enumerate_models
from jaxts_kernels.models.periodic._forecast import predict, simulate_future
from jaxts_kernels.models.periodic._prior import Prior, independent_prior, pooled_prior
from jaxts_kernels.models.periodic._regression import Coefficients
from jaxts_kernels.models.periodic._rivals import (
    periodic_ar,
    periodic_means,
    seasonal_arma,
    seasonal_intercept_ar,
    seasonal_naive,
)
from jaxts_kernels.models.periodic._sampler import (
    State,
    coefficient_conditional,
    date_conditional,
    draw_coefficients,
    draw_date,
    draw_future,
    draw_variance,
    initial_state,
    log_density,
    propose_stationary,
    sampler,
    stationary_sweep,
    sweep,
    variance_conditional,
)
from jaxts_kernels.models.periodic._unit_root import PointNull, RootTests, root_tests

__all__ = [
    "Coefficients",
    "Data",
    "Form",
    "ModelSpace",
    "Models",
    "Parameters",
    "PointNull",
    "Prior",
    "RootTests",
    "Scaling",
    "State",
    "coefficient_conditional",
    "date_conditional",
    "draw_coefficients",
    "draw_date",
    "draw_future",
    "draw_parameters",
    "draw_variance",
    "enumerate_models",
    "independent_prior",
    "initial_state",
    "level_coefficients",
    "log_density",
    "make_data",
    "periodic_ar",
    "periodic_means",
    "pooled_prior",
    "predict",
    "propose_stationary",
    "root_tests",
    "sampler",
    "seasonal_arma",
    "seasonal_intercept_ar",
    "seasonal_naive",
    "simulate_future",
    "standardize",
    "stationary_sweep",
    "sweep",
    "variance_conditional",
]
