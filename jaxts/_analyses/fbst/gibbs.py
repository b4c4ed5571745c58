"""The paper's route: e-values as shares of Gibbs draws."""

import dataclasses
import functools
from typing import Any, Literal

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._analyses.diagnostics import diagnose
from jaxts._analyses.fbst.exact import FbstTest, Verdicts
from jaxts._analyses.intake import LOST_PRECISION
from jaxts._data.system import System
from jaxts._errors import InputError
from jaxts._options import Checked
from jaxts._runtime.chains import ChainCount, DrawCount, WarmupCount, run_chains
from jaxts._runtime.runner import Runner
from jaxts_kernels.fbst import GaussianTest
from jaxts_kernels.models import regression
from jaxts_kernels.moments import Moments, cross_products


@dataclasses.dataclass(frozen=True)
class Route(Checked):
    method: Literal["exact", "sampler"]
    chains: ChainCount
    warmup: WarmupCount
    draws: DrawCount

    def follow(
        self,
        test: FbstTest,
        system: System,
        ratios: np.ndarray,
        exact: Verdicts,
        seed: int,
        runner: Runner,
    ) -> tuple[Verdicts, list[float] | None, dict[str, Any]]:
        """The verdicts with this route's e-values, their standard errors, and a result's fields."""
        if self.method == "exact":
            return exact, None, {"method": self.method, "diagnostics": None}
        data = _moments(test.design.columns(system.values), test.design.coefficients)
        shortfalls, _ = run_chains(
            regression.sweep,
            regression.initial_state,
            data,
            regression.flat_prior(data),
            keep=_shortfall_of(test.gaussian),
            chains=self.chains,
            warmup=self.warmup,
            draws=self.draws,
            seed=seed,
            device=runner.kind,
            devices=runner.mesh.size,
            progress=runner.progress,
        )
        if not np.isfinite(shortfalls).all():
            raise InputError(LOST_PRECISION)
        limits = np.asarray(test.gaussian.null_shortfall(ratios))
        by_chain = np.array([np.mean(shortfalls >= limit, axis=1) for limit in limits])
        shares, errors = by_chain.mean(axis=1), by_chain.std(axis=1, ddof=1) / np.sqrt(self.chains)
        diagnostics, warnings = diagnose({"the log posterior": shortfalls})
        return (
            exact._replace(e_values=shares.tolist(), complements=(1 - shares).tolist()),
            errors.tolist(),
            {"method": self.method, "diagnostics": diagnostics, "warnings": warnings},
        )


def _moments(columns: np.ndarray, regressors: int) -> Moments:
    """With orthonormal regressors and residuals. No linear change of variables moves an e-value."""
    basis, root = np.linalg.qr(columns.T)
    regressands = np.linalg.solve(root[regressors:, regressors:].T, columns[regressors:])
    return cross_products(jnp.asarray(basis.T[:regressors]), jnp.asarray(regressands))


@functools.lru_cache(maxsize=128)
def _shortfall_of(test: GaussianTest) -> Any:
    """One function for each test, so that its compilation is found again."""

    def shortfall(state: regression.State, data: Moments, prior: regression.Prior) -> jax.Array:
        return test.shortfall(state, data)

    return shortfall
