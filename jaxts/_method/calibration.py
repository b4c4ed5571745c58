"""A rule's margin as a frequentist test statistic, by parametric bootstrap."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._method.declaration import Context
from jaxts._method.null_distribution import NullDistribution
from jaxts._method.rule import Rule
from jaxts_kernels.streams import Purpose, stream


class Calibrated(Rule):
    """A rule that can simulate series from a fitted null."""

    def simulate(self, key: jax.Array, null: Any) -> jax.Array:
        """Return one series from the null whose fitted parameters are ``null``."""
        raise NotImplementedError


def bootstrap(
    rule: Calibrated, constants: Any, null: Any, replications: int, context: Context
) -> tuple[NullDistribution, list[str]]:
    """Return the rule's margins on series from ``null``, and warnings on any that went wrong."""
    runner, shared = context.runner, (context.seed, null, constants)
    block = runner.block_size(rule.series_at_once() or 1)
    margins, unconverged = runner.map(
        _replicate, rule, np.arange(replications), shared, block=block, label="Calibrating"
    )
    failed, warnings = np.isnan(margins), []
    if failed.any():
        warnings.append(
            f"{failed.sum()} of the {replications} calibration series could not be analysed. "
            "They count as more extreme than the data, so the calibrated p-value is too large."
        )
    subject, _, remedy, tolerated = rule.doubt()
    if unconverged.mean() > tolerated:
        warnings.append(
            f"the {subject} did not converge on {unconverged.sum()} of the {replications} "
            f"calibration series. {remedy}."
        )
    return NullDistribution(np.sort(np.where(failed, -np.inf, margins))), warnings


def calibration_finding(p_value: float, replications: int) -> tuple[str, str]:
    """Return a summary's line for a p-value from `bootstrap`."""
    bound = "at most " if p_value * (replications + 1) < 1.5 else ""
    source = f"from {replications:,} series with a unit root"
    return "Calibrated p-value", f"{bound}{p_value:.3g}, {source}"


def _replicate(rule: Calibrated, replications: jax.Array, shared: tuple) -> list[jax.Array]:
    seed, null, constants = shared

    def simulate(replication: jax.Array) -> jax.Array:
        return rule.simulate(stream(seed, Purpose.CALIBRATION, replication), null)

    # The data's own chains have replication number 0.
    keys = jax.vmap(lambda replication: stream(seed, Purpose.CHAINS, replication + 1))(replications)
    outcome = rule.outcome(keys, jax.vmap(simulate, out_axes=-1)(replications), constants)
    return jnp.broadcast_arrays(outcome.margin, outcome.unconverged)
