"""Runs a source of n-grams into a file, as ARPA or as a KenLM binary, within a budget of memory."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .. import _core
from .._text.tokens import BEGIN, END, UNKNOWN
from .._util.budget import Budget, Needs
from .._util.checks import thread_count, warn
from .._util.progress import Progress

_KENLM_DEFAULT_MAX_ORDER = 6
_NO_LIMIT = 2**63


class Source(NamedTuple):
    """N-grams that are ready to be listed, and the bytes of memory that listing them takes."""

    ngrams: _core.Ngrams
    memory: int = 0


class WordFilter(NamedTuple):
    """Keeps an n-gram if one group has all its words. ``<unk>``, ``<s>`` and ``</s>`` are always allowed."""

    groups: Sequence[Sequence[bytes]]
    allows_tags: bool = False  # Whether any word in angle brackets is allowed too, as in KenLM's filter.


@dataclass(frozen=True)
class Writing:
    """What happens to n-grams between their source and the file: filtering by words, pruning, and the format."""

    binary: _core.BinarySettings | None = None  # None means ARPA.
    words: WordFilter | None = None
    most: int | None = None  # The number of n-grams to prune to, without the text.
    order: int | None = None  # The order to prune to, without the text.

    @property
    def prunes(self) -> bool:
        return self.most is not None or self.order is not None

    def memory(self, counts: Sequence[int]) -> int:
        """Returns the bytes that pruning and writing take, given the number of n-grams of each length from 1."""
        pruning = _core.memory_of_pruning(counts) if self.prunes else 0
        share = min(1, (self.most or _NO_LIMIT) / sum(counts))
        kept = [counts[0], *(int(share * count) for count in counts[1 : self.order])]
        return pruning + (self.binary.memory(kept) if self.binary else 0)

    def require_memory(self, budget: Budget, listing: int, counts: Sequence[int]) -> None:
        """Refuses, or warns of, work that would not fit. ``listing`` is the bytes that the source takes."""
        cure = ", or write ARPA, which holds no n-grams in memory" if self.binary and not self.prunes else ""
        budget.require(Needs(listing + self.memory(counts)), "writing this model", cure)

    def run(
        self,
        source: Source,
        write: Callable[[bytes], object],
        budget: Budget,
        progress: Progress | None,
        threads: int | None = None,
    ) -> None:
        """Passes the whole file to ``write``, a part at a time. It warns if KenLM's usual build cannot load it."""

        def check_counts(counts: list[int]) -> None:
            if self.words is not None and counts[0] <= len((UNKNOWN, BEGIN, END)):
                warn("the model has none of the words to keep; check that both have the same case and tokenizer")
            if self.binary or self.prunes:
                self.require_memory(budget, source.memory, counts)

        def check_order(counts: list[int]) -> None:
            if len(counts) > _KENLM_DEFAULT_MAX_ORDER:
                warn(f"KenLM loads order {len(counts)} only if built with KENLM_MAX_ORDER={len(counts)}")

        ngrams = source.ngrams
        if self.words is not None:
            if budget.limits.memory is not None:
                budget.scratch.set_room(0)  # The n-grams that pass wait on disk, so that all the memory is left.
            ngrams = ngrams.with_words(self.words.groups, self.words.allows_tags, budget.scratch)
        ngrams = ngrams.with_counts_check(check_counts)
        if self.prunes:
            ngrams = ngrams.pruned(self.most or _NO_LIMIT, min(self.order or _core.MAX_ORDER, _core.MAX_ORDER))
        ngrams = ngrams.with_bigrams().with_counts_check(check_order)
        if self.binary:
            ngrams.write_kenlm(self.binary, write, thread_count(threads), progress)
        else:
            ngrams.write_arpa(write, thread_count(threads), progress)
