"""Scores batches of lines on a Dask cluster, in order."""

import logging
import os
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any

from .._models.model import OpenModel
from .._models.opening import open_file
from .._models.scores import LineTotals
from .._text.tokenizer import tokenise_block
from .._util.checks import import_extra, whole_number
from .._util.output import StrPath

_TASK_LINES = 5000
_TASKS_FOR_EACH_THREAD = 3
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


def _score_task(path: str, identity: tuple[int, bytes], lines: str) -> LineTotals:
    with _opening:
        model = _worker_model(path, identity)
    return model.totals(tokenise_block(model.tokenizer, lines + "\n"), threads=1)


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


def score_on_cluster(
    model: StrPath, batches: Iterable[list[str]], scheduler: str | None, workers: int | None
) -> Iterator[LineTotals]:
    """The text travels inside the tasks, so Dask can run a lost one again, and only the model must be shared."""
    import_extra("dask", "dask", "scoring on a cluster")
    distributed = import_extra("distributed", "dask", "scoring on a cluster")
    path = str(Path(model).absolute())
    identity = _identity(path)
    with ExitStack() as stack:
        client = _connect(stack, distributed, scheduler, workers)
        pending: deque[Any] = deque()
        try:
            for lines in batches:
                window = _TASKS_FOR_EACH_THREAD * max(1, sum(client.nthreads().values()))
                for first in range(0, len(lines), _TASK_LINES):
                    text = "\n".join(lines[first : first + _TASK_LINES])
                    pending.append(client.submit(_score_task, path, identity, text, pure=False))
                    while pending and (len(pending) > window or pending[0].done()):
                        yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise OSError(f"the cluster gave up on a task ({error}); see its logs") from None
