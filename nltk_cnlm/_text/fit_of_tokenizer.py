"""Warns of a tokenizer that does not fit the training text."""

import re

from .._util.caller import option
from .._util.checks import warn
from .tokens import split_tokens

SAMPLE_BYTES = 20_000
# Scripts without spaces, and a mean length of token that their words do not reach.
_UNSPACED = (
    (re.compile("[\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]"), 4),  # Kana and Han.
    (re.compile("[\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff]"), 12),  # Thai, Lao, Tibetan, Myanmar and Khmer.
)


class SpacingWatch:
    """Looks at the start of each run of tokenised lines, and warns at most once."""

    def __init__(self) -> None:
        self._warned = False

    def add(self, lines: bytes) -> None:
        if self._warned or (sample := lines[:SAMPLE_BYTES]).isascii():
            return
        text = sample.decode(errors="ignore")
        for script, longest_mean in _UNSPACED:
            if (letters := len(script.findall(text))) * 5 < len(text):
                continue
            if letters > longest_mean * sum(script.search(token) is not None for token in split_tokens(text)):
                self._warned = True
                warn(
                    "the text is in a script that has no spaces between words, so whole phrases become single tokens; "
                    f"use {option('tokenizer', 'char')}, or split it into words first"
                )
