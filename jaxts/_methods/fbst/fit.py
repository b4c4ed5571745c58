"""From a checked series or system to its e-values."""

import math
from typing import Any

import jax
import numpy as np
from scipy.special import stdtr

from jaxts._data.system import System
from jaxts._errors import require_finite
from jaxts._method.declaration import Context
from jaxts._method.design import design_call, design_fields, design_for
from jaxts._method.ranks import DRIFT_NOTES, first_unrejected
from jaxts._methods.classical.johansen.rule import Johansen
from jaxts._methods.fbst.gibbs import sampled_verdicts
from jaxts._methods.fbst.options import FbstOptions
from jaxts._methods.fbst.rank import FbstRank, FbstRankResult
from jaxts._methods.fbst.rule import FbstTest, Verdicts, exact_verdicts
from jaxts._methods.fbst.unit_root import FbstUnitRoot, FbstUnitRootResult
from jaxts._runtime.calls import Steps
from jaxts_kernels.error_correction import long_run_ratios


def fit_unit_root(
    options: FbstOptions, system: System, context: Context
) -> Steps[FbstUnitRootResult]:
    test = FbstUnitRoot(design_for(options, system))
    t_ratio = (yield design_call(_ratio, test, system.values)) * math.sqrt(test.freedom)
    require_finite(t_ratio)
    ratios = test.design.rows * np.log1p([t_ratio**2 / test.freedom])
    found, errors, fields = _decide(options, test, system, ratios, context)
    return FbstUnitRootResult(
        **design_fields(test.design, system, []),
        **fields,
        e_value=found.e_values[0],
        std_error=errors[0] if errors else None,
        standardized_e_value=found.standardized[0],
        cutoff=found.cutoffs[0],
        rejected=found.rejected[0],
        p_value=found.p_values[0] if found.p_values else None,
        p_explosive=float(stdtr(test.freedom, t_ratio)),
        adf=float(t_ratio),
    )


def fit_rank(options: FbstOptions, system: System, context: Context) -> Steps[FbstRankResult]:
    test = FbstRank(design_for(options, system))
    trace, max_eigenvalue = map(np.asarray, (yield from Johansen(test.design).run(system)))
    found, errors, fields = _decide(options, test, system, trace, context)
    notes = DRIFT_NOTES.get(options.trend, []) if options.cutoff == "simulated" else []
    return FbstRankResult(
        **design_fields(test.design, system, notes),
        **fields,
        rank=first_unrejected(found.rejected),
        e_values=found.e_values,
        std_errors=errors,
        standardized_e_values=found.standardized,
        cutoffs=found.cutoffs,
        p_values=found.p_values,
        trace=trace.tolist(),
        max_eigenvalue=max_eigenvalue.tolist(),
    )


def _decide(
    options: FbstOptions, test: FbstTest, system: System, ratios: np.ndarray, context: Context
) -> tuple[Verdicts, list[float] | None, dict[str, Any]]:
    """Return the verdicts, any standard errors, and the fields that both results have."""
    if options.method == "sampler":
        verdicts, errors, sampling = sampled_verdicts(options, test, system, ratios, context)
    else:
        verdicts = exact_verdicts(options, test, ratios, context)
        errors, sampling = None, {"diagnostics": None}
    fields = {
        "cutoff_rule": options.cutoff if isinstance(options.cutoff, str) else "fixed",
        "null_draws": options.null_draws if options.cutoff == "simulated" else None,
        "null_source": verdicts.null_source,
        "level": options.level,
        "method": options.method,
        "seed": context.seed,
        "_verdicts": verdicts,
        "_design": test.design,
    }
    return verdicts, errors, fields | sampling


def _ratio(test: FbstUnitRoot, values: jax.Array, length: jax.Array) -> jax.Array:
    return long_run_ratios(values, *test.design.specification(), stable=True, length=length)[0, 0]
