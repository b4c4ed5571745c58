"""The posterior odds as a frequentist test statistic, by parametric bootstrap."""

import jax
import numpy as np

from jaxts._analyses.null_distribution import NullDistribution
from jaxts._runtime.chains import CHAINS_AT_ONCE
from jaxts._runtime.runner import Runner
from jaxts_kernels.models import unit_root as model
from jaxts_kernels.streams import Purpose, stream


def series_at_once(procedure: model.Procedure) -> int:
    """How many series one core should analyse side by side."""
    if procedure.chains:
        return max(CHAINS_AT_ONCE // procedure.chains, 1)
    return 8 if procedure.space.max_breaks else max(80_000 // procedure.space.length, 16)


def simulate_null(
    procedure: model.Procedure,
    null: model.State,
    initial: np.ndarray,
    prior: model.Prior,
    replications: int,
    seed: int,
    runner: Runner,
) -> tuple[NullDistribution, list[str]]:
    """The log odds on series from ``null``, and warnings about those that went wrong."""
    log_odds, unconverged = runner.map(
        _replicate,
        procedure,
        np.arange(replications),
        (seed, null, initial, prior),
        block=runner.block_size(series_at_once(procedure)),
        label="Calibrating",
    )
    failed, warnings = np.isnan(log_odds), []
    if failed.any():
        warnings.append(
            f"{failed.sum()} of the {replications} calibration series could not be analysed. "
            "They count as more extreme than the data, so the calibrated p-value is too large."
        )
    if unconverged.any():
        warnings.append(
            f"the chains did not converge on {unconverged.sum()} of the {replications} "
            "calibration series. Raise draws and warmup."
        )
    return NullDistribution(np.sort(np.where(failed, -np.inf, log_odds))), warnings


def _replicate(procedure: model.Procedure, replications: jax.Array, operands: tuple) -> model.Odds:
    seed, null, initial, prior = operands

    def simulate(replication: jax.Array) -> jax.Array:
        key = stream(seed, Purpose.CALIBRATION, replication)
        return model.simulate(key, null, initial, procedure.terms())

    # The data's own chains have replication number 0.
    keys = jax.vmap(lambda replication: stream(seed, Purpose.CHAINS, replication + 1))(replications)
    return model.posterior_odds(
        keys, jax.vmap(simulate, out_axes=1)(replications), prior, procedure
    )
