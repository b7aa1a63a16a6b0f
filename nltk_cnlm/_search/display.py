"""Makes a text's tokens safe and tidy to show, in a terminal or on a page."""

import re
import unicodedata
from collections.abc import Sequence

from .._text.splitters.splitter import Unit
from .._text.tokenizer import Tokenizer, splitter_of

# Control characters, line separators, lone surrogates, and the marks that reorder the text after them.
_DISRUPTIVE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def visible(text: str) -> str:
    r"""Writes as escapes the characters that could move a terminal's cursor or disturb what is shown around them.

    >>> print(visible("a\x1b[2J"))
    a\x1b[2J
    """
    return _DISRUPTIVE.sub(lambda found: ascii(found[0])[1:-1], text)


def gap_between_tokens(tokenizer: Tokenizer) -> str:
    return "" if splitter_of(tokenizer).unit is Unit.CHARACTERS else " "


def shown(tokens: Sequence[str], tokenizer: Tokenizer) -> str:
    """Returns tokens as visible text. Characters are joined, as are byte-level pieces, which are unreadable apart."""
    splitter = splitter_of(tokenizer)
    if splitter.unit is Unit.CHARACTERS:
        return visible(splitter.join(tokens))
    return visible(splitter.join(tokens).strip(" ") if splitter.are_byte_level_pieces(tokens) else " ".join(tokens))


def _columns_of(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def width_of(text: str) -> int:
    """Returns the number of a terminal's columns that visible text takes."""
    return len(text) if text.isascii() else sum(map(_columns_of, text))


def start_of(text: str, width: int) -> str:
    """Returns the longest start of visible text that fits so many columns."""
    for i, character in enumerate(text):
        if (width := width - _columns_of(character)) < 0:
            return text[:i]
    return text


def end_of(text: str, width: int) -> str:
    """Returns the longest end of visible text that fits so many columns."""
    return start_of(text[::-1], width)[::-1]


def padding(text: str, width: int) -> str:
    """Returns the spaces that bring visible text up to so many columns."""
    return " " * (width - width_of(text))
