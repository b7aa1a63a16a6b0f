"""Defines the base class of our NLTK models, with everything that follows from a distribution over the vocabulary."""

import random
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
from nltk.lm.api import LanguageModel
from numpy.typing import NDArray

from .. import _core
from .._documents.document import Document, TokenDocument
from .._documents.gates import Documents
from .._explaining.explanation import Explanation, account_of, tokenizers_side_by_side
from .._explaining.rows import name_of
from .._export.export import Export
from .._models.model import Context, OpenModel, likeliest
from .._models.opening import AnyModel, open_model
from .._models.scores import perplexity_of
from .._search.matches import Matches, find
from .._search.training_text import Sentences, text_of
from .._text.sentences import Text, sentences_of, split_at_padding, token_list
from .._text.tokens import BEGIN, END
from .._text.unknown import SAMPLE_TOKENS, UnknownWatch
from .._util.budget import Limits
from .._util.checks import whole_number
from .._util.output import StrPath
from .._util.progress import progress_bars
from .overridden import Overridden

_SCORING_METHODS = ("unmasked_score", "score", "logscore")


def _is_ours(owner: type) -> bool:
    """Returns whether a class is NLTK's base or one of this folder's, rather than a user's."""
    return owner is LanguageModel or owner.__module__.startswith(f"{__package__}.")


