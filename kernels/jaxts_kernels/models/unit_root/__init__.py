"""This model has a possible unit root, with unknown lags and breaks (Vosseler 2013, chapter 2).

    y[t] = intercept[regime] + slope[regime] * t + root * y[t-1] + psi . past diff(y) + e[t]

`sweep` composes the moves and draws. `evidence` gives the same posterior exactly, one
partition at a time.
"""

from jaxts_kernels.models.unit_root._dates import date_conditional, draw_break_date
from jaxts_kernels.models.unit_root._draws import (
    draw_lag_coefficients,
    draw_regime_coefficients,
    draw_root,
    draw_variance,
    lag_conditional,
    regime_conditional,
    variance_conditional,
)
from jaxts_kernels.models.unit_root._estimate import RootEstimate, estimate_root, root_likelihood
from jaxts_kernels.models.unit_root._exact import (
    Evidence,
    draw_given_model,
    evidence,
    evidence_without_breaks,
    fitted_null,
    tail_probability,
)
from jaxts_kernels.models.unit_root._model import State, log_density, make_data, simulate
from jaxts_kernels.models.unit_root._moves import (
    propose_birth_or_death,
    propose_lags,
    propose_model,
    propose_relocation,
)
from jaxts_kernels.models.unit_root._prior import (
    Prior,
    RootFamily,
    RootPrior,
    make_prior,
    root_prior,
)
from jaxts_kernels.models.unit_root._procedure import Odds, Procedure, posterior_odds
from jaxts_kernels.models.unit_root._sampler import initial_state, sampler, state_of_model, sweep
from jaxts_kernels.models.unit_root._space import ModelSpace, partition

__all__ = [
    "Evidence",
    "ModelSpace",
    "Odds",
    "Prior",
    "Procedure",
    "RootEstimate",
    "RootFamily",
    "RootPrior",
    "State",
    "date_conditional",
    "draw_break_date",
    "draw_given_model",
    "draw_lag_coefficients",
    "draw_regime_coefficients",
    "draw_root",
    "draw_variance",
    "estimate_root",
    "evidence",
    "evidence_without_breaks",
    "fitted_null",
    "initial_state",
    "lag_conditional",
    "log_density",
    "make_data",
    "make_prior",
    "partition",
    "posterior_odds",
    "propose_birth_or_death",
    "propose_lags",
    "propose_model",
    "propose_relocation",
    "regime_conditional",
    "root_likelihood",
    "root_prior",
    "sampler",
    "simulate",
    "state_of_model",
    "sweep",
    "tail_probability",
    "variance_conditional",
]
