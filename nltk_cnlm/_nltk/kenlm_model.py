"""Puts a KenLM model, or any other that cannot be fitted, behind the interface of ``nltk.lm``."""

import os
from functools import cached_property
from typing import Any, NoReturn

from nltk.lm import Vocabulary

from .._models.model import Context, OpenModel
from .._models.opening import open_file
from .._models.refusals import Ability, refusal
from .._text.tokens import BEGIN
from .._util.output import StrPath
from .base import SentenceModel


class FixedModel(SentenceModel):
    """An NLTK model around an ``OpenModel`` that never changes."""

    def __init__(self, opened: OpenModel) -> None:
        self._opened = opened
        self.order = opened.order

    @cached_property
    def vocab(self) -> Vocabulary:
        return Vocabulary([BEGIN, *self.words[1:]], unk_label=self._opened.unk_label)

    def unmasked_score(self, word: str, context: Context = None) -> float:
        """Return ``score``, except that a word outside the vocabulary has probability 0."""
        return self._opened.probability(word, context) if self._opened.knows(word) else 0.0

    @property
    def _model(self) -> OpenModel:
        return self._opened


class KenLMLanguageModel(FixedModel):
    """Scores an ARPA file or a KenLM binary as ``CNLanguageModel`` scores its own, so one loop can evaluate both."""

    def __init__(self, path: StrPath) -> None:
        super().__init__(open_file(path))
        self._path = os.path.abspath(os.fsdecode(path))  # noqa: PTH100  (As in kenlm, links are not resolved.)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._path,)

    @property
    def counts(self) -> NoReturn:
        raise refusal(Ability.COUNTS)

    def fit(self, text: object, vocabulary_text: object = None) -> NoReturn:
        raise refusal(Ability.REFIT)
