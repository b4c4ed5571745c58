"""Comparing the tests of a study series by series, in integers like those of `tally`."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, Int

__all__ = ["Ledger", "add_losses", "add_verdicts", "empty_ledger"]

UNITS = 2.0 ** np.arange(62, -94, -31)
"""A sum is its limbs times these. Each limb takes 2^31 terms without overflow."""
_LARGEST = 2.0**46


class Ledger(NamedTuple):
    """Over the replications in which neither test of a pair failed."""

    verdicts: Int[Array, "cells pairs 3"]
    """Their number, and how often only the first, or only the second, rejected."""
    losses: Int[Array, "cells quantities 3 limbs"]
    """The sums of a quantity's powers 0, 1 and 2. It is clipped to 2^46 in size."""


def empty_ledger(cells: int, pairs: int, quantities: int) -> Ledger:
    """It needs 64-bit integers."""
    shapes = (cells, pairs, 3), (cells, quantities, 3, len(UNITS))
    return Ledger._make(jnp.zeros(shape, jnp.int64) for shape in shapes)


def add_verdicts(
    ledger: Ledger,
    first: Bool[Array, "cells pairs replications"],
    second: Bool[Array, "cells pairs replications"],
    counted: Bool[ArrayLike, "cells pairs replications"],
) -> Ledger:
    each = counted, counted & first & ~second, counted & second & ~first
    return ledger._replace(verdicts=ledger.verdicts + jnp.stack([jnp.sum(x, -1) for x in each], -1))


def add_losses(
    ledger: Ledger,
    losses: Float[Array, "cells quantities replications"],
    counted: Bool[ArrayLike, "cells quantities replications"],
) -> Ledger:
    losses = jnp.clip(losses, -_LARGEST, _LARGEST)
    rest = jnp.stack(
        [jnp.where(counted, x, 0.0) for x in (jnp.ones_like(losses), losses, losses**2)], -2
    )
    limbs = []
    for unit in UNITS:
        limb = jnp.trunc(rest / unit)
        rest -= limb * unit
        limbs.append(limb.astype(jnp.int64).sum(axis=-1))
    return ledger._replace(losses=ledger.losses + jnp.stack(limbs, -1))
