"""Scores batches of lines on a Dask cluster, in order."""

import logging
import os
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import lru_cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from .._models.model import OpenModel
from .._models.opening import open_file
from .._models.scores import LineTotals
from .._models.tokenizers import tokenizer_to_use
from .._text.tokenizer import Tokenizer, tokenise_block
from .._util.checks import import_extra, whole_number
from .._util.output import StrPath

_TASK_LINES = 5000
_TASKS_FOR_EACH_THREAD = 3
_WORKER_WAIT_SECONDS = 15
_opening = threading.Lock()


def _identity(path: str) -> tuple[int, bytes]:
    """The size and the header, which in our files holds a checksum of the rest."""
    with Path(path).open("rb") as file:
        return os.fstat(file.fileno()).st_size, file.read(64)


@lru_cache(maxsize=2)
def _worker_model(path: str, identity: tuple[int, bytes]) -> OpenModel:
    if not Path(path).exists() or _identity(path) != identity:
        raise OSError(f"a worker does not have the model {path}; put the same file at that path on every worker")
    return open_file(path)


def _score_task(path: str, identity: tuple[int, bytes], tokenizer: Tokenizer | None, lines: str) -> LineTotals:
    with _opening:
        model = _worker_model(path, identity)
    return model.totals(tokenise_block(tokenizer_to_use(model, tokenizer), lines + "\n"), threads=1)


def _connect(stack: ExitStack, distributed: Any, scheduler: str | None, workers: int | None) -> Any:
    if scheduler is not None:
        try:
            return stack.enter_context(distributed.Client(scheduler, set_as_default=False))
        except OSError as error:
            raise OSError(f"cannot reach a Dask scheduler at {scheduler} ({error}); check --scheduler") from None
    cluster = distributed.LocalCluster(
        n_workers=whole_number("workers", workers, 1),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,  # The mapped model would count against each worker, though they share it.
        silence_logs=logging.CRITICAL,
    )
    return stack.enter_context(distributed.Client(stack.enter_context(cluster), set_as_default=False))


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


def _result(client: Any, future: Any) -> LineTotals:
    """Dask would wait for ever on a cluster that has no workers."""
    dask, distributed = import_module("dask"), import_module("distributed")
    patience = dask.utils.parse_timedelta(dask.config.get("cnlm.worker-wait", _WORKER_WAIT_SECONDS))
    last_seen = time.monotonic()
    while True:
        with suppress(distributed.TimeoutError):
            totals: LineTotals = future.result(timeout=1)
            return totals
        if future.status == "error":  # The task itself timed out.
            raise future.exception()
        if client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > patience:
            raise OSError(
                f"the cluster at {client.scheduler.address} has had no workers for {patience:g} s; "
                "start some with `dask worker`, or wait longer with DASK_CNLM__WORKER_WAIT=600"
            )


def score_on_cluster(
    model: StrPath,
    tokenizer: Tokenizer | None,
    batches: Iterable[list[str]],
    scheduler: str | None,
    workers: int | None,
) -> Iterator[LineTotals]:
    """The text travels inside the tasks, so Dask can run a lost one again, and only the model must be shared."""
    import_extra("dask", "dask", "scoring on a cluster")
    distributed = import_extra("distributed", "dask", "scoring on a cluster")
    path = str(Path(model).absolute())
    identity = _identity(path)
    with ExitStack() as stack:
        client = _connect(stack, distributed, scheduler, workers)
        if scheduler is not None:
            _require_package(client, scheduler)
        pending: deque[Any] = deque()
        try:
            for lines in batches:
                window = _TASKS_FOR_EACH_THREAD * max(1, sum(client.nthreads().values()))
                for first in range(0, len(lines), _TASK_LINES):
                    text = "\n".join(lines[first : first + _TASK_LINES])
                    pending.append(client.submit(_score_task, path, identity, tokenizer, text, pure=False))
                    while pending and (len(pending) > window or pending[0].done()):
                        yield _result(client, pending.popleft())
            while pending:
                yield _result(client, pending.popleft())
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise OSError(f"the cluster gave up on a task ({error}); see its logs") from None
