"""Fits a weight for every feature: L-BFGS on the metric of the counts that a softmax over each segment expects."""

import numpy as np

from .._util.checks import import_extra
from .choices import Choices, Outcome, Values
from .features import TOTAL

# Of a Gaussian prior, where features and errors both have a variance of 1 within segments.
_PRECISION = 1.0
_RULED_OUT = 1e9  # Decoders write such scores in place of infinity.


class _Problem:
    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        features = np.column_stack(list(choices.columns.values()))
        viable = np.asarray((np.abs(features) < _RULED_OUT).all(axis=1))
        # A segment with nothing viable keeps the decoder's choice.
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
        means = self._choices.sums(values * self._viable) / np.maximum(self._choices.sums(self._viable), 1)
        return (values - self._choices.for_each_hypothesis(means)) * self._viable

    def _slopes(self, counts: Values) -> Values:
        step, gain = 1e-4, self._choices.gain(counts)
        # A count of zero is smoothed, so the metric jumps there; it is also one that no choice changes.
        nudged = counts + step * np.diag(counts > 0)
        return np.array([(self._choices.gain(each) - gain) / step for each in nudged])

    def fit(self, used: Values) -> dict[str, float]:
        """On the segments where ``used`` is 1."""
        choices, untouched = self._choices, {TOTAL: 1.0}
        if not self._names:
            return untouched
        counts = choices.counts * choices.for_each_hypothesis(used)[:, None]
        scale = used.mean() / self._gain_spread

        def loss_and_gradient(weights: Values) -> tuple[float, Values]:
            scores = self._features @ weights + self._offsets
            chances = np.exp(scores - choices.highest(scores))
            chances /= choices.for_each_hypothesis(choices.sums(chances))
            expected = chances @ counts
            gains = chances * (counts @ self._slopes(expected))
            gradient = (gains - chances * choices.for_each_hypothesis(choices.sums(gains))) @ self._features
            prior = _PRECISION * weights
            return float(prior @ weights / 2 - scale * choices.gain(expected)), prior - scale * gradient

        minimize = import_extra("scipy.optimize", "tune", "tuning").minimize
        start = np.array([float(name == TOTAL) for name in self._names])
        found = minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", options={"maxiter": 200}).x
        # Totals stay in the decoder's units, unless its own counts for nothing.
        unit = found[0] / self._spreads[0] if start[0] and found[0] > 0.01 * np.abs(found).max() else 1.0
        rounded = (float(f"{weight:.6g}") for weight in found / self._spreads / unit)
        weights = dict.fromkeys(choices.columns, 0.0) | dict(zip(self._names, rounded, strict=True))
        return max(untouched, weights, key=lambda each: choices.gain(counts[choices.picks(each)].sum(axis=0)))


def _distinct_columns(features: Values, spreads: Values) -> list[int]:
    """Not one that is constant, or only an earlier one at another scale."""
    kept: list[int] = []
    products = features.T @ features / len(features)
    for i in np.flatnonzero(spreads > 1e-9).tolist():
        if all(abs(products[i, j]) < (1 - 1e-8) * spreads[i] * spreads[j] for j in kept):
            kept.append(i)
    return kept


def fit_weights(choices: Choices) -> tuple[dict[str, float], Outcome]:
    problem, folds = _Problem(choices), int(choices.folds[-1]) + 1
    weights = problem.fit(np.ones(len(choices.sizes)))
    without_each = [problem.fit(np.not_equal(choices.folds, fold) * 1.0) for fold in range(folds) if folds > 1]
    return weights, choices.outcome(weights, without_each)
