"""BLEU and chrF by sacrebleu, and WER as jiwer counts it. Each is a function of counts that add up over segments."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from .._util.caller import option
from .._util.checks import import_extra, warn

# Kana comes first, since Japanese has Han too.
_SCRIPTS = {
    "ja": "[\u3040-\u30ff]",
    "zh": "[\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]",
    "ko": "[\uac00-\ud7af]",
    "unspaced": "[\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff]",
}


def _script_of(references: Sequence[str]) -> str | None:
    text = "".join(references[:: len(references) // 500 + 1])
    letters = sum(map(str.isalpha, text))
    shares = {name: len(re.findall(pattern, text)) / max(letters, 1) for name, pattern in _SCRIPTS.items()}
    return next((name for name, share in shares.items() if share > 0.15), None)


class Metric(ABC):
    name: ClassVar[str]
    sign: ClassVar[int] = 1  # -1 if lower is better.
    hopeless: ClassVar[float]  # A worse score means that the references do not fit the list.
    package: ClassVar[str] = "sacrebleu"

    def __init__(self) -> None:
        self._library = import_extra(self.package, "tune", "tuning")

    @abstractmethod
    def adapt_to(self, references: Sequence[Sequence[str]]) -> None:
        """Comes first, with each set of references."""

    @abstractmethod
    def counts(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[Sequence[int]]:
        """For each hypothesis of one segment."""

    @abstractmethod
    def score(self, counts: Sequence[float]) -> float:
        """From 0 to 100. The counts may be expected ones."""


class _Sacrebleu(Metric):
    """The calls with an underscore are those that sacrebleu's metrics implement; no other gives the counts."""

    _metric: Any

    def counts(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[Sequence[int]]:
        prepared, count = self._metric._preprocess_segment, self._metric._compute_segment_statistics  # noqa: SLF001
        known = self._metric._extract_reference_info(list(map(prepared, references)))  # noqa: SLF001
        return [count(prepared(hypothesis), known) for hypothesis in hypotheses]


class _Bleu(_Sacrebleu):
    name = "BLEU"
    hopeless = 0.5

    def adapt_to(self, references: Sequence[Sequence[str]]) -> None:
        script = _script_of(references[0])
        tokenizer = {"zh": "zh", "ja": "ja-mecab", "ko": "ko-mecab", "unspaced": "char", None: "13a"}[script]
        try:
            self._metric = self._library.BLEU(force=True, tokenize=tokenizer)
        except (ImportError, KeyError, RuntimeError):
            other = "char" if script == "ja" else "13a"
            warn(f"BLEU uses the tokenizer {other}; for sacrebleu's usual {tokenizer}, install sacrebleu[{script}]")
            self._metric = self._library.BLEU(force=True, tokenize=other)

    def score(self, counts: Sequence[float]) -> float:
        length, reference_length, *rest = counts
        # sacrebleu takes only whole lengths, so the brevity penalty is left out of its call.
        penalty = math.exp(min(0, 1 - reference_length / length)) if length else 0
        return penalty * float(self._metric.compute_bleu(rest[:4], rest[4:], 1, 1, "exp").score)


class _Chrf(_Sacrebleu):
    name = "chrF"
    hopeless = 5

    def adapt_to(self, references: Sequence[Sequence[str]]) -> None:
        self._metric = self._library.CHRF()

    def score(self, counts: Sequence[float]) -> float:
        return float(self._metric._compute_score_from_stats(counts).score)  # noqa: SLF001


class _Wer(Metric):
    name = "WER"
    sign = -1
    hopeless = 90
    package = "rapidfuzz.distance"

    def adapt_to(self, references: Sequence[Sequence[str]]) -> None:
        if len(references) > 1:
            raise ValueError(
                f"WER is counted against one reference; give one, or set {option('metric')} to bleu or chrf"
            )
        words = [word for reference in references[0] for word in reference.split()]
        if not words:
            raise ValueError("the references have no words; give the right text for each segment")
        if sum(len(_words(reference)) for reference in references[0]) < len(words):
            warn("the references have tabs or no-break spaces, which as in jiwer do not part words; replace them")
        if _script_of(references[0]) in ("ja", "zh", "unspaced") and sum(map(len, words)) > 6 * len(words):
            warn("WER counts words, and the references have no spaces; chrF suits them, or put spaces into both sides")

    def counts(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[Sequence[int]]:
        distance, right = self._library.Levenshtein.distance, _words(references[0])
        return [(distance(_words(hypothesis), right), len(right)) for hypothesis in hypotheses]

    def score(self, counts: Sequence[float]) -> float:
        return 100 * counts[0] / max(counts[1], 1)


def _words(text: str) -> list[str]:
    """As jiwer has them, for which a lone tab or no-break space parts nothing."""
    return text.split() if text.isprintable() else re.findall("[^ ]+", re.sub(r"\s\s+", " ", text).strip())


METRICS: dict[str, type[Metric]] = {"bleu": _Bleu, "chrf": _Chrf, "wer": _Wer}


def metric_named(name: str) -> Metric:
    if name not in METRICS:
        raise ValueError(f"unknown metric {name!r}; choose from {', '.join(METRICS)}")
    return METRICS[name]()
