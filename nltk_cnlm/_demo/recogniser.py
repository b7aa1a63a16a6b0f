"""Imitates a speech recogniser by putting mistakes into sentences, so that the manual has lists to rescore."""

import random
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

_COMMON_WORDS = 5000  # Only the commonest words are mistaken for each other.
_MOST_HYPOTHESES, _MOST_MISTAKES = 8, 3
_INSERTED = ("a", "and", "the")
_NOISE = 4.0  # A score loses 1 for each mistake, and up to this much more at random.


class Recogniser:
    """Makes the same hypotheses every time. It draws only on ``random()``, which no version of Python changes."""

    def __init__(self, text: Iterable[Sequence[str]]) -> None:
        counts = Counter(token for sentence in text for token in sentence if token.isalpha())
        words = sorted(word for word, _ in counts.most_common(_COMMON_WORDS))
        # A word is misheard as the next one in alphabetical order, which tends to sound like it.
        self._misheard = dict(pairwise(words))
        self._random = random.Random(0).random

    def hypotheses(self, sentence: Sequence[str]) -> list[tuple[str, float]]:
        """Returns distinct guesses at a sentence of several words, with their scores, best first."""
        scores: dict[str, float] = {}
        for _ in range(_MOST_HYPOTHESES):
            words, mistakes = list(sentence), self._below(_MOST_MISTAKES + 1)
            for _ in range(mistakes):
                self._spoil(words)
            scores.setdefault(" ".join(words), -mistakes - _NOISE * self._random())
        return sorted(scores.items(), key=lambda pair: -pair[1])

    def _spoil(self, words: list[str]) -> None:
        """Mishears one of the words. If it is not a common one, it is dropped or has a word put before it."""
        place = self._below(len(words))
        if words[place] in self._misheard:
            words[place] = self._misheard[words[place]]
        elif self._below(2):
            del words[place]
        else:
            words.insert(place, _INSERTED[self._below(len(_INSERTED))])

    def _below(self, limit: int) -> int:
        return int(self._random() * limit)
