"""Warns of a tokenizer that does not fit the training text."""

import re

from .._util.caller import option
from .._util.checks import warn
from .tokens import split_tokens

SAMPLE_BYTES = 20_000
_MOST_TEXT_A_CHARACTER = 5  # A script is checked only if at least one character in this many belongs to it.
# Each entry matches the characters of scripts that have no spaces between words, and gives a length in characters.
# If tokens are longer than that on average, they are phrases rather than words.
_UNSPACED = (
    (re.compile("[\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]"), 4),  # Kana and Han.
    (re.compile("[\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff]"), 12),  # Thai, Lao, Tibetan, Myanmar and Khmer.
)


class SpacingWatch:
    """Warns, at most once, if text in a script without spaces is being split into whole phrases."""

    def __init__(self) -> None:
        self._warned = False

    def add(self, lines: bytes) -> None:
        """Checks the first ``SAMPLE_BYTES`` of a run of tokenised lines, which are in UTF-8."""
        if self._warned or (sample := lines[:SAMPLE_BYTES]).isascii():
            return
        text = sample.decode(errors="ignore")
        for script, longest_mean in _UNSPACED:
            if (characters := len(script.findall(text))) * _MOST_TEXT_A_CHARACTER < len(text):
                continue
            if characters > longest_mean * sum(script.search(token) is not None for token in split_tokens(text)):
                self._warned = True
                warn(
                    "the text is in a script that has no spaces between words, so whole phrases become single tokens; "
                    f"use {option('tokenizer', 'char')}, or split it into words first"
                )
