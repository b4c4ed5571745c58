"""Estimators in a study. The value is the error, and an interval that misses the truth rejects."""

import dataclasses
from collections.abc import Callable
from typing import Annotated, Any, Literal

import jax
import jax.numpy as jnp
from pydantic import Field
from scipy.special import stdtrit

from jaxts._analyses.design import DesignOptions
from jaxts._analyses.sample_size import Lags
from jaxts._analyses.unit_root.prior import RootLower, RootSd
from jaxts._errors import InputError, tracing
from jaxts._options import Checked, Flag, Number, Probability
from jaxts._runtime.runner import Runner
from jaxts._study.judges import Judge
from jaxts._study.layout import SQUARED_ERROR
from jaxts_kernels.autoregression import Trend
from jaxts_kernels.models import unit_root as model
from jaxts_kernels.streams import standard_key
from jaxts_kernels.tally import Outcome


@dataclasses.dataclass(frozen=True)
class CustomEstimator(Checked):
    """Your own JAX function as an estimator in a study, which gives its bias, RMSE and coverage.

    ``function(series)`` returns an estimate, or an estimate with the two ends of its interval; with
    ``random`` it is ``function(key, series)``. ``truth`` is a parameter of the process, or a
    number.
    """

    function: Callable[..., Any]
    truth: str | Number
    _: dataclasses.KW_ONLY
    label: str | None = None
    random: Flag = False


@dataclasses.dataclass(frozen=True, kw_only=True)
class RootEstimateOptions(Checked):
    method: Literal["bayes", "ols"] = "bayes"
    truth: str | Number = "root"
    trend: Trend = "c"
    lags: Lags = 0
    coverage: Probability = 0.95
    p_unit_root: Annotated[Number, Field(ge=0, lt=1)] = 0.5
    root_prior: model.RootFamily = "flat"
    root_lower: RootLower = -1.0
    root_upper: Annotated[Number, Field(ge=1, le=1.5)] = 1.0
    root_mean: Annotated[Number, Field(ge=-1, le=1)] = 1.0
    root_sd: RootSd | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.p_unit_root and self.root_upper > 1:
            raise InputError("root_upper above 1 needs p_unit_root = 0")

    def judge(self, length: int) -> Judge:
        DesignOptions(trend=self.trend, lags=self.lags).at(length, 1)
        return RootJudge(self, length)


@dataclasses.dataclass(frozen=True)
class EstimateJudge(Judge):
    """Its operands are the true value for each series."""

    options: Any

    def measure(self) -> str:
        return SQUARED_ERROR

    def operands(self, level: float, seed: int, runner: Runner) -> None:
        return None

    def truth(self, arguments: dict[str, Any]) -> Any:
        named = self.options.truth
        if not isinstance(named, str):
            return named
        if named not in arguments or jnp.size(arguments[named]) != 1:
            raise InputError(
                f"an estimator's truth should be a number, or a parameter that the study "
                f"sets to one number; got {named!r}"
            )
        return jnp.reshape(arguments[named], ())


@dataclasses.dataclass(frozen=True)
class RootJudge(EstimateJudge):
    length: int

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        own, tail = self.options, (1 - self.options.coverage) / 2
        likelihood = model.root_likelihood(series, own.trend, own.lags)
        if own.method == "ols":
            freedom, error = 2 * likelihood.power - 1, likelihood.center - operands
            return Outcome(
                error, stdtrit(freedom, 1 - tail) - jnp.abs(error) / likelihood.scale * freedom**0.5
            )
        prior = model.root_prior(
            self.length,
            own.root_prior,
            p_unit_root=own.p_unit_root,
            lower=own.root_lower,
            mean=own.root_mean,
            sd=own.root_sd,
        )
        mean, below, up_to = model.estimate_root(likelihood, prior, operands, own.root_upper)
        return Outcome(mean - operands, jnp.minimum(up_to, 1 - below) - tail)

    def most_series(self) -> int:
        return 64


@dataclasses.dataclass(frozen=True)
class CustomEstimateJudge(EstimateJudge):
    shape: tuple[int, ...]

    def value(self, key: jax.Array, series: jax.Array) -> jax.Array:
        arguments = (standard_key(key), series) if self.options.random else (series,)
        return jnp.asarray(self.options.function(*arguments), float)

    def has_interval(self) -> bool:
        with tracing("an estimator"):
            return bool(jax.eval_shape(self.value, jax.random.key(0), jnp.zeros(self.shape)).shape)

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        errors = jax.vmap(self.value, (0, -1), -1)(keys, series) - operands
        if errors.ndim == 1:
            return Outcome(errors, jnp.ones_like(errors))
        return Outcome(errors[0], jnp.minimum(-errors[1], errors[2]))
