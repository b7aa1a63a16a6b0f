"""Scores files in which each sentence has the earlier ones of its document as context."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from .._documents.document import DocumentStream
from .._models.model import OpenModel
from .._models.scores import LineTotals
from .._text.documents import sentences_of_record, sizes_between_blanks, tokenised_documents
from .._text.reader import Reader
from .._text.tokenizer import Tokenizer, tokenise_block
from .._text.tokens import split_lines
from .._util.output import StrPath
from .._util.progress import Progress


class DocumentScorer:
    """Scores files of raw text as documents, each of which is a record or the lines up to a blank one.

    ``dev`` is a file in the same form, on which the documents' gates are fitted first.
    """

    def __init__(
        self, model: OpenModel, tokenizer: Tokenizer, reader: Reader, dev: StrPath | None, threads: int
    ) -> None:
        self._tokenizer, self._reader, self._threads = tokenizer, reader, threads
        self._stream = DocumentStream(
            model,
            None if dev is None else tokenised_documents(tokenizer, replace(reader, on_records=None), dev),
            threads,
        )

    def score(self, path: StrPath, watch: Callable[[str], str], progress: Progress | None) -> Iterator[LineTotals]:
        """Returns the totals of each line of a file, or of each record, in batches.

        Every block of raw lines is passed through ``watch`` before it is scored.
        """
        self._stream.score([], [0, 0])  # Start a new document, since none goes on from one file to the next.
        if self._reader.field is None:
            return (self._by_line(watch(block)) for block in self._reader.batches(path, progress))
        return (self._by_record([each.text for each in run], watch) for run in self._reader.records(path, progress))

    def _by_line(self, block: str) -> LineTotals:
        """Returns the totals of each line of a block. A blank line is scored as a document of its own."""
        sizes = [size for between in sizes_between_blanks(split_lines(block)) for size in (1, between)][1:]
        return self._stream.score(tokenise_block(self._tokenizer, block, self._threads), sizes).totals()

    def _by_record(self, texts: list[str], watch: Callable[[str], str]) -> LineTotals:
        """Returns the totals of each record's text, which is scored as one document."""
        import numpy as np

        records = list(map(sentences_of_record, texts))
        block = watch("".join(line + "\n" for lines in records for line in lines))
        sizes = list(map(len, records))
        scores = self._stream.score(tokenise_block(self._tokenizer, block, self._threads), [*sizes, 0])
        return scores._replace(sizes=np.add.reduceat(scores.sizes, np.cumsum(sizes) - sizes)).totals()
