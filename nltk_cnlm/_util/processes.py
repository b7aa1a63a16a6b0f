"""A pool of worker processes, which runs pure Python on several cores.

The standard library's pools either import the user's script again, so that it would need a guard, or fork, which is
unsafe beside threads. loky does neither, but it starts more slowly, keeps two more processes that a memory budget would
have to pay for, and leaves orphans and a warning behind when the program is killed.

A worker is a fresh interpreter that reads pickled jobs from its standard input. It ends when that pipe closes, or when
it has been idle for ``_IDLE_SECONDS``.
"""

import atexit
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from . import system

Job = TypeVar("Job")
Result = TypeVar("Result")

_IDLE_SECONDS = 10
# This is a worker's program. Its arguments are the parent's sys.path.
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_idle: list["subprocess.Popen[bytes]"] = []
system.call_after_fork(_idle.clear)  # A forked child must not share its parent's workers.


def serve() -> None:
    """Runs a worker's loop: reads a pickled function and job from standard input, and writes the pickled result."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    while system.wait_for_input(sys.stdin, _IDLE_SECONDS) and sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        function, job = pickle.load(sys.stdin.buffer)
        pickle.dump(function(job), answers)
        answers.flush()


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    """Kills a worker, closes its pipes and waits for it to end."""
    with suppress(OSError), worker:
        worker.kill()


@atexit.register
def stop_idle_workers(keep: int = 0) -> None:
    """Stops all but ``keep`` of the idle workers, to free their memory."""
    with suppress(IndexError):
        while len(_idle) > keep:
            _stop(_idle.pop())


def _take_worker() -> "subprocess.Popen[bytes]":
    """Takes a live worker off the idle list, or starts a new worker if there is none."""
    with suppress(IndexError):
        while (worker := _idle.pop()).poll() is not None:
            _stop(worker)
        return worker
    # The worker gets a session of its own, so that Ctrl-C reaches only this process.
    command = [sys.executable, "-c", _START, *map(str, sys.path)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, start_new_session=True)


def _in_worker(function: Callable[[Job], Result], job: Job) -> Result:
    """Returns ``function(job)``, as computed by a worker.

    If the worker fails, the job is run again in this process, so that any exception of the job's own is raised here.
    """
    worker = None
    try:
        worker = _take_worker()
        assert worker.stdin is not None
        assert worker.stdout is not None
        pickle.dump((function, job), worker.stdin)
        worker.stdin.flush()
        result: Result = pickle.load(worker.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        if worker is not None:
            _stop(worker)
        return function(job)
    _idle.append(worker)
    return result


def map_in_processes(function: Callable[[Job], Result], jobs: Iterable[Job], processes: int) -> list[Result]:
    """Returns ``function(job)`` for each job, in order, using up to ``processes`` workers.

    The function, jobs and results must be picklable, and the function must be importable. The jobs run in this process
    if ``processes`` is under 2 or there is no interpreter to start. Workers stay for a while, for the next call.
    """
    if processes < 2 or not sys.executable or getattr(sys, "frozen", False):
        return list(map(function, jobs))
    with ThreadPoolExecutor(processes) as threads:
        return list(threads.map(lambda job: _in_worker(function, job), jobs))
