"""Reads which document each segment of an n-best list is from, for rescoring with documents as context."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from .._text.looks import Look, look_of
from .._text.tokens import split_tokens
from .nbest import Segment
from .sources import Lines, blocks_of, name_of

_SAMPLE_LINES = 100  # These first lines are checked for the look of another format.


class DocumentIds:
    """Names the document of each segment, as the segments of one list go by.

    The source has a document's name for each segment in order of input, or lines of a segment's id and its document's
    name. ValueError is raised if it has a blank line before its end, or looks like another format.
    """

    def __init__(self, source: Lines, encoding: str | None) -> None:
        self._name = name_of(source, "the list of documents")
        lines = list(map(str, chain.from_iterable(blocks_of(source, encoding))))  # A name may be a number.
        start = "\n".join(line.rstrip("\n") for line in lines[:_SAMPLE_LINES])
        if look_of(start) in (Look.ARPA, Look.JSON, Look.NBEST):
            raise ValueError(f"{self._name} is no list of documents; give a line for each segment that names its own")
        rows = list(map(split_tokens, lines))
        while rows and not rows[-1]:
            rows.pop()
        if [] in rows:
            raise ValueError(f"{self._name}, line {rows.index([]) + 1}: blank; name a document for every segment")
        self._in_order = list(map(" ".join, rows))
        pairs = {row[0]: row[1] for row in rows if len(row) == 2}
        self._by_id = pairs if len(pairs) == len(rows) else {}
        self._used = 0

    def of(self, segments: Sequence[Segment]) -> list[tuple[int, str]]:
        """Returns each segment's position in ``segments`` and its document's name, sorted in order of input.

        Call it once for each batch, in turn. Raises ValueError if the source has no line for a segment.
        """
        places = list(range(len(segments)))
        if segments and not segments[0].comes_in_order:
            places.sort(key=lambda i: segments[i][0].segment)
        return [(i, self._next(str(segments[i][0].segment))) for i in places]

    def finish(self) -> None:
        """Raises ValueError if the lines are matched by order, and some are left over at the end of the list."""
        if not self._by_id and self._used != len(self._in_order):
            raise self._miscount(str(self._used))

    def _next(self, segment: str) -> str:
        """Returns the document of the next segment, whose id is ``segment``."""
        self._used += 1
        if self._by_id:
            if segment not in self._by_id:
                raise ValueError(f"{self._name} has no line that begins with the segment {segment}; add one")
            return self._by_id[segment]
        if self._used > len(self._in_order):
            raise self._miscount("more")
        return self._in_order[self._used - 1]

    def _miscount(self, segments: str) -> ValueError:
        return ValueError(
            f"{self._name} has {len(self._in_order)} lines, and the list has {segments} segments; "
            "give a line for each, or begin each line with its segment's id"
        )


def in_batches_of_earlier_inputs(batches: Iterable[list[Segment]]) -> Iterator[list[Segment]]:
    """Yields the batches so that no segment comes in a later batch than a segment that follows it in the input.

    A list that does not come in order of input is therefore joined into one batch.
    """
    rest = iter(batches)
    for batch in rest:
        yield batch if not batch or batch[0].comes_in_order else [*batch, *chain.from_iterable(rest)]
