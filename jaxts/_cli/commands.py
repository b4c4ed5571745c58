"""The commands. Each hands its flags to the function of the same name."""

import inspect
import sys
from typing import Annotated, Any

import typer
from typer import Argument, Option

import jaxts
from jaxts._cli import cointegration, flags, machine, periodic, studies
from jaxts._cli.running import Call, method, read_command, showing

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)

_CLASSICAL_TESTS = (
    "adf",
    "pp",
    "dfgls",
    "kpss",
    "zivot-andrews",
    "bai-perron",
    "hegy",
    "boswijk-franses",
    "johansen",
    "vahid-engle",
)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Bayesian time-series econometrics and power studies. Start with: jaxts analyze FILE"""
    if version or context.invoked_subcommand is None:
        print(f"jaxts {jaxts.__version__}" if version else context.get_help())
        raise typer.Exit


@app.command()
@method
def analyze(
    trend: Annotated[
        str | None, Option(metavar="c|ct", help="A level, or a linear trend. Default: by series.")
    ] = None,
) -> None:
    """Run the methods that fit a file, and set their verdicts side by side."""


@app.command()
@method
def unit_root(
    trend: flags.Trend = "c",
    lags: flags.Lags = None,
    max_lags: Annotated[
        int | None, Option(help="Average over 0 to this many lags. Default: 4.")
    ] = None,
    max_breaks: Annotated[int | None, Option(help="The most breaks allowed. Default: 3.")] = None,
    min_regime: Annotated[
        int | None, Option(help="The fewest rows in a regime. Default: a tenth.")
    ] = None,
    prior: flags.Prior = "default",
    root_prior: Annotated[
        str | None, Option(metavar="flat|normal|jeffreys", help="The prior on a root below one.")
    ] = None,
    root_lower: Annotated[float | None, Option(help="The lower end of the root's range.")] = None,
    root_sd: Annotated[
        float | None, Option(help="The sd of the normal root prior, which centres on one.")
    ] = None,
    calibrate: Annotated[
        int | None, Option(metavar="N", help="Give a p-value from N series of the fitted null.")
    ] = None,
    method: Annotated[
        str, Option(metavar="auto|exact|sampler", help="Enumerate the models, or sample them.")
    ] = "auto",
    chains: flags.Chains = None,
    warmup: flags.Warmup = None,
    draws: flags.Draws = None,
) -> None:
    """Bayesian unit-root test with unknown lags and breaks."""


@app.command()
@method
def fbst_unit_root(
    trend: flags.Trend = "c",
    lags: flags.FixedLags = 1,
    seasonal: flags.Seasonal = False,
    period: flags.Period = None,
    regressors: flags.Regressors = None,
    level: flags.Level = 0.05,
    cutoff: flags.Cutoff = "simulated",
    null_draws: flags.NullDraws = 100_000,
    method: flags.Route = "exact",
    chains: flags.Chains = 32,
    warmup: flags.Warmup = 250,
    draws: flags.Draws = 2000,
) -> Call:
    """The e-value of a unit root: its support, so small values speak against it."""
    return "fbst-unit-root", jaxts.fbst_unit_root, {**locals(), "cutoff": _number_or_name(cutoff)}


@app.command()
@method
def fbst_rank(
    trend: flags.SystemTrend = "c",
    lags: flags.FixedLags = 1,
    seasonal: flags.Seasonal = False,
    period: flags.Period = None,
    regressors: flags.Regressors = None,
    level: flags.Level = 0.05,
    cutoff: flags.Cutoff = "simulated",
    null_draws: flags.NullDraws = 100_000,
    method: flags.Route = "exact",
    chains: flags.Chains = 32,
    warmup: flags.Warmup = 250,
    draws: flags.Draws = 2000,
) -> Call:
    """The e-value of each cointegration rank, and the rank that they pick."""
    return "fbst-rank", jaxts.fbst_rank, {**locals(), "cutoff": _number_or_name(cutoff)}


@app.command()
@method
def seasonal_unit_root(
    trend: Annotated[
        str, Option(metavar="c|ct", help="Seasonal means alone, or with a linear trend.")
    ] = "ct",
    period: flags.Period = None,
    lags: flags.Lags = None,
    max_lags: Annotated[
        int | None, Option(help="Average over 0 to this many lags. Default: a year.")
    ] = None,
    max_breaks: Annotated[
        int | None, Option(metavar="0|1", help="Allow a shift in the seasonal means. Default: 1.")
    ] = None,
    prior: flags.Prior = "default",
    evidence: Annotated[
        str, Option(metavar="bridge|chib", help="Bridge sampling, or Chib and Jeliazkov's method.")
    ] = "bridge",
    chains: flags.Chains = None,
    warmup: flags.Warmup = None,
    draws: flags.Draws = None,
) -> None:
    """Bayesian test of seasonal unit roots, with a shift in the seasonal means."""


app.command()(method(periodic.periodic_unit_root))
app.command()(method(periodic.forecast))
app.command()(method(periodic.compare_forecasts))
app.command()(method(cointegration.vec))
app.command()(method(cointegration.common_cycles))
app.command()(method(cointegration.seasonal_cointegration))


@app.command()
@method
def classical(
    test: Annotated[str, Argument(metavar="TEST", help=", ".join(_CLASSICAL_TESTS))],
    trend: Annotated[
        str,
        Option(
            metavar="n|c|ct",
            help="Systems also take rc and rt. For Zivot-Andrews, what breaks: c, t or ct.",
        ),
    ] = "c",
    lags: Annotated[
        int | None,
        Option(
            help="Lagged differences; Bartlett lags in pp and kpss; lagged values in bai-perron."
        ),
    ] = None,
    max_lags: Annotated[
        int | None, Option(help="Pick the lags up to this many. Default: 12 (T/100)^(1/4).")
    ] = None,
    criterion: Annotated[
        str | None, Option(metavar="aic|bic", help="What picks the lags. Default: aic.")
    ] = None,
    trim: Annotated[
        float | None,
        Option(help="Zivot-Andrews: the share of dates ruled out at each end. Default: 0.15."),
    ] = None,
    max_breaks: Annotated[
        int | None, Option(help="Bai-Perron: the most breaks. Default: 5.")
    ] = None,
    min_regime: Annotated[
        int | None, Option(help="Bai-Perron: the fewest rows in a regime. Default: 15%.")
    ] = None,
    seasonal: flags.Seasonal = False,
    period: flags.Period = None,
    regressors: flags.Regressors = None,
    level: Annotated[
        float | None, Option(help="Systems: the level that picks a number. Default: 0.05.")
    ] = None,
    rank_by: Annotated[
        str | None,
        Option(metavar="trace|max_eigenvalue", help="Johansen: the statistic that picks it."),
    ] = None,
    by_season: Annotated[
        bool, Option("--by-season", help="Johansen: test the yearly system of a series' seasons.")
    ] = False,
    rank: Annotated[
        int | None, Option(help="Vahid-Engle: the cointegration rank. Default: Johansen's.")
    ] = None,
    form: Annotated[
        str | None, Option(metavar="weak|strong", help="Vahid-Engle. Default: strong.")
    ] = None,
    null_draws: flags.NullDraws = 100_000,
) -> Call:
    """Classical tests, with simulated p-values."""
    given = {
        name: value for name, value in locals().items() if value is not None and value is not False
    }
    from jaxts._options import reject_unknown

    reject_unknown([given.pop("test")], _CLASSICAL_TESTS, "test")
    function = getattr(jaxts.classical, test.replace("-", "_"))
    for name in given:
        if name not in inspect.signature(function).parameters:
            raise jaxts.InputError(f"{test} takes no --{name.replace('_', '-')}")
    return test, function, given


@app.command()
@showing
def show(file: Annotated[str, Argument(metavar="FILE", help="What --save wrote.")]) -> Any:
    """Show a saved result."""
    return jaxts.load(file)


app.command()(read_command())
app.command()(showing(studies.study))
app.command()(showing(studies.status))
app.command()(studies.replay)
app.command()(showing(machine.devices))
app.command()(showing(machine.benchmark))


@app.command()
def example(
    name: Annotated[
        str,
        Argument(metavar="NAME", help="nile, macrodata, danish_data, elec_equip, elnino or co2"),
    ],
) -> None:
    """Print a bundled data set as CSV."""
    from jaxts._data.bundled import example_text

    sys.stdout.write(example_text(name))


@app.command()
def demo(
    out: Annotated[
        str, Option(metavar="DIR", help="The folder for plots and reports.")
    ] = "jaxts-demo",
    device: flags.Device = "auto",
    devices: flags.Devices = None,
) -> None:
    """Analyse the Nile series and run a small study."""
    jaxts.demo(out=out, device=device, devices=devices)


def _number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
