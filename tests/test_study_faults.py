"""Real processes are killed, starved and cut off, and the table stays the same. POSIX only."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time

import pytest

import jaxts

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")

# In chunks of 10 this takes some seconds, and otherwise a moment.
STUDY = """replications = 40000
grid = { length = 50, root = [0.8, 0.9, 1.0] }
null = { root = 1.0 }
tests = [{ name = "adf", lags = 1 }, { name = "unit-root", lags = 1, max_breaks = 0 }]"""


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    (path := tmp_path_factory.mktemp("faults") / "study.toml").write_text(STUDY)
    return path


@pytest.fixture(scope="module")
def expected(spec):
    return tables(jaxts.study(spec, out=spec.with_name("whole")).folder)


def tables(folder):
    return [(folder / name).read_bytes() for name in ("results.csv", "differences.csv")]


@pytest.fixture
def start():
    """Starts a module as a process, which ends with the test."""
    with contextlib.ExitStack() as stack:

        def start(*arguments, stderr=subprocess.PIPE):
            command = [sys.executable, *map(str, arguments)]
            process = stack.enter_context(
                subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=stderr, text=True)
            )
            stack.callback(process.kill)
            return process

        yield start


def wait_for(condition, process):
    deadline = time.monotonic() + 180
    while not condition():
        assert process.poll() is None, process.stderr and process.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(0.01)


def wait_for_a_chunk(folder, process):
    before = set(folder.glob("chunks/[!.]*.npz"))
    wait_for(lambda: set(folder.glob("chunks/[!.]*.npz")) - before, process)


def ending(process):
    err = process.communicate(timeout=180)[1]
    assert "Traceback" not in err, err
    return process.returncode, err


@pytest.mark.slow
def test_kills_interrupts_and_a_second_run(spec, expected, start, tmp_path):
    command = "-m", "jaxts", "study", spec, "--out", tmp_path, "--chunk", 1
    process = start(*command)
    wait_for((tmp_path / "study.json").exists, process)
    process.kill()
    process.wait()
    for number in (signal.SIGKILL, signal.SIGINT):
        wait_for_a_chunk(tmp_path, process := start(*command))
        with pytest.raises(jaxts.InputError, match="another run is using"):
            jaxts.study(spec, out=tmp_path)
        assert "running" in jaxts.study_status(tmp_path).summary()
        process.send_signal(number)
        status, err = ending(process)
    assert (status, "Run the same command again" in err) == (130, True)
    assert 0 < jaxts.study_status(tmp_path).to_frame()["replications"][0] < 40000
    chunk = max(tmp_path.glob("chunks/[!.]*.npz"))
    chunk.write_bytes(chunk.read_bytes()[:200])
    assert tables(jaxts.study(spec, out=tmp_path).folder) == expected


def test_a_failed_write(spec, expected, start, tmp_path):
    jaxts.study(spec, out=tmp_path, replications=100)
    limited = (
        "import resource, sys; from jaxts._cli.main import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)); sys.exit(main())"
    )
    status, err = ending(start("-c", limited, "study", spec, "--out", tmp_path))
    assert (status, "cannot write" in err, "chunks" in err) == (2, True, True), err
    assert not list(tmp_path.rglob("*.tmp"))
    assert tables(jaxts.study(spec, out=tmp_path).folder) == expected


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.mark.slow
def test_dask_with_a_killed_worker_and_a_lost_or_silent_scheduler(
    spec, expected, start, tmp_path, request
):
    def dask(*arguments):
        options = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        return start("-m", "dask", *arguments, *options, stderr=subprocess.DEVNULL)

    address = f"tcp://127.0.0.1:{(port := free_port())}"
    scheduler = dask("scheduler", "--port", port)
    workers = [
        dask(
            "worker", address, "--nthreads", n, "--no-nanny", "--local-directory", tmp_path / "dask"
        )
        for n in (1, 2)
    ]

    def study(name, *options):
        return ask(start, spec, tmp_path / name, port, *options)

    # A server that never answers takes some seconds to give up on, so that goes on meanwhile.
    request.addfinalizer((silent := socket.create_server(("127.0.0.1", 0))).close)
    unanswered = ask(start, spec, tmp_path / "silent", silent.getsockname()[1])
    wait_for_a_chunk(tmp_path / "killed", process := study("killed", "--chunk", 100))
    workers[0].kill()
    assert ending(process)[0] == 0
    assert tables(tmp_path / "killed") == expected

    wait_for_a_chunk(tmp_path / "lost", process := study("lost", "--chunk", 1))
    scheduler.kill()
    status, err = ending(process)
    assert (status, "lost the scheduler" in err) == (2, True), err
    assert tables(jaxts.study(spec, out=tmp_path / "lost").folder) == expected
    assert_unreachable(unanswered, tmp_path / "silent")


@pytest.mark.slow
def test_a_scheduler_that_is_not_there(spec, start, tmp_path):
    assert_unreachable(ask(start, spec, tmp_path / "out", free_port()), tmp_path / "out")


def ask(start, spec, folder, port, *options):
    return start(
        "-m",
        "jaxts",
        "study",
        spec,
        "--out",
        folder,
        "--scheduler",
        f"tcp://127.0.0.1:{port}",
        *options,
    )


def assert_unreachable(process, folder):
    status, err = ending(process)
    assert (status, err.count("\n"), "cannot reach" in err) == (2, 1, True), err
    assert not folder.exists()
