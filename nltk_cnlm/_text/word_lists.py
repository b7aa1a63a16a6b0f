"""Reads a file that lists words."""

from .._core import composed
from .._util.output import StrPath
from .reader import Reader
from .streams import display_name
from .tokenizer import BEGIN, END, UNKNOWN, Tokenizer, split_lines, split_tokens


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def read_word_list(path: StrPath, encoding: str | None, tokenizer: Tokenizer) -> list[str]:
    """Spelt as the tokenizer spells. If every word has a number beside it, such as an id, those are left out."""
    text = "".join(Reader(encoding).uninterpreted(path))
    text = text.lower() if tokenizer.lowercase else text
    rows = list(filter(None, map(split_tokens, split_lines(text if tokenizer.keep_unicode else composed(text)))))
    if all(len(row) == 2 and _is_number(row[1]) for row in rows):
        rows = [row[:1] for row in rows]
    words = dict.fromkeys(word for row in rows for word in row if word not in (UNKNOWN, "<UNK>", BEGIN, END))
    if not words:
        raise ValueError(f"there are no words in {display_name(path)}; put one on each line")
    return list(words)
