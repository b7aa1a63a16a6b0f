"""A model that was trained here, open from its file or in memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .. import _core
from .._methods.layouts import COMPACT, FAST, check_layout
from .._methods.recipe import Recipe
from .._methods.registry import METHODS, for_core
from .._text.tokenizer import Tokenizer, facts_of
from .._text.tokens import BEGIN_ID, END_ID, is_composed
from .._util.budget import Budget, Limits, Needs
from .._util.checks import thread_count
from .._util.progress import Progress
from .model import Context, OpenModel
from .refusals import Ability, refusal

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Trained(OpenModel):
    """A trained model. It holds its text, so it has counts, and can be fitted again or change its layout."""

    def __init__(self, core: _core.TrainedModel) -> None:
        self.core = core
        try:
            self.recipe = Recipe.from_json(core.metadata, FAST if core.is_fast else COMPACT)
        except (KeyError, TypeError, ValueError, RecursionError) as error:
            raise _core.FormatError(
                f"the model's settings are damaged or too new ({error}); upgrade nltk-cnlm, or train again"
            ) from None
        super().__init__(core.scorer(composes=self.recipe.composed))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Trained":
        """Opens a model from the bytes of its file, as a pickle holds them."""
        core = _core.read_file([data])
        if not isinstance(core, _core.TrainedModel):
            raise refusal(Ability.LOAD)
        return cls(core)

    @property
    def file(self) -> _core.File:
        return self.core.file

    def facts(self) -> dict[str, object]:
        totals = self.core.ngram_totals()
        facts: dict[str, object] = {
            "method": self.recipe.method,
            "options": self.recipe.options,
            "order": self.recipe.order,
            "longest_ngram": len(totals),
            "tokenizer": facts_of(self.recipe.tokenizer),
            "vocabulary": self.core.vocabulary_size,
            "sentences": self.core.sentences,
            "tokens": totals[0][0],
            "layout": self.recipe.layout,
        }
        if log_likelihoods := self.core.log_likelihoods():
            facts["log_likelihoods"] = [round(value, 1) for value in log_likelihoods]
        return facts

    def converted(
        self, layout: str, threads: int | None = None, progress: Progress | None = None, limits: Limits | None = None
    ) -> "Trained":
        check_layout(layout, self.recipe.method)
        if layout == self.recipe.layout:
            return self
        self.file.verify()
        with Budget(limits or Limits()) as budget:
            needs = Needs(*_core.needs_of_converting(self.core, layout == FAST))
            budget.require(needs, "converting this model")
            memory = budget.set_aside(needs)
            return Trained(
                _core.convert(self.core, layout == FAST, budget.scratch, memory, thread_count(threads), progress)
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return Trained.from_bytes, (bytes(self.core),)

    @cached_property
    def tokenizer(self) -> Tokenizer:
        """The recorded tokenizer, but told to keep accents as they are if composing them would miss a model's word."""
        if self.recipe.composed or all(map(is_composed, self.core.words())):
            return self.recipe.tokenizer
        return replace(self.recipe.tokenizer, keep_unicode=True)

    @cached_property
    def plain(self) -> _core.Scorer | None:
        return None if METHODS[self.recipe.method].is_plain else self.core.plain_scorer(self.recipe.composed)

    def count(self, word: str) -> int:
        """Returns how often a word occurs in the training text."""
        return self.core.count(self.recipe.composed, word) if self.knows(word) else 0

    def copied_share(self, sentences: Sequence[Sequence[str]]) -> float:
        text = _core.Corpus()
        for sentence in sentences:
            text.add_sentence(sentence, self.unk_label)
        return _core.copied_share(self.core, text)

    def text(self) -> Iterator[list[str]]:
        """Yields the tokens of each training sentence, in order. The unknown word is ``<unk>``."""
        words = self.core.words()
        sentence: list[str] = []
        for word in self.core.text().tolist():
            if word == END_ID:
                yield sentence
                sentence = []
            else:
                sentence.append(words[word])

    def followers(self, context: Iterable[str]) -> dict[str, int]:
        """Returns the words that follow a context in the training text, with their counts."""
        return {self.words_by_id[word]: count for word, count in self.core.followers(self.recipe.composed, context)}

    @cached_property
    def order(self) -> int:
        return self.recipe.order or len(self.core.ngram_totals())

    @property
    def is_infinite(self) -> bool:
        return self.recipe.order is None

    @property
    def unk_label(self) -> str:
        return self.recipe.vocabulary.unk_label

    def vocabulary(self) -> list[str]:
        return self.core.words()

    @cached_property
    def words_by_id(self) -> list[str]:
        return [self.unk_label, *self.core.words()[1:]]

    @cached_property
    def words(self) -> Sequence[str]:
        return (*self.words_by_id[:BEGIN_ID], *self.words_by_id[BEGIN_ID + 1 :])

    def probability(self, word: str, context: Context) -> float:
        return self.core.probability(self.recipe.composed, word, context)

    def distribution(self, context: Context, threads: int | None = None) -> "NDArray[np.float64]":
        by_id = self.core.distribution(self.recipe.composed, () if context is None else context, thread_count(threads))
        by_id[BEGIN_ID] = by_id[0]  # Moving the unknown word onto <s> leaves that out without a copy.
        return by_id[BEGIN_ID:]

    @cached_property
    def places(self) -> "NDArray[np.intp]":
        import numpy as np

        return np.maximum(np.arange(self.core.vocabulary_size) - BEGIN_ID, 0)

    @property
    def sums_to_1(self) -> bool:
        return METHODS[self.recipe.method].sums_to_1(for_core(self.recipe.options))

    def sum_log2(self, ngrams: Iterable[Sequence[str]]) -> tuple[float, int]:
        return self.core.sum_log2(self.recipe.composed, ngrams)

    def score_token_lists(
        self, sentences: Iterable[Sequence[str]], threads: int | None = None
    ) -> tuple["NDArray[np.float64]", "NDArray[np.bool_]"]:
        log10s, _, words, _ = self.core.score_token_lists(self.recipe.composed, sentences, thread_count(threads))
        return log10s, words == 0
