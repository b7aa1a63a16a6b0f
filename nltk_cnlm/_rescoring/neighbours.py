"""Finds the training sentences that are most like a segment, and scores its hypotheses by their n-grams in those.

A language model weighs all its text alike, but the few sentences on the same subject say most about the wording.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._text.tokens import END_ID, UNKNOWN_ID

Ids = NDArray[np.uint32]
_NEIGHBOURS = 20  # The number of training sentences that count for one segment.
_LONGEST_NGRAM = 3
_LONGEST_PASSAGE = 100  # A longer sentence is cut into passages of this many tokens, which count as sentences.
# A term that is in more than this many passages, and more than this share of them, takes time and tells little.
_COMMON_PASSAGES, _COMMON_SHARE = 1000, 0.05


def _terms(ids: Ids) -> NDArray[np.int64]:
    """Returns two rows of keys: of each word, and of the pair that ends with it. A key is -1 at </s> or <unk>."""
    words = np.where((ids == UNKNOWN_ID) | (ids == END_ID), -1, ids.astype(np.int64))
    before = np.r_[-1, words][:-1]
    return np.stack([words, np.where((words < 0) | (before < 0), -1, before << 32 | words)])


def _ngrams(words: Sequence[int]) -> list[tuple[int, ...]]:
    """Returns every n-gram of a sentence up to the longest length, other than those with an unknown word."""
    lengths = range(1, _LONGEST_NGRAM + 1)
    found = [ngram for n in lengths for ngram in zip(*(words[i:] for i in range(n)), strict=False)]
    return [ngram for ngram in found if UNKNOWN_ID not in ngram] if UNKNOWN_ID in words else found


class Neighbours:
    """An inverted index of a text's words and pairs of words, weighted by their inverse document frequency."""

    def __init__(self, text: Ids) -> None:
        """Takes word ids with ``</s>`` after each sentence."""
        positions = np.arange(len(text))
        sentence_starts = np.maximum.accumulate(np.where(np.r_[True, text[:-1] == END_ID], positions, 0))
        starts_passage = (positions - sentence_starts) % _LONGEST_PASSAGE == 0
        self._text, self._starts = text, np.r_[np.flatnonzero(starts_passage), len(text)]
        count = len(self._starts) - 1
        # Each term with each passage that has it, sorted by term.
        terms, passages = _terms(text).ravel(), np.tile(np.cumsum(starts_passage, dtype=np.int32) - 1, 2)
        order = np.argsort(terms, kind="stable")[np.count_nonzero(terms < 0) :]
        terms, passages = terms[order], passages[order]
        is_first = np.diff(terms, prepend=-1) != 0
        is_new = is_first | (np.diff(passages, prepend=-1) != 0)
        self._terms, self._passages = terms[is_first], passages[is_new]
        self._offsets = np.r_[np.flatnonzero(is_first[is_new]), len(self._passages)]
        self._frequencies = np.diff(self._offsets)
        self._weights = np.log((count + 1) / self._frequencies)
        self._weights[self._frequencies > max(_COMMON_PASSAGES, _COMMON_SHARE * count)] = 0
        squares = np.bincount(self._passages, np.repeat(self._weights**2, self._frequencies), count)
        self._norms = np.sqrt(np.where(squares > 0, squares, 1))

    def nearest(self, hypotheses: Sequence[Ids]) -> list[tuple[list[int], float]]:
        """Returns the passages most like the hypotheses together, each with its cosine similarity, nearest first."""
        terms, counts = np.unique(np.concatenate([np.unique(_terms(each)) for each in hypotheses]), return_counts=True)
        places = np.searchsorted(self._terms, terms)
        is_known = places < len(self._terms)
        is_known[is_known] = (self._terms[places[is_known]] == terms[is_known]) & (self._weights[places[is_known]] > 0)
        if not is_known.any():
            return []
        places = places[is_known]
        query = self._weights[places] * counts[is_known]
        postings = np.concatenate([self._passages[self._offsets[i] : self._offsets[i + 1]] for i in places])
        products = np.repeat(query * self._weights[places] / np.linalg.norm(query), self._frequencies[places])
        passages, inverse = np.unique(postings, return_inverse=True)
        similarities = np.bincount(inverse, products) / self._norms[passages]
        best = np.argsort(-similarities, kind="stable")[:_NEIGHBOURS]
        return [
            (self._text[self._starts[passage] : self._starts[passage + 1]].tolist(), similarity)
            for passage, similarity in zip(passages[best].tolist(), similarities[best].tolist(), strict=True)
        ]

    def scores(self, hypotheses: Sequence[Ids]) -> list[float]:
        """Scores one segment's hypotheses. Each n-gram adds the similarity of the nearest passage that has it."""
        support: dict[tuple[int, ...], float] = {}
        for words, similarity in reversed(self.nearest(hypotheses)):
            support.update(dict.fromkeys(_ngrams(words), similarity))
        return [sum(support.get(ngram, 0.0) for ngram in _ngrams(each.tolist())) for each in hypotheses]
