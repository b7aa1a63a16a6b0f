"""Picks weights for rescoring, given references."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from .._models.opening import AnyModel
from .._util.checks import import_extra, warn
from .choices import Choices, Outcome
from .documents import DocumentIds
from .expected_error import fit_weights
from .features import Features
from .grid import search_grid
from .metrics import metric_named
from .nbest import Segment
from .references import References, in_one_form, read_references
from .sources import Lines, read_batches
from .weights import Weights, signature


class Tuning(NamedTuple):
    weight: float
    length_penalty: float
    bleu_before: float
    bleu_after: float


class Tuner:
    """Holds a whole list, with its features. With ``many`` those are all, and else one model's score and the length."""

    def __init__(
        self,
        features: Features,
        batches: Iterable[list[Segment]],
        references: References,
        metric: str,
        encoding: str | None,
        many: bool,
    ) -> None:
        if not many and len(features.models) > 1:
            raise ValueError("several models need a weight each; add --save-weights, or in Python use tune_weights")
        self.metric, self._metric_name, self._models = metric_named(metric), metric, features.models
        if many:
            import_extra("scipy", "tune", "tuning")
        self.segments = list(chain.from_iterable(batches))
        if not self.segments:
            raise ValueError("the n-best list is empty, so there is nothing to tune on")
        hypotheses = list(chain.from_iterable(self.segments))
        matched = read_references(references, self.segments, encoding)
        self.columns = features.columns(self.segments, None if many else ())
        features.finish()
        texts, matched = in_one_form([each.text for each in hypotheses], matched, features.models[0].tokenizer.lang)
        self._choices = Choices(self.segments, self.columns, self.metric, texts, matched)

    def two_weights(self) -> tuple[float, float, Outcome]:
        weight, length_penalty, outcome = search_grid(self._choices)
        self._check(outcome)
        return weight, length_penalty, outcome

    def all_weights(self) -> tuple[Weights, Outcome]:
        weights, outcome = fit_weights(self._choices)
        self._check(outcome)
        return Weights(weights, self._metric_name, *outcome, tuple(map(signature, self._models))), outcome

    def _check(self, outcome: Outcome) -> None:
        if outcome.after < 0.5 if self.metric.sign > 0 else outcome.after > 95:
            warn(
                f"{self.metric.name} is {outcome.after:.2f} even after tuning, so the weights mean little; check that "
                "the references are this list's, in the same language and case, and not all shorter than four words"
            )


def tune_rescoring(
    model: AnyModel,
    nbest: Lines,
    references: References,
    *,
    metric: str = "bleu",
    format: str | None = None,
    n_best: int | None = None,
    tokenized: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    documents: Lines | None = None,
) -> Tuning:
    """The best ``weight`` and ``length_penalty`` for ``rescore``, and the ``metric`` before and after."""
    ids = None if documents is None else DocumentIds(documents, encoding)
    features, batches = Features(model, tokenized, threads, ids), read_batches(nbest, format, n_best, encoding)
    weight, length_penalty, outcome = Tuner(features, batches, references, metric, encoding, many=False).two_weights()
    return Tuning(weight, length_penalty, outcome.before, outcome.after)


def tune_weights(
    model: AnyModel | Sequence[AnyModel],
    nbest: Lines,
    references: References,
    *,
    metric: str = "bleu",
    format: str | None = None,
    n_best: int | None = None,
    tokenized: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    documents: Lines | None = None,
) -> Weights:
    """``weights`` for ``rescore``, for every feature of the decoder and of one model or a list of them."""
    ids = None if documents is None else DocumentIds(documents, encoding)
    features, batches = Features(model, tokenized, threads, ids), read_batches(nbest, format, n_best, encoding)
    return Tuner(features, batches, references, metric, encoding, many=True).all_weights()[0]
