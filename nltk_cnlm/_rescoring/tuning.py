"""Picks the weights for rescoring an n-best list, given the list's references."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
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
from .reference_sets import References
from .references import ReferenceSource, are_unrelated, in_one_form
from .rescore import rank
from .sources import Lines, NBest, read_batches
from .weights import Weights, signature


class Tuning(NamedTuple):
    """The result of ``tune_rescoring``. It is a named tuple.

    Attributes:
        weight: The best ``weight`` for ``rescore``.
        length_penalty: The best ``length_penalty``.
        bleu_before: The metric of the decoder's own ranking. Despite the name, it is whichever metric was tuned for.
        bleu_after: The metric with these two weights, on the same list.

    Examples:
        >>> from nltk_cnlm import Tuning
        >>> weight, length_penalty, before, after = Tuning(0.2, -0.5, 34.4, 36.8)
        >>> round(after - before, 1)
        2.4
    """

    weight: float
    length_penalty: float
    bleu_before: float
    bleu_after: float


class Verdict(Enum):
    """What cross-validation says of tuned weights."""

    GAIN = auto()  # The whole 95% interval of the change is on the metric's better side.
    NO_GAIN = auto()  # The interval includes 0, or is on the worse side.
    UNFIT_REFERENCES = auto()  # The references do not seem to be this list's, so the interval means little.


class Tuner:
    """Holds a whole n-best list with its features and references, and fits weights on it."""

    def __init__(
        self,
        model: AnyModel | Sequence[AnyModel],
        nbest: NBest,
        references: References,
        *,
        all_features: bool,
        metric: str,
        format: str | None,
        n_best: int | None,
        tokenized: bool,
        encoding: str | None,
        threads: int | None,
        documents: Lines | None,
        field: str | None,
    ) -> None:
        """Reads the list and the references, and scores every hypothesis.

        ``all_features`` computes every feature, for ``all_weights``. Without it there are only the decoder's total, one
        model's score and the length, for ``two_weights``. The other arguments are those of ``tune_weights``.
        """
        ids = None if documents is None else DocumentIds(documents, encoding)
        self._features = features = Features(model, tokenized, threads, ids)
        batches = read_batches(nbest, format, n_best, encoding)
        if not all_features and len(features.models) > 1:
            cure = for_caller(command="add --save-weights", python="use tune_weights")
            raise ValueError(f"several models need a weight each; {cure}")
        self.metric, self._metric_name = metric_named(metric), metric
        if all_features:
            import_extra("scipy", "tune", "tuning")
        self._segments = list(chain.from_iterable(batches))
        if not self._segments:
            raise ValueError("the n-best list is empty, so there is nothing to tune on")
        hypotheses = list(chain.from_iterable(self._segments))
        matched = ReferenceSource(references, encoding, field).matched_to(self._segments)
        self._columns = features.columns(self._segments, None if all_features else ())
        features.finish()
        texts, matched = in_one_form([each.text for each in hypotheses], matched, features.models[0].tokenizer.lang)
        self._choices = Choices(self._segments, self._columns, self.metric, texts, matched)
        firsts = [texts[start] for start in self._choices.starts]
        self._has_fitting_references = not all(are_unrelated(firsts, each) for each in matched)

    def two_weights(self) -> tuple[float, float, Outcome]:
        """Searches a grid, and returns the model's weight, the length penalty and their outcome."""
        weight, length_penalty, outcome = search_grid(self._choices)
        self._check(outcome)
        return weight, length_penalty, outcome

    def all_weights(self) -> tuple[Weights, Outcome]:
        """Fits a weight for every feature, and returns the weights and their outcome. Needs ``all_features``."""
        weights, outcome = fit_weights(self._choices)
        self._check(outcome)
        return Weights(weights, self._metric_name, *outcome, tuple(map(signature, self._features.models))), outcome

    def verdict(self, interval: tuple[float, float]) -> Verdict:
        """Judges whether tuning gained anything, given the ``interval`` of an ``Outcome`` that this tuner returned."""
        if not self._has_fitting_references:
            return Verdict.UNFIT_REFERENCES
        least_gain = min(end * self.metric.sign for end in interval)
        return Verdict.GAIN if least_gain > 0 else Verdict.NO_GAIN

    def ranked(self, weights: dict[str, float], labels: Sequence[str]) -> Iterator[Segment]:
        """Yields the tuning list's segments, ranked by ``weights``. ``labels`` name the models' scores in the list."""
        return rank(self._segments, self._features, self._columns, weights, labels)

    def _check(self, outcome: Outcome) -> None:
        """Warns if the references do not seem to be this list's, by their words or by a hopeless tuned score."""
        if self.metric.sign * (outcome.after - self.metric.hopeless) < 0:
            self._has_fitting_references = False
        if not self._has_fitting_references:
            warn(
                f"{self.metric.name} is {outcome.after:.2f} even after tuning, so the weights mean little; check that "
                "the references are this list's, in the same language and case, and not all shorter than four words"
            )


