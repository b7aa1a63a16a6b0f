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
        """The model's words as an ``nltk.lm.Vocabulary``, with ``<s>`` and ``</s>``."""
        return Vocabulary([BEGIN, *self.words[1:]], unk_label=self._opened.unk_label)

    def unmasked_score(self, word: str, context: Context = None) -> float:
        """Return a word's probability without first turning unknown words into ``<UNK>``. Most programs want ``score``.

        Args:
            word: The word to predict.
            context: The tokens before it, oldest first.

        Returns:
            The same as ``score``, except that a word outside the vocabulary gets 0.

        Examples:
            >>> lm.unmasked_score("klingon", ["the"])
            0.0
        """
        return self._opened.probability(word, context) if self._opened.knows(word) else 0.0

    @property
    def _model(self) -> OpenModel:
        return self._opened


class KenLMLanguageModel(FixedModel):
    """A KenLM file behind the interface of ``nltk.lm``, so that one loop can evaluate it and our models.

    It has the scoring methods of ``CNLanguageModel``, ``explain`` and ``export``. It holds no text and no counts.

    Args:
        path: An ARPA file, a KenLM binary, or any model file of this package.

    Raises:
        FormatError: The file is damaged, or is not a model.
        OSError: The file cannot be read.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, KenLMLanguageModel, demo_sentences
        >>> trained = CNLanguageModel(3, method="mkn")
        >>> trained.fit(demo_sentences("dev"))
        >>> trained.export("kenlm.arpa")
        >>> lm = KenLMLanguageModel("kenlm.arpa")
        >>> lm.order, round(lm.score("states", ["the", "united"]), 2)
        (3, 0.96)
    """

    def __init__(self, path: StrPath) -> None:
        super().__init__(open_file(path))
        self._path = os.path.abspath(os.fsdecode(path))  # noqa: PTH100  (As in kenlm, links are not resolved.)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._path,)

    @property
    def counts(self) -> NoReturn:
        """A KenLM file holds no counts, so this raises AttributeError."""
        raise refusal(Ability.COUNTS)

    def fit(self, text: object, vocabulary_text: object = None) -> NoReturn:
        """Raise NotImplementedError, since a KenLM file cannot be fitted."""
        raise refusal(Ability.REFIT)
