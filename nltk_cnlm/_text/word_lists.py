"""Reads a file that lists words."""

import re

from .._core import composed
from .._util.checks import warn
from .._util.output import StrPath
from .looks import Look, is_arpa, look_of
from .reader import Reader
from .streams import display_name
from .tokenizer import Tokenizer
from .tokens import BEGIN, END, UNKNOWN, split_lines, split_tokens


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _word_columns(rows: list[list[str]], name: str) -> list[list[str]]:
    """Without any number that every word has beside it, such as an id or a count."""
    if rows and rows[0][0].lower() == "dictionary" and len(rows[0]) == 3:  # IRSTLM's heading.
        rows = rows[1:]
    for numbers in (1, 0):
        if all(len(row) == 2 and _is_number(row[numbers]) for row in rows):
            return [[row[1 - numbers]] for row in rows]
    if len(rows) > 1 and any(len(row) > 1 for row in rows):
        warn(f"{name} has several fields on a line, and all are taken for words; for a lexicon, give its first column")
    return rows


def check_word_list(start: str, name: str) -> None:
    """Raises ValueError if the start of a file shows that it is no list of words."""
    if is_arpa(start):
        raise ValueError(f"{name} is an ARPA model, not a list of words; list its words with `cnlm vocab`")
    if look_of(start) is Look.JSON or re.match(r'\s*\[\s*"[^"\n]*",', start):
        raise ValueError(f"{name} is JSON, not a list of words; put one word on each line")


def read_word_list(path: StrPath, encoding: str | None, tokenizer: Tokenizer) -> list[str]:
    """Spelt as the tokenizer spells."""
    name, text = display_name(path), "".join(Reader(encoding).uninterpreted(path))
    check_word_list(text, name)
    text = text.lower() if tokenizer.lowercase else text
    rows = list(filter(None, map(split_tokens, split_lines(text if tokenizer.keep_unicode else composed(text)))))
    listed = (word for row in _word_columns(rows, name) for word in row)
    if not (words := [word for word in dict.fromkeys(listed) if word not in (UNKNOWN, "<UNK>", BEGIN, END)]):
        raise ValueError(f"there are no words in {name}; put one on each line")
    return words
