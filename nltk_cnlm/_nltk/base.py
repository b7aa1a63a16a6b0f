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
        # The logscore here only passes the call on, so it hides no other class's.
        bases = {name: [base for base in cls.__mro__ if name in vars(base)] for name in _SCORING_METHODS}
        bases["logscore"].remove(SentenceModel)
        cls._overrides = frozenset(name for name, (owner, *_) in bases.items() if not _is_ours(owner))

    @property
    @abstractmethod
    def _model(self) -> OpenModel:
        """The open model that scores. Read it once for each answer, since a refit may replace it."""

    @property
    def words(self) -> Sequence[str]:
        """The words that can be predicted, in the order of ``distribution``.

        They are the unknown word, ``</s>``, and then the rest of the vocabulary but for ``<s>``.
        """
        return self._model.words

    def score(self, word: str, context: Context = None) -> float:
        """Return the probability of a word after a context.

        Args:
            word: The word to predict. One that is outside the vocabulary is scored as the unknown word.
            context: The tokens before it, oldest first. Begin them with ``"<s>"`` if they begin a sentence.

        Returns:
            A probability from 0 to 1.

        Raises:
            TypeError: The context is a string rather than a list of tokens.
            ValueError: The model is not fitted.

        Examples:
            >>> round(lm.score("congress", ["<s>", "the"]), 3)
            0.006
        """
        model = self._model
        if "unmasked_score" not in self._overrides:
            return model.probability(word, context)
        tokens = [*token_list(context or None), word]
        *history, word = (model.scorer.spelt(token) if model.knows(token) else model.unk_label for token in tokens)
        return self.unmasked_score(word, tuple(history) or None)  # type: ignore[no-any-return]

    def logscore(self, word: str, context: Context = None) -> float:
        """Return the logarithm of ``score``, which raises the same errors.

        Args:
            word: The word to predict.
            context: The tokens before it, oldest first.

        Returns:
            The logarithm to base 2, as in NLTK. The kenlm module uses base 10.

        Examples:
            >>> round(lm.logscore("congress", ["<s>", "the"]), 2)
            -7.49
        """
        return super().logscore(word, context)  # type: ignore[no-any-return]

    def distribution(self, context: Context = None) -> NDArray[np.float64]:
        """Return the probability of every word after a context.

        Args:
            context: The tokens so far, oldest first.

        Returns:
            An array with a probability for each of ``words``.

        Raises:
            TypeError: The context is a string rather than a list of tokens.
            ValueError: The model is not fitted.

        Examples:
            >>> probabilities = lm.distribution(["the", "united"])
            >>> lm.words[probabilities.argmax()], round(float(probabilities.sum()), 6)
            ('states', 1.0)
        """
        return self._model.distribution(context, self._threads)

    def top_k(self, context: Context = None, k: int = 10) -> list[tuple[str, float]]:
        """Return the likeliest next words.

        Args:
            context: The tokens so far, oldest first. Begin them with ``"<s>"`` if they begin a sentence.
            k: The number of words.

        Returns:
            Pairs of a word and its probability, likeliest first. The unknown word and ``</s>`` may be among them.

        Raises:
            TypeError: The context is a string rather than a list of tokens.
            ValueError: The model is not fitted, or ``k`` is negative.

        Examples:
            >>> [(word, round(probability, 2)) for word, probability in lm.top_k(["the", "united"], 2)]
            [('states', 0.9), ('nations', 0.07)]
        """
        return likeliest(*self._choices(self._model, context), k)

    def document(self, dev: Documents | None = None) -> Document:
        """Start a document, which scores each sentence with the earlier ones as context.

        Args:
            dev: Other documents of the same kind, on which to fit how much the earlier sentences count. Give a list of
                sentences for each, or a file with a blank line after each.

        Returns:
            An empty ``Document`` that takes sentences as lists of tokens.

        Raises:
            ValueError: The model is not fitted, or its probabilities do not sum to 1.

        Examples:
            >>> document = lm.document()
            >>> document.add(["the", "panama", "canal", "is", "open"])
            >>> document.top_k(["the", "panama"], 1)[0][0]
            'canal'
        """
        return TokenDocument(self._model, dev)

    def find(self, phrase: str | Iterable[str], *others: str | Iterable[str]) -> Matches:
        """Find a phrase in the training text.

        Args:
            phrase: A list of tokens, or a string for the model's tokenizer to split.
            *others: Further phrases. There is then one match for each sentence that has them all.

        Returns:
            The matches. ``len`` counts them, a loop gives each ``Match``, and ``print`` shows the first few.

        Raises:
            ValueError: A phrase is empty, or the model holds no text. KenLM's files and mixtures hold none.

        Examples:
            >>> len(lm.find("the united states")), len(lm.find("the united states", "treaty"))
            (246, 27)
        """
        return find(text_of(self._model), (phrase, *others), self._threads)

    @property
    def sentences(self) -> Sentences:
        """The training sentences in order, each as a list of tokens. A model without its text raises ValueError."""
        return Sentences(text_of(self._model))

    def explain(self, sentence: str | Iterable[str], beside: AnyModel | None = None) -> Explanation:
        """Show why each token of a sentence gets its score.

        Args:
            sentence: A list of tokens, or a string for the model's tokenizer to split.
            beside: Another model, or its path, to show next to this one.

        Returns:
            A ``Row`` for each token and for ``</s>``. The result prints as a table, and a notebook shows it in colour.

        Raises:
            TypeError: A token is not a string.
            ValueError: The model is not fitted.

        Examples:
            >>> for row in lm.explain("the united kingdom"):
            ...     print(row.token, round(row.log10, 1), row.match)
            the -0.8 ['<s>', 'the']
            united -1.8 ['<s>', 'the', 'united']
            kingdom -2.8 ['the', 'united', 'kingdom']
            </s> -3.1 ['</s>']
        """
        models = [self._model] if beside is None else [self._model, open_model(beside)]
        sentence = sentence if isinstance(sentence, str) else token_list(sentence)
        pairs = zip(models, tokenizers_side_by_side(models), strict=True)
        return Explanation([account_of(model, name_of(model), sentence, tokenizer) for model, tokenizer in pairs])

    def entropy(self, text_ngrams: Iterable[Sequence[str]]) -> float:
        """Return the cross-entropy of some n-grams, as NLTK does.

        Args:
            text_ngrams: Tuples of tokens. The last token of each is predicted from the others. Those that predict
                ``<s>``, or ``</s>`` after ``</s>``, are only padding and are skipped.

        Returns:
            The mean of the negated ``logscore``, in bits.

        Raises:
            ValueError: There are no n-grams, or the model is not fitted.

        Examples:
            >>> round(lm.entropy([("the", "united"), ("the", "united", "states")]), 2)
            3.41
        """
        rest = iter(text_ngrams)
        first = [token_list(ngram) for ngram in islice(rest, SAMPLE_TOKENS)]
        total, count = self._scoring.sum_log2(chain(first, rest))
        self._warn_if_unknown(ngram[-1] for ngram in first)
        if count == 0:
            raise ValueError("there are no n-grams to score; if they came from a generator, it may be used up")
        return -total / count

    def perplexity(self, text_ngrams: Iterable[Sequence[str]]) -> float:
        """Return the perplexity of some n-grams, as NLTK does.

        Each word has only its own n-gram as context. ``sentence_perplexity`` gives it the whole sentence.

        Args:
            text_ngrams: Tuples of tokens, as for ``entropy``.

        Returns:
            2 to the power of ``entropy``. Lower is better.

        Raises:
            ValueError: There are no n-grams, or the model is not fitted.

        Examples:
            >>> round(lm.perplexity([("the", "united"), ("the", "united", "states")]), 2)
            10.65
        """
        return super().perplexity(text_ngrams)  # type: ignore[no-any-return]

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
        """Write the model in one of KenLM's formats, as ``cnlm export`` does.

        Of the methods, only ``expected``, ``kn`` and ``mkn`` can be exported.

        Args:
            path: The file to write. ARPA is compressed if the name ends in .gz, .bz2, .xz or .zst.
            order: The order at which to estimate the model again. A model of infinite order needs one.
            format: ``"arpa"``, ``"probing"`` or ``"trie"``. The default is ARPA, or a trie if ``quantize`` is given.
            quantize: The number of bits for each weight of a trie, such as 8.
            prune: For each order, the greatest count of an n-gram that is dropped, as in ``lmplz --prune``.
            max_ngrams: The number of n-grams to keep. Those that matter most are chosen.
            vocabulary: A file of words, or the words themselves. Only their n-grams are kept.
            memory: The most memory to take, in bytes or as in ``"8G"``.
            temp_dir: The folder for scratch files.

        Raises:
            ValueError: The model cannot be exported so, ``memory`` is too little, or ``path`` holds another kind of
                file.

        Examples:
            >>> lm.export("model.trie", 3, format="trie", max_ngrams=20_000)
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
        """Write the model as ARPA. This is ``export`` with fewer options, and raises the same errors.

        Args:
            path: The file to write.
            order: The order at which to estimate the model again. A model of infinite order needs one.
            prune: For each order, the greatest count of an n-gram that is dropped.
            max_ngrams: The number of n-grams to keep.
            memory: The most memory to take, in bytes or as in ``"8G"``.
            temp_dir: The folder for scratch files.

        Examples:
            >>> lm.export_arpa("model.arpa", 3)
        """
        export = Export(order, "arpa", None, prune, max_ngrams, limits=Limits(memory, temp_dir))
        with progress_bars() as progress:
            export.run(self._model, path, progress)

    def sentence_perplexity(self, sentences: Text, *, include_unknown: bool = True) -> float:
        """Return the perplexity of some sentences, with all of the sentence so far as each word's context.

        This is the figure that KenLM's ``query`` reports.

        Args:
            sentences: Lists of tokens. The ``</s>`` after each is predicted too.
            include_unknown: Whether words outside the vocabulary count. ``compare`` and the benchmarks leave them out.

        Returns:
            The perplexity. Lower is better.

        Raises:
            TypeError: A sentence is a string rather than a list of tokens.
            ValueError: There are no sentences, or the model is not fitted.

        Examples:
            >>> round(lm.sentence_perplexity(demo_sentences("test"), include_unknown=False))
            161
        """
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
        """Sample words from the model. After ``</s>``, a new sentence begins.

        Args:
            num_words: The number of words.
            text_seed: Tokens to continue from. ``["<s>"]`` starts a sentence.
            random_seed: A seed or a ``random.Random``, which makes the result repeatable.

        Returns:
            A list of the words, or the word itself if ``num_words`` is 1, as in NLTK.

        Raises:
            TypeError: ``text_seed`` is a string rather than a list of tokens.
            ValueError: The model is not fitted.

        Examples:
            >>> lm.generate(5, ["<s>", "the"], random_seed=3)
            ['power', ',', 'by', 'can', 'continue']
        """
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
