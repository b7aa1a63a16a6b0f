"""Computes the features that hypotheses are ranked by, from the decoder and from language models, and weighs them."""

import re
from collections.abc import Collection, Sequence
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

from .._adapting.adapter import Adapter
from .._core import composed
from .._models.opening import AnyModel, open_model
from .._text.marks import UNDOERS, Mark, without_sentence_marks
from .._util.checks import thread_count, warn
from .documents import DocumentIds
from .model_features import DOCUMENT, LENGTH, SPELLING, Columns, ModelFeatures, Turn
from .nbest import Hypothesis, Segment, as_number

# The names of two features, and the prefix of the decoder's own features.
TOTAL, CHARACTERS, DECODER = "total", "characters", "decoder."
# Tuning makes features from a model's text only if it has at most this many tokens. They are made anew in every run,
# at a few seconds for each million.
_MOST_TOKENS_OF_TEXT = 3_000_000


def model_feature(number: int) -> str:
    """Returns the name of the feature that is the log10 probability under the model ``number``, counted from 0."""
    return f"model{number}"


def decoder_features(features: str) -> dict[str, float]:
    """Parses the features field of a hypothesis into values by name. A name's further values get .1, .2 and so on.

    >>> decoder_features("lm: -3 -4 WP0= -2 F0=-1.5")
    {'decoder.lm': -3.0, 'decoder.lm.1': -4.0, 'decoder.WP0': -2.0, 'decoder.F0': -1.5}
    """
    values: dict[str, float] = {}
    label = DECODER + "unnamed"
    for token in features.split():
        if token[-1] in "=:":
            label = DECODER + token[:-1]
            continue
        name, equals, number = token.rpartition("=")
        if (value := as_number(number)) is None or equals:
            label = DECODER + (name or token)
        if value is not None:
            key, repeats = label, 0
            while key in values:
                key = f"{label}.{(repeats := repeats + 1)}"
            values[key] = value
    return values


def _count_characters(text: str) -> int:
    """Returns the number of characters in a hypothesis, apart from spaces and any marks of pieces or escapes."""
    text = without_sentence_marks(text)
    for undo in UNDOERS.values():
        text = undo(text)
    return sum(map(len, composed(text).split()))


