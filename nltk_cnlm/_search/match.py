"""Defines one occurrence of a phrase in the training text, which reads its surroundings when asked."""

from functools import cached_property
from typing import NamedTuple

from .._util.checks import whole_number
from .training_text import TrainingText


class Window(NamedTuple):
    """A match's own tokens, and those on either side of it in its sentence."""

    before: list[str]
    phrase: list[str]
    after: list[str]


class Match:
    """One occurrence of a phrase. ``sentence`` is its sentence's number, and ``position`` its first token's, from 0."""

    def __init__(self, text: TrainingText, sentence: int, position: int, length: int, row: int | None) -> None:
        """``row`` is the index's row of the phrase's last token. Without it, the whole sentence is read."""
        self.sentence, self.position = sentence, position
        self._text, self._length, self._row = text, length, row

    @cached_property
    def tokens(self) -> list[str]:
        """The tokens of the whole sentence."""
        return self._text.sentence(self.sentence)

    def around(self, width: int = 10) -> Window:
        """Return the phrase with up to ``width`` tokens on each side. This is quick however long the sentence is."""
        before = min(whole_number("width", width, 0), self.position)
        if self._row is None:
            end = self.position + self._length
            up_to_end, after = self.tokens[self.position - before : end], self.tokens[end : end + width]
        else:
            up_to_end, after = self._text.up_to(self._row, before + self._length), self._text.after(self._row, width)
        return Window(up_to_end[:before], up_to_end[before:], after)

    def __repr__(self) -> str:
        return f"<Match sentence={self.sentence} position={self.position}>"
