"""Defines documents, which mix a model's scores with what they remember of the earlier sentences."""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import TYPE_CHECKING

from .. import _core
from .._models.model import Lines, OpenModel, likeliest
from .._models.scores import TokenScores
from .._text.sentences import split_at_padding, token_list
from .._text.tokens import BEGIN, split_tokens
from .._util.checks import thread_count
from .gates import Documents, Sentence, fitted_gates

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def _empty(model: OpenModel, dev: Documents | None, is_from_file: bool = False) -> _core.Document:
    """Returns an empty document of the core, with gates that are built in or fitted on ``dev``.

    Raises ValueError if the model does not sum to 1. ``is_from_file`` is as for ``fitted_gates``.
    """
    if not model.sums_to_1:
        raise ValueError("a document needs a model that sums to 1, and this one does not; use another method")
    gates = _core.Gates.built_in() if dev is None else fitted_gates(model, dev, is_from_file)
    return _core.Document(model.scorer, gates)


class Document(_core.DocumentCalls):
    """A model with a memory of a document's earlier sentences. Only ``add`` changes it.

    Get one from the ``document`` method of a model. That of a ``kenlm.Model`` takes each sentence as a string of
    tokens, and that of a ``CNLanguageModel`` as a list. The examples of the methods continue the one here.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences
        >>> lm = CNLanguageModel()
        >>> lm.fit(demo_sentences("dev"))
        >>> document = lm.document()
        >>> round(document.score(["the", "canal", "is", "open"]), 1)
        -13.0
        >>> document.add(["the", "panama", "canal", "is", "open"])
        >>> round(document.score(["the", "canal", "is", "open"]), 1)
        -5.9
    """

    def __init__(self, model: OpenModel, dev: Documents | None = None) -> None:
        """Starts an empty document. ``dev`` is other documents, on which its mixing weights are fitted first."""
        self._hold(model, _empty(model, dev))

    def _hold(self, model: OpenModel, document: _core.Document) -> None:
        """Makes this object wrap the core's ``document``, whose ``add`` and ``score`` the base class then calls."""
        self._model, self._document = model, document
        super().__init__(document)

    def full_scores(self, sentence: Sentence, bos: bool = True, eos: bool = True) -> Iterator[tuple[float, int, bool]]:
        """Score each token of a sentence, given the document so far. The sentence is not added.

        Args:
            sentence: The sentence.
            bos: Whether it follows ``<s>``.
            eos: Whether to score a ``</s>`` after it.

        Returns:
            For each token, its log10 probability, the length of the model's own n-gram, and whether it is unknown.

        Examples:
            >>> [round(log10, 1) for log10, length, unknown in document.full_scores(["the", "canal"], eos=False)]
            [-0.8, -3.4]
        """
        return iter(self._document.full_scores(sentence, bool(bos), bool(eos)))

    @property
    def words(self) -> Sequence[str]:
        """The words that can be predicted, in the order of ``distribution``."""
        return self._model.words

    def distribution(self, context: Sentence | None = None) -> "NDArray[np.float64]":
        """Return the probability of every word after a context, given the document so far.

        Args:
            context: A list of tokens, with its own ``"<s>"`` if it begins a sentence. The document of a ``kenlm.Model``
                also takes a string, or None, which always begins a sentence.

        Returns:
            An array with a probability for each of ``words``.

        Examples:
            >>> round(float(document.distribution(["the"]).sum()), 6)
            1.0
        """
        tokens = self._tokens_of(context)
        last_begin = max((i for i, token in enumerate(tokens) if token == BEGIN), default=0)
        probabilities = self._model.distribution(tokens[last_begin:])
        begins = tokens[:1] == [BEGIN]
        scale, ids, additions = self._document.adjustment(tokens[begins:], begins)
        probabilities *= scale
        probabilities[self._model.places[ids]] += additions
        return probabilities

    def _tokens_of(self, context: Sentence | None) -> list[str]:
        """Returns a context as tokens. A string or None begins a sentence, so ``<s>`` is put before it."""
        if isinstance(context, bytes):
            context = context.decode("utf-8", "surrogateescape")
        is_text = context is None or isinstance(context, str)
        return [BEGIN, *split_tokens(str(context or ""))] if is_text else token_list(context)

    def top_k(self, context: Sentence | None = None, k: int = 10) -> list[tuple[str, float]]:
        """Return the likeliest next words, given the document so far.

        Args:
            context: The sentence so far, as for ``distribution``.
            k: The number of words.

        Returns:
            Pairs of a word and its probability, likeliest first.

        Raises:
            ValueError: ``k`` is negative.

        Examples:
            >>> document.top_k(["the", "panama"], 1)[0][0]
            'canal'
        """
        return likeliest(self.words, self.distribution(context), k)

    def copy(self) -> "Document":
        """Copy the document. This takes no time, since the work is put off until the next ``add``.

        Returns:
            An independent document with the same sentences.

        Examples:
            >>> other = document.copy()
            >>> other.add(["we", "must", "act"])
            >>> other.score(["we", "must", "act"]) > document.score(["we", "must", "act"])
            True
        """
        return copy(self)

    def __copy__(self) -> "Document":
        twin = type(self).__new__(type(self))
        Document._hold(twin, self._model, self._document.copy())
        return twin

    def __deepcopy__(self, memo: object) -> "Document":
        return copy(self)

    def __reduce__(self) -> str:
        raise TypeError("a document cannot be pickled; keep its sentences, and add them to a new one")


