"""A tally counts the outcomes of a study on the device.

Everything is an integer, so totals do not depend on how the work was cut up, and they take the
same memory after any number of replications.

A test's margin is its distance from rejecting: negative rejects. Margins go into a histogram
whose bins are those of a short floating-point number, 16 to each doubling from 2^-12 to 2^12 on
either side of zero. Any other cut-off can be applied to it afterwards, whatever the scale.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Float, Int

__all__ = ["Outcome", "Tally", "empty_tally", "record"]

_MANTISSA_BITS = 4
_OCTAVES = 24
REJECTING_BINS = _OCTAVES << _MANTISSA_BITS
FRACTION = 2**32
LARGEST_VALUE = 2.0**31


class Outcome(NamedTuple):
    """An outcome is what a test made of each series.

    A value that is not finite, or a NaN margin, marks a failure.
    """

    value: Float[Array, "..."]
    margin: Float[Array, "..."]
    unconverged: Bool[ArrayLike, "..."] = False
    selected: Bool[ArrayLike, "..."] = False
    """For a test that picks among several hypotheses, this says whether it picked this one."""


class Tally(NamedTuple):
    """A tally holds counts over the replications that did not fail, for each row of a table."""

    histogram: Int[Array, "*rows bins"]
    whole: Int[Array, "*rows"]
    fraction: Int[Array, "*rows"]
    """The values, clipped to 2^31 in size, sum to ``whole + fraction / 2^32``."""
    unconverged: Int[Array, "*rows"]
    selected: Int[Array, "*rows"]


def empty_tally(shape: tuple[int, ...]) -> Tally:
    """Return a tally of no replications, for a table whose rows have the given ``shape``.

    It needs 64-bit integers.
    """
    zeros = jnp.zeros(shape, jnp.int64)
    return Tally(jnp.zeros((*shape, 2 * REJECTING_BINS), jnp.int64), zeros, zeros, zeros, zeros)


def record(tally: Tally, outcome: Outcome, live: Bool[Array, "replications"]) -> Tally:
    """Return ``tally`` with further outcomes added to its counts and sums.

    The fields of ``outcome`` are ``[*rows, replications]``. Failures are left out, and so are the
    replications that the mask ``live``, shaped ``[replications]``, does not mark.
    """
    counted = live & jnp.isfinite(outcome.value) & ~jnp.isnan(outcome.margin)
    bits = jax.lax.bitcast_convert_type(jnp.abs(outcome.margin).astype(jnp.float32), jnp.int32)
    smallest = (127 - _OCTAVES // 2) << _MANTISSA_BITS
    distance = jnp.clip((bits >> (23 - _MANTISSA_BITS)) - smallest, 0, REJECTING_BINS - 1)
    bins = REJECTING_BINS + jnp.where(outcome.margin < 0, -1 - distance, distance)
    rows = jnp.indices(bins.shape, sparse=True)[:-1]

    value = jnp.clip(jnp.where(counted, outcome.value, 0.0), -LARGEST_VALUE, LARGEST_VALUE)
    whole = jnp.floor(value)
    return Tally(
        tally.histogram.at[(*rows, bins)].add(counted.astype(jnp.int64)),
        tally.whole + whole.astype(jnp.int64).sum(axis=-1),
        tally.fraction + jnp.round((value - whole) * FRACTION).astype(jnp.int64).sum(axis=-1),
        tally.unconverged + (counted & outcome.unconverged).sum(axis=-1),
        tally.selected + (counted & outcome.selected).sum(axis=-1),
    )
