"""Scores every line of some files, for ``score_files`` and ``cnlm score``."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import TypeVar

from .._adapting.adapter import FormWatch
from .._adapting.tokenizers import tokenizer_to_use
from .._models.opening import AnyModel, open_model
from .._models.scores import LineScore, LineTotals
from .._text.reader import Reader
from .._text.tokenizer import Tokenizer, tokenise_block
from .._text.tokens import lines_with_text, split_lines
from .._text.unknown import UnknownWatch
from .._util.caller import option
from .._util.checks import thread_count
from .._util.cluster import check_cluster
from .._util.output import StrPath
from .._util.paths import Paths, existing_paths
from .._util.progress import Progress
from .documents import DocumentScorer
from .records import LineSums

Batch = TypeVar("Batch")


@dataclass(frozen=True)
class Scoring:
    """The options of ``score_files`` that are not about reading. Options that conflict raise ValueError."""

    threads: int | None = None
    scheduler: str | None = None
    workers: int | None = None
    documents: bool = False
    dev: StrPath | None = None
    tokenizer: Tokenizer | None = None
    sum_lines: bool = False

    @property
    def is_on_cluster(self) -> bool:
        return self.scheduler is not None or self.workers is not None

    def __post_init__(self) -> None:
        if self.documents and self.is_on_cluster:
            raise ValueError("documents are scored on this machine's threads; leave out the scheduler or the workers")
        if self.dev is not None and not self.documents:
            raise ValueError(f"dev text is for documents; add {option('documents')}, or leave it out")
        check_cluster(self.scheduler, self.workers)
        if self.documents and self.sum_lines:
            raise ValueError(
                f"{option('documents')} sums a record's lines already, each given those before; give only one of them"
            )


def score_batches(
    model: AnyModel, paths: Paths, reader: Reader, how: Scoring, progress: Progress | None = None
) -> Iterator[LineTotals]:
    """Returns the totals of each line or record of the files, in order and in batches.

    The model is opened and the arguments are checked at once, and the files are read as the result is consumed. Text
    that does not suit the model's words gets a warning.
    """
    if how.sum_lines and reader.field is None:
        raise ValueError(
            f"{option('sum_lines')} is for the records of JSON Lines; "
            f"name the field that holds the text with {option('field')}"
        )
    opened, threads, files = open_model(model), thread_count(how.threads), existing_paths(paths)
    tokenizer = tokenizer_to_use(opened, how.tokenizer)
    opened.warn_of_foreign_words()
    watch, form = UnknownWatch(opened.knows), FormWatch(opened, tokenizer)

    def watched(lines: str) -> str:
        watch.add_block(lines, tokenizer)
        form.add(lines_with_text(lines))
        return lines

    def of_each_file(read: Callable[[StrPath], Iterator[Batch]]) -> Iterator[Batch]:
        yield from chain.from_iterable(map(read, files))
        watch.finish()
        form.finish()

    def scored(batches: Iterator[str]) -> Iterator[LineTotals]:
        if not how.is_on_cluster:
            return (opened.totals(tokenise_block(tokenizer, lines, threads), threads) for lines in batches)
        if not isinstance(model, str | os.PathLike):
            raise TypeError("a cluster needs the model as a file; save it, and pass its path")
        from .cluster import score_on_cluster

        return score_on_cluster(model, how.tokenizer, map(split_lines, batches), how.scheduler, how.workers)

    if how.documents:
        scorer = DocumentScorer(opened, tokenizer, reader, how.dev, threads)
        return of_each_file(lambda path: scorer.score(path, watched, progress))
    if not how.sum_lines or reader.field is None:
        return scored(of_each_file(lambda path: map(watched, reader.batches(path, progress))))
    sums = LineSums(reader.field)
    return sums.by_record(
        scored(of_each_file(lambda path: map(watched, map(sums.lines_of, reader.records(path, progress)))))
    )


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
    tokenizer: Tokenizer | str | None = None,
    sum_lines: bool = False,
) -> Iterator[LineScore]:
    """Score each line of some files, as ``cnlm score`` does. The files are read as the result is used.

    Args:
        model: A model object of this package, or the path of any model file.
        paths: A file or several, which may be compressed. The model's tokenizer splits their lines.
        encoding: The files' encoding, if it is not UTF-8, UTF-16 or UTF-32.
        field: For JSON Lines, the field that holds the text. Each record then gets one score.
        threads: The number of threads. By default it is every core.
        scheduler: The address of a running Dask cluster to do the work.
        workers: The number of processes in a local Dask cluster to do the work. A script then needs the guard ``if
            __name__ == "__main__":``.
        documents: Whether a sentence has the earlier ones as context: those since a blank line, or those of its record.
        dev: With ``documents``, a file of other documents on which to fit how much the earlier sentences count.
        tokenizer: A ``Tokenizer`` or its name, for a model that records none, such as KenLM's.
        sum_lines: Whether each line of a record is a sentence of its own. Otherwise the record is one sentence.

    Returns:
        An iterator with a score for each line or record, in order.

    Raises:
        OSError: A file cannot be read.
        ValueError: A file is not text of that encoding, or two arguments conflict.
        TypeError: A cluster is given a model object rather than a path.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences, score_files
        >>> lm = CNLanguageModel()
        >>> lm.fit(demo_sentences("dev"))
        >>> with open("lines.txt", "w") as file:
        ...     print("we must act now .", file=file)
        ...     print("now must . act we", file=file)
        >>> [round(line.perplexity) for line in score_files(lm, "lines.txt")]
        [14, 1028]
    """
    given = Tokenizer(tokenizer) if isinstance(tokenizer, str) else tokenizer
    how = Scoring(threads, scheduler, workers, documents, dev, given, sum_lines)
    batches = score_batches(model, paths, Reader(encoding, field), how)
    return chain.from_iterable(map(LineTotals.by_line, batches))
