"""Scores raw lines with any model file, after the model's own tokenizer."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from . import kenlm
from ._checks import thread_count
from ._output import StrPath
from ._tokenizer import Tokenizer
from ._trained import Trained

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ._cn_model import CNLanguageModel
    from ._kenlm_model import KenLMLanguageModel

AnyModel: TypeAlias = "StrPath | CNLanguageModel | KenLMLanguageModel | kenlm.Model"
# Lines, or one run of them that each end in a line feed.
Tokenised: TypeAlias = Sequence[str] | bytes


class LineScore(NamedTuple):
    log10: float
    tokens: int  # With the </s>.
    unknown: int
    perplexity: float


class LineTotals(NamedTuple):
    """The first three fields of a ``LineScore``, for each of many lines."""

    log10s: list[float]
    tokens: list[int]
    unknown: list[int]

    def by_line(self) -> list[LineScore]:
        return [LineScore(*line, _perplexity(line[0], line[1])) for line in zip(*self, strict=True)]


def _perplexity(log10: float, tokens: int) -> float:
    try:
        return math.pow(10, -log10 / tokens)
    except OverflowError:
        return math.inf


class Summary(NamedTuple):
    log10: float
    tokens: int
    unknown_log10: float
    unknown: int


class TokenScores(NamedTuple):
    """For each token of many sentences, end to end, and then each sentence's number of tokens."""

    log10s: "NDArray[np.float64]"
    lengths: "NDArray[np.uint8]"
    words: "NDArray[np.uint32]"  # kenlm's module hides its ids, so there every known word is 1.
    sizes: "NDArray[np.int64]"

    @property
    def unknown(self) -> "NDArray[np.bool_]":
        return ~self.words.astype(bool)

    def summary(self) -> Summary:
        unknown = self.log10s[self.unknown]
        return Summary(float(self.log10s.sum()), len(self.log10s), float(unknown.sum()), len(unknown))

    def by_sentence(self, values: "NDArray[np.float64] | NDArray[np.bool_]") -> "NDArray[np.float64]":
        import numpy as np

        return np.add.reduceat(values.astype(np.float64), np.cumsum(self.sizes) - self.sizes)


def open_quietly(path: StrPath) -> kenlm.Model:
    config = kenlm.Config()
    config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
    return kenlm.Model(path, config)


class LineScorer:
    def __init__(self, model: AnyModel, threads: int | None = None) -> None:
        # The NLTK classes are told by their attributes, so that nltk need not be imported.
        source = getattr(model, "_trained", None) or getattr(model, "_model", model)
        if not isinstance(source, Trained | kenlm.Model):
            source = open_quietly(source)
        self._source = source if isinstance(source, Trained) else source._own or source
        self._threads = thread_count(threads)
        self.tokenizer = self._source.recipe.tokenizer if isinstance(self._source, Trained) else Tokenizer()

    def knows(self, word: str) -> bool:
        return self._source.knows(word) if isinstance(self._source, Trained) else word in self._source

    def tokenise(self, lines: Sequence[str]) -> list[str]:
        return list(map(self.tokenizer._line, lines))

    def score_tokens(self, tokenised: Tokenised, wrapped: bool = True) -> TokenScores:
        import numpy as np

        if isinstance(self._source, Trained):
            log10s, lengths, words, sizes = self._source.core.score_lines(tokenised, wrapped, wrapped, self._threads)
            return TokenScores(log10s, lengths, words, sizes.astype(np.int64))
        lines = tokenised.split(b"\n")[:-1] if isinstance(tokenised, bytes) else tokenised
        sentences = [list(self._source.full_scores(line, wrapped, wrapped)) for line in lines]
        table = np.array([score for sentence in sentences for score in sentence], np.float64).reshape(-1, 3)
        counts = np.array(list(map(len, sentences)), np.int64)
        return TokenScores(table[:, 0], table[:, 1].astype(np.uint8), (1 - table[:, 2]).astype(np.uint32), counts)

    def summary(self, tokenised: Tokenised, wrapped: bool) -> Summary:
        if isinstance(self._source, Trained):
            return Summary(*self._source.core.summary(tokenised, wrapped, self._threads))
        return self.score_tokens(tokenised, wrapped).summary()

    def totals(self, tokenised: Tokenised) -> LineTotals:
        if isinstance(self._source, Trained):
            return LineTotals(*self._source.core.line_totals(tokenised, self._threads))
        scores = self.score_tokens(tokenised)
        log10s, unknown = scores.by_sentence(scores.log10s), scores.by_sentence(scores.unknown).astype(int)
        return LineTotals(log10s.tolist(), scores.sizes.tolist(), unknown.tolist())