class TokenDocument(Document):
    """A document that takes token lists, as ``nltk.lm`` does.

    ``<s>`` and ``</s>`` are optional at the ends of a list, and within it they part sentences, as in ``fit``.
    """

    def add(self, sentence: Sentence) -> None:
        for words in _sentences_in(sentence):
            super().add(words)

    def score(self, sentence: Sentence, bos: bool = True, eos: bool = True) -> float:
        if len(sentences := _sentences_in(sentence)) == 1:
            return super().score(sentences[0], bos, eos)
        return sum(log10 for log10, _, _ in self._scores_in_turn(sentences, bos, eos))

    def full_scores(self, sentence: Sentence, bos: bool = True, eos: bool = True) -> Iterator[tuple[float, int, bool]]:
        return iter(self._scores_in_turn(_sentences_in(sentence), bos, eos))

    def _scores_in_turn(self, sentences: list[list[str]], bos: bool, eos: bool) -> list[tuple[float, int, bool]]:
        """Returns the full scores of several sentences, each given those before it, and leaves this document unchanged.

        ``bos`` applies to the first sentence, and ``eos`` to the last.
        """
        trial = self.copy() if len(sentences) > 1 else self
        scores: list[tuple[float, int, bool]] = []
        for number, words in enumerate(sentences[:-1]):
            scores.extend(Document.full_scores(trial, words, bos or number > 0))
            trial.add(words)
        return [*scores, *Document.full_scores(trial, sentences[-1], bos or len(sentences) > 1, eos)]

    def _tokens_of(self, context: Sentence | None) -> list[str]:
        return token_list(context)  # type: ignore[arg-type]


class DocumentStream:
    """Scores a series of documents on threads, a batch of tokenised lines at a time."""

    def __init__(self, model: OpenModel, dev: Documents | None = None, threads: int | None = None) -> None:
        """Fits the gates on ``dev``, if given, which is documents that the caller has read with a ``Reader``."""
        self._open, self._threads = _empty(model, dev, is_from_file=True), thread_count(threads)

    def score(self, lines: Lines, sizes: Sequence[int]) -> TokenScores:
        """Returns the scores of the tokens of ``lines``, which are documents of ``sizes`` lines each.

        The first document continues the last one of the previous call. To end a document, follow its size with a 0.
        """
        return TokenScores(*self._open.score_documents(lines, sizes, self._threads))


def _sentences_in(tokens: Sentence) -> list[list[str]]:
    """Splits tokens into sentences at ``<s>`` and ``</s>``. No words give one empty sentence."""
    return split_at_padding(token_list(tokens)) or [[]]  # type: ignore[arg-type]
