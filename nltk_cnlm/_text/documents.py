"""Cuts text into documents: JSON Lines records, or the lines up to a blank one."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby

from .._util.output import StrPath
from .reader import Reader
from .tokenizer import Tokenizer, tokenise_lines
from .tokens import split_tokens


def is_blank(line: str) -> bool:
    """Whether a line has nothing but ASCII white space."""
    return not split_tokens(line)


def sentences_of_record(text: str) -> list[str]:
    """Returns the lines of a record's text that are not blank, or one empty sentence if all are blank."""
    return [line for line in text.split("\n") if not is_blank(line)] or [""]


def sizes_between_blanks(lines: Iterable[str]) -> list[int]:
    """Returns the number of lines before the first blank line, between each two, and after the last.

    >>> sizes_between_blanks(["a", "b", "", " ", "c"])
    [2, 0, 1]
    """
    sizes = [0]
    for line in lines:
        if is_blank(line):
            sizes.append(0)
        else:
            sizes[-1] += 1
    return sizes


def read_documents(reader: Reader, path: StrPath) -> Iterator[list[str]]:
    """Yields each document of a file as a list of its raw sentences.

    A document is a record if the reader has a ``field``, and else a run of lines that are not blank.
    """
    if reader.field is not None:
        return (sentences_of_record(record.text) for record in chain.from_iterable(reader.records(path)))
    return (list(lines) for blank, lines in groupby(reader.lines(path), is_blank) if not blank)


def tokenised_documents(tokenizer: Tokenizer, reader: Reader, path: StrPath) -> Iterator[list[str]]:
    """Yields each document of a file as a list of its sentences, with white space between their tokens."""
    return (tokenise_lines(tokenizer, lines) for lines in read_documents(reader, path))
