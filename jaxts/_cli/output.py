"""What a command does with its result: print it in some form, and write it to files."""

import dataclasses
import functools
import io
import json
import sys
from collections.abc import Callable, Collection
from typing import Annotated, Any

import typer

import jaxts
from jaxts._cli.flags import Command, with_flags
from jaxts._errors import InputError
from jaxts._keywords import Spelling, keywords_of
from jaxts._method.common import COMMON

_SAVED = Spelling("OUT.jaxts")


@dataclasses.dataclass(frozen=True)
class Output:
    json: Annotated[bool, "Print one JSON object and nothing else."] = False
    csv: Annotated[bool, "Print a CSV table, with a row for each series."] = False
    latex: Annotated[bool, "Print LaTeX tables."] = False
    report: Annotated[str | None, "Also write an HTML page.", Spelling("OUT.html")] = None
    plot: Annotated[str | None, COMMON["plot"].help, COMMON["plot"].spelling] = None
    save: Annotated[str | None, "Also save the result, for jaxts show.", _SAVED] = None

    @classmethod
    def take(cls, given: dict[str, Any]) -> "Output":
        """Remove these flags from ``given``, and check them before any work is done."""
        from jaxts._report.images import check_plot
        from jaxts._report.reportable import check_report

        output = cls(**{name: given.pop(name) for name in OUTPUT if name in given})
        if output.json + output.csv + output.latex > 1:
            raise InputError("choose one of --json, --csv and --latex")
        check_report(output.report)
        check_plot(output.plot)
        return output

    def present(self, name: str, result: Any) -> None:
        """Print the result first, so that it is not lost if a file cannot be written."""
        from jaxts._report.tables import as_csv

        if self.json:
            content = result.to_dict()
            content = content if "results" in content else {"results": [content]}
            print(json.dumps({"method": name, **content}, allow_nan=False))
        elif self.csv:
            whole = jaxts.Results([result]) if hasattr(result, "_row") else result
            print_data(as_csv(whole.to_frame()))
        elif self.latex:
            print_data(result.to_latex().rstrip() + "\n")
        else:
            print(result.summary())
        if self.report:
            result.report(self.report)
        if self.save:
            result.save(self.save)
        if self.plot:
            result.save_plots(self.plot)


OUTPUT = keywords_of(Output)


def print_data(text: str) -> None:
    """Print what a program will read, which is UTF-8 whatever the system's code page."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    sys.stdout.write(text)


def shown(function: Callable[..., Any], without: Collection[str] = ("save",)) -> Command:
    """Make a command of a function that returns a result to show, or None.

    It gets the flags of `Output`, ``without`` those that are named.
    """

    @functools.wraps(function)
    def command(**given: Any) -> None:
        output = Output.take(given)
        if (result := function(**given)) is not None:
            output.present(function.__name__, result)
        if not getattr(result, "agrees", True):
            raise typer.Exit(1)

    return with_flags(command, *(one for one in OUTPUT.values() if one.name not in without))
