"""The commands of the Bayesian cointegration models."""

from typing import Annotated

from typer import Option

import jaxts
from jaxts._cli import flags
from jaxts._cli.running import Call

_TRENDS = "n|rc|c|rt|ct"
_Normalize = Annotated[
    list[str] | None, Option(metavar="NAME", help="A series to normalise on; may be repeated.")
]
_Precision = Annotated[float, Option(help="The standard error to reach in a log evidence.")]
_Future = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=X,...",
        help="A regressor's value ahead, or one for each step. Default: its last.",
    ),
]
_Horizon = Annotated[int, Option(help="Steps of forecasts, responses and variance shares.")]
_Evidence = Annotated[
    str,
    Option(metavar="smc|savage-dickey", help="Temper from the prior, or use the paper's ratio."),
]
_Update = Annotated[
    str, Option(metavar="normal|bingham", help="How the cointegrating vectors are drawn.")
]


def vec(
    lags: flags.FixedLags = 1,
    trend: Annotated[
        str | None, Option(metavar=_TRENDS, help="Several, as in rc,c, are compared. Default: c.")
    ] = None,
    seasonal: flags.Seasonal = False,
    rank: Annotated[
        int | None, Option(help="The number of relations. Default: compare them.")
    ] = None,
    period: flags.Period = None,
    regressors: flags.Regressors = None,
    future: _Future = None,
    prior: flags.Prior = "default",
    normalize: _Normalize = None,
    horizon: _Horizon = 8,
    coverage: flags.Coverage = 0.95,
    evidence: _Evidence = "smc",
    precision: _Precision = 0.1,
    update: _Update = "normal",
    chains: flags.Chains = None,
    warmup: flags.Warmup = None,
    draws: flags.Draws = None,
) -> Call:
    """Bayesian error-correction model: rank, relations, forecasts and responses."""
    return "vec", jaxts.vec, {**locals(), "future": _paths(future)}


def common_cycles(
    lags: flags.FixedLags = 1,
    trend: Annotated[
        str | None,
        Option(
            metavar=_TRENDS, help="Several, as in rc,c, are compared. Default: c,rc; c with --form."
        ),
    ] = None,
    seasonal: flags.Seasonal = False,
    rank: Annotated[
        int | None, Option(help="The number of relations. Default: compare them.")
    ] = None,
    form: Annotated[
        str | None, Option(metavar="vec|weak|strong", help="Default: compare them.")
    ] = None,
    cofeatures: Annotated[
        int | None, Option(help="The number of co-features. Default: compare them.")
    ] = None,
    period: flags.Period = None,
    regressors: flags.Regressors = None,
    future: _Future = None,
    prior: flags.Prior = "default",
    normalize: _Normalize = None,
    horizon: _Horizon = 8,
    coverage: flags.Coverage = 0.95,
    evidence: _Evidence = "smc",
    precision: _Precision = 0.1,
    update: _Update = "normal",
    chains: flags.Chains = None,
    warmup: flags.Warmup = None,
    draws: flags.Draws = None,
) -> Call:
    """Common trends and common cycles, with Beveridge-Nelson decompositions."""
    return "common-cycles", jaxts.common_cycles, {**locals(), "future": _paths(future)}


def seasonal_cointegration(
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
    normalize: _Normalize = None,
    horizon: Annotated[int, Option(help="Quarters of forecasts and impulse responses.")] = 8,
    coverage: flags.Coverage = 0.95,
    evidence: Annotated[
        str, Option(metavar="smc|prior", help="Temper from the prior, or average over it.")
    ] = "smc",
    precision: _Precision = 0.1,
    chains: flags.Chains = None,
    warmup: flags.Warmup = None,
    draws: flags.Draws = None,
) -> Call:
    """Cointegration of quarterly series at the long-run and the seasonal frequencies."""
    given = dict(locals())
    if ranks is not None:
        try:
            given["ranks"] = [int(rank) for rank in ranks.split(",")]
        except ValueError:
            raise jaxts.InputError(
                f"ranks should be three numbers, such as 1,1,0; got {ranks!r}"
            ) from None
    return "seasonal-cointegration", jaxts.seasonal_cointegration, given


def _paths(given: list[str] | None) -> dict[str, list[float]] | None:
    paths = {}
    for text in given or []:
        name, _, values = text.rpartition("=")
        try:
            paths[name] = [float(value) for value in values.split(",")]
        except ValueError:
            name = ""
        if not name:
            raise jaxts.InputError(
                f"future should be a name and numbers, such as oil=50,52; got {text!r}"
            )
    return paths or None
