"""What every method's command shares: its flags, and what it does with its result."""

import inspect
import json
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer import Argument, Option

import jaxts
from jaxts._cli import flags

Call = tuple[str, Callable[..., Any], dict[str, Any]]
"""The method's name, its function, and that function's own keywords."""


def _first(
    file: Annotated[
        str,
        Argument(metavar="FILE", help="A CSV, TSV, Excel or Stata file, or - for standard input."),
    ],
) -> None: ...


def _reading(
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A column to use; may be repeated. Default: all numeric ones."),
    ] = None,
    span: Annotated[
        str | None, Option(metavar="FROM..TO", help="The dates to keep; either may be empty.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="DATE", help="Date the rows from here on, as in 1955Q1.")
    ] = None,
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="A workbook's sheet, or its number.")
    ] = None,
    separator: Annotated[
        str | None, Option(metavar="MARK", help="One character, tab or space.")
    ] = None,
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1250.")] = None,
    date_column: Annotated[
        str | None, Option(metavar="NAME", help="The column of dates, or none.")
    ] = None,
    date_order: Annotated[
        str | None, Option(metavar="dmy|mdy|ymd", help="For dates such as 01/02/1979.")
    ] = None,
    series_column: Annotated[
        str | None, Option(metavar="NAME", help="The column that names stacked series.")
    ] = None,
) -> None: ...


def _running(
    log: Annotated[bool, Option("--log", help="Analyse the logarithm.")] = False,
    logit: Annotated[
        bool, Option("--logit", help="Analyse the log odds of a rate between 0 and 1.")
    ] = False,
    percent: Annotated[
        bool, Option("--percent", help="With --logit: the rate runs from 0 to 100.")
    ] = False,
    seed: Annotated[int, Option(help="The same seed gives the same result.")] = 0,
    device: flags.Device = "auto",
    devices: flags.Devices = None,
    progress: flags.Progress = True,
    save: Annotated[
        str | None, Option(metavar="OUT.jaxts", help="Also save the result, for jaxts show.")
    ] = None,
) -> None: ...


def _showing(
    json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False,
    csv: Annotated[
        bool, Option("--csv", help="Print a CSV table, with a row for each series.")
    ] = False,
    latex: Annotated[bool, Option("--latex", help="Print LaTeX tables.")] = False,
    report: Annotated[
        str | None, Option(metavar="OUT.html", help="Also write an HTML page.")
    ] = None,
) -> None: ...


def _with_flags(
    command: Callable[..., None], own: Callable[..., Any], *groups: Callable[..., Any]
) -> Callable[..., None]:
    """Typer reads a command's flags from its signature. Arguments come first."""
    parameters = [
        one for group in (own, *groups) for one in inspect.signature(group).parameters.values()
    ]
    named = [one.replace(kind=one.KEYWORD_ONLY) for one in parameters]
    command.__signature__ = inspect.Signature(named)  # type: ignore[attr-defined]
    command.__annotations__ = {one.name: one.annotation for one in named}
    command.__name__, command.__doc__ = own.__name__, own.__doc__
    return command


def _take(given: dict[str, Any], group: Callable[..., Any]) -> dict[str, Any]:
    return {name: given.pop(name) for name in inspect.signature(group).parameters}


def method(own: Callable[..., Call | None]) -> Callable[..., None]:
    """The command for the function of the same name, from a stub with its own flags.

    A stub that has to change the name or the flags returns a `Call`.
    """

    def command(**given: Any) -> None:
        showing, save, options = (
            _checked(_take(given, _showing)),
            given.pop("save"),
            _take(given, own),
        )
        name, function, options = own(**options) or (
            own.__name__.replace("_", "-"),
            getattr(jaxts, own.__name__),
            options,
        )
        found = function(given.pop("file"), **options, **given)
        _present(name, found, **showing, save=save)
        results = found if isinstance(found, jaxts.Results) else getattr(found, "failures", [])
        if any(isinstance(result, jaxts.Failure) for result in results):
            raise typer.Exit(1)

    return _with_flags(command, own, _first, _reading, _running, _showing)


def showing(own: Callable[..., Any]) -> Callable[..., None]:
    """The command for a function that returns a result to show, or None."""

    def command(**given: Any) -> None:
        showing = _checked(_take(given, _showing))
        if (found := own(**given)) is not None:
            _present(own.__name__, found, **showing)
        if not getattr(found, "agrees", True):
            raise typer.Exit(1)

    return _with_flags(command, own, _showing)


def _read(**given: Any) -> None:
    from jaxts._report.summary import printable
    from jaxts._report.tables import as_csv

    frame = jaxts.read(given.pop("file"), **given)
    for line in (f"Read {frame.attrs['read']}.", *frame.attrs["notes"]):
        print(printable(line), file=sys.stderr)
    sys.stdout.write(
        as_csv(frame.set_axis(frame.index.astype(str)).reset_index(allow_duplicates=True))
    )


def read_command() -> Callable[..., None]:
    def read() -> None:
        """Print a file as the methods see it, and say how it was read."""

    return _with_flags(_read, read, _first, _reading)


def _checked(showing: dict[str, Any]) -> dict[str, Any]:
    from jaxts._report.presentable import check_report

    if showing["json"] + showing["csv"] + showing["latex"] > 1:
        raise jaxts.InputError("choose one of --json, --csv and --latex")
    check_report(showing["report"])
    return showing


def _present(
    name: str, found: Any, report: str | None, save: str | None = None, **form: bool
) -> None:
    """The result is printed first, so that it is not lost if a file cannot be written."""
    from jaxts._report.tables import as_csv

    if form["json"]:
        content = found.to_dict()
        print(
            json.dumps(
                {"method": name, **(content if "results" in content else {"results": [content]})},
                allow_nan=False,
            )
        )
    elif form["csv"]:
        sys.stdout.write(
            as_csv((jaxts.Results([found]) if hasattr(found, "_row") else found).to_frame())
        )
    else:
        print(found.to_latex().rstrip() if form["latex"] else found.summary())
    if report:
        found.report(report)
    if save:
        found.save(save)
