"""A rule's margins as frequentist test statistics, by a bootstrap from its fitted nulls."""

import functools
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._method.declaration import Context
from jaxts._method.null_distribution import NullDistribution
from jaxts._method.options import CalibrationOptions, Scheme
from jaxts._method.rule import Calibrated
from jaxts._report.summary import Table
from jaxts._runtime.compilation import jit
from jaxts_kernels.streams import Purpose, stream

HOW_TO_CALIBRATE = "For p-values, add --calibrate 200."


def fit_nulls(rule: Calibrated, values: np.ndarray, found: Any, constants: Any) -> list[Any]:
    """Return the fitted null of each of the rule's hypotheses, given what a fit has ``found``."""
    nulls = jax.device_get(_fit_nulls(rule, values, found, constants))
    return [jax.tree.map(itemgetter(i), nulls) for i in range(len(rule.hypotheses()))]


def calibrate(
    rule: Calibrated,
    constants: Any,
    nulls: Sequence[Any],
    margins: Sequence[float],
    options: CalibrationOptions,
    context: Context,
    block: int = 1,
) -> tuple[list[float], list[str]]:
    """Return the p-value of each hypothesis's margin, and any warnings.

    Hypotheses whose fitted nulls are the same share their series.
    """
    runs: dict[bytes, tuple[list[NullDistribution], list[str]]] = {}
    p_values = []
    for i, (null, margin) in enumerate(zip(nulls, margins, strict=True)):
        identity = b"".join(np.asarray(leaf).tobytes() for leaf in jax.tree.leaves(null))
        if identity not in runs:
            runs[identity] = bootstrap(rule, constants, null, options, context, block)
        p_values.append(runs[identity][0][i].p_value(margin))
    return p_values, list(dict.fromkeys(text for _, own in runs.values() for text in own))


def bootstrap(
    rule: Calibrated,
    constants: Any,
    null: Any,
    options: CalibrationOptions,
    context: Context,
    block: int = 1,
) -> tuple[list[NullDistribution], list[str]]:
    """Return each hypothesis's margins on series from ``null``, and warnings on any faults.

    A core takes ``block`` series at a time, unless the rule has a limit of its own.
    """
    runner, shared, count = context.runner, (context.seed, null, constants), options.calibrate or 0
    block, static = runner.block_size(rule.series_at_once() or block), (rule, options.bootstrap)
    margins, unconverged = runner.map(
        _replicate, static, np.arange(count), shared, block=block, label="Calibrating"
    )
    failed, warnings = np.isnan(margins), []
    if failed.any():
        warnings.append(
            f"{failed.any(axis=1).sum()} of the {count} calibration series could not be analysed. "
            "They count as more extreme than the data, so the calibrated p-value is too large."
        )
    subject, _, remedy, tolerated = rule.doubt()
    if (doubtful := unconverged.any(axis=1)).mean() > tolerated:
        warnings.append(
            f"the {subject} did not converge on {doubtful.sum()} of the {count} "
            f"calibration series. {remedy}."
        )
    return list(map(NullDistribution, np.sort(np.where(failed, -np.inf, margins).T))), warnings


def calibration_finding(p_value: float, replications: int, scheme: str) -> tuple[str, str]:
    """Return a summary's line for the calibrated p-value of a unit root."""
    source = _describe_bootstrap(replications, scheme, "with a unit root")
    return "Calibrated p-value", f"{_calibrated_text(p_value, replications)}, from {source}"


def calibration_table(
    heading: str, p_values: Mapping[str, float], replications: int, scheme: str
) -> Table:
    """Return a summary's table of the calibrated p-values of several nulls."""
    source = _describe_bootstrap(replications, scheme, "of each fitted null")
    rows = [[name, _calibrated_text(p_value, replications)] for name, p_value in p_values.items()]
    return Table(f"Calibrated tests, from {source}", [heading, "P-value"], rows)


def _calibrated_text(p_value: float, replications: int) -> str:
    return f"{'at most ' if p_value * (replications + 1) < 1.5 else ''}{p_value:.3g}"


def _describe_bootstrap(replications: int, scheme: str, kind: str) -> str:
    return f"{replications:,} series {kind}" + ("" if scheme == "normal" else f" ({scheme} errors)")


@functools.partial(jit, static=0, light=True)
def _fit_nulls(rule: Calibrated, values: jax.Array, found: Any, constants: Any) -> Any:
    return rule.fit_nulls(values, found, constants)


def _replicate(
    static: tuple[Calibrated, Scheme], replications: jax.Array, shared: tuple
) -> list[jax.Array]:
    (rule, scheme), (seed, null, constants) = static, shared

    def simulate(replication: jax.Array) -> jax.Array:
        return rule.simulate(stream(seed, Purpose.CALIBRATION, replication), null, scheme)

    # The data's own chains have replication number 0.
    keys = jax.vmap(lambda replication: stream(seed, Purpose.CHAINS, replication + 1))(replications)
    outcome = rule.outcome(keys, jax.vmap(simulate, out_axes=-1)(replications), constants)
    parts = jnp.broadcast_arrays(outcome.margin, outcome.unconverged)
    return [part.reshape(-1, len(keys)).T for part in parts]
