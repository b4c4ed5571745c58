"""A ledger compares the tests of a study series by series, in integers like those of `tally`."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, Int

__all__ = ["Ledger", "add_losses", "add_verdicts", "empty_ledger"]

UNITS = 2.0 ** np.arange(62, -94, -31)
"""A sum is its limbs times these. Each limb takes 2^31 terms without overflow."""
_LARGEST = 2.0**46


class Ledger(NamedTuple):
    """A ledger holds sums over the replications in which neither test of a pair failed."""

    verdicts: Int[Array, "cells pairs 3"]
    """These count the replications, and those where only the first or only the second rejected."""
    losses: Int[Array, "cells quantities 3 limbs"]
    """These sum a quantity's powers 0, 1 and 2. The quantity is clipped to 2^46 in size."""


def empty_ledger(cells: int, pairs: int, quantities: int) -> Ledger:
    """Return a ledger of no replications, for so many ``cells`` of a study.

    Each cell has room for ``pairs`` pairs of tests and for ``quantities`` losses. The ledger needs
    64-bit integers.
    """
    shapes = (cells, pairs, 3), (cells, quantities, 3, len(UNITS))
    return Ledger._make(jnp.zeros(shape, jnp.int64) for shape in shapes)


def add_verdicts(
    ledger: Ledger,
    first: Bool[Array, "cells pairs replications"],
    second: Bool[Array, "cells pairs replications"],
    counted: Bool[ArrayLike, "cells pairs replications"],
) -> Ledger:
    """Return ``ledger`` with the verdicts of further replications added.

    ``first`` and ``second`` say whether each test of a pair rejected, and ``counted`` marks the
    replications to add. All are ``[cells, pairs, replications]``. A pair's three counts grow by the
    sums of

        counted,    counted & first & ~second,    counted & second & ~first
    """
    each = counted, counted & first & ~second, counted & second & ~first
    return ledger._replace(verdicts=ledger.verdicts + jnp.stack([jnp.sum(x, -1) for x in each], -1))


def add_losses(
    ledger: Ledger,
    losses: Float[Array, "cells quantities replications"],
    counted: Bool[ArrayLike, "cells quantities replications"],
) -> Ledger:
    """Return ``ledger`` with the number, the sum and the sum of squares of ``losses`` added.

    ``losses`` and the mask ``counted`` are ``[cells, quantities, replications]``. Each term is cut
    into whole multiples of 2^62, 2^31, ..., 2^-93, and those are summed as integers, so that the
    totals do not depend on the order of the replications.
    """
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
