"""Reads the inputs of rescoring, each of which comes as a path or as the lines themselves."""

import io
import os
from collections.abc import Iterable, Iterator, Sized
from itertools import islice

from .._text.reader import Reader
from .._text.streams import display_name
from .._text.tokens import split_lines
from .._util.output import StrPath
from .formats import ListParser
from .nbest import Segment

# The path of a file, or its lines.
Lines = StrPath | Iterable[str]
_LINES_A_BATCH = 5000


def name_of(source: Lines, otherwise: str) -> str:
    """Returns what a message calls the source: its path, or ``otherwise`` if it is given as lines."""
    return display_name(source) if isinstance(source, str | os.PathLike) else otherwise


def blocks_of(source: Lines, encoding: str | None) -> Iterator[list[str]]:
    """Returns the lines of a source in blocks. A string is a path, which is read with ``encoding``.

    An iterable that may have to wait for its lines gives a block for each, so that no finished segment is held back.
    """
    if isinstance(source, str | os.PathLike):
        return map(split_lines, Reader(encoding).uninterpreted(source))
    is_at_hand = isinstance(source, Sized) or (isinstance(source, io.IOBase) and source.seekable())
    lines, most = iter(source), _LINES_A_BATCH if is_at_hand else 1
    return iter(lambda: list(islice(lines, most)), [])


def read_batches(nbest: Lines, format: str | None, n_best: int | None, encoding: str | None) -> Iterator[list[Segment]]:
    """Parses an n-best list lazily, and yields its segments in batches. The arguments are those of ``rescore``."""
    return ListParser(name_of(nbest, "the n-best list"), format, n_best).batches(blocks_of(nbest, encoding))
