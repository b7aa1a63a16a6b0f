"""Scores batches of lines on a Dask cluster, in order."""

import os
import threading
import zlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from .._adapting.tokenizers import tokenizer_to_use
from .._core import MAGIC
from .._models.model import OpenModel
from .._models.opening import open_file
from .._models.scores import LineTotals
from .._text.tokenizer import Tokenizer, tokenise_block
from .._util.cluster import connect
from .._util.output import StrPath, descriptor_named

_TASK_LINES = 5000  # A Dask task scores at most this many lines.
_HEADER_BYTES = 64  # The header of one of our files has this size.
_CHUNK_BYTES = 1 << 20
_opening = threading.Lock()  # This keeps a worker's threads from each opening the model.


class _ModelFile(NamedTuple):
    """Tells a worker which model to use."""

    path: str
    checksum: int
    run: bytes  # Random bytes, which make a worker open the file again for each run, in case it has changed.


def _checksum(path: str) -> int:
    """Returns a checksum that identifies a model file.

    The header of our own files holds a checksum of the rest, so only other files are read whole.
    """
    with Path(path).open("rb") as file:
        checksum = zlib.crc32(head := file.read(_HEADER_BYTES))
        while not head.startswith(MAGIC) and (chunk := file.read(_CHUNK_BYTES)):
            checksum = zlib.crc32(chunk, checksum)
    return checksum


@lru_cache(maxsize=2)
def _worker_model(file: _ModelFile) -> OpenModel:
    """Opens the model on a worker, once for each run. Raises OSError if the worker's file is missing or differs."""
    model = open_file(file.path) if Path(file.path).is_file() else None
    if model is None or _checksum(file.path) != file.checksum:
        raise OSError(f"a worker does not have the model {file.path}; put the same file at that path on every worker")
    return model


def _score_task(file: _ModelFile, tokenizer: Tokenizer | None, lines: str) -> LineTotals:
    """Tokenises and scores, on a worker, lines of raw text that are joined by line feeds."""
    with _opening:
        model = _worker_model(file)
    return model.totals(tokenise_block(tokenizer_to_use(model, tokenizer), lines + "\n"), threads=1)


def score_on_cluster(
    model: StrPath,
    tokenizer: Tokenizer | None,
    batches: Iterable[list[str]],
    scheduler: str | None,
    workers: int | None,
) -> Iterator[LineTotals]:
    """Yields the totals of the batches' lines of raw text, in order, though not in the same batches.

    ``model`` must be an ordinary file that every worker has at the same path. The text travels inside the tasks, so
    Dask can run a lost task again. ``scheduler`` is a cluster's address, and ``workers`` starts a local cluster.
    """
    path = str(Path(model).absolute())
    if not Path(path).is_file() or descriptor_named(path) is not None:
        raise ValueError(f"a cluster's workers cannot open {os.fspath(model)}; give the model as an ordinary file")
    file = _ModelFile(path, _checksum(path), os.urandom(8))
    texts = (
        "\n".join(lines[first : first + _TASK_LINES])
        for lines in batches
        for first in range(0, len(lines), _TASK_LINES)
    )
    with connect(scheduler, workers, "scoring on a cluster") as cluster:
        yield from cluster.map(_score_task, ((file, tokenizer, text) for text in texts))
