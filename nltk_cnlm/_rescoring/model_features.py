"""Computes the features that one language model gives to hypotheses."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise

import numpy as np
from numpy.typing import NDArray

from .._adapting.adapter import Adapter
from .._adapting.conventions import Conventions
from .._documents.document import Document
from .._models.model import OpenModel
from .._models.trained import Trained
from .._text.marks import are_pieces, without_sentence_marks
from .._text.splitters.splitter import Unit
from .._text.tokenizer import Tokenizer, splitter_of, tokenise_line
from .._text.tokens import split_tokens
from .._text.unknown import UnknownWatch
from .nbest import Hypothesis, Segment, decoders_tokens
from .neighbours import Neighbours
from .spelling import scores_of_characters

# For each feature's name, its value for every hypothesis.
Columns = dict[str, NDArray[np.float64]]
LENGTH = "length"  # The feature that is the number of a hypothesis's tokens.
# The suffixes of three of a model's features. The last two are made from its training text.
DOCUMENT, SPELLING, NEIGHBOURS = ".document", ".spelling", ".neighbours"
# One segment's document, the positions of its hypotheses in the batch, and the position of the decoder's best.
Turn = tuple[str, range, int]
# The decoder's tokens are preferred to their text if the share that the model knows is higher by this margin.
_TELLING_SHARE_KNOWN = 0.1
_AS_THEY_STAND = Tokenizer(keep_unicode=True)


class ModelFeatures:
    """Computes one language model's features, for batch after batch of one list."""

    def __init__(self, model: OpenModel, name: str, tokenized: bool, threads: int, has_documents: bool) -> None:
        self.model, self._name, self._threads = model, name, threads
        self.adapter = None if tokenized else Adapter(model)
        self._takes_decoders_tokens: bool | None = None  # None until choose_form has decided.
        model.warn_of_foreign_words()
        self.watch = UnknownWatch(model.knows)
        kinds = ["", ".unknown", ".unigram", *[".ngram"] * (model.plain is not None), *[DOCUMENT] * has_documents]
        self.is_of_characters = splitter_of(model.tokenizer).unit is Unit.CHARACTERS
        self.trained = model if isinstance(model, Trained) and not self.is_of_characters else None
        self._documents: dict[str, Document] = defaultdict(Document(model).copy) if has_documents else {}
        self.names = [name + kind for kind in kinds]
        self.names_from_text = [name + SPELLING, name + NEIGHBOURS] if self.trained else []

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

    def columns(self, segments: Sequence[Segment], wanted: Collection[str], turns: Sequence[Turn]) -> Columns:
        """Returns this model's features of the segments' hypotheses, and their lengths in its tokens.

        The document's gain is computed only if there are ``turns``. All else but the score and the unknown words is
        computed only if ``wanted``.
        """
        texts = list(map(self.text_of, chain.from_iterable(segments)))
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
        if self.trained and self._name + SPELLING in wanted:
            columns[self._name + SPELLING] = scores_of_characters(self.trained, lines, self._threads)
        if self.trained and self._name + NEIGHBOURS in wanted:
            ids = [self.model.scorer.ids(split_tokens(line)) for line in lines]
            bounds = pairwise(accumulate(map(len, segments), initial=0))
            scores = (self._neighbours.scores(ids[start:end]) for start, end in bounds)
            columns[self._name + NEIGHBOURS] = np.fromiter(chain.from_iterable(scores), np.float64)
        if turns:
            columns[self._name + DOCUMENT] = self._gains_from_documents(lines, log10s, turns)
        return columns

    @cached_property
    def _neighbours(self) -> Neighbours:
        assert self.trained is not None
        return Neighbours(self.trained.core.text())

    def _gains_from_documents(
        self, lines: Sequence[str], log10s: NDArray[np.float64], turns: Sequence[Turn]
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
