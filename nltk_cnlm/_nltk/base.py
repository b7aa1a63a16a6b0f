"""What our two NLTK models share: everything that follows from a distribution over the vocabulary."""

import random
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from itertools import chain, groupby, islice

import numpy as np
from nltk.lm.api import LanguageModel
from numpy.typing import NDArray

from .._models.model import Context, OpenModel
from .._models.opening import open_model
from .._text.sentences import Text, sentences_of, token_list
from .._text.tokenizer import BEGIN, END
from .._text.unknown import SAMPLE_TOKENS, UnknownWatch
from .._util.checks import whole_number


class SentenceModel(LanguageModel):  # type: ignore[misc]
    """A model in which ``<s>`` is only ever context, and a sentence ends at its first ``</s>``."""

    _threads: int | None = None

    @property
    @abstractmethod
    def _model(self) -> OpenModel:
        """Read it once for each answer, since a refit may replace it."""

    @property
    def words(self) -> Sequence[str]:
        """The words that can be predicted: the unknown word, ``</s>``, and the rest but for ``<s>``."""
        return self._model.words

    def score(self, word: str, context: Context = None) -> float:
        """The probability of the word after the context. Words outside the vocabulary are the unknown word."""
        return self._model.probability(word, context)

    def distribution(self, context: Context = None) -> NDArray[np.float64]:
        """The probability of each of ``words`` after the context."""
        return self._model.distribution(context, self._threads)

    def top_k(self, context: Context = None, k: int = 10) -> list[tuple[str, float]]:
        """The ``k`` likeliest next words with their probabilities, likeliest first."""
        words, probabilities = self._choices(context)
        best = np.argsort(-probabilities, kind="stable")[: whole_number("k", k, 0)]
        return [(words[i], float(probabilities[i])) for i in best]

    def entropy(self, text_ngrams: Iterable[Sequence[str]]) -> float:
        """Bits for each n-gram. Those that predict ``<s>``, or ``</s>`` after ``</s>``, are padding and are skipped."""
        rest = iter(text_ngrams)
        first = [token_list(ngram) for ngram in islice(rest, SAMPLE_TOKENS)]
        total, count = self._model.sum_log2(chain(first, rest))
        self._warn_if_unknown(ngram[-1] for ngram in first)
        if count == 0:
            raise ValueError("there are no n-grams to score; if they came from a generator, it may be used up")
        return -total / count

    def sentence_perplexity(self, sentences: Text, *, include_unknown: bool = True) -> float:
        """Perplexity over every token and each ``</s>``, given the whole of the sentence before it."""
        rest = chain.from_iterable(map(_split_at_padding, sentences_of(sentences)))
        first = list(islice(rest, SAMPLE_TOKENS))
        log10s, unknown = self._model.score_token_lists(chain(first, rest), self._threads)
        self._warn_if_unknown(chain.from_iterable(first))
        if len(log10s) == 0:
            raise ValueError("there are no sentences to score; if they came from a generator, it may be used up")
        return float(10 ** -(log10s if include_unknown else log10s[~unknown]).mean())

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
            words, probabilities = self._choices(history[-self.order :])
            cumulative = np.cumsum(probabilities)
            generated.append(words[int(np.searchsorted(cumulative, generator.random() * cumulative[-1]))])
            history.append(generated[-1])
        return generated[0] if num_words == 1 else generated

    def _warn_if_unknown(self, tokens: Iterable[str]) -> None:
        watch = UnknownWatch(self._model.knows)
        watch.add_tokens(token for token in islice(tokens, SAMPLE_TOKENS) if token not in (BEGIN, END))
        watch.finish()

    def _choices(self, context: Context) -> tuple[Sequence[str], NDArray[np.float64]]:
        model = self._model
        return model.words, model.distribution(context, self._threads)


@open_model.register(SentenceModel)
def _model_within(model: SentenceModel) -> OpenModel:
    return model._model  # noqa: SLF001  (The class is this module's own.)


def _split_at_padding(tokens: Sequence[str]) -> list[list[str]]:
    """The sentences that ``fit`` would see, or one empty sentence."""
    return [list(run) for is_padding, run in groupby(tokens, (BEGIN, END).__contains__) if not is_padding] or [[]]
