"""Holds an n-best list as arrays for tuning, and works out the metric of the hypotheses that some weights pick."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .features import TOTAL, weighted
from .metrics import Metric
from .model_features import Columns
from .nbest import Segment

Values = NDArray[np.float64]
Picks = NDArray[np.intp]  # For each segment, the position of one of its hypotheses in the whole list.
FOLDS = 5  # Cross-validation cuts the list into this many parts.
_RESAMPLES = 1000  # The bootstrap draws this many samples of the segments.


class Outcome(NamedTuple):
    """The metric on the tuning list: of the decoder's own ranking, of the tuned weights, and cross-validated.

    ``interval`` is the 95% interval of ``cross_validated - before``. Both are None for a list of one segment.
    """

    before: float
    after: float
    cross_validated: float | None
    interval: tuple[float, float] | None


class Choices:
    """Every hypothesis of a tuning list, segment after segment, with its features and its counts for the metric."""

    def __init__(
        self,
        segments: Sequence[Segment],
        columns: Columns,
        metric: Metric,
        texts: Sequence[str],
        references: Sequence[Sequence[str]],
    ) -> None:
        """Counts what ``metric`` needs of each hypothesis against its segment's references.

        ``columns`` and ``texts`` have an entry for each hypothesis. Each set of ``references`` has one for each
        segment.
        """
        self.columns, self.metric = columns, metric
        self.sizes = np.array(list(map(len, segments)))  # Each segment's number of hypotheses.
        self.starts = np.cumsum(self.sizes) - self.sizes  # The position of each segment's first hypothesis.
        metric.adapt_to(references)
        counts = []
        for start, size, *theirs in zip(self.starts, self.sizes, *references, strict=True):
            distinct = list(dict.fromkeys(own := texts[start : start + size]))
            counts.append(map(dict(zip(distinct, metric.counts(distinct, theirs), strict=True)).__getitem__, own))
        # counts[i] is the metric's counts for hypothesis i.
        self.counts = np.array(list(chain.from_iterable(counts)), np.float64)
        # Each segment's fold. A fold is a run of segments, since neighbours tend to come from one document.
        self.folds = np.arange(len(segments)) * min(FOLDS, len(segments)) // len(segments)
        self.untouched = self.picks({TOTAL: 1})  # The hypotheses that the decoder itself picks.

    def sums(self, values: Values) -> Values:
        """Sums values that are given for each hypothesis, and returns a sum for each segment."""
        return np.add.reduceat(values, self.starts)

    def for_each_hypothesis(self, of_segments: Values) -> Values:
        """Repeats each segment's value once for each of its hypotheses."""
        return np.repeat(of_segments, self.sizes, axis=0)

    def highest(self, values: Values) -> Values:
        """Returns for each hypothesis the highest of the ``values`` in its segment."""
        return self.for_each_hypothesis(np.maximum.reduceat(values, self.starts))

    def picks(self, weights: dict[str, float]) -> Picks:
        """Returns the position of each segment's best hypothesis under ``weights``. The first wins a tie."""
        totals = weighted(self.columns, weights)
        best = np.flatnonzero(totals == self.highest(totals))
        return np.asarray(best[np.searchsorted(best, self.starts)])

    def gain(self, counts: Values) -> float:
        """Returns the metric of counts that are summed over segments, negated if lower is better."""
        return self.metric.sign * self.metric.score(counts.tolist())

    def score(self, picks: Picks) -> float:
        """Returns the metric of the whole list when the hypotheses at ``picks`` are its output."""
        return self.metric.score(self.counts[picks].sum(axis=0).tolist())

    def outcome(self, weights: dict[str, float], without_each_fold: Sequence[dict[str, float]]) -> Outcome:
        """Measures ``weights`` on the whole list, and cross-validates them with a paired bootstrap over segments.

        ``without_each_fold[i]`` is the weights that were fitted without fold ``i``, and ranks that fold.
        """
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
