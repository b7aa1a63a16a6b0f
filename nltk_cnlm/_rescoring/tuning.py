"""Picks the weight and the length penalty for rescoring by BLEU."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import composed
from .._models.opening import AnyModel
from .._util.checks import import_extra
from .rescore import Lines, ScoredSegment, lines_of, score_segments

# In units where a feature varies within a segment as much as the decoder's total does.
_STEPS = 2.0 ** np.arange(-7, 5.5, 0.5)


class Tuning(NamedTuple):
    weight: float
    length_penalty: float
    bleu_before: float
    bleu_after: float


def _reference_for_each(segments: Sequence[ScoredSegment], references: list[str]) -> list[str]:
    ids = [segment[0][0].segment for segment in segments]
    if not ids:
        raise ValueError("the n-best list is empty, so there is nothing to tune on")
    if len(references) == len(ids):
        position = {segment: i for i, segment in enumerate(sorted(ids))}
        return [references[position[segment]] for segment in ids]
    if max(ids) < len(references):
        return [references[segment] for segment in ids]
    raise ValueError(
        f"there are {len(references)} references for {len(ids)} segments, with ids up to {max(ids)}; "
        "give one line for each segment"
    )


class _Choices:
    """Every hypothesis, end to end, with what BLEU needs of it."""

    def __init__(self, metric: Any, segments: Sequence[ScoredSegment], references: list[str]) -> None:
        self._metric = metric
        self._sizes = np.array(list(map(len, segments)))
        self._starts = np.cumsum(self._sizes) - self._sizes
        features, statistics = [], []
        for segment, reference in zip(segments, references, strict=True):
            for hypothesis, score in segment:
                bleu = metric.corpus_score([composed(hypothesis.text)], [[composed(reference)]])
                features.append((max(hypothesis.total, -1e30), score.log10, score.tokens))
                statistics.append((*bleu.counts, *bleu.totals, bleu.sys_len, bleu.ref_len))
        self.totals, self.log10s, self.lengths = np.array(features).T
        self._statistics = np.array(statistics)

    def spread(self, values: NDArray[np.float64]) -> float:
        """The usual range within a segment."""
        ranges = np.maximum.reduceat(values, self._starts) - np.minimum.reduceat(values, self._starts)
        return float(np.median(ranges[ranges > 0])) if ranges.any() else 1.0

    def bleu(self, weight: float, length_penalty: float) -> float:
        totals = self.totals + weight * self.log10s - length_penalty * self.lengths
        best = np.flatnonzero(totals == np.repeat(np.maximum.reduceat(totals, self._starts), self._sizes))
        sums = self._statistics[best[np.searchsorted(best, self._starts)]].sum(axis=0).tolist()
        return float(self._metric.compute_bleu(sums[:4], sums[4:8], *sums[8:], smooth_method="exp").score)


def tune(scored: Iterable[ScoredSegment], references: Iterable[str]) -> Tuning:
    metric = import_extra("sacrebleu", "tune", "tuning").BLEU(force=True)
    references, segments = list(references), list(scored)
    choices = _Choices(metric, segments, _reference_for_each(segments, references))

    def grid(values: NDArray[np.float64]) -> list[float]:
        # Rounded, so that the printed values give the same ranking.
        return [float(f"{step:.3g}") for step in _STEPS * choices.spread(choices.totals) / choices.spread(values)]

    # Smaller values come first, and win ties.
    weights = [0.0, *grid(choices.log10s)]
    penalties = [0.0, *(sign * step for step in grid(choices.lengths) for sign in (1, -1))]
    best = max(((weight, penalty) for weight in weights for penalty in penalties), key=lambda pair: choices.bleu(*pair))
    return Tuning(*best, choices.bleu(0, 0), choices.bleu(*best))


def tune_rescoring(model: AnyModel, nbest: Lines, references: Lines, *, encoding: str | None = None) -> Tuning:
    """The ``weight`` and ``length_penalty`` for ``rescore`` with the best BLEU, given a reference for each segment."""
    return tune(score_segments(model, nbest, encoding), lines_of(references, encoding))
