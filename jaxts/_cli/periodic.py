"""The commands of the periodic autoregressions."""

from typing import Annotated

from typer import Option

from jaxts._cli import flags


def periodic_unit_root(
    trend: flags.SeasonalTrend = "c",
    period: flags.Period = None,
    max_breaks: flags.OneBreak = None,
    prior: flags.Prior = "default",
    level: flags.Level = 0.05,
    coverage: flags.Coverage = 0.95,
    draws: Annotated[int | None, Option(help="Behind the product's test. Default: 50000.")] = None,
) -> None:
    """Bayesian tests of a unit root when the dynamics change with the season."""


def forecast(
    horizon: flags.Horizon = None,
    trend: flags.SeasonalTrend = "c",
    period: flags.Period = None,
    order: flags.Order = None,
    max_order: flags.MaxOrder = None,
    max_breaks: flags.OneBreak = None,
    stationary: flags.Stationary = False,
    prior: flags.Prior = "default",
    coverage: flags.Coverage = 0.95,
    quantiles: Annotated[
        list[float] | None,
        Option("--quantiles", "--quantile", metavar="P", help="A further one; may be repeated."),
    ] = None,
    method: Annotated[
        str, Option(metavar="exact|sampler", help="Draw independently, or by data augmentation.")
    ] = "exact",
    chains: flags.Chains = None,
    warmup: flags.Warmup = None,
    draws: Annotated[
        int | None, Option(help="Of the parameters (16384), or in each of the sampler's chains.")
    ] = None,
) -> None:
    """Forecasts averaged over periodic autoregressions, with and without a break."""


def compare_forecasts(
    horizon: flags.Horizon = None,
    origins: Annotated[
        int | None, Option(help="Dates to forecast from. Default: a third, and at most 60.")
    ] = None,
    methods: Annotated[
        list[str] | None,
        Option(
            "--methods",
            "--method",
            metavar="NAME",
            help="bayes, par, ar, sarma, means or naive; may be repeated. Default: all.",
        ),
    ] = None,
    trend: flags.SeasonalTrend = "c",
    period: flags.Period = None,
    order: flags.Order = None,
    max_order: flags.MaxOrder = None,
    max_breaks: flags.OneBreak = None,
    stationary: flags.Stationary = False,
    prior: flags.Prior = "default",
    coverage: flags.Coverage = 0.95,
    draws: Annotated[int | None, Option(help="Of the parameters at each origin (2048).")] = None,
) -> None:
    """Score the forecasts and their rivals from many past dates."""
