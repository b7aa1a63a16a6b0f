"""A KenLM model behind ``nltk.lm``'s interface."""

import math
import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from nltk.lm import Vocabulary
from numpy.typing import NDArray

from . import kenlm
from ._nltk_base import Context, SentenceModel
from ._output import StrPath
from ._real_kenlm import read_vocabulary
from ._scoring import open_quietly
from ._sentences import token_list
from ._tokenizer import BEGIN, END, UNKNOWN


class KenLMLanguageModel(SentenceModel):
    """Scores an ARPA file or a KenLM binary as ``CNLanguageModel`` scores its own, so one loop can evaluate both."""

    def __init__(self, path: StrPath) -> None:
        self._model = open_quietly(path)
        self.order = self._model.order

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (os.fsdecode(self._model.path),)

    @cached_property
    def vocab(self) -> Vocabulary:
        return Vocabulary([BEGIN, *self.words[1:]], unk_label=self._unk_label)

    @cached_property
    def words(self) -> Sequence[str]:
        own = self._model._own
        listed = own.core.words() if own else read_vocabulary(os.fsdecode(self._model.path))
        others = [word for word in listed if word not in (BEGIN, END) and word in self._model]
        return (self._unk_label, END, *others)

    @property
    def counts(self) -> NoReturn:
        raise AttributeError("a KenLM file holds no counts; train a CNLanguageModel for them")

    def fit(self, text: object, vocabulary_text: object = None) -> NoReturn:
        raise NotImplementedError(
            "a KenLM model cannot be fitted; CNLanguageModel(order, method='mkn') is the same model"
        )

    def score(self, word: str, context: Context = None) -> float:
        """The probability of the word after the context. Words outside the vocabulary are the unknown word."""
        state = self._state_after(context)
        return 0.0 if word == BEGIN else float(10 ** self._model.BaseScore(state, word, state))

    def unmasked_score(self, word: str, context: Context = None) -> float:
        """The same, but a word outside the vocabulary has probability 0."""
        return self.score(word, context) if self._knows(word) else 0.0

    def distribution(self, context: Context = None) -> NDArray[np.float64]:
        state, unused, score = self._state_after(context), kenlm.State(), self._model.BaseScore
        return np.power(10.0, [score(state, word, unused) for word in self.words], dtype=np.float64)

    @cached_property
    def _unk_label(self) -> str:
        return UNKNOWN if "<UNK>" in self._model else "<UNK>"

    def _knows(self, word: str) -> bool:
        return word in self._model or word == self._unk_label

    def _state_after(self, context: Context) -> kenlm.State:
        state = kenlm.State()
        for word in token_list(context)[-self.order :]:
            if word == BEGIN:
                self._model.BeginSentenceWrite(state)
            else:
                self._model.BaseScore(state, word, state)
        return state

    def _sum_log2(self, ngrams: Iterable[Sequence[str]]) -> tuple[float, int]:
        targets = (ngram for ngram in map(token_list, ngrams) if ngram[-1] != BEGIN and ngram[-2:] != [END, END])
        bits = [self.logscore(ngram[-1], ngram[:-1]) for ngram in targets]
        return math.fsum(bits), len(bits)

    def _score_sentences(self, sentences: Iterable[Sequence[str]]) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        state, scores = kenlm.State(), []
        for sentence in sentences:
            self._model.BeginSentenceWrite(state)
            scores += [self._model.BaseFullScore(state, word, state) for word in (*sentence, END)]
        return np.array([score.log_prob for score in scores]), np.array([score.oov for score in scores], bool)
