"""The regression under restrictions, and the rule of their likelihood-ratio test."""

import dataclasses
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import chdtri

from jaxts._errors import InputError
from jaxts._method.design import Design
from jaxts._method.restrictions import RESTRICTED_TERMS, Restrictions
from jaxts._method.rule import Calibrated
from jaxts._runtime.runner import Runner
from jaxts_kernels import classical
from jaxts_kernels.bootstrap import only_null
from jaxts_kernels.tally import Outcome


@dataclasses.dataclass(frozen=True)
class Restricted:
    """The regression together with its restrictions, of which there may be none."""

    design: Design
    restrictions: Restrictions

    @property
    def levels(self) -> int:
        return self.design.count + (self.design.trend in RESTRICTED_TERMS)

    def relations(
        self, values: jax.Array, length: Any = None
    ) -> tuple[classical.Relations, classical.Relations]:
        """Return the relations of one system without the restrictions, and with them."""
        free = classical.relations(values, *self.design.specification(), length=length)
        if not self.restrictions:
            return free, free
        basis, exogenous = self.restrictions.basis(self.levels), self.restrictions.exogenous
        order = np.array([*dict.fromkeys([*exogenous, *range(self.design.count)])])
        rows = self.design.rows_of(length)
        return free, classical.restricted_relations(free, rows, basis, order, len(exogenous))


def require_rank(rank: int, count: int, restrictions: Restrictions) -> None:
    if rank > count:
        raise InputError(f"rank should be at most {count}, the number of series; got {rank}")
    if restrictions:
        restrictions.require_room(rank, count)


@dataclasses.dataclass(frozen=True)
class RestrictionRule(Calibrated):
    """The likelihood ratio of the restrictions at this rank, against its limiting law."""

    model: Restricted
    rank: int

    def constants(self, options: Any, level: float, seed: int, runner: Runner) -> Any:
        return chdtri(self.model.restrictions.degrees(self.rank), level)

    def bootstrap_constants(self, options: Any, seed: int, runner: Runner) -> float:
        return 0.0

    def outcome(self, keys: jax.Array, series: jax.Array, critical: Any) -> Outcome:
        def ratio(values: jax.Array) -> jax.Array:
            free, restricted = self.model.relations(values)
            return jnp.sum(free.gains[: self.rank] - restricted.gains[: self.rank])

        value = jax.vmap(ratio, -1)(series)[None]
        return Outcome(value, critical - value)

    def fit_nulls(self, values: jax.Array, found: Any, constants: Any) -> Any:
        given = *self.model.design.specification(), self.model.relations(values)[1]
        return only_null(classical.rank_null(values, *given, self.rank))
