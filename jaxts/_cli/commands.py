"""The commands. Each hands its flags to the function of the same name."""

import json as json_module
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer import Argument, Option

import jaxts
from jaxts._cli import flags

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)

_CLASSICAL_TESTS = ("adf", "pp", "dfgls")


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Bayesian time-series econometrics and power studies. Start with: jaxts demo"""
    if version or context.invoked_subcommand is None:
        print(f"jaxts {jaxts.__version__}" if version else context.get_help())
        raise typer.Exit


@app.command("unit-root")
def unit_root(
    file: flags.File,
    column: flags.Column = None,
    trend: flags.Trend = "c",
    lags: flags.Lags = None,
    max_lags: Annotated[
        int | None, Option(help="Average over 0 to this many lags. Default: 4.")
    ] = None,
    max_breaks: Annotated[int | None, Option(help="The most breaks allowed. Default: 3.")] = None,
    min_regime: Annotated[
        int | None, Option(help="The fewest rows in a regime. Default: a tenth.")
    ] = None,
    prior: Annotated[
        str, Option(metavar="default|published", help="Free of units, or the thesis's.")
    ] = "default",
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
    chains: Annotated[int | None, Option(help="The sampler's chains.")] = None,
    warmup: Annotated[int | None, Option(help="Sweeps dropped from each chain.")] = None,
    draws: Annotated[int | None, Option(help="Sweeps kept from each chain.")] = None,
    log: flags.Log = False,
    logit: flags.Logit = False,
    percent: flags.Percent = False,
    seed: flags.Seed = 0,
    devices: flags.Devices = None,
    progress: flags.Progress = True,
    json: flags.Json = False,
    report: flags.Report = None,
) -> None:
    """Bayesian unit-root test with unknown lags and breaks."""
    _analyze("unit-root", jaxts.unit_root, dict(locals()))


@app.command()
def classical(
    test: Annotated[str, Argument(metavar="TEST", help=", ".join(_CLASSICAL_TESTS))],
    file: flags.File,
    column: flags.Column = None,
    trend: flags.Trend = "c",
    lags: Annotated[
        int | None, Option(help="Fix the lagged differences; for pp, the Bartlett lags.")
    ] = None,
    max_lags: Annotated[
        int | None, Option(help="Pick the lags up to this many. Default: 12 (T/100)^(1/4).")
    ] = None,
    criterion: Annotated[
        str | None, Option(metavar="aic|bic", help="What picks the lags. Default: aic.")
    ] = None,
    null_draws: Annotated[int, Option(help="Random walks behind the p-value.")] = 100_000,
    log: flags.Log = False,
    logit: flags.Logit = False,
    percent: flags.Percent = False,
    seed: flags.Seed = 0,
    devices: flags.Devices = None,
    progress: flags.Progress = True,
    json: flags.Json = False,
    report: flags.Report = None,
) -> None:
    """Classical unit-root tests, with simulated p-values."""
    given = dict(locals())
    from jaxts._options import reject_unknown

    reject_unknown([given.pop("test")], _CLASSICAL_TESTS, "test")
    if test == "pp" and (given.pop("max_lags"), given.pop("criterion")) != (None, None):
        raise jaxts.InputError(
            "pp picks no lag order, so it takes neither --max-lags nor --criterion"
        )
    _analyze(test, getattr(jaxts.classical, test), given)


@app.command()
def study(
    spec: Annotated[str, Argument(metavar="SPEC.toml", help="The study file.")],
    out: Annotated[
        str, Option(metavar="DIR", help="The folder for the results. The same study resumes there.")
    ],
    replications: Annotated[
        int | None, Option(help="Replace the file's number of replications.")
    ] = None,
    devices: flags.Devices = None,
    chunk: Annotated[int | None, Option(help="Replications between two returns to Python.")] = None,
    progress: flags.Progress = True,
) -> None:
    """Run a size and power study."""
    _keep_compilations()
    result = jaxts.study(
        spec, out=out, replications=replications, devices=devices, chunk=chunk, progress=progress
    )
    print(f"{result.summary()}\n\nWrote results.csv and report.html in {result.folder}")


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
    devices: flags.Devices = None,
) -> None:
    """Analyse the Nile series and run a small study."""
    _keep_compilations()
    jaxts.demo(out=out, devices=devices)


def _analyze(method: str, function: Callable[..., Any], given: dict[str, Any]) -> None:
    _keep_compilations()
    as_json = given.pop("json")
    found = function(given.pop("file"), **given)
    results = found if isinstance(found, jaxts.Results) else [found]
    if as_json:
        entries = [result.to_dict() for result in results]
        print(json_module.dumps({"method": method, "results": entries}, allow_nan=False))
    else:
        print(found.summary())
    if any(isinstance(result, jaxts.Failure) for result in results):
        raise typer.Exit(1)


def _keep_compilations() -> None:
    from jaxts._runtime.cache import keep_compilations

    keep_compilations()
