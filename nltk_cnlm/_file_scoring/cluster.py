"""Scores batches of lines on a Dask cluster, in order."""

import os
import threading
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

from .._models.model import OpenModel
from .._models.opening import open_file
from .._models.scores import LineTotals
from .._models.tokenizers import tokenizer_to_use
from .._text.tokenizer import Tokenizer, tokenise_block
from .._util.cluster import connect
from .._util.output import StrPath

_TASK_LINES = 5000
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


def score_on_cluster(
    model: StrPath,
    tokenizer: Tokenizer | None,
    batches: Iterable[list[str]],
    scheduler: str | None,
    workers: int | None,
) -> Iterator[LineTotals]:
    """The text travels inside the tasks, so Dask can run a lost one again, and only the model must be shared."""
    path = str(Path(model).absolute())
    identity = _identity(path)
    texts = (
        "\n".join(lines[first : first + _TASK_LINES])
        for lines in batches
        for first in range(0, len(lines), _TASK_LINES)
    )
    with connect(scheduler, workers, "scoring on a cluster") as cluster:
        yield from cluster.map(_score_task, ((path, identity, tokenizer, text) for text in texts))
