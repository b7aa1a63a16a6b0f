"""Scores every line of some files."""

from collections.abc import Iterator
from itertools import chain

from ._progress import Progress
from ._reader import Reader
from ._scoring import AnyModel, LineScore, LineScorer
from ._training import Paths, path_list
from ._unknown import UnknownWatch


def score_batches(
    model: AnyModel, paths: Paths, reader: Reader, threads: int | None, progress: Progress | None = None
) -> Iterator[list[LineScore]]:
    scorer = LineScorer(model, threads)
    watch = UnknownWatch(scorer.knows)
    for path in path_list(paths):
        for lines in reader.batches(path, progress):
            tokenised = scorer.tokenise(lines)
            watch.add(tokenised)
            yield scorer.score_lines(tokenised)
    watch.finish()


def score_files(
    model: AnyModel, paths: Paths, *, encoding: str | None = None, field: str | None = None, threads: int | None = None
) -> Iterator[LineScore]:
    """Yield a score for each line of raw text, in order, as ``cnlm score`` prints them."""
    return chain.from_iterable(score_batches(model, paths, Reader(encoding, field), threads))