def tune_rescoring(
    model: AnyModel,
    nbest: NBest,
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
    """Find the best ``weight`` and ``length_penalty`` for ``rescore``. ``tune_weights`` usually gains more.

    Args:
        model: A model object of this package, or the path of any model file.
        nbest: An n-best list, in any form that ``rescore`` takes.
        references: The right text for each input, as a file or a list of strings. For several references, give a list
            of those.
        metric: ``"bleu"``, ``"chrf"``, ``"bleu+chrf"``, or ``"wer"`` for the word error rate.
        format: As for ``rescore``.
        n_best: As for ``rescore``.
        tokenized: As for ``rescore``.
        encoding: As for ``rescore``.
        threads: As for ``rescore``.
        documents: As for ``rescore``.
        field: If the references are JSON Lines, the field that holds the text.

    Returns:
        The two weights, and the metric without and with them.

    Raises:
        ImportError: The ``tune`` extra is not installed.
        ValueError: The list is empty or malformed, or the references do not match its inputs.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences, tune_rescoring
        >>> lm = CNLanguageModel()
        >>> lm.fit(demo_sentences("dev"))
        >>> sentences = demo_sentences("test")[:100]
        >>> references = [" ".join(words) for words in sentences]
        >>> nbest = [[(" ".join(sorted(words)), -1.0), (" ".join(words), -2.0)] for words in sentences]
        >>> tuning = tune_rescoring(lm, nbest, references, metric="wer")
        >>> round(tuning.bleu_before), round(tuning.bleu_after)
        (95, 0)
    """
    tuner = Tuner(
        model,
        nbest,
        references,
        all_features=False,
        metric=metric,
        format=format,
        n_best=n_best,
        tokenized=tokenized,
        encoding=encoding,
        threads=threads,
        documents=documents,
        field=field,
    )
    weight, length_penalty, outcome = tuner.two_weights()
    return Tuning(weight, length_penalty, outcome.before, outcome.after)


def tune_weights(
    model: AnyModel | Sequence[AnyModel],
    nbest: NBest,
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
    """Fit ``weights`` for ``rescore``: one for each feature of the decoder, and several for each model.

    Args:
        model: A model object of this package, the path of any model file, or a list of those.
        nbest: An n-best list, in any form that ``rescore`` takes.
        references: The right text for each input, as a file or a list of strings. For several references, give a list
            of those.
        metric: ``"bleu"``, ``"chrf"``, ``"bleu+chrf"``, or ``"wer"`` for the word error rate.
        format: As for ``rescore``.
        n_best: As for ``rescore``.
        tokenized: As for ``rescore``.
        encoding: As for ``rescore``.
        threads: As for ``rescore``.
        documents: As for ``rescore``.
        field: If the references are JSON Lines, the field that holds the text.

    Returns:
        The weights, with the metric before and after, and a cross-validated estimate of it on new inputs.

    Raises:
        ImportError: The ``tune`` extra is not installed.
        ValueError: The list is empty or malformed, or the references do not match its inputs.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, demo_sentences, rescore, tune_weights
        >>> lm = CNLanguageModel()
        >>> lm.fit(demo_sentences("dev"))
        >>> sentences = demo_sentences("test")[:100]
        >>> references = [" ".join(words) for words in sentences]
        >>> nbest = [[(" ".join(sorted(words)), -1.0), (" ".join(words), -2.0)] for words in sentences]
        >>> weights = tune_weights(lm, nbest, references, metric="wer")
        >>> next(rescore(lm, [[("act must we .", -1.0), ("we must act .", -2.0)]], weights=weights))[0].text
        'we must act .'
    """
    tuner = Tuner(
        model,
        nbest,
        references,
        all_features=True,
        metric=metric,
        format=format,
        n_best=n_best,
        tokenized=tokenized,
        encoding=encoding,
        threads=threads,
        documents=documents,
        field=field,
    )
    return tuner.all_weights()[0]