class Features:
    """Computes the features of the decoder and of some language models, for batch after batch of one n-best list."""

    def __init__(
        self,
        models: AnyModel | Sequence[AnyModel],
        tokenized: bool,
        threads: int | None,
        documents: DocumentIds | None = None,
    ) -> None:
        """Opens one model or a list of them.

        With ``tokenized``, hypotheses are scored as they stand, and else each is first brought to the form of the
        model's text. With ``documents``, each model also has a feature for what a segment's document adds to its score.
        """
        self._documents = documents
        models, threads = models if isinstance(models, list | tuple) else [models], thread_count(threads)
        if not models:
            raise ValueError("no model is given; give at least one")
        self._each = [
            ModelFeatures(open_model(model), model_feature(number), tokenized, threads, documents is not None)
            for number, model in enumerate(models)
        ]
        self.models = [each.model for each in self._each]
        # The names of all the features but the decoder's own, which only the list can tell.
        of_models = (each.names + each.names_from_text for each in self._each)
        self.names = [TOTAL, LENGTH, CHARACTERS, *chain.from_iterable(of_models)]
        self._reported: set[Mark] = set()

    def columns(self, segments: Sequence[Segment], wanted: Collection[str] | None = None) -> Columns:
        """Returns features by name, each with a value for every hypothesis of ``segments``, in order.

        The result has at least the ``wanted`` features. None asks for all that are worth tuning, including those of the
        decoder's that every hypothesis has. A document's gain that is not wanted by name is added to its model's score.
        Raises ValueError if a hypothesis lacks a wanted feature of the decoder.
        """
        hypotheses, turns = list(chain.from_iterable(segments)), self._turns(segments)
        columns = {TOTAL: np.array([each.total for each in hypotheses], np.float64)}
        names = self._worth_tuning() if wanted is None else wanted
        if CHARACTERS in names:
            columns[CHARACTERS] = np.array([_count_characters(each.text) for each in hypotheses], np.float64)
        for model in self._each:
            model.choose_form(segments)
            # Earlier columns win the merge, so the length is in the first model's tokens.
            columns = model.columns(segments, names, turns) | columns
            self._report(model.adapter)
        columns = {name: columns[name] for name in self.names if name in columns}
        for name in list(columns) if wanted is not None else ():
            if name.endswith(DOCUMENT) and name not in (wanted or ()):
                columns[name.removesuffix(DOCUMENT)] += columns.pop(name)
        if wanted is None or any(name.startswith(DECODER) for name in wanted):
            columns |= _decoder_columns(hypotheses, wanted)
        return columns

    def text_of(self, hypothesis: Hypothesis) -> str:
        """Returns the form of a hypothesis that the first model scores, before its own tokenizer."""
        return self._each[0].text_of(hypothesis)

    def finish(self) -> None:
        """Ends the list: gives any pending warning of unknown words, and checks that no document id is left over."""
        for each in self._each:
            each.watch.finish()
        if self._documents is not None:
            self._documents.finish()

    def _worth_tuning(self) -> set[str]:
        """Returns ``names``, without the features from a training text that would take too long or add nothing."""
        names, texts = set(self.names), set()
        for each in self._each:
            if each.trained is None:
                continue
            totals = tuple(each.trained.core.ngram_totals()[:2])  # Models with the same totals have the same text.
            if totals in texts or totals[0][0] > _MOST_TOKENS_OF_TEXT:
                names -= set(each.names_from_text)
            texts.add(totals)
        if any(each.is_of_characters for each in self._each):
            return {name for name in names if not name.endswith(SPELLING)}
        return names

    def _turns(self, segments: Sequence[Segment]) -> list[Turn]:
        """Returns the segments of a batch in the order in which their documents see them, or none without documents."""
        starts, turns = [0, *accumulate(map(len, segments))], []
        for i, document in () if self._documents is None else self._documents.of(segments):
            totals = [each.total for each in segments[i]]
            turns.append((document, range(starts[i], starts[i + 1]), starts[i] + totals.index(max(totals))))
        return turns

    def _report(self, adapter: Adapter | None) -> None:
        """Warns, once for each kind of mark, of what ``adapter`` has changed in the hypotheses."""
        for mark, example in adapter.examples.items() if adapter else ():
            if mark not in self._reported:
                self._reported.add(mark)
                done = "so they are tokenised alike" if mark is Mark.RAW else "which is undone"
                warn(f"some hypotheses are {mark.value}, {done} for scoring, as in {example[:60]!r}")


def _decoder_columns(hypotheses: Sequence[Hypothesis], wanted: Collection[str] | None) -> Columns:
    """Returns the decoder's own features that are ``wanted``, or for None those that every hypothesis has."""
    rows = [decoder_features(each.features) for each in hypotheses]
    # A feature that only some hypotheses have gets no column, and counts only through the decoder's total.
    names = [name for name in rows[0] if all(name in row for row in rows)] if wanted is None else wanted
    columns = {}
    for name in (name for name in names if name.startswith(DECODER)):
        for hypothesis, row in zip(hypotheses, rows, strict=True):
            if name not in row:
                raise ValueError(
                    f"segment {hypothesis.segment} lacks the feature {name.removeprefix(DECODER)}, which has a weight; "
                    "tune on a list from the same decoder, with scores both times or neither"
                )
        columns[name] = np.array([row[name] for row in rows], np.float64)
    return columns


def labels_for(name: str, count: int) -> list[str]:
    """Returns the labels under which ``count`` models' scores are written into the list. The first is ``name``.

    >>> labels_for("CNLM0", 2), labels_for("LM", 2)
    (['CNLM0', 'CNLM1'], ['LM', 'LM1'])
    """
    if not re.fullmatch(r"[^\s=|]+", name):
        raise ValueError(f"the feature name {name!r} is empty or has a space, = or |; use one like CNLM0")
    stem = name.rstrip("0123456789")
    return [name, *(f"{stem}{int(name[len(stem) :] or 0) + i}" for i in range(1, count))]


def weighted(columns: Columns, weights: dict[str, float]) -> NDArray[np.float64]:
    """Returns each hypothesis's weighted sum of features, which is its new total.

    A hypothesis that the decoder or a weighted model has ruled out gets -inf, whatever the sign of the weight.
    """
    totals = np.zeros(len(columns[TOTAL]))
    with np.errstate(invalid="ignore", over="ignore"):
        for name, weight in weights.items():
            if weight:
                totals += weight * columns[name]
    return np.where(np.isfinite(totals) & np.isfinite(columns[TOTAL]), totals, -np.inf)
