"""Progress on standard error, for work that takes long enough to need it."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_QUIET_SECONDS = 1.0
_LOG_SECONDS = 30.0


@contextlib.contextmanager
def track(label: str, total: int, enabled: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the work done since its last call.

    A terminal or notebook gets a bar that clears itself; a log gets a line every half minute.
    """
    if not enabled:
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    bar = Progress(console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=total)
    live = console.is_terminal or console.is_jupyter
    due = time.monotonic() + (_QUIET_SECONDS if live else _LOG_SECONDS)

    def advance(amount: int) -> None:
        nonlocal due
        bar.advance(task, amount)
        if time.monotonic() < due:
            return
        if live:
            bar.start()
        else:
            print(f"{label}: {bar.tasks[0].percentage:.0f}%", file=sys.stderr, flush=True)
            due = time.monotonic() + _LOG_SECONDS

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
