"""A user's own test or estimator, declared as the built-in methods are."""

import dataclasses
from collections.abc import Callable
from typing import Any, ClassVar, Literal

import jax
import jax.numpy as jnp
from jax.scipy.special import logit

from jaxts._errors import InputError, tracing
from jaxts._method.declaration import MakeRule, Method
from jaxts._method.rule import EstimateRule, Rule, Shape
from jaxts._options import Checked, Flag, Number
from jaxts._runtime.runner import Runner
from jaxts_kernels.streams import standard_key
from jaxts_kernels.tally import Outcome


@dataclasses.dataclass(frozen=True)
class CustomTest(Checked):
    """Your own JAX function as a test in a study.

    Args:
        function: It takes a series, or a system as ``[time, series]``, to one number.
        label: The test's name in the results. By default it is the function's name.
        cutoff: Without one, the number is a p-value, which rejects below the study's level. With
            one, the number is a statistic.
        reject: The side of the cut-off on which the statistic rejects, "below" or "above".
        random: If true, the function takes a random key before the series.

    >>> import jaxts
    >>> far = jaxts.CustomTest(lambda y: abs(y[-1]), label="far", cutoff=5.0, reject="above")
    >>> result = jaxts.study(grid={"length": 100, "root": 0.0}, tests=[far])
    >>> result.to_frame()["rejection_rate"].item()
    0.0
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
class CustomEstimator(Checked):
    """Your own JAX function as an estimator in a study, which gives its bias, RMSE and coverage.

    Args:
        function: It takes a series to an estimate, or to an estimate and its interval's two ends.
        truth: The name of the process's parameter that is estimated, or else its value.
        label: The estimator's name in the results. By default it is the function's name.
        random: If true, the function takes a random key before the series.

    >>> import jaxts
    >>> mean = jaxts.CustomEstimator(lambda y: y.mean(), 0.0, label="mean")
    >>> result = jaxts.study(grid={"length": 100, "root": 0.0}, tests=[mean])
    >>> round(result.to_frame()["rmse"].item(), 1)
    0.1
    """

    function: Callable[..., Any]
    truth: str | Number
    _: dataclasses.KW_ONLY
    label: str | None = None
    random: Flag = False


class CustomRule(Rule):
    """A rule around a user's function, which a study identifies by the program it traces to."""

    result_shapes: ClassVar[list[tuple[int, ...]]]
    given: CustomTest | CustomEstimator

    def value(self, key: jax.Array, series: jax.Array) -> jax.Array:
        """Return what the user's function makes of one series."""
        arguments = (standard_key(key), series) if self.given.random else (series,)
        return jnp.asarray(self.given.function(*arguments), float)


@dataclasses.dataclass(frozen=True)
class _TestRule(CustomRule):
    result_shapes: ClassVar = [()]
    given: CustomTest

    def constants(self, options: CustomTest, level: float, seed: int, runner: Runner) -> float:
        return level if options.cutoff is None else options.cutoff

    def outcome(self, keys: jax.Array, series: jax.Array, cutoff: Any) -> Outcome:
        value = jax.vmap(self.value, (0, -1))(keys, series)
        if self.given.cutoff is None:
            # Log odds keep small p-values apart in the histogram, and fail outside [0, 1].
            return Outcome(value, logit(value) - logit(cutoff))
        return Outcome(value, value - cutoff if self.given.reject == "below" else cutoff - value)


@dataclasses.dataclass(frozen=True)
class _EstimatorRule(CustomRule, EstimateRule):
    result_shapes: ClassVar = [(), (3,)]
    given: CustomEstimator
    shape: Shape

    def has_interval(self) -> bool:
        series = jnp.zeros([size for size in (self.shape.length, self.shape.width) if size])
        with tracing("an estimator"):
            return bool(jax.eval_shape(self.value, jax.random.key(0), series).shape)

    def outcome(self, keys: jax.Array, series: jax.Array, constants: Any) -> Outcome:
        errors = jax.vmap(self.value, (0, -1), -1)(keys, series) - constants[1]
        if errors.ndim == 1:
            return Outcome(errors, jnp.ones_like(errors))
        return Outcome(errors[0], jnp.minimum(-errors[1], errors[2]))


def _declare(options: type[Checked], rule: MakeRule) -> Method:
    summary = "A user's own function."
    return Method(
        name="custom", summary=summary, takes="anything", options=options, rule=rule, fit=None
    )


CUSTOM_TEST = _declare(CustomTest, lambda test, shape: (_TestRule(test), []))
CUSTOM_ESTIMATOR = _declare(
    CustomEstimator, lambda own, shape: (_EstimatorRule(own.truth, own, shape), [])
)
