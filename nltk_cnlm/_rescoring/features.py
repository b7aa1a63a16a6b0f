"""Computes the features that hypotheses are ranked by, from the decoder and from language models, and weighs them."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

from .._adapting.adapter import Adapter
from .._adapting.conventions import Conventions
from .._documents.document import Document
from .._models.model import OpenModel
from .._models.opening import AnyModel, open_model
from .._text.marks import Mark, are_pieces, without_sentence_marks
from .._text.tokenizer import Tokenizer, tokenise_line
from .._text.tokens import split_tokens
from .._text.unknown import UnknownWatch
from .._util.checks import thread_count, warn
from .documents import DocumentIds
from .nbest import Hypothesis, Segment, as_number, decoders_tokens

# For each feature's name, its value for every hypothesis.
Columns = dict[str, NDArray[np.float64]]
# The names of two features, the prefix of the decoder's own features, and the suffix of a model's gain from documents.
TOTAL, LENGTH, DECODER, DOCUMENT = "total", "length", "decoder.", ".document"
# One segment's document, the positions of its hypotheses in the batch, and the position of the decoder's best.
_Turn = tuple[str, range, int]
# The decoder's tokens are preferred to their text if the share that the model knows is higher by this margin.
_TELLING_SHARE_KNOWN = 0.1
_AS_THEY_STAND = Tokenizer(keep_unicode=True)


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


class _ModelFeatures:
    """Computes one language model's features, for batch after batch of one list."""

    def __init__(self, model: OpenModel, name: str, tokenized: bool, threads: int, has_documents: bool) -> None:
        self.model, self._name, self._threads = model, name, threads
        self.adapter = None if tokenized else Adapter(model)
        self._takes_decoders_tokens: bool | None = None  # None until choose_form has decided.
        model.warn_of_foreign_words()
        self.watch = UnknownWatch(model.knows)
        kinds = ["", ".unknown", ".unigram", *[".ngram"] * (model.plain is not None), *[DOCUMENT] * has_documents]
        self._documents: dict[str, Document] = defaultdict(Document(model).copy) if has_documents else {}
        self.names = [name + kind for kind in kinds]

    def text_of(self, hypothesis: Hypothesis) -> str:
        """Returns the form of a hypothesis that this model scores: the decoder's tokens, or their text."""
        return decoders_tokens(hypothesis) if self._takes_decoders_tokens else hypothesis.text

    def choose_form(self, segments: Sequence[Segment]) -> None:
        """Chooses between the decoder's tokens and their text, once, by the first segment in which they differ."""
        if self._takes_decoders_tokens is not None:
            return
        if segment := next((each for each in segments if any(decoders_tokens(h) != h.text for h in each)), None):
            self._takes_decoders_tokens = self._suits(list(map(decoders_tokens, segment)), [h.text for h in segment])

    def _suits(self, tokens: list[str], texts: list[str]) -> bool:
        """Returns whether the decoder's ``tokens`` suit the model better than the ``texts`` decoded from them."""
        conventions = Conventions(self.model, self.model.tokenizer)
        if conventions.is_of_pieces or conventions.is_of_ids:
            return True
        if any(map(are_pieces, tokens)):
            return False
        if self.adapter is None:
            return True
        adapter = Adapter(self.model)  # What self.adapter undoes is reported, and this is only a trial.
        words = (split_tokens(" ".join(map(adapter, form))) for form in (tokens, texts))
        of_tokens, of_texts = (sum(map(self.model.knows, each)) / max(len(each), 1) for each in words)
        return of_tokens > of_texts + _TELLING_SHARE_KNOWN

    def columns(self, hypotheses: Sequence[Hypothesis], wanted: Collection[str], turns: Sequence[_Turn]) -> Columns:
        """Returns this model's features of the hypotheses, and their lengths in its tokens.

        The unigram and n-gram scores are computed only if ``wanted``, and the document's gain only if there are
        ``turns``.
        """
        texts = list(map(self.text_of, hypotheses))
        tokenise = self.adapter or (lambda text: tokenise_line(_AS_THEY_STAND, text))
        tokenised = {
            text: tokenise(without_sentence_marks(text) if self.adapter else text) for text in dict.fromkeys(texts)
        }
        lines = [tokenised[text] for text in texts]
        self.watch.add(lines)
        log10s, tokens, unknown = (np.array(each, np.float64) for each in self.model.totals(lines, self._threads))
        columns = {self._name: log10s, f"{self._name}.unknown": unknown, LENGTH: tokens - 1}
        plain = self.model.plain or self.model.scorer
        if f"{self._name}.unigram" in wanted:
            sentences = list(map(split_tokens, lines))
            words = list(set(chain.from_iterable(sentences)))
            alone = dict(zip(words, plain.log10s(words, False, False, self._threads).tolist(), strict=True))
            columns[f"{self._name}.unigram"] = np.array(
                [sum(map(alone.__getitem__, each)) for each in sentences], float
            )
        if f"{self._name}.ngram" in wanted:
            columns[f"{self._name}.ngram"] = plain.log10s(lines, True, True, self._threads)
        if turns:
            columns[self._name + DOCUMENT] = self._gains_from_documents(lines, log10s, turns)
        return columns

    def _gains_from_documents(
        self, lines: Sequence[str], log10s: NDArray[np.float64], turns: Sequence[_Turn]
    ) -> NDArray[np.float64]:
        """Returns how much its document raises each line's log10 probability above the model's own, in ``log10s``.

        After each segment is scored, the decoder's best hypothesis is added to its document.
        """
        gains = np.zeros(len(lines))
        for name, places, best in turns:
            document = self._documents[name]
            gains[places] = [document.score(lines[i]) - log10s[i] if log10s[i] > -np.inf else 0 for i in places]
            document.add(lines[best])
        return gains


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
            _ModelFeatures(open_model(model), model_feature(number), tokenized, threads, documents is not None)
            for number, model in enumerate(models)
        ]
        self.models = [each.model for each in self._each]
        # The names of all the features but the decoder's own, which only the list can tell.
        self.names = [TOTAL, LENGTH, *chain.from_iterable(each.names for each in self._each)]
        self._reported: set[Mark] = set()

    def columns(self, segments: Sequence[Segment], wanted: Collection[str] | None = None) -> Columns:
        """Returns features by name, each with a value for every hypothesis of ``segments``, in order.

        The result has at least the ``wanted`` features. None asks for all, including those of the decoder's that every
        hypothesis has. A document's gain that is not wanted by name is added to its model's score. Raises ValueError if
        a hypothesis lacks a wanted feature of the decoder.
        """
        hypotheses, turns = list(chain.from_iterable(segments)), self._turns(segments)
        columns = {TOTAL: np.array([each.total for each in hypotheses], np.float64)}
        for model in self._each:
            model.choose_form(segments)
            # Earlier columns win the merge, so the length is in the first model's tokens.
            columns = model.columns(hypotheses, self.names if wanted is None else wanted, turns) | columns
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

    def _turns(self, segments: Sequence[Segment]) -> list[_Turn]:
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
                    "tune on a list from the same decoder"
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
