"""Defines the special tokens, and cuts tokenised text into lines and tokens."""

import re
from collections.abc import Callable, Iterator

from .._core import composed

UNKNOWN, BEGIN, END = "<unk>", "<s>", "</s>"
UNKNOWN_ID, BEGIN_ID, END_ID = 0, 1, 2  # Their ids in a trained model.
# Where tokens are smaller than words, this character stands for the space between two words.
SPACE_TOKEN = "\N{LOWER ONE EIGHTH BLOCK}"
# Byte-level BPE, as in GPT-2, spells a space with this character, which starts the first piece of a word.
BYTE_LEVEL_SPACE = "\N{LATIN CAPITAL LETTER G WITH DOT ABOVE}"
_SURROGATE = re.compile("[\ud800-\udfff]")

# Returns the tokens of a line. Only ASCII white space separates tokens, as in KenLM.
split_tokens: Callable[[str], list[str]] = re.compile(r"[^ \t-\r]+").findall


def split_lines(block: str) -> list[str]:
    """Returns the lines of a block without their ends. Every line must end in a line feed; nothing else ends a line."""
    return block.split("\n")[:-1]


def lines_with_text(block: str) -> Iterator[str]:
    """Yields the lines of a block that are not empty, one by one, so that a look at the first few is cheap."""
    return (line[0] for line in re.finditer(".+", block))


def is_composed(text: str) -> bool:
    """Whether the text is in Unicode's composed form, NFC."""
    return composed(text) == text


def without_surrogates(text: str) -> str:
    """Replaces each lone surrogate with U+FFFD, for libraries that take only valid UTF-8."""
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)


def as_utf8(text: str) -> bytes:
    """Encodes text in UTF-8 as the core does, which lets a lone surrogate through."""
    return text.encode("utf-8", "surrogatepass")
