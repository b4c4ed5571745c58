"""Running replications on the workers of a Dask scheduler.

A task carries all that it needs and returns its counts, so workers share no disk, and one that dies
loses only its tasks, which the scheduler gives to others.
"""

import contextlib
import functools
import logging
import pickle
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from typing import Any

import jax

from jaxts._errors import InputError
from jaxts._method.custom import CustomRule
from jaxts._options import Device
from jaxts._runtime.devices import usable_devices
from jaxts._runtime.runner import Runner
from jaxts._runtime.versions import library_versions
from jaxts._study.counts import Counts
from jaxts._study.local import Local
from jaxts._study.processes import CustomProcess
from jaxts._study.step import Plan

_CONNECT_SECONDS, _SILENT_SECONDS, _POLL_SECONDS = 10, 60, 2.0
_TASK_SECONDS, _TASK_GROWTH, _TASKS_A_WORKER = 1.0, 16, 3
# Dask gives up on a task that four workers were lost on. It is sent so many times in all.
_ATTEMPTS = 5
_ONE_AT_A_TIME = threading.Lock()


class Cluster:
    def __init__(
        self, client: Any, address: str, device: Device, chunk: int | None, progress: bool
    ) -> None:
        self._client, self._address, self._chunk, self._progress = client, address, chunk, progress
        self._workers, self._asked = 0, -_POLL_SECONDS
        self._sent: dict[Any, tuple[Callable[[], Any], int]] = {}
        self._needs = tuple(library_versions().items()), device
        self.scale: int = next(self._finished({self._submit(_scale)}))

    def run(self, plan: Plan, shared: Any, spans: Sequence[range]) -> Generator[Counts, None, None]:
        import cloudpickle

        try:
            job = cloudpickle.dumps((plan, jax.device_get(shared)))
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"the study's functions cannot be sent to the workers: {error}"
            ) from None
        # A function's bytecode means something else to another version of Python.
        is_own = isinstance(plan.process, CustomProcess) or b"cloudpickle" in job
        is_own = is_own or any(isinstance(rule, CustomRule) for rule in plan.rules)
        python = _python_version() if is_own else None
        block, left, running = plan.replications, list(spans)[::-1], set[Any]()
        size = self._chunk or block
        while left or running:
            while left and len(running) < _TASKS_A_WORKER * max(self._workers, 1):
                span = left.pop()
                # The last tasks are short, so that the workers finish together.
                share = max(len(span) // (2 * max(self._workers, 1)), size // 8, block)
                length = self._chunk or min(size, share) // block * block - span.start % block
                if rest := span[length:]:
                    left.append(rest)
                running.add(self._submit(_work, python, job, span[:length]))
            for packed, seconds in self._finished(running):
                counts = Counts.unpack(packed)
                size = max(round(counts.done * min(_TASK_SECONDS / seconds, _TASK_GROWTH)), block)
                yield counts

    def _submit(self, task: Callable[..., Any], *arguments: Any) -> Any:
        return self._send(functools.partial(_on_worker, task, self._needs, *arguments), 1)

    def _send(self, task: Callable[[], Any], attempt: int) -> Any:
        with self._failures():
            future = self._client.submit(task, pure=False)
        self._sent[future] = task, attempt
        return future

    def _finished(self, running: set[Any]) -> Iterator[Any]:
        """Wait for at least one result, and take the tasks that are done out of the set."""
        import distributed

        has_result = False
        while not has_result:
            self._count_workers()
            done = set[Any]()
            with self._failures(), self._client.as_current(), contextlib.suppress(TimeoutError):
                done = distributed.wait(running, _POLL_SECONDS, "FIRST_COMPLETED").done
            running -= done
            for future in done:
                task, attempt = self._sent.pop(future)
                with self._failures():
                    try:
                        result = future.result()
                    except distributed.KilledWorker:
                        if attempt == _ATTEMPTS:
                            raise
                        running.add(self._send(task, attempt + 1))
                        continue
                has_result = True
                yield result

    def _count_workers(self) -> None:
        """Update the number of workers, which also detects a scheduler that has fallen silent."""
        if time.monotonic() > self._asked + _POLL_SECONDS:
            with self._failures():
                count = len(self._client.nthreads(callback_timeout=_SILENT_SECONDS))
            if self._progress and not count and (self._workers or self._asked < 0):
                print(f"Waiting for workers to join {self._address}.", file=sys.stderr, flush=True)
            self._workers, self._asked = count, time.monotonic()

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                cause = f"lost the scheduler at {self._address}"
            else:
                said = str(error).partition("\n")[0]
                cause = (
                    f"the cluster could not run the study ({type(error).__name__}: {said}). The "
                    "scheduler and its workers need this jaxts, and enough memory"
                )
            raise InputError(
                f"{cause}. A study with a folder goes on from there when it is run again"
            ) from error


@contextlib.contextmanager
def connect(address: str, device: Device, chunk: int | None, progress: bool) -> Iterator[Cluster]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            'a scheduler needs Dask. In the clone, run: pip install ".[dask]"'
        ) from None
    with _quiet():
        try:
            options = {"timeout": _CONNECT_SECONDS, "set_as_default": False}
            call = functools.partial(distributed.Client, address, **options)
            client = _within(_CONNECT_SECONDS + 1, call)
        except Exception as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address!r} ({str(error) or 'no answer'}). "
                "Check that it runs there, with an address such as tcp://127.0.0.1:8786"
            ) from None
        try:
            yield Cluster(client, address, device, chunk, progress)
        finally:
            with contextlib.suppress(Exception):
                client.close(timeout=2)


