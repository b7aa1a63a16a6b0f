"""Provides ``lm.vocab`` where NLTK's own class would not show a vocabulary as the model sees it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import nltk.lm

from .._core import composed
from .._text.tokens import END, UNKNOWN


def _doubles_of_unknown(source: nltk.lm.Vocabulary) -> set[str]:
    """Returns the labels of the unknown word that ``source`` also lists as ordinary words."""
    return {word for word in (UNKNOWN, source.unk_label) if source.counts[word] >= source.cutoff}


def is_composing(vocabulary: nltk.lm.Vocabulary | None) -> bool:
    """Returns whether a vocabulary is the view of a model that composes accents when it looks a word up."""
    return isinstance(vocabulary, Vocabulary) and vocabulary.composes


def as_the_model_sees(source: nltk.lm.Vocabulary, composes: bool) -> nltk.lm.Vocabulary:
    """Returns ``source`` itself if it agrees with the model, and else a view of it that does.

    ``composes`` is whether the model composes accents when it looks a word up.
    """
    is_plain = END in source and not composes and not _doubles_of_unknown(source)
    return source if is_plain else Vocabulary(source, composes)


class Vocabulary(nltk.lm.Vocabulary):  # type: ignore[misc]
    """A view of a vocabulary that has ``</s>``, lists the unknown word once, and finds words as the model does."""

    def __init__(self, source: nltk.lm.Vocabulary, composes: bool) -> None:
        self._source = source
        self.composes = composes
        self.unk_label = source.unk_label

    @property
    def counts(self) -> Counter[str]:
        return self._source.counts  # type: ignore[no-any-return]

    @property
    def cutoff(self) -> int:
        return int(self._source.cutoff)

    def update(self, *args: Any, **kwargs: Any) -> None:
        self._source.update(*args, **kwargs)

    def lookup(self, words: Any) -> Any:
        if isinstance(words, str):
            return super().lookup(self._spelt(words))
        return tuple(map(self.lookup, words)) if isinstance(words, Iterable) else super().lookup(words)

    def _spelt(self, word: str) -> str:
        """Returns a word with composed accents, if the model composes them and lacks the word as it is spelt."""
        return composed(word) if self.composes and isinstance(word, str) and word not in self._source else word

    def __getitem__(self, word: str) -> Any:
        return max(self._source[word], self.cutoff) if word == END else self._source[self._spelt(word)]

    def __iter__(self) -> Iterator[str]:
        yield from (word for word in self._source if word not in (UNKNOWN, self.unk_label))
        if END not in self._source:
            yield END
        yield self.unk_label

    def __len__(self) -> int:
        return max(len(self._source), 1) + (END not in self._source) - len(_doubles_of_unknown(self._source))
