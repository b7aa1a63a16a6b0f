"""What is measured of each model."""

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

_RESAMPLES = 1000
_MASS_CONTEXTS = 20
_MASS_SENTENCES = 100
_TIMING_SECONDS = 0.5
_LONGEST_CONTEXT_SHOWN = 8


def _open_with_real_kenlm(path: Path) -> Any:
    if not path.is_file() or kind_of_file(path) is FileKind.MODEL or (real := real_kenlm()) is None:
        return None
    config = real.Config()
    config.show_progress, config.arpa_complain = False, real.ARPALoadComplain.NONE
    try:
        return real.Model(os.fsencode(path), config)
    except (OSError, ValueError):  # It reads fewer dialects, packings and orders.
        return None


class Measured:
    def __init__(self, path: Path, lines: Sequence[str]) -> None:
        self.model = open_file(path)
        self.scores = self.model.token_scores(lines)
        self._path, self._lines = path, lines

    def masses(self, seed: int) -> list[float]:
        """The sum over the vocabulary, after some of the test text's contexts. The seed picks which."""
        generator = np.random.default_rng(seed)
        chosen = generator.integers(len(self._lines), size=_MASS_CONTEXTS).tolist()
        sentences = [split_tokens(self._lines[i]) for i in chosen]
        contexts = ([BEGIN, *tokens[: generator.integers(len(tokens) + 1)]] for tokens in sentences)
        return list(map(self._mass, chosen, contexts))

    def _mass(self, line: int, context: Sequence[str]) -> float:
        return float(self.model.distribution(context).sum())

    def speed(self) -> tuple[float, str]:
        """Tokens a second of ``Model.score`` on one thread, and the package that was timed: KenLM's for its files."""
        if (real := _open_with_real_kenlm(self._path)) is not None:
            return self._tokens_per_second(real.score), "kenlm"
        return self._tokens_per_second(self.model.decoder.score), "nltk-cnlm"

    def _tokens_per_second(self, score: Callable[[str], float]) -> float:
        start, tokens = time.perf_counter(), 0
        for first in range(0, len(self._lines), 64):
            for line in self._lines[first : first + 64]:
                score(line)
            tokens += int(self.scores.sizes[first : first + 64].sum())
            if time.perf_counter() - start > _TIMING_SECONDS:
                break
        return tokens / (time.perf_counter() - start)


class MeasuredInDocuments(Measured):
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
    return perplexity_of(scores.log10s if include_unknown else scores.log10s[~scores.unknown])


def paired_change(scores: TokenScores, baseline: TokenScores, known: NDArray[np.bool_], seed: int) -> list[float]:
    """The relative change in perplexity, and its 95% interval from resampling sentences."""
    losses, tokens = scores.by_sentence((baseline.log10s - scores.log10s) * known), scores.by_sentence(known)
    generator = np.random.default_rng(seed)
    samples = (generator.integers(len(tokens), size=len(tokens)) for _ in range(_RESAMPLES))
    resampled = [losses[sample].sum() / tokens[sample].sum() for sample in samples]
    return [float(10**loss - 1) for loss in (losses.sum() / tokens.sum(), *np.percentile(resampled, [2.5, 97.5]))]


def gains_by_context(
    scores: TokenScores, baseline: TokenScores, known: NDArray[np.bool_], lengths: NDArray[np.uint8]
) -> list[dict[str, float]]:
    """Bits gained a token, by the length of the longest context in which training saw the word."""
    gains = (scores.log10s - baseline.log10s)[known] / np.log10(2)
    contexts = np.minimum(lengths[known] - 1, _LONGEST_CONTEXT_SHOWN)
    return [
        {"context": int(length), "tokens": int(count), "bits": float(gains[contexts == length].mean())}
        for length, count in zip(*np.unique(contexts, return_counts=True), strict=True)
    ]