def _within(seconds: float, work: Callable[[], Any]) -> Any:
    """Return the result of ``work``, or raise `TimeoutError` after so many seconds.

    Dask's own time limit does not cover a server that accepts a call and then says nothing.
    """
    outcome: Future = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    return outcome.result(seconds)


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Silence Dask's logs, which hold tracebacks for what the refusals above say in a line."""
    logger = logging.getLogger("distributed.client")
    loggers = [(one, one.level) for one in (logger, logger.parent) if one]
    for one, _ in loggers:
        one.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for one, level in loggers:
            one.setLevel(level)


def _on_worker(task: Callable[..., Any], *arguments: Any) -> Any:
    """Run a task, and word its failure there, where it cannot be mistaken for the network's."""
    try:
        return task(*arguments)
    except InputError:
        raise
    except Exception as error:
        said = str(error).partition("\n")[0]
        raise InputError(
            f"the study failed on a worker ({type(error).__name__}: {said}). Each worker needs the "
            "files and the modules that your own functions use"
        ) from None


def _python_version() -> str:
    return "{}.{}".format(*sys.version_info)


def _scale(needs: tuple) -> int:
    return _runner(*needs).scale


def _work(
    needs: tuple, python: str | None, job: bytes, span: range
) -> tuple[dict[str, Any], float]:
    """Count a span of replications on a worker. A task takes all devices, so threads take turns."""
    if python not in (None, _python_version()):
        raise InputError(
            f"a worker has Python {_python_version()}, and this run has {python}. Your own "
            "functions need the same on both"
        )
    runner = _runner(*needs)
    with _ONE_AT_A_TIME, runner.scope():
        started, local = time.perf_counter(), Local(runner, len(span))
        plan, shared = _unpickled(job)
        counts = functools.reduce(Counts.__add__, local.run(plan, shared, [span]))
        return counts.pack(), time.perf_counter() - started


@functools.cache
def _runner(versions: tuple[tuple[str, str], ...], device: Device) -> Runner:
    """Return a worker's runner, with a core for each of its threads or else the GPUs it sees."""
    import distributed

    own = library_versions()
    for name, version in versions:
        if name != "numpy" and own[name] != version:
            raise InputError(
                f"a worker has {name} {own[name]}, and this run has {version}. "
                "Install the same on both"
            )
    devices = usable_devices(device=device)
    on_cpu = devices[0].platform == "cpu"
    threads = distributed.get_worker().state.nthreads if on_cpu else len(devices)
    return Runner.on(min(threads, len(devices)), False, device)


# A user's function must stay the same object, or it would compile again.
_unpickled = functools.lru_cache(maxsize=8)(pickle.loads)
