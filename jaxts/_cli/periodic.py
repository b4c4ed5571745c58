"""The commands of the periodic autoregressions."""

from typing import Annotated

from typer import Option

import jaxts
from jaxts._cli import flags
from jaxts._cli.running import analyze


def periodic_unit_root(
    file: flags.File,
    column: flags.Column = None,
    trend: flags.SeasonalTrend = "c",
    period: flags.Period = None,
    max_breaks: flags.OneBreak = None,
    prior: flags.Prior = "default",
    level: flags.Level = 0.05,
    coverage: flags.Coverage = 0.95,
    draws: Annotated[int | None, Option(help="Behind the product's test. Default: 50000.")] = None,
    log: flags.Log = False,
    logit: flags.Logit = False,
    percent: flags.Percent = False,
    seed: flags.Seed = 0,
    devices: flags.Devices = None,
    progress: flags.Progress = True,
    json: flags.Json = False,
    report: flags.Report = None,
) -> None:
    """Bayesian tests of a unit root when the dynamics change with the season."""
    analyze("periodic-unit-root", jaxts.periodic_unit_root, dict(locals()))


def forecast(
    file: flags.File,
    column: flags.Column = None,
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
    log: flags.Log = False,
    logit: flags.Logit = False,
    percent: flags.Percent = False,
    seed: flags.Seed = 0,
    devices: flags.Devices = None,
    progress: flags.Progress = True,
    json: flags.Json = False,
    report: flags.Report = None,
) -> None:
    """Forecasts averaged over periodic autoregressions, with and without a break."""
    analyze("forecast", jaxts.forecast, dict(locals()))


def compare_forecasts(
    file: flags.File,
    column: flags.Column = None,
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
    log: flags.Log = False,
    logit: flags.Logit = False,
    percent: flags.Percent = False,
    seed: flags.Seed = 0,
    devices: flags.Devices = None,
    progress: flags.Progress = True,
    json: flags.Json = False,
    report: flags.Report = None,
) -> None:
    """Score the forecasts and their rivals from many past dates."""
    analyze("compare-forecasts", jaxts.compare_forecasts, dict(locals()))
