"""Stopping promptly on Ctrl-C, or when a batch system asks."""

import contextlib
import os
import signal
import socket
import threading
from collections.abc import Iterator
from typing import Any

INTERRUPTED = 130
_PATIENCE_SECONDS = 2.0
_SIGNALS = signal.SIGINT, signal.SIGTERM


@contextlib.contextmanager
def prompt_stop() -> Iterator[None]:
    """Turn Ctrl-C and SIGTERM into a prompt stop, even during a compilation.

    Python sees a signal only between calls, and a compilation is one long call. So a thread ends
    the process if the signal is not seen soon. Files are always whole.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    seen, (reader, writer) = threading.Event(), socket.socketpair()

    def interrupt(*_: Any) -> None:
        seen.set()
        raise KeyboardInterrupt

    def watch() -> None:
        with reader:
            while number := reader.recv(1):
                if number[0] in _SIGNALS and not seen.wait(_PATIENCE_SECONDS):
                    os.write(2, b"Interrupted. Run the same command again to go on with a study.\n")
                    os._exit(INTERRUPTED)

    writer.setblocking(False)
    threading.Thread(target=watch, daemon=True).start()
    handlers = [signal.signal(one, interrupt) for one in _SIGNALS]
    wakeup = signal.set_wakeup_fd(writer.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(wakeup)
        for one, handler in zip(_SIGNALS, handlers, strict=True):
            signal.signal(one, handler)
        writer.close()
