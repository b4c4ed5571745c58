"""The commands of the Bayesian cointegration models."""

from typing import Annotated

from typer import Option

import jaxts
from jaxts._cli import flags
from jaxts._cli.running import analyze


def seasonal_cointegration(
    file: flags.File,
    column: flags.Column = None,
    lags: Annotated[int, Option(help="Lagged yearly differences; the VAR's order less 4.")] = 1,
    trend: Annotated[
        str | None, Option(metavar="n|rc|c|rt", help="Default: compare them, or c with --ranks.")
    ] = None,
    seasonal: Annotated[
        bool | None,
        Option(help="Seasonal terms in the relations. Default: compare, or none with --ranks."),
    ] = None,
    ranks: Annotated[
        str | None,
        Option(metavar="R,R,R", help="Long run, half-yearly, annual. Default: compare them all."),
    ] = None,
    period: Annotated[int | None, Option(help="4, to say that undated rows are quarters.")] = None,
    prior: flags.Prior = "default",
    normalize: Annotated[
        list[str] | None, Option(metavar="NAME", help="A series to normalise on; may be repeated.")
    ] = None,
    horizon: Annotated[int, Option(help="Quarters of forecasts and impulse responses.")] = 8,
    coverage: flags.Coverage = 0.95,
    evidence: Annotated[
        str, Option(metavar="smc|prior", help="Temper from the prior, or average over it.")
    ] = "smc",
    precision: Annotated[
        float, Option(help="The standard error to reach in a log evidence.")
    ] = 0.1,
    chains: flags.Chains = None,
    warmup: flags.Warmup = None,
    draws: flags.Draws = None,
    log: flags.Log = False,
    logit: flags.Logit = False,
    percent: flags.Percent = False,
    seed: flags.Seed = 0,
    devices: flags.Devices = None,
    progress: flags.Progress = True,
    json: flags.Json = False,
    report: flags.Report = None,
) -> None:
    """Cointegration of quarterly series at the long-run and the seasonal frequencies."""
    given = dict(locals())
    if ranks is not None:
        try:
            given["ranks"] = [int(rank) for rank in ranks.split(",")]
        except ValueError:
            raise jaxts.InputError(
                f"ranks should be three numbers, such as 1,1,0; got {ranks!r}"
            ) from None
    analyze("seasonal-cointegration", jaxts.seasonal_cointegration, given)