class SentenceModel(LanguageModel):  # type: ignore[misc]
    """A model in which ``<s>`` is only ever context, and a sentence ends at its first ``</s>``."""

    _threads: int | None = None
    # The scoring methods that a user's subclass overrides. As in NLTK, entropy and sampling then go through them.
    _overrides: frozenset[str] = frozenset()

    def __init_subclass__(cls, **settings: Any) -> None:
        super().__init_subclass__(**settings)
        owners = {name: next(base for base in cls.__mro__ if name in vars(base)) for name in _SCORING_METHODS}
        cls._overrides = frozenset(name for name, owner in owners.items() if not _is_ours(owner))

    @property
    @abstractmethod
    def _model(self) -> OpenModel:
        """The open model that scores. Read it once for each answer, since a refit may replace it."""

    @property
    def words(self) -> Sequence[str]:
        """The words that can be predicted: the unknown word, ``</s>``, and the rest but for ``<s>``."""
        return self._model.words

    def score(self, word: str, context: Context = None) -> float:
        """Return the probability of the word after the context. Words outside the vocabulary are the unknown word."""
        model = self._model
        if "unmasked_score" not in self._overrides:
            return model.probability(word, context)
        tokens = [*token_list(context or None), word]
        *history, word = (model.scorer.spelt(token) if model.knows(token) else model.unk_label for token in tokens)
        return self.unmasked_score(word, tuple(history) or None)  # type: ignore[no-any-return]

    def distribution(self, context: Context = None) -> NDArray[np.float64]:
        """Return the probability of each of ``words`` after the context."""
        return self._model.distribution(context, self._threads)

    def top_k(self, context: Context = None, k: int = 10) -> list[tuple[str, float]]:
        """Return the ``k`` likeliest next words with their probabilities, likeliest first."""
        return likeliest(*self._choices(self._model, context), k)

    def document(self, dev: Documents | None = None) -> Document:
        """Return an empty document, which scores token lists given those added to it.

        ``dev`` is other documents, on which its mixing weights are fitted first.
        """
        return TokenDocument(self._model, dev)

    def find(self, phrase: str | Iterable[str], *others: str | Iterable[str]) -> Matches:
        """Find a phrase in the training text. It is tokens, or raw text for the model's tokenizer.

        ``len`` of the result is the count, and a loop gives the matches, lazily and in no set order. With ``others``,
        there is a match for each sentence that has all the phrases. Raises ValueError if the model holds no text.
        """
        return find(text_of(self._model), (phrase, *others), self._threads)

    @property
    def sentences(self) -> Sentences:
        """The training sentences, from 0, each as a list of tokens."""
        return Sentences(text_of(self._model))

    def explain(self, sentence: str | Iterable[str], beside: AnyModel | None = None) -> Explanation:
        """Return a row for each token and for ``</s>``: its score, its longest match, and the likeliest other words.

        ``sentence`` is tokens, or raw text for the model's tokenizer. ``beside`` is another model, or its path.
        """
        models = [self._model] if beside is None else [self._model, open_model(beside)]
        sentence = sentence if isinstance(sentence, str) else token_list(sentence)
        pairs = zip(models, tokenizers_side_by_side(models), strict=True)
        return Explanation([account_of(model, name_of(model), sentence, tokenizer) for model, tokenizer in pairs])

    def entropy(self, text_ngrams: Iterable[Sequence[str]]) -> float:
        """Return the mean surprisal, in bits, of each n-gram's last word after the words before it.

        N-grams that predict ``<s>``, or ``</s>`` after ``</s>``, are padding and are skipped.
        """
        rest = iter(text_ngrams)
        first = [token_list(ngram) for ngram in islice(rest, SAMPLE_TOKENS)]
        total, count = self._scoring.sum_log2(chain(first, rest))
        self._warn_if_unknown(ngram[-1] for ngram in first)
        if count == 0:
            raise ValueError("there are no n-grams to score; if they came from a generator, it may be used up")
        return -total / count

    def export(
        self,
        path: StrPath,
        order: int | None = None,
        *,
        format: str | None = None,
        quantize: int | None = None,
        prune: Iterable[int] | None = None,
        max_ngrams: int | None = None,
        vocabulary: StrPath | Iterable[str] | None = None,
        memory: int | str | None = None,
        temp_dir: StrPath | None = None,
    ) -> None:
        """Write the model for programs that link KenLM, as ``cnlm export`` does.

        ``format`` is "arpa", "probing" or "trie". ``quantize`` is the bits of a trie's weights, and makes "trie" the
        default. With an ``order`` other than its own, the model is estimated again. ``prune`` gives the greatest count
        to drop at each order, or ``max_ngrams`` the number of n-grams to keep. ``vocabulary``, a path or some words,
        keeps only those words' n-grams. Raises ValueError if the model or the memory does not allow that.
        """
        export = Export(order, format, quantize, prune, max_ngrams, vocabulary, limits=Limits(memory, temp_dir))
        with progress_bars() as progress:
            export.run(self._model, path, progress)

    def export_arpa(
        self,
        path: StrPath,
        order: int | None = None,
        *,
        prune: Iterable[int] | None = None,
        max_ngrams: int | None = None,
        memory: int | str | None = None,
        temp_dir: StrPath | None = None,
    ) -> None:
        """Write the model as ARPA. It is ``export`` with fewer options."""
        export = Export(order, "arpa", None, prune, max_ngrams, limits=Limits(memory, temp_dir))
        with progress_bars() as progress:
            export.run(self._model, path, progress)

    def sentence_perplexity(self, sentences: Text, *, include_unknown: bool = True) -> float:
        """Return the perplexity of every token and each ``</s>``, given the whole of the sentence before it."""
        rest = chain.from_iterable(split_at_padding(tokens) or [[]] for tokens in sentences_of(sentences))
        first = list(islice(rest, SAMPLE_TOKENS))
        log10s, unknown = self._scoring.score_token_lists(chain(first, rest), self._threads)
        self._warn_if_unknown(chain.from_iterable(first))
        if len(log10s) == 0:
            raise ValueError("there are no sentences to score; if they came from a generator, it may be used up")
        return perplexity_of(log10s if include_unknown else log10s[~unknown])

    def generate(
        self, num_words: int = 1, text_seed: Context = None, random_seed: int | str | random.Random | None = None
    ) -> str | list[str]:
        """Sample from the full distribution: one word, or a list of several. After ``</s>`` a new sentence begins."""
        generator = random_seed if isinstance(random_seed, random.Random) else random.Random(random_seed)
        history = [] if text_seed is None else list(text_seed)
        if isinstance(text_seed, str) and not all(character in self.vocab for character in text_seed):
            raise TypeError("text_seed is a string, where a list of tokens belongs; split it into words")
        generated = []
        for _ in range(whole_number("num_words", num_words, 0)):
            if history[-1:] == [END]:
                history = [BEGIN]
            words, probabilities = self._choices(self._scoring, history[-self.order :])
            generated.append(words[_core.place_of_share(probabilities, generator.random())])
            history.append(generated[-1])
        return generated[0] if num_words == 1 else generated

    @property
    def _scoring(self) -> OpenModel | Overridden:
        """What computes scores in bulk: the open model, or a slow stand-in if a subclass overrides a scoring method."""
        return Overridden(self, self._model) if self._overrides else self._model

    def _warn_if_unknown(self, tokens: Iterable[str]) -> None:
        """Warns if many of the first tokens are unknown to the model."""
        watch = UnknownWatch(self._model.knows)
        watch.add_tokens(token for token in islice(tokens, SAMPLE_TOKENS) if token not in (BEGIN, END))
        watch.finish()

    def _choices(self, model: OpenModel | Overridden, context: Context) -> tuple[Sequence[str], NDArray[np.float64]]:
        """Returns the words and their probabilities after a context, both from the same fit."""
        return model.words, model.distribution(context, self._threads)


@open_model.register(SentenceModel)
def _model_within(model: SentenceModel) -> OpenModel:
    """Lets ``open_model`` take any of our NLTK models."""
    return model._model  # noqa: SLF001  (The class is this module's own.)
