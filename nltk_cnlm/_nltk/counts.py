"""Gives a trained model's n-gram counts the interface of NLTK's ``NgramCounter``, as a read-only view on the index."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NoReturn

from nltk.lm import NgramCounter
from nltk.probability import ConditionalFreqDist, FreqDist

from .._models.trained import Trained
from .._text.tokens import BEGIN


def _total(trained: Trained, order: int) -> int:
    """Returns the number of occurrences of n-grams of length ``order``. Unigrams include each sentence's ``<s>``."""
    totals = trained.core.ngram_totals()
    if order not in range(1, len(totals) + 1):
        return 0
    return totals[order - 1][0] + (trained.core.sentences if order == 1 else 0)


def _by_context(trained: Trained, order: int) -> dict[tuple[str, ...], FreqDist]:
    """Lists every n-gram of length ``order``, as the counts of the words after each context."""
    listed: dict[tuple[str, ...], FreqDist] = {}
    for ids, count in trained.core.ngrams(order):
        *context, word = (trained.words_by_id[i] for i in ids)
        listed.setdefault(tuple(context), FreqDist())[word] = count
    return listed


class IndexCounts(NgramCounter):  # type: ignore[misc]
    """The n-gram counts of the training text, in which each sentence has one ``<s>`` and one ``</s>``."""

    def __init__(self, trained: Trained) -> None:
        self._trained = trained

    @cached_property
    def unigrams(self) -> FreqDist:
        return self._followers(())

    def __getitem__(self, item: int | str | Sequence[str]) -> Any:
        if isinstance(item, int):
            return self.unigrams if item == 1 else _CountsOfOrder(self, item)
        if isinstance(item, str):
            return self._trained.count(item)
        return self._followers(item)

    def N(self) -> int:
        return sum(_total(self._trained, order) for order in range(1, len(self) + 1))

    def __len__(self) -> int:
        return len(self._trained.core.ngram_totals())

    def __contains__(self, order: object) -> bool:
        return order in range(1, len(self) + 1)

    def __iter__(self) -> Iterator[int]:
        return iter(range(1, len(self) + 1))

    def __str__(self) -> str:
        return f"<NgramCounter with {len(self)} ngram orders and {self.N()} ngrams>"

    def update(self, ngram_text: object) -> NoReturn:
        raise TypeError("these counts are a view on the model; add text with its fit method")

    def _followers(self, context: Sequence[str]) -> FreqDist:
        """Returns the counts of the words after a context, in which several leading ``<s>`` count as one."""
        context = tuple(context)
        while context[:2] == (BEGIN, BEGIN):
            context = context[1:]
        if not all(map(self._trained.knows, context)):
            return FreqDist()
        return FreqDist(self._trained.followers(context))


class _CountsOfOrder(Mapping[tuple[str, ...], FreqDist]):
    """The counts of the n-grams of one length, which read like a ``ConditionalFreqDist``.

    Looking up a context asks the index, but iterating lists every such n-gram in memory.
    """

    def __init__(self, counts: IndexCounts, order: int) -> None:
        self._counts = counts
        self._order = order
        self._listed: dict[tuple[str, ...], FreqDist] = {}

    @property
    def _trained(self) -> Trained:
        return self._counts._trained  # noqa: SLF001  (The class is this module's own.)

    def __getitem__(self, context: tuple[str, ...]) -> FreqDist:
        if len(context) != self._order - 1:
            return FreqDist()
        return self._listed.get(tuple(context)) or self._counts[tuple(context)]

    def __contains__(self, context: object) -> bool:
        return isinstance(context, tuple) and bool(self[context])

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        if not self._listed and self._order in self._counts:
            self._listed = _by_context(self._trained, self._order)
        return iter(self._listed)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def conditions(self) -> list[tuple[str, ...]]:
        return list(self)

    def tabulate(self, *args: Any, **kwargs: Any) -> None:
        self._as_nltk().tabulate(*args, **kwargs)

    def plot(self, *args: Any, **kwargs: Any) -> Any:
        return self._as_nltk().plot(*args, **kwargs)

    def _as_nltk(self) -> ConditionalFreqDist:
        copy = ConditionalFreqDist()
        copy.update(self)
        return copy

    def N(self) -> int:
        return _total(self._trained, self._order)
