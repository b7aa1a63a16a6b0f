"""Cuts text into documents: JSON Lines records, or the lines up to a blank one."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby

from .._util.output import StrPath
from .reader import Reader
from .tokenizer import Tokenizer, tokenise_lines
from .tokens import split_tokens


def is_blank(line: str) -> bool:
    return not split_tokens(line)


def sentences_of_record(text: str) -> list[str]:
    return [line for line in text.split("\n") if not is_blank(line)] or [""]


def sizes_between_blanks(lines: Iterable[str]) -> list[int]:
    """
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
    """The sentences of each."""
    if reader.field is not None:
        return (sentences_of_record(record.text) for record in chain.from_iterable(reader.records(path)))
    return (list(lines) for blank, lines in groupby(reader.lines(path), is_blank) if not blank)


def tokenised_documents(tokenizer: Tokenizer, reader: Reader, path: StrPath) -> Iterator[list[str]]:
    return (tokenise_lines(tokenizer, lines) for lines in read_documents(reader, path))
