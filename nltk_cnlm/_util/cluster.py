"""Starts or joins a Dask cluster, and runs tasks on it in order."""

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

_TASKS_FOR_EACH_THREAD = 3
_WORKER_WAIT_SECONDS = 15
# Dask warns of a large task, but the text is meant to travel in the tasks, so that a lost one can be run again.
# A warnings filter would not do: each change of the filters makes Python show its once-only warnings again.
_NO_WARNING_OF_LARGE_TASKS = {"distributed.admin.large-graph-warning-threshold": "1 PB"}


def check_cluster(scheduler: str | None, workers: int | None) -> None:
    if scheduler is not None and workers is not None:
        raise ValueError("workers starts a cluster and scheduler joins one; give only one of them")


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client, self._address = client, client.scheduler.address

    @property
    def threads(self) -> int:
        with self._scheduler_watched():
            return max(1, sum(self._client.nthreads().values()))

    def map(self, function: Callable[..., Result], jobs: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
        """Only a few jobs are taken ahead. Dask runs those of a lost worker again."""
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
        """Gives one error for a scheduler that has gone, which Dask reports in many ways."""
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
        """Dask would wait for ever on a cluster that has no workers."""
        dask, distributed = import_module("dask"), import_module("distributed")
        patience = dask.utils.parse_timedelta(dask.config.get("cnlm.worker-wait", _WORKER_WAIT_SECONDS))
        last_seen = time.monotonic()
        while True:
            with self._scheduler_watched(), suppress(distributed.TimeoutError):
                return future.result(timeout=1)
            if future.status == "error":  # The task itself timed out.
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
    """The scheduler needs it too, since it unpickles the tasks."""
    package = __name__.partition(".")[0]
    found = {"the scheduler": client.run_on_scheduler(find_spec, package)}
    found |= {f"worker {address}": spec for address, spec in client.run(find_spec, package).items()}
    for place, spec in found.items():
        if spec is None:
            raise ImportError(
                f"{place} of the cluster at {scheduler} lacks nltk-cnlm; install it for the scheduler and every worker"
            )


def _is_not_said_already(record: logging.LogRecord) -> bool:
    """Filters out Dask's own report of a lost scheduler, which comes as an error of ours."""
    of_lost_link = (import_module("asyncio").CancelledError, import_module("distributed.comm").CommClosedError)
    is_of_lost_link = record.exc_info and isinstance(record.exc_info[1], of_lost_link)
    return not (is_of_lost_link or str(record.msg).startswith("Failed to reconnect"))


@contextmanager
def connect(scheduler: str | None, workers: int | None, purpose: str) -> Iterator[Cluster]:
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
                memory_limit=0,  # A mapped file would count against each worker, though they share it.
                silence_logs=logging.CRITICAL,
            )
            client = stack.enter_context(distributed.Client(stack.enter_context(cluster), set_as_default=False))
        yield Cluster(client)
