"""Scores slowly, a word at a time, for a user's subclass that overrides one of NLTK's scoring methods."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from nltk.lm.api import LanguageModel
from numpy.typing import NDArray

from .._models.model import Context, OpenModel, predicted_ngrams
from .._text.sentences import token_list
from .._text.tokens import BEGIN, END


class Overridden:
    """Stands in for an ``OpenModel`` in the NLTK classes, and takes every score from the methods of ``lm``."""

    def __init__(self, lm: LanguageModel, model: OpenModel) -> None:
        self._lm = lm
        self.words = model.words
        self._knows: Callable[[str], bool] = model.scorer.knows

    def distribution(self, context: Context, threads: int | None = None) -> NDArray[np.float64]:
        history = self._within_order(token_list(context))
        return np.array([self._lm.score(word, history) for word in self.words], np.float64)

    def sum_log2(self, ngrams: Iterable[Sequence[str]]) -> tuple[float, int]:
        bits = [self._lm.logscore(ngram[-1], tuple(ngram[:-1])) for ngram in predicted_ngrams(ngrams)]
        return math.fsum(bits), len(bits)

    def score_token_lists(
        self, sentences: Iterable[Sequence[str]], threads: int | None = None
    ) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        padded = [(BEGIN, *sentence, END) for sentence in sentences]
        bits = [
            self._lm.logscore(tokens[i], self._within_order(tokens[:i]))
            for tokens in padded
            for i in range(1, len(tokens))
        ]
        unknown = [not self._knows(word) for tokens in padded for word in tokens[1:]]
        return np.array(bits) * math.log10(2), np.array(unknown, bool)

    def _within_order(self, history: Sequence[str]) -> tuple[str, ...]:
        """Returns the last ``order - 1`` tokens, since a score made from ``counts`` finds none for a longer context."""
        return tuple(history[max(0, len(history) + 1 - self._lm.order) :])
