"""Adds language models' scores to an n-best list, and ranks the list again."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from itertools import chain

from .._models.opening import AnyModel
from .._util.caller import for_caller, option
from .._util.checks import real_number, warn
from .._util.output import StrPath
from .documents import DocumentIds, in_batches_of_earlier_inputs
from .features import TOTAL, Features, labels_for, model_feature, weighted
from .model_features import DOCUMENT, LENGTH, Columns
from .nbest import Hypothesis, Segment
from .sources import Lines, NBest, read_batches
from .weights import Weights, check_fit, load_weights


def two_weights(weight: float, length_penalty: float) -> dict[str, float]:
    """Returns the weights, by feature name, that give ``total + weight * log10 - length_penalty * tokens``."""
    real_number("weight", weight)
    return {TOTAL: 1.0, model_feature(0): weight, LENGTH: -real_number("length_penalty", length_penalty)}


def _updated(
    hypothesis: Hypothesis, text: str, labels: Sequence[str], log10s: Iterable[float], total: float
) -> Hypothesis:
    """Returns a copy of a hypothesis with a new text and total, and ``log10s`` as new features named ``labels``.

    Raises ValueError if the hypothesis has a feature of such a name already.
    """
    features = hypothesis.features
    for label, log10 in zip(labels, log10s, strict=True):
        if f" {label}=" in f" {features}":
            raise ValueError(
                f"segment {hypothesis.segment} already has a feature {label}; choose another with {option('name')}"
            )
        features = f"{features} {label}= {log10:.6f}"
    updated = object.__new__(type(hypothesis))  # dataclasses.replace would take longer than scoring does.
    vars(updated).update(vars(hypothesis), text=text, features=features.lstrip(), total=total)
    return updated


def rank(
    segments: Iterable[Segment], features: Features, columns: Columns, weights: dict[str, float], labels: Sequence[str]
) -> Iterator[Segment]:
    """Yields a copy of each segment, with the weighted sums of ``columns`` as its totals, sorted best first.

    ``columns`` is what ``features`` gave for these segments. Each model's score is added to every hypothesis under that
    model's entry in ``labels``, and a document's gain under the same with `_document`. Ties keep their order.
    """
    kinds = [(number, kind) for number in range(len(labels)) for kind in ("", DOCUMENT)]
    shown = {
        labels[n] + kind.replace(".", "_"): name for n, kind in kinds if (name := model_feature(n) + kind) in columns
    }
    labels, log10s = list(shown), zip(*(columns[name].tolist() for name in shown.values()), strict=True)
    totals = iter(weighted(columns, weights).tolist())
    for segment in segments:
        ranked = copy(segment)
        ranked[:] = (_updated(each, features.text_of(each), labels, next(log10s), next(totals)) for each in segment)
        ranked.sort(key=lambda hypothesis: -hypothesis.total)
        yield ranked


def best_texts(segments: Iterator[Segment]) -> Iterator[str]:
    """Yields the text of each ranked segment's first hypothesis, as one line, in the order of the decoder's inputs.

    Warns wherever the numeric ids are not consecutive, since the lines then do not match the inputs.
    """
    if (first := next(segments, None)) is None:
        return
    best: Iterable[Hypothesis] = (segment[0] for segment in chain([first], segments))
    if not first.comes_in_order:
        best = sorted(best, key=lambda each: each.segment if isinstance(each.segment, int) else 0)
    due = None
    for each in best:
        if isinstance(each.segment, int):
            if due not in (None, each.segment):
                warn(f"segment {each.segment} stands where {due} was due, so lines and ids differ")
            due = each.segment + 1
        yield each.text.replace("\n", " ")


def rescore(
    model: AnyModel | Sequence[AnyModel],
    nbest: NBest,
    *,
    weight: float = 1.0,
    length_penalty: float = 0.0,
    weights: Weights | StrPath | None = None,
    name: str = "CNLM0",
    format: str | None = None,
    n_best: int | None = None,
    tokenized: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    documents: Lines | None = None,
) -> Iterator[Segment]:
    """Yield each segment's hypotheses, best first.

    ``nbest`` is the path of a decoder's list, its lines, or for each segment a list of ``(text, score)`` pairs, in
    which a higher score is better. A segment may instead be texts alone, best first, whose totals then start at 0.

    Each hypothesis gains the feature ``name``, its log10 probability, and its total becomes
    ``total + weight * log10 - length_penalty * tokens``. Ties keep their order.
    ``weights``, from ``tune_weights`` or its file, replace ``weight`` and ``length_penalty``, and allow several models.
    ``documents`` names each segment's document, whose earlier best hypotheses are then context.
    """
    ids = None if documents is None else DocumentIds(documents, encoding)
    by_name, features = two_weights(weight, length_penalty), Features(model, tokenized, threads, ids)
    labels = labels_for(name, len(features.models))
    if weights is not None:
        if by_name != two_weights(1, 0):
            raise ValueError(
                f"{option('weights')} has every weight; leave out {option('weight')} and {option('length_penalty')}"
            )
        weights = weights if isinstance(weights, Weights) else load_weights(weights)
        check_fit(weights, features)
        by_name = weights.weights
    elif len(labels) > 1:
        cure = for_caller(command="--weights, or --tune with --save-weights", python="weights= from tune_weights")
        raise ValueError(f"several models need a weight each; give {cure}")
    batches = read_batches(nbest, format, n_best, encoding)

    def ranked() -> Iterator[Segment]:
        for segments in batches if ids is None else in_batches_of_earlier_inputs(batches):
            yield from rank(segments, features, features.columns(segments, by_name), by_name, labels)
        features.finish()

    return ranked()
