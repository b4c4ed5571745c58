"""The lock by which one run holds a study's folder.

Where the file system has ``flock``, the system lets go however the process ends. Elsewhere the lock
is a file, which its holder touches every few seconds. One that nobody touches is taken over.
"""

import contextlib
import os
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import filelock

from jaxts._errors import InputError

_NAME = ".lock"
# Long enough for another process that only looks whether the folder is in use.
_WAIT_SECONDS = 0.5
_BEAT_SECONDS, _SILENT_SECONDS = 2.0, 20.0


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder, or refuse it if another run does."""
    with contextlib.ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if _has_flock(folder):
                held.enter_context(filelock.FileLock(folder / _NAME, timeout=_WAIT_SECONDS))
            else:
                held.enter_context(_kept_fresh(folder / _NAME))
        except (filelock.Timeout, FileExistsError) as error:
            if not folder.is_dir():
                raise InputError(f"cannot write in {folder}: {error}") from None
            raise InputError(
                f"another run is using {folder}. Nothing was changed; wait for it, or stop it"
            ) from None
        except (OSError, NotImplementedError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"cannot write in {folder}: {cause}") from None
        yield


def is_running(folder: Path) -> bool:
    with contextlib.suppress(OSError, NotImplementedError):
        if (beat := _last_beat(folder / _NAME)) is None:
            return False
        if not _has_flock(folder):
            return time.time() - beat < _SILENT_SECONDS
        try:
            with filelock.FileLock(folder / _NAME, timeout=0):
                pass
        except filelock.Timeout:
            return True
    return False


def _has_flock(folder: Path) -> bool:
    if sys.platform == "win32":  # Its own locks do the same.
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


@contextlib.contextmanager
def _kept_fresh(path: Path) -> Iterator[None]:
    """Hold a lock file. The hosts' clocks may differ, so another's is watched and not dated."""
    first, deadline = _last_beat(path), time.monotonic() + _SILENT_SECONDS
    while first is not None and _last_beat(path) == first:
        if time.monotonic() > deadline:
            path.unlink(missing_ok=True)
        time.sleep(_BEAT_SECONDS / 10)
    path.touch(exist_ok=False)
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(_BEAT_SECONDS):
            with contextlib.suppress(OSError):
                os.utime(path)

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
        path.unlink(missing_ok=True)


def _last_beat(path: Path) -> float | None:
    # Opening the file makes a network's file system look again.
    with contextlib.suppress(FileNotFoundError), path.open("rb") as file:
        return os.fstat(file.fileno()).st_mtime
    return None
