"""The entry point: every failure that a user can cause ends as one line and an exit status."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import typer

from jaxts._cli.commands import make_app
from jaxts._cli.stopping import INTERRUPTED, prompt_stop
from jaxts._errors import InputError, ReliabilityWarning
from jaxts._report.summary import printable

_REFUSED = 2


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(), prompt_stop():
        warnings.simplefilter("always", ReliabilityWarning)
        warnings.showwarning = _show_warning
        try:
            status = make_app(arguments)(arguments, prog_name="jaxts", standalone_mode=False) or 0
        except InputError as error:
            return _refuse(str(error))
        except typer.TyperException as error:
            return _refuse(error.format_message())
        except MemoryError:
            return _refuse("out of memory. Ask for fewer draws, models or cells")
    if status == INTERRUPTED:
        from jaxts._runtime.turns import has_jobs

        print("Interrupted.", file=sys.stderr, flush=True)
        if has_jobs():
            os._exit(status)
    return status


def _refuse(message: str) -> int:
    print(f"Error: {printable(message)}", file=sys.stderr)
    return _REFUSED


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"Warning: {printable(str(message))}", file=sys.stderr)
