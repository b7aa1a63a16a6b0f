"""A list to tune on: every hypothesis, end to end, with its features and what the metric needs of it."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .features import TOTAL, Columns, weighted
from .metrics import Metric
from .nbest import Segment

Values = NDArray[np.float64]
Picks = NDArray[np.intp]  # A hypothesis for each segment.
FOLDS = 5
_RESAMPLES = 1000


class Outcome(NamedTuple):
    """The metric on the tuning list. The interval is that of ``cross_validated - before``."""

    before: float
    after: float
    cross_validated: float | None
    interval: tuple[float, float] | None


class Choices:
    def __init__(
        self,
        segments: Sequence[Segment],
        columns: Columns,
        metric: Metric,
        texts: Sequence[str],
        references: Sequence[Sequence[str]],
    ) -> None:
        self.columns, self.metric = columns, metric
        self.sizes = np.array(list(map(len, segments)))
        self.starts = np.cumsum(self.sizes) - self.sizes
        metric.adapt_to(references)
        counts = []
        for start, size, *theirs in zip(self.starts, self.sizes, *references, strict=True):
            distinct = list(dict.fromkeys(own := texts[start : start + size]))
            counts.append(map(dict(zip(distinct, metric.counts(distinct, theirs), strict=True)).__getitem__, own))
        self.counts = np.array(list(chain.from_iterable(counts)), np.float64)
        # In runs, since neighbouring segments come from one document.
        self.folds = np.arange(len(segments)) * min(FOLDS, len(segments)) // len(segments)
        self.untouched = self.picks({TOTAL: 1})

    def sums(self, values: Values) -> Values:
        return np.add.reduceat(values, self.starts)

    def for_each_hypothesis(self, of_segments: Values) -> Values:
        return np.repeat(of_segments, self.sizes, axis=0)

    def highest(self, values: Values) -> Values:
        return self.for_each_hypothesis(np.maximum.reduceat(values, self.starts))

    def picks(self, weights: dict[str, float]) -> Picks:
        """The first wins a tie."""
        totals = weighted(self.columns, weights)
        best = np.flatnonzero(totals == self.highest(totals))
        return np.asarray(best[np.searchsorted(best, self.starts)])

    def gain(self, counts: Values) -> float:
        """The metric of summed counts, with higher always better."""
        return self.metric.sign * self.metric.score(counts.tolist())

    def score(self, picks: Picks) -> float:
        return self.metric.score(self.counts[picks].sum(axis=0).tolist())

    def outcome(self, weights: dict[str, float], without_each_fold: Sequence[dict[str, float]]) -> Outcome:
        before, after = self.score(self.untouched), self.score(self.picks(weights))
        if len(without_each_fold) < 2:
            return Outcome(before, after, None, None)
        held_out = np.choose(self.folds, [self.picks(each) for each in without_each_fold])
        generator, changes = np.random.default_rng(0), []
        new, old = self.counts[held_out], self.counts[self.untouched]
        for _ in range(_RESAMPLES):
            times = np.bincount(generator.integers(len(new), size=len(new)), minlength=len(new))
            changes.append(self.metric.score((times @ new).tolist()) - self.metric.score((times @ old).tolist()))
        low, high = np.percentile(changes, [2.5, 97.5]).tolist()
        return Outcome(before, after, self.score(held_out), (low, high))
