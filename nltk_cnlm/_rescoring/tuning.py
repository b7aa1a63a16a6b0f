"""Picks weights for rescoring, given references."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from .._models.opening import AnyModel
from .._util.caller import for_caller
from .._util.checks import import_extra, warn
from .choices import Choices, Outcome
from .documents import DocumentIds
from .expected_error import fit_weights
from .features import Features
from .grid import search_grid
from .metrics import metric_named
from .nbest import Segment
from .references import References, ReferenceSource, are_unrelated, in_one_form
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
        references: ReferenceSource,
        metric: str,
        many: bool,
    ) -> None:
        if not many and len(features.models) > 1:
            cure = for_caller(command="add --save-weights", python="use tune_weights")
            raise ValueError(f"several models need a weight each; {cure}")
        self.metric, self._metric_name, self._models = metric_named(metric), metric, features.models
        if many:
            import_extra("scipy", "tune", "tuning")
        self.segments = list(chain.from_iterable(batches))
        if not self.segments:
            raise ValueError("the n-best list is empty, so there is nothing to tune on")
        hypotheses = list(chain.from_iterable(self.segments))
        matched = references.matched_to(self.segments)
        self.columns = features.columns(self.segments, None if many else ())
        features.finish()
        texts, matched = in_one_form([each.text for each in hypotheses], matched, features.models[0].tokenizer.lang)
        self._choices = Choices(self.segments, self.columns, self.metric, texts, matched)
        firsts = [texts[start] for start in self._choices.starts]
        self.has_fitting_references = not all(are_unrelated(firsts, each) for each in matched)

    def two_weights(self) -> tuple[float, float, Outcome]:
        weight, length_penalty, outcome = search_grid(self._choices)
        self._check(outcome)
        return weight, length_penalty, outcome

    def all_weights(self) -> tuple[Weights, Outcome]:
        weights, outcome = fit_weights(self._choices)
        self._check(outcome)
        return Weights(weights, self._metric_name, *outcome, tuple(map(signature, self._models))), outcome

    def _check(self, outcome: Outcome) -> None:
        if self.metric.sign * (outcome.after - self.metric.hopeless) < 0:
            self.has_fitting_references = False
        if not self.has_fitting_references:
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
    field: str | None = None,
) -> Tuning:
    """The best ``weight`` and ``length_penalty`` for ``rescore``, and the ``metric`` before and after.

    With ``field``, the references are JSON Lines, with the text in that field.
    """
    ids = None if documents is None else DocumentIds(documents, encoding)
    features, batches = Features(model, tokenized, threads, ids), read_batches(nbest, format, n_best, encoding)
    source = ReferenceSource(references, encoding, field)
    weight, length_penalty, outcome = Tuner(features, batches, source, metric, many=False).two_weights()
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
    field: str | None = None,
) -> Weights:
    """``weights`` for ``rescore``, for every feature of the decoder and of one model or a list of them.

    With ``field``, the references are JSON Lines, with the text in that field.
    """
    ids = None if documents is None else DocumentIds(documents, encoding)
    features, batches = Features(model, tokenized, threads, ids), read_batches(nbest, format, n_best, encoding)
    return Tuner(features, batches, ReferenceSource(references, encoding, field), metric, many=True).all_weights()[0]
