"""Jobs overlap only where they say that they may."""

import threading
import time

import pytest

from jaxts._runtime.turns import has_jobs, in_turns, out_of_turn


def test_jobs_overlap_out_of_turn_and_nowhere_else():
    both, inside = threading.Barrier(2, timeout=60), []

    def job(number):
        with out_of_turn():
            both.wait()
        inside.append(number)
        time.sleep(0.01)
        return inside.pop(), len(inside)

    jobs = [lambda number=number: job(number) for number in range(4)]
    assert list(in_turns(jobs, 2)) == [(number, 0) for number in range(4)]


def test_an_error_reaches_the_caller_and_ends_the_other_jobs():
    started, seen, finished = threading.Event(), threading.Event(), []

    def fail():
        with out_of_turn():
            started.wait(60)
        raise ValueError("the first job")

    def wait():
        with out_of_turn():
            started.set()
            seen.wait(60)
        finished.append(True)

    with pytest.raises(ValueError, match="the first job"):
        list(in_turns([fail, wait], 2))
    seen.set()
    while has_jobs():
        time.sleep(0.01)
    assert not finished
