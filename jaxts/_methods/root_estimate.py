"""Estimates of the root, by the posterior mean or by least squares, for use in studies."""

import dataclasses
from typing import TYPE_CHECKING, Annotated, Any, Literal

from jaxts._errors import InputError
from jaxts._method.declaration import Method
from jaxts._method.options import CoverageOption, DesignOptions, Lags, TrendOption
from jaxts._method.rule import Array, EstimateRule, Shape
from jaxts._methods.unit_root.prior import RootFamily, RootLower, RootSd
from jaxts._options import Checked, Limits, Number

if TYPE_CHECKING:
    from jaxts_kernels.tally import Outcome


@dataclasses.dataclass(frozen=True, kw_only=True)
class RootEstimateOptions(Checked):
    method: Annotated[Literal["bayes", "ols"], "The posterior mean, or least squares."] = "bayes"
    truth: Annotated[str | Number, "The parameter that is estimated, or its value."] = "root"
    trend: TrendOption = "c"
    lags: Annotated[Lags, "The number of lagged differences."] = 0
    coverage: CoverageOption = 0.95
    p_unit_root: Annotated[Number, Limits(ge=0, lt=1), "The prior's mass at a root of one."] = 0.5
    root_prior: Annotated[RootFamily, "The prior's shape elsewhere."] = "flat"
    root_lower: Annotated[RootLower, "The lower end of the root's range."] = -1.0
    root_upper: Annotated[Number, Limits(ge=1, le=1.5), "The upper end of that range."] = 1.0
    root_mean: Annotated[Number, Limits(ge=-1, le=1), "The normal prior's mean."] = 1.0
    root_sd: Annotated[RootSd | None, "The normal prior's sd."] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.p_unit_root and self.root_upper > 1:
            raise InputError("root_upper above 1 needs p_unit_root = 0")


@dataclasses.dataclass(frozen=True)
class RootEstimate(EstimateRule):
    options: RootEstimateOptions
    length: int

    @classmethod
    def of(cls, options: RootEstimateOptions, shape: Shape) -> tuple["RootEstimate", list[str]]:
        from jaxts._method.design import design_at

        design_at(DesignOptions(trend=options.trend, lags=options.lags), shape)
        return cls(options.truth, options, shape.length), []

    def series_at_once(self) -> int:
        return 64

    def outcome(self, keys: Array, series: Array, constants: Any) -> "Outcome":
        import jax.numpy as jnp
        from scipy.special import stdtrit

        from jaxts_kernels.models import unit_root as model
        from jaxts_kernels.tally import Outcome

        own, tail, truths = self.options, (1 - self.options.coverage) / 2, constants[1]
        likelihood = model.root_likelihood(series, own.trend, own.lags)
        if own.method == "ols":
            freedom, error = 2 * likelihood.power - 1, likelihood.center - truths
            t_ratio = jnp.abs(error) / likelihood.scale * freedom**0.5
            return Outcome(error, stdtrit(freedom, 1 - tail) - t_ratio)
        prior = model.root_prior(
            self.length,
            own.root_prior,
            p_unit_root=own.p_unit_root,
            lower=own.root_lower,
            mean=own.root_mean,
            sd=own.root_sd,
        )
        mean, below, up_to = model.estimate_root(likelihood, prior, truths, own.root_upper)
        return Outcome(mean - truths, jnp.minimum(up_to, 1 - below) - tail)


ROOT_ESTIMATE = Method(
    name="root-estimate",
    summary="The bias, error and coverage of an estimate of the root.",
    options=RootEstimateOptions,
    rule=RootEstimate.of,
    fit=None,
    jobs={},
)
