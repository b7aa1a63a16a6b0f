"""Searches a grid for one model's weight and a length penalty."""

import numpy as np

from .choices import Choices, Outcome, Values
from .features import TOTAL, model_feature
from .model_features import LENGTH
from .rescore import two_weights

# The sizes of weight that are tried, in units where a feature varies within a segment as much as the decoder's total.
_STEPS = 2.0 ** np.arange(-7, 5.5, 0.5)
_LOWEST_VALUE = -1e30  # This stands in for -inf, so that a feature's range stays finite.


def _spread(choices: Choices, feature: str) -> float:
    """Returns the median range of a feature within a segment, over the segments where it varies, or else 1."""
    values: Values = np.maximum(choices.columns[feature], _LOWEST_VALUE)
    ranges = np.maximum.reduceat(values, choices.starts) - np.minimum.reduceat(values, choices.starts)
    return float(np.median(ranges[ranges > 0])) if ranges.any() else 1.0


def search_grid(choices: Choices) -> tuple[float, float, Outcome]:
    """Returns the model's weight and the length penalty that give the best metric, and their outcome."""

    def steps(feature: str) -> list[float]:
        # The steps are rounded, so that the weights that are printed give the same ranking when they are typed in.
        return [float(f"{step:.3g}") for step in _STEPS * _spread(choices, TOTAL) / _spread(choices, feature)]

    # Smaller values come first, and win ties.
    penalties = [0.0, *(sign * step for step in steps(LENGTH) for sign in (1, -1))]
    pairs = [(weight, penalty) for weight in (0.0, *steps(model_feature(0))) for penalty in penalties]
    fold_starts = np.flatnonzero(np.diff(choices.folds, prepend=-1))
    by_fold = np.array(
        [np.add.reduceat(choices.counts[choices.picks(two_weights(*pair))], fold_starts) for pair in pairs]
    )

    def best(counts: Values) -> tuple[float, float]:
        return pairs[int(np.argmax(list(map(choices.gain, counts))))]

    whole = by_fold.sum(axis=1)
    without_each = [two_weights(*best(whole - by_fold[:, fold])) for fold in range(len(fold_starts))]
    pair = best(whole)
    return *pair, choices.outcome(two_weights(*pair), without_each)
