"""Measures a model on the test text: its perplexity, total probability and speed, and its gain over the baseline."""

import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._documents.document import Document, DocumentStream
from .._models.opening import open_file
from .._models.scores import TokenScores, perplexity_of
from .._stand_in.real_kenlm import real_kenlm
from .._text.file_kinds import FileKind, kind_of_file
from .._text.tokens import BEGIN, split_tokens
from .results import ContextGain

_RESAMPLES = 1000  # The bootstrap draws this many samples of the sentences.
_MASS_CONTEXTS = 20  # The probabilities are summed after this many contexts.
_MASS_SENTENCES = 100  # For such a sum, a document is given at most this many of its earlier sentences.
_TIMING_SECONDS, _LINES_BETWEEN_CLOCKS = 0.5, 64
_LONGEST_CONTEXT_SHOWN = 8  # Gains after longer contexts are grouped with those of this length.


def _open_with_real_kenlm(path: Path) -> Any:
    """Returns the kenlm package's own model of a file, or None if the package is missing or cannot read the file."""
    if not path.is_file() or kind_of_file(path) is FileKind.MODEL or (real := real_kenlm()) is None:
        return None
    config = real.Config()
    config.show_progress, config.arpa_complain = False, real.ARPALoadComplain.NONE
    try:
        return real.Model(os.fsencode(path), config)
    except (OSError, ValueError):  # kenlm reads fewer dialects of ARPA, compressions and orders than we do.
        return None


class Measured:
    """A model file that has been opened as ``model``, and its ``scores`` for each token of the tokenised test lines."""

    def __init__(self, path: Path, lines: Sequence[str]) -> None:
        self.model = open_file(path)
        self.scores = self.model.token_scores(lines)
        self._path, self._lines = path, lines

    def masses(self, seed: int) -> list[float]:
        """Returns the sum of all words' probabilities after each of some test contexts, which ``seed`` picks."""
        generator = np.random.default_rng(seed)
        chosen = generator.integers(len(self._lines), size=_MASS_CONTEXTS).tolist()
        sentences = [split_tokens(self._lines[i]) for i in chosen]
        contexts = ([BEGIN, *tokens[: generator.integers(len(tokens) + 1)]] for tokens in sentences)
        return list(map(self._mass, chosen, contexts))

    def _mass(self, line: int, context: Sequence[str]) -> float:
        """Returns the sum of all words' probabilities after ``context``, the start of test line number ``line``."""
        return float(self.model.distribution(context).sum())

    def speed(self) -> tuple[float, str]:
        """Returns the tokens a second of ``Model.score`` on one thread, and the name of the package that was timed.

        KenLM's files are timed with the kenlm package if it is installed and can read them.
        """
        if (real := _open_with_real_kenlm(self._path)) is not None:
            return self._tokens_per_second(real.score), "kenlm"
        return self._tokens_per_second(self.model.decoder.score), "nltk-cnlm"

    def _tokens_per_second(self, score: Callable[[str], float]) -> float:
        """Times ``score`` on the test lines, until they end or ``_TIMING_SECONDS`` have passed."""
        start, tokens = time.perf_counter(), 0
        for first in range(0, len(self._lines), _LINES_BETWEEN_CLOCKS):
            for line in self._lines[first : first + _LINES_BETWEEN_CLOCKS]:
                score(line)
            tokens += int(self.scores.sizes[first : first + _LINES_BETWEEN_CLOCKS].sum())
            if time.perf_counter() - start > _TIMING_SECONDS:
                break
        return tokens / (time.perf_counter() - start)


class MeasuredInDocuments(Measured):
    """A model that is measured with each document's earlier lines as context.

    ``sizes`` is the lines in each document.
    """

    def __init__(self, path: Path, lines: Sequence[str], sizes: Sequence[int]) -> None:
        super().__init__(path, lines)
        self._starts, start = np.cumsum([0, *sizes]), time.perf_counter()
        self.scores = DocumentStream(self.model, threads=1).score(lines, sizes)
        self._seconds = time.perf_counter() - start

    def speed(self) -> tuple[float, str]:
        return len(self.scores.log10s) / self._seconds, "nltk-cnlm"

    def _mass(self, line: int, context: Sequence[str]) -> float:
        document = Document(self.model)
        first = self._starts[np.searchsorted(self._starts, line, "right") - 1]
        for earlier in self._lines[max(first, line - _MASS_SENTENCES) : line]:
            document.add(earlier)
        return float(document.distribution(context).sum())


def perplexity(scores: TokenScores, include_unknown: bool = False) -> float:
    """Returns the perplexity of the scored tokens. Unknown words are left out unless ``include_unknown`` is set."""
    return perplexity_of(scores.log10s if include_unknown else scores.log10s[~scores.unknown])


def paired_change(scores: TokenScores, baseline: TokenScores, known: NDArray[np.bool_], seed: int) -> list[float]:
    """Returns the relative change in perplexity from the baseline, and the low and high ends of its 95% interval.

    Only the tokens where ``known`` is true count. The interval is from a paired bootstrap over sentences.
    """
    losses, tokens = scores.by_sentence((baseline.log10s - scores.log10s) * known), scores.by_sentence(known)
    generator = np.random.default_rng(seed)
    samples = (generator.integers(len(tokens), size=len(tokens)) for _ in range(_RESAMPLES))
    resampled = [losses[sample].sum() / tokens[sample].sum() for sample in samples]
    return [float(10**loss - 1) for loss in (losses.sum() / tokens.sum(), *np.percentile(resampled, [2.5, 97.5]))]


def gains_by_context(
    scores: TokenScores, baseline: TokenScores, known: NDArray[np.bool_], lengths: NDArray[np.uint8]
) -> list[ContextGain]:
    """Returns the mean bits that a ``known`` token gains over the baseline, for each length of matched context.

    ``lengths`` is the length of the longest n-gram that training saw at each token. Each group gives its ``context``
    length, its number of ``tokens`` and their ``bits``.
    """
    gains = (scores.log10s - baseline.log10s)[known] / np.log10(2)
    contexts = np.minimum(lengths[known] - 1, _LONGEST_CONTEXT_SHOWN)
    return [
        {"context": int(length), "tokens": int(count), "bits": float(gains[contexts == length].mean())}
        for length, count in zip(*np.unique(contexts, return_counts=True), strict=True)
    ]
