"""Defines ``CNLanguageModel``, which trains and scores our models through the interface of ``nltk.lm``."""

import threading
import weakref
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

from nltk.lm import NgramCounter, Vocabulary
from nltk.probability import FreqDist

from .. import _core
from .._methods.recipe import Recipe
from .._models.model import Context
from .._models.opening import open_trained
from .._models.refusals import Ability
from .._models.trained import Trained
from .._text.looks import with_look_checked
from .._text.reader import Reader
from .._text.sentences import Text, sentences_of, token_list
from .._text.tokenizer import Tokenizer
from .._text.tokens import END, is_composed
from .._training.training import Training
from .._util import system
from .._util.budget import Limits
from .._util.checks import thread_count, warn
from .._util.output import StrPath
from .._util.paths import Paths
from .._util.progress import progress_bars
from . import vocabulary as vocabularies
from .base import SentenceModel
from .counts import IndexCounts
from .mixed_model import MixedLanguageModel
from .ngram_orders import NgramOrders
from .vocabulary_view import as_the_model_sees, is_composing

# Each model has a lock, since of two fits at once, one would lose its text. A forked child has no fit under way, so it
# drops the locks.
_fit_locks: "weakref.WeakKeyDictionary[CNLanguageModel, threading.RLock]" = weakref.WeakKeyDictionary()
system.call_after_fork(_fit_locks.clear)


class _Fit:
    """A trained model, with its vocabulary and counts. A refit swaps all three in one step, so readers need no lock."""

    def __init__(self, trained: Trained) -> None:
        self.trained = trained

    def __reduce__(self) -> tuple[Any, ...]:
        return _Fit, (self.trained,)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return vocabularies.restore(self.trained)

    @cached_property
    def counts(self) -> IndexCounts:
        return IndexCounts(self.trained)


