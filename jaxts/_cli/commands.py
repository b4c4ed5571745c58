"""The list of commands, and those that are too small for a file of their own."""

import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer import Argument, Option

import jaxts
from jaxts._analyze.options import AnalyzeOptions
from jaxts._catalog import CATALOG, declaration
from jaxts._cli import studies
from jaxts._cli.flags import Command, takes, with_flags
from jaxts._cli.methods import FILE, classical_command, method_command
from jaxts._cli.output import print_data, shown
from jaxts._data.bundled import example_text
from jaxts._data.options import Reading
from jaxts._keywords import keywords_of
from jaxts._report.summary import printable


def make_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """Return the command line. If the arguments name a command, no other method is imported."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(invoke_without_command=True)(_root)
    names = ["analyze", *(name for name in CATALOG if " " not in name), "classical", *_OTHERS]
    named = arguments and arguments[0] in names and _command(arguments[0], arguments)
    for name in arguments[:1] if named else names:
        if command := named or _command(name, arguments):
            app.command(name)(command)
    return app


def _command(name: str, arguments: Sequence[str]) -> Command | None:
    if name == "analyze":
        summary = "Run the methods that suit a file, and set their verdicts side by side."
        return method_command(name, summary, keywords_of(AnalyzeOptions))
    if name == "classical":
        return classical_command(arguments)
    if name in _OTHERS:
        return _OTHERS[name]
    method = declaration(name)
    return method_command(name, method.summary, method.keywords()) if method.fit else None


def _root(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Bayesian time-series econometrics and power studies. Start with: jaxts analyze FILE"""
    if version or context.invoked_subcommand is None:
        print(f"jaxts {jaxts.__version__}" if version else context.get_help())
        raise typer.Exit


@shown
def show(file: Annotated[str, Argument(metavar="FILE", help="What --save wrote.")]) -> Any:
    """Show a saved result."""
    return jaxts.load(file)


def read(**given: Any) -> None:
    """Print a file as the methods see it, and say how it was read."""
    from jaxts._report.tables import as_csv

    frame = jaxts.read(given.pop("file"), **given)
    for line in (f"Read {frame.attrs['read']}.", *frame.attrs["notes"]):
        print(printable(line), file=sys.stderr)
    dated = frame.set_axis(frame.index.astype(str)).reset_index(allow_duplicates=True)
    print_data(as_csv(dated))


@takes("device", "devices")
def devices(**where: Any) -> Any:
    """Show the cores or GPUs that a run would use."""
    return jaxts.devices(**where)


@takes("device", "devices", "progress")
def benchmark(
    job: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Such as power-study or vec; may be repeated. Default: all."),
    ] = None,
    **where: Any,
) -> Any:
    """Check every method's results on a GPU against the CPU's, and time both."""
    return jaxts.benchmark(job=job, **where)


def example(
    name: Annotated[
        str,
        Argument(metavar="NAME", help="nile, macrodata, danish_data, elec_equip, elnino or co2"),
    ],
) -> None:
    """Print a bundled data set as CSV."""
    print_data(example_text(name))


@takes("device", "devices")
def demo(
    out: Annotated[str, Option(metavar="DIR", help="The folder for the plots.")] = "jaxts-demo",
    **where: Any,
) -> None:
    """Analyse the Nile series and run a small study."""
    jaxts.demo(out=out, **where)


_OTHERS = {
    "show": show,
    "read": with_flags(read, *keywords_of(Reading).values(), first=[FILE]),
    "study": studies.study,
    "status": studies.status,
    "replay": studies.replay,
    "devices": shown(devices, without=("save", "plot")),
    "benchmark": shown(benchmark, without=("save", "plot")),
    "example": example,
    "demo": demo,
}
