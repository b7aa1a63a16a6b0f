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
    """Rank a decoder's hypotheses again with a language model, as ``cnlm rescore`` does.

    Each hypothesis's total becomes ``total + weight * log10 - length_penalty * tokens``. Ties keep their order.

    Args:
        model: A model object of this package, or the path of any model file. With ``weights`` it may be a list of them.
        nbest: The path of a decoder's n-best list, or its lines. It may instead have, for each input, a list of
            ``(text, score)`` pairs in which a higher score is better, or of texts alone, best first.
        weight: The weight of the model's log10 probability.
        length_penalty: What is taken off the total for each token.
        weights: The result of ``tune_weights``, or the path of its file, in place of the two arguments above.
        name: The name under which the model's score is added to each hypothesis's features.
        format: ``"moses"``, ``"joshua"``, ``"nematus"``, ``"fairseq"``, ``"sockeye"`` or ``"opennmt"``. By default it
            is recognised.
        n_best: The number of lines for each input in OpenNMT's format, which has no ids.
        tokenized: Whether to score the tokens as they stand. Otherwise they are first brought to the model's form.
        encoding: The files' encoding, if it is not UTF-8, UTF-16 or UTF-32.
        threads: The number of threads. By default it is every core.
        documents: A file, or its lines, that names each segment's document. The best hypotheses of a document's earlier
            segments are then context.

    Returns:
        An iterator with a ``Segment`` for each input, which lists its hypotheses best first.

    Raises:
        OSError: A file cannot be read.
        ValueError: A line of the list is malformed, or the weights do not suit the models.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences, rescore
        >>> lm = CNLanguageModel()
        >>> lm.fit(demo_sentences("dev"))
        >>> nbest = [[("we must keep the piece .", -1.0), ("we must keep the peace .", -1.2)]]
        >>> [segment[0].text for segment in rescore(lm, nbest, weight=0.5)]
        ['we must keep the peace .']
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
