"""Fits a weight for every feature of an n-best list, by minimising the expected error.

A softmax of the weighted features gives each hypothesis a chance within its segment. L-BFGS then optimises the metric
of the expected counts, which is smooth in the weights, under a Gaussian prior. On a short list, the prior holds all but
the basic weights nearer to 0, so that the fit falls back towards one model's weight and a length penalty.
"""

import numpy as np

from .._util.checks import import_extra
from .choices import Choices, Outcome, Values
from .features import TOTAL, model_feature
from .model_features import LENGTH

# The precision of the weights' Gaussian prior, in units where features and errors have a variance of 1 within segments.
_PRECISION = 1.0
_BASIC_FEATURES = (TOTAL, LENGTH, model_feature(0))
# With fewer segments than this for each further feature, those features' precision grows in proportion. The number was
# chosen on parts of the dev lists of translation and speech.
_SEGMENTS_A_FEATURE = 60
# A feature of this size rules its hypothesis out, since decoders write such scores in place of infinity.
_RULED_OUT = 1e9
_MOST_ITERATIONS = 200
_COUNT_STEP = 1e-4  # A count is raised by this much to find the metric's slope.
# The decoder's total counts for nothing if its weight is below this share of the largest.
_NEGLIGIBLE_SHARE = 0.01
# These allow for rounding, in telling that a feature is constant or that two features have a correlation of 1 or -1.
_LEAST_SPREAD, _MOST_CORRELATION = 1e-9, 1 - 1e-8


class _Problem:
    """A tuning list's features, centred within each segment and scaled to a variance of 1, ready to be fitted."""

    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        features = np.column_stack(list(choices.columns.values()))
        viable = np.asarray((np.abs(features) < _RULED_OUT).all(axis=1))
        # An offset of -inf takes a ruled-out hypothesis out of the softmax. If that is all of a segment's, the
        # decoder's choice stays in.
        self._offsets = np.where(viable, 0.0, -np.inf)
        self._offsets[choices.untouched[choices.sums(viable.astype(np.float64)) == 0]] = 0
        self._viable = viable.astype(np.float64)[:, None]
        features = self._centred(np.where(viable[:, None], features, 0))
        spreads = np.sqrt((features**2).mean(axis=0))
        kept = _distinct_columns(features, spreads)
        self._names = [name for i, name in enumerate(choices.columns) if i in kept]
        self._spreads, self._features = spreads[kept], features[:, kept] / spreads[kept]
        slopes = self._slopes(choices.sums(choices.counts).T @ (1 / choices.sizes))
        self._gain_spread = float(np.sqrt((self._centred(choices.counts @ slopes[:, None]) ** 2).mean())) or 1.0

    def _centred(self, values: Values) -> Values:
        """Subtracts from each hypothesis's values their mean in its segment. Ruled-out hypotheses get 0."""
        means = self._choices.sums(values * self._viable) / np.maximum(self._choices.sums(self._viable), 1)
        return (values - self._choices.for_each_hypothesis(means)) * self._viable

    def _slopes(self, counts: Values) -> Values:
        """Returns the derivative of the metric's gain with respect to each summed count, by finite differences."""
        step, gain = _COUNT_STEP, self._choices.gain(counts)
        # A count of zero gets no slope: the metric is smoothed there, so it jumps, and no choice changes such a count.
        nudged = counts + step * np.diag(counts > 0)
        return np.array([(self._choices.gain(each) - gain) / step for each in nudged])

    def _precisions(self, segments: float) -> Values:
        """Returns the precision of each weight's prior, for a fit on so many segments."""
        is_further = np.array([name not in _BASIC_FEATURES for name in self._names])
        shortfall = max(1.0, _SEGMENTS_A_FEATURE * is_further.sum() / segments)
        return _PRECISION * np.where(is_further, shortfall, 1.0)

    def fit(self, used: Values) -> dict[str, float]:
        """Returns the weights, by feature name, that are fitted on the segments where ``used`` is 1 rather than 0.

        If they do not beat the decoder's own ranking on those segments, only the decoder's total gets a weight.
        """
        choices, untouched = self._choices, {TOTAL: 1.0}
        if not self._names:
            return untouched
        counts = choices.counts * choices.for_each_hypothesis(used)[:, None]
        scale, precisions = used.mean() / self._gain_spread, self._precisions(used.sum())

        def loss_and_gradient(weights: Values) -> tuple[float, Values]:
            scores = self._features @ weights + self._offsets
            chances = np.exp(scores - choices.highest(scores))
            chances /= choices.for_each_hypothesis(choices.sums(chances))
            expected = chances @ counts
            gains = chances * (counts @ self._slopes(expected))
            gradient = (gains - chances * choices.for_each_hypothesis(choices.sums(gains))) @ self._features
            prior = precisions * weights
            return float(prior @ weights / 2 - scale * choices.gain(expected)), prior - scale * gradient

        minimize = import_extra("scipy.optimize", "tune", "tuning").minimize
        start = np.array([float(name == TOTAL) for name in self._names])
        found = minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", options={"maxiter": _MOST_ITERATIONS}).x
        # Scale the weights so that the decoder's total has the weight 1, unless that total counts for nothing.
        unit = found[0] / self._spreads[0] if start[0] and found[0] > _NEGLIGIBLE_SHARE * np.abs(found).max() else 1.0
        rounded = (float(f"{weight:.6g}") for weight in found / self._spreads / unit)
        weights = dict.fromkeys(choices.columns, 0.0) | dict(zip(self._names, rounded, strict=True))
        return max(untouched, weights, key=lambda each: choices.gain(counts[choices.picks(each)].sum(axis=0)))


def _distinct_columns(features: Values, spreads: Values) -> list[int]:
    """Returns the numbers of the feature columns that are neither constant nor a multiple of an earlier column."""
    kept: list[int] = []
    products = features.T @ features / len(features)
    for i in np.flatnonzero(spreads > _LEAST_SPREAD).tolist():
        if all(abs(products[i, j]) < _MOST_CORRELATION * spreads[i] * spreads[j] for j in kept):
            kept.append(i)
    return kept


def fit_weights(choices: Choices) -> tuple[dict[str, float], Outcome]:
    """Returns a weight for each feature, fitted on the whole list, and the outcome of cross-validating that fit."""
    problem, folds = _Problem(choices), int(choices.folds[-1]) + 1
    weights = problem.fit(np.ones(len(choices.sizes)))
    without_each = [problem.fit(np.not_equal(choices.folds, fold) * 1.0) for fold in range(folds) if folds > 1]
    return weights, choices.outcome(weights, without_each)
