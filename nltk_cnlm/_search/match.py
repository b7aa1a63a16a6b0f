"""Defines one occurrence of a phrase in the training text, which reads its surroundings when asked."""

from functools import cached_property
from typing import NamedTuple

from .._util.checks import whole_number
from .training_text import TrainingText


class Window(NamedTuple):
    """The tokens of a match and on either side of it, from ``Match.around``. It is a named tuple.

    Attributes:
        before: The tokens before the phrase.
        phrase: The phrase's own tokens.
        after: The tokens after it.

    Examples:
        >>> from nltk_cnlm import Window
        >>> before, phrase, after = Window(["cat"], ["sat", "on"], ["the"])
        >>> print(*before, phrase, *after)
        cat ['sat', 'on'] the
    """

    before: list[str]
    phrase: list[str]
    after: list[str]


class Match:
    """One occurrence of a phrase in the training text, from a loop over ``Matches``.

    Attributes:
        sentence: The number of its sentence, from 0.
        position: The position of its first token in that sentence, from 0.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel
        >>> lm = CNLanguageModel()
        >>> lm.fit(["the cat sat on the mat".split(), "a dog saw the cat".split()])
        >>> [match] = lm.find("sat on")
        >>> match.sentence, match.position, match.tokens
        (0, 2, ['the', 'cat', 'sat', 'on', 'the', 'mat'])
    """

    def __init__(self, text: TrainingText, sentence: int, position: int, length: int, row: int | None) -> None:
        """``row`` is the index's row of the phrase's last token. Without it, the whole sentence is read."""
        self.sentence, self.position = sentence, position
        self._text, self._length, self._row = text, length, row

    @cached_property
    def tokens(self) -> list[str]:
        """The tokens of the whole sentence."""
        return self._text.sentence(self.sentence)

    def around(self, width: int = 10) -> Window:
        """Return the phrase with the tokens next to it. This is quick however long the sentence is.

        Args:
            width: The most tokens to give on each side.

        Returns:
            The tokens before the phrase, its own, and those after it, all within its sentence.

        Raises:
            ValueError: ``width`` is negative.

        Examples:
            >>> match.around(1)
            Window(before=['cat'], phrase=['sat', 'on'], after=['the'])
        """
        before = min(whole_number("width", width, 0), self.position)
        if self._row is None:
            end = self.position + self._length
            up_to_end, after = self.tokens[self.position - before : end], self.tokens[end : end + width]
        else:
            up_to_end, after = self._text.up_to(self._row, before + self._length), self._text.after(self._row, width)
        return Window(up_to_end[:before], up_to_end[before:], after)

    def __repr__(self) -> str:
        return f"<Match sentence={self.sentence} position={self.position}>"