class CNLanguageModel(SentenceModel):
    """A language model that you train on your own text, with the interface of ``nltk.lm``.

    The examples of the methods continue the one here.

    Args:
        order: The length of the longest n-gram to use. None, the default, uses the whole sentence as context.
        vocabulary: An ``nltk.lm.Vocabulary`` that fixes the words. By default they are those of the text.
        counter: Must be None. NLTK has this argument, but this model needs the text itself.
        method: How counts become probabilities. ``"expected"`` suits most uses, and ``"skipgram"`` is more accurate but
            slower. ``"kn"`` and ``"mkn"`` are plain and modified Kneser-Ney. ``"gibbs"`` and ``"branch"`` reproduce
            papers.
        layout: ``"fast"``, or ``"compact"`` for a much smaller model with the same scores. By default it is fast, where
            the method and the size of the text allow.
        tokenizer: A ``Tokenizer``, or its name. It splits the raw text that is given to ``fit_files``, ``find``,
            ``explain``, ``score_files`` and ``rescore``. Token lists are never split again.
        threads: The number of threads. By default it is every core that the process may use.
        **options: The method's own options, such as ``patterns=8`` for ``skipgram``. ``cnlm train --help`` lists them.

    Raises:
        ValueError: The order, the method, the layout or an option's value is not valid.
        TypeError: The method has no such option, ``vocabulary`` is of another type, or a ``counter`` is given.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences
        >>> lm = CNLanguageModel()
        >>> lm.fit(demo_sentences("dev"))
        >>> round(lm.score("states", ["the", "united"]), 2)
        0.9
    """

    def __init__(
        self,
        order: int | None = None,
        vocabulary: Vocabulary | None = None,
        counter: None = None,
        *,
        method: str = "expected",
        layout: str | None = None,
        tokenizer: Tokenizer | str = "whitespace",
        threads: int | None = None,
        **options: Any,
    ) -> None:
        if vocabulary is not None and not isinstance(vocabulary, Vocabulary):
            raise TypeError("vocabulary must be an nltk.lm.Vocabulary; make one with Vocabulary(words)")
        if counter is not None:
            raise TypeError(
                "this model is estimated from its text, not from a counter; leave it out, and read lm.counts after fit"
            )
        thread_count(threads)
        tokenizer = tokenizer if isinstance(tokenizer, Tokenizer) else Tokenizer(tokenizer)
        self._recipe = Recipe(method, order, options, tokenizer, is_composing(vocabulary), layout=layout)
        self._threads = threads
        self._given_vocabulary = vocabulary
        self._blank_vocabulary = Vocabulary()
        self._fit: _Fit | None = None

    @classmethod
    def load(cls, path: StrPath) -> "CNLanguageModel":
        """Open a model that ``save`` or ``cnlm train`` wrote.

        The file is mapped into memory, so it opens at once and processes share it.

        Args:
            path: The model's file.

        Returns:
            The model. The file of a mixture gives a ``MixedLanguageModel``, which scores but cannot be fitted.

        Raises:
            FormatError: The file is damaged, or is not ours. ``KenLMLanguageModel`` opens KenLM's files.
            OSError: The file cannot be read.

        Examples:
            >>> lm.save("model.cnlm")
            >>> CNLanguageModel.load("model.cnlm").method
            'expected'
        """
        trained, model = open_trained(path, Ability.LOAD), cls()
        if not isinstance(trained, Trained):
            return cast("CNLanguageModel", MixedLanguageModel(trained))
        model._recipe, model._fit = trained.recipe, _Fit(trained)
        return model

    def save(self, path: StrPath) -> None:
        """Write the model to one file, from which its whole training text can be read back.

        Args:
            path: The file to write. An older model there is replaced only once the new one is whole.

        Raises:
            ValueError: The model is not fitted, or ``path`` holds a file that is not a model.
            OSError: The file cannot be written.

        Examples:
            >>> lm.save("model.cnlm")
        """
        self._model.save(path)

    def fit(
        self,
        text: Text,
        vocabulary_text: Iterable[str] | None = None,
        *,
        dev: Text | None = None,
        memory: int | str | None = None,
        temp_dir: StrPath | None = None,
    ) -> None:
        """Train the model. A later call adds to the text, and a call that fails changes nothing.

        Each call rebuilds the model from all its text, so make few large calls.

        Args:
            text: The sentences. Each is a list of tokens, or its n-grams as ``padded_everygram_pipeline`` gives them.
            vocabulary_text: Tokens from which to fill an empty vocabulary, as in NLTK. Other words are then unknown.
            dev: Held-out sentences on which to fit the smoothing. They are not stored, so give them with each call.
            memory: The most memory to take, in bytes or as in ``"8G"``. The default is 80% of what is free.
            temp_dir: The folder for scratch files, which hold whatever does not fit in ``memory``.

        Raises:
            TypeError: A sentence is a string rather than a list, or a token is not a string.
            ValueError: The text is empty, its n-grams do not make up sentences, or ``memory`` is too little.

        Examples:
            >>> lm.fit([["the", "united", "federation", "of", "planets"]])
            >>> lm.counts[["united"]]["federation"]
            1
        """
        orders = NgramOrders(getattr(self, "_ngram_checksums", {}))  # A pickle of version 1.0 has no checksums.

        def add_text(training: Training) -> None:
            label = training.recipe.vocabulary.unk_label if self._given_vocabulary is None else self.vocab.unk_label
            if dev is not None:
                training.require_dev_use()
                for tokens in with_look_checked(sentences_of(dev), "the dev text"):
                    training.dev.add_sentence(self._spelt(tokens), label)
                if not training.dev.sentences:
                    raise ValueError("the dev text has no words; give at least one sentence, or leave it out")
            for tokens in with_look_checked(sentences_of(text, orders.add), "the text"):
                if (spelt := self._spelt(tokens)) is not tokens and spelt != list(tokens):
                    training.note_respelling("the text")
                training.corpus.add_sentence(spelt, label)
                training.check_budget()

        self._refit(add_text, vocabulary_text, Limits(memory, temp_dir))
        self._ngram_checksums = orders.checksums

    def fit_files(
        self,
        paths: Paths,
        *,
        dev: Paths | None = None,
        encoding: str | None = None,
        field: str | None = None,
        keep_blank: bool = False,
        memory: int | str | None = None,
        temp_dir: StrPath | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        """Train on files with one sentence a line, as ``cnlm train`` does. A later call adds to the text.

        The model's ``tokenizer`` splits the lines. This is quicker than ``fit``.

        Args:
            paths: A file or several, which may be compressed.
            dev: Files of held-out text on which to fit the smoothing.
            encoding: The files' encoding, if it is not UTF-8, UTF-16 or UTF-32.
            field: For JSON Lines, the field that holds the text.
            keep_blank: Whether a blank line is an empty sentence. Otherwise it is skipped.
            memory: The most memory to take, in bytes or as in ``"8G"``. The default is 80% of what is free.
            temp_dir: The folder for scratch files, which hold whatever does not fit in ``memory``.
            workers: The number of processes in a local Dask cluster to train on. A script then needs the guard ``if
                __name__ == "__main__":``.
            scheduler: The address of a running Dask cluster, whose workers must share ``temp_dir``.

        Raises:
            OSError: A file cannot be read.
            ValueError: A file is not text of that encoding, there are no words, or ``memory`` is too little.

        Examples:
            >>> with open("more.txt", "w") as file:
            ...     print("the united federation of planets", file=file)
            >>> lm.fit_files("more.txt")
            >>> lm.sentences[-1]
            ['the', 'united', 'federation', 'of', 'planets']
        """

        def add_text(training: Training) -> None:
            training.recipe = replace(training.recipe, tokenizer=self.tokenizer)
            training.read(paths, dev, Reader(encoding, field), keep_blank)

        self._refit(add_text, None, Limits(memory, temp_dir, workers, scheduler))

    def _spelt(self, tokens: Sequence[str]) -> Sequence[str]:
        """Returns tokens as the model spells them, which is with composed accents if its training text had them so."""
        if not self._recipe.composed:
            return tokens
        return list(map(_core.composed if self._fit is None else self._model.scorer.spelt, tokens))

    def _refit(
        self, add_text: Callable[[Training], None], vocabulary_text: Iterable[str] | None, limits: Limits
    ) -> None:
        """Trains on the text of any earlier fit and whatever ``add_text`` adds, and then swaps the result in.

        ``add_text`` may also change the training's recipe. If training fails, the model stays as it was.
        """
        with (
            _fit_locks.setdefault(self, threading.RLock()),
            progress_bars() as progress,
            Training(self._recipe, self._threads, progress, limits) as training,
        ):
            if self._fit is not None:
                training.add_text_of(self._model)
            add_text(training)

            vocabulary = self._fixed_vocabulary(vocabulary_text is not None)
            if vocabulary is None:
                trained = training.finish()
            else:
                if self._fit is None and vocabulary and END not in vocabulary:
                    warn(
                        "the vocabulary lacks </s>, which this model always predicts, so scores sum to 1 only with it; "
                        "lm.vocab shows your words and </s>, and your own object is unchanged"
                    )
                filled = vocabulary or vocabularies.filled_like(vocabulary, vocabulary_text, training.corpus)
                training.recipe = replace(training.recipe, vocabulary=vocabularies.impose(filled, training.corpus))
                trained = training.finish()
                if filled is not vocabulary:  # The user's object is filled last, so a failed fit leaves it alone.
                    vocabulary.update(filled.counts)
            recipe = replace(trained.recipe, layout=self._recipe.layout)  # Each fit chooses a default layout anew.
            self._given_vocabulary, self._recipe, self._fit = vocabulary, recipe, _Fit(trained)

    def _fixed_vocabulary(self, has_vocabulary_text: bool) -> Vocabulary | None:
        """Returns the vocabulary to train with, or None if it is to be whatever words the text has."""
        if self._fit is not None:
            fixed = self._recipe.vocabulary.counts is not None
        else:
            fixed = has_vocabulary_text or bool(self._vocabulary)
        return self._vocabulary if fixed or self._given_vocabulary is not None else None

    @property
    def order(self) -> int:
        """The model's order. If that is infinite, this is the length of the longest n-gram that the model knows.

        Setting it estimates a fitted model again from its text.
        """
        return self._recipe.order or (_core.MAX_ORDER if self._fit is None else self._model.order)

    @order.setter
    def order(self, order: int | None) -> None:
        """Change the order. A fitted model is estimated again from its text."""
        recipe = replace(self._recipe, order=order)

        def change_order(training: Training) -> None:
            training.recipe = replace(training.recipe, order=recipe.order)

        if self._fit is None:
            self._recipe = recipe
        elif recipe.order != self._recipe.order:
            self._refit(change_order, None, Limits())

    @property
    def method(self) -> str:
        """The name of the method that turns the counts into probabilities, such as ``"expected"``."""
        return self._recipe.method

    @property
    def layout(self) -> str | None:
        """The fitted model's layout, ``fast`` or ``compact``.

        Before ``fit``, the layout that was asked for, or None.
        """
        return (self._recipe if self._fit is None else self._model.recipe).layout

    @property
    def log_likelihoods(self) -> list[float]:
        """For ``gibbs``, the natural log probability of the text and its seating after each sweep."""
        return self._model.core.log_likelihoods()

    @property
    def tokenizer(self) -> Tokenizer:
        """The tokenizer that splits raw text as the model's training files were split."""
        if self._fit is not None:
            return self._model.tokenizer
        if all(is_composed(word) for word in self._vocabulary if isinstance(word, str)):
            return self._recipe.tokenizer
        return replace(self._recipe.tokenizer, keep_unicode=True)

    @property
    def _vocabulary(self) -> Vocabulary:
        """The user's own vocabulary if there is one, and else the fit's, or an empty one before any fit."""
        if self._given_vocabulary is not None:
            return self._given_vocabulary
        return self._blank_vocabulary if self._fit is None else self._fit.vocabulary

    @property
    def vocab(self) -> Vocabulary:
        """The model's words as an ``nltk.lm.Vocabulary``, which always has ``</s>``. Set it only before ``fit``."""
        return self._vocabulary if self._fit is None else as_the_model_sees(self._vocabulary, self._recipe.composed)

    @vocab.setter
    def vocab(self, vocabulary: Vocabulary) -> None:
        if self._fit is not None:
            raise AttributeError("a fitted model's vocabulary cannot be replaced; make a new model with it")
        self._given_vocabulary = vocabulary

    @property
    def counts(self) -> NgramCounter:
        """The counts of the training text's n-grams, as a read-only ``nltk.lm.NgramCounter``.

        Examples:
            >>> lm.counts["united"], lm.counts[["the", "united"]]["states"]
            (272, 246)
        """
        return NgramCounter() if self._fit is None else self._fit.counts

    def unmasked_score(self, word: str, context: Context = None) -> float:
        """Return a word's probability without first turning unknown words into ``<UNK>``. Most programs want ``score``.

        Args:
            word: The word to predict.
            context: The tokens before it, oldest first. Those up to the last unknown one are ignored.

        Returns:
            The same as ``score``, except that a word outside the vocabulary gets 0.

        Raises:
            ValueError: The model is not fitted.

        Examples:
            >>> lm.unmasked_score("klingon", ["the"])
            0.0
        """
        trained = self._model
        history = token_list(context)
        start = max((i + 1 for i, token in enumerate(history) if not trained.knows(token)), default=0)
        return trained.probability(word, history[start:]) if trained.knows(word) else 0.0

    def context_counts(self, context: Sequence[str] | None) -> FreqDist:
        """Count the words that follow a context in the training text.

        Args:
            context: Some tokens, oldest first. With None, every word is counted.

        Returns:
            An ``nltk.FreqDist`` of the words.

        Examples:
            >>> lm.context_counts(["the", "united"]).most_common(2)
            [('states', 246), ('nations', 10)]
        """
        return self.counts[tuple(context)] if context else self.counts.unigrams

    def __repr__(self) -> str:
        fitted = "unfitted" if self._fit is None else f"{self._model.core.vocabulary_size} words"
        return f"<{type(self).__name__} method={self.method!r} order={self._recipe.order}, {fitted}>"

    @property
    def _model(self) -> Trained:
        if (fit := self._fit) is None:
            raise ValueError("the model is not fitted; call fit first, or use CNLanguageModel.load")
        return fit.trained
