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


def _word_columns(lines: list[list[str]], name: str) -> list[list[str]]:
    """Takes the fields of each line of a word list, and returns only the fields that are words.

    If every line is a word and a number, such as an id or a count, the numbers are dropped. Otherwise all fields are
    kept, with a warning if the file looks like a lexicon.
    """
    if lines and lines[0][0].lower() == "dictionary" and len(lines[0]) == 3:  # IRSTLM's lists start with this heading.
        lines = lines[1:]
    for numbers in (1, 0):
        if all(len(fields) == 2 and _is_number(fields[numbers]) for fields in lines):
            return [[fields[1 - numbers]] for fields in lines]
    if len(lines) > 1 and any(len(fields) > 1 for fields in lines):
        warn(f"{name} has several fields on a line, and all are taken for words; for a lexicon, give its first column")
    return lines


def check_word_list(start: str, name: str) -> None:
    """Raises ValueError if the start of a file shows that it is no list of words."""
    if is_arpa(start):
        raise ValueError(f"{name} is an ARPA model, not a list of words; list its words with `cnlm vocab`")
    if look_of(start) is Look.JSON or re.match(r'\s*\[\s*"[^"\n]*",', start):
        raise ValueError(f"{name} is JSON, not a list of words; put one word on each line")


def read_word_list(path: StrPath, encoding: str | None, tokenizer: Tokenizer) -> list[str]:
    """Returns the distinct words that a file lists, in order, without <unk>, <s> and </s>.

    The words are lower-cased and composed if the tokenizer does that to text, but are not split by it. Raises
    ValueError if the file has no words, or is ARPA or JSON.
    """
    name, text = display_name(path), "".join(Reader(encoding).uninterpreted(path))
    check_word_list(text, name)
    text = text.lower() if tokenizer.lowercase else text
    lines = list(filter(None, map(split_tokens, split_lines(text if tokenizer.keep_unicode else composed(text)))))
    listed = (word for fields in _word_columns(lines, name) for word in fields)
    if not (words := [word for word in dict.fromkeys(listed) if word not in (UNKNOWN, "<UNK>", BEGIN, END)]):
        raise ValueError(f"there are no words in {name}; put one on each line")
    return words
