"""Reads the inputs of rescoring, each of which comes as a path or as the lines themselves."""

import io
import os
from collections.abc import Iterable, Iterator, Sized
from itertools import chain, islice
from typing import Any

from .._text.reader import Reader
from .._text.streams import display_name
from .._text.tokens import split_lines
from .._util.output import StrPath
from .formats import ListParser
from .in_memory import Hypotheses, SegmentMaker
from .nbest import Segment

# The path of a file, or its lines.
Lines = StrPath | Iterable[str]
# An n-best list: the path of a decoder's file, its lines, or the hypotheses of each segment.
NBest = Lines | Iterable[Hypotheses]
_LINES_A_BATCH, _SEGMENTS_A_BATCH = 5000, 500


def name_of(source: NBest, otherwise: str) -> str:
    """Returns what a message calls the source: its path, or ``otherwise`` if it is given as lines."""
    return display_name(source) if isinstance(source, str | os.PathLike) else otherwise


def blocks_of(source: NBest, encoding: str | None) -> Iterator[list[Any]]:
    """Returns the lines, or the segments, of a source in blocks. A string is a path, which is read with ``encoding``.

    An iterable that may have to wait for its lines gives a block for each, so that no finished segment is held back.
    """
    if isinstance(source, str | os.PathLike):
        return map(split_lines, Reader(encoding).uninterpreted(source))
    is_at_hand = isinstance(source, Sized) or (isinstance(source, io.IOBase) and source.seekable())
    lines, most = iter(source), _LINES_A_BATCH if is_at_hand else 1
    return iter(lambda: list(islice(lines, most)), [])


def read_batches(nbest: NBest, format: str | None, n_best: int | None, encoding: str | None) -> Iterator[list[Segment]]:
    """Reads an n-best list lazily, and yields its segments in batches. The arguments are those of ``rescore``."""
    parser = ListParser(name_of(nbest, "the n-best list"), format, n_best)
    blocks = blocks_of(nbest, encoding)

    def batches() -> Iterator[list[Segment]]:
        first = next(blocks, [])
        if isinstance(nbest, str | os.PathLike) or not first or isinstance(first[0], str):
            yield from parser.batches(chain([first], blocks))
            return
        if format is not None or n_best is not None:
            raise ValueError("format= and n_best= are for a decoder's lines, not for segments; leave them out")
        make_segment = SegmentMaker()
        for block in chain([first], blocks):
            for start in range(0, len(block), _SEGMENTS_A_BATCH):
                yield list(map(make_segment, block[start : start + _SEGMENTS_A_BATCH]))

    return batches()
