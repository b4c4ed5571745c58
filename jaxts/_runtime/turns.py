"""Jobs that compile side by side, and otherwise take turns.

Compiling is most of a first answer, and XLA does it on one core and outside Python. Everything else
holds one lock, so that no other code has to be safe for threads.
"""

import contextlib
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import TypeVar

_Result = TypeVar("_Result")
_THREAD_NAME = "jaxts-job"
_job = threading.local()


def in_turns(jobs: Sequence[Callable[[], _Result]], threads: int) -> Generator[_Result]:
    """Yield the jobs' results in order. If the caller stops, each ends at its next compilation."""
    turn, stopped = threading.Lock(), threading.Event()

    def run(job: Callable[[], _Result]) -> _Result:
        _job.turn, _job.stopped = turn, stopped
        with turn:
            return job()

    pool = ThreadPoolExecutor(threads, _THREAD_NAME)
    try:
        yield from pool.map(run, jobs)
    finally:
        stopped.set()
        pool.shutdown(wait=False, cancel_futures=True)


@contextlib.contextmanager
def out_of_turn() -> Iterator[None]:
    """Let the other jobs go on meanwhile, if this is one of `in_turns`."""
    if not hasattr(_job, "turn"):
        yield
        return
    _job.turn.release()
    try:
        yield
    finally:
        _job.turn.acquire()
    if _job.stopped.is_set():
        raise CancelledError


def has_jobs() -> bool:
    """Return whether any job still runs, for which Python would wait before it exits."""
    return any(one.name.startswith(_THREAD_NAME) for one in threading.enumerate())
