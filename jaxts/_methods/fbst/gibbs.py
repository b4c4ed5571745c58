"""The paper's route: e-values as shares of Gibbs draws."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._data.system import System
from jaxts._errors import require_finite
from jaxts._method.declaration import Context
from jaxts._method.diagnostics import diagnose
from jaxts._methods.fbst.options import FbstOptions
from jaxts._methods.fbst.rule import FbstTest, Verdicts, exact_verdicts
from jaxts._runtime.chains import sample_chains
from jaxts._runtime.compilation import Bound
from jaxts._runtime.run_lengths import RunLengths
from jaxts_kernels.fbst import GaussianTest
from jaxts_kernels.models import regression
from jaxts_kernels.moments import Moments, cross_products


def sampled_verdicts(
    options: FbstOptions, test: FbstTest, system: System, ratios: np.ndarray, context: Context
) -> tuple[Verdicts, list[float], dict[str, Any]]:
    """Return the verdicts with sampled e-values, their standard errors, and the diagnostics."""
    (seed, runner, _), exact = context, exact_verdicts(options, test, ratios, context)
    data = _moments(test.design.columns(system.values), test.design.coefficients)
    shortfalls, _ = sample_chains(
        regression.sweep,
        regression.initial_state,
        data,
        regression.flat_prior(data),
        keep=Bound(_shortfall, test.gaussian),
        lengths=RunLengths(options.chains, options.warmup, options.draws),
        seed=seed,
        runner=runner,
    )
    require_finite(shortfalls)
    limits = np.asarray(test.gaussian.null_shortfall(ratios))
    by_chain = np.array([np.mean(shortfalls >= limit, axis=1) for limit in limits])
    shares, errors = by_chain.mean(axis=1), by_chain.std(axis=1, ddof=1) / np.sqrt(options.chains)
    diagnostics, warnings = diagnose({"the log posterior": shortfalls})
    verdicts = exact._replace(e_values=shares.tolist(), complements=(1 - shares).tolist())
    return verdicts, errors.tolist(), {"diagnostics": diagnostics, "warnings": warnings}


def _moments(columns: np.ndarray, regressors: int) -> Moments:
    """Return the moments of orthonormal regressors and residuals, which give the same e-values."""
    basis, root = np.linalg.qr(columns.T)
    regressands = np.linalg.solve(root[regressors:, regressors:].T, columns[regressors:])
    return cross_products(jnp.asarray(basis.T[:regressors]), jnp.asarray(regressands))


def _shortfall(
    test: GaussianTest, state: regression.State, data: Moments, prior: regression.Prior
) -> jax.Array:
    return test.shortfall(state, data)
