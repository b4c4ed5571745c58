"""Flags that several commands share. Their values are checked by the functions they reach."""

from typing import Annotated, Literal

from typer import Option

Trend = Annotated[
    str, Option(metavar="n|c|ct", help="No terms, a constant, or a constant and a trend.")
]
Lags = Annotated[int | None, Option(help="Fix the number of lagged differences.")]
Device = Annotated[
    Literal["auto", "cpu", "gpu"], Option(help="auto takes the GPUs if JAX has any.")
]
Devices = Annotated[int | None, Option(help="Cores or accelerators to use. Default: all.")]
Progress = Annotated[bool, Option(help="Show progress on standard error.")]
SystemTrend = Annotated[
    str,
    Option(
        metavar="n|rc|c|rt|ct", help="As n, c and ct; rc and rt put the last term in the relations."
    ),
]
FixedLags = Annotated[int, Option(help="The number of lagged differences.")]
Seasonal = Annotated[bool, Option("--seasonal", help="Add seasonal dummies.")]
Period = Annotated[int | None, Option(help="Seasons in a year. Default: from the dates.")]
Regressors = Annotated[
    list[str] | None,
    Option(
        "--regressors",
        "--regressor",
        metavar="NAME",
        help="A column to use as a regressor; may be repeated.",
    ),
]
Level = Annotated[float, Option(help="The significance level.")]
Cutoff = Annotated[
    str,
    Option(
        metavar="simulated|asymptotic|NUMBER", help="The e-value below which a null is rejected."
    ),
]
NullDraws = Annotated[int, Option(help="Simulations behind a p-value or cut-off.")]
Route = Annotated[str, Option(metavar="exact|sampler", help="Integrate, or count Gibbs draws.")]
Prior = Annotated[
    str, Option(metavar="default|published", help="Proper and free of units, or the source's.")
]
Chains = Annotated[int | None, Option(help="The sampler's chains.")]
Warmup = Annotated[int | None, Option(help="Sweeps dropped from each chain.")]
Draws = Annotated[int | None, Option(help="Sweeps kept from each chain.")]
SeasonalTrend = Annotated[
    str, Option(metavar="n|c|ct", help="No terms, an intercept in each season, or a trend too.")
]
OneBreak = Annotated[
    int | None, Option(metavar="0|1", help="Allow a break in the seasons' terms. Default: 1.")
]
Coverage = Annotated[float, Option(help="The probability of an interval.")]
Horizon = Annotated[
    int | None, Option(help="Steps ahead, from 1 to 240. Default: a year, and at least 4.")
]
Order = Annotated[int | None, Option(help="Fix the number of lagged values.")]
MaxOrder = Annotated[
    int | None, Option(help="Average over orders up to this. Default: a year and one.")
]
Stationary = Annotated[bool, Option("--stationary", help="Keep to stationary coefficients.")]
