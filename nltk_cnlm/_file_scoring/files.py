"""Scores every line of some files, here or on a cluster."""

import os
from collections.abc import Callable, Iterator
from itertools import chain
from typing import TypeVar

from .._models.adapting import FormWatch
from .._models.opening import AnyModel, open_model
from .._models.scores import LineScore, LineTotals
from .._text.reader import Reader
from .._text.tokenizer import lines_with_text, split_lines, tokenise_block
from .._text.unknown import UnknownWatch
from .._util.checks import thread_count
from .._util.output import StrPath
from .._util.paths import Paths, existing_paths
from .._util.progress import Progress
from .documents import DocumentScorer

Batch = TypeVar("Batch")


def score_batches(
    model: AnyModel,
    paths: Paths,
    reader: Reader,
    threads: int | None,
    scheduler: str | None,
    workers: int | None,
    progress: Progress | None = None,
    documents: bool = False,
    dev: StrPath | None = None,
) -> Iterator[LineTotals]:
    opened, threads, files = open_model(model), thread_count(threads), existing_paths(paths)
    watch, form = UnknownWatch(opened.knows), FormWatch(opened)

    def watched(lines: str) -> str:
        watch.add_block(lines, opened.tokenizer)
        form.add(lines_with_text(lines))
        return lines

    def of_each_file(read: Callable[[StrPath], Iterator[Batch]]) -> Iterator[Batch]:
        yield from chain.from_iterable(map(read, files))
        watch.finish()
        form.finish()

    def batches() -> Iterator[str]:
        return of_each_file(lambda path: map(watched, reader.batches(path, progress)))

    if documents:
        if scheduler is not None or workers is not None:
            raise ValueError("documents are scored on this machine's threads; leave out the scheduler or the workers")
        scorer = DocumentScorer(opened, reader, dev, threads)
        return of_each_file(lambda path: scorer.score(path, watched, progress))
    if dev is not None:
        raise ValueError("dev text is for documents; add --documents, or leave it out")
    if scheduler is None and workers is None:
        return (opened.totals(tokenise_block(opened.tokenizer, lines), threads) for lines in batches())
    if scheduler is not None and workers is not None:
        raise ValueError("workers starts a cluster and scheduler joins one; give only one of them")
    if not isinstance(model, str | os.PathLike):
        raise TypeError("a cluster needs the model as a file; save it, and pass its path")
    from .cluster import score_on_cluster

    return score_on_cluster(model, map(split_lines, batches()), scheduler, workers)


def score_files(
    model: AnyModel,
    paths: Paths,
    *,
    encoding: str | None = None,
    field: str | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    documents: bool = False,
    dev: StrPath | None = None,
) -> Iterator[LineScore]:
    """Yield a score for each line of raw text, in order, as ``cnlm score`` prints them.

    ``scheduler`` is the address of a Dask cluster to do the work, and ``workers`` starts a local one.
    With ``documents``, a sentence has the earlier ones of its record, or those since a blank line, as context.
    """
    batches = score_batches(model, paths, Reader(encoding, field), threads, scheduler, workers, None, documents, dev)
    return chain.from_iterable(map(LineTotals.by_line, batches))
