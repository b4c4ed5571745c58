"""A test in the hashable form that the batched step calls on a block of series."""

import dataclasses
from collections.abc import Callable
from typing import Any, Literal

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logit

from jaxts._analyses.classical.base import ClassicalTest
from jaxts._analyses.classical.hegy import Hegy
from jaxts._analyses.classical.johansen import Johansen, RankStatistic
from jaxts._analyses.fbst.exact import Cutoff, FbstTest
from jaxts._analyses.null_distribution import null_distributions
from jaxts._analyses.seasonal import prior as seasonal_prior
from jaxts._analyses.seasons import frequency_keys
from jaxts._analyses.unit_root.calibration import series_at_once
from jaxts._analyses.unit_root.prior import UnitRootPrior, kernel_prior
from jaxts._errors import InputError
from jaxts._options import Checked, Flag, Number
from jaxts._runtime.chains import RunLengths, chains_at_once
from jaxts._runtime.runner import Runner
from jaxts._study.layout import REJECTION
from jaxts_kernels.models import seasonal_unit_root
from jaxts_kernels.models.unit_root import Procedure, posterior_odds
from jaxts_kernels.streams import standard_key
from jaxts_kernels.tally import Outcome


class Judge:
    def hypotheses(self) -> tuple[str, ...]:
        """The names of the nulls; a test's only null has none."""
        return ("",)

    def selects(self) -> bool:
        """Whether the test picks one of its nulls."""
        return False

    def measure(self) -> str:
        """What it is compared with other tests by."""
        return REJECTION

    def has_interval(self) -> bool:
        """Of an estimator or a forecast."""
        return True

    def operands(self, level: float, seed: int, runner: Runner) -> Any:
        """The arrays that `outcome` needs, such as a critical value."""
        raise NotImplementedError

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        """Judge ``series[..., i]``, with ``keys[i]`` for any random numbers, as ``[null, i]``."""
        raise NotImplementedError

    def most_series(self) -> int | None:
        """A limit on the series in a block, if this test is heavy enough to need one."""
        return None


@dataclasses.dataclass(frozen=True)
class ClassicalJudge(Judge):
    test: ClassicalTest
    null_draws: int

    def operands(self, level: float, seed: int, runner: Runner) -> float:
        return null_distributions(self.test, self.null_draws, seed, runner)[0].critical_value(level)

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        value = self.test.statistic(series)
        return Outcome(value, operands - value if self.test.rejects_above else value - operands)


@dataclasses.dataclass(frozen=True)
class BayesJudge(Judge):
    procedure: Procedure
    prior: UnitRootPrior

    def operands(self, level: float, seed: int, runner: Runner) -> Any:
        return kernel_prior(self.prior, self.procedure.space)

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        log_odds, unconverged = posterior_odds(keys, series, operands, self.procedure)
        return Outcome(jax.nn.sigmoid(log_odds), log_odds, unconverged)

    def most_series(self) -> int:
        return series_at_once(self.procedure)


@dataclasses.dataclass(frozen=True)
class JohansenJudge(Judge):
    test: Johansen
    statistic: RankStatistic
    null_draws: int
    by_season: bool = False

    def hypotheses(self) -> tuple[str, ...]:
        return _ranks(self.test.design.count)

    def selects(self) -> bool:
        return True

    def operands(self, level: float, seed: int, runner: Runner) -> np.ndarray:
        nulls = self.test.nulls(self.statistic, self.null_draws, seed, runner)
        return np.array([[null.critical_value(level)] for null in nulls])

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        if self.by_season:
            shape = self.test.design.length, self.test.design.count
            series = series[: shape[0] * shape[1]].reshape(*shape, -1)
        value = getattr(self.test.compute(series), self.statistic)
        return _first_unrejected(value, operands - value)


