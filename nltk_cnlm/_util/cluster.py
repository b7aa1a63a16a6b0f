"""Starts or joins a Dask cluster, runs tasks on it, and gives their results in order."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar

from .caller import option
from .checks import import_extra, whole_number

Result = TypeVar("Result")

_TASKS_FOR_EACH_THREAD = 3  # `Cluster.map` keeps this many tasks submitted for each of the cluster's threads.
_WORKER_WAIT_SECONDS = 15  # How long a cluster may have no workers, unless DASK_CNLM__WORKER_WAIT says otherwise.
# Dask warns of a large task, but the text is meant to travel in the tasks, so that a lost one can be run again.
# A warnings filter would not do: each change of the filters makes Python show its once-only warnings again.
_NO_WARNING_OF_LARGE_TASKS = {"distributed.admin.large-graph-warning-threshold": "1 PB"}


def check_cluster(scheduler: str | None, workers: int | None) -> None:
    """Raises ValueError if the user asks both to join a cluster and to start one."""
    if scheduler is not None and workers is not None:
        raise ValueError("workers starts a cluster and scheduler joins one; give only one of them")


class Cluster:
    """A connection to a Dask cluster, as ``connect`` gives it. Every failure of the cluster is raised as OSError."""

    def __init__(self, client: Any) -> None:
        self._client, self._address = client, client.scheduler.address

    @property
    def threads(self) -> int:
        """The number of threads that the workers have now, in all, or 1 if there are no workers."""
        with self._scheduler_watched():
            return max(1, sum(self._client.nthreads().values()))

    def map(self, function: Callable[..., Result], jobs: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
        """Runs ``function(*job)`` on the cluster for each job, and yields the results in the order of the jobs.

        Only a few jobs for each thread are taken ahead of the results, so ``jobs`` may be a long stream. Dask runs the
        jobs of a lost worker again, so a job must be safe to repeat. A job's own exception is raised here.
        """
        dask, distributed = import_module("dask"), import_module("distributed")
        pending: deque[Any] = deque()
        try:
            for job in jobs:
                with self._scheduler_watched(), dask.config.set(_NO_WARNING_OF_LARGE_TASKS):
                    pending.append(self._client.submit(function, *job, pure=False))
                window = _TASKS_FOR_EACH_THREAD * self.threads
                while pending and (len(pending) > window or pending[0].done()):
                    yield self._result(pending.popleft())
            while pending:
                yield self._result(pending.popleft())
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            with self._scheduler_watched():
                raise OSError(f"the cluster gave up on a task ({error}); see its logs") from None

    @contextmanager
    def _scheduler_watched(self) -> Iterator[None]:
        """Turns the many ways in which Dask reports a lost scheduler, within a ``with`` block, into one OSError."""
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(
                error, import_module("distributed.comm").CommClosedError
            ):
                raise
            raise OSError(
                f"the Dask scheduler at {self._address} has stopped, or cannot be reached; start it, and run this again"
            ) from None

    def _result(self, future: Any) -> Any:
        """Waits for a task and returns its result.

        Raises OSError once the cluster has been without workers for too long, where Dask would wait for ever.
        """
        dask, distributed = import_module("dask"), import_module("distributed")
        patience = dask.utils.parse_timedelta(dask.config.get("cnlm.worker-wait", _WORKER_WAIT_SECONDS))
        last_seen = time.monotonic()
        while True:
            with self._scheduler_watched(), suppress(distributed.TimeoutError):
                return future.result(timeout=1)
            if future.status == "error":  # The TimeoutError came from inside the task, not from the wait.
                raise future.exception()
            with self._scheduler_watched():
                has_workers = bool(self._client.nthreads())
            if has_workers:
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > patience:
                raise OSError(
                    f"the cluster at {self._address} has had no workers for {patience:g} s; "
                    "start some with `dask worker`, or wait longer with DASK_CNLM__WORKER_WAIT=600"
                )


def _require_package(client: Any, scheduler: str) -> None:
    """Raises ImportError unless every worker has nltk-cnlm, and the scheduler too, since it unpickles the tasks."""
    package = __name__.partition(".")[0]
    found = {"the scheduler": client.run_on_scheduler(find_spec, package)}
    found |= {f"worker {address}": spec for address, spec in client.run(find_spec, package).items()}
    for place, spec in found.items():
        if spec is None:
            raise ImportError(
                f"{place} of the cluster at {scheduler} lacks nltk-cnlm; install it for the scheduler and every worker"
            )


def _is_not_said_already(record: logging.LogRecord) -> bool:
    """Returns False for Dask's log records of a lost scheduler, since ``Cluster`` raises its own error for that."""
    of_lost_link = (import_module("asyncio").CancelledError, import_module("distributed.comm").CommClosedError)
    is_of_lost_link = record.exc_info and isinstance(record.exc_info[1], of_lost_link)
    return not (is_of_lost_link or str(record.msg).startswith("Failed to reconnect"))


@contextmanager
def connect(scheduler: str | None, workers: int | None, purpose: str) -> Iterator[Cluster]:
    """Gives a ``Cluster`` for the length of a ``with`` block.

    It joins the cluster at the address ``scheduler``, if there is one. Otherwise it starts ``workers`` local processes
    of one thread each, which listen only on loopback and stop with the block. ``purpose`` names the work in the
    ImportError that is raised if Dask is missing.
    """
    import_extra("dask", "dask", purpose)
    distributed = import_extra("distributed", "dask", purpose)
    with ExitStack() as stack:
        for handler in logging.getLogger("distributed").handlers:
            handler.addFilter(_is_not_said_already)
            stack.callback(handler.removeFilter, _is_not_said_already)
        if scheduler is not None:
            try:
                client = stack.enter_context(distributed.Client(scheduler, set_as_default=False))
            except OSError as error:
                raise OSError(
                    f"cannot reach a Dask scheduler at {scheduler} ({error}); check {option('scheduler')}"
                ) from None
            _require_package(client, scheduler)
        else:
            cluster = distributed.LocalCluster(
                n_workers=whole_number("workers", workers, 1),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",  # Older versions of Dask would listen on every interface.
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,  # No limit: a mapped file would count against each worker, though they share it.
                silence_logs=logging.CRITICAL,
            )
            client = stack.enter_context(distributed.Client(stack.enter_context(cluster), set_as_default=False))
        yield Cluster(client)
