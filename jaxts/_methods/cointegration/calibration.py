"""The calibrated p-values of a system's ranks and co-features."""

from collections.abc import Sequence
from typing import Any

import jax
import numpy as np

from jaxts._method.calibration import bootstrap
from jaxts._method.declaration import Context
from jaxts._method.options import CalibrationOptions
from jaxts._methods.cointegration.comparison import Record
from jaxts._methods.cointegration.nulls import Question, fitted_model, null_log_odds
from jaxts._methods.cointegration.rule import OddsRule, Weighing
from jaxts._methods.cointegration.runs import ModelRuns
from jaxts._runtime.compilation import jit


def calibrate_system(
    runs: ModelRuns,
    records: Sequence[Record],
    questions: Sequence[Question],
    options: CalibrationOptions,
    context: Context,
) -> tuple[dict[str, float], tuple[str, ...]]:
    """Return the p-value of each of the questions' nulls, and any warnings.

    Weighing every model on every bootstrap series would take hours. So for each question, the most
    probable model with each count stands for all that have it.
    """
    evidences = np.array([one.evidence().value for one in records])
    rule, places = (
        OddsRule(Weighing(runs.regression, runs.estimator), ("",)),
        np.arange(len(records)),
    )
    size, p_values, warnings = max(len(set(one.counts)) for one in questions), {}, list[str]()
    for question in questions:
        groups = (places[np.equal(question.counts, x)] for x in sorted(set(question.counts)))
        line = [own[evidences[own].argmax()] for own in groups]
        # Repeats that count for nothing fill a short line, so that all share one program.
        padded = np.resize(line, size)
        candidates = jax.tree.map(lambda *x: np.stack(x), *(runs.candidates[i] for i in padded))
        priors = np.array([records[i].prior().value for i in padded])
        priors[len(line) :] = np.inf
        for name, sides in question.nulls().items():
            null = _fitted_model(runs, next(i for i in line if sides[i] == 0))
            constants = candidates, priors, sides[padded][None]
            (simulated,), problems = bootstrap(rule, constants, null, options, context)
            p_values[name] = simulated.p_value(float(null_log_odds(evidences[line], sides[line])))
            warnings += problems
    return p_values, tuple(dict.fromkeys(warnings))


def _fitted_model(runs: ModelRuns, which: int) -> Any:
    run, program = runs.first_run(which), jit(fitted_model, static=0, light=True)
    given = runs.values, runs.scales, runs.candidates[which], run.states, run.stable
    return jax.device_get(program(runs.regression, *given))