@dataclasses.dataclass(frozen=True)
class FbstJudge(Judge):
    test: FbstTest
    cutoff: Cutoff
    null_draws: int

    def hypotheses(self) -> tuple[str, ...]:
        return _ranks(self.test.design.count) if self.test.design.count > 1 else ("",)

    def selects(self) -> bool:
        return self.test.design.count > 1

    def operands(self, level: float, seed: int, runner: Runner) -> Any:
        if self.cutoff != "simulated":
            return level if self.cutoff == "asymptotic" else self.cutoff
        nulls = self.test.nulls(self.null_draws, seed, runner)
        return np.array([[null.critical_value(level)] for null in nulls])

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        ratios = self.test.likelihood_ratios(series)
        found = self.test.e_values(ratios)
        if self.cutoff == "simulated":  # the same rule, where an e-value would round to one
            margin = operands - ratios
        elif self.cutoff == "asymptotic":
            margin = logit(found.standardized) - logit(operands)
        else:
            margin = jnp.log(found.value / found.complement) - logit(operands)
        return (_first_unrejected if len(ratios) > 1 else Outcome)(found.value, margin)


@dataclasses.dataclass(frozen=True)
class HegyJudge(Judge):
    test: Hegy
    null_draws: int

    def hypotheses(self) -> tuple[str, ...]:
        return frequency_keys(self.test.period)

    def operands(self, level: float, seed: int, runner: Runner) -> np.ndarray:
        nulls = self.test.nulls(self.null_draws, seed, runner)
        return np.array([[null.critical_value(level)] for null in nulls[: len(self.hypotheses())]])

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        value = self.test.compute(series).by_frequency
        return Outcome(value, (value - operands) * self.test.signs()[: len(value), None])


@dataclasses.dataclass(frozen=True)
class SeasonalJudge(Judge):
    space: seasonal_unit_root.ModelSpace
    prior: seasonal_prior.SeasonalPrior
    lengths: RunLengths

    def hypotheses(self) -> tuple[str, ...]:
        return frequency_keys(self.space.period)

    def operands(self, level: float, seed: int, runner: Runner) -> Any:
        return seasonal_prior.kernel_prior(self.prior, self.space)

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        value, unconverged = seasonal_unit_root.root_probabilities(
            keys, series, operands, self.space, *self.lengths
        )
        return Outcome(value, logit(value), unconverged)

    def most_series(self) -> int:
        return max(chains_at_once(self.space.length) // self.lengths.chains, 1)


def _ranks(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(count)))


def _first_unrejected(value: jax.Array, margin: jax.Array) -> Outcome:
    stands = margin >= 0
    return Outcome(value, margin, selected=stands & (jnp.cumsum(stands, axis=0) == 1))


@dataclasses.dataclass(frozen=True)
class CustomTest(Checked):
    """Your own JAX function as a test in a study.

    ``function(series)`` returns one number; with ``random`` it is ``function(key, series)``.
    Without a ``cutoff`` the number is a p-value, which rejects below the study's level. With
    one it is a statistic, which rejects on the side of the cut-off that ``reject`` names.
    """

    function: Callable[..., Any]
    _: dataclasses.KW_ONLY
    label: str | None = None
    cutoff: Number | None = None
    reject: Literal["below", "above"] = "below"
    random: Flag = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cutoff is None and self.reject == "above":
            raise InputError("reject='above' needs a cutoff; a p-value rejects below the level")


@dataclasses.dataclass(frozen=True)
class CustomJudge(Judge):
    test: CustomTest

    def operands(self, level: float, seed: int, runner: Runner) -> float:
        return level if self.test.cutoff is None else self.test.cutoff

    def value(self, key: jax.Array, series: jax.Array) -> jax.Array:
        arguments = (standard_key(key), series) if self.test.random else (series,)
        return jnp.asarray(self.test.function(*arguments), float)

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        value = jax.vmap(self.value, (0, -1))(keys, series)
        if self.test.cutoff is None:
            # Log odds keep small p-values apart in the histogram, and fail outside [0, 1].
            return Outcome(value, logit(value) - logit(operands))
        return Outcome(value, value - operands if self.test.reject == "below" else operands - value)
