"""The results of scoring many lines, and the perplexity that follows from them."""

import math
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class LineScore(NamedTuple):
    """The score of one line, from ``score_files``. It is a named tuple.

    Attributes:
        log10: The log10 probability of the line.
        tokens: Its number of tokens, counting ``</s>``.
        unknown: How many of those the model does not know.
        perplexity: Its perplexity, with the unknown words.

    Examples:
        >>> from nltk_cnlm import LineScore
        >>> log10, tokens, unknown, perplexity = LineScore(-6.0, 3, 0, 100.0)
        >>> 10 ** (-log10 / tokens) == perplexity
        True
    """

    log10: float
    tokens: int  # This counts the </s> too.
    unknown: int
    perplexity: float


class LineTotals(NamedTuple):
    """For each of many lines, its log10 probability and its numbers of tokens and of unknown words."""

    log10s: list[float]
    tokens: list[int]
    unknown: list[int]

    def by_line(self) -> list[LineScore]:
        return [LineScore(*line, perplexity(line[0], line[1])) for line in zip(*self, strict=True)]


def perplexity(log10: float, tokens: int) -> float:
    """Returns the perplexity of so many tokens, given the sum of their log10 probabilities.

    It is NaN if there are no tokens, and infinite if it is too large for a float.
    """
    try:
        return math.pow(10, -log10 / tokens) if tokens else math.nan
    except OverflowError:
        return math.inf


def perplexity_of(log10s: "NDArray[np.float64]") -> float:
    """Returns the perplexity of some tokens, given the log10 probability of each."""
    return perplexity(float(log10s.sum()), len(log10s))


class Summary(NamedTuple):
    """The summed log10 probability and the number of all tokens, and then the same of the unknown words alone."""

    log10: float
    tokens: int
    unknown_log10: float
    unknown: int


class TokenScores(NamedTuple):
    """The log10 probability, n-gram length and word id of many sentences' tokens, and each sentence's size."""

    log10s: "NDArray[np.float64]"
    lengths: "NDArray[np.uint8]"
    words: "NDArray[np.uint32]"
    sizes: "NDArray[np.int64]"

    @property
    def unknown(self) -> "NDArray[np.bool_]":
        return ~self.words.astype(bool)

    def summary(self) -> Summary:
        unknown = self.log10s[self.unknown]
        return Summary(float(self.log10s.sum()), len(self.log10s), float(unknown.sum()), len(unknown))

    def totals(self) -> LineTotals:
        unknown = self.by_sentence(self.unknown).astype(int)
        return LineTotals(self.by_sentence(self.log10s).tolist(), self.sizes.tolist(), unknown.tolist())

    def by_sentence(self, values: "NDArray[np.float64] | NDArray[np.bool_]") -> "NDArray[np.float64]":
        """Returns the sum over each sentence of some values, of which there is one for each token."""
        import numpy as np

        return np.add.reduceat(values.astype(np.float64), np.cumsum(self.sizes) - self.sizes)
