"""The entry point: every failure that a user can cause ends as one line and an exit status."""

import gc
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
    if arguments is None:
        arguments = sys.argv[1:]
        _tune_process()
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


def _tune_process() -> None:
    """Make the settings that are ours to make only when the process is the command's own."""
    # Importing and tracing make millions of lasting objects, which Python would scan many times.
    gc.set_threshold(200_000)
    # The devices fill the cores, where idle BLAS threads would spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _refuse(message: str) -> int:
    print(f"Error: {printable(message)}", file=sys.stderr)
    return _REFUSED


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"Warning: {printable(str(message))}", file=sys.stderr)
